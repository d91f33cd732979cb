"""Maximum likelihood for any model matrix.

The log-likelihood of equations (3) and (4) is Σδ(z + log α) − Σexp(z), with z = αy − xᵀγ. It is
concave in θ = (γ, α) = (β/σ, 1/σ), so Newton's method with step halving is safe. `columns` holds
the rows of Xᵀ and then −y, which makes z = −θᵀ·columns.

Groups of subjects may each have a coefficient that is not in θ. It is profiled out: at its
maximum, the group's exp(z) sum to its number of events.

This module, `refits` and `corrections` are compiled twice: for one data set in floats, and for
eight in `Lanes`. So a `Failure` is held as a number, and `wanted` says which lanes a search is for.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from mcpmod.arrays import Floats, Ints
from mcpmod.kernels.jit import dot, fill, formula, kernel, total, vector_exp
from mcpmod.kernels.lanes import Lanes, Mask, any_lane, where
from mcpmod.kernels.weibull.linalg import cholesky, combine, solve_lower, solve_upper, weighted_gram
from mcpmod.strategies import Failure

Space = Callable[..., Any]  # makes an array of zeros from its lengths: of floats, or of Lanes


class Newton(NamedTuple):
    """Scratch space. After `maximise`, `hazard` holds exp(z) at the last point but one."""

    present: Floats  # (n,): 0 for a subject who is left out, or else 1
    kept_event: Floats  # (n,): the events of those who are present
    predictor: Floats  # (n,)
    hazard: Floats  # (n,)
    residual: Floats  # (n,)
    information: Floats  # (p + 1, p + 1)
    step: Floats  # (p + 1,)
    last_step: Floats  # (p + 1,): that with which a maximisation ended
    refit: Floats  # (p + 1,)
    starts: Ints  # group g holds the subjects from starts[g] to starts[g + 1]
    group_sums: Floats  # (p + 1, groups)


def float_array(*shape: int) -> Floats:
    """The `Space` of one data set."""
    return np.zeros(shape)


def newton_space(space: Space, n: int, p: int, starts: Ints | None = None) -> Newton:
    """Scratch space for n subjects and p coefficients, besides those of any groups."""
    if starts is None:
        starts = np.zeros(1, dtype=np.int64)
    return Newton(
        present=space(n),
        kept_event=space(n),
        predictor=space(n),
        hazard=space(n),
        residual=space(n),
        information=space(p + 1, p + 1),
        step=space(p + 1),
        last_step=space(p + 1),
        refit=space(p + 1),
        starts=starts,
        group_sums=space(p + 1, len(starts) - 1),
    )


@formula
def has_sigma(failure: Lanes) -> Mask:
    """Whether a maximisation that ended with this `Failure` found a σ."""
    return (failure == Failure.NONE.value) | (failure == Failure.NO_FINITE_ESTIMATE.value)


@kernel
def remove_trend(columns: Floats, trend: Floats, work: Newton) -> None:
    """Replace y by its least-squares residual, which frees the fit of the unit of time."""
    p = len(trend)
    fill(work.present, 1.0)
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
def log_likelihood(columns: Floats, event: Floats, theta: Floats, work: Newton) -> Lanes:
    """The log-likelihood. Leaves exp(z) in `work.hazard` and exp(z) − δ in `work.residual`.

    Equals `paper.log_likelihood`.
    """
    combine(columns, theta, work.predictor)
    for g in range(len(work.starts) - 1):  # a group's largest z is set to 0, against overflow
        lowest = np.inf
        for i in range(work.starts[g], work.starts[g + 1]):
            lowest = where(work.present[i] > 0.0, min(lowest, work.predictor[i]), lowest)
        for i in range(work.starts[g], work.starts[g + 1]):
            work.predictor[i] = where(work.present[i] > 0.0, work.predictor[i] - lowest, 0.0)
    for i in range(len(event)):
        work.hazard[i] = work.present[i] * vector_exp(-work.predictor[i])
    for g in range(len(work.starts) - 1):
        _profile_group(work.starts[g], work.starts[g + 1], event, work)
    for i in range(len(event)):
        work.residual[i] = work.hazard[i] - event[i]
    log_alpha = np.log(theta[len(theta) - 1])
    return total(event) * log_alpha - dot(event, work.predictor) - total(work.hazard)


@formula
def _profile_group(first: int, last: int, event: Floats, work: Newton) -> None:
    """Move a group's coefficient to its maximum. Without events, its hazards vanish."""
    deaths = exposure = 0.0
    for i in range(first, last):
        deaths += event[i]
        exposure += work.hazard[i]
    scale = where(deaths > 0.0, deaths / exposure, 0.0)
    shift = where(deaths > 0.0, np.log(scale), 0.0)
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
        scale = where(deaths > 0.0, 1.0 / np.sqrt(deaths), 0.0)
        for a in range(free):
            sums[a, g] = scale * dot(hazard, columns[a][members])
    for a in range(free):
        for b in range(a + 1):
            work.information[a, b] -= dot(sums[a], sums[b])


