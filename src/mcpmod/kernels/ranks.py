"""`np.searchsorted` for a batch of tables, as the permutation tests of many trials need it."""

import numpy as np

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.kernels.jit import entry


def count_at_most(tables: Floats, table: Ints, values: Floats, wanted: Flags) -> Ints:
    """How many of the sorted tables[table[r]] each value of row r reaches; 0 if unwanted."""
    counts = np.zeros(values.shape, dtype=np.int64)
    _count(np.ascontiguousarray(tables), table, values.copy(), wanted.copy(), counts)
    return counts


@entry
def _count(tables: Floats, table: Ints, values: Floats, wanted: Flags, counts: Ints) -> None:
    """Equals `np.searchsorted` with side="right". The bisection has no branch to mispredict."""
    for row in range(len(values)):
        entries = tables[table[row]]
        for i in range(values.shape[1]):
            if wanted[row, i]:
                value, first, size = values[row, i], 0, len(entries)
                while size > 1:
                    half = size >> 1
                    first += half * (entries[first + half] <= value)
                    size -= half
                counts[row, i] = first + (entries[first] <= value)
