"""The warm processes."""

import os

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
