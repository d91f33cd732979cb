"""Tables of counts by time, as the subjects that died or were censored in each row."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from mcpmod.arrays import Floats, Ints
from mcpmod.errors import InputError
from mcpmod.trials.reader.cells import (
    BLANK,
    DeclaredMissing,
    codes,
    flag,
    list_rows,
    missing,
    require,
    spelling,
)
from mcpmod.trials.reader.columns import ABSENT, has_word
from mcpmod.trials.reader.layouts.outcomes import (
    MEANINGS,
    alive_or_percent,
    new_or_cumulative,
    says_percent,
)
from mcpmod.trials.reader.layouts.series import (
    count_columns,
    find_series,
    group_sizes,
    series_columns,
    split,
)
from mcpmod.trials.reader.layouts.tallies import find_counts, sparse_counts
from mcpmod.trials.reader.table import Records, SourceTable
from mcpmod.trials.reader.table.ambiguity import SIZE, TIME, Ambiguity
from mcpmod.trials.reader.values.dates import take_time
from mcpmod.trials.reader.values.doses import take_dose
from mcpmod.trials.reader.values.numbers import read_counts, read_numbers
from mcpmod.trials.reader.values.variables import read_measures


def read_count_table(table: SourceTable) -> Records | None:
    """Deaths lie between inspections, unless the table lists the times at which they occurred."""
    if (found := find_counts(table)) is None:
        return None
    outcome, position, censoring = found
    column = table.assign("event", position)
    removed = sum((_take_counts(table, "censored", i) for i in censoring[::-1]), _zeros(table))
    take_dose(table)
    times = take_time(table)
    measures = read_measures(table)
    time = measures["time"]
    require((time >= 0) & np.isfinite(time), times, "is negative or infinite", "Correct the times.")
    size, origin = group_sizes(table, measures["dose"])
    table.roles.pop("count", None)
    if table.options.outcome is None and outcome == "alive":
        outcome = alive_or_percent(table, measures, size)
    elif not outcome and says_percent(column.name):
        outcome = "percent-dead"
    if outcome not in ("", "new-deaths"):
        _refuse_gaps(column, outcome)
    values: Any
    if outcome.startswith("percent"):
        (values,) = read_numbers(table, [column])
    else:
        values = _take_counts(table, "event", position, blank_is_zero=outcome != "alive")
    if not outcome:
        outcome = new_or_cumulative(table, measures, size, values, removed if censoring else None)
    if "alive" not in outcome:
        _refuse_other_outcomes(table, measures["dose"], outcome)
    if outcome == "new-deaths":
        records = _from_deaths(table, measures, size, values, removed if censoring else None)
    else:
        records = _from_survivors(table, outcome, measures, size, values, removed)
    sentence = f"Column '{column.name}' was read as {MEANINGS[outcome]}"
    if censoring:
        sentence += f", and {table.names(censoring)} as the number censored"
    if size is not None and not censoring and not (outcome == "alive" and (time == 0).any()):
        sentence += f", with the group sizes from {origin}"
    deaths = records.count[records.event].sum()
    between = " between two inspections (interval-censored)" * ("last_seen" in records.measures)
    table.assume(f"{sentence}. Of {records.count.sum():,} subjects, {deaths:,} died{between}.")
    return records


def _refuse_gaps(column: pd.Series, outcome: str) -> None:
    """A running count can do without an inspection, since the next one includes it."""
    is_zero = codes(column).isin(BLANK).to_numpy() & (outcome == "cumulative-deaths")
    gaps = missing(column) & ~is_zero
    if gaps.any():
        marks = {"" if type(cell) is DeclaredMissing else spelling(cell) for cell in column[gaps]}
        where = [f"{column.name}!={mark}" for mark in sorted(marks)]
        raise Ambiguity(
            f"Column '{column.name}' is missing in {list_rows(column.index[gaps])}. Enter it.",
            {"those inspections were not made": {"where": where}},
        )


def _from_survivors(
    table: SourceTable,
    outcome: str,
    measures: dict[str, Floats],
    size: Floats | None,
    values: np.ndarray,
    removed: Ints,
) -> Records:
    """All these outcomes give the number alive. Survivors are censored at their last inspection."""
    if "last_seen" in table.roles:
        raise InputError("The table already gives the inspection times. Omit --last-seen-column.")
    column, time = table.column(table.roles["event"]), measures["time"]
    deaths = [i for i in count_columns(table, "deaths") if i != table.roles["event"]]
    series = find_series(table, measures, size, values)
    late = np.isin(np.arange(len(table)), [rows[0] for rows in series]) & (time > 0)
    if outcome == "cumulative-deaths":
        removed = _as_increments(table, series, removed)
    if outcome == "alive" and not late.any() and table.options.group_size is None:
        start = _by_series(series, lambda rows: values[rows[0]])
    elif size is not None:
        start = _start(table, series, size)
        if outcome == "alive" and table.options.group_size is None:
            start = np.where(late, start, values.astype(np.int64))
    elif outcome == "alive" and deaths:
        total = values + removed + _take_counts(table, "deaths", deaths[0])
        start = _by_series(series, lambda rows: total[rows[0]])
    elif outcome == "cumulative-deaths" and (removed.any() or _has_no_survivors(table)):
        start = _by_series(series, lambda rows: values[rows[-1]] + removed[rows].sum())
    else:
        hint = " The row at time 0 is missing for a group." if outcome == "alive" else ""
        raise _needs_sizes(column, hint)
    alive = _percent_as_counts(column, values, start) if outcome.startswith("percent") else values
    if "alive" not in outcome:
        require(alive <= start, column, "exceeds the size of its group", "Check --group-size.")
        alive = start - alive - _by_series(series, lambda rows: np.cumsum(removed[rows]))
    before = _by_series(series, lambda rows: [start[rows[0]], *alive[rows[:-1]]])
    dead = before - alive - removed
    fix = (
        "The number alive cannot increase. Correct the counts or --outcome. If each row is a "
        "different group of subjects, add --id-column none."
    )
    if "alive" in outcome:
        require(alive <= before, column, "is higher than at the previous inspection", fix)
    else:
        require(dead >= 0, column, "is lower than at the previous inspection", fix)
    fix = "Enter the number that remain after deaths and removals."
    require((dead >= 0) & (alive >= 0), column, "does not allow for the number removed", fix)
    for position in deaths[: outcome == "alive"]:
        _check_deaths(table, position, series, dead)
    staying = np.where(np.isin(np.arange(len(table)), [rows[-1] for rows in series]), alive, 0)
    return _records(dead, removed + staying, measures | {"last_seen": _previous(series, time)})


def _from_deaths(
    table: SourceTable,
    measures: dict[str, Floats],
    size: Floats | None,
    dead: Ints,
    removed: Ints | None,
) -> Records:
    """Survivors are listed as censored, or else they are what is left of their group."""
    time, column = measures["time"], table.column(table.roles["event"])
    series = split([measures["dose"], *map(table.codes, series_columns(table))], time)
    if removed is not None and table.options.group_size is None:
        _check_at_risk(table, series, time, dead + removed)
        totals = [] if size is None else [(set(size[r]), (dead + removed)[r].sum()) for r in series]
        if not any(len(sizes) == 1 and max(sizes) > listed for sizes, listed in totals):
            return _records(dead, removed, measures)
    left = _zeros(table) if removed is None else removed
    if size is None:
        if removed is None and not _has_no_survivors(table):
            raise _needs_sizes(column, " If all subjects died, give the size as none.")
        return _records(dead, left, measures)
    series = find_series(table, measures, size, np.arange(len(table)))
    if removed is None and any(len(set(size[rows]) - {0}) > 1 for rows in series):
        following = _by_series(series, lambda rows: [*size[rows[1:]], 0])
        left = size.astype(np.int64) - dead - following
        fix = "The number at risk must fall by at least the deaths. Check --group-size."
        require(left >= 0, column, "does not fit the numbers at risk", fix)
        return _records(dead, left, measures)
    rest = _start(table, series, size) - _by_series(series, lambda r: np.cumsum((dead + left)[r]))
    require(rest >= 0, column, "adds up to more than the size of its group", "Check --outcome.")
    rest = np.where(np.isin(np.arange(len(table)), [rows[-1] for rows in series]), rest, 0)
    inspected = (dead == 0).any() or len({tuple(time[rows]) for rows in series}) == 1
    if inspected and removed is None and "last_seen" not in measures:
        measures = measures | {"last_seen": _previous(series, time)}
    if inspected and removed is None and (time[rest > 0] == time.max()).all():
        return _records(dead, left + rest, measures)
    if rest.any() and "study_end" not in measures:
        raise Ambiguity(
            f"The group sizes exceed the deaths and censored subjects by {rest.sum():,}.",
            {"these were alive at the end of the study": {"study_end": TIME}},
        )
    return _records(dead, left, measures).with_survivors(rest)


def _has_no_survivors(table: SourceTable) -> bool:
    return table.options.group_size in (ABSENT, [ABSENT])


def _needs_sizes(column: pd.Series, hint: str) -> Ambiguity:
    return Ambiguity(
        f"Column '{column.name}' does not show how many subjects each group began with.{hint}",
        {"each had SIZE subjects (or give a column, or LABEL=SIZE for each)": {"group_size": SIZE}},
    )


def _zeros(table: SourceTable) -> Ints:
    return np.zeros(len(table), dtype=np.int64)


def _by_series(series: list[Ints], compute: Callable[[Ints], Any], kind: type = np.int64) -> Any:
    """A value for every row, computed from the rows of its series."""
    result: np.ndarray = np.zeros(sum(map(len, series)), dtype=kind)
    for rows in series:
        result[rows] = compute(rows)
    return result


def _previous(series: list[Ints], time: Floats) -> Floats:
    return _by_series(series, lambda rows: [0, *time[rows[:-1]]], float)


def _start(table: SourceTable, series: list[Ints], size: Floats) -> Ints:
    """The number that each row's series began with."""
    start = _by_series(series, lambda rows: size[rows].max())
    fix = (
        "Give the size at the start with --group-size. If each row is a different group of "
        "subjects, add --id-column none."
    )
    steady = ((size == start) | (size == 0)) & (start > 0)
    require(steady, table.column(table.roles["event"]), "has a missing or changing group size", fix)
    return start


