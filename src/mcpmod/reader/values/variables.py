"""From columns to the variables of the analysis: dose, times, covariates, blocks and clusters."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from mcpmod.arrays import Floats, Ints
from mcpmod.errors import InputError
from mcpmod.reader.cells import (
    Labelled,
    each,
    flag,
    label_of,
    missing,
    quote,
    require,
    require_filled,
    spelling,
)
from mcpmod.reader.table import Table
from mcpmod.reader.units import TIME_UNITS, dose_unit_in, factor, has_dose_unit, time_unit_in
from mcpmod.reader.values.doses import (
    check_names,
    is_dose,
    labels_if_doses,
    merge_rounded_doses,
    split_dose,
)
from mcpmod.reader.values.numbers import in_one_unit, like, peek, read_numbers, scaled, split_unit
from mcpmod.reader.values.times import (
    is_date,
    is_duration,
    refuse_date_numbers,
    refuse_dates,
    split_time,
)

_TIMES = "time", "censor_time", "last_seen"


def read_measures(table: Table) -> dict[str, Floats]:
    """By role, for the dose and for each column of times that has its role by now."""
    if table.options.use_censor_time:
        table.take("censor_time")
    elif "censor_time" in table.roles:
        table.used.remove(table.roles.pop("censor_time"))
    columns = {role: table.column(table.roles[role]) for role in _TIMES if role in table.roles}
    if "last_seen" in columns:  # a censored subject needs none, and `subjects` checks the others
        columns["last_seen"] = columns["last_seen"].mask(missing(columns["last_seen"]), np.inf)
    dose_cells = _dose_cells(table)
    doses = each(dose_cells, split_dose)
    bare = [like(dose_cells, [dose.number for dose in doses])]
    units = {}
    for role, column in columns.items():
        require_filled(column)
        refuse_dates(column)
        parts = each(column, split_time)
        bare.append(like(column, [number for number, _ in parts]))
        units[role] = [unit for _, unit in parts]
    dose, *times = read_numbers(table, bare)
    check_names(table, dose_cells, doses, dose)
    stated = dose_unit_in(str(dose_cells.name)) or dose_unit_in(table.label(dose_cells))
    dose_units = _with_unit_column(table, "dose", [dose.unit for dose in doses])
    dose, table.units["dose"] = in_one_unit(table, dose_cells, dose, dose_units, stated)
    measures = {"dose": merge_rounded_doses(table, dose_cells, dose)}
    units["time"] = _with_unit_column(table, "time", units["time"])
    for role, numbers in zip(columns, times, strict=True):
        measures[role] = _in_time_unit(table, role, columns[role], numbers, units[role])
    return measures


def _dose_cells(table: Table) -> pd.Series:
    if "dose" not in table.roles:
        return pd.Series(0.0, table.index, object, "dose")
    column = table.column(table.roles["dose"])
    require_filled(column)
    cells = labels_if_doses(column)
    if cells is not column:
        table.notes.append(f"The doses were read from the value labels of '{column.name}'.")
    fix = (
        "Write doses like 2.5 or 2.5 mg/kg, and the control as 0 or control. To exclude a group, "
        f'add --where "{column.name}!=VALUE".'
    )
    infinite = flag(cells, lambda cell: spelling(cell) in ("inf", "-inf"))
    require(infinite | flag(cells, is_dose), cells, "is not a number", fix)
    return cells


def _with_unit_column(table: Table, role: str, units: list[str]) -> list[str]:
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


def _in_time_unit(
    table: Table, role: str, column: pd.Series, numbers: Floats, units: list[str]
) -> Floats:
    """The column `time` comes first and sets the unit."""
    stated = time_unit_in(str(column.name)) or time_unit_in(table.label(column))
    numbers, unit = in_one_unit(table, column, numbers, units, stated)
    refuse_date_numbers(column, numbers, unit, is_limit=role == "censor_time")
    if any(map(is_duration, column)):
        table.notes.append(f"The durations in '{column.name}' were read in {unit or 'days'}.")
    if role == "time":
        table.units["time"] = unit or _unit_of_endpoint(table)
        return numbers
    time, target = table.column(table.roles["time"]), table.units["time"]
    if unit and target:
        by = factor(unit, target)
    elif np.isfinite(numbers).any() and any(map(is_duration, [*column, *time])):
        by = None
    else:
        by = 1.0
    if by is None:
        raise InputError(
            f"The columns '{time.name}' ({target or 'no unit'}) and '{column.name}' "
            f"({unit or 'no unit'}) cannot be converted to a common unit. Give both in the same "
            "unit."
        )
    if by != 1:
        table.notes.append(f"Column '{column.name}' was converted from {unit} to {target}.")
    return scaled(numbers, by)


def _unit_of_endpoint(table: Table) -> str:
    """CDISC gives the unit of AVAL in PARAM, as in 'Time to Death (days)'."""
    headings = [heading.upper() for heading in table.headings]
    if "PARAM" not in headings or headings[table.roles["time"]] != "AVAL":
        return ""
    names = set(each(table.column(headings.index("PARAM")), spelling))
    units = {time_unit_in(name[name.find("(") :]) for name in names}
    return units.pop() if len(units) == 1 else ""


def read_groups(table: Table, column: pd.Series) -> pd.Categorical:
    """Labels as text, with sorted categories."""
    require_filled(column)
    labels = each(column, label_of)
    levels = sorted(set(labels))
    spellings = Counter(level.casefold() for level in levels)
    if twins := [level for level in levels if spellings[level.casefold()] > 1]:
        table.notes.append(
            f"In '{column.name}', {quote(twins)} differ only in capitalisation and were kept as "
            "separate levels. If they are the same level, spell them identically."
        )
    return pd.Categorical(labels, levels)


def _split_covariate(cell: Any) -> tuple[Any, str]:
    if is_duration(cell):
        return split_time(cell)
    number, unit = split_unit(cell)
    return (number, unit) if has_dose_unit(unit) or unit in TIME_UNITS else (cell, "")


def read_covariate(table: Table, position: int, rows: Ints) -> Floats | pd.Categorical:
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
        table.notes.append(f"The covariate '{column.name}' was read in {unit}.")
    return numbers
