"""Tallies: what a simulation keeps of its replicates, in a form that chunks add up to exactly.

Counts are integers and are summed. Real sums keep one row per segment and are added only in the
summary, always in the same order, so no rounding depends on the split into jobs.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np
from numpy.typing import NDArray

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.errors import InputError
from mcpmod.files import replacing

Tally = dict[str, NDArray[Any]]

FORMAT = 1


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
    """One segment's row of n, Σx, Σx² and Σx⁴ over the first axis, as (1, ..., 4)."""
    x = np.where(used, values, 0.0)
    squares = x * x
    sums = [
        np.einsum("i...->...", term) for term in (used.astype(float), x, squares, squares * squares)
    ]
    return np.stack(sums, axis=-1)[None]


def count_codes(codes: Ints, size: int) -> Ints:
    """How often each column of (replicates, strategies) holds 0, 1, ..., size − 1."""
    return np.array([np.bincount(column, minlength=size) for column in codes.T])


def save(path: str | Path, tally: Tally, description: str) -> None:
    """Store a tally with its format version and a description of its cell."""
    arrays: dict[str, Any] = {"format": FORMAT, "description": description, **tally}
    with replacing(path) as partial, partial.open("wb") as handle:
        np.savez_compressed(handle, **arrays)


def load(path: str | Path) -> Tally:
    """Read a stored tally."""
    try:
        with open(path, "rb") as handle, np.load(handle) as stored:
            arrays = dict(stored)
    except (BadZipFile, EOFError, ValueError) as error:
        raise InputError(f"{path} is damaged ({error}). Delete it and run again.") from None
    if arrays.pop("format") > FORMAT:
        raise InputError(f"{path} was written by a later release of mcpmod. Please upgrade.")
    del arrays["description"]
    return arrays
