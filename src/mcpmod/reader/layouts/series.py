"""Tables by inspection: their columns of counts, and the rows that follow one group in time."""

import numpy as np
import pandas as pd

from mcpmod.arrays import Floats, Ints
from mcpmod.errors import InputError
from mcpmod.reader.cells import codes
from mcpmod.reader.columns import BATCHES, HOUSING, NO_FATE, has_word, rank
from mcpmod.reader.table import Table
from mcpmod.reader.units import words
from mcpmod.reader.values.numbers import is_whole, peek, read_counts


def counting(table: Table, role: str) -> list[int]:
    """The columns of numbers whose headings fit a role, even if named as the event or the count."""
    named = [table.roles[own] for own in ("event", "count") if own in table.roles]
    found = []
    for position in sorted([*table.free(), *named]):
        heading = table.headings[position]
        if rank(heading, role) is None or "=" in heading:
            continue
        column = table.column(position)
        numbers, blank = peek(column), codes(column).isin(["", "-", "–"])
        if np.isnan(numbers[~blank]).sum() <= (~blank).sum() / 2:
            found.append(position)
    return found


def largest(table: Table, positions: list[int]) -> float:
    """The largest number in some columns."""
    return max((np.nan_to_num(peek(table.column(i))).max() for i in positions), default=0)


def sparse_counts(table: Table, dose: Floats) -> dict[int, Floats]:
    """The free columns that could count further fates: whole numbers, and often none."""
    found = {}
    for position in table.free()[:100]:
        column = table.column(position)
        numbers = np.where(codes(column).isin(["", "-", "–"]), 0, peek(column))
        if has_word(column.name, NO_FATE) or not is_whole(numbers).all():
            continue
        if np.mean(numbers == 0) >= 0.25 and pd.Series(numbers).groupby(dose).nunique().max() > 1:
            found[position] = numbers
    return found


def read_tally(table: Table, role: str, position: int, *, blank_is_zero: bool = True) -> Ints:
    """A column of counts, which gets its role."""
    column = table.assign(role, position)
    shares = {"percent", "percentage", "pct", "proportion", "fraction"}
    if "%" in str(column.name) or shares.intersection(words(column.name)):
        raise InputError(f"Column '{column.name}' holds shares. Give the numbers of subjects.")
    return read_counts(table, column, blank_is_zero=blank_is_zero)


def read_censored(table: Table, positions: list[int]) -> Ints:
    """The sum of columns such as 'lost' and 'removed'."""
    total = np.zeros(len(table), dtype=np.int64)
    for position in reversed(positions):
        total += read_tally(table, "censored", position)
    return total


def series_columns(table: Table) -> list[int]:
    """The columns that tell groups of one dose apart."""
    named = [table.roles[role] for role in ("id", "block", "cluster") if role in table.roles]
    housing = [i for i in table.free() if has_word(table.headings[i], HOUSING | BATCHES)]
    return [*named, *table.covariates, *housing]


def series_keys(table: Table, dose: Floats, positions: list[int]) -> list[np.ndarray]:
    """What the rows of a series have in common."""
    return [dose, *(codes(table.column(i)).to_numpy() for i in positions)]


def split_series(keys: list[np.ndarray], time: Floats) -> list[Ints]:
    """The rows of each series, in the order of time."""
    label, _ = pd.MultiIndex.from_arrays(keys).factorize()
    order = np.lexsort((time, label))
    return np.split(order, np.flatnonzero(np.diff(label[order])) + 1)
