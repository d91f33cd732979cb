"""The rows that `--where` selects."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from mcpmod.arrays import Flags
from mcpmod.errors import InputError
from mcpmod.trials.reader.cells import (
    DeclaredMissing,
    Labelled,
    code,
    each,
    flag,
    quote,
    require_stored,
    spelling,
)
from mcpmod.trials.reader.columns import named
from mcpmod.trials.reader.values.numbers import parse


def pick_rows(frame: pd.DataFrame, conditions: Sequence[str]) -> pd.DataFrame:
    """Values of one column are alternatives. Conditions on different columns must all hold."""
    wanted: dict[int, Flags] = {}
    keep = np.ones(len(frame), dtype=bool)
    headings = []
    for condition in conditions:
        position, negated, value = _split_condition(str(condition), list(map(str, frame.columns)))
        column = frame.iloc[:, position]
        holds = _holds(column, value)
        headings.append(str(column.name))
        if negated:
            keep &= ~holds
        else:
            wanted[position] = wanted.get(position, holds) | holds
    keep &= np.all(list(wanted.values()), axis=0)
    described = " ".join(f"--where {condition}" for condition in conditions)
    if not keep.any():
        raise InputError(
            f"The selection {described} leaves no rows. Correct or remove a condition."
        )
    note = f"kept {keep.sum():,} of {len(frame):,} rows and excluded {(~keep).sum():,}"
    picked = frame[keep]
    picked.attrs = frame.attrs | {
        "assumptions": [*frame.attrs.get("assumptions", []), f"The selection {described} {note}."],
        "picked_by": headings,
        "listed_by": [str(frame.columns[position]) for position in wanted],
    }
    return picked


def _split_condition(condition: str, headings: list[str]) -> tuple[int, bool, str]:
    """The column, whether the sign is !=, and the value. Both may themselves hold a '='."""
    signs = [i for i, character in enumerate(condition) if character == "="]
    if not signs or condition[: signs[0]].endswith(("<", ">")):
        raise InputError(
            f"Cannot read --where '{condition}'. It must be COLUMN=VALUE or COLUMN!=VALUE."
        )
    exact = [i for i in signs if condition[:i].removesuffix("!").strip() in headings]
    sign = (exact or signs)[0]
    name = condition[:sign].removesuffix("!").strip()
    found = named(headings, name)
    if len(found) != 1:
        count = "several columns" if found else "no column"
        raise InputError(
            f"The option --where finds {count} '{name}'. Name one of {quote(headings)}."
        )
    return found[0], condition[:sign].endswith("!"), condition[sign + 1 :].removeprefix("=").strip()


def _holds(column: pd.Series, value: str) -> Flags:
    """Where a cell is the value in any case, as a value label or as a number."""

    def is_alike(cell: Any) -> bool:
        if isinstance(cell, Labelled) and code(cell.label) == code(value):
            return True
        if isinstance(cell, DeclaredMissing):
            return value == ""
        return code(cell) == code(value) or parse(cell, ".") == parse(value, ".")

    require_stored(column)
    holds = flag(column, is_alike)
    if not holds.any():
        values = quote(dict.fromkeys(each(column, spelling)))
        raise InputError(
            f"Column '{column.name}' never has the value '{value}'. Give --where one of {values}."
        )
    return holds
