"""What `make` says where the pinned packages cannot be installed."""

import runpy

import pytest
from helpers import ROOT

CHECK = runpy.run_path(ROOT / "workflow/scripts/check_platform.py")


@pytest.mark.parametrize(
    ("machine", "needed"),
    [
        (((3, 11), "Linux", "x86_64", "2.28"), ""),
        (((3, 13), "Darwin", "arm64", "15.1.1"), ""),
        (((3, 14), "Linux", "aarch64", "2.39"), ""),
        (((3, 15), "Linux", "x86_64", "2.39"), ""),
        (((3, 12), "Windows", "AMD64", ""), ""),
        (((3, 9), "Darwin", "arm64", "14.0"), "make PYTHON=python3.13"),
        (((3, 12), "Darwin", "x86_64", "14.0"), "Apple silicon"),
        (((3, 12), "Linux", "x86_64", "2.17"), "glibc 2.28"),
        (((3, 12), "Linux", "x86_64", ""), "glibc 2.28"),
        (((3, 12), "Windows", "ARM64", ""), "Windows on x86-64"),
    ],
)
def test_make_says_what_is_needed(machine, needed):
    obstacle = CHECK["obstacle"](*machine)
    assert needed in obstacle and bool(obstacle) == bool(needed)


@pytest.mark.parametrize(
    ("python", "can_compile", "reason"),
    [
        ((3, 13), False, ""),
        ((3, 14), True, ""),
        ((3, 14), False, "C compiler"),
        ((3, 15), True, "newer than"),
    ],
)
def test_make_warns_where_it_may_fail(python, can_compile, reason):
    caution = CHECK["caution"](python, can_compile)
    assert reason in caution and bool(caution) == bool(reason)
