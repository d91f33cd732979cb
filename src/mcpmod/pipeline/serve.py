"""A worker: it reads pickled steps from its input, and answers each with (error, result)."""

import faulthandler
import os
import pickle
import signal
import sys
import threading
import traceback
from importlib import import_module
from queue import SimpleQueue
from typing import Any, BinaryIO

from mcpmod.errors import McpModError


def serve() -> None:
    """Run steps until Snakemake ends."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # The pipes move out of the way of whatever a step, or a process that it starts, may print.
    questions = os.fdopen(os.dup(0), "rb")
    answers = os.fdopen(os.dup(1), "wb")
    sys.stdout = sys.stderr = open(2, "w", encoding="utf-8", buffering=1)  # noqa: SIM115
    faulthandler.enable()
    requests: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=[questions, requests], daemon=True).start()
    while True:
        pickle.dump(_answer(requests.get()), answers)
        answers.flush()


def _listen(questions: BinaryIO, requests: SimpleQueue[bytes]) -> None:
    """The pipe closes when Snakemake ends, however that happens. A running step then ends too."""
    try:
        while True:
            requests.put(pickle.load(questions))
    finally:
        signal.raise_signal(signal.SIGTERM)


def _answer(request: bytes) -> tuple[str, Any]:
    try:
        step, log, arguments = pickle.loads(request)
        with open(log, "wb") as file:
            os.dup2(file.fileno(), 1)
            os.dup2(file.fileno(), 2)
        return "", getattr(import_module("mcpmod.pipeline.steps"), step)(*arguments)
    except McpModError as error:
        _log(str(error))
        return str(error), None
    except Exception as error:
        _log(traceback.format_exc())
        return f"{type(error).__name__}: {error}", None


def _log(text: str) -> None:
    try:
        print(text)
    except OSError:  # a full disk, which may be the very error to report
        return


if __name__ == "__main__":
    serve()
