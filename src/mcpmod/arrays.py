"""Array types, the conversion of a caller's numbers to them, and the size of a batch."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mcpmod.errors import InputError, list_some

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


def as_floats(values: ArrayLike, name: str, *, allow_infinite: bool = False) -> Floats:
    """Copy an argument into a fresh array of real numbers, or say what is wrong with it."""
    try:
        array = np.array(values, dtype=float, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers only: {error}") from None
    usable = ~np.isnan(array) if allow_infinite else np.isfinite(array)
    require_all(usable, f"{name} has missing or infinite values")
    return array


def require_all(holds: Flags, problem: str) -> None:
    """Raise an error that lists the rows where `holds` is false."""
    if not holds.all():
        rows = np.unique(np.nonzero(~np.atleast_1d(holds))[0])
        raise InputError(f"{problem} in rows {list_some(rows.tolist())} (counting from 0).")


_BATCH = 100_000  # numbers in one array, so that a batch stays in the processor's cache

# glibc returns freed memory to the system, from which each batch would fetch it again page by page.
# Once a block of this size has been freed, it keeps up to twice as much.
np.empty(30_000_000, dtype=np.uint8)


def batch_sizes(count: int, width: int, numbers: int = _BATCH, fewest: int = 1) -> Iterator[int]:
    """Split `count` rows of `width` numbers into batches of about so many `numbers`."""
    rows = max(numbers // width, fewest)
    for start in range(0, count, rows):
        yield min(rows, count - start)
