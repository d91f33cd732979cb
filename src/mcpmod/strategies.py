"""The strategies, each an estimator with a covariance, and the ways in which they can fail."""

from collections.abc import Sequence
from enum import IntEnum
from typing import Literal, NamedTuple

import numpy as np

from mcpmod.arrays import Ints

MAXIMUM_LIKELIHOOD, COX_SNELL, FIRTH = range(3)
OBSERVED, EXPECTED, SECOND_ORDER = range(3)
SIGMA_KNOWN, SIGMA_MLE, SIGMA_JACKKNIFE = range(3)

Sigma = float | Literal["mle", "jackknife"]


class Strategy(NamedTuple):
    """An estimator, its covariance, and the pair τ that a second-order covariance takes."""

    estimator: int
    covariance: int
    tau1: int = 0
    tau2: int = 0


STRATEGIES = {
    "MLE": Strategy(MAXIMUM_LIKELIHOOD, OBSERVED),
    "MLE2": Strategy(MAXIMUM_LIKELIHOOD, SECOND_ORDER, 1, 1),
    "BCE": Strategy(COX_SNELL, EXPECTED),
    "BCE2": Strategy(COX_SNELL, SECOND_ORDER, 0, -1),
    "Firth": Strategy(FIRTH, EXPECTED),
    # Not in the paper. It takes the σ of the corrections, and corrects nothing else.
    "MLE1": Strategy(MAXIMUM_LIKELIHOOD, EXPECTED),
}
PAPER_STRATEGIES = "MLE", "MLE2", "BCE", "BCE2", "Firth"
# What a study may compare them with.
TESTS_ONLY = "LogRankTrend", "Dunnett"  # which have no Mod step
COMPARATORS = "LogLogistic", "LogNormal", "Cox", *TESTS_ONLY


class Failure(IntEnum):
    """Why a strategy could not analyse a data set."""

    NONE = 0
    NO_FINITE_ESTIMATE = 1
    NO_SIGMA = 2
    JACKKNIFE = 3
    COVARIANCE = 4
    NO_CONVERGENCE = 5


def strategy_table(names: Sequence[str], information: str = "observed") -> Ints:
    """One row of `Strategy` per name, as kernels take them."""
    table = np.array([STRATEGIES[name] for name in names], dtype=np.int64)
    if information == "expected":
        table[table[:, 1] == OBSERVED, 1] = EXPECTED
    return table


def sigma_rule(sigma: Sigma) -> tuple[int, float]:
    """The method of estimating σ, and 1/σ if it is known, as kernels take them."""
    if isinstance(sigma, str):
        return {"mle": SIGMA_MLE, "jackknife": SIGMA_JACKKNIFE}[sigma], np.nan
    return SIGMA_KNOWN, 1 / float(sigma)
