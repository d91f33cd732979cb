"""Warm processes for the many small jobs that simulate and summarise.

Starting Python and loading the kernels takes longer than most of these jobs. So Snakemake runs each
in a thread, which borrows a process that outlives it. The processes share nothing: if one dies,
only its job fails, and the next job starts another.
"""

import atexit
import faulthandler
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, Pipe
from typing import Any

from mcpmod.errors import McpModError
from mcpmod.files import is_out_of_space, naming
from mcpmod.workflow.logs import log_error, redirect_errors


class StepError(McpModError):
    """A step failed. Its log has the details."""


class Worker:
    """A process that runs `serve`."""

    def __init__(self) -> None:
        self._connection, far_end = Pipe()
        with far_end:
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, str(far_end.fileno())],
                stdin=subprocess.PIPE,
                pass_fds=[far_end.fileno()],
                env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
            )

    def run(self, step: Callable[..., Any], log: str, *arguments: Any) -> Any:
        """Call a function in the process, with its output in the file `log`."""
        try:
            self._connection.send((step, *_plain([log, *arguments])))
            error, result = self._connection.recv()
        except (EOFError, OSError):
            raise _death(self.process.wait()) from None
        if error:
            raise StepError(error)
        return result

    def stop(self) -> None:
        """End the process, and give back its memory."""
        with self.process, self._connection:
            self.process.terminate()


_idle: list[Worker] = []


@contextmanager
def borrowed_worker() -> Iterator[Worker]:
    """An idle worker or a new one, so there are never more of them than jobs at a time."""
    try:
        while (worker := _idle.pop()).process.poll() is not None:
            continue  # it died while it was idle
    except IndexError:
        worker = Worker()
    try:
        yield worker
    except BaseException:
        worker.stop()  # whatever went wrong there must not reach the next job
        raise
    _idle.append(worker)


def run_in_worker(step: Callable[..., Any], log: str, *arguments: Any) -> Any:
    """Call a function in any worker, with its output in the file `log`."""
    with borrowed_worker() as worker:
        return worker.run(step, log, *arguments)


@atexit.register
def _stop_idle() -> None:
    while _idle:
        _idle.pop().stop()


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
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, str):
        return "".join(value)  # str() would keep the subclass
    return value


def serve(connection: Connection) -> None:
    """In a worker: answer each step with (error, result), until Snakemake ends."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.stdout = sys.stderr = open(2, "w", encoding="utf-8", buffering=1)  # noqa: SIM115
    faulthandler.enable()
    threading.Thread(target=_end_with_snakemake, daemon=True).start()
    with suppress(EOFError, ConnectionError):
        while True:
            connection.send(_answer(*connection.recv()))


def _end_with_snakemake() -> None:
    """The standard input closes however Snakemake ends. A running step then ends too."""
    os.read(0, 1)
    signal.raise_signal(signal.SIGTERM)


def _answer(step: Callable[..., Any], log: str, *arguments: Any) -> tuple[str, Any]:
    """Run a step. Returns the text of its error, which is empty if it has none, and its result."""
    try:
        redirect_errors(log)
        return "", step(*arguments)
    except Exception as error:
        if isinstance(error, OSError) and is_out_of_space(error) and not error.filename:
            error = naming(log, error)  # a step writes all else with `files.replacing`
        log_error(error)
        kind = "" if isinstance(error, McpModError) else f"{type(error).__name__}: "
        return f"{kind}{error}", None


if __name__ == "__main__":
    serve(Connection(int(sys.argv[1])))
