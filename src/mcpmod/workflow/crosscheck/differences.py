"""The differences between the two programs, their tolerances, and the table that counts them."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

# A decision has no tolerance.
TOLERANCES = {
    "times": 1e-9,  # log times and events, from the same random numbers
    "analysed": 0.0,
    "sigma": 1e-6,
    "estimate": 1e-6,
    "covariance": 1e-6,  # each element, over the product of its two standard errors
    "statistic": 1e-5,  # of a contrast, or the square root of a Wald statistic
    "p_value": 2e-3,  # the reference's integral is the less accurate
    "significant": 0.0,
    "gaic_of_same_curve": 1e-5,  # the fast code's curve, as both programs judge it
    "med_of_same_curve": 1e-6,  # over the highest dose
    "gaic": 1e-3,  # of each program's own fit
    "selected": 0.0,
    "med": 1e-3,
}

AGREES, DIFFERS = "agrees", "differs"

# Where two correct programs may differ, and what is then still required.
# Both integrals have an error. The p-value must be within 2·10⁻⁴ of α.
AT_ALPHA = "p-value at alpha"
# Both GLS searches are local, and with few doses on its slope a curve is not identified. The
# reference must confirm the gAIC and the MED of the fast code's curve.
LOCAL_OPTIMUM = "local optimum in the fast code"
LOCAL_OPTIMUM_IN_REFERENCE = "local optimum in the reference"
EQUAL_FITS = "equally good fits"
# With seven covariates and ten events Firth's equation can have several roots, and no objective
# function guides a search. Any root of the fast code must solve the reference's equation.
OTHER_ROOT = "another root of Firth's equation"
NO_ROOT = "only one program finds Firth's root"

# An explanation is not believed if it is needed for more than this proportion of a quantity's
# comparisons, and for more than a few.
_MOST_EXPLAINED, _MOST_EQUAL_FITS, _FEW = 0.02, 0.1, 3


class Difference(NamedTuple):
    """One comparison."""

    strategy: str
    quantity: str
    size: float
    outcome: str


def compare(
    strategy: str, quantity: str, fast: ArrayLike, reference: ArrayLike, explanation: str = ""
) -> Difference:
    """The largest absolute difference. NaN agrees with NaN, and with nothing else."""
    one, other = np.asarray(fast, dtype=float), np.asarray(reference, dtype=float)
    is_same = (one == other) | (np.isnan(one) & np.isnan(other))
    with np.errstate(invalid="ignore"):  # inf − inf
        gap = np.where(is_same, 0, np.abs(one - other))
    size = float(np.where(np.isnan(gap), np.inf, gap).max())
    outcome = AGREES if size <= TOLERANCES[quantity] else explanation or DIFFERS
    return Difference(strategy, quantity, size, outcome)


def tabulate(cases: Iterable[tuple[str, str, list[Difference]]]) -> pd.DataFrame:
    """From (study, trial, differences), a row for each study, quantity and outcome."""
    rows = pd.DataFrame(
        [(study, trial, *each) for study, trial, differences in cases for each in differences],
        columns=["study", "trial", *Difference._fields],
    )
    rows["quantity"] = pd.Categorical(rows.quantity, list(TOLERANCES))
    groups = rows.groupby(["study", "quantity", "outcome"], observed=True)["size"]
    largest = rows.loc[groups.idxmax()]
    return largest[["study", "quantity", "outcome"]].assign(
        count=groups.count().to_numpy(),
        largest_difference=largest["size"],
        tolerance=largest.quantity.map(TOLERANCES).astype(float),
        strategy=largest.strategy,
        trial=largest.trial,
    )


def failing_rows(table: pd.DataFrame) -> pd.DataFrame:
    """The differences without an explanation, and the explanations that are needed too often."""
    compared = table.groupby(["study", "quantity"], observed=True)["count"].transform("sum")
    most = np.where(table.outcome == EQUAL_FITS, _MOST_EQUAL_FITS, _MOST_EXPLAINED)
    often = table["count"] > np.maximum(most * compared, _FEW)
    return table[(table.outcome == DIFFERS) | (often & (table.outcome != AGREES))]
