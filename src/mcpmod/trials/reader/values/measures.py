"""The dose and the times of every row, as numbers."""

from typing import Any

import numpy as np

from mcpmod.trials.reader.cells import Shown
from mcpmod.trials.reader.column import Column, as_cells
from mcpmod.trials.reader.options import positive
from mcpmod.trials.reader.parsing.dates import is_date
from mcpmod.trials.reader.parsing.numbers import parse
from mcpmod.trials.reader.parsing.times import has_no_time, split_time
from mcpmod.trials.reader.table import Measures, SourceTable
from mcpmod.trials.reader.values.dates import repeated, since_start
from mcpmod.trials.reader.values.doses import dose_cells, read_doses
from mcpmod.trials.reader.values.numbers import read_numbers, with_unit_column
from mcpmod.trials.reader.values.times import in_time_unit

_TIMES = "time", "censor_time", "last_seen"


def read_measures(table: SourceTable, *, open_ended: bool = False) -> Measures:
    """By role, for the dose and for each column of times that has its role by now.

    With `open_ended`, a time may have a sign of censoring, or be absent, which makes it infinite.
    """
    times = _durations(table, open_ended)
    doses = dose_cells(table)
    for column in times.values():
        column.require_filled()
        fix = "Give all times as durations, or all as dates with --start."
        column.require(~column.dated, "contains calendar dates", fix)
    bare = [doses.bare_doses, *(column.bare_times for column in times.values())]
    dose, *numbers = read_numbers(table, bare)
    measures = {"dose": read_doses(table, doses, dose)}
    for (role, column), values in zip(times.items(), numbers, strict=True):
        units = as_cells(unit for _, unit in column.time_parts)
        if role == "time":
            units = with_unit_column(table, "time", units)
        measures[role] = in_time_unit(table, role, column, values, units)
    return measures


def _durations(table: SourceTable, open_ended: bool) -> dict[str, Column]:
    """The columns of times by role, from their start, with infinity where no time is needed."""
    if table.options.use_censor_time:
        table.take("censor_time")
    elif "censor_time" in table.roles:
        table.used.remove(table.roles.pop("censor_time"))
    columns = {role: table.roles[role] for role in _TIMES if role in table.roles}
    time = columns["time"]
    if (end := table.options.study_end) is not None:
        columns["study_end"] = repeated(table, _option_as_time(end), "--study-end")
    if not open_ended:
        fix = "In a table of counts, give censored subjects in a column 'censored'."
        time.require(~time.signed, "marks censored times with a sign", fix)
    time.require_stored()
    columns = since_start(table, columns)
    if open_ended:
        columns["time"] = columns["time"].filled_with(np.inf, time.flag(has_no_time))
    if seen := columns.get("last_seen"):  # a censored subject needs none
        columns["last_seen"] = seen.filled_with(np.inf, seen.missing)
    return columns


def _option_as_time(given: Any) -> Any:
    """A number in an option has a decimal point, whatever the table has."""
    number, unit = split_time(given)
    if is_date(given) or ":" in str(number):
        return given
    return Shown(positive(parse(number, "."), given, "--study-end"), unit)
