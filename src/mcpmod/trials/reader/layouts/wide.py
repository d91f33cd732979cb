"""Tables with a column per group or per inspection, rewritten with one column of each kind."""

import re
from dataclasses import replace
from itertools import takewhile
from typing import Any

import numpy as np
import pandas as pd

from mcpmod.errors import InputError
from mcpmod.trials.reader.cells import BLANK, DeclaredMissing, code, flag, list_rows, require_stored
from mcpmod.trials.reader.columns import COUNTED, rank
from mcpmod.trials.reader.layouts.outcomes import as_counts, says_percent
from mcpmod.trials.reader.layouts.series import count_columns
from mcpmod.trials.reader.limits import MAX_ROWS
from mcpmod.trials.reader.table import SourceTable
from mcpmod.trials.reader.table.ambiguity import Ambiguity, Changes, Unknown
from mcpmod.trials.reader.table.options import by_label
from mcpmod.trials.reader.units import TIME_UNITS, words
from mcpmod.trials.reader.values.dates import is_date
from mcpmod.trials.reader.values.doses import find_dose, is_dose, peek_doses
from mcpmod.trials.reader.values.numbers import peek
from mcpmod.trials.reader.values.times import is_time, split_time

_DOSE, _TIME, _ROW = "dose in the headings", "time in the headings", "row of the table"
_STATUS, _ALIVE = "status in the columns of the groups", "number alive"
_CELLS = "cells of the table"
_SPREAD = "(in the columns of the inspections)"
_REPLICATE = "replicate in the headings"


def lengthen(table: SourceTable) -> SourceTable:
    """The table itself, unless it lacks a column of doses or of times and has them as headings."""
    labels = {code(label) for label in by_label(table.options.group_dose, "--group-dose")}
    free = {i: table.headings[i] for i in table.free()}
    groups = [i for i, heading in free.items() if is_dose(heading) or code(heading) in labels]
    has_labels = any(table.codes(i).isin(labels).any() for i in list(free)[:200] if labels)
    in_headings = not has_labels or not labels.isdisjoint(map(code, free.values()))
    if not find_dose(table) and len(groups) > 1 and in_headings:
        return _by_group(table, groups)
    if not table.candidates("time") and (find_dose(table) or has_labels):
        families: dict[str, dict[int, str]] = {}
        for position, heading in free.items():
            if found := _split_heading(heading):
                families.setdefault(found[0], {})[position] = found[1]
        if stems := [stem for stem in families if len(families[stem]) > 1]:
            stem = min(stems, key=lambda stem: _preference(table, stem))
            return _by_inspection(table, stem, families[stem])
    return table


def _split_heading(heading: str) -> tuple[str, str] | None:
    """'Dead 24 h' as ('dead', '24 h'). A heading without exactly one number is no inspection."""
    if is_time(heading) or is_date(heading):
        return "", heading
    if not (found := re.fullmatch(r"(\D*)(\d+(?:[.,]\d+)?)(\D*)", heading)):
        return None
    before, after = words(found[1]), words(found[3])
    unit = ""
    if after and after[0] in TIME_UNITS:
        unit = after.pop(0)
    elif before and before[-1] in TIME_UNITS:
        unit = before.pop()
    stem = [word for word in before + after if word not in ("at", "after", "on", "by")]
    return " ".join(stem + ["%"] * ("%" in heading)), f"{found[2]} {unit}".strip()


def _preference(table: SourceTable, stem: str) -> tuple[bool, bool]:
    """Among several sets of columns, that of the stated outcome, or else any of subjects."""
    wanted = "alive" if "alive" in (table.options.outcome or "alive") else "deaths"
    return rank(stem, wanted) is None, bool(stem) and rank(stem, "deaths") is None


def _filled(table: SourceTable, positions: list[int]) -> np.ndarray:
    for position in positions:
        require_stored(table.column(position))
    blank = [table.codes(i).isin(["na", *BLANK]).to_numpy() for i in positions]
    declared = [
        flag(table.column(i), lambda cell: type(cell) is DeclaredMissing) for i in positions
    ]
    return ~(np.column_stack(blank) | np.column_stack(declared))


def _with_zeros(filled: np.ndarray, outcome: str | None, axis: int) -> np.ndarray:
    """An empty cell is no new death, or no death yet. Otherwise it is an inspection not made."""
    if outcome == "cumulative-deaths":
        return filled | (filled.cumsum(axis) == 0)
    return filled | (outcome == "new-deaths")


