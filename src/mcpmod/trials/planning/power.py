"""The power of the conclusion in one population, to a stated Monte Carlo error.

Fitting a trial is cheap, and its permutation test is not. So a batch of trials is sorted by the
Weibull statistic, and every 30th, from a random start, takes the test. Each trial is equally likely
to be chosen, so the proportion with a signal estimates the power without bias, and without any
critical value. Neighbours in that order nearly always have the same outcome, so one test does the
work of about eight.
"""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from mcpmod.arrays import Floats
from mcpmod.methods.dose.mcp_step import significant
from mcpmod.methods.procedure import Procedure
from mcpmod.methods.survival.trials import Trials
from mcpmod.progress import Progress, silent
from mcpmod.strategies import Failure
from mcpmod.studies.dose.generator import draw_trials
from mcpmod.studies.population import Population
from mcpmod.studies.streams import stream
from mcpmod.trials.features import Features
from mcpmod.trials.inference.conclusion import fit_models
from mcpmod.trials.inference.p_values import TestName
from mcpmod.trials.planning.fittable import can_be_fitted
from mcpmod.trials.planning.neighbours import predicted_statistic
from mcpmod.trials.planning.signals import find_signals, planned_samples
from mcpmod.trials.samples import as_run, draw_batches
from mcpmod.trials.settings.planning import Assumptions

_TESTED = 100  # trials of a batch
_SPACING = 30
_BATCH_ERROR = 0.02  # about the most that one batch has
_NOMINAL_TRIALS = 1_000
_MED_TRIALS = 200
_FEWEST_MEDS = 20  # trials with a signal, below which nothing is said


class Batch(NamedTuple):
    """What one batch of trials shows."""

    power: float
    changes: int  # of the outcome, from one tested trial to the next
    events: Floats  # the mean, by arm
    arm_without_events: float
    not_analysed: float


@dataclass(frozen=True)
class Power:
    """The proportion of trials with a signal, and what else they show."""

    value: float
    error: float  # the Monte Carlo standard error
    events: tuple[float, ...]  # expected in each arm
    arm_without_events: float  # the proportion of trials that have one
    not_analysed: float  # the proportion that the strategy cannot analyse
    trials: int
    tested: int  # those that took the permutation test


def pool(batches: Sequence[Batch]) -> Power:
    """The variance is that of the trials, and that of a systematic sample from them.

    Successive differences estimate the second. They overstate it a little.
    """
    value = float(np.mean([batch.power for batch in batches]))
    tested = _TESTED * len(batches)
    changes = sum(max(batch.changes, 1) for batch in batches)
    variance = value * (1 - value) / (tested * _SPACING) + changes / (2 * tested**2)
    return Power(
        value=round(value, 12),
        error=math.sqrt(variance),
        events=tuple(np.mean([batch.events for batch in batches], axis=0).tolist()),
        arm_without_events=float(np.mean([batch.arm_without_events for batch in batches])),
        not_analysed=float(np.mean([batch.not_analysed for batch in batches])),
        trials=tested * _SPACING,
        tested=tested,
    )


