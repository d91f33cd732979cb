"""Leave-one-out estimates of α = 1/σ from a power series of the score, with their errors.

Whiten the parameters θ of `likelihood` by the observed information at the MLE. A shift s then
lowers subject k's residual zₖ by uₖᵀs, and raises α by eᵀs. With hₖ = exp(zₖ) and D events, the
score without subject i is

    Σₖ uₖhₖ·(exp(−uₖᵀs) − 1) − uᵢ·(hᵢ·exp(−uᵢᵀs) − δᵢ) + e·((D − δᵢ)/(α + eᵀs) − D/α).

The first sum is the same function for every i. As a polynomial in s, it costs the same at any n.
The few subjects with a long uₖ would spoil the polynomial, so their terms are summed as they are.
With many columns and not so many subjects, it is cheaper to sum all the terms in that way.

The coefficients of small groups stay out of s. Each is profiled out, so that its group's hazards
sum to its events, and u is centred in the group under the weights h. That changes the first sum
only in the third order, which counts as an error, except in the group of subject i.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mcpmod.arrays import Flags, Floats, Ints

_HIGHEST_DEGREE = 7
_MOST_MONOMIALS = 200_000
_BLOCK = 200_000  # numbers in one temporary array


class Fit(NamedTuple):
    """A data set at its MLE."""

    columns: Floats  # (n, p + 1): X and −y
    residual: Floats  # z
    event: Floats
    alpha: float
    group: Ints  # the number of each small group, rising; then −1 for the other subjects


class _Whitened(NamedTuple):
    """The subjects that bear on the fit."""

    u: Floats  # (n, rank)
    e: Floats
    residual: Floats
    hazard: Floats
    event: Floats
    alpha: float
    group: Ints


def changes_by_series(
    fit: Fit, at_risk: Flags, budget: float, refit_cost: float
) -> tuple[Floats, Floats]:
    """The change in α without each subject, and its error; infinite where the series is no use.

    The degree is the one that leaves the least work, given that the errors must sum to under
    `budget` and that a refit takes about `refit_cost` nanoseconds.
    """
    change, error = np.zeros((2, len(at_risk)))
    error[at_risk] = np.inf
    rank = fit.columns.shape[1]
    if refit_cost < min(_series_cost(rank, 2), _direct_cost(rank, len(at_risk))):
        return change, error
    # Where no finite β exists, the steps of some censored subjects stay long while their hazards
    # vanish. That remains so without any one subject, so they can be dropped.
    at = _whiten(fit, at_risk)
    score = at.u.T @ (at.hazard - at.event) + at.e * at.event.sum() / at.alpha
    drifting = (at.u @ score > 0.1) & (at.event == 0) & (at.hazard < 1e-10 * len(at_risk))
    used = at_risk.copy()
    if drifting.any():
        used[at_risk] = ~drifting
        error[~used] = 0.0
        at = _whiten(fit, used)
    with np.errstate(all="ignore"):  # a fit that overflows gets an infinite error
        change[used], error[used] = _solve(at, budget, refit_cost)
    return change, error


def hardest(error: Floats, budget: float) -> Ints:
    """The fewest subjects without whom the errors sum to at most the budget."""
    order = np.argsort(error, kind="stable")
    return order[~(np.cumsum(error[order]) <= budget)]


def _series_cost(rank: int, degree: int) -> float:
    """Roughly the nanoseconds that the series takes for one subject."""
    return math.comb(rank + degree, degree) * (6 + 0.4 * rank)


def _direct_cost(rank: int, n: int) -> float:
    """The same if all the terms are summed as they are."""
    return n * (25 + 0.8 * rank)


def _runs(group: Ints) -> list[slice]:
    """The rows of each small group."""
    edges = np.flatnonzero(np.diff(group[group >= 0], prepend=-1, append=-1))
    return [slice(first, last) for first, last in pairwise(edges)]


def _whiten(fit: Fit, used: Flags) -> _Whitened:
    """Directions that none of these subjects determines are dropped."""
    columns, residual, event = fit.columns[used], fit.residual[used], fit.event[used]
    hazard, group = np.exp(residual), fit.group[used]
    for rows in _runs(group):
        columns[rows] -= hazard[rows] @ columns[rows] / hazard[rows].sum()
    of_alpha = np.zeros(columns.shape[1])
    of_alpha[-1] = math.sqrt(event.sum()) / fit.alpha
    root = np.vstack([np.sqrt(hazard)[:, None] * columns, of_alpha])  # of the information
    scale = np.linalg.norm(root, axis=0)
    scale[scale == 0] = 1
    _, singular, directions = np.linalg.svd(np.linalg.qr(root / scale, "r"), full_matrices=False)
    kept = singular > 1e-11
    whitener = directions[kept].T / singular[kept] / scale[:, None]
    return _Whitened(columns @ whitener, whitener[-1], residual, hazard, event, fit.alpha, group)


def _solve(at: _Whitened, budget: float, refit_cost: float) -> tuple[Floats, Floats]:
    n, rank = at.u.shape
    everyone = np.arange(n)
    length = np.linalg.norm(at.u, axis=1)
    longest = np.argsort(-length, kind="stable")[: 16 * rank]
    exact = np.isin(everyone, longest) & (length > 5 * np.median(length))
    # An error in the score moves α by at most this multiple, with a factor 2 for the change in
    # the information between the MLE and the refit. The iteration checks that factor.
    leverage = at.hazard * length**2
    gain = np.where(leverage < 0.5, 2 * np.linalg.norm(at.e) / (1 - leverage), np.inf)
    shift = _step(at, everyone, _left_out_terms(at, everyone, np.zeros((n, rank))))

    size = np.linalg.norm(shift, axis=1)
    of_groups = _group_factor(at)

    def left_out(degree: int, size: Floats) -> Floats:
        series = _remainder(at, ~exact, degree, size) if degree else 0.0
        return series + of_groups * size**3 * np.exp(2 * length.max() * size)

    degree, hard, lowest_cost = 0, everyone, n * refit_cost
    for trial in range(_HIGHEST_DEGREE + 1):  # the degree 0 stands for no polynomial
        cost = n * (_series_cost(rank, trial) if trial else _direct_cost(rank, n))
        if cost > lowest_cost or math.comb(rank + trial, trial) > _MOST_MONOMIALS:
            continue
        left = hardest(gain * left_out(trial, size), budget / 2)
        if cost + len(left) * refit_cost < lowest_cost:
            degree, hard, lowest_cost = trial, left, cost + len(left) * refit_cost
    last_step, easy = np.full(n, np.inf), np.setdiff1d(everyone, hard)
    if len(easy):
        tolerance = budget / (4 * n * gain)
        last_step[easy] = _iterate(at, exact | (degree == 0), degree, easy, tolerance, shift)
    return shift @ at.e, gain * (left_out(degree, np.linalg.norm(shift, axis=1)) + last_step)


def _group_factor(at: _Whitened) -> float:
    """Times |s|³·exp(2·max|uᵀs|), a bound on what profiling the small groups does to the score.

    It divides a group's score, about I·s for its information I, by its mean of exp(−uᵀs). With d
    events, that mean lies between 1 and about 1 + sᵀIs/2d.
    """
    form = np.zeros((len(at.e), len(at.e)))
    for rows in _runs(at.group):
        information = at.u[rows].T @ (at.u[rows] * at.hazard[rows, None])
        form += information * np.linalg.eigvalsh(information)[-1] / at.hazard[rows].sum()
    return float(np.linalg.eigvalsh(form)[-1]) / 2


def _remainder(at: _Whitened, bulk: Flags, degree: int, size: Floats) -> Floats:
    """A bound on the norm of what the polynomial leaves out of the score, at shifts of this size.

    Taylor's remainder for subject k is at most |uₖᵀs|^(degree + 1)·exp|uₖᵀs|/(degree + 1)!. Keep
    one factor uₖᵀs and bound the others by lengths: what is left is a quadratic form.
    """
    u = at.u[bulk]
    length = np.linalg.norm(u, axis=1)
    form = u.T @ (u * (at.hazard[bulk] * length**degree)[:, None])
    factor = np.linalg.eigvalsh(form)[-1] / math.factorial(degree + 1)
    return factor * size ** (degree + 1) * np.exp(length.max() * size)


def _left_out_terms(at: _Whitened, subjects: Ints, shift: Floats) -> Floats:
    """The second and third terms of the score, for each subject's shift."""
    u, event, rise = at.u[subjects], at.event[subjects], shift @ at.e
    hazard = np.exp(at.residual[subjects] - np.einsum("ij,ij->i", u, shift))
    of_alpha = -(at.event.sum() * rise / at.alpha + event) / (at.alpha + rise)
    terms = of_alpha[:, None] * at.e - (hazard - event)[:, None] * u
    for rows in _runs(at.group[subjects]):  # the others' hazards must sum to the events left
        members = np.flatnonzero(at.group == at.group[subjects[rows.start]])
        hazards = np.exp(at.residual[members] - shift[rows] @ at.u[members].T)
        hazards[members == subjects[rows, None]] = 0.0
        events_left = at.event[members].sum() - event[rows]
        terms[rows] += hazards @ at.u[members] * (events_left / hazards.sum(axis=1) - 1)[:, None]
    return terms


