"""From one fit and one test of a trial to its selected curve and its minimum effective dose."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from mcpmod.arrays import Flags, Floats
from mcpmod.kernels.dose import ModelFits
from mcpmod.methods.curves.candidates import Candidate
from mcpmod.methods.dose.mod_step import fitted_curves, select
from mcpmod.methods.procedure import Procedure
from mcpmod.methods.survival.effect import Effect
from mcpmod.trials.inference.arm_estimates import ArmEstimates
from mcpmod.trials.inference.dose_response import DoseResponse, delta_on_log_time, dose_response
from mcpmod.trials.inference.p_values import Permutations, TestName

MedLocation = Literal["within", "below", "past"]  # the active doses


class Test(NamedTuple):
    """The test for a signal, with a statistic and an adjusted p-value for each candidate."""

    name: TestName | Literal["nominal"]
    exact: bool
    t: Floats  # for the combined test, the Weibull statistic
    p: Floats
    significant: Flags
    used: int  # permutations


class Curve(NamedTuple):
    """The Mod step: the best of the significant candidates."""

    selected: int
    coef: Floats  # e0, slope, a and b
    criterion: float  # its GLS criterion
    on_bound: dict[str, float]  # its parameters that lie on a bound
    med: float  # NaN if it never reaches Δ
    weight: Floats  # of each candidate, with the sign of the direction
    fits: ModelFits


class Med(NamedTuple):
    """The minimum effective dose."""

    place: MedLocation
    dose: float | None  # None where it is not estimable
    interval: tuple[float, float]  # from the control's dose; inf is past the highest dose


@dataclass(frozen=True, eq=False)
class Inference:
    """What a fit and a test show.

    The curves and the MEDs are None without a signal, and are found when they are first read.
    """

    procedure: Procedure
    delta: Effect
    arms: ArmEstimates
    test: Test
    permutations: Permutations | None

    @property
    def signal(self) -> bool:
        """Whether the test is significant."""
        return bool(self.test.significant.any())

    @cached_property
    def response(self) -> DoseResponse | None:
        """The dose-response curve that rests on no candidate, with its band."""
        return dose_response(self.procedure, self.arms, self.delta) if self.signal else None

    @cached_property
    def med(self) -> Med | None:
        """The MED of that curve."""
        if self.response is None:
            return None
        return locate_med(self.procedure, self.arms, self.response)

    @cached_property
    def curve(self) -> Curve | None:
        """The selected candidate."""
        if not self.signal:
            return None
        delta = delta_on_log_time(self.delta, self.arms, self.procedure.sign)
        return select_curve(self.procedure, self.arms, self.test, delta)

    @property
    def candidate_med(self) -> Med | None:
        """The MED of that candidate, with limits from the band of `response`."""
        if self.response is None:
            return None
        return locate_med(self.procedure, self.arms, self.response, self.curve)


def select_curve(procedure: Procedure, arms: ArmEstimates, test: Test, delta: float) -> Curve:
    """Select among the significant candidates, by the test's statistics. Δ is on log time."""
    contrasts = arms.contrasts(procedure)._replace(t=test.t[None].copy())
    eligible, sign = test.significant[None], procedure.sign
    fits, choice = select(procedure.models, contrasts, eligible, delta, procedure.selection)
    selected = int(choice.selected[0])
    candidate = procedure.candidates[selected]
    return Curve(
        selected=selected,
        coef=fits.coef[0, selected] * [sign, sign, 1, 1],
        criterion=float(fits.aic[0, selected] - 2 * candidate.n_parameters),
        on_bound=_on_bound(candidate, fits, selected),
        med=float(choice.med[0]),
        weight=sign * choice.weight,
        fits=fits,
    )


def log_medians(procedure: Procedure, arms: ArmEstimates, curve: Curve, doses: Floats) -> Floats:
    """The log of the median survival time on the selected curve."""
    contrasts = arms.contrasts(procedure)
    (mean,) = fitted_curves(procedure.candidates, contrasts, curve.fits, curve.weight, doses)
    return mean + arms.fit.sigma * arms.fit.family.median


def locate_med(
    procedure: Procedure, arms: ArmEstimates, response: DoseResponse, curve: Curve | None = None
) -> Med:
    """The MED of the dose-response curve, or of a candidate's `curve`.

    Below the lowest active dose it is not estimable if one of the two arms around it is one-sided,
    or if the candidate's fit is on a bound.
    """
    doses = procedure.models.doses
    med = response.reaches_delta(response.effect) if curve is None else curve.med
    interval = med_limits(doses, response, med)
    if not med <= doses[-1]:
        return Med("past", None, interval)
    if med >= doses[1]:
        return Med("within", med, interval)
    one_sided = arms.open_above | arms.open_below
    unseen = one_sided[1] or (one_sided[0] if curve is None else bool(curve.on_bound))
    return Med("below", None if unseen else med, interval)


def med_limits(doses: Floats, response: DoseResponse, med: float) -> tuple[float, float]:
    """Where the band reaches Δ, widened to hold an estimate and to say no more than the doses can.

    Nothing is known past the highest dose. Nor is the curve's shape below the lowest active dose,
    so an MED there has no lower limit.
    """
    control, lowest, highest = doses[[0, 1, -1]].tolist()
    low, high = response.reaches_delta(response.upper), response.reaches_delta(response.lower)
    if low <= response.doses[1]:  # the band reaches Δ at once
        low = control
    if not med <= highest:
        return min(low, highest), np.inf
    if med < lowest:
        return control, max(high, lowest)
    return min(low, med), max(high, med)


def _on_bound(candidate: Candidate, fits: ModelFits, position: int) -> dict[str, float]:
    values = fits.coef[0, position, 2:].tolist()
    return {
        name: value
        for name, value, (low, high) in zip(
            candidate.shape.guesses, values, candidate.bounds, strict=False
        )
        if value < low * (1 + 1e-4) or value > high * (1 - 1e-4)
    }
