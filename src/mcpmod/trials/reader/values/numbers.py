"""Numbers with either decimal mark, counts, and conversion of a column to one unit."""

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from mcpmod.arrays import Floats, Ints
from mcpmod.errors import InputError
from mcpmod.trials.reader.cells import (
    Percent,
    Shown,
    each,
    is_number,
    quote,
    require,
    require_filled,
    spelling,
)
from mcpmod.trials.reader.limits import MAX_ROWS
from mcpmod.trials.reader.table import SourceTable
from mcpmod.trials.reader.units import TIME_UNITS, factor, has_dose_unit

_PLAIN = r"[+-]?(?:\d+{0}?\d*|{0}\d+)(?:e[+-]?\d+)?|inf"
_GROUPED = r"[+-]?[1-9]\d{{0,2}}(?:[{1} '’]\d{{3}})+(?:{0}\d*)?"
_NUMBER = {
    mark: re.compile(f"{_PLAIN}|{_GROUPED}".format(re.escape(mark), other), re.ASCII)
    for mark, other in (".,", ",.")
}
_SPACING = re.compile("[ '’]")
DIGITS = r"[+-]?[.,]?\d(?:[\d.,'’]| (?=\d{3}\b))*(?:[eE][+-]?\d+)?"  # a number in either style
_WITH_UNIT = re.compile(rf"({DIGITS}) ?((?:[^\W\d_]|[%°]).*)")
_RAISED = re.compile("(?<=10)[⁺⁻]?[⁰¹²³⁴-⁹]+")
_FACTOR = r"(?<![\d.,])(?:(\d+(?:[.,]\d+)?) ?[xX×*·⋅∙✕] ?)?"
_POWER = re.compile(_FACTOR + r"10 ?(?:\^|\*\*) ?[({]?([+-]?\d+)[)}]?(?![.,]?\d)")


def with_exponents(text: str) -> str:
    """'5 × 10⁶', '5x10^6' and '10^6' in the form 5e6."""
    text = _RAISED.sub(lambda found: "^" + unicodedata.normalize("NFKC", found[0]), text)
    return _POWER.sub(lambda found: f"{found[1] or 1}e{found[2]}", text.replace("−", "-"))


def parse(cell: Any, mark: str) -> float:
    """The number in a cell, or NaN."""
    if is_number(cell) or isinstance(cell, Decimal):
        return float(cell)
    text = spelling(cell).lower()
    if len(text) > 50 or not _NUMBER[mark].fullmatch(text):
        return np.nan
    thousands = "," if mark == "." else "."
    return float(_SPACING.sub("", text).replace(thousands, "").replace(",", "."))


def _parse_all(column: pd.Series, mark: str) -> Floats:
    return np.array(each(column, partial(parse, mark=mark)), dtype=float)


def peek(column: pd.Series) -> Floats:
    """A column as numbers with any mark, or NaN. It serves to judge a column, not to read it."""
    point = _parse_all(column, ".")
    return np.where(np.isnan(point), _parse_all(column, ","), point)


def is_whole(numbers: Floats) -> Any:
    """Which numbers could be counts."""
    return np.isfinite(numbers) & (numbers >= 0) & (numbers == np.round(numbers))


def split_unit(cell: Any) -> tuple[Any, str]:
    """'2.5 mg' as ('2.5', 'mg'). Any other cell stays as it is, with no unit."""
    if isinstance(cell, str) and len(cell) <= 80:
        found = _WITH_UNIT.fullmatch(spelling(cell))
        if found and all(np.isnan(parse(cell, mark)) for mark in ".,"):  # as 1e5 is not
            return found[1], found[2]
    return cell, ""


def like(column: pd.Series, cells: Sequence[Any]) -> pd.Series:
    """Other cells under the heading and the rows of a column."""
    return pd.Series(cells, column.index, object, column.name)


