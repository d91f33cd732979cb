"""Warm processes for the many small jobs that simulate and summarise.

Starting Python and loading the kernels takes longer than most of these jobs. So Snakemake runs each
in a thread, which borrows a process that outlives it. The processes share nothing: if one dies,
only its job fails, and the next job starts another.
"""

import atexit
import faulthandler
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from queue import SimpleQueue
from typing import IO, Any

from mcpmod.errors import McpModError
from mcpmod.files import is_out_of_space, naming
from mcpmod.workflow.logs import log_error, redirect_errors

_PYTHON = sys.executable  # in full; the Snakefile may shorten it later
_READY = b"mcpmod worker\n"
_LENGTH_BYTES = 8  # before each message
_CTRL_C = -signal.SIGINT, 0xC000013A  # the status that it leaves, on Unix and on Windows


class StepError(McpModError):
    """A step failed. Its log has the details."""


class Worker:
    """A process that runs `serve`. We talk through its standard input and output."""

    def __init__(self) -> None:
        self.process = subprocess.Popen(
            [_PYTHON, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
        )
        assert self.process.stdin and self.process.stdout
        self._requests, self._answers = self.process.stdin, self.process.stdout
        for line in self._answers:  # a hook of the site may print as Python starts
            if line.endswith(_READY):
                break

    def run(self, step: Callable[..., Any], log: str, *arguments: Any) -> Any:
        """Call a function in the process, with its output in the file `log`."""
        try:
            _send(self._requests, (step, *_plain([log, *arguments])))
            error, result = pickle.loads(_receive(self._answers))
        except (EOFError, OSError):
            raise _death(self.process.wait()) from None
        if error:
            raise StepError(error)
        return result

    def stop(self) -> None:
        """End the process, and give back its memory."""
        self.process.terminate()
        with suppress(OSError), self.process:  # a request may be left in the pipe
            pass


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
    if status in _CTRL_C:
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


def _send(pipe: IO[bytes], message: object) -> None:
    content = pickle.dumps(message)
    pipe.write(len(content).to_bytes(_LENGTH_BYTES) + content)
    pipe.flush()


def _receive(pipe: IO[bytes]) -> bytes:
    """The next message, still pickled."""
    length = int.from_bytes(pipe.read(_LENGTH_BYTES))
    if not length or len(content := pipe.read(length)) < length:
        raise EOFError
    return content


def serve() -> None:
    """In a worker: answer each step with (error, result), until Snakemake ends."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    requests, answers = _take_pipes()
    faulthandler.enable()
    waiting: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(requests, waiting), daemon=True).start()
    answers.write(_READY)
    with suppress(ConnectionError):
        answers.flush()
        while True:
            _send(answers, _answer(*pickle.loads(waiting.get())))


def _take_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Put the pipes out of reach of the steps, which read nothing and print to their logs."""
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr = open(2, "w", encoding="utf-8", buffering=1)  # noqa: SIM115
    return pipes


def _listen(requests: IO[bytes], waiting: SimpleQueue[bytes]) -> None:
    """The pipe closes however Snakemake ends. A running step then ends too."""
    with suppress(EOFError, OSError):
        while True:
            waiting.put(_receive(requests))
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
    serve()
