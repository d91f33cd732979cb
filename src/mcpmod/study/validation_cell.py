"""One cell of a validation study: trials that are analysed, one by one, as `analyze` does it."""

from dataclasses import asdict, dataclass
from typing import Any, ClassVar

import numpy as np

from mcpmod.arrays import Floats
from mcpmod.procedure.conclusion import Analysis, Inference
from mcpmod.procedure.diagnostics import check_assumptions
from mcpmod.procedure.intervals import ConfidenceLimits, arm_intervals
from mcpmod.procedure.procedure import Procedure
from mcpmod.procedure.sample import Sample
from mcpmod.settings.features import Features
from mcpmod.settings.truth import Effect
from mcpmod.strategies import Failure
from mcpmod.streams import stream
from mcpmod.study.samples import draw_samples
from mcpmod.study.tally import Tally, count_codes, power_sums
from mcpmod.study.trials import Population
from mcpmod.survival.families import LOG_MEDIAN

INTERVALS = "time_ratio", "hazard_ratio", "median", "control_median", "band", "med"
# What is kept of a trial. Each is averaged over the trials in which it exists.
OUTCOMES = (
    "signal",
    "assumption_warning",
    *(f"coverage_{name}" for name in INTERVALS),
    *(f"width_{name}" for name in INTERVALS),
    "one_sided",
    "med_placed",
)


@dataclass(frozen=True)
class ValidationCell:
    """Trials from one population, and the truth that their intervals should cover."""

    kind: ClassVar[str] = "validation"

    seed: int
    replicates: int
    population: Population
    features: Features
    procedure: Procedure
    delta: Effect
    permutations: int
    draws: int
    true_med: float | None

    def describe(self) -> dict[str, Any]:
        """All that the result of a replicate depends on. Names do not count."""
        names = "strategies", "direction", "alpha", "selection"
        procedure = {name: getattr(self.procedure, name) for name in names}
        return self.population.describe() | {
            "seed": str(self.seed),
            "features": asdict(self.features),
            "doses": self.procedure.candidates[0].doses,
            "candidates": self.procedure.guesses,
            "procedure": procedure | {"sigma": self.procedure.first_stage.sigma},
            "delta": self.delta.stated(),
            "resampling": [self.permutations, self.draws],
            "true_med": self.true_med,
        }

    def simulate(self, segment: int, count: int) -> Tally:
        """Generate, analyse and tally the first `count` trials of a segment."""
        analysis = Analysis(self.procedure, self.delta.log_time, self.permutations, self.draws)
        rng = stream(self.seed, segment, self.population.describe(), "resampling")
        size = count, len(self.procedure.strategies)
        failures, values = np.zeros(size, dtype=np.int64), np.full((*size, len(OUTCOMES)), np.nan)
        doses = self.procedure.models.doses
        samples = draw_samples(
            self.population, self.features, self.seed, "validation", segment, count
        )
        for trial, sample in enumerate(samples):
            for s, inference in enumerate(analysis.conclude(sample, rng, lambda: rng, doses)):
                if isinstance(inference, Failure):
                    failures[trial, s] = inference
                else:
                    outcome = self._outcome(sample, inference, rng)
                    values[trial, s] = [outcome.get(name, np.nan) for name in OUTCOMES]
        sums = power_sums(values, np.isfinite(values))
        return {"causes": count_codes(failures, len(Failure)), "outcomes": sums}

    def _outcome(
        self, sample: Sample, inference: Inference, rng: np.random.Generator
    ) -> dict[str, Any]:
        """Ratios are those of the highest dose. A width is a log ratio, and inf if one-sided."""
        means, sigma = np.array(self.population.means), self.population.sigma
        medians, effects = means + sigma * LOG_MEDIAN, means - means[0]
        intervals = arm_intervals(inference.uncertainty)
        outcome = {
            "signal": inference.curve is not None,
            "assumption_warning": bool(check_assumptions(sample, self.procedure, inference, rng)),
            **_coverage("time_ratio", intervals.time_ratio, effects, [-1]),
            **_coverage("hazard_ratio", intervals.hazard_ratio, -effects / sigma, [-1]),
            **_coverage("median", intervals.median, medians, [-1]),
            **_coverage("control_median", intervals.median, medians, [0]),
        }
        outcome["one_sided"] = outcome["width_time_ratio"] == np.inf
        if self.true_med is not None and inference.curve and inference.resampled:
            outcome |= _coverage("band", inference.resampled.band, medians, list(range(len(means))))
            low, high = inference.curve.med_interval
            outcome["coverage_med"] = low <= self.true_med <= high
            outcome["med_placed"] = inference.curve.place == "within" and high < np.inf
            # In steps from one dose to the next, which also suits doses on a log scale.
            doses = self.procedure.models.doses
            outcome["width_med"] = np.ptp(np.interp([low, high], doses, range(len(doses))))
        return outcome


def _coverage(
    name: str, limits: ConfidenceLimits, truth: Floats, arms: list[int]
) -> dict[str, Any]:
    lower, upper = limits.lower[arms], limits.upper[arms]
    covered = (lower <= truth[arms]) & (truth[arms] <= upper)
    return {f"coverage_{name}": covered.mean(), f"width_{name}": (upper - lower).mean()}
