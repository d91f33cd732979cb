"""Gathering what is wrong with some settings, so that one message can tell it all."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from mcpmod.errors import InputError

Settings = Mapping[str, Any]  # as the user wrote them, once they fit the schema

_MOST_SHOWN = 12


class Problem(str):
    """A sentence on what is wrong, which also tells code its `key` and the schema's `rule`."""

    key = ""
    rule = ""

    def about(self, key: str, rule: str) -> "Problem":
        """Set both."""
        self.key, self.rule = key, rule
        return self


def is_problem(problem: str, key: str, rule: str) -> bool:
    """Whether it is that a key breaks a rule of the schema, such as "required" or "maximum"."""
    return isinstance(problem, Problem) and (problem.key, problem.rule) == (key, rule)


def show(value: Any) -> str:
    """A value as a message quotes it."""
    text = json.dumps(value, ensure_ascii=False, default=str)
    return text if len(text) <= 100 else f"{text[:97]}..."


@contextmanager
def noting(problems: list[str], key: str, value: Any = None) -> Iterator[None]:
    """Turn an `InputError` into a problem with this key."""
    try:
        yield
    except InputError as error:
        problems.append(f"{key} is {show(value)}. {error}" if value else f"{key}: {error}")


def names_alike(key: str, names: Sequence[str]) -> list[str]:
    """Some file systems do not tell capitals from small letters."""
    folded = [name.casefold() for name in names]
    return [
        f"{key} has the name {show(name)} twice, apart from case. Rename one."
        for index, name in enumerate(names)
        if folded.index(folded[index]) < index
    ]


def refuse(problems: list[str], source: str) -> None:
    """Raise one error for all the problems, if there are any."""
    if not problems:
        return
    lines = [f"  - {problem}" for problem in problems[:_MOST_SHOWN]]
    if len(problems) > _MOST_SHOWN:
        lines.append(f"  ... and {len(problems) - _MOST_SHOWN} more.")
    raise InputError("\n".join([f"The {source} cannot be used:", *lines]))
