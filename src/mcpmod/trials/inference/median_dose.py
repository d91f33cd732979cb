"""The median dose at one time: the LD50 of a harmful dose, or the ED50 of a protective one.

The proportion that respond, by dying or by surviving, is c + (1 − c)·F(b·(log dose − log m)). Here
c is the control's proportion (Abbott, 1925), m the median dose, and F(0) = ½. The estimate takes
the logistic F. The confidence interval has each m that the likelihood ratio test does not reject,
with b, c and the form of F profiled out. So it exists even if no dose has a partial response.
"""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import chdtrc, chdtri, expit, fdtri

from mcpmod.arrays import Floats
from mcpmod.trials.inference.arm_estimates import LEVEL
from mcpmod.trials.inference.findings import Diagnostic, Downturn
from mcpmod.trials.inference.quantal import (
    LINKS,
    Link,
    QuantalModel,
)
from mcpmod.trials.inference.survival_at import ArmSurvival

_SAME_DOSE = 1.001  # a ratio within the precision of the search
_FLAT = 1e-6  # deviances that differ by less are equal, as they are without a partial response
_MISFIT_LEVEL = 0.01


class MedianDose(NamedTuple):
    """The limit on a side that the data leave open is 0 or inf."""

    place: Literal["within", "below", "past"]  # the active doses
    dose: float | None  # None unless it is within them
    interval: tuple[float, float]
    control: float  # c; 0 if no dose is 0
    slope: float  # b
    log_median: float  # of the fitted curve, wherever it lies
    heterogeneity: float  # by which a poor fit has multiplied the variance

    def response(self, doses: Floats) -> Floats:
        """The fitted proportion that respond."""
        with np.errstate(divide="ignore"):
            rise = expit(self.slope * (np.log(doses) - self.log_median))
        return self.control + (1 - self.control) * rise


def median_dose(
    doses: Floats, arms: ArmSurvival, sign: float, links: Sequence[Link] = LINKS
) -> MedianDose | None:
    """None if the data cannot show one: without an active dose, or if every control responds."""
    known = np.isfinite(arms.survival)
    response = (arms.survival if sign > 0 else 1 - arms.survival)[known]
    control_is_lost = doses[0] == 0 and (not known[0] or response[0] == 1)
    active, subjects = doses[known & (doses > 0)], arms.subjects[known]
    if control_is_lost or len(active) == 0:
        return None
    model = QuantalModel(doses[known], response * subjects, subjects, links)
    on_grid = model.profile(model.grid[None]).deviance
    log_medians, deviances = model.minima(on_grid)
    log_median = _central(model, log_medians[0], deviances[0])

    # Arms that scatter too much about every curve widen the interval, as Finney (1971) proposes.
    best, df, critical = deviances.min(), len(active) - 2, chdtri(1, 1 - LEVEL)
    heterogeneity = best / df if df > 0 and chdtrc(df, best) < _MISFIT_LEVEL else 1.0
    level = best + (critical if heterogeneity == 1 else heterogeneity * fdtri(1, df, LEVEL))
    inside = [*model.grid[on_grid.min(axis=0) <= level], *log_medians[deviances <= level]]
    log_low, log_high = model.crossings(np.array([min(inside), max(inside)]), level)

    _, log_slope, control = (each[0, 0] for each in model.profile(np.array([[log_median]])))
    curve = float(control), math.exp(log_slope), log_median, float(heterogeneity)
    low, dose, high = np.exp(
        [min(log_low, log_median), log_median, max(log_high, log_median)]
    ).tolist()
    lowest, highest = active[[0, -1]].tolist()
    if dose < lowest / _SAME_DOSE:
        return MedianDose("below", None, (0.0, max(high, lowest)), *curve)
    if dose > highest * _SAME_DOSE:
        return MedianDose("past", None, (min(low, highest), math.inf), *curve)
    return MedianDose("within", min(max(dose, lowest), highest), (low, high), *curve)


def is_supported(median: MedianDose, signal: bool, diagnostics: Sequence[Diagnostic]) -> bool:
    """Whether to report it. Without a signal, the data can only show on which side it lies."""
    has_downturn = any(isinstance(diagnostic, Downturn) for diagnostic in diagnostics)
    return not has_downturn and (signal or median.place != "within")


def _central(model: QuantalModel, log_median: float, deviance: float) -> float:
    """Where all medians between two doses fit equally well, their geometric mean is taken."""
    above = np.searchsorted(model.log_doses, log_median)
    if 0 < above < len(model.log_doses):
        middle = model.log_doses[above - 1 : above + 1].mean()
        if model.profile(np.array([[middle]])).deviance[0, 0] < deviance + _FLAT:
            return float(middle)
    return float(log_median)
