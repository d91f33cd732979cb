"""One cell of a dose-finding study, and the loop that simulates it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from mcpmod.errors import TrialError
from mcpmod.methods.permutation import weibull_p_values
from mcpmod.methods.procedure import Procedure
from mcpmod.methods.survival.first_stage import WeibullStage
from mcpmod.methods.survival.trials import Trials
from mcpmod.strategies import Failure
from mcpmod.studies.dose.experiments import analysed_in_r, joint_tallies
from mcpmod.studies.dose.generator import draw_trials
from mcpmod.studies.population import Population
from mcpmod.studies.streams import SEGMENT, stream
from mcpmod.studies.tally import Tally, count_codes, count_statistics, power_sums


@dataclass(frozen=True)
class DoseCell:
    """Trials from one population, analysed in one way.

    A calibration cell has separate streams, and keeps only a histogram of the test statistic.
    """

    seed: int
    replicates: int
    population: Population
    procedure: Procedure
    true_med: float | None = None
    permutations: int = 0
    calibration: bool = False
    code: str = ""  # the digest of a user's strategy

    @property
    def kind(self) -> str:
        """Which code fits its trials, and so stands behind its result."""
        if isinstance(self.procedure.first_stage, WeibullStage):
            return "mcpmod"
        return "custom" if self.code else "comparators"

    def describe(self) -> dict[str, Any]:
        """All that the result of a replicate depends on. Names do not count."""
        procedure: dict[str, Any] = {
            "strategies": self.procedure.strategies,
            "sigma": self.procedure.sigma,
            "direction": self.procedure.direction,
        }
        if self.code:
            procedure["code"] = self.code
        if not self.calibration:
            procedure |= {n: getattr(self.procedure, n) for n in ("alpha", "delta", "selection")}
        return self.population.describe() | {
            "seed": str(self.seed),
            "doses": self.procedure.doses,
            "candidates": self.procedure.guesses,
            "procedure": procedure,
            "true_med": self.true_med,
            "permutations": self.permutations,
            "calibration": self.calibration,
        }

    def trials(self, segment: int, count: int) -> Iterator[Trials]:
        """The first `count` trials of a segment, in batches."""
        purpose = "calibration" if self.calibration else "study"
        return draw_trials(self.population, self.seed, purpose, segment, count)

    def simulate(self, segment: int, count: int) -> Tally:
        """Generate, analyse and tally the first `count` trials of a segment."""
        shuffles = stream(self.seed, segment, self.population.describe(), "permutations")
        batches, first = [], segment * SEGMENT
        for trials in self.trials(segment, count):
            try:
                batches.append(self._analyse(trials, shuffles))
            except TrialError as error:
                error.trial += first
                raise
            first += len(trials.event)
        return self._tally(
            {name: np.concatenate([b[name] for b in batches]) for name in batches[0]}
        )

    def _analyse(self, trials: Trials, shuffles: np.random.Generator) -> dict[str, Any]:
        """What is kept of each trial until its segment is done."""
        fits = self.procedure.first_stage.fit(trials)
        contrasts = self.procedure.contrast(fits)
        largest = self.procedure.largest_t(contrasts)
        outcome: dict[str, Any] = {"failure": fits.failure, "largest": largest}
        if self.calibration:
            return outcome
        decisions = self.procedure.decide(contrasts)
        outcome |= {"selected": decisions.selected, "med": decisions.med, "events": fits.events}
        strategies = self.procedure.strategies
        outcome["in_r"] = analysed_in_r(strategies, fits, trials.log_time, trials.sizes)
        outcome["ends"] = fits.mean[:, :, [0, -1]]
        if self.permutations:
            outcome["p"] = weibull_p_values(
                self.procedure, trials, largest, self.permutations, shuffles
            )
        return outcome

    def _tally(self, outcome: dict[str, Any]) -> Tally:
        analysed = outcome["failure"] == Failure.NONE
        tally: Tally = {
            "causes": count_codes(outcome["failure"], len(Failure)),
            "histogram": count_statistics(outcome["largest"], analysed),
        }
        if self.calibration:
            return tally
        events, candidates = outcome["events"], len(self.procedure.candidates)
        med_error = outcome["med"] - (self.true_med or 0.0)
        censored = 1 - events.sum(axis=1) / sum(self.population.sizes)
        errors = outcome["ends"] - np.array(self.population.means)[[0, -1]]
        tally |= {
            "empty_arm": np.array(np.sum((events == 0).any(axis=1))),
            "censored": power_sums(censored, np.isfinite(censored)),
            "selected": count_codes(outcome["selected"] + 1, candidates + 1)[:, 1:],
            "med_error": power_sums(med_error, np.isfinite(med_error)),
            "end_errors": power_sums(errors, np.isfinite(errors)),
        }
        tally |= joint_tallies(analysed, outcome["selected"], med_error, candidates)
        tally["analysed_in_r"] = power_sums(outcome["in_r"], np.ones_like(analysed))
        if self.permutations:
            tally["permuted"] = np.sum(analysed & (outcome["p"] <= self.procedure.alpha), axis=0)
        return tally
