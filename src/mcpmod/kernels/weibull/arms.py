"""Every strategy for batches of trials with one mean per arm, with a trial in each lane."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.kernels.jit import entry, fill, formula
from mcpmod.kernels.lanes import (
    LANES,
    LaneArray,
    Lanes,
    broadcast,
    in_lane,
    lane_array,
    load,
    row_blocks,
    store,
    where,
)
from mcpmod.kernels.weibull.arm_corrections import (
    Follow,
    arm_bias,
    arm_variance,
    firth_root,
    mean_weights,
)
from mcpmod.kernels.weibull.arm_jackknife import Series, jackknife_shape, series_space
from mcpmod.kernels.weibull.arm_sigma import (
    Arms,
    arms_space,
    measure_from_largest,
    solve_shape,
    tilted_moments,
)
from mcpmod.kernels.weibull.weights import limit_weights, probability_of_fewer
from mcpmod.strategies import (
    COX_SNELL,
    FIRTH,
    OBSERVED,
    SIGMA_JACKKNIFE,
    Failure,
    Sigma,
    sigma_rule,
    strategy_table,
)


class Limits(NamedTuple):
    """A discrete distribution of log time limits, over which each arm's weights are averaged.

    Arm j uses the columns spans[j, 0] to spans[j, 1]. A single row serves every trial.
    """

    log_time: Floats  # (trials or 1, atoms)
    mass: Floats  # (trials or 1, atoms); sums to 1 over each span
    spans: Ints  # (arms, 2)
    random: bool  # a subject's limit is a draw from the distribution, and not a known constant
    stop_after: int  # follow-up also ends at this event; 0 if it does not

    @property
    def by_subject(self) -> bool:
        """Whether each column belongs to one subject, and so moves with them."""
        return not self.random and bool(self.spans[-1, 0] > 0)


class ArmFits(NamedTuple):
    """Estimates of log λ by arm.

    The precision, the inverse of the covariance, can say that an arm has no weight: MLE gives an
    arm without events an infinite mean and a zero row. Where a strategy fails, all of it is zero.
    """

    mean: Floats  # (trials, strategies, arms)
    precision: Floats  # (trials, strategies, arms, arms)
    failure: Ints  # (trials, strategies): a `Failure`
    sigma: Floats  # (trials, strategies): the σ in the covariance
    events: Floats  # (trials, arms)


class _Work(NamedTuple):
    """Scratch space."""

    mle: LaneArray  # (arms,): infinite without events
    cross: LaneArray  # (arms,): Σ z·exp(z) at the MLE, for the standardised residuals z
    mean: LaneArray  # (strategies, arms)
    precision: LaneArray  # (strategies, arms): the diagonal
    failure: LaneArray  # (strategies,)
    hazard: LaneArray  # (atoms,)
    mass: LaneArray  # (atoms,)
    # The rest serves the steps that take one lane at a time.
    lanes: Ints  # 0, 1, ...
    atoms: Floats  # (LANES, 2, atoms): the limits that have mass, and their masses
    probabilities: Floats  # (2, n)
    limit_first: Floats  # (LANES,)


def fit_arms(
    log_time: Floats,
    event: Flags,
    sizes: Ints,
    limits: Limits,
    strategies: Sequence[str],
    sigma: Sigma,
) -> ArmFits:
    """Fit each row of (trials, subjects), whose columns are sorted by arm."""
    (trials, n), arms, atoms = log_time.shape, len(sizes), limits.mass.shape[1]
    starts = np.concatenate([[0], np.cumsum(sizes)])
    method, known = sigma_rule(sigma)
    size = trials, len(strategies)
    fits = ArmFits(
        mean=np.empty((*size, arms)),
        precision=np.zeros((*size, arms, arms)),
        failure=np.empty(size, dtype=np.int64),
        sigma=np.empty(size),
        events=np.empty((trials, arms)),
    )
    work = _Work(
        mle=lane_array(arms),
        cross=lane_array(arms),
        mean=lane_array(len(strategies), arms),
        precision=lane_array(len(strategies), arms),
        failure=lane_array(len(strategies)),
        hazard=lane_array(atoms),
        mass=lane_array(atoms),
        lanes=np.arange(LANES),
        atoms=np.empty((LANES, 2, atoms)),
        probabilities=np.empty((2, n)),
        limit_first=np.empty(LANES),
    )
    _fit_arms(
        np.ascontiguousarray(log_time),
        np.ascontiguousarray(event, dtype=bool),
        limits,
        strategy_table(strategies),
        known,
        method == SIGMA_JACKKNIFE,
        row_blocks(trials),
        arms_space(starts),
        series_space(starts),
        work,
        fits,
    )
    return fits


@entry
def _fit_arms(
    log_time: Floats,
    event: Flags,
    limits: Limits,
    strategies: Ints,
    known: float,
    jackknife: bool,
    blocks: Ints,
    trial: Arms,
    series: Series,
    work: _Work,
    fits: ArmFits,
) -> None:
    """`known` is 1/σ, or NaN if σ is to be estimated. Equals `paper.fit_arms`."""
    for block in range(len(blocks)):
        rows = blocks[block]
        for i in range(len(trial.gap)):
            trial.gap[i] = load(log_time, rows, i)
            trial.event[i] = load(event, rows, i)
        measure_from_largest(trial)
        for j in range(len(trial.deaths)):
            store(fits.events, rows, j, trial.deaths[j])
        mle_shape = broadcast(known)
        if not known > 0.0:
            mle_shape = solve_shape(trial, mle_shape, ~(mle_shape > 0.0))
        curvature = _fit_means(trial, mle_shape, work)
        coupling = where(known > 0.0, 0.0, 1.0 / curvature)
        alpha = mle_shape
        if jackknife:
            alpha = jackknife_shape(trial, mle_shape, series)
        _correct(trial, alpha, limits, rows, strategies, work)
        for s in range(len(strategies)):
            if strategies[s, 1] == OBSERVED:
                _store_observed(trial, mle_shape, coupling, work, rows, s, fits)
            else:
                _store_corrected(mle_shape, alpha, work, rows, s, fits)


@formula
def _fit_means(trial: Arms, alpha: Lanes, work: _Work) -> Lanes:
    """Each arm's MLE, σ·log(Σ exp(y/σ)/d). Returns the observed information of log σ."""
    curvature = broadcast(0.0)
    for j in range(len(trial.deaths)):
        deaths = trial.deaths[j]
        exposure, mean, variance, _skew = tilted_moments(trial, j, alpha)
        offset = np.log(exposure / deaths)  # z is α·gap − offset
        mean_z = where(deaths > 0.0, alpha * mean - offset, 0.0)
        work.mle[j] = trial.largest[j] + offset / alpha
        work.cross[j] = deaths * mean_z
        curvature += deaths * (1.0 + alpha * alpha * variance + mean_z * mean_z)
    return curvature


