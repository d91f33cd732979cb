"""Tables with a column per group or per inspection, rewritten with one column of each kind."""

from dataclasses import replace

import numpy as np

from mcpmod.errors import InputError, list_some
from mcpmod.reader.cells import require_stored
from mcpmod.reader.columns import rank
from mcpmod.reader.layouts.counts import largest
from mcpmod.reader.limits import MAX_ROWS
from mcpmod.reader.table import Table
from mcpmod.reader.values.doses import find_dose, is_dose
from mcpmod.reader.values.numbers import parse, peek
from mcpmod.reader.values.times import is_date, is_time, split_time

_DOSE, _TIME, _ROW = "dose in the headings", "time in the headings", "row of the table"
_STATUS, _ALIVE = "status in the columns of the groups", "number alive"


def lengthen(table: Table) -> Table:
    """The table itself, unless it lacks a column of doses or of times and has them as headings."""
    has_dose, has_time = find_dose(table), table.candidates("time")
    groups = [i for i in table.free() if is_dose(table.headings[i])]
    if not has_dose and len(groups) > 1:
        return _by_group(table, groups)
    if has_dose and not has_time:
        if sum(map(is_date, table.headings)) > 1:
            raise InputError("The headings are calendar dates. Give the time since the start.")
        inspections = [i for i in table.free() if is_time(table.headings[i])]
        if len(inspections) > 1:
            return _by_inspection(table, inspections)
    return table


def _filled(table: Table, positions: list[int]) -> np.ndarray:
    for position in positions:
        require_stored(table.column(position))
    return np.column_stack([~table.codes(i).isin(["", "na"]) for i in positions])


def _by_group(table: Table, groups: list[int]) -> Table:
    """As in Prism: the time, then a status under the heading of the subject's group."""
    names = table.names(groups)
    if "event" in table.roles:
        raise InputError(f"The status stands in the columns {names}, so name no event column.")
    times = table.need(
        "time",
        f"The columns {names} look like groups. Put the times in a column of their own, and under "
        "each subject's group 1 for a death or 0 for a censored time.",
    )
    filled = _filled(table, groups)
    others = [i for i in table.free() if i not in groups]
    for position in others:
        values = table.codes(position)
        if "" in set(values) and set(values) - {""} and set(values) <= {"", "0", "1"}:
            raise InputError(
                f"Column '{table.headings[position]}' looks like a group, but its heading is no "
                "dose. Write it like '3 mg/kg' or 'control', or remove the column and its rows."
            )
    if not filled.any(axis=1).all():
        rows = list_some(list(table.index[~filled.any(axis=1)]))
        raise InputError(f"Rows {rows} have no status under {names}. Fill in or remove them.")
    counts = largest(table, groups) > 1 and filled.mean() > 0.5 + 0.5 / len(groups)
    if counts and table.options.event_value is None:
        table.notes.append(f"The columns {names} were read as the number alive in each group.")
        _require_start(table, groups, peek(times))
        return _stack(table, groups, filled, {"dose": _DOSE, "event": _ALIVE})
    if filled.all() and table.options.event_value is None:
        raise InputError(
            f"Every cell under {names} is filled, so 0 may mean a censored subject or no death. "
            "If each cell is a subject, add --event-value 1. Counts of deaths need the columns "
            "dose, time, deaths and censored."
        )
    table.notes.append(f"The columns {names} were read as groups, with a subject in each entry.")
    return _stack(table, groups, filled, {"dose": _DOSE, "event": _STATUS})


def _require_start(table: Table, groups: list[int], times: np.ndarray) -> None:
    at_start = [peek(table.column(i))[times == 0] for i in groups]
    if not np.isnan(times).any() and not all((alive > 0).any() for alive in at_start):
        raise InputError(
            f"The columns {table.names(groups)} hold counts, but no number "
            "alive at time 0. Add that row. Counts of deaths need the columns dose, time, deaths "
            "and censored."
        )


def _by_inspection(table: Table, inspections: list[int]) -> Table:
    """A row for each vessel, with the number alive under each time."""
    names = table.names(inspections)
    filled = _filled(table, inspections)
    times = [parse(split_time(table.headings[i])[0], ".") for i in inspections]
    first = peek(table.column(inspections[int(np.argmin(np.nan_to_num(times, nan=np.inf)))]))
    has_start = any(rank(table.headings[i], "start") is not None for i in table.free())
    if not (first > 0).all() or not (0 in times or has_start):
        raise InputError(
            f"The columns {names} look like inspections. They must give the number alive, "
            "beginning with a column for time 0 in which every row has subjects."
        )
    table.notes.append(f"The columns {names} were read as the number alive at those times.")
    return _stack(table, inspections, filled, {"time": _TIME, "event": _ALIVE})


def _stack(table: Table, wide: list[int], filled: np.ndarray, roles: dict[str, str]) -> Table:
    """A row for each filled cell. `roles` names the columns for its heading and for its value."""
    rows, which = np.nonzero(filled)
    if len(rows) > MAX_ROWS:
        raise InputError(f"The table has {len(rows):,} entries, but the limit is {MAX_ROWS:,}.")
    cells = np.column_stack([table.column(i).to_numpy() for i in wide])
    headings = np.array([table.headings[i] for i in wide], dtype=object)
    heading_name, value_name = roles.values()
    kept = [i for i in range(len(table.headings)) if i not in wide]
    frame = table.frame.iloc[rows, kept].copy()
    frame.insert(len(kept), heading_name, headings[which])
    frame.insert(len(kept), value_name, cells[rows, which])
    columns = {**table.options.columns, **roles}
    if "time" in roles and "id" not in columns:
        columns["id"] = _ROW
        frame.insert(len(kept), _ROW, rows)
    frame.attrs = {**table.attrs, "notes": table.notes}
    return Table(frame, replace(table.options, columns=columns))