def _by_group(table: SourceTable, groups: list[int]) -> SourceTable:
    """As in Prism: the time, then a status or a count under the heading of each group."""
    headings = _with_replicates(table, groups)
    groups, names, outcome = list(headings), table.names(groups), table.options.outcome
    if "event" in table.roles:
        raise InputError(f"The columns {names} give the outcome. Omit --event-column.")
    filled = _filled(table, groups)
    if outcome == "times" and "time" not in table.roles:
        table.assume(f"The columns {names} were read as the survival times in each group.")
        return _stack(table, headings, filled, {"dose": _DOSE, "time": _CELLS})
    if not table.candidates("time") and not any(map(is_date, table.frame.iloc[0])):
        raise Ambiguity(
            f"There is no column 'time', and the columns {names} look like dose groups. If another "
            "column has the times, name it with --time-column.",
            {"each cell is the survival time of one subject": {"outcome": "times"}},
        )
    numbers = np.column_stack([peek(table.column(i)) for i in groups])
    several = (np.nan_to_num(numbers) % 1 > 0).any() or (numbers > 1).any()
    counts = several and filled.mean() > 0.5 + 0.5 / len(groups)
    _check_other_groups(table, groups, counts or outcome in COUNTED)
    if outcome in COUNTED or (outcome is None and counts and table.options.event_value is None):
        table.assume(f"The columns {names} were read as dose groups.")
        times = table.candidates("time")[:1]
        first = numbers[_times(table.column(times[0])) == 0] if times else numbers[:1]
        is_alive = outcome is None and len(first) > 0 and (first > 0).any(axis=0).all()
        roles = {"dose": _DOSE, "event": _ALIVE if is_alive else _CELLS}
        long = _stack(table, headings, _with_zeros(filled, outcome, 0), roles)
        if outcome is None and not is_alive:
            raise _ask(long, f"The columns {names} contain counts, but no number alive at time 0.")
        return long
    if not filled.any(axis=1).all():
        rows = list_rows(table.index[~filled.any(axis=1)])
        raise InputError(
            f"The status under {names} is missing in {rows}. Enter 1 for a death or 0 for a "
            "censored time. If the cells are counts, give their meaning with --outcome."
        )
    table.assume(f"The columns {names} were read as dose groups, with one subject per entry.")
    long = _stack(table, headings, filled, {"dose": _DOSE, "event": _STATUS})
    if outcome is None and table.options.event_value is None and (filled.all() or several):
        problem = f"Under {names}, 0 may mean a censored subject or no death."
        problem = f"The columns {names} could contain counts or statuses." if several else problem
        raise _ask(long, problem, {"each cell is one subject": {"outcome": "status"}})
    return long


def _with_replicates(table: SourceTable, groups: list[int]) -> dict[int, str]:
    """The heading of each column. Replicates follow every group in columns without a heading."""
    following: dict[int, list[int]] = {}
    for group in groups:
        rest = range(group + 1, len(table.headings))
        unnamed = takewhile(
            lambda i: not table.headings[i] or "Unnamed:" in table.headings[i], rest
        )
        following[group] = [i for i in unnamed if (table.codes(i) != "").any()]
    if len({len(each) for each in following.values()}) > 1:
        following = {group: [] for group in groups}
    return {i: table.headings[group] for group in groups for i in (group, *following[group])}


def _check_other_groups(table: SourceTable, groups: list[int], counts: bool) -> None:
    for position in [i for i in table.free() if i not in groups + table.candidates("time")]:
        name, values = table.headings[position], set(table.codes(position))
        if not counts and "" in values and values - {""} and values <= {"", "0", "1"}:
            raise Ambiguity(
                f"Column '{name}' looks like a dose group, but its heading is not a dose.",
                {
                    "it is part of the dose series": {"group_dose": Unknown(f"{name}=DOSE")},
                    "it is another treatment": {"where": f"{name}="},
                },
            )
        if counts and position > groups[0] - 2 and np.isfinite(peek(table.column(position))).any():
            table.assume(
                f"Column {position + 1}, '{name}', was not read as a group. If it is one, give its "
                "dose with --group-dose."
            )


