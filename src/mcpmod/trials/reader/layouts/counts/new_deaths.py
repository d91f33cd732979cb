"""The deaths at each time, with the censored subjects, the sizes or the numbers at risk."""

import numpy as np

from mcpmod.arrays import Floats, Ints
from mcpmod.trials.reader.grouping import distinct, split
from mcpmod.trials.reader.layouts.counts.sums import check_sums
from mcpmod.trials.reader.layouts.counts.tally import Tally, by_series, is_last, take_counts
from mcpmod.trials.reader.layouts.series import count_columns, find_series, series_keys
from mcpmod.trials.reader.layouts.sizes import has_no_survivors
from mcpmod.trials.reader.refusal import TIME, Offer, Refusal
from mcpmod.trials.reader.table import Records, SourceTable


def convert(table: SourceTable, tally: Tally) -> Records:
    """Survivors are listed as censored, or else they are what is left of their group."""
    dead, size = tally.values, tally.size
    if tally.censored is not None and table.options.group_size is None:
        series = split(series_keys(table, tally.dose), tally.time)
        _check_at_risk(table, series, tally.time, dead + tally.censored)
        if size is None or not _leaves_some_out(series, size, dead + tally.censored):
            return tally.records(dead, tally.censored)
    if size is None:
        if tally.censored is None and not has_no_survivors(table):
            raise tally.needs_sizes("If all subjects died, give the size as none.")
        return tally.records(dead, tally.removed)
    series = find_series(table, tally.measures, size, np.arange(len(table)))
    if tally.censored is None and any(len(set(size[rows]) - {0}) > 1 for rows in series):
        return _from_life_table(tally, series, size)
    return _with_rest_of_groups(table, tally, series)


def _leaves_some_out(series: list[Ints], size: Floats, listed: Ints) -> bool:
    return any(distinct(size[rows]) == 1 and size[rows[0]] > listed[rows].sum() for rows in series)


def _from_life_table(tally: Tally, series: list[Ints], at_risk: Floats) -> Records:
    """Those who neither died nor are at risk at the next time were censored."""
    following = by_series(series, lambda rows: [*at_risk[rows[1:]], 0])
    censored = at_risk.astype(np.int64) - tally.values - following
    fix = "The number at risk must fall by at least the deaths. Check --group-size."
    tally.column.require(censored >= 0, "does not fit the numbers at risk", fix)
    return tally.records(tally.values, censored)


def _with_rest_of_groups(table: SourceTable, tally: Tally, series: list[Ints]) -> Records:
    dead, removed, time = tally.values, tally.removed, tally.time
    rest = tally.start(series) - by_series(series, lambda rows: np.cumsum((dead + removed)[rows]))
    tally.column.require(
        rest >= 0, "adds up to more than the size of its group", "Check --outcome."
    )
    check_sums(table, tally, series, rest, dead)
    rest = np.where(is_last(series), rest, 0)
    # Rows without a death, or the same times in all groups, are inspections and not times of death.
    share_times = len({tuple(time[rows]) for rows in series}) == 1
    is_inspected = tally.censored is None and ((dead == 0).any() or share_times)
    inspections = series if is_inspected and "last_seen" not in tally.measures else None
    if is_inspected and (time[rest > 0] == time.max()).all():
        return tally.records(dead, rest, inspections)
    if rest.any() and "study_end" not in tally.measures:
        problem = f"The group sizes exceed the deaths and censored subjects by {rest.sum():,}."
        offer = Offer("these were alive at the end of the study", {"study_end": TIME})
        raise Refusal(problem, offers=[offer])
    return tally.records(dead, removed, inspections).with_survivors(rest)


def _check_at_risk(table: SourceTable, series: list[Ints], time: Floats, leaving: Ints) -> None:
    """The number at risk must agree, or else subjects are missing."""
    for column in count_columns(table, "at_risk")[:1]:
        at_risk = take_counts(table, "at_risk", column)
        agrees = np.ones(len(table), dtype=bool)
        for rows in series:
            if distinct(time[rows]) == len(rows):
                agrees[rows] = at_risk[rows] == np.cumsum(leaving[rows][::-1])[::-1]
        problem = "differs from the number that died or were censored from that time on"
        column.require(
            agrees, problem, "Count the subjects that were alive at the end as censored."
        )
