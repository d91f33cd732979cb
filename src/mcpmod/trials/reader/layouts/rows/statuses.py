"""Rows with a status."""

import numpy as np

from mcpmod.arrays import Flags, Floats
from mcpmod.trials.reader.cells import spelling
from mcpmod.trials.reader.column import Column
from mcpmod.trials.reader.guesses.deaths import NEW
from mcpmod.trials.reader.guesses.statuses import seem_lost
from mcpmod.trials.reader.layouts.rows import checks
from mcpmod.trials.reader.layouts.rows.ids import check_ids
from mcpmod.trials.reader.layouts.rows.suspects import (
    check_single_subjects,
    refuse_counts_as_status,
)
from mcpmod.trials.reader.layouts.rows.weights import read_weights, unlisted_survivors
from mcpmod.trials.reader.layouts.series import count_columns
from mcpmod.trials.reader.refusal import TIME, Offer, Refusal
from mcpmod.trials.reader.selection import excluding
from mcpmod.trials.reader.table import Measures, Records, SourceTable
from mcpmod.trials.reader.values.status import read_status


def convert(table: SourceTable, measures: Measures) -> Records:
    """One record for each row, unless the rows are checks."""
    refuse_counts_as_status(table, measures)
    event = _read_status(table, measures["time"])
    _check_times(table, measures, event)
    records = Records(np.arange(len(table)), read_weights(table, measures, event), event, measures)
    if (found := checks.find(table, records)) is not None:
        return checks.convert(table, records, found)
    check_ids(table)
    if {"count", "id"}.isdisjoint([*table.roles, *table.options.columns]):
        check_single_subjects(table, measures, event)
    return records.with_survivors(unlisted_survivors(table, measures, records.count))


def _read_status(table: SourceTable, time: Floats) -> Flags:
    """Beside a count, a column 'censored' may be a second count, and the first one of deaths."""
    status = table.roles["event"]
    try:
        return read_status(table, status, time)
    except Refusal as refusal:
        counts = [column.heading for column in table.candidates("count")]
        if (
            counts
            and status in count_columns(table, "censored")
            and table.options.event_value is None
        ):
            condition = f"'{counts[0]}' counts deaths, and '{status.name}' censored subjects"
            refusal.offers.insert(0, Offer(condition, {"event_column": counts[0], "outcome": NEW}))
        raise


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
