"""Long work shows its progress, and stops at Ctrl-C."""

import io
import os
import signal
import subprocess
import sys
import threading
import time

import pandas as pd
import pytest
from helpers import ROOT

from mcpmod import analyze_trial, progress
from mcpmod.kernels.jit import entry


class Stream(io.StringIO):
    def __init__(self, terminal):
        super().__init__()
        self.isatty = lambda: terminal

    def wait_for(self, text):
        for _ in range(3000):
            if text in self.getvalue():
                return
            time.sleep(0.01)
        pytest.fail(f"{text!r} never came: {self.getvalue()[-200:]!r}")


@pytest.fixture
def impatient(monkeypatch):
    for name in "_ON_A_TERMINAL", "_ELSEWHERE":
        monkeypatch.setattr(progress, name, (0, 0.001))


@pytest.mark.parametrize("terminal", [True, False])
def test_the_innermost_step_shows_also_while_it_reports_nothing(terminal, impatient, monkeypatch):
    monkeypatch.setattr("sys.stderr", stream := Stream(terminal))
    with progress.progress_bar("Outer"):
        stream.wait_for("Outer, 00:0")
        with progress.progress_bar("Inner", 8) as advance:
            advance(2)
            stream.wait_for("Inner  25%")
    shown = stream.getvalue()
    assert ("\n" not in shown and shown.endswith(" \r")) if terminal else "\r" not in shown


def test_quick_work_shows_nothing(monkeypatch):
    monkeypatch.setattr("sys.stderr", stream := Stream(True))
    monkeypatch.setattr(progress, "_ON_A_TERMINAL", (60, 60))
    with progress.progress_bar("Quick", 1) as advance:
        advance(1)
    assert stream.getvalue() == ""


def test_an_analysis_reports_its_steps(impatient, monkeypatch):
    monkeypatch.setattr("sys.stderr", stream := Stream(False))
    analyze_trial(pd.read_csv(ROOT / "examples/simulated_trial.csv"))
    assert "Analysing" in stream.getvalue() and "permuting" in stream.getvalue()


def test_compiling_shows_in_place_of_a_step_that_is_all_but_done(
    impatient, monkeypatch, empty_kernel_cache
):
    monkeypatch.setattr("sys.stderr", stream := Stream(terminal=False))

    def successor(x):
        return x + 1

    successor.__module__ = "mcpmod.kernels.jit"  # the cache is keyed by a module of the package
    with progress.progress_bar("Permuting", 8) as advance:
        advance(8)
        stream.wait_for("Permuting 100%")
        assert entry(successor)(1) == 2
    assert "Compiling the numerical code, 00:0" in stream.getvalue()


def test_ctrl_c_does_not_wait_for_compiled_code():
    released = threading.Event()

    def blocked():
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        released.wait()

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        progress.interruptibly(blocked)
    signal.signal(signal.SIGINT, previous)
    released.set()
    with pytest.raises(ZeroDivisionError):
        progress.interruptibly(divmod, 1, 0)


@pytest.mark.parametrize(
    "work",
    [
        "time.sleep(600)",
        "hashlib.pbkdf2_hmac('md5', b'', b'', 2**30)",
        "ctypes.CFUNCTYPE(None)(lambda: time.sleep(600))()",  # as LLVM calls back into Python
    ],
)
def test_a_command_ends_at_ctrl_c_in_python_and_in_c(work):
    script = (
        "import ctypes, hashlib, time\nfrom mcpmod.cli.terminal import prompt_interruption\n"
        f"with prompt_interruption():\n    print(flush=True)\n    {work}"
    )
    env = os.environ | {"PYTHONPATH": str(ROOT / "src")}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}

    def hear_ctrl_c():  # which a test run in the background ignores
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(
        [sys.executable, "-c", script], env=env, preexec_fn=hear_ctrl_c, **pipes
    ) as process:
        process.stdout.readline()
        time.sleep(0.2)
        process.send_signal(signal.SIGINT)
        assert process.stderr.read().strip() == "mcpmod: interrupted"
    assert process.returncode in (130, -signal.SIGINT)
