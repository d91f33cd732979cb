"""The strata of a design, such as the two sexes, which the analysis treats as blocks."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from mcpmod.arrays import Ints
from mcpmod.trials.reader.cells import quote
from mcpmod.trials.reader.column import Column
from mcpmod.trials.reader.selection import has_value
from mcpmod.trials.reader.table import SourceTable


def blocks_within_strata(
    table: SourceTable, rows: Ints, block: pd.Categorical | None
) -> tuple[pd.Categorical, str] | None:
    """The strata crossed with any other blocks, and their name. None if they divide no block."""
    factors = {} if block is None else {table.roles["block"].name: block}
    blocks = np.zeros(len(rows)) if block is None else block
    for heading, column in table.strata.items():
        factors[column.name] = _read_levels(column.take(rows), table.options.strata[heading])
    crossed = pd.Categorical([", ".join(labels) for labels in zip(*factors.values(), strict=True)])
    if len(set(zip(blocks, crossed, strict=True))) == len(set(blocks)) == len(crossed.categories):
        return None
    return crossed, " × ".join(factors)


def _read_levels(column: Column, levels: Sequence[str]) -> pd.Categorical:
    """In the design's spelling. Any other value is refused, as it would make a block of its own."""
    column.require_filled()
    number = np.full(len(column.cells), -1)
    for position, level in enumerate(levels):
        # A randomisation list writes a level such as +/+ with an apostrophe, for spreadsheets.
        number[has_value(column, level) | has_value(column, f"'{level}")] = position
    problem = f"has none of the design's levels ({quote(levels)})"
    column.require(number >= 0, problem, "Correct those rows, or the levels under strata.")
    return pd.Categorical([levels[position] for position in number])
