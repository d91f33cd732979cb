"""First stages that are not the paper's, for batches of simulated trials.

As with the strategy MLE, an arm without events has no finite estimate and gets no weight.
Simulated event times are never tied, so Cox's model needs no rule for ties.
"""

import numpy as np

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.kernels.weibull import fit_arms
from mcpmod.methods.survival.families import Family
from mcpmod.methods.survival.first_stage import StrategyEstimates
from mcpmod.methods.survival.newton import Derivatives, maximise
from mcpmod.methods.survival.trials import Trials
from mcpmod.strategies import Failure


def fit_family(trials: Trials, family: Family) -> StrategyEstimates:
    """Maximum likelihood with one location per arm, and the observed information, as `survreg`.

    With y the log time less its arm's mean, the likelihood is concave in z = αy − γ. The
    parameters are each arm's γ, and last α = 1/σ.
    """
    sizes, arms = trials.sizes, len(trials.sizes)
    events = trials.arm_sums(trials.event)
    kept = events > 0
    is_used = np.repeat(kept, sizes, axis=1)  # by subject
    centre = trials.arm_sums(trials.log_time) / sizes
    y = (trials.log_time - np.repeat(centre, sizes, axis=1)) * is_used

    def evaluate(rows: Ints, parameters: Floats) -> Derivatives:
        alpha, centred, event = parameters[:, -1], y[rows], trials.event[rows]
        z = alpha[:, None] * centred - np.repeat(parameters[:, :-1], sizes, axis=1)
        censored = is_used[rows] & ~event
        terms = np.zeros((3, *z.shape))
        terms[:, event] = family.log_density(z[event])
        terms[:, censored] = family.log_survival(z[censored])
        value, slope, curvature = terms  # each subject's log-likelihood, with its derivatives in z
        deaths = events[rows].sum(axis=1)
        score_of_alpha = np.sum(slope * centred, axis=1) + deaths / alpha
        score = np.column_stack([-trials.arm_sums(slope), score_of_alpha])
        information = np.zeros((len(rows), arms + 1, arms + 1))
        diagonal = np.where(kept[rows], -trials.arm_sums(curvature), 1.0)  # 1 keeps it invertible
        information[:, range(arms), range(arms)] = diagonal
        information[:, -1, :-1] = information[:, :-1, -1] = trials.arm_sums(curvature * centred)
        information[:, -1, -1] = deaths / alpha**2 - np.sum(curvature * centred**2, axis=1)
        return Derivatives(value.sum(axis=1) + deaths * np.log(alpha), score, information)

    first_event, last_time = _extremes(trials)
    fits_exactly = ((first_event == last_time) | ~kept).all(axis=1)
    failure = np.where(fits_exactly, Failure.NO_SIGMA, Failure.NONE)
    failure[kept.sum(axis=1) < 2] = Failure.NO_FINITE_ESTIMATE
    sd = np.sqrt(np.sum(y * y, axis=1) / np.maximum(is_used.sum(axis=1), 1))
    start = np.column_stack([np.zeros_like(centre), family.sd / np.maximum(sd, 1e-8)])
    parameters, information, converged = maximise(evaluate, start, failure == Failure.NONE)
    failure[(failure == Failure.NONE) & ~converged] = Failure.NO_CONVERGENCE
    location, cov = _as_locations(parameters, information)
    return _without_empty_arms(centre + location, np.linalg.inv(cov).astype(float), failure, kept)


def _as_locations(parameters: Floats, information: Floats) -> tuple[Floats, Floats]:
    """From (γ, α) to the locations γ/α, with their covariance by the delta method."""
    alpha = parameters[:, -1, None]
    location = parameters[:, :-1] / alpha
    in_gamma = np.tile(np.eye(location.shape[1]), (len(location), 1, 1))
    gradient = np.concatenate([in_gamma, -location[..., None]], axis=2) / alpha[..., None]
    return location, gradient @ np.linalg.solve(information, gradient.mT)


def fit_cox(trials: Trials, sigma: float) -> StrategyEstimates:
    """Cox's model, as `coxph`. Its log hazard ratios times −σ are on the scale of Δ."""
    at_risk, died = _risk_sets(trials)
    events = trials.arm_sums(trials.event)
    kept = events > 0
    at_risk *= kept[..., None]

    def evaluate(rows: Ints, beta: Floats) -> Derivatives:
        return _partial_likelihood(at_risk[rows], died[rows], events[rows], beta)

    is_finite = (kept.sum(axis=1) > 1) & ~_has_separated_arms(trials)
    beta, information, converged = maximise(evaluate, np.zeros(events.shape), is_finite)
    failure = np.where(converged, Failure.NONE, Failure.NO_CONVERGENCE)
    failure[~is_finite] = Failure.NO_FINITE_ESTIMATE
    return _without_empty_arms(-sigma * beta, information / sigma**2, failure, kept)


