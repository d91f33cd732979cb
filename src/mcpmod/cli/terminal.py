"""How the commands print."""

import json
import sys
from contextlib import AbstractContextManager
from typing import Any


def compilation_notice() -> AbstractContextManager[None]:
    """A context that says so if the kernels have to be compiled."""
    from mcpmod.kernels import on_first_compilation

    notice = "Compiling the numerical code. This takes up to half a minute, on the first run only."
    return on_first_compilation(lambda: print(notice, file=sys.stderr, flush=True))


def print_result(result: Any, as_json: bool) -> None:
    """Print a plan or an analysis, with a substitute for any character that the terminal lacks."""
    text = json.dumps(result.to_dict(), indent=1) if as_json else str(result)
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, errors="replace").decode(encoding))
