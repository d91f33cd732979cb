"""Newton's method for a batch of concave log-likelihoods, one for each trial."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mcpmod.arrays import Flags, Floats, Ints

_CONVERGED = 1e-14  # twice the gain that the next step promises
_MOST_STEPS = 100


class Derivatives(NamedTuple):
    """Of some trials' log-likelihoods. The information must be positive definite."""

    value: Floats
    score: Floats
    information: Floats


class Maxima(NamedTuple):
    """By trial. One that did not converge keeps its start, with an identity as its information."""

    parameters: Floats
    information: Floats
    converged: Flags


def maximise(
    evaluate: Callable[[Ints, Floats], Derivatives], start: Floats, wanted: Flags
) -> Maxima:
    """Maximise the wanted trials' likelihoods. `evaluate` takes some rows and their parameters."""
    identity = np.tile(np.eye(start.shape[1]), (len(start), 1, 1))
    maxima = Maxima(start.copy(), identity, np.zeros(len(start), dtype=bool))
    rows = np.flatnonzero(wanted)  # the trials that are still searching
    best, best_value = start[rows], np.full(len(rows), -np.inf)
    step = np.zeros_like(best)
    for _ in range(_MOST_STEPS):
        if len(rows) == 0:
            break
        with np.errstate(all="ignore"):  # a step too far gives NaN, and is halved
            value, score, information = evaluate(rows, best + step)
            is_regular = np.isfinite(value) & (np.linalg.slogdet(information).sign > 0)
        # A step that does no harm is taken, and leads to a new Newton step. Any other is halved.
        better = is_regular & (value >= best_value - 1e-12 * np.abs(value))
        best[better] += step[better]
        best_value[better] = value[better]
        step[~better] /= 2
        step[better] = np.linalg.solve(information[better], score[better, :, None])[..., 0]

        done = better & (np.sum(step * score, axis=1) < _CONVERGED)
        maxima.parameters[rows[done]] = best[done] + step[done]
        maxima.information[rows[done]], maxima.converged[rows[done]] = information[done], True
        rows, best, best_value, step = (each[~done] for each in (rows, best, best_value, step))
    return maxima
