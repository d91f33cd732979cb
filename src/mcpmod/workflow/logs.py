"""The log file of a job."""

import os
import sys
from types import TracebackType

from mcpmod.errors import McpModError


def log_to(path: str) -> None:
    """Send this process's standard error to a file. An error of mcpmod gets no traceback."""
    with open(path, "wb") as file:
        os.dup2(file.fileno(), 2)
    sys.excepthook = _log_error


def _log_error(
    kind: type[BaseException], error: BaseException, trace: TracebackType | None
) -> None:
    if isinstance(error, McpModError):
        print(error, file=sys.stderr)
    else:
        sys.__excepthook__(kind, error, trace)