@formula
def _correct(
    trial: Arms, alpha: Lanes, limits: Limits, rows: Ints, strategies: Ints, work: _Work
) -> None:
    """Fill `work` for the strategies that rest on the expected information, arm by arm."""
    limit_first = broadcast(1.0)
    if limits.stop_after > 0:
        limit_first = _probability_limit_first(trial, alpha, limits, rows, work)
    event_fraction = limits.stop_after / len(trial.gap)
    for s in range(len(strategies)):
        work.failure[s] = Failure.NONE.value
    atoms, spans = 0, limits.spans
    for j in range(len(trial.deaths)):
        if j == 0 or spans[j, 0] != spans[j - 1, 0] or spans[j, 1] != spans[j - 1, 1]:
            atoms = _pack_atoms(limits, rows, spans[j, 0], spans[j, 1], work.atoms)
        exposure = tilted_moments(trial, j, alpha)[0]
        for m in range(atoms):
            limit = load(work.atoms, work.lanes, 0, m)
            work.hazard[m] = np.exp(alpha * (limit - trial.largest[j])) / exposure
            work.mass[m] = load(work.atoms, work.lanes, 1, m)
        hazard, mass = work.hazard[:atoms], work.mass[:atoms]
        follow = Follow(hazard, mass, limits.random, limit_first, event_fraction)
        _correct_arm(trial, j, alpha, exposure, follow, strategies, work)


@formula
def _correct_arm(
    trial: Arms,
    j: int,
    alpha: Lanes,
    exposure: Lanes,
    follow: Follow,
    strategies: Ints,
    work: _Work,
) -> None:
    """One arm's estimates and precisions. Strategies that share an estimate share its weights."""
    n, deaths = trial.starts[j + 1] - trial.starts[j], trial.deaths[j]
    x_mle = exposure * np.exp(alpha * (trial.largest[j] - work.mle[j]))
    mean = work.mle[j]
    at_mle = weights = (mean, mean, mean, mean)  # placeholders until they are needed
    has_mle_weights, current = False, -1
    for s in range(len(strategies)):
        if strategies[s, 1] == OBSERVED:
            continue
        if strategies[s, 0] != current:
            current = strategies[s, 0]
            if current != FIRTH and not has_mle_weights:
                at_mle, has_mle_weights = mean_weights(follow, x_mle), True
            if current == FIRTH:
                x = firth_root(follow, deaths, alpha > 0.0)
                mean = trial.largest[j] + np.log(exposure / x) / alpha
                weights = mean_weights(follow, x)
            elif current == COX_SNELL:
                bias = arm_bias(at_mle, n)
                mean = work.mle[j] - bias / alpha
                weights = mean_weights(follow, x_mle * np.exp(bias))
            else:
                mean, weights = work.mle[j], at_mle
        variance = arm_variance(weights, n, strategies[s])
        work.mean[s, j] = mean
        work.precision[s, j] = alpha * alpha / variance
        work.failure[s] = _add_failure(work.failure[s], mean, variance, deaths)


