"""The readings that are offered for a column that may count subjects."""

import numpy as np

from mcpmod.arrays import Floats
from mcpmod.trials.reader.cells import spelling
from mcpmod.trials.reader.column import Column
from mcpmod.trials.reader.grouping import has_repeats, numbered, trend
from mcpmod.trials.reader.guesses.counts import is_group_size, may_run
from mcpmod.trials.reader.guesses.deaths import CUMULATIVE, NEW
from mcpmod.trials.reader.guesses.percentages import says_percent
from mcpmod.trials.reader.guesses.times import ends_in_code
from mcpmod.trials.reader.headings import ABSENT
from mcpmod.trials.reader.layouts.series import (
    count_columns,
    series_columns,
    series_keys,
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
    base = {} if table.raw.is_stacked else {"event_column": column.name}
    keys = series_keys(table, dose)
    vessels = [each for each in vessel_columns(table, keys, time) if each is not column]
    if vessels and "id" not in table.options.columns:
        base["id_column"] = vessels[0].name
        subject = (
            f"a vessel is identified by {names([*series_columns(table), *vessels])}, and {subject}"
        )
    keys += [each.groups for each in vessels]
    rises, falls = trend(column.numbers, dose if has_repeats(*keys, time) else numbered(keys), time)
    size = _size_option(table, column, dose)
    offers = []
    outcomes = _possible_outcomes(column, rises, falls)
    for outcome in outcomes:
        condition, changes = f"{subject} gives {MEANINGS[outcome]}", {**base, "outcome": outcome}
        if outcome == "alive" and (time == 0).any():
            offers.append(Offer(condition, changes))
        elif size.get("group_size") is not SIZE:
            offers.append(Offer(condition, changes | size))
        else:
            if outcome == NEW:
                all_listed = changes | {"group_size": ABSENT}
                offers.append(Offer(f"{condition}, and no subject is left out", all_listed))
            offers.append(Offer(f"{condition}, in groups of SIZE subjects", changes | size))
    if falls and NEW in outcomes and "alive" not in outcomes and size.get("group_size") is not SIZE:
        separate = {**base, "outcome": CUMULATIVE, **size, "id_column": ABSENT}
        offers.append(
            Offer(f"each row is a different group, and {subject} counts its deaths", separate)
        )
    return offers


def survived_at_last(time: Floats, changes: Changes) -> Offer:
    """That the subjects at the last time are survivors."""
    last = spelling(time.max())
    if ends_in_code(time):
        return Offer(f"{last} stands for those that survived", {"study_end": TIME, **changes})
    condition = f"those at {last} survived (give an earlier time if the study ended before that)"
    return Offer(condition, {"study_end": last, **changes})


def _possible_outcomes(column: Column, rises: int, falls: int) -> list[str]:
    may_rise, may_fall = may_run(rises, falls), may_run(falls, rises)
    is_relative = says_percent(column.heading) or (np.nan_to_num(column.numbers) % 1 > 0).any()
    may_be_percent = is_relative or np.nanmax(column.numbers, initial=0) == 100
    fits = {
        CUMULATIVE: not is_relative and may_rise,
        NEW: not is_relative,
        "alive": not is_relative and may_fall,
        "percent-alive": may_be_percent and may_fall,
        "percent-dead": may_be_percent and may_rise,
    }
    return [outcome for outcome in fits if fits[outcome]]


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
