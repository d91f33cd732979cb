"""Delayed entry (left truncation), which the analysis does not model."""

from mcpmod.trials.reader.guesses.entry import may_be_entry
from mcpmod.trials.reader.refusal import Offer, Refusal
from mcpmod.trials.reader.table import Records, SourceTable


def check_entry(table: SourceTable, records: Records) -> None:
    """An arm that enters later cannot die young, so it seems to live longer at any dose."""
    if table.options.start is not None or table.roles["time"].dated.any():
        return
    times, dose, time = table.roles["time"], records.measures["dose"], records.measures["time"]
    for column in table.examined():
        if not may_be_entry(column, times, dose, time):
            continue
        problem = (
            f"Column '{column.name}' seems to give the time at which each subject entered the "
            f"trial, on the scale of '{times.name}' (delayed entry). The analysis takes every "
            "subject to be at risk from time 0, so this could give a false signal."
        )
        if not table.options.is_for_analysis:
            table.assume(
                f"{problem} To analyse the table, name that column with --start or --ignore."
            )
            continue
        counted = "time should count from entry, and the age at entry does not affect survival"
        offers = [
            Offer(counted, {"start": column.name}),
            Offer(f"'{times.name}' counts from entry already", {"ignore": column.name}),
        ]
        raise Refusal(problem, offers=offers)
