"""Prose from Jinja templates. Code decides what holds, and a template says it.

A template is a file of named blocks, and each block is one paragraph or less. Its line breaks and
indentation do not count, so a sentence can be laid out for editing.
"""

import re
from pathlib import Path
from typing import Any

from jinja2 import Environment, FunctionLoader, StrictUndefined

from mcpmod.errors import list_some
from mcpmod.trials.presentation import numbers
from mcpmod.trials.presentation.document import printable


class Templates:
    """The files NAME.jinja of one folder. What they give is plain text, and never markup."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._environment = Environment(
            loader=FunctionLoader(self._load_block),
            undefined=StrictUndefined,
            finalize=lambda value: printable(str(value)),
            auto_reload=False,
        )
        self._environment.globals["inf"] = float("inf")
        self._environment.filters |= {
            "g": "{:g}".format,
            "fixed": numbers.fixed,
            "number": numbers.number,
            "rounded": numbers.rounded,
            "thousands": "{:,}".format,
            "counted": numbers.counted,
            "percent": "{:.0%}".format,
            "stated": numbers.percent,
            "listed": numbers.listed,
            "some": list_some,
            "quoted": lambda names: [f"'{name}'" for name in names],
        }

    def say(self, name: str, /, **facts: Any) -> str:
        """The block "FILE.BLOCK", filled in with these facts. It may be empty."""
        template, block = self._environment.get_template(name), name.partition(".")[2]
        text = "".join(template.blocks[block](template.new_context(facts)))
        return re.sub(" {2,}", " ", text.replace("\n", " ")).strip()

    def _load_block(self, name: str) -> tuple[str, str, None]:
        """As much of a file as a block needs, since compiling whole files slows every command."""
        file, block = name.split(".")
        path = self._folder / f"{file}.jinja"
        source = path.read_text(encoding="utf-8")
        found = re.search(rf"{{% block {block} %}}.*?{{% endblock %}}", source, re.DOTALL)
        if found and "self." not in found[0]:  # it calls no other block
            lines_above = "\n" * source.count("\n", 0, found.start())  # for error messages
            source = lines_above + found[0]
        return source, str(path), None
