"""Tallies: what a simulation keeps of its replicates, in a form that chunks add up to exactly.

Counts are integers and are summed. Real sums keep one row per segment and are added only in the
summary, always in the same order, so no rounding depends on the split into jobs.
"""

from collections.abc import Iterable
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mcpmod.arrays import Flags, Floats, Ints

Tally = dict[str, NDArray[Any]]

# The bins of a histogram are even in asinh(t): at t = 2 a bin is 0.002 wide.
_LOWEST, _WIDTH, _BINS = -3.0, 0.001, 8000
BIN_EDGES = np.sinh(_LOWEST + _WIDTH * np.arange(_BINS + 1))


def pool(tallies: Iterable[Tally]) -> Tally:
    """One tally from those of successive segments or chunks."""
    counts: Tally = {}
    rows: dict[str, list[Floats]] = {}
    for tally in tallies:
        for name, array in tally.items():
            if array.dtype.kind == "f":
                rows.setdefault(name, []).append(array)
            else:
                counts[name] = counts.get(name, 0) + array
    return counts | {name: np.concatenate(arrays) for name, arrays in rows.items()}


def power_sums(values: Floats, used: Flags) -> Floats:
    """One segment's row of n, Σx, Σx² and Σx⁴ over the `used` replicates, as (1, ..., 4)."""
    x = np.where(used, values, 0.0)
    squares = x * x
    terms = used.astype(float), x, squares, squares * squares
    sums = [np.einsum("i...->...", term) for term in terms]  # faster than sum(axis=0)
    return np.stack(sums, axis=-1)[None]


def count_codes(codes: Ints, size: int) -> Ints:
    """How often each column of (replicates, strategies) holds 0, 1, ..., size − 1."""
    return np.array([np.bincount(column, minlength=size) for column in codes.T])


def count_statistics(t: Floats, analysed: Flags) -> Ints:
    """Each strategy's histogram, from (replicates, strategies). The outer bins are open."""
    bins = np.clip((np.arcsinh(t) - _LOWEST) / _WIDTH, 0, _BINS - 1).astype(np.int64)
    # A replicate that was not analysed goes into one more bin, which is then dropped.
    return count_codes(np.where(analysed, bins, _BINS), _BINS + 1)[:, :-1]


def pairs(strategies: int) -> list[tuple[int, int]]:
    """The pairs of strategies, each with the later one first."""
    return [(later, earlier) for earlier, later in combinations(range(strategies), 2)]


def count_pairs(codes: Ints, size: int) -> Ints:
    """For each pair of columns of (replicates, strategies), the cross-table of their codes."""
    columns = np.ascontiguousarray(codes.T)
    tables = [
        np.bincount(columns[first] * size + columns[second], minlength=size * size)
        for first, second in pairs(len(columns))
    ]
    return np.array(tables, dtype=np.int64).reshape(-1, size, size)
