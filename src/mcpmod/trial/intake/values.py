"""Numbers and statuses from the cells of a trial. What is ambiguous is refused, never guessed."""

import re
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from mcpmod.errors import InputError, list_some
from mcpmod.trial.intake.columns import UNCLEAR, normalise

_PLAIN = r"[+-]?(?:\d+{0}?\d*|{0}\d+)(?:e[+-]?\d+)?|inf"
_GROUPED = r"[+-]?[1-9]\d{{0,2}}(?:[{1} '’]\d{{3}})+(?:{0}\d*)?"
_NUMBER = {
    mark: re.compile(f"{_PLAIN}|{_GROUPED}".format(re.escape(mark), other), re.ASCII)
    for mark, other in (".,", ",.")
}
_WORDS = dict.fromkeys(["dead", "died", "death", "event", "failed"], True) | dict.fromkeys(
    ["alive", "censored", "survived"], False
)
_ANSWERS = dict.fromkeys(["1", "true", "t", "yes", "y"], True) | dict.fromkeys(
    ["0", "false", "f", "no", "n"], False
)


def require(holds: Any, column: pd.Series, problem: str, mend: str = "") -> None:
    """Raise an error with the column, the rows and the values where `holds` is false."""
    bad = column[~np.asarray(holds, dtype=bool)]
    if len(bad):
        found = list_some([repr(str(value)[:30]) for value in dict.fromkeys(map(str, bad))], 5)
        where = (
            f"row {bad.index[0]}"
            if len(bad) == 1
            else f"{len(bad)} rows: {list_some(list(bad.index))}"
        )
        raise InputError(
            f"Column '{column.name}' {problem} in {where} (found {found}). {mend}".strip()
        )


def require_filled(column: pd.Series) -> None:
    """Refuse empty cells."""
    filled = [_text(cell) != "" for cell in column]
    require(filled, column, "is missing", "Fill in or remove those rows.")


def _text(cell: Any) -> str:
    return "" if pd.isna(cell) else " ".join(str(cell).replace("−", "-").lower().split())


def _is_number(cell: Any) -> bool:
    return isinstance(cell, Real) and not isinstance(cell, bool)


def _parse(cell: Any, mark: str) -> float:
    if _is_number(cell):
        return float(cell)
    if len(text := _text(cell)) > 50 or not _NUMBER[mark].fullmatch(text):
        return np.nan
    return float(
        re.sub(r"[ '’]", "", text).replace("," if mark == "." else ".", "").replace(",", ".")
    )


def read_numbers(
    columns: Sequence[pd.Series], decimal: str | None, delimiter: str
) -> list[pd.Series]:
    """The columns as numbers, all with one decimal mark."""
    readings = {
        mark: [
            column.map(lambda cell, mark=mark: _parse(cell, mark)).astype(float)
            for column in columns
        ]
        for mark in decimal or ".,"
    }
    failures = {
        mark: sum(numbers.isna().sum() for numbers in own) for mark, own in readings.items()
    }
    mark = min(failures, key=failures.__getitem__)
    for column, numbers in zip(columns, readings[mark], strict=True):
        require_filled(column)
        require(numbers.notna(), column, "is not a number", f"Write bare numbers like 12{mark}5.")
    if len(failures) == 2 and not any(failures.values()):
        # 1,234 and 1.234 can each be read two ways. Only the usual mark of the format is trusted.
        mark, doubtful = (",", ".") if delimiter == ";" else (".", ",")
        for column, point, comma in zip(columns, *readings.values(), strict=True):
            sure = (point == comma) | np.array([doubtful not in str(cell) for cell in column])
            require(
                sure,
                column,
                "could hold decimals or thousands",
                "Give the decimal mark with --decimal.",
            )
    return readings[mark]


def _code(cell: Any) -> str:
    """A status as a word, with 1.0 and 1,0 the same as 1."""
    return re.sub(r"^(\d+)[.,]0*$", r"\1", _text(cell))


def read_status(column: pd.Series, event_value: object | None) -> pd.Series:
    """True for an event and False for a censored time."""
    codes = column.map(_code).astype(object)
    require(codes != "", column, "is missing", "Fill in or remove those rows.")
    if event_value is not None:
        event = codes == _code(event_value)
        others = codes[~event].value_counts().index
        if not event.any():
            raise InputError(
                f"Column '{column.name}' never holds '{event_value}', "
                f"only {list_some(list(others))}."
            )
        require(
            event | codes.isin(others[:1]),
            column,
            "has a third value",
            "Use one value for censored times.",
        )
        return event
    mend = "Say which value marks an event with --event-value."
    if normalise(column.name) in UNCLEAR:
        require(
            codes.isin(_WORDS), column, "does not say whether it marks events or survivors", mend
        )
    if set(codes) <= {"1", "2"}:
        require(
            codes != "2", column, "is coded 1/2, and either could mark the event; 2 stands", mend
        )
    known = _WORDS | _ANSWERS
    require(codes.isin(known), column, "is not 1/0, TRUE/FALSE, yes/no or dead/alive", mend)
    return codes.map(known).astype(bool)