def _by_inspection(table: SourceTable, stem: str, times: dict[int, str]) -> SourceTable:
    """A row for each vessel or subject, with a count or a status under each time."""
    columns, outcome = list(times), table.options.outcome
    names, filled = table.names(columns), _filled(table, columns)
    at = _times(pd.Series(list(times.values())))
    order = np.argsort(at, kind="stable")
    numbers = np.column_stack([peek(table.column(i)) for i in columns])[:, order]
    sizes = [peek(table.column(i)) for i in count_columns(table, "start")]
    sized = bool(sizes) or table.options.group_size is not None
    could_be_deaths = bool(sizes) and (np.nansum(numbers, axis=1) <= sizes[0]).all()
    starts = 0 in at or np.isnan(at).all() or (sized and not could_be_deaths)
    falls = (numbers[:, 0] > 0).all() and (0 in at or not (np.diff(numbers) > 0).any())
    name = _CELLS
    if outcome is None and (rank(stem, "alive") is not None or (not stem and starts and falls)):
        name = f"{_ALIVE} (%)" if says_percent(stem) else _ALIVE
    elif outcome is None and rank(stem, "deaths") is not None and np.nanmax(numbers, initial=0) > 1:
        name = f"{stem} {_SPREAD}"
    elif outcome is None and np.isnan(numbers).all():
        outcome = "checks"
    table.assume(f"The columns {names} were read as inspections at those times.")
    table.options = replace(table.options, outcome=outcome)
    filled = _with_zeros(filled, "cumulative-deaths" if name.endswith(_SPREAD) else outcome, 1)
    if not filled.any(axis=1).all():
        empty = list_rows(table.index[~filled.any(axis=1)])
        table.assume(f"There is nothing under the inspections in {empty}, which gave no subjects.")
    long = _stack(table, times, filled, {"time": _TIME, "event": name})
    if outcome is None and name == _CELLS:
        raise _ask(
            long,
            f"There is no column 'time', and the columns {names} look like inspections, which may "
            "give cumulative deaths. If another column has the times, name it with --time-column.",
            {"each row is one subject": {"outcome": "checks"}} if not (numbers > 2).any() else {},
        )
    return long


def _times(column: pd.Series) -> np.ndarray:
    return peek(pd.Series([split_time(cell)[0] for cell in column]))


def _ask(long: SourceTable, problem: str, others: dict[str, Changes] | None = None) -> Ambiguity:
    """The readings of the cells as counts. Labels stand in for doses that are still unknown."""
    dose, time = (long.candidates(role)[:1] or find_dose(long)[:1] for role in ("dose", "time"))
    arm = pd.factorize(long.codes(dose[0]))[0] if dose else np.zeros(len(long))
    at = _times(long.column(time[0])) if time else np.full(len(long), np.nan)
    at = np.where(np.isnan(at), np.arange(len(long)) + 1, at)
    readings = as_counts(long, long.roles["event"], arm.astype(float), at, "each cell")
    return Ambiguity(problem, readings | (others or {}))


def _stack(
    table: SourceTable, wide: dict[int, str], filled: np.ndarray, roles: dict[str, str]
) -> SourceTable:
    """A row for each filled cell. `roles` names the columns for its heading and for its value."""
    rows, which = np.nonzero(filled)
    if not 0 < len(rows) <= MAX_ROWS:
        raise InputError(f"The table has {len(rows):,} entries, but must have 1 to {MAX_ROWS:,}.")
    cells = np.column_stack([table.column(i).to_numpy() for i in wide])
    headings = pd.Series(list(wide.values()), dtype=object)
    heading_name, value_name = roles.values()
    added: dict[str, Any] = {
        heading_name: headings.to_numpy()[which],
        value_name: cells[rows, which],
    }
    columns = {**table.options.columns, **roles}
    if "dose" not in roles and "id" not in columns:
        columns["id"], added[_ROW] = _ROW, table.index.to_flat_index()[rows]
    if "dose" in roles and value_name != _STATUS:
        same = headings.groupby(np.nan_to_num(peek_doses(headings), nan=-1)).cumcount()
        if (same[np.isfinite(peek_doses(headings))] > 0).any() or table.options.group_dose:
            added[_REPLICATE] = which + 1
    frame = table.frame.iloc[rows, [i for i in range(len(table.headings)) if i not in wide]].copy()
    for name, values in added.items():
        frame.insert(frame.shape[1], name, np.asarray(values, dtype=object))
    told = {"notes": table.notes, "assumptions": table.assumptions, "stacked": True}
    frame.attrs = {**table.attrs, **told}
    return SourceTable(frame, replace(table.options, columns=columns))
