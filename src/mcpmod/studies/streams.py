"""Random streams that depend on what is simulated, and on nothing else.

Replicates come in segments, each with streams of its own. A stream is read in order, so replicate
i is the same whatever the number of replicates, the size of a batch or the split into jobs.
"""

import math
from typing import Any

import numpy as np

from mcpmod.fingerprint import digest, identity

SEGMENT = 10_000  # replicates


def stream(seed: int, segment: int, *what: Any) -> np.random.Generator:
    """The generator for one segment of one use. `what` is anything that JSON can hold."""
    key = int(digest(identity(what)), 16)
    return np.random.Generator(
        np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(key, segment)))
    )


def job_ranges(replicates: int, chunk_size: int) -> list[range]:
    """The replicates of each job of a cell: `chunk_size`, rounded up to whole segments."""
    size = math.ceil(chunk_size / SEGMENT) * SEGMENT
    return [range(start, min(start + size, replicates)) for start in range(0, replicates, size)]
