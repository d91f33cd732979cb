"""From columns to the variables of the analysis: dose, times, covariates, blocks and clusters."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from mcpmod.arrays import Floats, Ints
from mcpmod.trials.reader.cells import (
    Labelled,
    Shown,
    each,
    flag,
    label_of,
    missing,
    quote,
    require,
    require_filled,
    require_stored,
)
from mcpmod.trials.reader.table import SourceTable
from mcpmod.trials.reader.table.options import positive
from mcpmod.trials.reader.units import TIME_UNITS, dose_unit_in, has_dose_unit, time_unit_in
from mcpmod.trials.reader.values.dates import is_date, since_start
from mcpmod.trials.reader.values.doses import dose_cells, read_doses, split_dose
from mcpmod.trials.reader.values.numbers import (
    in_one_unit,
    like,
    parse,
    peek,
    read_numbers,
    split_unit,
    with_unit_column,
)
from mcpmod.trials.reader.values.times import (
    has_no_time,
    in_time_unit,
    is_duration,
    sign_of,
    split_time,
)

_TIMES = "time", "censor_time", "last_seen"


def read_measures(table: SourceTable, *, open_ended: bool = False) -> dict[str, Floats]:
    """By role, for the dose and for each column of times that has its role by now.

    With `open_ended`, a time may have a sign of censoring, or be absent, which makes it infinite.
    """
    if table.options.use_censor_time:
        table.take("censor_time")
    elif "censor_time" in table.roles:
        table.used.remove(table.roles.pop("censor_time"))
    columns = {role: table.column(table.roles[role]) for role in _TIMES if role in table.roles}
    time = columns["time"]
    if (end := table.options.study_end) is not None:
        columns["study_end"] = like(time, [_option_as_time(end)] * len(time)).rename("--study-end")
    if not open_ended:
        fix = "In a table of counts, give censored subjects in a column 'censored'."
        require(~flag(time, sign_of), time, "marks censored times with a sign", fix)
    require_stored(time)
    columns = since_start(table, columns)
    if open_ended:
        columns["time"] = columns["time"].mask(flag(time, has_no_time), np.inf)
    if "last_seen" in columns:  # a censored subject needs none, and `subjects` checks the others
        columns["last_seen"] = columns["last_seen"].mask(missing(columns["last_seen"]), np.inf)
    doses = dose_cells(table)
    bare = [like(doses, [dose.number for dose in each(doses, split_dose)])]
    units = {}
    for role, column in columns.items():
        require_filled(column)
        fix = "Give all times as durations, or all as dates with --start."
        require(~flag(column, is_date), column, "contains calendar dates", fix)
        parts = each(column, split_time)
        bare.append(like(column, [number for number, _ in parts]))
        units[role] = [unit for _, unit in parts]
    dose, *times = read_numbers(table, bare)
    measures = {"dose": read_doses(table, doses, dose)}
    units["time"] = with_unit_column(table, "time", units["time"])
    for role, numbers in zip(columns, times, strict=True):
        measures[role] = in_time_unit(table, role, columns[role], numbers, units[role])
    return measures


def _option_as_time(given: Any) -> Any:
    """A number in an option has a decimal point, whatever the table has."""
    number, unit = split_time(given)
    if is_date(given) or ":" in str(number):
        return given
    return Shown(positive(parse(number, "."), given, "--study-end"), unit)


def read_groups(table: SourceTable, column: pd.Series) -> pd.Categorical:
    """Labels as text, with sorted categories."""
    require_filled(column)
    labels = each(column, label_of)
    levels = sorted(set(labels))
    spellings = Counter(level.casefold() for level in levels)
    if twins := [level for level in levels if spellings[level.casefold()] > 1]:
        table.note(
            "levels_alike",
            f"In '{column.name}', {quote(twins)} differ only in capitalisation and were kept as "
            "separate levels. If they are the same level, spell them identically.",
        )
    return pd.Categorical(labels, levels)


def _split_covariate(cell: Any) -> tuple[Any, str]:
    if is_duration(cell):
        return split_time(cell)
    number, unit = (float(cell), cell.unit) if isinstance(cell, Shown) else split_unit(cell)
    return (number, unit) if has_dose_unit(unit) or unit in TIME_UNITS else (cell, "")


def read_covariate(table: SourceTable, position: int, rows: Ints) -> Floats | pd.Categorical:
    """Numbers, or else categories: in the order of a categorical or of codes, or else sorted."""
    column, dtype = table.column(position).iloc[rows], table.frame.dtypes.iloc[position]
    require_filled(column)
    is_categorical = isinstance(dtype, pd.CategoricalDtype)
    if is_categorical or all(isinstance(cell, Labelled) for cell in column):
        levels = dtype.categories if is_categorical else sorted(set(column))
        groups = read_groups(table, column)
        order = dict.fromkeys(map(label_of, levels))
        return groups.reorder_categories([name for name in order if name in groups.categories])
    fix = "Convert them to numbers, or name the column with --block-column."
    require(~flag(column, is_date), column, "contains calendar dates", fix)
    parts = each(column, _split_covariate)
    bare = like(column, [number for number, _ in parts])
    numeric = ~np.isnan(peek(bare))
    if numeric.mean() < 0.5:
        return read_groups(table, column)
    fix = "Correct those rows. If the values are categories, write them all as words."
    require(numeric, column, "is not a number", fix)
    (numbers,) = read_numbers(table, [bare])
    require(np.isfinite(numbers), column, "is infinite", "Correct those rows.")
    stated = time_unit_in(str(column.name)) or dose_unit_in(str(column.name))
    numbers, unit = in_one_unit(table, column, numbers, [unit for _, unit in parts], stated)
    if unit and not stated:
        table.note("covariate_unit", f"The covariate '{column.name}' was read in {unit}.")
    return numbers
