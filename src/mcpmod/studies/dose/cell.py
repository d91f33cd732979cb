"""One cell of a dose-finding study, and the loop that simulates it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from mcpmod.errors import TrialError
from mcpmod.methods.permutation import permutation_p_values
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
        if not self.calibration:  # which draws no conclusion, and so serves any of these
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
        batches, first_trial = [], segment * SEGMENT
        for trials in self.trials(segment, count):
            try:
                batches.append(self._analyse(trials, shuffles))
            except TrialError as error:
                error.trial += first_trial
                raise
            first_trial += len(trials.event)
        outcomes = {name: np.concatenate([each[name] for each in batches]) for name in batches[0]}
        return self._tally(outcomes)

    def _analyse(self, trials: Trials, shuffles: np.random.Generator) -> dict[str, Any]:
        """What is kept of a batch until its segment is done, mostly as (trials, strategies)."""
        procedure = self.procedure
        fits = procedure.first_stage.fit(trials)
        contrasts = procedure.contrast(fits)
        largest_t = procedure.largest_t(contrasts)
        outcomes: dict[str, Any] = {"failure": fits.failure, "largest_t": largest_t}
        if self.calibration:
            return outcomes
        decisions = procedure.decide(contrasts)
        outcomes |= {
            "selected": decisions.selected,
            "med": decisions.med,
            "events": fits.events,  # by arm
            "end_means": fits.mean[:, :, [0, -1]],  # of the control and of the highest dose
            "in_r": analysed_in_r(procedure.strategies, fits, trials.log_time, trials.sizes),
        }
        if self.permutations:
            outcomes["p"] = permutation_p_values(
                procedure, trials, largest_t, self.permutations, shuffles
            )
        return outcomes

    def _tally(self, outcomes: dict[str, Any]) -> Tally:
        """The counts and sums from which the `measures` of this package follow."""
        analysed = outcomes["failure"] == Failure.NONE
        tally: Tally = {
            "causes": count_codes(outcomes["failure"], len(Failure)),
            "histogram": count_statistics(outcomes["largest_t"], analysed),
        }
        if self.calibration:
            return tally
        events, candidates = outcomes["events"], len(self.procedure.candidates)
        censored = 1 - events.sum(axis=1) / sum(self.population.sizes)
        med_error = outcomes["med"] - (self.true_med or 0.0)
        end_errors = outcomes["end_means"] - np.array(self.population.means)[[0, -1]]
        # `selected` is −1 without a signal. Those trials are counted first, and then left out.
        selections = count_codes(outcomes["selected"] + 1, candidates + 1)[:, 1:]
        tally |= {
            "empty_arm": np.array(np.sum((events == 0).any(axis=1))),
            "censored": power_sums(censored, np.isfinite(censored)),
            "selected": selections,
            "med_error": power_sums(med_error, np.isfinite(med_error)),
            "end_errors": power_sums(end_errors, np.isfinite(end_errors)),
        }
        tally |= joint_tallies(analysed, outcomes["selected"], med_error, candidates)
        tally["analysed_in_r"] = power_sums(outcomes["in_r"], np.ones_like(analysed))
        if self.permutations:
            rejected = analysed & (outcomes["p"] <= self.procedure.alpha)
            tally["permuted"] = rejected.sum(axis=0)
        return tally
