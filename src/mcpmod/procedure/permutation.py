"""The permutation test of the largest contrast statistic.

Under a flat curve, and if censoring does not depend on dose, every assignment of the subjects to
the arms is as likely as the one observed. The whole analysis is repeated for each assignment.
"""

import numpy as np

from mcpmod.arrays import Floats, Ints
from mcpmod.procedure.procedure import Procedure
from mcpmod.procedure.trials import Trials
from mcpmod.streams import batch_sizes

TIE = 1e-9  # an assignment that only reorders the subjects of an arm must count as a tie


def permutation_p(
    procedure: Procedure,
    trials: Trials,
    observed: Floats,
    permutations: int,
    rng: np.random.Generator,
) -> tuple[Floats, Ints]:
    """p-values, as (trials, strategies), and how many permutations each one rests on.

    The test is conditional on a strategy being able to analyse an assignment, which keeps it
    exact among the trials that it does analyse.
    """
    as_large, analysed = np.zeros((2, *observed.shape), dtype=np.int64)
    n, done = trials.log_time.shape[1], 0
    for rows in batch_sizes(len(observed) * permutations, max(n, 2 * len(trials.sizes) ** 2)):
        source = np.arange(done, done + rows) // permutations
        order = rng.permuted(np.broadcast_to(np.arange(n), (rows, n)), axis=1)
        t = procedure.largest_t(
            procedure.contrast(procedure.estimate(_shuffle(trials, source, order)))
        )
        starts = np.flatnonzero(np.diff(source, prepend=-1))
        as_large[source[starts]] += np.add.reduceat(t >= observed[source] - TIE, starts)
        analysed[source[starts]] += np.add.reduceat(t > -np.inf, starts)
        done += rows
    return (1 + as_large) / (1 + analysed), analysed


def _shuffle(trials: Trials, source: Ints, order: Ints) -> Trials:
    """Row i holds the subjects of trial source[i] in the order order[i], with their own limits."""
    limits, cells = trials.limits, np.ascontiguousarray(source[:, None] * order.shape[1] + order)
    if limits.by_subject:
        limits = limits._replace(log_time=limits.log_time.take(cells))
    else:
        log_time, mass = (rows if len(rows) == 1 else rows[source] for rows in limits[:2])
        limits = limits._replace(log_time=log_time, mass=mass)
    return Trials(trials.log_time.take(cells), trials.event.take(cells), trials.sizes, limits)
