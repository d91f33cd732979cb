"""Maximum likelihood and the jackknife for any model matrix.

The log-likelihood of equations (3) and (4) is Σδ(z + log α) − Σexp(z), with z = αy − xᵀγ. It is
concave in θ = (γ, α) = (β/σ, 1/σ), so Newton's method with step halving is safe. `columns` holds
the rows of Xᵀ and then −y, which makes z = −θᵀ·columns.

Groups of subjects may each have a coefficient that is not in θ. It is profiled out: at its
maximum, the group's exp(z) sum to its number of events.
"""

import math
from typing import NamedTuple

import numpy as np

from mcpmod.arrays import Floats, Ints
from mcpmod.kernels.jit import copy, dot, fill, formula, kernel, total, vector_exp
from mcpmod.kernels.weibull.linalg import cholesky, combine, solve_lower, solve_upper, weighted_gram
from mcpmod.kernels.weibull.weights import jackknife_estimate
from mcpmod.strategies import Failure


class Newton(NamedTuple):
    """Scratch space. After `maximise`, `hazard` holds exp(z) at the last point but one."""

    present: Floats  # (n,): 0 for a subject who is left out, or else 1
    predictor: Floats  # (n,)
    hazard: Floats  # (n,)
    residual: Floats  # (n,)
    information: Floats  # (p + 1, p + 1)
    step: Floats  # (p + 1,)
    refit: Floats  # (p + 1,)
    starts: Ints  # group g holds the subjects from starts[g] to starts[g + 1]
    group_sums: Floats  # (p + 1, groups)


def newton_space(n: int, p: int, starts: Ints | None = None) -> Newton:
    """Scratch space for n subjects and p coefficients, besides those of any groups."""
    if starts is None:
        starts = np.zeros(1, dtype=np.int64)
    present, predictor, hazard, residual = np.ones((4, n))
    step, refit = np.zeros((2, p + 1))
    information, sums = np.zeros((p + 1, p + 1)), np.zeros((p + 1, len(starts) - 1))
    return Newton(present, predictor, hazard, residual, information, step, refit, starts, sums)


@formula
def has_sigma(failure: int) -> bool:
    """Whether a maximisation that ended with this `Failure` found a σ."""
    return failure in (Failure.NONE.value, Failure.NO_FINITE_ESTIMATE.value)


@kernel
def remove_trend(columns: Floats, trend: Floats, work: Newton) -> None:
    """Replace y by its least-squares residual, which frees the fit of the unit of time."""
    p = len(trend)
    weighted_gram(columns, work.present, p, work.information)
    cholesky(work.information, p)
    for a in range(p):
        trend[a] = -dot(columns[a], columns[p])
    solve_lower(work.information, trend)
    solve_upper(work.information, trend)
    combine(columns, trend, work.predictor)
    for i in range(len(work.predictor)):
        columns[p, i] += work.predictor[i]


@kernel
def log_likelihood(columns: Floats, event: Floats, theta: Floats, work: Newton) -> float:
    """The log-likelihood. Leaves exp(z) in `work.hazard` and exp(z) − δ in `work.residual`.

    Equals `paper.log_likelihood`.
    """
    combine(columns, theta, work.predictor)
    for g in range(len(work.starts) - 1):  # a group's largest z is set to 0, against overflow
        lowest = np.inf
        for i in range(work.starts[g], work.starts[g + 1]):
            if work.present[i] > 0.0:
                lowest = min(lowest, work.predictor[i])
        for i in range(work.starts[g], work.starts[g + 1]):
            work.predictor[i] = work.predictor[i] - lowest if work.present[i] > 0.0 else 0.0
    for i in range(len(event)):
        work.hazard[i] = work.present[i] * vector_exp(-work.predictor[i])
    for g in range(len(work.starts) - 1):
        _profile_group(work.starts[g], work.starts[g + 1], event, work)
    for i in range(len(event)):
        work.residual[i] = work.hazard[i] - event[i]
    log_alpha = math.log(theta[len(theta) - 1])
    return total(event) * log_alpha - dot(event, work.predictor) - total(work.hazard)


@formula
def _profile_group(first: int, last: int, event: Floats, work: Newton) -> None:
    """Move a group's coefficient to its maximum. Without events, its hazards vanish."""
    deaths = exposure = scale = shift = 0.0
    for i in range(first, last):
        deaths += event[i]
        exposure += work.hazard[i]
    if deaths > 0.0:
        scale = deaths / exposure
        shift = math.log(scale)
    for i in range(first, last):
        work.hazard[i] *= scale
        work.predictor[i] -= shift


@formula
def _discount_groups(columns: Floats, free: int, work: Newton) -> None:
    """Take from the information what the groups' coefficients use up: a Schur complement."""
    sums = work.group_sums
    for g in range(sums.shape[1]):
        members = slice(work.starts[g], work.starts[g + 1])
        hazard = work.hazard[members]
        deaths = total(hazard)
        scale = 1.0 / math.sqrt(deaths) if deaths > 0.0 else 0.0
        for a in range(free):
            sums[a, g] = scale * dot(hazard, columns[a][members])
    for a in range(free):
        for b in range(a + 1):
            work.information[a, b] -= dot(sums[a], sums[b])


