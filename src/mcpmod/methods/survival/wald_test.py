"""The Wald test of any linear hypothesis, for one fit."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from mcpmod.arrays import Floats
from mcpmod.errors import InputError
from mcpmod.methods.arguments import as_floats
from mcpmod.methods.survival.wald import wald_statistic


@dataclass(frozen=True)
class WaldTest:
    """A χ² statistic, its degrees of freedom and its p-value."""

    statistic: float
    df: int
    p: float


def wald_test(coef: Floats, cov: Floats, contrast: ArrayLike, value: ArrayLike) -> WaldTest:
    """Test Cβ = value. The degrees of freedom are the rank of C, so rows may be redundant."""
    rows, target = np.atleast_2d(as_floats(contrast, "contrast")), as_floats(value, "value")
    if rows.ndim != 2 or rows.shape[1] != len(coef):
        raise InputError(f"contrast needs {len(coef)} columns, but its shape is {rows.shape}.")
    if target.shape not in {(), (len(rows),)}:
        raise InputError(f"value needs one number for each of the {len(rows)} rows of contrast.")
    # In standard errors and unit rows, the rank does not depend on the units of the covariates.
    se = np.sqrt(np.diag(cov))
    lengths = np.linalg.norm(rows * se, axis=1)
    lengths[lengths == 0] = 1
    left, singular, right = np.linalg.svd(rows * se / lengths[:, None], full_matrices=False)
    rank = int(np.sum(singular > 1e-10))
    if rank == 0:
        raise InputError("contrast is zero, so there is nothing to test.")
    left, right, scaled = left[:, :rank], right[:rank], target / lengths
    unreachable = scaled - left @ (left.T @ scaled)  # the part of the values that no β can give
    if np.linalg.norm(unreachable) > 1e-8 * np.linalg.norm(scaled):
        raise InputError("The rows of contrast are redundant, and their values contradict.")
    # The same hypothesis, in `rank` orthonormal rows.
    departure = right @ (coef / se) - left.T @ scaled / singular[:rank]
    statistic = float(wald_statistic(departure, right @ (cov / np.outer(se, se)) @ right.T))
    return WaldTest(statistic, rank, float(chdtrc(rank, statistic)))
