"""Tables of counts by time, as the subjects that died or were censored in each row.

`finding` knows such a table by its headings, and `meaning` settles what its counts are. Then
`running` converts the number alive or dead so far, and `new_deaths` the deaths at each time.
"""

from dataclasses import replace

import numpy as np

from mcpmod.trials.reader.cells import list_rows
from mcpmod.trials.reader.column import Column
from mcpmod.trials.reader.guesses.deaths import CUMULATIVE, NEW
from mcpmod.trials.reader.layouts.counts import new_deaths, running
from mcpmod.trials.reader.layouts.counts.finding import CountColumns, find
from mcpmod.trials.reader.layouts.counts.meaning import (
    check_other_outcomes,
    meaning_of_deaths,
    stated_meaning,
)
from mcpmod.trials.reader.layouts.counts.tally import Tally, take_counts
from mcpmod.trials.reader.layouts.offers import MEANINGS
from mcpmod.trials.reader.layouts.sizes import group_sizes
from mcpmod.trials.reader.refusal import Offer, Refusal
from mcpmod.trials.reader.selection import excluding
from mcpmod.trials.reader.table import Records, SourceTable, names
from mcpmod.trials.reader.values.doses import take_dose
from mcpmod.trials.reader.values.measures import read_measures
from mcpmod.trials.reader.values.numbers import read_numbers
from mcpmod.trials.reader.values.times import take_time

__all__ = ["convert", "find"]


def convert(table: SourceTable, found: CountColumns) -> Records:
    """Deaths lie between inspections, unless the table lists the times at which they occurred."""
    tally = _read_tally(table, found)
    outcome = stated_meaning(table, tally, found.outcome)
    tally = replace(tally, values=_read_values(table, found.column, outcome))
    outcome = outcome or meaning_of_deaths(table, tally)
    if "alive" not in outcome:
        check_other_outcomes(table, tally.dose, outcome)
    if outcome == NEW:
        records = new_deaths.convert(table, tally)
    else:
        records = running.convert(table, tally, outcome)
    table.assume(_describe(found, tally, outcome, records))
    return records


def _read_tally(table: SourceTable, found: CountColumns) -> Tally:
    """All but the values of the outcome, which are read once it is known what they are."""
    column = table.assign("event", found.column)
    censored = [take_counts(table, "censored", each) for each in reversed(found.censoring)]
    take_dose(table)
    times = take_time(table)
    measures = read_measures(table)
    is_valid = (measures["time"] >= 0) & np.isfinite(measures["time"])
    times.require(is_valid, "is negative or infinite", "Correct the times.")
    size, origin = group_sizes(table, measures["dose"])
    table.roles.pop("count", None)
    total = np.sum(censored, axis=0) if censored else None
    return Tally(column, column.numbers, total, measures, size, origin)


def _read_values(table: SourceTable, column: Column, outcome: str | None) -> np.ndarray:
    if outcome not in (None, NEW):
        _refuse_gaps(column, blank_is_zero=outcome == CUMULATIVE)
    if outcome in ("percent-alive", "percent-dead"):
        return read_numbers(table, [column])[0]
    return take_counts(table, "event", column, blank_is_zero=outcome != "alive")


def _refuse_gaps(column: Column, *, blank_is_zero: bool) -> None:
    """A running count can do without an inspection, since the next one includes it."""
    gaps = column.missing & ~(column.blank & blank_is_zero)
    if gaps.any():
        problem = f"Column '{column.name}' is missing in {list_rows(column.rows[gaps])}."
        offer = Offer("those inspections were not made", {"where": excluding(column, gaps)})
        raise Refusal(problem, "Enter it.", [offer])


def _describe(found: CountColumns, tally: Tally, outcome: str, records: Records) -> str:
    sentence = f"Column '{found.column.name}' was read as {MEANINGS[outcome]}"
    if found.censoring:
        sentence += f", and {names(found.censoring)} as the number censored"
    elif tally.size is not None and not (outcome == "alive" and (tally.time == 0).any()):
        sentence += f", with the group sizes from {tally.origin_of_size}"
    subjects, deaths = records.count.sum(), records.count[records.event].sum()
    when = " between two inspections (interval-censored)" if "last_seen" in records.measures else ""
    return f"{sentence}. Of {subjects:,} subjects, {deaths:,} died{when}."
