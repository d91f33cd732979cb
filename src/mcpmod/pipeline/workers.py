"""Warm processes that run the steps of a workflow.

Starting Python and loading the kernels takes longer than most jobs do. So Snakemake runs each job
in a thread, which borrows a process that outlives it. The processes share nothing: one that dies
fails its own job, and the next job starts another.
"""

import atexit
import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from queue import Empty, LifoQueue
from typing import Any

from mcpmod.errors import McpModError
from mcpmod.fingerprint import PACKAGE


class StepError(McpModError):
    """A step failed. Its log has the details."""


class Worker:
    """A process of `mcpmod.pipeline.serve`."""

    def __init__(self) -> None:
        search = filter(None, [str(PACKAGE.parent), os.getenv("PYTHONPATH")])
        environment = os.environ | {
            "PYTHONPATH": os.pathsep.join(search),  # this very copy of mcpmod
            "OMP_NUM_THREADS": "1",
            "OPENBLAS_NUM_THREADS": "1",
            "MPLBACKEND": "agg",
        }
        command = [sys.executable, "-P", "-m", "mcpmod.pipeline.serve"]
        pipe = subprocess.PIPE
        self._process: Any = subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment)

    @property
    def alive(self) -> bool:
        """Whether it can take a step."""
        return self._process.poll() is None

    def run(self, step: str, log: str, *arguments: Any) -> Any:
        """Call a function of `steps`, with its output in the file `log`."""
        request = pickle.dumps((step, str(log), _plain(arguments)))
        try:
            pickle.dump(request, self._process.stdin)
            self._process.stdin.flush()
            error, result = pickle.load(self._process.stdout)
        except (BrokenPipeError, EOFError, pickle.UnpicklingError):
            raise _death(self._process.wait()) from None
        if error:
            raise StepError(error)
        return result

    def stop(self) -> None:
        """End the process, and give back its memory."""
        self._process.terminate()
        self._process.wait()
        self._process.stdout.close()
        with suppress(BrokenPipeError):
            self._process.stdin.close()


_idle: LifoQueue[Worker] = LifoQueue()


@contextmanager
def borrowed_worker() -> Iterator[Worker]:
    """An idle worker or a new one, so there are never more of them than jobs at a time."""
    worker = next(_take_idle(), None) or Worker()
    try:
        yield worker
    except BaseException:
        worker.stop()  # whatever went wrong there must not reach the next job
        raise
    _idle.put(worker)


def run_step(step: str, log: str, *arguments: Any, alone: bool = False) -> Any:
    """Run a step in a worker. One that needs much memory runs `alone`, in a process of its own."""
    if not alone:
        with borrowed_worker() as worker:
            return worker.run(step, log, *arguments)
    worker = Worker()
    try:
        return worker.run(step, log, *arguments)
    finally:
        worker.stop()


def _take_idle() -> Iterator[Worker]:
    with suppress(Empty):
        while True:
            worker = _idle.get_nowait()
            if worker.alive:
                yield worker
            else:
                worker.stop()


@atexit.register
def _stop_idle() -> None:
    for worker in _take_idle():
        worker.stop()


def _death(status: int) -> BaseException:
    """The error for a worker that ended in the middle of a step."""
    if status == -signal.SIGINT:
        return KeyboardInterrupt()
    if status >= 0:
        return StepError(f"The job's process ended with status {status}.")
    return StepError(
        f"The job's process was ended by signal {-status} ({signal.strsignal(-status)}), as "
        "happens when memory runs out. Repeat the command, with fewer cores if memory is short."
    )


def _plain(value: Any) -> Any:
    """Snakemake's file names and lists carry the whole workflow with them when pickled."""
    if isinstance(value, list) or type(value) is tuple:
        return [_plain(item) for item in value]
    if isinstance(value, str):
        return "".join(value)
    return value
