"""The cache of compiled kernels."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

from mcpmod.kernels.jit import entry, on_first_compilation
from mcpmod.sources import PACKAGE


def double(x):
    x[0] *= 2.0


double.__module__ = "mcpmod.kernels.jit"  # the cache is keyed by a module of the package


def compiles():
    """Whether a fresh entry had to be compiled. It must give the right answer either way."""
    x, notices = np.array([1.5]), []
    with on_first_compilation(lambda: notices.append("compiling")):
        entry(double)(x)
    assert x[0] == 3
    return bool(notices)


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: content[:-1],
        lambda content: content[:500] + bytes(1000) + content[1500:],
        lambda content: bytes(len(content)),
    ],
    ids=["empty", "half", "last byte", "hole", "zeros"],
)
def test_a_damaged_file_is_compiled_again(damage, empty_kernel_cache):
    assert compiles()
    assert not compiles()
    (file,) = empty_kernel_cache.glob("mcpmod/*/*")
    file.write_bytes(damage(file.read_bytes()))
    assert compiles()
    assert not compiles()


def test_a_cache_that_cannot_be_written_only_costs_time(empty_kernel_cache):
    (empty_kernel_cache / "mcpmod").write_text("a file where the folder should be")
    assert compiles()
    assert compiles()


@pytest.mark.slow
def test_only_edits_to_imported_code_compile_again(tmp_path):
    package = shutil.copytree(PACKAGE, tmp_path / "mcpmod")
    (package / "callee.py").write_text(
        "from mcpmod.kernels.jit import formula\n@formula\ndef value():\n    return 1\n"
    )
    (package / "caller.py").write_text(
        "from mcpmod.callee import value\n"
        "from mcpmod.kernels.jit import entry, on_first_compilation\n"
        "@entry\ndef call():\n    return value()\n"
        "with on_first_compilation(lambda: print('compiling')):\n    print(call())\n"
    )

    def run():
        command = [sys.executable, "-B", "-c", "import mcpmod.caller"]
        env = os.environ | {"PYTHONPATH": str(tmp_path), "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.check_output(command, env=env, text=True).split()

    assert run() == ["compiling", "1"]
    (package / "unrelated.py").write_text("value = 3\n")
    assert run() == ["1"]
    callee = package / "callee.py"
    callee.write_text(callee.read_text().replace("return 1", "return 2"))
    assert run() == ["compiling", "2"]
