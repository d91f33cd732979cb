"""Running counts and percentages: the number alive, or the number dead so far."""

import numpy as np

from mcpmod.arrays import Floats, Ints
from mcpmod.trials.reader.column import Column
from mcpmod.trials.reader.guesses.deaths import CUMULATIVE
from mcpmod.trials.reader.layouts.counts.sums import check_deaths, check_sums
from mcpmod.trials.reader.layouts.counts.tally import (
    Tally,
    by_series,
    is_first,
    is_last,
    take_counts,
)
from mcpmod.trials.reader.layouts.series import count_columns, find_series
from mcpmod.trials.reader.layouts.sizes import has_no_survivors
from mcpmod.trials.reader.refusal import Refusal
from mcpmod.trials.reader.table import Records, SourceTable


def convert(table: SourceTable, tally: Tally, outcome: str) -> Records:
    """All these outcomes give the number alive. Survivors are censored at their last inspection."""
    if "last_seen" in table.roles:
        raise Refusal("The table already gives the inspection times.", "Omit --last-seen-column.")
    column, removed = tally.column, tally.removed
    deaths = [each for each in count_columns(table, "deaths") if each is not column]
    series = find_series(table, tally.measures, tally.size, tally.values)
    if outcome == CUMULATIVE:
        removed = _as_increments(table, series, removed)
    if outcome == "alive":
        start = _start_of_number_alive(table, tally, series, deaths)
    else:
        start = _start_of_others(table, tally, series, removed, outcome)
    alive = (
        _as_counts(column, tally.values, start) if outcome.startswith("percent") else tally.values
    )
    if "alive" not in outcome:
        column.require(alive <= start, "exceeds the size of its group", "Check --group-size.")
        alive = start - alive - by_series(series, lambda rows: np.cumsum(removed[rows]))
    before = by_series(series, lambda rows: [start[rows[0]], *alive[rows[:-1]]])
    dead = before - alive - removed
    _check_course(column, outcome, before, alive, dead)
    if outcome == "alive" and deaths:
        check_deaths(table, tally, deaths[0], series, dead)
    check_sums(table, tally, series, alive, dead)
    return tally.records(dead, removed + np.where(is_last(series), alive, 0), series)


def _start_of_number_alive(
    table: SourceTable, tally: Tally, series: list[Ints], deaths: list[Column]
) -> Ints:
    """The number at time 0, or else the group's size, or else with its first deaths added."""
    alive, is_declared = tally.values, table.options.group_size is not None
    starts_late = is_first(series) & (tally.time > 0)
    if not starts_late.any() and not is_declared:
        return by_series(series, lambda rows: alive[rows[0]])
    if tally.size is not None:
        return np.where(starts_late | is_declared, tally.start(series), alive)
    if deaths:
        total = alive + tally.removed + take_counts(table, "deaths", deaths[0])
        return by_series(series, lambda rows: total[rows[0]])
    raise tally.needs_sizes("The row at time 0 is missing for a group.")


def _start_of_others(
    table: SourceTable, tally: Tally, series: list[Ints], removed: Ints, outcome: str
) -> Ints:
    """The group's size, or else all its deaths and censored subjects."""
    if tally.size is not None:
        return tally.start(series)
    if outcome == CUMULATIVE and (removed.any() or has_no_survivors(table)):
        return by_series(series, lambda rows: tally.values[rows[-1]] + removed[rows].sum())
    raise tally.needs_sizes("")


def _check_course(column: Column, outcome: str, before: Ints, alive: Ints, dead: Ints) -> None:
    fix = (
        "The number alive cannot increase. Correct the counts or --outcome. If each row is a "
        "different group of subjects, add --id-column none."
    )
    if "alive" in outcome:
        column.require(alive <= before, "is higher than at the previous inspection", fix)
    else:
        column.require(dead >= 0, "is lower than at the previous inspection", fix)
    fix = "Enter the number that remain after deaths and removals."
    column.require((dead >= 0) & (alive >= 0), "does not allow for the number removed", fix)


def _as_counts(column: Column, values: Floats, size: Ints) -> Ints:
    """Each value must be a whole number of subjects, within its rounding."""
    column.require((values >= 0) & (values <= 100), "is not a percentage", "Check --outcome.")
    whole = 1 if values.max() <= 1 else 100
    counts = np.round(values * size / whole)
    digits = next((d for d in range(6) if np.allclose(values, values.round(d), 0, 1e-9)), 6)
    step = min(10.0**-digits, whole / 100)
    fits = np.abs(counts * whole / size - values) < step
    fix = (
        "Check --group-size. Kaplan–Meier estimates after censoring do not give the counts, so use "
        "the records behind them."
    )
    column.require(fits, "is not a percentage that its group size allows", fix)
    return counts.astype(np.int64)


def _as_increments(table: SourceTable, series: list[Ints], removed: Ints) -> Ints:
    """Beside cumulative deaths, removals that never fall are cumulative too."""
    steps = by_series(series, lambda rows: np.diff(removed[rows], prepend=0))
    if (steps < 0).any() or (steps == removed).all():
        return removed
    table.assume("The censored subjects never decrease, so they were read as cumulative too.")
    return steps
