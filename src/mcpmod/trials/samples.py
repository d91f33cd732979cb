"""Simulated trials in the form in which `analyze` gets a real one."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mcpmod.arrays import Floats, Ints, batch_sizes
from mcpmod.methods.survival.trials import Trials
from mcpmod.studies.dose.event_times import log_times
from mcpmod.studies.dose.generator import censor, draw_trials
from mcpmod.studies.population import ByArm, Population
from mcpmod.studies.streams import stream
from mcpmod.trials.features import Features
from mcpmod.trials.inference.follow_up import settle_follow_up
from mcpmod.trials.inference.sample import TrialSample
from mcpmod.trials.inspections import Inspections


class _Groups(NamedTuple):
    """By subject; None where the trials have no such groups."""

    block: Ints | None  # the litter, which lies within one stratum; or else the stratum
    cage: Ints | None


def draw_samples(
    population: Population, features: Features, seed: int, purpose: str, segment: int, count: int
) -> Iterator[TrialSample]:
    """The first `count` trials of a segment, one by one.

    The planned ends are recorded only with staggered entry or a stop at an event.
    """
    rng = stream(seed, segment, population.describe(), features.stated(), purpose)
    for _ in range(count):
        trial, covariates = _draw(population, features, 1, rng)
        staggered = population.censoring.accrual is not None and trial.limits.by_subject
        sample = as_recorded(trial, 0, with_planned_end=staggered or trial.limits.stop_after > 0)
        yield replace(as_run(sample, population, features), covariates=covariates)


def draw_batches(
    population: Population, features: Features, seed: int, purpose: str, segment: int, count: int
) -> Iterator[Trials]:
    """Such trials in batches, with their exact times. `as_run` gives each its other features."""
    if not features.stated():
        yield from draw_trials(population, seed, purpose, segment, count)
        return
    rng = stream(seed, segment, population.describe(), features.stated(), purpose)
    for rows in batch_sizes(count, sum(population.sizes)):
        yield _draw(population, features, rows, rng)[0]


def as_run(sample: TrialSample, population: Population, features: Features) -> TrialSample:
    """A trial with its strata, litters or cages, and its deaths as the inspections find them."""
    if features.inspect_every is not None:
        inspections = Inspections(features.inspect_every)
        sample = _inspected(sample, inspections, population.censoring.time or 0)
    groups = _groups(sample.sizes, features)
    return replace(sample, block=groups.block, cluster=groups.cage)


def _draw(
    population: Population, features: Features, rows: int, rng: np.random.Generator
) -> tuple[Trials, Floats | None]:
    """Some trials, and the covariates that they share."""
    groups, covariates = _groups(np.array(population.sizes), features), None
    log_time = log_times(population, _errors(population, features, groups.cage, rows, rng), rng)
    if features.covariate_effect is not None:
        covariates = _covariates(log_time.shape[1], rng)
        log_time += features.covariate_effect * covariates.sum(axis=1)
    if groups.block is not None and features.litter_sd is not None:
        effects = rng.normal(scale=features.litter_sd, size=(rows, population.sizes[0]))
        effects -= effects.mean(axis=1, keepdims=True)  # the truth is the mean litter's
        log_time += effects[:, groups.block]
    log_time[:, : features.control_survivors or 0] = np.inf
    return censor(log_time, population, rng), covariates


def _groups(sizes: Ints, features: Features) -> _Groups:
    """An arm is divided evenly among the strata, and a litter has one subject in each arm.

    A cage lies within one arm and one stratum. The last of them takes whoever is left.
    """
    position = np.concatenate([np.arange(size) for size in sizes])
    stratum = position * (features.strata or 1) // np.repeat(sizes, sizes)
    block = cage = None
    if features.litter_sd is not None:
        block = position
    elif features.strata is not None:
        block = stratum
    if features.cage_size is not None:
        index = np.arange(len(position))
        is_first = (position == 0) | (stratum != np.roll(stratum, 1))
        in_stratum = index - np.maximum.accumulate(np.where(is_first, index, 0))
        cage = np.cumsum(in_stratum % features.cage_size == 0) - 1
    return _Groups(block, cage)


def _errors(
    population: Population,
    features: Features,
    cage: Ints | None,
    rows: int,
    rng: np.random.Generator,
) -> Floats:
    """Cage mates share part of a normal score, so each time keeps its stated distribution."""
    if cage is None or features.cage_correlation is None:
        return population.family.draw(rng, (rows, sum(population.sizes)))
    shared = math.sqrt(features.cage_correlation) * rng.standard_normal((rows, cage[-1] + 1))
    individual = math.sqrt(1 - features.cage_correlation) * rng.standard_normal((rows, len(cage)))
    return population.family.from_normal(shared[:, cage] + individual)


def _covariates(n: int, rng: np.random.Generator) -> Floats:
    """A normal one, centred in the trial, and one that is 1 for a random half of the subjects."""
    weight = rng.standard_normal(n)
    return np.column_stack([weight - weight.mean(), rng.permutation(n) % 2])


def as_recorded(trials: Trials, row: int, *, with_planned_end: bool) -> TrialSample:
    """One trial of a batch. Without the planned ends, the data must show how follow-up ended."""
    time, event, limits = np.exp(trials.log_time[row]), trials.event[row], trials.limits
    planned = None
    if with_planned_end:
        planned = np.exp(np.broadcast_to(limits.log_time, trials.log_time.shape)[row])
    follow_up = settle_follow_up(time, event, planned, limits.stop_after)
    return TrialSample(np.log(time), event, trials.sizes, follow_up)


def _inspected(sample: TrialSample, inspections: Inspections, last_day: ByArm) -> TrialSample:
    """The same trial with its deaths found at the inspections, and on each arm's last day."""
    end = np.broadcast_to(last_day, len(sample.sizes))[sample.arm]
    passed = inspections.passed(np.exp(sample.log_time))
    time = np.where(sample.event, np.minimum(inspections.time_of(passed + 1), end), end)
    with np.errstate(divide="ignore"):
        log_last_seen = np.log(np.where(sample.event, inspections.time_of(passed), end))
    follow_up = settle_follow_up(time, sample.event, None)
    return TrialSample(np.log(time), sample.event, sample.sizes, follow_up, log_last_seen)
