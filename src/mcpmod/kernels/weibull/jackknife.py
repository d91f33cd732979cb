"""The jackknife of σ for one large data set with any model matrix, in time linear in n.

Most leave-one-out fits come from a power series of the score (see `leave_one_out`), each with an
estimate of its error. Those with the largest errors are made from the data, until the errors that
remain sum to less than a fixed budget. In those refits the groups of `groups` are profiled out.
"""

import numpy as np

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.kernels.jit import copy, entry
from mcpmod.kernels.weibull.groups import find_groups
from mcpmod.kernels.weibull.leave_one_out import Fit, changes_by_series, hardest
from mcpmod.kernels.weibull.likelihood import (
    Newton,
    float_array,
    has_sigma,
    log_likelihood,
    maximise_jointly,
    newton_space,
    remove_trend,
)
from mcpmod.kernels.weibull.refits import refit_shape
from mcpmod.kernels.weibull.weights import jackknife_estimate

_BUDGET = 2e-7  # for the error of σ_J, both absolute and relative
_MANY_GROUPS = 30  # a group is small if there is room for so many like it
_UNINTERRUPTED = 2e8  # nanoseconds in compiled code, which sees no Ctrl-C


def large_jackknife_shape(x: Floats, log_time: Floats, event: Flags) -> float:
    """1/σ_J; NaN if σ_J is not positive, or if the fit or a refit has no σ.

    The reciprocal of `paper.jackknife_sigma`.
    """
    rows, columns, starts = find_groups(x)
    groups, seen = len(starts) - 1, event[rows].astype(float)
    others = _centre_in_groups(x[np.ix_(rows, columns[groups:])], starts)
    y = _centre_in_groups(log_time[rows, None], starts)
    n, p = others.shape
    model = np.ascontiguousarray(np.vstack([np.linalg.qr(others).Q.T, -y.T]))
    theta, work = np.empty(p + 1), newton_space(float_array, n, p, starts)
    if not _fit(model, seen, theta, np.empty(p), work):
        return np.nan
    alpha = float(theta[p])

    # The groups are sorted by size. The series takes a large one as a column like any other.
    sizes = np.diff(starts, append=n)
    small = int(np.sum(sizes[:-1] <= n / _MANY_GROUPS))
    indicators = np.repeat(np.eye(groups + 1, groups)[:, small:], sizes, axis=0)
    group = np.repeat(np.where(np.arange(groups + 1) < small, np.arange(groups + 1), -1), sizes)
    fit = Fit(np.hstack([indicators, others, model[p:].T]), -work.predictor, seen, alpha, group)
    at_risk = work.hazard > 0  # false in a group without events, whose subjects change nothing
    budget = _BUDGET * min(alpha, alpha**2)  # for α, as dσ = −dα/α²
    refit_cost = n * (20 + p * p / 2) + groups * 40 * (p + 1)
    change, error = changes_by_series(fit, at_risk, budget, refit_cost)
    shapes, subjects = alpha + change, hardest(error, budget)
    for some in np.array_split(subjects, 1 + int(len(subjects) * refit_cost / _UNINTERRUPTED)):
        if not _refit(model, seen, theta, some, work, shapes):
            return np.nan
    sigma = jackknife_estimate(n, 1 / alpha, float(np.sum(1 / shapes - 1 / alpha)))
    return 1 / sigma if sigma > 0 else np.nan


def _centre_in_groups(columns: Floats, starts: Ints) -> Floats:
    """Take each group's mean out of its rows. The model stays the same."""
    grouped, sizes = starts[-1], np.diff(starts)
    if grouped:
        means = np.add.reduceat(columns[:grouped], starts[:-1]) / sizes[:, None]
        columns[:grouped] -= np.repeat(means, sizes, axis=0)
    return columns


@entry
def _fit(columns: Floats, event: Floats, theta: Floats, trend: Floats, work: Newton) -> bool:
    """Find the MLE and leave `work` there. False if there is no σ.

    Equals `paper.maximum_likelihood`.
    """
    remove_trend(columns, trend, work)
    failure = maximise_jointly(columns, event, theta, work)
    log_likelihood(columns, event, theta, work)
    return has_sigma(failure)


@entry
def _refit(
    columns: Floats, event: Floats, theta: Floats, subjects: Ints, work: Newton, shapes: Floats
) -> bool:
    """`paper.maximum_likelihood` without each of these subjects. False if one has no σ."""
    for i in subjects:
        copy(theta, work.refit)
        shapes[i] = refit_shape(columns, event, i, theta[-1] > 0.0, work)
        if not shapes[i] > 0.0:
            return False
    return True
