"""The log file of a job."""

import os
import sys
from contextlib import suppress
from types import TracebackType

from mcpmod.errors import McpModError
from mcpmod.files import is_out_of_space


def log_to(path: str) -> None:
    """Send a script's standard error to its log.

    On a full disk the log cannot be written either, so that error goes to the screen as well.
    """
    screen = os.dup(2)

    def log_last_error(
        _kind: type[BaseException], error: BaseException, _trace: TracebackType | None
    ) -> None:
        if is_out_of_space(error):
            os.write(screen, f"{error}\n".encode(errors="replace"))
        log_error(error)

    sys.excepthook = log_last_error
    redirect_errors(path)


def redirect_errors(path: str) -> None:
    """Send this process's standard error, also that of compiled code, to a file."""
    with open(path, "wb") as file:
        os.dup2(file.fileno(), 2)


def log_error(error: BaseException) -> None:
    """Write an error to the log. One whose message says it all gets no traceback."""
    with suppress(OSError):  # a full disk, which may be the very error to report
        if isinstance(error, McpModError) or is_out_of_space(error):
            print(error, file=sys.stderr)
        else:
            sys.__excepthook__(type(error), error, error.__traceback__)
