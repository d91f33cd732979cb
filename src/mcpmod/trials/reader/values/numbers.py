"""Columns of numbers: their decimal mark, counts, and conversion to one unit."""

from collections.abc import Sequence

import numpy as np

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.trials.reader.cells import Percent, Shown, is_number, quote
from mcpmod.trials.reader.column import Cells, Column, as_cells
from mcpmod.trials.reader.grouping import distinct
from mcpmod.trials.reader.limits import MAX_ROWS
from mcpmod.trials.reader.parsing.numbers import is_whole
from mcpmod.trials.reader.refusal import Refusal
from mcpmod.trials.reader.table import SourceTable
from mcpmod.trials.reader.units import TIME_UNITS, capital_m, factor, has_dose_unit


def read_numbers(table: SourceTable, columns: Sequence[Column]) -> list[Floats]:
    """The columns as numbers, all with one decimal mark."""
    marks = table.decimal or ".,"
    failures = {mark: sum(np.isnan(each.parsed[mark]).sum() for each in columns) for mark in marks}
    mark = min(failures, key=failures.__getitem__)
    for column in columns:
        if (is_bad := np.isnan(column.parsed[mark])).any():
            column.require_filled()
            column.require(~is_bad, "is not a number", f"Write numbers like 12{mark}5.")
    if len(marks) == 1 or any(failures.values()):
        table.decimal = mark
    else:
        mark = _usual_mark(table, columns)
    return [column.parsed[mark].copy() for column in columns]


def _usual_mark(table: SourceTable, columns: Sequence[Column]) -> str:
    """1,234 and 1.234 can each be read two ways. Only the usual mark of the format is trusted."""
    mark, other = (",", ".") if table.raw.delimiter == ";" else (".", ",")
    for column in columns:
        agree = column.parsed["."] == column.parsed[","]
        clear = agree | column.flag(lambda cell: other not in str(cell))
        problem = "could have a decimal mark or a thousands separator"
        column.require(clear, problem, "Give the decimal mark with --decimal.")
    return mark


def read_counts(table: SourceTable, column: Column) -> Ints:
    """A column of numbers of subjects."""
    (numbers,) = read_numbers(table, [column])
    numbers = np.round(numbers, 9)
    fix = "Give numbers of subjects, not proportions or percentages."
    column.require(is_whole(numbers), "is not a whole number of 0 or more", fix)
    if numbers.max() > MAX_ROWS:
        raise Refusal(
            f"Column '{column.heading}' counts {numbers.max():,.0f} subjects in one row, but the "
            f"limit is {MAX_ROWS:,} in total.",
            "Check the counts.",
        )
    return numbers.astype(np.int64)


def scaled(numbers: Floats, by: float) -> Floats:
    """A product without its rounding error, so that 300 µg is exactly 0.3 mg."""
    if by == 1:
        return numbers
    return np.array([float(f"{number:.13g}") for number in numbers * by])


def in_one_unit(
    table: SourceTable, column: Column, numbers: Floats, units: Cells, stated: str
) -> tuple[Floats, str]:
    """The numbers in the unit `stated` for the column, or else in that of most distinct cells."""
    matters = np.isfinite(numbers) & (numbers != 0)
    _refuse_mixed_percentages(column, matters)
    present = sorted(set(units[matters]) - {""})
    if not present:
        return numbers, stated
    by_format = len(present) == 1 and column.holds(Shown)[units != ""].all()
    if by_format and (not stated or factor(present[0], stated) is None):
        return numbers, stated or present[0]  # it may have been applied to only some cells
    if not stated:
        _refuse_mixed_with_bare(column, matters, units == "")
    rows_in = {unit: matters & (units == unit) for unit in present}
    spelled = _spelled_out(table, column, [*present, stated])
    usual = [unit for unit in present if spelled[unit] == unit]  # kg, and not Mg
    target = stated or max(usual, key=lambda unit: distinct(numbers[rows_in[unit]]))
    return _converted(table, column, numbers, rows_in, target, spelled), target


def _spelled_out(table: SourceTable, column: Column, units: list[str]) -> dict[str, str]:
    """Each unit with 'mega' for its M, where that is what the M means."""
    spelled = {}
    for unit in units:
        prefix = capital_m(unit, units)
        if prefix == "unclear":
            problem = f"In column '{column.name}', the M of '{unit}' could be mega or milli."
            raise Refusal(problem, "Write the whole column in one unit.")
        if prefix is not None and not unit.isupper():
            table.assume(f"In '{column.name}', the M of '{unit}' was read as {prefix}.")
        spelled[unit] = f"mega{unit[1:]}" if prefix == "mega" else unit
    return spelled


def _refuse_mixed_percentages(column: Column, matters: Flags) -> None:
    if (is_percent := column.holds(Percent)).any():
        is_plain = column.flag(is_number) & ~is_percent
        fix = "These could be proportions or percentages. Give the whole column one format."
        column.require(~(is_plain & matters), "has plain numbers among percentages", fix)


def _refuse_mixed_with_bare(column: Column, matters: Flags, is_bare: Flags) -> None:
    """The error names the cells of the rarer kind."""
    if (matters & is_bare).any():
        rarer = min(matters & is_bare, matters & ~is_bare, key=np.count_nonzero)
        fix = "Give every value a unit, or put the default unit in the heading."
        column.require(~rarer, "mixes numbers with and without a unit", fix)


def _converted(
    table: SourceTable,
    column: Column,
    numbers: Floats,
    rows_in: dict[str, Flags],
    target: str,
    spelled: dict[str, str],
) -> Floats:
    result, converted = numbers.copy(), []
    for unit, rows in rows_in.items():
        by = factor(spelled[unit], spelled[target])
        if by is None and target.startswith(f"{unit} "):  # as % is in "% in diet"
            by = 1.0
        if by is None:
            problem = f"has a unit that cannot be converted to '{target}'"
            column.require(~rows, problem, "Write the whole column in one unit.")
        elif by != 1:
            result[rows] = scaled(numbers[rows], by)
            converted.append(unit)
    if converted:
        sentence = f"In '{column.heading}', {quote(converted)} was converted to {target}."
        table.note("unit_converted", sentence)
    return result


def with_unit_column(table: SourceTable, role: str, units: Cells) -> Cells:
    """Fill in the units that the cells lack from a column of units, such as AVALU."""
    by_role = table.candidates(f"{role}_unit")
    for column in by_role or table.candidates("unit"):
        if (given := _units_in(column, role)) is not None:
            table.assign(f"{role}_unit", column)
            return np.where(units != "", units, given)
        if by_role and len(column.levels - {""}) > 1:
            problem = f"Column '{column.heading}' has several units that cannot be converted."
            raise Refusal(problem, f"Write every {role} in one unit.")
    return units


def _units_in(column: Column, role: str) -> Cells | None:
    """None unless the column has units of that kind."""
    spelled = column.levels - {""}
    if role == "dose":
        return column.spellings if any(map(has_dose_unit, spelled)) else None
    if spelled and spelled <= TIME_UNITS.keys():
        return as_cells(TIME_UNITS.get(unit, "") for unit in column.codes)
    return None
