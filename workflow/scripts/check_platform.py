"""Say at once if the pins of requirements.txt cannot be installed here. It runs on any Python 3."""

import os
import platform
import shutil
import sys
import sysconfig

OLDEST_PYTHON, NEWEST_WITH_WHEELS, NEWEST_TESTED = (3, 11), (3, 13), (3, 14)
MACHINES = {"Linux": ("x86_64", "aarch64"), "Darwin": ("arm64",), "Windows": ("AMD64",)}
OLDEST = {"Linux": (2, 28), "Darwin": (12,), "Windows": ()}  # of glibc, and of macOS


def obstacle(python: "tuple[int, int]", system: str, machine: str, release: str) -> str:
    """What is needed, or nothing. `release` is that of glibc or of macOS."""
    numbers = tuple(int(number) for number in release.split(".") if number.isdigit())
    if machine not in MACHINES.get(system, ()) or numbers < OLDEST[system]:
        return (
            "The pinned packages need Linux with glibc 2.28 or later on x86-64 or ARM, macOS 12 or "
            "later with a Python for Apple silicon, or Windows on x86-64. Elsewhere, use a Linux "
            "container."
        )
    if python < OLDEST_PYTHON:
        needed = "mcpmod needs Python 3.11 or later, and this is " + ".".join(map(str, python))
        return needed + ". Install one and name it: make PYTHON=python3.13"
    return ""


def caution(python: "tuple[int, int]", can_compile: bool) -> str:
    """Why the installation may fail although it is worth trying, or nothing."""
    reasons = []
    if python > NEWEST_TESTED:
        reasons.append("This Python is newer than any that mcpmod was tested with.")
    if python > NEWEST_WITH_WHEELS and not can_compile:
        reasons.append(
            "Snakemake's package immutables has no wheel for this Python, so it must be built. "
            "That takes a C compiler and Python's headers, and one of them was not found."
        )
    advice = "Trying all the same. If it fails, use Python 3.13: make PYTHON=python3.13"
    return " ".join([*reasons, advice]) if reasons else ""


def has_compiler() -> bool:
    """Whether the C compiler that pip would call is there, and the headers that it needs."""
    compiler = (os.environ.get("CC") or sysconfig.get_config_var("CC") or "cl").split()[0]
    header = os.path.join(sysconfig.get_path("include"), "Python.h")
    return shutil.which(compiler) is not None and os.path.exists(header)


if __name__ == "__main__":
    version = sys.version_info[:2]
    release = platform.mac_ver()[0] or platform.libc_ver()[1]
    problem = obstacle(version, platform.system(), platform.machine(), release)
    if problem:
        sys.exit(problem + "\nTo try all the same, building from source: make CHECK=no")
    warning = caution(version, has_compiler())
    if warning:
        print(warning, file=sys.stderr)