@dataclass(frozen=True)
class Simulator:
    """Every batch has a separate random stream, so no result depends on the number of threads."""

    procedure: Procedure
    test: TestName
    covariates: int
    features: Features
    seed: int
    threads: Executor
    tick: Callable[[], None]  # is called after each batch
    checkpoint: Progress = silent  # is called often in the threads, and may stop them by raising

    def powers(self, populations: Sequence[Population], purpose: str, error: float) -> list[Power]:
        """Simulate until each standard error is at most `error`. Each purpose has fresh trials."""
        batches: dict[Population, list[Batch]] = {population: [] for population in populations}
        wanted = dict.fromkeys(populations, max(round(_BATCH_ERROR / error), 1))
        while jobs := [(p, i) for p in wanted for i in range(len(batches[p]), wanted[p])]:
            done = self.threads.map(partial(self._batch, purpose), *zip(*jobs, strict=True))
            for (population, _), batch in zip(jobs, done, strict=True):
                batches[population].append(batch)
                self.tick()
            for population, so_far in batches.items():
                wanted[population] = math.ceil(len(so_far) * (pool(so_far).error / error) ** 2)
        return [pool(batches[population]) for population in populations]

    def nominal_powers(self, populations: Sequence[Population]) -> list[float]:
        """Those of the normal approximation: a quick guide to where a search should start."""
        return list(self.threads.map(self._nominal_power, populations))

    def _nominal_power(self, population: Population) -> float:
        procedure, signals = self.procedure, 0
        size, correlation = self.features.cage_size or 1, self.features.cage_correlation or 0
        for trials in draw_trials(population, self.seed, "nominal", 0, _NOMINAL_TRIALS):
            contrasts = procedure.contrast(procedure.first_stage.fit(trials))
            contrasts.t[:] /= math.sqrt(1 + (size - 1) * correlation)
            signals += significant(contrasts, procedure.effects, procedure.alpha).any(axis=1).sum()
        return float(signals / _NOMINAL_TRIALS)

    def _batch(self, purpose: str, population: Population, number: int) -> Batch:
        procedure, test, features = self.procedure, self.test, self.features
        rng = stream(self.seed, number, population.describe(), purpose, "tests")
        parts = list(
            draw_batches(population, features, self.seed, purpose, number, _TESTED * _SPACING)
        )
        shapes = [(*part.event.shape, self.covariates) for part in parts]
        covariates = [rng.standard_normal(shape) for shape in shapes]  # which have no effect
        t = np.concatenate(list(map(self._sort_key, parts, covariates)))
        chosen = np.argsort(t, kind="stable")[rng.integers(_SPACING) :: _SPACING]
        samples, start = [], 0
        for part, values in zip(parts, covariates, strict=True):
            rows = np.sort(chosen[(start <= chosen) & (chosen < start + len(values))]) - start
            samples += planned_samples(part.take(rows), values[rows])
            start += len(values)
        samples = [as_run(sample, population, features) for sample in samples]
        signal, analysed = find_signals(procedure, test, samples, rng, self.checkpoint)
        if self._is_plain:
            analysed = t > -np.inf  # which is known of all the trials
        signal = signal[np.argsort(np.argsort(chosen))]  # in the order of t again
        events = np.concatenate([part.arm_sums(part.event) for part in parts])
        return Batch(
            power=float(signal.mean()),
            changes=int(np.sum(signal[1:] != signal[:-1])),
            events=events.mean(axis=0),
            arm_without_events=float((events == 0).any(axis=1).mean()),
            not_analysed=float((~analysed).mean()),
        )

    @property
    def _is_plain(self) -> bool:
        return not self.features.stated() and not self.covariates

    def _sort_key(self, trials: Trials, covariates: Floats) -> Floats:
        self.checkpoint(0)
        if self._is_plain:
            return self.procedure.test_statistic(trials)[:, 0]
        return predicted_statistic(self.procedure, self.test, trials, self.features, covariates)


class MedPrecision(NamedTuple):
    """Among the trials with a signal."""

    interval: tuple[float, float]  # the median confidence limits; inf is above the highest dose
    upper_in_range: float  # the proportion whose upper limit lies within the dose range
    trials: int


def med_precision(
    assumed: Assumptions, population: Population, seed: int, checkpoint: Progress
) -> MedPrecision | None:
    """Draw the whole conclusion from some trials. None if too few of them have a signal."""
    permutations = round(5 / assumed.study.procedure.alpha) - 1
    analysis = replace(assumed.study.analysis, permutations=permutations)
    rng, intervals = stream(seed, 0, population.describe(), "med"), []
    features = assumed.study.features
    for trials in draw_batches(population, features, seed, "med", 0, _MED_TRIALS):
        covariates = rng.standard_normal((*trials.event.shape, len(assumed.covariates)))
        for planned in planned_samples(trials, covariates):
            checkpoint(0)
            sample = as_run(planned, population, features)
            if not can_be_fitted(analysis.procedure, sample):
                continue
            (lead,) = analysis.by_strategy(sample, rng)
            if isinstance(lead, Failure):
                continue
            conclusion = analysis.conclude(sample, lead, fit_models(sample))
            if not isinstance(conclusion, Failure) and conclusion.med is not None:
                intervals.append(conclusion.med.interval)
    if len(intervals) < _FEWEST_MEDS:
        return None
    low, high = np.quantile(intervals, 0.5, axis=0, method="inverted_cdf").tolist()
    upper_in_range = float(np.isfinite(intervals)[:, 1].mean())
    return MedPrecision((low, high), upper_in_range, len(intervals))
