"""Each kernel that Python calls names the function of the reference that it equals."""

import ast
import re

from mcpmod.reference import paper
from mcpmod.sources import PACKAGE

SOURCES = [file.read_text(encoding="utf-8") for file in PACKAGE.glob("kernels/*/*.py")]
NAMED = re.compile(r"`paper\.(\w+)`")


def test_every_entry_names_one():
    entries = [
        node
        for source in SOURCES
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.FunctionDef) and "entry" in map(ast.unparse, node.decorator_list)
    ]
    assert len(entries) >= 9
    assert [node.name for node in entries if not NAMED.search(ast.get_docstring(node) or "")] == []


def test_every_name_exists():
    assert [name for name in NAMED.findall("".join(SOURCES)) if not hasattr(paper, name)] == []
