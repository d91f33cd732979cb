"""Refusing rows that may not be single subjects, or whose status may have an unknown heading."""

import re
from itertools import islice

import numpy as np

from mcpmod.arrays import Flags, Floats
from mcpmod.trials.reader.column import Column
from mcpmod.trials.reader.grouping import has_repeats, is_grid, numbered
from mcpmod.trials.reader.guesses.columns import numbers_vessels
from mcpmod.trials.reader.guesses.counts import (
    has_zeros_throughout,
    is_only_at_end,
    is_out_of,
    is_running_count,
    may_be_counts,
    may_weight_tally,
)
from mcpmod.trials.reader.guesses.serials import is_row_number
from mcpmod.trials.reader.guesses.statuses import (
    can_be_offered,
    code_of_survivors,
    exceeds_statuses,
    is_named_like_status,
    may_be_status,
)
from mcpmod.trials.reader.guesses.times import (
    are_several,
    are_shared,
    ends_with_survivors,
    is_likely_tally,
    may_be_tally,
)
from mcpmod.trials.reader.headings import ABSENT, NOT_STATUS, has_word, rank
from mcpmod.trials.reader.layouts.offers import as_counts, survived_at_last
from mcpmod.trials.reader.layouts.series import (
    count_columns,
    series_keys,
    sparse_counts,
    tally_keys,
)
from mcpmod.trials.reader.refusal import Offer, Refusal
from mcpmod.trials.reader.table import Measures, SourceTable, names

ALL_DIED = Offer("each row is a death, and no subject survived", {"event_column": ABSENT})
_ONE_EACH = Offer("each row is one subject", {"count_column": ABSENT})
_MOST_SUSPECTS = 3


def refuse_counts_as_status(table: SourceTable, measures: Measures) -> None:
    """Counts of deaths pass for a status if none is above 1, or if --event-value is given."""
    column, dose, time = table.roles["event"], measures["dose"], measures["time"]
    if table.options.outcome or np.isnan(column.numbers).any() or not are_shared(time):
        return
    is_open = "count" not in table.options.columns
    has_sign = _has_totals(table, measures) or _is_rarely_dead(table, column, dose, time)
    are_inspections = is_open and has_sign and is_grid(dose, time)
    if are_inspections or is_running_count(column.numbers, dose, time):
        offers = [
            *as_counts(table, column, dose, time),
            Offer("it is a status", {"outcome": "status"}),
        ]
        problem = f"Column '{column.name}' could count subjects, or be their status."
        raise Refusal(problem, offers=offers)


def _is_rarely_dead(table: SourceTable, column: Column, dose: Floats, time: Floats) -> bool:
    """A column 'dead' with one row for each vessel and time, most of which are 0."""
    if rank(column.heading, "deaths") is None or {"id", "count"} & table.roles.keys():
        return False
    is_once_each = are_several(time) and not has_repeats(*series_keys(table, dose), time)
    return is_once_each and has_zeros_throughout(column.numbers, time)


def check_single_subjects(table: SourceTable, measures: Measures, event: Flags) -> None:
    """Rows without ties may be a tally, with its counts under an unknown heading."""
    dose, time = measures["dose"], measures["time"]
    if not has_repeats(dose, time):
        _refuse_count_of_survivors(table, dose, time, event)
    keys = [event, *tally_keys(table, dose)]
    for column in table.examined() if may_be_tally(keys, time) else ():
        if has_word(column.heading, NOT_STATUS):
            continue
        if may_weight_tally(column.numbers, dose, is_likely_tally=is_likely_tally(keys, time)):
            name = column.name
            raise Refusal(
                f"No two rows have the same dose, time and status, so '{name}' may be a count.",
                offers=[Offer("it is", {"count_column": name}), _ONE_EACH],
            )
    if is_grid(dose, time) and are_several(time):
        table.assume(
            "Every dose has the same times, but each row was read as one subject. If the rows are "
            "inspections, give their meaning with --outcome."
        )


def _refuse_count_of_survivors(
    table: SourceTable, dose: Floats, time: Floats, event: Flags
) -> None:
    for column in sparse_counts(table, dose):
        explains_rows_without_death = not event.all() and (column.counts[~event] > 0).all()
        is_at_end = is_only_at_end(column.counts, dose, time)
        if column.counts.max() > 1 and (explains_rows_without_death or is_at_end):
            offers = [Offer("it does", {"censored_column": column.name}), _ONE_EACH]
            raise Refusal(f"Column '{column.name}' seems to count survivors.", offers=offers)


