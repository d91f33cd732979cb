"""Prose from Jinja templates. Code decides what holds, and a template says it.

A template is a file of named blocks, and each block is one paragraph or less. Its line breaks and
indentation do not count, so a sentence can be laid out for editing.
"""

import re
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from mcpmod.errors import list_some
from mcpmod.trials.presentation import numbers
from mcpmod.trials.presentation.document import printable


class Templates:
    """The files NAME.jinja of one folder. What they give is plain text, and never markup."""

    def __init__(self, folder: Path) -> None:
        self._environment = Environment(
            loader=FileSystemLoader(folder),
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
            "listed": numbers.listed,
            "some": list_some,
            "quoted": lambda names: [f"'{name}'" for name in names],
        }

    def say(self, name: str, /, **facts: Any) -> str:
        """The block "FILE.BLOCK", filled in with these facts. It may be empty."""
        file, block = name.split(".")
        template = self._environment.get_template(f"{file}.jinja")
        text = "".join(template.blocks[block](template.new_context(facts)))
        return re.sub(" {2,}", " ", text.replace("\n", " ")).strip()