@kernel
def factor_information(
    columns: Floats, event: Floats, theta: Floats, free: int, work: Newton
) -> Mask:
    """Factor the observed information of θ[:free], at the point last given to `log_likelihood`."""
    p = len(theta) - 1
    weighted_gram(columns, work.hazard, free, work.information)
    if len(work.starts) > 1:
        _discount_groups(columns, free, work)
    if free > p:
        work.information[p, p] += total(event) / (theta[p] * theta[p])
    return cholesky(work.information, free)


@kernel
def maximise(
    columns: Floats,
    event: Floats,
    theta: Floats,
    free: int,
    wanted: Mask,
    work: Newton,
    enough: float,
) -> Lanes:
    """Maximise over θ[:free], in place, and return a `Failure`.

    The search ends with a step whose squared length, in standard errors, is under `enough` or
    near rounding error. What remains to the maximum is then shorter than that squared length.
    If no finite β exists, the likelihood levels off, and that counts as none here. α still
    converges then, to the value that the remaining subjects give.
    Equals `paper.maximum_likelihood`.
    """
    p, n, step = len(theta) - 1, len(event), work.step[:free]
    failure = where(wanted, Failure.NO_CONVERGENCE.value, Failure.NO_SIGMA.value)
    events, squares, searching = total(event), dot(columns[p], columns[p]), wanted
    value = log_likelihood(columns, event, theta, work)
    for _ in range(200):
        if not any_lane(searching):
            break
        factor_information(columns, event, theta, free, work)
        for a in range(free):
            step[a] = dot(columns[a], work.residual)
        if free > p:
            step[p] += events / theta[p]
        solve_lower(work.information, step)
        ended = searching & (dot(step, step) < max(enough, 1e-12 * n))
        solve_upper(work.information, step)
        for a in range(free):
            theta[a] += where(searching, step[a], 0.0)
            work.last_step[a] = where(ended, step[a], work.last_step[a])
        failure = where(ended, Failure.NONE.value, failure)
        searching &= ~ended
        previous, falls = value - 1e-13 * (n + abs(value)), searching
        for _halving in range(60):
            if not any_lane(falls):
                break
            value = log_likelihood(columns, event, theta, work)
            falls &= ~(value >= previous)
            for a in range(free):
                step[a] *= 0.5
                theta[a] -= where(falls, step[a], 0.0)
        if free > p:
            exact_fit = searching & (theta[p] * theta[p] * squares > 1e11 * n)
            failure = where(exact_fit, Failure.NO_SIGMA.value, failure)
            searching &= ~exact_fit
    return failure


@formula
def _unless_drifting(failure: Lanes, columns: Floats, free: int, work: Newton) -> Lanes:
    """No finite β exists if the likelihood levelled off while the steps stayed long."""
    combine(columns, work.last_step[:free], work.predictor)
    drifting = (failure == Failure.NONE.value) & (dot(work.predictor, work.predictor) > 0.1)
    return where(drifting, Failure.NO_FINITE_ESTIMATE.value, failure)


@formula
def _largest_residual(columns: Floats) -> Lanes:
    largest, residuals = 0.0, columns[len(columns) - 1]
    for i in range(len(residuals)):
        largest = max(largest, -residuals[i])
    return largest


@formula
def maximise_jointly(columns: Floats, event: Floats, theta: Floats, work: Newton) -> Lanes:
    """Maximise over γ and α, from the least-squares fit."""
    p = len(theta) - 1
    rms = np.sqrt(dot(columns[p], columns[p]) / len(event))
    fill(theta, 0.0)
    theta[p] = 1.0 / max(rms, _largest_residual(columns) / 5.0)
    failure = maximise(
        columns, event, theta, p + 1, (rms > 1e-12) & (total(event) > 0.0), work, 0.0
    )
    return _unless_drifting(failure, columns, p + 1, work)


@kernel
def maximise_at_shape(
    columns: Floats, event: Floats, theta: Floats, alpha: Lanes, wanted: Mask, work: Newton
) -> Lanes:
    """Maximise over γ, from the least-squares fit."""
    p = len(theta) - 1
    for a in range(p):
        theta[a] = where(wanted, 0.0, theta[a])
    # Newton's method sheds a huge exp(z) only slowly, so a sharp α is approached in stages.
    theta[p] = min(alpha, 10.0 / _largest_residual(columns))
    failure = where(wanted, Failure.NO_CONVERGENCE.value, Failure.NO_SIGMA.value)
    while any_lane(wanted):
        failure = where(wanted, maximise(columns, event, theta, p, wanted, work, 0.0), failure)
        wanted &= theta[p] < alpha
        sharper = min(alpha, 2.0 * theta[p])
        for a in range(p):
            theta[a] *= where(wanted, sharper / theta[p], 1.0)
        theta[p] = sharper
    return _unless_drifting(failure, columns, p, work)
