"""Digests that name code and settings by what they do."""

import ast
import hashlib
import io
import json
import tokenize
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parent
_NEUTRAL = {"errors", "files", "fingerprint"}


def digest(value: object) -> str:
    """Sixteen hex digits that identify any value that JSON can hold."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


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
    """The lines of code and the imports. Lines, as syntax trees differ between Python versions."""
    text = PACKAGE.joinpath(*module.split(".")).with_suffix(".py").read_text(encoding="utf-8")
    lines, imports = text.split("\n"), set()
    for token in tokenize.generate_tokens(io.StringIO(text).readline):
        if token.type == tokenize.COMMENT:
            row, column = token.start
            lines[row - 1] = lines[row - 1][:column]
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.ImportFrom) and str(node.module).startswith("mcpmod."):
            imports.add(str(node.module).removeprefix("mcpmod."))
        elif isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            for row in range(node.lineno - 1, node.end_lineno or node.lineno):
                lines[row] = ""
    return [line.rstrip() for line in lines if line.strip()], imports
