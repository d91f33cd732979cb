"""What the commands print, apart from their results."""

import sys
from contextlib import AbstractContextManager


def compilation_notice() -> AbstractContextManager[None]:
    """A context that says so if the kernels have to be compiled."""
    from mcpmod.kernels import on_first_compilation

    notice = "Compiling the numerical code. This takes up to half a minute, on the first run only."
    return on_first_compilation(lambda: print(notice, file=sys.stderr, flush=True))


def print_text(text: str) -> None:
    """Print, with a stand-in for any character that the terminal lacks."""
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, errors="replace").decode(encoding))