def read_numbers(table: SourceTable, columns: Sequence[pd.Series]) -> list[Floats]:
    """The columns as numbers, all with one decimal mark."""
    marks = table.decimal or ".,"
    readings = {mark: [_parse_all(column, mark) for column in columns] for mark in marks}
    failures = {mark: sum(np.isnan(values).sum() for values in readings[mark]) for mark in marks}
    mark = min(failures, key=failures.__getitem__)
    for column, numbers in zip(columns, readings[mark], strict=True):
        if np.isnan(numbers).any():
            require_filled(column)
        require(~np.isnan(numbers), column, "is not a number", f"Write numbers like 12{mark}5.")
    if len(marks) == 1 or any(failures.values()):
        table.decimal = mark
        return readings[mark]
    # 1,234 and 1.234 can each be read two ways. Only the usual mark of the format is trusted.
    mark, ambiguous = (",", ".") if table.attrs.get("delimiter") == ";" else (".", ",")
    fix = "Give the decimal mark with --decimal."
    for column, point, comma in zip(columns, *readings.values(), strict=True):
        if (point != comma).any():
            clear = (point == comma) | np.array([ambiguous not in str(cell) for cell in column])
            require(clear, column, "could have a decimal mark or a thousands separator", fix)
    return readings[mark]


def read_counts(table: SourceTable, column: pd.Series) -> Ints:
    """A column of numbers of subjects."""
    (numbers,) = read_numbers(table, [column])
    numbers = np.round(numbers, 9)
    fix = "Give numbers of subjects, not proportions or percentages."
    require(is_whole(numbers), column, "is not a whole number of 0 or more", fix)
    if numbers.max() > MAX_ROWS:
        raise InputError(
            f"Column '{column.name}' counts {numbers.max():,.0f} subjects in one row, but the "
            f"limit is {MAX_ROWS:,} in total. Check the counts."
        )
    return numbers.astype(np.int64)


def scaled(numbers: Floats, by: float) -> Floats:
    """A product without its rounding error, so that 300 µg is exactly 0.3 mg."""
    if by == 1:
        return numbers
    return np.array([float(f"{number:.13g}") for number in numbers * by])


def in_one_unit(
    table: SourceTable, column: pd.Series, numbers: Floats, units: list[str], stated: str
) -> tuple[Floats, str]:
    """The numbers in the unit `stated` for the column, or else in that of most distinct cells."""
    cell_units = np.array(units, dtype=object)
    matters = np.isfinite(numbers) & (numbers != 0)
    if any(isinstance(cell, Percent) for cell in column):
        plain = np.array([is_number(cell) and not isinstance(cell, Percent) for cell in column])
        fix = "These could be proportions or percentages. Give the whole column one format."
        require(~(plain & matters), column, "has plain numbers among percentages", fix)
    present = sorted(set(cell_units[matters]) - {""})
    if not present:
        return numbers, stated
    by_format = len(present) == 1 and all(type(cell) is Shown for cell in column[cell_units != ""])
    if by_format and (not stated or factor(present[0], stated) is None):
        return numbers, stated or present[0]  # it may have been applied to only some cells
    if not stated:
        fix = "Give every value a unit, or put the default unit in the heading."
        bare = matters & (cell_units == "")
        odd = bare if bare.sum() <= matters.sum() / 2 else matters & ~bare
        require(~odd | ~bare.any(), column, "mixes numbers with and without a unit", fix)
    rows_in = {unit: matters & (cell_units == unit) for unit in present}
    target = stated or max(present, key=lambda unit: len(set(numbers[rows_in[unit]])))
    result = numbers.copy()
    converted = []
    for unit, rows in rows_in.items():
        by = factor(unit, target)
        if by is None and target.startswith(f"{unit} "):  # as % is in "% in diet"
            by = 1.0
        if by is None:
            problem = f"has a unit that cannot be converted to '{target}'"
            require(~rows, column, problem, "Write the whole column in one unit.")
        elif by != 1:
            result[rows] = scaled(numbers[rows], by)
            converted.append(unit)
    if converted:
        table.note(
            "unit_converted", f"In '{column.name}', {quote(converted)} was converted to {target}."
        )
    return result, target


def with_unit_column(table: SourceTable, role: str, units: list[str]) -> list[str]:
    """Fill in the units that the cells lack from a column of units, such as AVALU."""
    for position in table.candidates(f"{role}_unit") or table.candidates("unit"):
        given = each(table.column(position), spelling)
        spelled = {unit.casefold() for unit in given} - {""}
        if role == "time" and spelled and spelled <= TIME_UNITS.keys():
            given = [TIME_UNITS.get(unit.casefold(), "") for unit in given]
        elif role == "time" or not any(map(has_dose_unit, spelled)):
            if len(spelled) > 1 and position in table.candidates(f"{role}_unit"):
                raise InputError(
                    f"Column '{table.headings[position]}' has several units that cannot be "
                    f"converted. Write every {role} in one unit."
                )
            continue
        table.assign(f"{role}_unit", position)
        return [unit or other for unit, other in zip(units, given, strict=True)]
    return units
