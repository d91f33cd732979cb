"""The names of Numba that its manual does not promise, and the errors when it cannot serve."""

import os
import re
import subprocess
import sys
import tomllib
from pkgutil import resolve_name

import numba
import pytest
from helpers import ROOT

from mcpmod import McpModError
from mcpmod.kernels.compiler import INTERNALS, SERIES, check_numba

NAMES = [(owner, name) for owner, names in INTERNALS.items() for name in names.split()]


@pytest.mark.parametrize(("owner", "name"), NAMES)
def test_a_numba_without_one_name_is_refused_by_that_name(owner, name, monkeypatch):
    check_numba()
    found = resolve_name(f"numba.core.{owner}")
    for each in getattr(found, "__mro__", [found]):
        if name in vars(each):
            monkeypatch.delattr(each, name)
    with pytest.raises(McpModError, match=f"lacks numba.core.{owner}.{name}.*pip install"):
        check_numba()


def test_the_list_has_every_internal_name_that_the_kernels_use():
    files = (ROOT / "src/mcpmod/kernels").glob("*.py")
    source = "".join(file.read_text(encoding="utf-8") for file in files)
    owners = "cgutils|context|codegen|cres|CompileResult|event|library|pyapi|serialize"
    used = set(re.findall(rf"(?:{owners})\.(\w+)", source))
    assert len(used) > 15
    assert used <= {name for _, name in NAMES}


def test_another_series_is_refused_and_not_installed(monkeypatch):
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    following = f"0.{int(SERIES[2:]) + 1}"
    assert f"numba>={SERIES},<{following}" in declared
    monkeypatch.setattr(numba, "__version__", f"{following}.0")
    with pytest.raises(McpModError, match=f"{following}.0 is installed.*needs Numba {SERIES}"):
        check_numba()


@pytest.mark.slow
@pytest.mark.parametrize(
    "words",
    [
        ["analyze", ROOT / "examples/simulated_trial.csv"],
        ["plan", ROOT / "examples/plan.yaml"],
        ["reproduce", "--dry-run"],
    ],
    ids=lambda words: words[0],
)
def test_a_compiler_that_is_turned_off_gives_no_traceback(words, tmp_path):
    env = os.environ | {"NUMBA_DISABLE_JIT": "1", "PYTHONPATH": str(ROOT / "src")}
    command = [sys.executable, "-m", "mcpmod", *words]
    done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
    assert done.returncode != 0
    assert "Unset NUMBA_DISABLE_JIT" in done.stderr
    assert "Traceback" not in done.stderr
