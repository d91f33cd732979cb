"""Picking rows by conditions such as PARAMCD=OS."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from mcpmod.arrays import Flags
from mcpmod.errors import InputError
from mcpmod.reader.cells import Labelled, code, each, quote, require_stored, spelling
from mcpmod.reader.columns import named
from mcpmod.reader.values.numbers import parse


def pick_rows(frame: pd.DataFrame, conditions: Sequence[str]) -> pd.DataFrame:
    """Values of one column are alternatives. Conditions on different columns must all hold."""
    if not conditions:
        return frame
    wanted: dict[int, Flags] = {}
    keep = np.ones(len(frame), dtype=bool)
    headings = []
    for condition in conditions:
        position, negated, value = _split(condition, list(frame.columns))
        column = frame.iloc[:, position]
        holds = _holds(column, value)
        headings.append(str(column.name))
        if negated:
            keep &= ~holds
        else:
            wanted[position] = wanted.get(position, holds) | holds
    for holds in wanted.values():
        keep &= holds
    described = " ".join(f"--where {condition}" for condition in conditions)
    if not keep.any():
        raise InputError(f"No row meets all of {described}.")
    note = f"{described} kept {keep.sum():,} of {len(frame):,} rows and left out {(~keep).sum():,}."
    picked = frame[keep]
    notes = [*frame.attrs.get("notes", []), f"The option {note}"]
    picked.attrs = {**frame.attrs, "notes": notes, "picked_by": headings}
    return picked


def _split(condition: str, headings: list[str]) -> tuple[int, bool, str]:
    """The column, whether the sign is !=, and the value. Both may themselves hold a '='."""
    signs = [i for i, character in enumerate(condition) if character == "="]
    if not signs or condition[: signs[0]].endswith(("<", ">")):
        raise InputError(f"--where is '{condition}', but must be COLUMN=VALUE or COLUMN!=VALUE.")
    exact = [i for i in signs if condition[:i].removesuffix("!").strip() in headings]
    sign = (exact or signs)[0]
    name = condition[:sign].removesuffix("!").strip()
    found = named(headings, name)
    if len(found) != 1:
        count = "several columns" if found else "no column"
        raise InputError(f"--where finds {count} '{name}' among {quote(headings)}.")
    return found[0], condition[:sign].endswith("!"), condition[sign + 1 :].removeprefix("=").strip()


def _holds(column: pd.Series, value: str) -> Flags:
    """Where a cell is the value in any case, as a value label or as a number."""

    def is_alike(cell: Any) -> bool:
        if isinstance(cell, Labelled) and code(cell.label) == code(value):
            return True
        return code(cell) == code(value) or parse(cell, ".") == parse(value, ".")

    require_stored(column)
    holds = np.array(each(column, is_alike), dtype=bool)
    if not holds.any():
        values = quote(dict.fromkeys(each(column, spelling)))
        raise InputError(f"--where finds no '{value}' in column '{column.name}', only {values}.")
    return holds
