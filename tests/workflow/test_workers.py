"""The warm processes."""

import os
import re
import subprocess
import sys

import pytest

from mcpmod.workflow.workers import StepError, borrowed_worker, run_in_worker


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
