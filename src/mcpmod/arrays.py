"""Array types, and the size of a batch."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


_BATCH = 100_000  # numbers in one array, so that a batch stays in the processor's cache

# glibc returns freed memory to the system, from which each batch would fetch it again page by page.
# Once a block of this size has been freed, it keeps up to twice as much.
np.empty(30_000_000, dtype=np.uint8)


def batch_sizes(count: int, width: int, numbers: int = _BATCH, fewest: int = 1) -> Iterator[int]:
    """Split `count` rows of `width` numbers into batches of about so many `numbers`."""
    rows = max(numbers // width, fewest)
    for start in range(0, count, rows):
        yield min(rows, count - start)
