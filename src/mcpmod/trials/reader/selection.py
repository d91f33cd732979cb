"""The rows that `--where` selects."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from mcpmod.arrays import Flags
from mcpmod.trials.reader.cells import DeclaredMissing, Labelled, code, quote, spelling
from mcpmod.trials.reader.column import Column
from mcpmod.trials.reader.parsing.numbers import parse
from mcpmod.trials.reader.raw import RawTable
from mcpmod.trials.reader.refusal import Refusal


class Condition(NamedTuple):
    """COLUMN=VALUE, or COLUMN!=VALUE if it `excludes`."""

    name: str
    excludes: bool
    value: str

    def __str__(self) -> str:
        return f"{self.name}{'!=' if self.excludes else '='}{self.value}"


def pick_rows(raw: RawTable, conditions: Sequence[str]) -> RawTable:
    """Values of one column are alternatives. Conditions on different columns must all hold."""
    wanted: dict[Column, Flags] = {}
    keep, headings = np.ones(len(raw), dtype=bool), set()
    for text in conditions:
        name, excludes, value = split_condition(text, raw.headings)
        column = _column(raw, name)
        column.require_stored()
        holds = has_value(column, value)
        if not holds.any():
            problem = f"Column '{column.name}' never has the value '{value}'."
            raise Refusal(problem, f"Give --where one of {quote(dict.fromkeys(column.spellings))}.")
        headings.add(column.name)
        if excludes:
            keep &= ~holds
        else:
            wanted[column] = wanted.get(column, holds) | holds
    keep &= np.all(list(wanted.values()), axis=0)
    selection = "The selection " + " ".join(f"--where {text}" for text in conditions)
    if not keep.any():
        raise Refusal(f"{selection} leaves no rows.", "Correct or remove a condition.")
    picked = raw.take(keep).assuming(
        f"{selection} kept {keep.sum():,} of {len(raw):,} rows and excluded {(~keep).sum():,}."
    )
    listed = frozenset(column.name for column in wanted)
    return replace(picked, selected_by=frozenset(headings), listed_by=listed)


def excluding(column: Column, rows: Flags) -> list[str]:
    """The conditions that leave out the values of some rows."""
    marks = {"" if type(cell) is DeclaredMissing else spelling(cell) for cell in column.cells[rows]}
    return [f"{column.name}!={mark}" for mark in sorted(marks)]


def split_condition(text: str, headings: list[str]) -> Condition:
    """The heading and the value may themselves hold a '='."""
    signs = [i for i, character in enumerate(text) if character == "="]
    if not signs or text[: signs[0]].endswith(("<", ">")):
        raise Refusal(f"Cannot read --where '{text}'.", "It must be COLUMN=VALUE or COLUMN!=VALUE.")
    exact = [i for i in signs if text[:i].removesuffix("!").strip() in headings]
    sign = (exact or signs)[0]
    before, value = text[:sign], text[sign + 1 :].removeprefix("=").strip()
    return Condition(before.removesuffix("!").strip(), before.endswith("!"), value)


def _column(raw: RawTable, name: str) -> Column:
    found = raw.named(name)
    if len(found) != 1:
        count = "several columns" if found else "no column"
        problem = f"The option --where finds {count} '{name}'."
        raise Refusal(problem, f"Name one of {quote(each.name for each in found or raw.columns)}.")
    return found[0]


def has_value(column: Column, value: str) -> Flags:
    """Where a cell is the value in any case, as a value label or as a number."""

    def is_alike(cell: Any) -> bool:
        if isinstance(cell, Labelled) and code(cell.label) == code(value):
            return True
        if isinstance(cell, DeclaredMissing):
            return value == ""
        return code(cell) == code(value) or parse(cell, ".") == parse(value, ".")

    return column.flag(is_alike)
