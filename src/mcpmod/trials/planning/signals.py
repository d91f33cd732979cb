"""Whether `analyze` would find a signal in simulated trials, by its permutation test.

`analyze` draws 10,000 permutations. Here a trial gets a few, and more only while its p-value could
lie on either side of α. The early stops are balanced, so that their errors cancel: together they
move a power by less than 0.003.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import bdtr, bdtrc

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.methods.procedure import Procedure
from mcpmod.methods.survival.trials import Trials
from mcpmod.progress import Progress, silent
from mcpmod.trials.inference.assignments import other_assignments
from mcpmod.trials.inference.p_values import Permutations, TestName, can_round
from mcpmod.trials.inference.permutation import Permuter, permuter
from mcpmod.trials.inference.sample import Stack, TrialSample
from mcpmod.trials.planning.fittable import can_be_fitted_together
from mcpmod.trials.samples import as_recorded

PERMUTATIONS = 10_000  # the default of `analyze`


class Schedule(NamedTuple):
    """Rounds of fresh permutations. A trial leaves when its count is unlikely at a p-value of α."""

    expected: tuple[int, ...]  # by round: how many would reach the observed statistic at α
    too_few: float  # the probability of so few under which the trial has a signal
    too_many: float  # that of so many under which it has none

    def rounds(self, alpha: float) -> list[int]:
        """The permutations in each round."""
        return sorted({min(round(count / alpha) - 1, PERMUTATIONS) for count in self.expected})

    def settles(self, p: Floats, used: Ints, alpha: float) -> Flags:
        """Which p-values, each from `used` permutations, are clear of α."""
        count = np.rint(p * (1 + used)).astype(np.int64) - 1
        below = (bdtr(count, used, alpha) < self.too_few) & (p <= alpha)
        return below | (bdtrc(count - 1, used, alpha) < self.too_many)


SMOOTH = Schedule((3, 10, 40), 0.1, 0.03)
# With few possible assignments, most trials can share one p-value near α, and nothing cancels.
COARSE = Schedule((10, 80, PERMUTATIONS), 0.001, 0.001)


def schedule_for(assignments: int, alpha: float) -> Schedule | None:
    """None if the doses can be assigned in too few ways for any p-value to reach α."""
    if 1 / assignments > alpha:
        return None
    return COARSE if 1 / assignments > alpha / 10 else SMOOTH


def planned_samples(trials: Trials, covariates: Floats) -> list[TrialSample]:
    """The trials as `analyze` gets them, with each subject's planned end unless some drop out.

    The covariates are (trials, subjects, terms).
    """
    samples = []
    for row, values in enumerate(covariates):
        sample = as_recorded(trials, row, with_planned_end=not trials.limits.random)
        samples.append(replace(sample, covariates=values) if values.size else sample)
    return samples


def find_signals(
    procedure: Procedure,
    test: TestName,
    samples: Sequence[TrialSample],
    rng: np.random.Generator,
    progress: Progress = silent,
) -> tuple[Flags, Flags]:
    """Whether each trial has a signal, and whether it can be analysed. If not, it has none."""
    p, analysed = np.ones(len(samples)), np.zeros(len(samples), dtype=bool)
    schedule = schedule_for(samples[0].assignments, procedure.alpha)
    kinds = defaultdict(list)
    for row, sample in enumerate(samples):
        kinds[Stack.kind(sample)].append(row)
    for rows in map(np.array, kinds.values()):
        analysed[rows] = can_be_fitted_together(procedure, [samples[row] for row in rows])
        if schedule is not None and len(fitted := rows[analysed[rows]]):
            tests = permuter(Stack([samples[row] for row in fitted]), procedure)
            p[fitted] = _p_values(tests, schedule, test, procedure.alpha, rng, progress)
    return p <= procedure.alpha, analysed


def _p_values(
    tests: Permuter,
    schedule: Schedule,
    test: TestName,
    alpha: float,
    rng: np.random.Generator,
    progress: Progress,
) -> Floats:
    """Each is only exact enough to be compared with α."""
    first, pending = tests.stack.first, np.arange(len(tests.observed))
    if schedule is COARSE and first.follow_up_is_alike:
        permuted = tests.enumerate(pending, other_assignments(first))
        return enumerated_p([each for (each,) in permuted], test, rng)
    p = np.ones(len(pending))
    for count in schedule.rounds(alpha):
        if len(pending):
            latest = [each for (each,) in tests.sample(pending, count, rng, progress)]
            p[pending] = [each.p(test).min() for each in latest]
            used = np.array([each.used(test) for each in latest])
            pending = pending[~schedule.settles(p[pending], used, alpha)]
    return p


def enumerated_p(
    permuted: Sequence[Permutations], test: TestName, rng: np.random.Generator
) -> Floats:
    """The p-value over all assignments, with the error of the random ones that `analyze` draws.

    With few enough assignments, `analyze` rounds that error away.
    """
    exact, ways = np.array([each.p(test).min() for each in permuted]), permuted[0].assignments
    if can_round(PERMUTATIONS, ways):
        return exact
    analysed = np.array([1 + each.used(test) for each in permuted])
    used = rng.binomial(PERMUTATIONS, analysed / ways)
    return (1 + rng.binomial(used, exact)) / (1 + used)
