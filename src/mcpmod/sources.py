"""The source files."""

import re
from functools import cache
from pathlib import Path

from mcpmod.fingerprint import digest

PACKAGE = Path(__file__).parent
# Where the Snakefile is: inside an installed package, or at the top of a checkout.
PROJECT = PACKAGE / "_project" if (PACKAGE / "_project").is_dir() else PACKAGE.parents[1]

_NEUTRAL = {"errors", "files", "sources", "progress"}

_STRING_OR_COMMENT = re.compile(r'''("""[\s\S]*?"""|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*')|#.*''')

_DOCSTRING = re.compile(r'(\A|:(?= *\n))\s*"""[\s\S]*?"""')

_IMPORT = re.compile(r"^\s*from mcpmod\.([\w.]+) import", re.MULTILINE)


def code_digest(*modules: str) -> str:
    """A digest of some modules of mcpmod and of all that they import from it.

    Comments, docstrings and blank lines do not count, and neither do the modules that cannot
    change a result.
    """
    found: dict[str, list[str]] = {}
    waiting = set(modules)
    while waiting:
        module = waiting.pop()
        found[module], imports = _read(module)
        waiting |= imports - found.keys() - _NEUTRAL
    return digest(found)


@cache
def _read(module: str) -> tuple[list[str], set[str]]:
    """The lines of code and the imports.

    It works on the text, as syntax trees differ between Python versions and are slow to build.
    """
    path = PACKAGE.joinpath(*module.split("."))
    if (path / "__init__.py").exists():
        path = path / "__init__"
    text = path.with_suffix(".py").read_text(encoding="utf-8")
    code = _DOCSTRING.sub(r"\1", _STRING_OR_COMMENT.sub(lambda found: found[1] or "", text))
    lines = [line.rstrip() for line in code.split("\n") if line.strip()]
    return lines, set(_IMPORT.findall(code))
