"""Rows without a status. Every subject died, unless the table has a sign of the contrary."""

import numpy as np

from mcpmod.arrays import Flags, Ints
from mcpmod.trials.reader.cells import list_rows
from mcpmod.trials.reader.guesses.times import ends_with_survivors
from mcpmod.trials.reader.layouts.offers import survived_at_last
from mcpmod.trials.reader.layouts.rows.ids import check_ids
from mcpmod.trials.reader.layouts.rows.suspects import ALL_DIED, refuse_hidden_status
from mcpmod.trials.reader.layouts.rows.weights import read_weights, unlisted_survivors
from mcpmod.trials.reader.parsing.times import sign_of
from mcpmod.trials.reader.refusal import TIME, Offer, Refusal
from mcpmod.trials.reader.table import Measures, Records, SourceTable
from mcpmod.trials.reader.values.times import refuse_time_zero


def convert(table: SourceTable, measures: Measures) -> Records:
    """Survivors show by a sign such as 28+, by having no time or no row, or by the study's end."""
    refuse_hidden_status(table, measures)
    check_ids(table)
    count = read_weights(table, measures, np.ones(len(table), dtype=bool))
    unlisted = unlisted_survivors(table, measures, count)
    is_marked = _marked_survivors(table, measures, count)
    time, end = measures["time"], measures.get("study_end", np.inf)
    if is_marked.any() or (time > end).any() or unlisted.any():
        if not table.roles["time"].signed.any():
            table.assume("There is no event column, so all but the survivors were read as deaths.")
        event = ~is_marked
    elif (time == end).any():
        table.assume(
            f"There is no event column, so the {count[time == end].sum():,} subjects whose time "
            "is the end of the study were read as survivors, and the others as deaths."
        )
        event = time < end
    else:
        event = _all_died(table, measures, count)
    records = Records(np.arange(len(table)), count, event, measures)
    refuse_time_zero(table, records)
    return records.with_survivors(unlisted)


def _marked_survivors(table: SourceTable, measures: Measures, count: Ints) -> Flags:
    """The rows whose time has a sign, or is absent."""
    column, is_untimed = table.roles["time"], np.isinf(measures["time"])
    if is_untimed.any() and {"study_end", "last_seen"}.isdisjoint(measures):
        rows = list_rows(table.rows[is_untimed])
        raise Refusal(
            f"Column '{column.name}' is empty or has no time in {rows}.",
            "There is no status, so these may be survivors. Enter the time of any that died.",
            [Offer("they were alive at the end of the study", {"study_end": TIME})],
        )
    if table.options.outcome is None and column.flag(lambda cell: "*" in sign_of(cell)).any():
        offer = Offer("it marks a censored time", {"outcome": "times"})
        raise Refusal(f"Some times in '{column.name}' have a star.", offers=[offer])
    if "last_seen" in measures and is_untimed.any():
        untimed = count[is_untimed].sum()
        table.assume(f"The {untimed:,} subjects with no time were censored when last seen.")
    if column.signed.any():
        table.assume(
            f"The {count[column.signed].sum():,} times with a sign in '{column.name}' were read "
            "as censored, and the others as events."
        )
    return column.signed | is_untimed


def _all_died(table: SourceTable, measures: Measures, count: Ints) -> Flags:
    sentence = "There is no event column, so it was assumed that every subject died."
    if "event" not in table.options.columns:
        _refuse_tie(measures, count)
        if (tied := count[measures["time"] == measures["time"].max()].sum()) > 1:
            sentence += f" If the {tied} at the last time survived, add --study-end."
    table.assume(sentence)
    return np.ones(len(table), dtype=bool)


def _refuse_tie(measures: Measures, count: Ints) -> None:
    time = measures["time"]
    reaches_end = (time >= measures.get("censor_time", np.inf)).any()
    if not count.any() or not (reaches_end or ends_with_survivors(measures["dose"], time, count)):
        return
    last = time[count > 0].max()
    tied = count[time == last].sum()
    problem = f"{tied:,} subjects are tied at the last time, {last:g}"
    if reaches_end:
        problem = "some times reach the end of follow-up"
    offers = [survived_at_last(time[count > 0], {}), ALL_DIED]
    raise Refusal(f"There is no column 'event', and {problem}.", offers=offers)