def fit_peto(trials: Trials) -> StrategyEstimates:
    """Peto's estimates, the first Newton step of Cox's model, with the sign of log time.

    The contrast statistic of a curve is then the log-rank test for a trend along that curve.
    """
    events = trials.arm_sums(trials.event)
    _, excess, cov = _partial_likelihood(*_risk_sets(trials), events, np.zeros(events.shape))
    failure = np.where(events.any(axis=1), Failure.NONE, Failure.NO_FINITE_ESTIMATE)
    was_at_risk = events - excess > 0
    mean = -np.linalg.solve(cov, excess[..., None])[..., 0].astype(float)
    return _without_empty_arms(mean, cov, failure, was_at_risk)


def fit_weibull_with_control(trials: Trials) -> StrategyEstimates:
    """The strategy MLE, for comparisons that do not exist unless the control has events."""
    fits = fit_arms(*trials, ("MLE",), "mle")
    failure = np.where(fits.events[:, 0] > 0, fits.failure[:, 0], Failure.NO_FINITE_ESTIMATE)
    return StrategyEstimates(fits.mean[:, 0], fits.precision[:, 0], failure)


def _extremes(trials: Trials) -> tuple[Floats, Floats]:
    """Each arm's first event, which is inf if it has none, and its last time."""
    starts = np.cumsum(trials.sizes) - trials.sizes
    event_times = np.where(trials.event, trials.log_time, np.inf)
    first_event = np.minimum.reduceat(event_times, starts, axis=1)
    return first_event, np.maximum.reduceat(trials.log_time, starts, axis=1)


def _has_separated_arms(trials: Trials) -> Flags:
    """Whether some arms have left before any other has an event, which makes a ratio infinite."""
    first_event, last_time = _extremes(trials)
    order = np.argsort(first_event, axis=1)  # of the arms
    next_event = np.take_along_axis(first_event, order, axis=1)[:, 1:]
    all_left = np.maximum.accumulate(np.take_along_axis(last_time, order, axis=1), axis=1)[:, :-1]
    return np.any((all_left < next_event) & np.isfinite(next_event), axis=1)


def _risk_sets(trials: Trials) -> tuple[Floats, Flags]:
    """From the last time to the first: the numbers at risk as (trials, arms, times), and events."""
    log_time, arms = trials.log_time, np.arange(len(trials.sizes))
    # A subject who is censored at the time of an event is still at risk of it. Simulated events
    # never tie, and the order of tied censoring times does not matter.
    still_at_risk = np.where(trials.event, log_time, np.nextafter(log_time, np.inf))
    order = np.argsort(-still_at_risk, axis=1)
    members = np.repeat(arms, trials.sizes)[order][:, None] == arms[:, None]
    at_risk = np.cumsum(members, axis=2, dtype=np.int32).astype(float)
    return at_risk, np.take_along_axis(trials.event, order, axis=1)


def _partial_likelihood(at_risk: Floats, died: Flags, events: Floats, beta: Floats) -> Derivatives:
    """Cox's log partial likelihood at the arms' log hazards β, from `_risk_sets` and their events.

    Only differences of β are identified. So the information gains a term that fixes their level,
    and that no contrast depends on.
    """
    hazard = np.exp(beta)
    # The summed hazard of each risk set. At a censored time it is infinite, and so adds nothing.
    total = np.where(died, (hazard[:, None] @ at_risk)[:, 0], np.inf)
    proportion = at_risk / total[:, None]
    expected = hazard * proportion.sum(axis=2)  # events, by arm
    products = proportion @ proportion.mT * hazard[:, None] * hazard[..., None]
    level = expected / np.sqrt(np.maximum(events.sum(axis=1, keepdims=True), 1))
    diagonal = np.where(expected > 0, expected, 1.0)[..., None] * np.eye(beta.shape[1])
    information = diagonal - products + level[:, None] * level[..., None]
    value = np.sum(events * beta, axis=1) - np.log(np.where(died, total, 1.0)).sum(axis=1)
    return Derivatives(value, events - expected, information)


def _without_empty_arms(
    mean: Floats, precision: Floats, failure: Ints, kept: Flags
) -> StrategyEstimates:
    """Give the arms that are not `kept` an infinite mean and no weight."""
    weighted = kept[:, None] & kept[..., None]
    return StrategyEstimates(np.where(kept, mean, np.inf), precision * weighted, failure)
