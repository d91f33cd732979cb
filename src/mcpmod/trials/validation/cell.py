"""One cell of a validation study: trials that are analysed, one by one, as `analyze` does it."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from functools import cache, partial
from typing import Any, ClassVar

import numpy as np

from mcpmod.arrays import Flags, Floats
from mcpmod.methods.survival.families import LOG_MEDIAN, WEIBULL
from mcpmod.strategies import Failure
from mcpmod.studies.population import Population
from mcpmod.studies.streams import stream
from mcpmod.studies.tally import Tally, count_codes, power_sums
from mcpmod.trials.features import Features
from mcpmod.trials.inference.comparisons import Comparisons
from mcpmod.trials.inference.conclusion import Analysis, Models, fit_models
from mcpmod.trials.inference.diagnostics import check_assumptions
from mcpmod.trials.inference.findings import Diagnostic
from mcpmod.trials.inference.fits import why_no_model
from mcpmod.trials.inference.inference import Inference
from mcpmod.trials.inference.intervals import ConfidenceLimits, arm_intervals
from mcpmod.trials.inference.median_dose import is_supported, median_dose
from mcpmod.trials.inference.patterns import check_candidate
from mcpmod.trials.inference.quantal import LINKS
from mcpmod.trials.inference.sample import TrialSample
from mcpmod.trials.inference.survival_at import survival_by_arm
from mcpmod.trials.samples import draw_samples
from mcpmod.trials.validation.at_time import median_outcome, survival_outcome, true_survival

INTERVALS = "time_ratio", "hazard_ratio", "median", "control_median", "band", "med"
# What is kept of a trial. Each is averaged over the trials in which it exists.
OUTCOMES = (
    "signal",
    "assumption_warning",
    *(f"coverage_{name}" for name in INTERVALS),
    *(f"width_{name}" for name in INTERVALS),
    "one_sided",
    "med_placed",
    "signal_gain",
    "familywise_error",
    "other_model",
    "warning_long_term_survivors",
    "warning_poor_weibull_fit",
    "med_rmse",
    "candidates_coverage_med",
    "candidates_width_med",
    "candidates_med_rmse",
    "comparison_power",
    "comparison_power_gain",
    "warning_downturn",
    "warning_early_deaths",
    "coverage_survival_at",
    "coverage_median_dose",
    "width_median_dose",
    "logit_width_median_dose",
)
_WARNINGS = "long_term_survivors", "poor_weibull_fit", "downturn", "early_deaths"

Outcome = dict[str, Any]


@dataclass(frozen=True)
class ValidationCell:
    """Trials from one population, and the truth that their intervals should cover."""

    kind: ClassVar[str] = "validation"

    seed: int
    replicates: int
    population: Population
    features: Features
    analysis: Analysis
    comparisons: bool
    true_med: float | None
    true_median_dose: float | None

    def describe(self) -> dict[str, Any]:
        """All that the result of a replicate depends on. Names do not count."""
        analysis, procedure = self.analysis, self.analysis.procedure
        names = "strategies", "direction", "alpha", "selection"
        return self.population.describe() | {
            "seed": str(self.seed),
            "features": asdict(self.features),
            "doses": procedure.doses,
            "candidates": procedure.guesses,
            "procedure": {name: getattr(procedure, name) for name in names},
            "conclusion": [procedure.sigma, analysis.test, analysis.model],
            "delta": analysis.delta.stated(),
            "resampling": [analysis.permutations, analysis.draws, self.comparisons],
            "true_med": self.true_med,
            "at": [analysis.at, self.true_median_dose],
        }

    def simulate(self, segment: int, count: int) -> Tally:
        """Generate, analyse and tally the first `count` trials. Each strategy leads in turn."""
        rng, for_doses = (
            stream(self.seed, segment, self.population.describe(), use)
            for use in ("resampling", "comparisons")
        )
        size = count, len(self.analysis.procedure.strategies)
        failures, values = np.zeros(size, dtype=np.int64), np.full((*size, len(OUTCOMES)), np.nan)
        samples = draw_samples(
            self.population, self.features, self.seed, "validation", segment, count
        )
        for trial, sample in enumerate(samples):
            models = fit_models(sample)
            compared = cache(partial(self.analysis.compare, sample, for_doses))  # only if needed
            for s, lead in enumerate(self.analysis.by_strategy(sample, rng)):
                outcome = (
                    lead
                    if isinstance(lead, Failure)
                    else self._outcome(lead, models, compared, rng)
                )
                if isinstance(outcome, Failure):
                    failures[trial, s], outcome = outcome, self._without_model(sample, for_doses)
                values[trial, s] = [outcome.get(name, np.nan) for name in OUTCOMES]
        sums = power_sums(values, np.isfinite(values))
        return {"causes": count_codes(failures, len(Failure)), "outcomes": sums}

    def _outcome(
        self,
        lead: Inference,
        models: Models,
        compared: Callable[[], Comparisons],
        rng: np.random.Generator,
    ) -> Outcome | Failure:
        conclusion = self.analysis.conclude(lead.arms.sample, lead, models)
        if isinstance(conclusion, Failure):
            return conclusion
        outcome = self._intervals(conclusion) | self._curve(conclusion)
        outcome |= self._candidates(lead, rng)
        if self.comparisons:
            outcome |= self._comparisons(compared())
        diagnostics = check_assumptions(
            self.analysis.procedure, lead.arms, conclusion, models, lambda: compared().adjusted, rng
        )
        codes = [diagnostic.code for diagnostic in diagnostics + check_candidate(conclusion)]
        signal = conclusion.signal
        outcome |= self._at_time(lead.arms.sample, signal, diagnostics)
        return outcome | {
            "signal": signal,
            "signal_gain": signal - lead.signal,
            "other_model": conclusion.arms.fit.family is not WEIBULL,
            "assumption_warning": bool(codes),
            **{f"warning_{code}": code in codes for code in _WARNINGS},
        }

    def _without_model(self, sample: TrialSample, rng: np.random.Generator) -> Outcome:
        """The rank test counts, where `analyze` would fall back on it."""
        analysis = replace(self.analysis, test="rank")
        is_tested = analysis.permutations and sample.event.any()
        if not is_tested or why_no_model(sample, analysis.procedure.sigma) is None:
            return {}
        outcome = self._comparisons(analysis.compare(sample, rng)) if self.comparisons else {}
        signal = bool(analysis.without_model(sample, rng).significant.any())
        return outcome | self._at_time(sample, signal, []) | {"signal": signal}

    def _at_time(self, sample: TrialSample, signal: bool, diagnostics: list[Diagnostic]) -> Outcome:
        if (at := self.analysis.at) is None:
            return {}
        arms, truth = survival_by_arm(sample, np.log(at)), true_survival(self.population, at)
        outcome = {} if truth is None else survival_outcome(arms, truth)
        if self.true_median_dose is None:
            return outcome
        data = self.analysis.procedure.models.doses, arms, self.analysis.procedure.sign
        median, logit = median_dose(*data), median_dose(*data, LINKS[:1])
        if median is None or logit is None or not is_supported(median, signal, diagnostics):
            return outcome
        return outcome | median_outcome(median, logit, self.true_median_dose)

    def _intervals(self, conclusion: Inference) -> Outcome:
        """Ratios are those of the highest dose. A width is a log ratio, and inf if one-sided."""
        means, sigma = np.array(self.population.means), self.population.sigma
        medians, effects = means + sigma * LOG_MEDIAN, means - means[0]
        intervals = arm_intervals(conclusion.arms)
        outcome = {
            **_coverage("time_ratio", intervals.time_ratio, effects, [-1]),
            **_coverage("median", intervals.median, medians, [-1]),
            **_coverage("control_median", intervals.median, medians, [0]),
        }
        if conclusion.arms.fit.family is WEIBULL:
            outcome |= _coverage("hazard_ratio", intervals.hazard_ratio, -effects / sigma, [-1])
        return outcome | {"one_sided": outcome["width_time_ratio"] == np.inf}

    def _curve(self, conclusion: Inference) -> Outcome:
        response, med, procedure = conclusion.response, conclusion.med, self.analysis.procedure
        if self.true_med is None or response is None or med is None:
            return {}
        effects = procedure.sign * (np.array(self.population.means) - self.population.means[0])
        if response.ratio == "hazard_ratio":
            effects /= self.population.sigma
        at_doses = np.searchsorted(response.doses, procedure.models.doses)
        band = ConfidenceLimits(response.lower[at_doses], response.upper[at_doses])
        return {
            **_coverage("band", band, effects, list(range(1, len(effects)))),
            **self._med("", response.reaches_delta(response.effect), *med.interval),
            "med_placed": med.place == "within" and med.interval[1] < np.inf,
        }

    def _candidates(self, lead: Inference, rng: np.random.Generator) -> Outcome:
        """For comparison: the selected candidate's MED, with its bootstrap interval."""
        if self.true_med is None or lead.curve is None:
            return {}
        doses = self.analysis.procedure.models.doses
        low, high = self.analysis.refit_candidates(lead.arms, doses, rng).med_interval
        med = np.inf if np.isnan(lead.curve.med) else lead.curve.med
        if med < doses[1]:
            low, high = doses[0], max(high, doses[1])
        low, high = min(low, med, doses[-1]), max(high, med)
        return self._med("candidates_", med, low, np.inf if high > doses[-1] else high)

    def _med(self, prefix: str, med: float, low: float, high: float) -> Outcome:
        """In steps from one dose to the next, which also suits doses on a log scale."""
        if self.true_med is None:
            return {}
        doses = self.analysis.procedure.models.doses
        steps = np.interp([self.true_med, med, low, high], doses, range(len(doses)))
        return {
            f"{prefix}coverage_med": low <= self.true_med <= high,
            f"{prefix}width_med": steps[3] - steps[2],
            f"{prefix}med_rmse": steps[1] - steps[0],
        }

    def _comparisons(self, p: Comparisons) -> Outcome:
        """The errors among doses without the effect that is tested, and the power in the others."""
        if not self.analysis.permutations:
            return {}
        active, alpha = self.active_doses, self.analysis.procedure.alpha
        found, by_holm = p.adjusted <= alpha, holm(p.unadjusted) <= alpha
        outcome: Outcome = {"familywise_error": found[~active].any()}
        if active.any():
            power = found[active].mean()
            outcome["comparison_power"] = power
            outcome["comparison_power_gain"] = power - by_holm[active].mean()
        return outcome

    @property
    def active_doses(self) -> Flags:
        """The doses above the control that truly have an effect in the direction of the test."""
        means = np.array(self.population.means)
        return self.analysis.procedure.sign * (means[1:] - means[0]) > 0


def holm(p: Floats) -> Floats:
    """Holm's step-down adjustment, with which the closed test is compared."""
    order, adjusted = np.argsort(p, kind="stable"), np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1)


def _coverage(name: str, limits: ConfidenceLimits, truth: Floats, arms: list[int]) -> Outcome:
    lower, upper = limits.lower[arms], limits.upper[arms]
    covered = (lower <= truth[arms]) & (truth[arms] <= upper)
    return {f"coverage_{name}": covered.mean(), f"width_{name}": (upper - lower).mean()}
