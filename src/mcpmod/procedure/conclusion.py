"""The answer that we recommend for one trial. `analyze` prints it, and `validation` measures it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from mcpmod.arrays import Floats
from mcpmod.curves.candidates import SIGNS, Candidate
from mcpmod.dose.mcp_step import adjusted_p
from mcpmod.dose.mod_step import fitted_curves, select
from mcpmod.kernels.dose import Contrasts, ModelFits, contrast_statistics
from mcpmod.procedure.estimates import Estimate, estimate
from mcpmod.procedure.intervals import Bootstrap, bootstrap
from mcpmod.procedure.permutation import permutation_test
from mcpmod.procedure.procedure import Procedure
from mcpmod.procedure.sample import Sample
from mcpmod.procedure.uncertainty import Uncertainty, joint_uncertainty
from mcpmod.progress import Progress, silent
from mcpmod.strategies import Failure
from mcpmod.survival.families import LOG_MEDIAN

MedLocation = Literal["within", "below", "past"]  # the active doses


class Test(NamedTuple):
    """The test for a signal, with a statistic and an adjusted p-value for each candidate."""

    kind: Literal["permutation", "nominal"]
    exact: bool
    t: Floats
    p: Floats
    significant: np.ndarray
    used: int  # permutations


class Curve(NamedTuple):
    """The Mod step after a signal."""

    selected: int
    coef: Floats  # e0, slope, a and b of the selected candidate
    criterion: float  # its GLS criterion
    on_bound: dict[str, float]  # its parameters that lie on a bound
    log_median: Floats  # at the doses of the bootstrap's grid
    place: MedLocation
    med: float | None  # None where it is not estimable
    med_interval: tuple[float, float]  # from the control's dose; inf is past the highest dose


@dataclass(frozen=True, eq=False)
class Inference:
    """What one strategy finds."""

    fit: Estimate
    uncertainty: Uncertainty
    mean: Floats  # by arm; infinite where the strategy gives an arm no weight
    precision: Floats  # of `mean`, less what clusters take
    contrasts: Contrasts  # of the means that the curve is fitted to
    delta: float  # on log time
    test: Test
    resampled: Bootstrap | None  # made after a signal, or on request
    curve: Curve | None


@dataclass(frozen=True)
class Analysis:
    """How one trial is analysed."""

    procedure: Procedure
    delta_at: Callable[[Floats], Floats | float]  # Δ on log time, for a σ
    permutations: int
    draws: int

    def conclude(
        self,
        sample: Sample,
        shuffles: np.random.Generator,
        new_draws: Callable[[], np.random.Generator],
        grid: Floats,
        progress: Progress = silent,
    ) -> list[Inference | Failure]:
        """Each strategy's finding, or why it has none. The band stands at the doses `grid`."""
        procedure = self.procedure
        fits = estimate(sample, procedure.strategies, procedure.first_stage.sigma)
        permuted = None
        if self.permutations and any(isinstance(fit, Estimate) for fit in fits):
            permuted = permutation_test(sample, procedure, self.permutations, shuffles, progress)
        inferences: list[Inference | Failure] = []
        for s, fit in enumerate(fits):
            if isinstance(fit, Failure):
                inferences.append(fit)
                continue
            uncertainty = joint_uncertainty(
                sample, fit, not isinstance(procedure.first_stage.sigma, str)
            )
            mean, precision = _arm_estimates(fit, uncertainty)
            sign = SIGNS[procedure.direction]
            if permuted is None:
                test = self._nominal(contrast_statistics(mean, precision, procedure.effects, sign))
            else:
                p, used = permuted.p[s], int(permuted.used[s])
                significant = p <= procedure.alpha
                test = Test("permutation", permuted.exact, permuted.t[s], p, significant, used)
            contrasts = contrast_statistics(
                *_with_one_sided_arms(mean, precision, uncertainty), procedure.effects, sign
            )
            delta = float(np.asarray(self.delta_at(np.asarray(fit.sigma))))
            inference = Inference(
                fit, uncertainty, mean, precision, contrasts, delta, test, None, None
            )
            if test.significant.any():
                resampled = self.resample(inference, grid, new_draws())
                curve = self._curve(inference, resampled)
                inference = replace(inference, resampled=resampled, curve=curve)
            inferences.append(inference)
        return inferences

    def resample(self, inference: Inference, grid: Floats, rng: np.random.Generator) -> Bootstrap:
        """The bootstrap of the Mod step."""
        _, precision = _with_one_sided_arms(
            inference.mean, inference.precision, inference.uncertainty
        )
        return bootstrap(
            self.procedure, inference.uncertainty, precision, self.delta_at, grid, self.draws, rng
        )

    def _nominal(self, contrasts: Contrasts) -> Test:
        t = contrasts.t[0]
        p = adjusted_p(contrasts.projection[0], self.procedure.effects, t)
        return Test("nominal", False, t, p, p < self.procedure.alpha, 0)

    def _curve(self, inference: Inference, resampled: Bootstrap) -> Curve:
        """Select among the significant candidates, by the statistics of the test itself."""
        procedure, sign = self.procedure, SIGNS[self.procedure.direction]
        contrasts = inference.contrasts._replace(t=inference.test.t[None].copy())
        eligible = inference.test.significant[None]
        fits, choice = select(
            procedure.models, contrasts, eligible, inference.delta, procedure.selection
        )
        selected = int(choice.selected[0])
        candidate = procedure.candidates[selected]
        weight, grid = sign * choice.weight, resampled.grid
        curve = fitted_curves(procedure.candidates, contrasts, fits, weight, grid)[0]
        on_bound = _on_bound(candidate, fits, selected)
        uncertainty = inference.uncertainty
        unseen = bool(on_bound) or bool((uncertainty.open_above | uncertainty.open_below)[1])
        low, high = resampled.med_interval
        low = min(low, _before_one_sided_arms(uncertainty, sign, candidate.doses))
        place, med, interval = _locate_med(float(choice.med[0]), low, high, candidate.doses, unseen)
        return Curve(
            selected=selected,
            coef=fits.coef[0, selected] * [sign, sign, 1, 1],
            criterion=float(fits.aic[0, selected] - 2 * candidate.n_parameters),
            on_bound=on_bound,
            log_median=curve + inference.fit.sigma * LOG_MEDIAN,
            place=place,
            med=med,
            med_interval=interval,
        )


