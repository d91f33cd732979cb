"""Rewriting a wide table with a row for each of its cells."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from mcpmod.arrays import Flags, Floats
from mcpmod.trials.reader.cells import DeclaredMissing, code
from mcpmod.trials.reader.column import Column, as_cells
from mcpmod.trials.reader.layouts.offers import as_counts
from mcpmod.trials.reader.limits import MAX_ROWS
from mcpmod.trials.reader.options import by_label
from mcpmod.trials.reader.refusal import Offer, Refusal
from mcpmod.trials.reader.table import SourceTable
from mcpmod.trials.reader.values.doses import find_dose

CELLS, ALIVE = "cells of the table", "number alive"  # headings for the stacked cells


def group_labels(table: SourceTable) -> set[str]:
    """The codes of the labels in --group-dose."""
    return set(map(code, by_label(table.options.group_dose, "--group-dose")))


def has_labels_in_cells(table: SourceTable) -> bool:
    """Whether some column has one of them."""
    labels = group_labels(table)
    return bool(labels) and any(column.levels & labels for column in table.examined())


def filled_cells(columns: Iterable[Column]) -> Flags:
    """Where these columns have an entry, as (rows, columns)."""
    filled = []
    for column in columns:
        column.require_stored()
        filled.append(~(column.blank | (column.codes == "na") | column.holds(DeclaredMissing)))
    return np.column_stack(filled)


def numbers_of(columns: Iterable[Column]) -> Floats:
    """Their numbers, as (rows, columns)."""
    return np.column_stack([column.numbers for column in columns])


def with_zeros(filled: Flags, outcome: str | None, axis: int) -> Flags:
    """An empty cell is no new death, or no death yet. Otherwise it is an inspection not made."""
    if outcome == "cumulative-deaths":
        return filled | (filled.cumsum(axis) == 0)
    return filled | (outcome == "new-deaths")


def stack(
    table: SourceTable,
    wide: Iterable[Column],
    filled: Flags,
    added: Mapping[str, Any],
    **options: Any,
) -> SourceTable:
    """A row for each filled cell of the `wide` columns, beside the other columns of its row.

    `added` has the new columns by heading, as arrays that broadcast to the shape of `filled`.
    `options` replace those of the table; their `columns` give the new columns their roles.
    """
    rows, which = np.nonzero(filled)
    if not 0 < len(rows) <= MAX_ROWS:
        raise Refusal(f"The table has {len(rows):,} entries, but must have 1 to {MAX_ROWS:,}.")
    stacked = set(wide)
    others = tuple(column for column in table.columns if column not in stacked)
    raw = replace(table.as_raw(), columns=others).take(rows)
    new = [
        Column(
            heading, as_cells(np.broadcast_to(cells, filled.shape)[rows, which].tolist()), raw.rows
        )
        for heading, cells in added.items()
    ]
    raw = replace(raw, columns=(*raw.columns, *new), is_stacked=True)
    options["columns"] = {**table.options.columns, **options["columns"]}
    return SourceTable(raw, replace(table.options, **options))


def cells_of(columns: Iterable[Column]) -> np.ndarray:
    """Their cells, as (rows, columns)."""
    return np.column_stack([column.cells for column in columns])


def offers_for_cells(long: SourceTable) -> list[Offer]:
    """The readings of the stacked cells as counts. Labels stand in for unknown doses."""
    doses, times = find_dose(long), long.candidates("time")
    arm = doses[0].groups if doses else np.zeros(len(long))
    time = times[0].times if times else np.full(len(long), np.nan)
    time = np.where(np.isnan(time), np.arange(len(long)) + 1, time)
    return as_counts(long, long.roles["event"], arm.astype(float), time, "each cell")
