"""The conversion of a caller's numbers to arrays."""

import numpy as np
from numpy.typing import ArrayLike

from mcpmod.arrays import Flags, Floats
from mcpmod.errors import InputError, list_some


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
