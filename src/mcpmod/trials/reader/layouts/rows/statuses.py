"""Rows with a status."""

import numpy as np

from mcpmod.arrays import Flags, Floats
from mcpmod.trials.reader.cells import spelling
from mcpmod.trials.reader.column import Column
from mcpmod.trials.reader.grouping import has_repeats
from mcpmod.trials.reader.guesses.deaths import NEW
from mcpmod.trials.reader.guesses.statuses import (
    code_of_survivors,
    exceeds_statuses,
    is_named_like_status,
    seem_lost,
)
from mcpmod.trials.reader.guesses.times import are_shared, ends_with_survivors
from mcpmod.trials.reader.headings import rank
from mcpmod.trials.reader.layouts.offers import as_counts
from mcpmod.trials.reader.layouts.rows import checks
from mcpmod.trials.reader.layouts.rows.ids import check_ids
from mcpmod.trials.reader.layouts.rows.suspects import (
    check_single_subjects,
    refuse_counts_as_status,
)
from mcpmod.trials.reader.layouts.rows.weights import read_weights, unlisted_survivors
from mcpmod.trials.reader.layouts.series import count_columns, tally_keys
from mcpmod.trials.reader.parsing.numbers import is_whole
from mcpmod.trials.reader.refusal import TIME, Offer, Refusal
from mcpmod.trials.reader.selection import excluding
from mcpmod.trials.reader.table import Measures, Records, SourceTable
from mcpmod.trials.reader.values.status import read_status
from mcpmod.trials.reader.values.times import refuse_time_zero


def convert(table: SourceTable, measures: Measures) -> Records:
    """One record for each row, unless the rows are checks."""
    refuse_counts_as_status(table, measures)
    event = _read_status(table, measures["dose"], measures["time"])
    _check_times(table, measures, event)
    records = Records(np.arange(len(table)), read_weights(table, measures, event), event, measures)
    if (found := checks.find(table, records)) is not None:
        return checks.convert(table, records, found)
    check_ids(table)
    _tell_of_unmarked_tie(table, records)
    refuse_time_zero(table, records)
    if {"count", "id"}.isdisjoint([*table.roles, *table.options.columns]):
        check_single_subjects(table, measures, event)
    return records.with_survivors(unlisted_survivors(table, measures, records.count))


def _read_status(table: SourceTable, dose: Floats, time: Floats) -> Flags:
    """A column that is no clear status may count subjects."""
    status = table.roles["event"]
    try:
        return read_status(table, status, time)
    except Refusal as refusal:
        if table.options.event_value is None:
            refusal.offers[:0] = _offers_as_counts(table, status, dose, time)
        raise


def _offers_as_counts(
    table: SourceTable, status: Column, dose: Floats, time: Floats
) -> list[Offer]:
    """Beside a count, a column 'censored' may be a second count, and the first one of deaths."""
    counts = table.candidates("count")
    if counts and status in count_columns(table, "censored"):
        condition = f"'{counts[0].name}' counts deaths, and '{status.name}' censored subjects"
        return [Offer(condition, {"event_column": counts[0].name, "outcome": NEW})]
    if counts or table.options.outcome or not is_whole(status.numbers).all():
        return []
    is_once_each = are_shared(time) and not has_repeats(*tally_keys(table, dose), time)
    if exceeds_statuses(status.numbers.max()) or (is_once_each and status.numbers.max() > 1):
        return as_counts(table, status, dose, time)
    return []


def _tell_of_unmarked_tie(table: SourceTable, rows: Records) -> None:
    """A column that the user has named may be no status, as that of a tumour is not."""
    status, dose, time = table.roles["event"], rows.measures["dose"], rows.measures["time"]
    is_known = rank(status.heading, "event") is not None or is_named_like_status(status)
    if is_known or np.isinf(time).any() or not ends_with_survivors(dose, time, rows.count):
        return
    is_last = time == time.max()
    if rows.event[is_last].any() and code_of_survivors(status, is_last) is None:
        table.assume(
            f"According to '{status.name}', {rows.count[is_last & rows.event].sum():,} subjects "
            f"died at the last time, {time.max():g}. If they were killed at the end of the study, "
            "that column is not the status."
        )


def _check_times(table: SourceTable, measures: Measures, event: Flags) -> None:
    """Only a censored subject can do without a time, or have a sign after it."""
    times, is_timed = table.roles["time"], np.isfinite(measures["time"])
    times.require(is_timed | ~event, "is missing", "Enter the time of each event.")
    times.require(
        ~(times.signed & event), "marks an event as censored", "Correct the time or status."
    )
    if {"study_end", "last_seen"}.isdisjoint(measures):
        offers = [] if is_timed.all() else _offers_without_time(times, measures["time"], event)
        times.require(is_timed, "is missing", "Enter the time at which each was last seen.", offers)


def _offers_without_time(times: Column, time: Floats, event: Flags) -> list[Offer]:
    is_timed = np.isfinite(time)
    last = np.max(time, where=is_timed, initial=0)
    has_survivors = (~event & (time == last)).any()
    survived = Offer(
        "they were alive at the end of the study, and so outlived all that died",
        {"study_end": spelling(last) if has_survivors else TIME},
    )
    lost = Offer(
        "they were lost at an unknown time, and so must be left out",
        {"where": excluding(times, ~is_timed)},
    )
    return [lost, survived] if seem_lost(is_timed, event) else [survived, lost]
