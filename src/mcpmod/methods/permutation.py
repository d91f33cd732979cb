"""The permutation test of the largest contrast statistic, for batches of simulated trials.

Under a flat curve, and if censoring does not depend on dose, every assignment of the subjects to
the arms is as likely as the one observed. The p-value is the proportion of permutations in which
the largest statistic is at least the observed one.
"""

from collections.abc import Callable

import numpy as np

from mcpmod.arrays import Floats, Ints, batch_sizes
from mcpmod.errors import TrialError
from mcpmod.methods.procedure import Procedure
from mcpmod.methods.survival.trials import Trials
from mcpmod.progress import Progress, silent

TIE = 1e-9  # an assignment that only reorders the subjects of an arm must count as a tie


def permutation_p(observed: Floats, permuted: Floats) -> Floats:
    """The proportion of the permutations, along the last axis, that reach each observed statistic.

    The observed assignment counts as one more. Those that could not be analysed are −inf and do
    not count, which keeps the test exact among the trials that can be.
    """
    analysed = permuted > -np.inf
    as_large = np.sum(analysed & (permuted >= observed[..., None] - TIE), axis=-1)
    return (1 + as_large) / (1 + analysed.sum(axis=-1))


_FEWEST_ROWS = 8  # of a batch: the kernels take as long for fewer


def permuted_statistics(
    statistic: Callable[[Ints, Ints], Floats],
    trials: int,
    permutations: int,
    sizes: Ints,
    progress: Progress = silent,
) -> Floats:
    """Some statistics for each permutation of each trial, as (trials, statistics, permutations).

    `statistic(trial, number)` gives a row for each of these permutations of these trials. The arms'
    `sizes` decide how many it is asked for at a time.
    """
    width = max(int(sizes.sum()), 2 * len(sizes) ** 2)  # of the data, or of the precision matrices
    done, batches = 0, []
    for rows in batch_sizes(trials * permutations, width, fewest=_FEWEST_ROWS):
        trial, number = np.divmod(np.arange(done, done + rows), permutations)
        batches.append(statistic(trial, number))
        done += rows
        progress(rows)
    return np.concatenate(batches).reshape(trials, permutations, -1).transpose(0, 2, 1)


def random_orders(rows: int, n: int, rng: np.random.Generator) -> Ints:
    """A random permutation of n subjects in each row."""
    return rng.permuted(np.broadcast_to(np.arange(n), (rows, n)), axis=1)


def permutation_p_values(
    procedure: Procedure,
    trials: Trials,
    observed: Floats,
    permutations: int,
    rng: np.random.Generator,
) -> Floats:
    """The p-values of the `observed` statistics, both as (trials, strategies).

    Each permutation is fitted again. Follow-up must be alike in all arms.
    """
    p, first = [], 0  # `first` is the trial at which the current part of the batch starts

    def statistic(trial: Ints, _number: Ints) -> Floats:
        order = random_orders(len(trial), trials.log_time.shape[1], rng)
        try:
            return procedure.test_statistic(trials.take(first + trial, order))
        except TrialError as error:
            raise TrialError(f"{error}, after a permutation", first + trial[error.trial]) from error

    for count in batch_sizes(len(observed), permutations):  # which limits the memory
        permuted = permuted_statistics(statistic, count, permutations, trials.sizes)
        p.append(permutation_p(observed[first : first + count], permuted))
        first += count
    return np.concatenate(p)
