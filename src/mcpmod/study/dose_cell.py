"""One cell of a dose-finding study, and the loop that simulates it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from mcpmod.arrays import Floats, Ints
from mcpmod.procedure.permutation import permutation_p
from mcpmod.procedure.procedure import Procedure
from mcpmod.procedure.trials import Trials
from mcpmod.streams import stream
from mcpmod.study.population import Population
from mcpmod.study.tally import Tally, count_codes, power_sums
from mcpmod.study.trials import draw_trials
from mcpmod.weibull.strategies import Cause

# The largest t is kept as a histogram, even in asinh(t): at t = 2 a bin is 0.002 wide.
_LOWEST, _WIDTH, _BINS = -3.0, 0.001, 8000
BIN_EDGES = np.sinh(_LOWEST + _WIDTH * np.arange(_BINS + 1))


@dataclass(frozen=True)
class DoseCell:
    """Trials from one population, analysed in one way.

    A calibration cell has streams of its own, and keeps only the law of the test statistic.
    """

    kind: ClassVar[str] = "mcpmod"

    seed: int
    replicates: int
    population: Population
    procedure: Procedure
    true_med: float | None = None
    permutations: int = 0
    calibration: bool = False

    def describe(self) -> dict[str, Any]:
        """All that the result of a replicate depends on. Names do not count."""
        procedure = {
            name: getattr(self.procedure, name) for name in ("strategies", "sigma", "direction")
        }
        if not self.calibration:
            procedure |= {n: getattr(self.procedure, n) for n in ("alpha", "delta", "selection")}
        return self.population.describe() | {
            "seed": str(self.seed),
            "doses": self.procedure.candidates[0].doses,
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
        batches = [self._analyse(trials, shuffles) for trials in self.trials(segment, count)]
        return self._tally(
            {name: np.concatenate([b[name] for b in batches]) for name in batches[0]}
        )

    def _analyse(self, trials: Trials, shuffles: np.random.Generator) -> dict[str, Any]:
        """What is kept of each trial until its segment is done."""
        fits = self.procedure.estimate(trials)
        centred = self.procedure.contrast(fits)
        largest = self.procedure.largest_t(centred)
        outcome: dict[str, Any] = {"cause": fits.cause, "largest": largest}
        if self.calibration:
            return outcome
        decisions = self.procedure.decide(centred)
        outcome |= {"selected": decisions.selected, "med": decisions.med, "events": fits.events}
        outcome["ends"] = fits.mean[:, :, [0, -1]]
        if self.permutations:
            outcome["p"], _ = permutation_p(
                self.procedure, trials, largest, self.permutations, shuffles
            )
        return outcome

    def _tally(self, outcome: dict[str, Any]) -> Tally:
        analysed = outcome["cause"] == Cause.NONE
        tally = {
            "causes": count_codes(outcome["cause"], len(Cause)),
            "histogram": count_codes(
                np.where(analysed, _bin(outcome["largest"]), _BINS), _BINS + 1
            )[:, :-1],
        }
        if self.calibration:
            return tally
        events, med = outcome["events"], outcome["med"]
        censored = 1 - events.sum(axis=1) / sum(self.population.sizes)
        errors = outcome["ends"] - np.array(self.population.means)[[0, -1]]
        tally |= {
            "empty_arm": np.array(np.sum((events == 0).any(axis=1))),
            "censored": power_sums(censored, np.isfinite(censored)),
            "selected": count_codes(outcome["selected"] + 1, len(self.procedure.candidates) + 1)[
                :, 1:
            ],
            "med_error": power_sums(med - (self.true_med or 0.0), np.isfinite(med)),
            "end_errors": power_sums(errors, np.isfinite(errors)),
        }
        if self.permutations:
            tally["permuted"] = np.sum(analysed & (outcome["p"] <= self.procedure.alpha), axis=0)
        return tally


def _bin(t: Floats) -> Ints:
    return np.clip((np.arcsinh(t) - _LOWEST) / _WIDTH, 0, _BINS - 1).astype(np.int64)