def _percent_as_counts(column: pd.Series, values: Floats, size: Ints) -> Ints:
    """Each value must be a whole number of subjects, within its rounding."""
    require((values >= 0) & (values <= 100), column, "is not a percentage", "Check --outcome.")
    whole = 1 if values.max() <= 1 else 100
    counts = np.round(values * size / whole)
    digits = next((d for d in range(6) if np.allclose(values, values.round(d), 0, 1e-9)), 6)
    step = min(10.0**-digits, whole / 100)
    fits = np.abs(counts * whole / size - values) < step
    fix = (
        "Check --group-size. Kaplan–Meier estimates after censoring do not give the counts, so use "
        "the records behind them."
    )
    require(fits, column, "is not a percentage that its group size allows", fix)
    return counts.astype(np.int64)


def _as_increments(table: SourceTable, series: list[Ints], removed: Ints) -> Ints:
    """Beside cumulative deaths, removals that never fall are cumulative too."""
    steps = _by_series(series, lambda rows: np.diff(removed[rows], prepend=0))
    if (steps < 0).any() or (steps == removed).all():
        return removed
    table.assume("The censored subjects never decrease, so they were read as cumulative too.")
    return steps


def _check_deaths(table: SourceTable, position: int, series: list[Ints], dead: Ints) -> None:
    given = _take_counts(table, "deaths", position)
    if (given != _by_series(series, lambda rows: np.cumsum(dead[rows]))).any():
        fix = "Correct the counts, or give subjects removed alive in a column 'censored'."
        problem = "does not match the decrease in the number alive"
        require(given == dead, table.column(position), problem, fix)


