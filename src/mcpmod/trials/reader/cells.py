"""What a cell can hold beside text and numbers, and how cells and rows are quoted."""

import re
from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from mcpmod.errors import list_some
from mcpmod.trials.reader.units import plain

BLANK = {"", "-", "–"}  # in a column of counts, these mean 0
RECALCULATE = "Open the workbook in Excel or LibreOffice, recalculate, and save it as .xlsx or CSV."
_SHEET_ERROR = r"#(n/a|div/0!|name\?|null!|num!|ref!|value!|error)"
_MISSING = re.compile(rf"|na|n/a|n\.a\.|nan|null|<na>|\.|\?|missing|{_SHEET_ERROR}")
_WHOLE = re.compile(r"(\d+)(?:\.0*|,0{0,2})")


class Labelled(float):
    """A code of Stata, SPSS or SAS with its value label."""

    label: str

    def __new__(cls, value: float, label: str = "") -> "Labelled":
        code = super().__new__(cls, value)
        code.label = label
        return code


class Percent(float):
    """A percent cell of a workbook, as it shows: 1.5 for 1.5%."""

    def __str__(self) -> str:
        return f"{float(self):.12g}%"


class Shown(float):
    """A number with the unit, or the sign of censoring, that its number format shows."""

    unit: str
    sign: str

    def __new__(cls, value: float, unit: str = "", sign: str = "") -> "Shown":
        number = super().__new__(cls, value)
        number.unit, number.sign = unit, sign
        return number


class DeclaredMissing(str):
    """A code that Stata, SPSS or SAS declares as missing. Unlike an empty cell, it is never 0."""


class Unstored:
    """A formula that was saved without its result."""

    def __str__(self) -> str:
        return "a formula without a stored value"


def is_number(cell: Any) -> bool:
    """Whether a cell holds a number itself, and not as text."""
    if type(cell) is str:
        return False
    return isinstance(cell, float | int | Real) and not isinstance(cell, bool | np.timedelta64)


def spelling(cell: Any) -> str:
    """A cell as text with single spaces, and a whole number without its '.0'."""
    if isinstance(cell, str):
        return plain(cell)
    if is_number(cell) and cell == cell:
        if abs(cell) < 1e-70:  # pandas reads a zero of SAS as 5e-79
            return "0"
        return str(float(cell) if isinstance(cell, float) else cell).removesuffix(".0")
    if pd.isna(cell) is True:
        return ""
    return plain(str(cell))


def code(cell: Any) -> str:
    """A cell as a word to compare, with 1.0 and 1,0 the same as 1."""
    word = spelling(cell).casefold()
    whole = _WHOLE.fullmatch(word)
    return whole[1] if whole else word


def label_of(cell: Any) -> str:
    """A cell's value label, or else its spelling."""
    return spelling(cell.label if isinstance(cell, Labelled) else cell)


def is_missing(cell: Any) -> bool:
    """Whether a cell is empty, or has a mark such as NA."""
    return isinstance(cell, DeclaredMissing) or bool(_MISSING.fullmatch(label_of(cell).casefold()))


def quote(items: Iterable[object], limit: int = 20) -> str:
    """Some headings or values in quotes."""
    return list_some([repr(str(item)[:40]) for item in items], limit)


def list_rows(numbers: Iterable[object]) -> str:
    """'row 5', or '2 rows: 5, 10'."""
    rows = list(dict.fromkeys(numbers))
    return f"row {rows[0]}" if len(rows) == 1 else f"{len(rows)} rows: {list_some(rows)}"
