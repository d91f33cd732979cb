"""The maximum likelihood estimate of σ with one mean per arm.

Given α = 1/σ the means have a closed form. That leaves the profile score of equation (4),
D/α + Σ yᵢ − Σ dⱼ·mⱼ(α), with the first sum over the D events, dⱼ the events in arm j, and mⱼ
the mean of that arm's log times under the weights exp(αy). An arm without events drops out.
"""

from typing import NamedTuple

import numpy as np

from mcpmod.arrays import Ints
from mcpmod.kernels.jit import formula, kernel
from mcpmod.kernels.lanes import LaneArray, Lanes, Mask, any_lane, broadcast, lane_array, where

_LAST_STEP = 2e-5  # convergence is cubic, so this step leaves an error near 1e-14


class Arms(NamedTuple):
    """A trial in each lane. Arm j holds the subjects from starts[j] to starts[j + 1]."""

    starts: Ints
    gap: LaneArray  # (n,): y less the largest y of its arm, so that exp(α·gap) cannot overflow
    event: LaneArray  # (n,)
    tilt: LaneArray  # (n,): exp(α·gap), at the α last given to `tilted_moments`
    largest: LaneArray  # (arms,)
    deaths: LaneArray  # (arms,)


def arms_space(starts: Ints) -> Arms:
    """Space for trials with these arms."""
    n, arms = starts[-1], len(starts) - 1
    return Arms(
        starts, lane_array(n), lane_array(n), lane_array(n), lane_array(arms), lane_array(arms)
    )


@kernel
def measure_from_largest(trial: Arms) -> None:
    """Turn the log times that `trial.gap` holds into gaps, and count each arm's events."""
    for j in range(len(trial.deaths)):
        largest, deaths = broadcast(-np.inf), broadcast(0.0)
        for i in range(trial.starts[j], trial.starts[j + 1]):
            largest = max(largest, trial.gap[i])
            deaths += trial.event[i]
        for i in range(trial.starts[j], trial.starts[j + 1]):
            trial.gap[i] -= largest
        trial.largest[j] = largest
        trial.deaths[j] = deaths


@kernel
def tilted_moments(trial: Arms, j: int, alpha: Lanes) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Σ exp(α·gap) over arm j, and the first three cumulants of the gaps under those weights."""
    exposure = first = second = third = broadcast(0.0)
    for i in range(trial.starts[j], trial.starts[j + 1]):
        gap = trial.gap[i]
        tilt = np.exp(alpha * gap)
        trial.tilt[i] = tilt
        exposure += tilt
        term, square = tilt * gap, gap * gap
        first += term
        second += term * gap
        third += term * square
    scale = 1.0 / exposure
    mean = first * scale
    variance = second * scale - mean * mean
    return exposure, mean, variance, third * scale - mean * (3.0 * variance + mean * mean)


@formula
def next_root(at: Lanes, events: Lanes, mean: Lanes, variance: Lanes) -> Lanes:
    """The positive root of events/α = mean + variance·(α − at).

    This is Newton's step on the profile score, but with its term in 1/α kept exact.
    """
    intercept = mean - variance * at
    return 2.0 * events / (intercept + np.sqrt(intercept * intercept + 4.0 * variance * events))


@kernel
def solve_shape(trial: Arms, guess: Lanes, wanted: Mask) -> Lanes:
    """The root of the profile score in the wanted lanes, or NaN. `guess` may be NaN.

    The score falls as α grows, and every mⱼ lies below the arm's largest y. So the root lies above
    D/Σ(−gap), summed over the events, and there is none if that sum is zero.
    It is 1/σ̂ of `paper.maximum_likelihood`.
    """
    events = shortfall = broadcast(0.0)
    for i in range(len(trial.gap)):
        events += trial.event[i]
        shortfall -= trial.event[i] * trial.gap[i]
    low, high = events / shortfall, broadcast(np.inf)
    alpha = where(guess > low, guess, 1.7 * low)
    root = broadcast(np.nan)
    searching = wanted & (shortfall > 1e-13)
    for _ in range(200):
        if not any_lane(searching):
            break
        mean, variance, skew = shortfall, broadcast(0.0), broadcast(0.0)
        for j in range(len(trial.deaths)):
            _exposure, arm_mean, arm_variance, arm_skew = tilted_moments(trial, j, alpha)
            mean += trial.deaths[j] * arm_mean
            variance += trial.deaths[j] * arm_variance
            skew += trial.deaths[j] * arm_skew
        step = next_root(alpha, events, mean, variance) - alpha
        halfway = max(variance + 0.5 * skew * step, 0.5 * variance)  # as in Halley's method
        proposal = next_root(alpha, events, mean, halfway)
        found = searching & (abs(proposal - alpha) < _LAST_STEP * alpha)
        root = where(found, proposal, root)
        searching &= ~found
        low = where(proposal > alpha, alpha, low)
        high = where(proposal > alpha, high, alpha)
        inside = (low < proposal) & (proposal < high)
        alpha = where(inside, proposal, min(0.5 * (low + high), 4.0 * low))
    return root
