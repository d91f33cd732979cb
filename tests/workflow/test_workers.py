"""The warm processes."""

import os
import re
import subprocess
import sys

import pytest

from mcpmod.workflow.workers import StepError, Worker, borrowed_worker, run_in_worker


def test_a_worker_is_kept_warm_and_replaced_once_it_is_gone(tmp_path):
    first = run_in_worker(os.getpid, tmp_path / "log")
    assert run_in_worker(os.getpid, tmp_path / "log") == first != os.getpid()
    with borrowed_worker() as worker:
        worker.stop()
    assert run_in_worker(os.getpid, tmp_path / "log") != first


def test_the_output_and_the_error_of_a_step_go_to_its_log(tmp_path):
    run_in_worker(print, tmp_path / "first", "a line")
    with pytest.raises(StepError, match="FileNotFoundError"):
        run_in_worker(os.stat, tmp_path / "second", tmp_path / "missing")
    assert (tmp_path / "first").read_text() == "a line\n"
    assert "Traceback" in (tmp_path / "second").read_text()


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_log_that_cannot_be_written_hides_neither_the_cause_nor_the_file():
    with pytest.raises(StepError, match="No space left on device: '/dev/full'"):
        run_in_worker(print, "/dev/full", "a line")
    script = (
        "from mcpmod.files import replacing; from mcpmod.workflow.logs import log_to\n"
        "log_to('/dev/full')\nwith replacing('figure.pdf'), open('/dev/full', 'w') as file:\n"
        "    file.write('a figure')"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode and re.search(r"No space left on device: '.*figure\.pdf'", done.stderr)


def test_no_output_of_python_or_of_a_step_is_taken_for_an_answer(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("print('a greeting', end='', flush=True)")
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(tmp_path), *sys.path]))
    worker = Worker()
    assert worker.run(os.write, tmp_path / "log", 1, b"as compiled code prints") == 23
    assert worker.run(os.read, tmp_path / "log", 0, 1) == b""
    assert worker.run(bytes, tmp_path / "log", 10**6) == bytes(10**6)
    worker.stop()
