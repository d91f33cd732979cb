"""One cell of a validation study: trials that are analysed, one by one, as `analyze` does it."""

from dataclasses import asdict, dataclass
from typing import Any, ClassVar

import numpy as np

from mcpmod.arrays import Floats
from mcpmod.methods.survival.families import LOG_MEDIAN, WEIBULL
from mcpmod.strategies import Failure
from mcpmod.studies.population import Population
from mcpmod.studies.streams import stream
from mcpmod.studies.tally import Tally, count_codes, power_sums
from mcpmod.trials.features import Features
from mcpmod.trials.inference.comparisons import compare_with_control
from mcpmod.trials.inference.conclusion import Analysis, Models, fit_models
from mcpmod.trials.inference.diagnostics import check_assumptions
from mcpmod.trials.inference.inference import Inference
from mcpmod.trials.inference.intervals import ConfidenceLimits, arm_intervals
from mcpmod.trials.inference.sample import TrialSample
from mcpmod.trials.samples import draw_samples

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
)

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
        }

    def simulate(self, segment: int, count: int) -> Tally:
        """Generate, analyse and tally the first `count` trials. Each strategy leads in turn."""
        rng, for_pairs = (
            stream(self.seed, segment, self.population.describe(), use)
            for use in ("resampling", "comparisons")
        )
        size = count, len(self.analysis.procedure.strategies)
        failures, values = np.zeros(size, dtype=np.int64), np.full((*size, len(OUTCOMES)), np.nan)
        samples = draw_samples(
            self.population, self.features, self.seed, "validation", segment, count
        )
        for trial, sample in enumerate(samples):
            models, compared = fit_models(sample), self._comparisons(sample, for_pairs)
            for s, lead in enumerate(self.analysis.by_strategy(sample, rng)):
                outcome = (
                    lead if isinstance(lead, Failure) else self._outcome(sample, lead, models, rng)
                )
                if isinstance(outcome, Failure):
                    failures[trial, s] = outcome
                else:
                    values[trial, s] = [(outcome | compared).get(name, np.nan) for name in OUTCOMES]
        sums = power_sums(values, np.isfinite(values))
        return {"causes": count_codes(failures, len(Failure)), "outcomes": sums}

    def _outcome(
        self,
        sample: TrialSample,
        lead: Inference,
        models: Models,
        rng: np.random.Generator,
    ) -> Outcome | Failure:
        conclusion = self.analysis.conclude(sample, lead, models)
        if isinstance(conclusion, Failure):
            return conclusion
        outcome = self._intervals(conclusion) | self._curve(conclusion)
        outcome |= self._candidates(lead, rng)
        procedure = self.analysis.procedure
        diagnostics = check_assumptions(sample, procedure, lead.arms, conclusion, models, rng)
        codes = [diagnostic.code for diagnostic in diagnostics]
        signal = conclusion.curve is not None
        return outcome | {
            "signal": signal,
            "signal_gain": signal - (lead.curve is not None),
            "other_model": conclusion.arms.fit.family is not WEIBULL,
            "assumption_warning": bool(codes),
            "warning_long_term_survivors": "long_term_survivors" in codes,
            "warning_poor_weibull_fit": "poor_weibull_fit" in codes,
        }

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
        if lead.curve is None:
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

    def _comparisons(self, sample: TrialSample, rng: np.random.Generator) -> Outcome:
        """Whether a dose without an effect is found to differ from the control."""
        analysis, procedure = self.analysis, self.analysis.procedure
        inactive = np.array(self.population.means[1:]) == self.population.means[0]
        if not (self.comparisons and analysis.permutations and inactive.any()):
            return {}
        p = compare_with_control(sample, analysis.test, procedure.sign, analysis.permutations, rng)
        return {"familywise_error": (p[inactive] <= procedure.alpha).any()}


def _coverage(name: str, limits: ConfidenceLimits, truth: Floats, arms: list[int]) -> Outcome:
    lower, upper = limits.lower[arms], limits.upper[arms]
    covered = (lower <= truth[arms]) & (truth[arms] <= upper)
    return {f"coverage_{name}": covered.mean(), f"width_{name}": (upper - lower).mean()}
