"""How the commands print, and how they stop."""

import json
import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

_GRACE = 1.0  # seconds after Ctrl-C, in which a command can tidy up


def compilation_notice() -> AbstractContextManager[None]:
    """A context that says so if the kernels have to be compiled."""
    from mcpmod.kernels import on_first_compilation

    notice = "Compiling the numerical code. It is kept, so later runs are faster."
    return on_first_compilation(lambda: print(notice, file=sys.stderr, flush=True))


def print_result(result: Any, as_json: bool) -> None:
    """Print a plan or an analysis, with a substitute for any character that the terminal lacks."""
    text = json.dumps(result.to_dict(), indent=1) if as_json else str(result)
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, errors="replace").decode(encoding))


@contextmanager
def prompt_interruption() -> Iterator[None]:
    """End the process at Ctrl-C without a traceback, even from within the compiler or LAPACK."""
    receiver, sender = socket.socketpair()
    sender.setblocking(False)

    def watch() -> None:
        with receiver:
            while numbers := receiver.recv(64):
                if signal.SIGINT in numbers:
                    time.sleep(_GRACE)
                    _say_interrupted()
                    os._exit(128 + signal.SIGINT)

    def unraisable(event: "sys.UnraisableHookArgs") -> None:
        """An exception cannot leave a callback of the compiler, which would go on damaged."""
        if isinstance(event.exc_value, KeyboardInterrupt):
            _end_by_signal()
        previous_hook(event)

    previous_hook, sys.unraisablehook = sys.unraisablehook, unraisable
    previous_wakeup = signal.set_wakeup_fd(sender.fileno())
    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    except KeyboardInterrupt:
        _end_by_signal()
    finally:
        sys.unraisablehook = previous_hook
        signal.set_wakeup_fd(previous_wakeup)
        sender.close()


def _end_by_signal() -> None:
    _say_interrupted()
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.raise_signal(signal.SIGINT)  # which tells a shell to leave its loop


def _say_interrupted() -> None:
    print("\nmcpmod: interrupted", file=sys.stderr, flush=True)
