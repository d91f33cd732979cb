"""Telling the user about the columns that were not used."""

import pandas as pd

from mcpmod.arrays import Ints
from mcpmod.trials.reader.cells import quote
from mcpmod.trials.reader.column import Column
from mcpmod.trials.reader.guesses.columns import (
    may_be_blocks,
    may_be_cages,
    may_be_experiments,
    may_be_last_seen,
)
from mcpmod.trials.reader.guesses.counts import may_weight_rows
from mcpmod.trials.reader.limits import EXAMINED
from mcpmod.trials.reader.table import Records, SourceTable

_ADVICE = {
    "may_be_last_seen": (
        "may be the last inspection at which a subject was alive. If deaths are known only to "
        "lie between inspections (interval censoring), name it with --last-seen-column."
    ),
    "may_be_cluster": (
        "may identify cages or tanks, but subjects were treated as independent. If each cage "
        "or tank received one dose, name it with --cluster-column. If each contains several "
        "doses, as a litter may, name it with --block-column."
    ),
    "may_be_block": (
        "may identify litters, batches or sites. If doses were randomised within each, name it "
        "with --block-column. If each received one dose, name it with --cluster-column."
    ),
    "may_be_count": (
        "may be a count. If a row represents several subjects, name it with --count-column."
    ),
}


def note_unused(table: SourceTable, records: Records) -> tuple[str, ...]:
    """Add the notes, and return the headings."""
    free = [each for each in table.free() if each.name not in table.raw.selected_by]
    free = [each for each in free if each.heading or each.levels != {""}]
    unused = tuple(each.heading or each.name for each in free)
    if len(unused) == 1:
        table.note("unused_columns", f"The column {quote(unused)} was not used.")
    elif unused:
        table.note("unused_columns", f"The columns {quote(unused, EXAMINED)} were not used.")
    for column in free[:EXAMINED]:
        name, code = column.name, _possible_role(table, column, records)
        if code == "may_be_count":
            table.assume(f"Column '{name}' {_ADVICE[code]}")
        elif code is not None:
            table.note(code, f"Column '{name}' {_ADVICE[code]}", name)
    return unused


def unused_batches(table: SourceTable, rows: Ints) -> dict[str, Ints]:
    """The unused columns that are named like an experiment or a batch: each subject's group."""
    groups = {each.heading: pd.factorize(each.groups[rows])[0] for each in table.examined()}
    return {heading: each for heading, each in groups.items() if may_be_experiments(heading, each)}


def _possible_role(table: SourceTable, column: Column, records: Records) -> str | None:
    """The code of the advice on an unused column, if it needs any."""
    if len(column.levels) < 2:
        return None
    dose, time, event = records.measures["dose"], records.measures["time"], records.event
    is_by_row = len(records.rows) == len(table)
    has_row_each = is_by_row and (records.count == 1).all()
    if is_by_row and "last_seen" not in records.measures and may_be_last_seen(column, time, event):
        return "may_be_last_seen"
    if "cluster" not in table.roles and may_be_cages(column, dose):
        return "may_be_cluster"
    if "block" not in table.roles and may_be_blocks(column):
        return "may_be_block"
    if (
        has_row_each
        and "id" not in table.roles
        and may_weight_rows(column.numbers, dose, time, event)
    ):
        return "may_be_count"
    return None
