"""The readings that are offered for a column that may count subjects."""

import numpy as np

from mcpmod.arrays import Floats
from mcpmod.trials.reader.cells import spelling
from mcpmod.trials.reader.column import Column
from mcpmod.trials.reader.grouping import has_repeats, numbered, trend
from mcpmod.trials.reader.guesses.counts import is_group_size, is_only_at_end, may_run
from mcpmod.trials.reader.guesses.deaths import CUMULATIVE, NEW
from mcpmod.trials.reader.guesses.percentages import says_percent
from mcpmod.trials.reader.guesses.times import ends_in_code
from mcpmod.trials.reader.headings import ABSENT
from mcpmod.trials.reader.layouts.series import (
    count_columns,
    series_columns,
    series_keys,
    sparse_counts,
    vessel_columns,
)
from mcpmod.trials.reader.refusal import SIZE, TIME, Changes, Offer
from mcpmod.trials.reader.table import SourceTable, names

MEANINGS = {
    "cumulative-deaths": "the number dead so far (cumulative deaths)",
    "new-deaths": "the number of deaths since the previous time",
    "alive": "the number alive",
    "percent-alive": "the percentage alive",
    "percent-dead": "the percentage dead so far",
}


def as_counts(
    table: SourceTable, column: Column, dose: Floats, time: Floats, subject: str = "it"
) -> list[Offer]:
    """Those that its course over time allows. `subject` is what the offers call it."""
    named = {} if table.raw.is_stacked else {"event_column": column.name}
    vessels, series = _vessels(table, column, dose, time)
    rises, falls = trend(column.numbers, series, time)
    outcomes, size = (
        _possible_outcomes(column, time, rises, falls),
        _size_option(table, column, dose),
    )
    offers = []
    for outcome in outcomes:
        reading = Offer(f"{subject} gives {MEANINGS[outcome]}", {**named, "outcome": outcome})
        if vessels and "id" not in table.options.columns:
            condition = f"a vessel is identified by {names([*series_columns(table), *vessels])}"
            reading = reading.extended(condition, {"id_column": vessels[0].name})
        if outcome == NEW:
            offers += _with_survivors(table, column, dose, time, reading)
        offers += (
            [reading] if outcome == "alive" and (time == 0).any() else _with_size(reading, size)
        )
    may_be_separate = size.get("group_size") is not SIZE and "id" not in table.roles
    if falls and NEW in outcomes and "alive" not in outcomes and may_be_separate:
        separate = {**named, "outcome": CUMULATIVE, **size, "id_column": ABSENT}
        offers.append(
            Offer(f"each row is a different group, and {subject} counts its deaths", separate)
        )
    return offers


def _vessels(
    table: SourceTable, counts: Column, dose: Floats, time: Floats
) -> tuple[list[Column], np.ndarray]:
    """The further columns that identify a vessel, and each row's vessel, or else its dose."""
    keys = series_keys(table, dose)
    vessels = [each for each in vessel_columns(table, keys, time) if each is not counts]
    keys += [each.groups for each in vessels]
    return vessels, dose if has_repeats(*keys, time) else numbered(keys)


def _with_size(reading: Offer, size: Changes) -> list[Offer]:
    if size.get("group_size") is not SIZE:
        return [Offer(reading.condition, {**reading.changes, **size})]
    offers = [reading.extended("each group had SIZE subjects", size)]
    if reading.changes["outcome"] == NEW:
        offers.append(reading.extended("no subject is left out", {"group_size": ABSENT}))
    return offers


def _with_survivors(
    table: SourceTable, counts: Column, dose: Floats, time: Floats, reading: Offer
) -> list[Offer]:
    """New deaths, with each column that may count the survivors."""
    return [
        reading.extended(f"'{other.name}' counts the survivors", {"censored_column": other.name})
        for other in sparse_counts(table, dose)
        if other is not counts and is_only_at_end(other.counts, dose, time)
    ]


def survived_at_last(time: Floats, changes: Changes) -> Offer:
    """That the subjects at the last time are survivors."""
    last = spelling(time.max())
    if ends_in_code(time):
        return Offer(f"{last} stands for those that survived", {"study_end": TIME, **changes})
    condition = f"those at {last} survived (give an earlier time if the study ended before that)"
    return Offer(condition, {"study_end": last, **changes})


def _possible_outcomes(column: Column, time: Floats, rises: int, falls: int) -> list[str]:
    """The likeliest first. No one is dead at time 0."""
    at_0 = column.numbers[time == 0]
    has_some_at_0 = len(at_0) > 0 and bool((at_0 > 0).all())
    may_rise, may_fall = may_run(rises, falls), may_run(falls, rises)
    is_relative = says_percent(column.heading) or (np.nan_to_num(column.numbers) % 1 > 0).any()
    may_be_percent = is_relative or np.nanmax(column.numbers, initial=0) == 100
    fits = {
        CUMULATIVE: not is_relative and may_rise and not has_some_at_0,
        "alive": not is_relative and may_fall,
        NEW: not is_relative and not has_some_at_0,
        "percent-alive": may_be_percent and may_fall,
        "percent-dead": may_be_percent and may_rise,
    }
    # A running count that goes the wrong way has an error, so new deaths are then likelier.
    reversals = {CUMULATIVE: falls, "alive": rises, "percent-alive": rises, "percent-dead": falls}
    return sorted(
        (each for each in fits if fits[each]), key=lambda each: reversals.get(each, 0) > 0
    )


def _size_option(table: SourceTable, counts: Column, dose: Floats) -> dict[str, str]:
    """The column that may hold the size of each group, unless it is known by its heading."""
    known = [column for column in count_columns(table, "start") if column is not counts]
    if table.options.group_size is not None or len(known) == 1:
        return {}
    for other in table.examined():
        if other is not counts and is_group_size(
            other.numbers, np.nan_to_num(counts.numbers), dose
        ):
            return {"group_size": other.name}
    return {"group_size": SIZE}
