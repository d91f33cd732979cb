"""Covariates, blocks and clusters from their columns."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from mcpmod.arrays import Floats
from mcpmod.reader.cells import Labelled, each, quote, require, require_filled, spelling
from mcpmod.reader.table import Table
from mcpmod.reader.units import TIME_UNITS, dose_unit_in, has_dose_unit, time_unit_in
from mcpmod.reader.values.amounts import in_one_unit
from mcpmod.reader.values.numbers import like, peek, read_numbers, split_unit
from mcpmod.reader.values.times import is_date, is_duration, split_time


def _label(cell: Any) -> str:
    return spelling(cell.label if isinstance(cell, Labelled) else cell)


def read_groups(table: Table, column: pd.Series) -> pd.Categorical:
    """Labels as text, with sorted categories."""
    require_filled(column)
    labels = each(column, _label)
    levels = sorted(set(labels))
    spellings = Counter(level.casefold() for level in levels)
    if twins := [level for level in levels if spellings[level.casefold()] > 1]:
        table.notes.append(
            f"In '{column.name}', {quote(twins)} differ only in case, and were kept apart. "
            "If they mean the same, spell them alike."
        )
    return pd.Categorical(labels, levels)


def _split(cell: Any) -> tuple[Any, str]:
    if is_duration(cell):
        return split_time(cell)
    number, unit = split_unit(cell)
    return (number, unit) if has_dose_unit(unit) or unit in TIME_UNITS else (cell, "")


def read_covariate(
    table: Table, column: pd.Series, levels: list[object] | None
) -> Floats | pd.Categorical:
    """Numbers, or else categories: in the order of `levels`, of the file's codes, or sorted."""
    require_filled(column)
    if levels is None and all(isinstance(cell, Labelled) for cell in column):
        levels = sorted(set(column))
    if levels is not None:
        groups = read_groups(table, column)
        order = dict.fromkeys(map(_label, levels))
        return groups.reorder_categories([name for name in order if name in groups.categories])
    dates = np.array(each(column, is_date), dtype=bool)
    mend = "Turn them into numbers, or name the column with --block-column."
    require(~dates, column, "holds calendar dates", mend)
    parts = each(column, _split)
    bare = like(column, [number for number, _ in parts])
    numeric = ~np.isnan(peek(bare))
    if numeric.mean() < 0.5:
        return read_groups(table, column)
    mend = "Correct those rows. If the values are categories, write them all as words."
    require(numeric, column, "is not a number", mend)
    (numbers,) = read_numbers(table, [bare])
    require(np.isfinite(numbers), column, "is infinite", "Correct or remove those rows.")
    stated = time_unit_in(str(column.name)) or dose_unit_in(str(column.name))
    numbers, unit = in_one_unit(table, column, numbers, [unit for _, unit in parts], stated)
    if unit and not stated:
        table.notes.append(f"The covariate '{column.name}' was read in {unit}.")
    return numbers