def _check_at_risk(table: SourceTable, series: list[Ints], time: Floats, leaving: Ints) -> None:
    """The number at risk must agree, or else subjects are missing."""
    for position in count_columns(table, "at_risk")[:1]:
        at_risk = _take_counts(table, "at_risk", position)
        agrees = np.ones(len(table), dtype=bool)
        for rows in series:
            if len(set(time[rows])) == len(rows):
                agrees[rows] = at_risk[rows] == np.cumsum(leaving[rows][::-1])[::-1]
        problem = "differs from the number that died or were censored from that time on"
        fix = "Count the subjects that were alive at the end as censored."
        require(agrees, table.column(position), problem, fix)


def _refuse_other_outcomes(table: SourceTable, dose: Floats, outcome: str) -> None:
    for name in [table.headings[i] for i in sparse_counts(table, dose)]:
        if not has_word(name, {"cum", "cumulative", "total"}):
            problem = f"Column '{name}' seems to count subjects with another outcome."
            if table.options.outcome is None:
                raise Ambiguity(
                    f"{problem} If these are events, add them to the deaths.",
                    {
                        "they are censored": {"censored_column": name},
                        "it does not count subjects": {"outcome": outcome},
                    },
                )
            table.assume(f"{problem} It was not used.")


def _take_counts(
    table: SourceTable, role: str, position: int, *, blank_is_zero: bool = True
) -> Ints:
    """A column of counts, which gets its role."""
    column = table.assign(role, position)
    if role != "event" and says_percent(column.name):
        raise InputError(
            f"Column '{column.name}' contains percentages or proportions. Give numbers of subjects."
        )
    if blank_is_zero and (blank := flag(column, lambda cell: spelling(cell) in BLANK)).any():
        table.assume(f"Empty cells in '{column.name}' were read as 0.")
        column = column.mask(blank, 0)
    return read_counts(table, column)


def _records(dead: Ints, censored: Ints, measures: dict[str, Floats]) -> Records:
    """Two records for each row: its deaths, and its censored subjects."""
    rows = np.repeat(np.arange(len(dead)), 2)
    count = np.column_stack([dead, censored]).ravel()
    return Records(rows, count, np.tile([True, False], len(dead)), measures)