def refuse_hidden_status(table: SourceTable, measures: Measures) -> None:
    """Refuse a column under an unknown heading that may be the status, or may count subjects."""
    options, dose, time = table.options, measures["dose"], measures["time"]
    says_status = options.outcome in ("status", "checks") and "event" not in options.columns
    if options.event_value is not None or says_status:
        table.need("event")
    if "event" in options.columns:
        return
    at_inspections = _may_be_inspections(table, dose, time)
    found = ((each, _readings(table, each, measures, at_inspections)) for each in table.examined())
    suspects = dict(
        islice(((each, offers) for each, offers in found if offers is not None), _MOST_SUSPECTS)
    )
    if suspects:
        offers = [offer for each in suspects.values() for offer in each]
        problem = f"There is no column 'event'. It may be {names(suspects)}."
        raise Refusal(problem, offers=_with_no_status(table, measures, list(suspects), offers))
    if _has_sibling_of_time(table) or (at_inspections and table.free() and are_several(time)):
        raise Refusal(
            "There is no column 'event', and the table looks like inspections.",
            "Name the counts with --event-column, or omit --time-column if each inspection has a "
            "column.",
            [] if _has_totals(table, measures) else [ALL_DIED],
        )


def _may_be_inspections(table: SourceTable, dose: Floats, time: Floats) -> bool:
    if "count" in table.roles:
        return False
    is_tally = not table.candidates("count") and is_likely_tally(tally_keys(table, dose), time)
    return is_tally or is_grid(dose, time) or bool((time == 0).any())


def _readings(
    table: SourceTable, column: Column, measures: Measures, at_inspections: bool
) -> list[Offer] | None:
    """The ways in which a free column could be the outcome. None if it is no suspect."""
    name, dose, time = column.name, measures["dose"], measures["time"]
    if is_row_number(column.numbers) or numbers_vessels(column, dose, time):
        return None
    totals = [each.numbers for each in count_columns(table, "start") if each is not column]
    may_count = may_be_counts(column, dose, time, totals, at_inspections=at_inspections)
    if not (may_count or may_be_status(column, dose, time)):
        return None
    offers = []
    if may_count and np.isinf(time).any():
        offers.append(Offer(f"'{name}' counts subjects", {"count_column": name}))
    elif may_count or (np.isfinite(column.counts).all() and exceeds_statuses(column.counts.max())):
        offers += as_counts(table, column, dose, time, f"'{name}'")
    if can_be_offered(column, may_count=may_count):
        offers.append(Offer(f"'{name}' is the status", {"event_column": name}))
    return offers


def _has_totals(table: SourceTable, measures: Measures) -> bool:
    """Whether a column gives more subjects than there are rows."""
    totals = count_columns(table, "start")
    dose, time = measures["dose"], measures["time"]
    vessel = numbered(series_keys(table, dose))
    return any(is_out_of(each.numbers, dose, vessel, time) for each in totals)


def _with_no_status(
    table: SourceTable, measures: Measures, suspects: list[Column], offers: list[Offer]
) -> list[Offer]:
    """Add the readings without a status. They come first if no suspect marks the survivors."""
    time = measures["time"]
    are_counts = any("outcome" in offer.changes for offer in offers)
    if are_counts and (_has_totals(table, measures) or (time == 0).any()):
        return offers
    is_marked = np.isinf(time) | table.roles["time"].signed
    is_last = is_marked if is_marked.any() else time >= measures.get("study_end", time.max())
    if is_marked.any() or "study_end" in measures:
        by_times, last = Offer("only the times show who survived", ALL_DIED.changes), []
    elif ends_with_survivors(measures["dose"], time, np.ones(len(time), dtype=np.int64)):
        by_times, last = survived_at_last(time, ALL_DIED.changes), [ALL_DIED]
    else:
        return [*offers, ALL_DIED]
    has_status = any(
        (is_named_like_status(each) and not is_marked.any())
        or code_of_survivors(each, is_last) is not None
        for each in suspects
    )
    return [*offers, by_times, *last] if has_status or are_counts else [by_times, *offers, *last]


def _has_sibling_of_time(table: SourceTable) -> bool:
    """Whether the user has named one of several columns such as 'D24H' and 'D48H' as the time."""

    def stem(column: Column) -> str:
        return re.sub(r"[\d.]+", "0", column.heading)

    of_time = stem(table.roles["time"])
    return "0" in of_time and of_time in map(stem, table.free())
