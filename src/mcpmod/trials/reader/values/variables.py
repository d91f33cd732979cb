"""Covariates, blocks and clusters."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from mcpmod.arrays import Floats
from mcpmod.trials.reader.cells import Labelled, Shown, label_of, quote
from mcpmod.trials.reader.column import Column, as_cells
from mcpmod.trials.reader.guesses.columns import is_numeric_covariate
from mcpmod.trials.reader.parsing.numbers import split_unit
from mcpmod.trials.reader.parsing.times import is_duration, split_time
from mcpmod.trials.reader.table import SourceTable
from mcpmod.trials.reader.units import TIME_UNITS, dose_unit_in, has_dose_unit, time_unit_in
from mcpmod.trials.reader.values.numbers import in_one_unit, read_numbers


def read_groups(table: SourceTable, column: Column) -> pd.Categorical:
    """Labels as text, with sorted categories."""
    column.require_filled()
    levels = sorted(set(column.labels))
    spellings = Counter(level.casefold() for level in levels)
    if twins := [level for level in levels if spellings[level.casefold()] > 1]:
        table.note(
            "levels_alike",
            f"In '{column.heading}', {quote(twins)} differ only in capitalisation and were kept as "
            "separate levels. If they are the same level, spell them identically.",
        )
    return pd.Categorical(column.labels.tolist(), levels)


def _split_covariate(cell: Any) -> tuple[Any, str]:
    if is_duration(cell):
        return split_time(cell)
    number, unit = (float(cell), cell.unit) if isinstance(cell, Shown) else split_unit(cell)
    return (number, unit) if has_dose_unit(unit) or unit in TIME_UNITS else (cell, "")


def ordered_levels(column: Column) -> list[str] | None:
    """The categories of a categorical, or value labels in the order of their codes."""
    if column.categorical is not None:
        return list(dict.fromkeys(map(label_of, column.categorical.categories)))
    if column.holds(Labelled).all():
        return list(dict.fromkeys(map(label_of, sorted(set(column.cells)))))
    return None


def read_covariate(table: SourceTable, column: Column) -> Floats | pd.Categorical:
    """Numbers, or else categories: in the order that the table gives them, or else sorted."""
    column.require_filled()
    if (levels := ordered_levels(column)) is not None:
        groups = read_groups(table, column)
        return groups.reorder_categories([name for name in levels if name in groups.categories])
    fix = "Convert them to numbers, or name the column with --block-column."
    column.require(~column.dated, "contains calendar dates", fix)
    parts = column.map(_split_covariate)
    bare = column.with_cells(number for number, _ in parts)
    is_number = ~np.isnan(bare.numbers)
    if not is_numeric_covariate(is_number):
        return read_groups(table, column)
    fix = "Correct those rows. If the values are categories, write them all as words."
    column.require(is_number, "is not a number", fix)
    (numbers,) = read_numbers(table, [bare])
    column.require(np.isfinite(numbers), "is infinite", "Correct those rows.")
    stated = time_unit_in(column.heading) or dose_unit_in(column.heading)
    numbers, unit = in_one_unit(table, column, numbers, as_cells(unit for _, unit in parts), stated)
    if unit and not stated:
        table.note("covariate_unit", f"The covariate '{column.heading}' was read in {unit}.")
    return numbers