def _step(at: _Whitened, subjects: Ints, score: Floats) -> Floats:
    """The score over I − hᵢuᵢuᵢᵀ, the information at the MLE without subject i."""
    u, hazard = at.u[subjects], at.hazard[subjects]
    along = hazard * np.einsum("ij,ij->i", u, score) / (1 - hazard * np.einsum("ij,ij->i", u, u))
    return score + along[:, None] * u


def _iterate(
    at: _Whitened, exact: Flags, degree: int, subjects: Ints, tolerance: Floats, shift: Floats
) -> Floats:
    """Solve for these subjects' shifts in place. Returns the length of each last step.

    While the steps at least halve, the last one bounds the error. Otherwise it counts as infinite.
    """
    rank = len(at.e)
    degree = max(degree, 1)  # without a polynomial, the coefficients stay zero
    exponents = _monomials(np.eye(rank, dtype=np.int8), degree, np.add)
    factorials = np.cumprod(np.arange(degree + 1.0).clip(min=1))
    rows = max(_BLOCK // (len(exponents) + int(exact.sum())), 32)
    weighted = at.u * at.hazard[:, None]
    coefficients = np.zeros((len(exponents), rank))
    for block in _blocks(np.flatnonzero(~exact), rows):
        coefficients += _monomials(at.u[block].T, degree, np.multiply) @ weighted[block]
    coefficients /= factorials[exponents].prod(axis=1)[:, None]
    u, weighted_exact = at.u[exact], weighted[exact]
    at_mle = weighted_exact.sum(axis=0)

    last_step = np.linalg.norm(shift, axis=1)
    running = subjects
    for _ in range(30):
        for block in _blocks(running, rows):
            shifts = shift[block]
            score = _monomials(-shifts.T, degree, np.multiply).T @ coefficients
            factors = -shifts @ u.T
            score += np.exp(factors, out=factors) @ weighted_exact - at_mle
            step = _step(at, block, score + _left_out_terms(at, block, shifts))
            shift[block] += step
            size = np.linalg.norm(step, axis=1)
            last_step[block] = np.where(size <= last_step[block] / 2, size, np.inf)
        unsettled = last_step[running] > tolerance[running]
        running = running[unsettled & np.isfinite(last_step[running])]
    return last_step[subjects]


def _blocks(indices: Ints, size: int) -> list[Ints]:
    return [indices[first : first + size] for first in range(0, len(indices), size)]


def _monomials(variables: np.ndarray, degree: int, times: np.ufunc) -> np.ndarray:
    """Every product of 1 to `degree` of the rows, with repeats, each once.

    Under addition, the rows of an identity matrix give the exponents of the same monomials.
    """
    count, width = variables.shape
    out = np.empty((math.comb(count + degree, degree) - 1, width), dtype=variables.dtype)
    out[:count] = variables
    previous, end = 0, count
    for power in range(1, degree):
        start = end
        for last in range(count):  # the monomials of one degree are sorted by their last variable
            lower = out[previous : previous + math.comb(last + power, power)]
            times(lower, out[last], out=out[end : end + len(lower)])
            end += len(lower)
        previous = start
    return out