def _arm_estimates(fit: Estimate, uncertainty: Uncertainty) -> tuple[Floats, Floats]:
    """The means and their precision, adjusted for all else, as MCP-Mod takes them."""
    arms = len(uncertainty.open_above)
    kept = np.flatnonzero(fit.kept[:arms])
    mean, precision = np.where(uncertainty.open_below, -np.inf, np.inf), np.zeros((arms, arms))
    mean[kept] = fit.coef[: len(kept)]
    inverse = np.linalg.inv(uncertainty.fit_cov[: len(kept), : len(kept)])
    precision[np.ix_(kept, kept)] = (inverse + inverse.T) / 2
    return mean, precision


def _with_one_sided_arms(
    mean: Floats, precision: Floats, uncertainty: Uncertainty
) -> tuple[Floats, Floats]:
    """An arm without a finite estimate still says much about the curve, so its bound stands in."""
    lost = np.flatnonzero(np.isinf(mean))
    mean, precision = mean.copy(), precision.copy()
    mean[lost], precision[lost, lost] = uncertainty.estimate[lost], 1 / uncertainty.cov[lost, lost]
    return mean, precision


def _on_bound(candidate: Candidate, fits: ModelFits, position: int) -> dict[str, float]:
    values = fits.coef[0, position, 2:].tolist()
    return {
        name: value
        for name, value, (low, high) in zip(
            candidate.shape.guesses, values, candidate.bounds, strict=False
        )
        if value < low * (1 + 1e-4) or value > high * (1 - 1e-4)
    }


def _before_one_sided_arms(
    uncertainty: Uncertainty, sign: float, doses: tuple[float, ...]
) -> float:
    """The dose before the first arm whose effect could be any larger; inf if there is none."""
    larger, smaller = uncertainty.open_above, uncertainty.open_below
    if sign < 0:
        larger, smaller = smaller, larger
    if smaller[0]:  # a control that is one-sided leaves every effect open
        return doses[0]
    open_arms = np.flatnonzero(larger[1:])
    return doses[open_arms[0]] if len(open_arms) else np.inf


def _locate_med(
    med: float, low: float, high: float, doses: tuple[float, ...], unseen: bool
) -> tuple[MedLocation, float | None, tuple[float, float]]:
    """Say no more about the MED than the doses that were studied can show.

    Nothing is known past the highest dose. Nor is the curve's shape below the lowest active dose:
    an MED there could lie anywhere between the control and that dose. It is not estimable if
    the rise of the curve is `unseen`, because the fit is on a bound or that arm is one-sided.
    """
    control, lowest, highest = doses[0], doses[1], doses[-1]
    if not med <= highest:
        return "past", None, (min(low, highest), np.inf)
    low, high = min(low, med), max(high, med)
    if high > highest:
        high = np.inf
    if med < lowest:
        return "below", None if unseen else med, (control, max(high, lowest))
    return "within", med, (low, high)
