"""The jackknife of σ for any model matrix, by a refit without each subject."""

import numpy as np

from mcpmod.arrays import Floats
from mcpmod.kernels.jit import copy, dot, fill, formula, kernel, total
from mcpmod.kernels.lanes import Lanes, Mask, where
from mcpmod.kernels.weibull.likelihood import Newton, factor_information, log_likelihood, maximise
from mcpmod.kernels.weibull.linalg import solve_lower, solve_upper
from mcpmod.kernels.weibull.weights import jackknife_estimate
from mcpmod.strategies import Failure

_LONG = 4.0  # the squared length, in standard errors, from which Newton's step is no guide
_ENOUGH = 1e-8  # that which ends a refit; it leaves an error near 1e-9 in σ_J
_DONE = -1.0  # in place of the length


@formula
def jackknife_shape(
    columns: Floats, event: Floats, theta: Floats, wanted: Mask, work: Newton, starts: Floats
) -> Lanes:
    """1/σ_J; NaN if σ_J is not positive or a refit has no σ. `starts` is scratch, (n, p + 2).

    Every lane takes its most influential subject first, so that the slow refits come together.
    The reciprocal of `paper.jackknife_sigma`.
    """
    n, p, change = len(event), len(theta) - 1, 0.0
    log_likelihood(columns, event, theta, work)
    factor_information(columns, event, theta, p + 1, work)
    for i in range(n):
        copy(theta, starts[i])
        starts[i, p + 1] = _start_without(columns, event, i, work, starts[i][: p + 1])
    for _ in range(n):
        subject = _take_longest(starts, work.refit)
        shape = refit_shape(columns, event, subject, wanted, work)
        wanted &= shape > 0.0
        change += 1.0 / shape - 1.0 / theta[p]
    sigma = jackknife_estimate(n, 1.0 / theta[p], change)
    return where(sigma > 0.0, 1.0 / sigma, np.nan)


@formula
def refit_shape(
    columns: Floats, event: Floats, subject: Lanes, wanted: Mask, work: Newton
) -> Lanes:
    """α without one subject, or NaN. `work.refit` holds the start, a θ near the joint MLE."""
    p = len(work.refit) - 1
    for i in range(len(event)):
        work.present[i] = where(subject == i, 0.0, 1.0)
        work.kept_event[i] = work.present[i] * event[i]
    wanted &= total(work.kept_event) > 0.0
    failure = maximise(columns, work.kept_event, work.refit, p + 1, wanted, work, _ENOUGH)
    fill(work.present, 1.0)
    return where(failure == Failure.NONE.value, work.refit[p], np.nan)


@kernel
def _start_without(columns: Floats, event: Floats, i: int, work: Newton, start: Floats) -> Lanes:
    """Move `start` from the MLE by Newton's step without subject i, unless that step is long.

    `work` holds the information at the MLE, factored. Sherman and Morrison's formula takes the
    subject out of it. Returns the squared length of the step, or at most `_LONG`.
    """
    p, step = len(start) - 1, work.step[: len(start)]
    for a in range(p + 1):
        step[a] = columns[a, i]
    solve_lower(work.information, step)
    leverage = work.hazard[i] * dot(step, step)
    multiple = -work.residual[i] / (1.0 - leverage)
    for a in range(p + 1):
        step[a] *= multiple
    step[p] -= event[i] / start[p] * work.information[p, p]
    length = dot(step, step)
    solve_upper(work.information, step)
    short = (leverage < 0.8) & (length < _LONG) & (step[p] > -0.5 * start[p])
    for a in range(p + 1):
        start[a] += where(short, step[a], 0.0)
    return where(short, length, _LONG)


@formula
def _take_longest(starts: Floats, start: Floats) -> Lanes:
    """The subject with the longest step of those that are left. Its θ goes to `start`."""
    last, subject, longest = len(start), 0.0, _DONE
    for i in range(len(starts)):
        subject = where(starts[i, last] > longest, i, subject)
        longest = max(longest, starts[i, last])
    for i in range(len(starts)):
        for a in range(last):
            start[a] = where(subject == i, starts[i, a], start[a])
        starts[i, last] = where(subject == i, _DONE, starts[i, last])
    return subject