@formula
def _add_failure(failure: Lanes, mean: Lanes, variance: Lanes, deaths: Lanes) -> Lanes:
    """The failure after one more arm. The first arm without an estimate outranks any variance."""
    no_estimate = where(
        deaths > 0.0, Failure.NO_CONVERGENCE.value, Failure.NO_FINITE_ESTIMATE.value
    )
    of_arm = where((variance > 0.0) & (variance < np.inf), failure, Failure.COVARIANCE.value)
    of_arm = where(abs(mean) < np.inf, of_arm, no_estimate)
    return where(
        (failure == Failure.NONE.value) | (failure == Failure.COVARIANCE.value), of_arm, failure
    )


@formula
def _pack_atoms(limits: Limits, rows: Ints, first: int, last: int, packed: Floats) -> int:
    """List each lane's limits that have mass, then zeros. Returns the longest list's length."""
    longest = 0
    for lane in range(LANES):
        time_row = min(rows[lane], len(limits.log_time) - 1)
        mass_row = min(rows[lane], len(limits.mass) - 1)
        count = 0
        for m in range(first, last):
            if limits.mass[mass_row, m] > 0.0:
                packed[lane, 0, count] = limits.log_time[time_row, m]
                packed[lane, 1, count] = limits.mass[mass_row, m]
                count += 1
        longest = max(longest, count)
        for m in range(count, last - first):
            packed[lane, 0, m] = packed[lane, 1, m] = 0.0
    return longest


@formula
def _probability_limit_first(
    trial: Arms, alpha: Lanes, limits: Limits, rows: Ints, work: _Work
) -> Lanes:
    """q: the probability, at the MLE, that a common time limit comes before the r-th event."""
    probabilities, scratch = work.probabilities[0], work.probabilities[1]
    for lane in range(LANES):
        limit = limits.log_time[min(rows[lane], len(limits.log_time) - 1), 0]
        work.limit_first[lane] = 0.0
        if limit < np.inf:
            for j in range(len(trial.deaths)):
                probability = limit_weights(np.exp(alpha * (limit - work.mle[j])))[0]
                fill(
                    probabilities[trial.starts[j] : trial.starts[j + 1]], in_lane(probability, lane)
                )
            work.limit_first[lane] = probability_of_fewer(probabilities, limits.stop_after, scratch)
    return load(work.limit_first, work.lanes)


@formula
def _store_observed(
    trial: Arms, alpha: Lanes, coupling: Lanes, work: _Work, rows: Ints, s: int, fits: ArmFits
) -> None:
    """The MLE, with the observed information that is left for the means once σ is estimated.

    That is the Schur complement α²·(diag(d) − cross·crossᵀ/curvature).
    It inverts `paper.observed_covariance`.
    """
    with_events = broadcast(0.0)
    for j in range(len(trial.deaths)):
        with_events += min(trial.deaths[j], 1.0)
    failure = where(with_events > 1.0, Failure.NONE.value, Failure.NO_FINITE_ESTIMATE.value)
    failure = where(alpha > 0.0, failure, Failure.NO_SIGMA.value)
    analysed = failure == Failure.NONE.value
    store(fits.failure, rows, s, failure)
    store(fits.sigma, rows, s, 1.0 / alpha)
    for j in range(len(trial.deaths)):
        store(fits.mean, rows, s, j, where(analysed, work.mle[j], np.nan))
        for other in range(len(trial.deaths)):
            information = -coupling * (work.cross[j] * work.cross[other])
            if other == j:
                information += trial.deaths[j]
            precision = where(analysed, alpha * alpha * information, 0.0)
            store(fits.precision, rows, s, j, other, precision)


@formula
def _store_corrected(
    mle_shape: Lanes, alpha: Lanes, work: _Work, rows: Ints, s: int, fits: ArmFits
) -> None:
    failure = where(alpha > 0.0, work.failure[s], Failure.JACKKNIFE.value)
    failure = where(mle_shape > 0.0, failure, Failure.NO_SIGMA.value)
    analysed = failure == Failure.NONE.value
    store(fits.failure, rows, s, failure)
    store(fits.sigma, rows, s, 1.0 / alpha)
    for j in range(len(work.mle)):
        store(fits.mean, rows, s, j, where(analysed, work.mean[s, j], np.nan))
        store(fits.precision, rows, s, j, j, where(analysed, work.precision[s, j], 0.0))