@kernel
def factor_information(
    columns: Floats, event: Floats, theta: Floats, free: int, work: Newton
) -> bool:
    """Factor the observed information of θ[:free], at the point last given to `log_likelihood`."""
    p = len(theta) - 1
    weighted_gram(columns, work.hazard, free, work.information)
    if len(work.starts) > 1:
        _discount_groups(columns, free, work)
    if free > p:
        work.information[p, p] += total(event) / theta[p] ** 2
    return cholesky(work.information, free)


@kernel
def maximise(columns: Floats, event: Floats, theta: Floats, free: int, work: Newton) -> int:
    """Maximise over θ[:free], in place, and return a `Failure`.

    If no finite β exists, the likelihood levels off while the steps stay long. α still converges
    then, to the value that the remaining subjects give.
    Equals `paper.maximum_likelihood`.
    """
    p, n, step = len(theta) - 1, len(event), work.step[:free]
    value = log_likelihood(columns, event, theta, work)
    for _ in range(200):
        factor_information(columns, event, theta, free, work)
        for a in range(free):
            step[a] = dot(columns[a], work.residual)
        if free > p:
            step[p] += total(event) / theta[p]
        solve_lower(work.information, step)
        decrement = dot(step, step)
        solve_upper(work.information, step)
        for a in range(free):
            theta[a] += step[a]
        if decrement < 1e-12 * n:
            combine(columns, step, work.predictor)
            drifting = dot(work.predictor, work.predictor) > 0.1
            return Failure.NO_FINITE_ESTIMATE.value if drifting else Failure.NONE.value
        previous = value - 1e-13 * (n + abs(value))
        for _halving in range(60):
            value = log_likelihood(columns, event, theta, work)
            if value >= previous:
                break
            for a in range(free):
                step[a] *= 0.5
                theta[a] -= step[a]
        if free > p and theta[p] ** 2 * dot(columns[p], columns[p]) > 1e11 * n:
            return Failure.NO_SIGMA.value
    return Failure.NO_CONVERGENCE.value


@kernel
def maximise_afresh(
    columns: Floats, event: Floats, theta: Floats, alpha: float, work: Newton
) -> int:
    """Maximise from the least-squares fit, with α fixed, or estimated if it is NaN."""
    p = len(theta) - 1
    rms = math.sqrt(dot(columns[p], columns[p]) / len(event))
    largest = 0.0
    for i in range(len(event)):
        largest = max(largest, -columns[p, i])
    fill(theta, 0.0)
    if math.isnan(alpha):
        if not (rms > 1e-12 and total(event) > 0.0):
            return Failure.NO_SIGMA.value
        theta[p] = 1.0 / max(rms, largest / 5.0)
        return maximise(columns, event, theta, p + 1, work)
    # Newton's method sheds a huge exp(z) only slowly, so a sharp α is approached in stages.
    theta[p] = min(alpha, 10.0 / largest)
    failure = maximise(columns, event, theta, p, work)
    while theta[p] < alpha:
        sharper = min(alpha, 2.0 * theta[p])
        for a in range(p):
            theta[a] *= sharper / theta[p]
        theta[p] = sharper
        failure = maximise(columns, event, theta, p, work)
    return failure


@kernel
def refit_shape(columns: Floats, event: Floats, start: Floats, i: int, work: Newton) -> float:
    """α without subject i, or NaN. `start` is a θ near the joint MLE."""
    p, seen = len(start) - 1, event[i]
    event[i] = work.present[i] = 0.0
    copy(start, work.refit)
    found = total(event) > 0.0 and has_sigma(maximise(columns, event, work.refit, p + 1, work))
    event[i], work.present[i] = seen, 1.0
    return work.refit[p] if found else np.nan


@formula
def _start_without(columns: Floats, event: Floats, i: int, work: Newton, start: Floats) -> None:
    """Move `start` from the MLE by Newton's step without subject i, unless that step is long.

    `work` holds the information at the MLE, factored. Sherman and Morrison's formula takes the
    subject out of it.
    """
    p, step = len(start) - 1, work.step
    for a in range(p + 1):
        step[a] = columns[a, i]
    solve_lower(work.information, step)
    squared_length = dot(step, step)
    leverage = work.hazard[i] * squared_length
    multiple = -work.residual[i] / (1.0 - leverage)
    for a in range(p + 1):
        step[a] *= multiple
    step[p] -= event[i] / start[p] * work.information[p, p]
    if leverage < 0.8 and dot(step, step) < 4.0:
        solve_upper(work.information, step)
        if step[p] > -0.5 * start[p]:
            for a in range(p + 1):
                start[a] += step[a]


@formula
def jackknife_shape(
    columns: Floats, event: Floats, theta: Floats, work: Newton, starts: Floats
) -> float:
    """1/σ_J by n refits; NaN if σ_J is not positive or a refit has no σ. `starts` is scratch.

    The reciprocal of `paper.jackknife_sigma`.
    """
    p, change = len(theta) - 1, 0.0
    log_likelihood(columns, event, theta, work)
    factor_information(columns, event, theta, p + 1, work)
    for i in range(len(event)):
        copy(theta, starts[i])
        _start_without(columns, event, i, work, starts[i])
    for i in range(len(event)):
        change += 1.0 / refit_shape(columns, event, starts[i], i, work) - 1.0 / theta[p]
        if math.isnan(change):
            break
    sigma = jackknife_estimate(len(event), 1.0 / theta[p], change)
    return 1.0 / sigma if sigma > 0.0 else np.nan
