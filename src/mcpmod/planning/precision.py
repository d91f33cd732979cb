"""How well a trial of the planned size will place the minimum effective dose."""

from dataclasses import dataclass

import numpy as np

from mcpmod.planning.signals import planned_samples
from mcpmod.procedure.conclusion import Analysis
from mcpmod.settings.planning import Assumptions
from mcpmod.strategies import Failure
from mcpmod.streams import stream
from mcpmod.study.trials import Population, draw_trials

_TRIALS = 200
_DRAWS = 200  # of each trial's bootstrap
_FEWEST = 20  # trials with a signal, below which nothing is said


@dataclass(frozen=True)
class MedPrecision:
    """Among the trials with a signal."""

    interval: tuple[float, float]  # the median of each 95% limit; inf is past the top dose
    bounded: float  # the share whose upper limit lies within the doses
    trials: int


def med_precision(assumed: Assumptions, population: Population, seed: int) -> MedPrecision | None:
    """Draw the whole conclusion from some trials. None if too few of them have a signal."""
    procedure, delta = assumed.study.procedure, assumed.study.survival.delta
    permutations = round(5 / procedure.alpha) - 1
    analysis = Analysis(procedure, delta.log_time, permutations, _DRAWS)
    rng, intervals = stream(seed, 0, population.describe(), "med"), []
    for trials in draw_trials(population, seed, "med", 0, _TRIALS):
        for sample in planned_samples(trials, len(assumed.covariates), rng):
            if not sample.event.any():
                continue
            (found,) = analysis.conclude(sample, rng, lambda: rng, procedure.models.doses)
            if not isinstance(found, Failure) and found.curve is not None:
                intervals.append(found.curve.med_interval)
    if len(intervals) < _FEWEST:
        return None
    low, high = np.quantile(intervals, 0.5, axis=0, method="inverted_cdf").tolist()
    bounded = float(np.isfinite(intervals)[:, 1].mean())
    return MedPrecision((low, high), bounded, len(intervals))
