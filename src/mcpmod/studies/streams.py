"""Random streams that depend on what is simulated, and on nothing else.

Replicates come in segments, each with streams of its own. A stream is read in order, so replicate
i is the same whatever the number of replicates, the size of a batch or the split into jobs.
"""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from mcpmod.fingerprint import digest

SEGMENT = 10_000  # replicates
_BATCH = 100_000  # numbers in one array, so that a batch stays in the processor's cache

# glibc returns freed memory to the system, from which each batch would fetch it again page by page.
# Once a block of this size has been freed, it keeps up to twice as much.
np.empty(30_000_000, dtype=np.uint8)


def identity(value: Any) -> Any:
    """A value with its numbers to ten digits, where platforms agree and 1 is the same as 1.0."""
    if isinstance(value, Mapping):
        return {key: identity(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [identity(item) for item in value]
    return f"{value + 0.0:.10g}" if isinstance(value, int | float) else value


def stream(seed: int, segment: int, *what: Any) -> np.random.Generator:
    """The generator for one use in one segment."""
    key = int(digest(identity(what)), 16)
    return np.random.Generator(
        np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(key, segment)))
    )


def batch_sizes(count: int, width: int, numbers: int = _BATCH, fewest: int = 1) -> Iterator[int]:
    """Split `count` rows of `width` numbers into batches of about so many `numbers`."""
    rows = max(numbers // width, fewest)
    for start in range(0, count, rows):
        yield min(rows, count - start)


def job_ranges(replicates: int, chunk_size: int) -> list[range]:
    """The replicates of each job of a cell: `chunk_size`, rounded up to whole segments."""
    size = math.ceil(chunk_size / SEGMENT) * SEGMENT
    return [range(start, min(start + size, replicates)) for start in range(0, replicates, size)]
