"""The corrections for the mean of one arm, where each matrix of the paper is a number.

Within an arm of n subjects, K = n·w/σ² and every element of Z is σ²/(n·w), with w the mean weight.
An estimate η = μ/σ is held as x = Σ exp(αy − η), the number of events that it expects. The
cumulative hazard at any limit is then a fixed multiple of x.
"""

from typing import NamedTuple

import numpy as np

from mcpmod.arrays import Ints
from mcpmod.kernels.jit import formula, kernel
from mcpmod.kernels.lanes import LaneArray, Lanes, Mask, any_lane, broadcast, where
from mcpmod.kernels.weibull.weights import (
    bias_weight,
    combine_deltas,
    delta1_weight,
    delta2_weight,
    hybrid_weights,
    limit_weights,
)
from mcpmod.strategies import SECOND_ORDER

Weights = tuple[Lanes, Lanes, Lanes, Lanes]  # the means of w, w², w1 and w2


class Follow(NamedTuple):
    """How one arm was followed up: a discrete distribution of limits, as in `Limits`."""

    hazard: LaneArray  # (atoms,): the cumulative hazard at each limit when x = 1
    mass: LaneArray  # (atoms,)
    random: bool
    limit_first: Lanes
    event_fraction: float


@kernel
def mean_weights(follow: Follow, x: Lanes) -> Weights:
    """The weights at x, averaged over an arm's subjects."""
    w = w_squared = w1 = w2 = broadcast(0.0)
    for m in range(len(follow.mass)):
        weights = limit_weights(follow.hazard[m] * x)
        at, at1, at2 = hybrid_weights(weights, follow.limit_first, follow.event_fraction)
        w += follow.mass[m] * at
        w_squared += follow.mass[m] * at * at
        w1 += follow.mass[m] * at1
        w2 += follow.mass[m] * at2
    if follow.random:  # every subject has the same weight, the mean over the distribution
        w_squared = w * w
    return w, w_squared, w1, w2


@formula
def arm_bias(weights: Weights, n: int) -> Lanes:
    """The Cox–Snell bias of η, equation (11). Equals `paper.cox_snell_bias`."""
    w, _w_squared, w1, _w2 = weights
    return -0.5 * bias_weight(w, w1) / (n * w * w)


@formula
def arm_variance(weights: Weights, n: int, strategy: Ints) -> Lanes:
    """K⁻¹, equation (5), or Cov₂, equation (13), of η.

    See `paper.fisher_information` and `paper.second_order_covariance`.
    """
    w, w_squared, w1, w2 = weights
    first_order = 1.0 / (n * w)
    if strategy[1] != SECOND_ORDER:
        return first_order
    delta1 = delta1_weight(w, w_squared, w1, w2, strategy[2]) / w
    delta2 = delta2_weight(w, w1, w, w1) / (w * w)
    delta3 = w1 * bias_weight(w, w1) / (w * w)
    second_order = combine_deltas(delta1, delta2, delta3, strategy[3])
    return first_order + first_order * first_order * second_order


@formula
def firth_root(follow: Follow, deaths: Lanes, wanted: Mask) -> Lanes:
    """Firth's x, the root of equation (12), in the wanted lanes; or NaN.

    The equation is x − d + ρ/2 = 0, where ρ = (w + 2·w1)/w lies in [−1, 1]. So the root is within
    ½ of d. With d = 0 it exists only if ρ turns negative, as it does under a time limit; halving x
    until the sign changes finds out.
    Equals `paper.firth_estimate`.
    """
    low = max(deaths - 0.5, 0.0) * (1.0 - 1e-9)
    high = (deaths + 0.5) * (1.0 + 1e-9)
    x, root, searching = max(deaths, 0.25), broadcast(np.nan), wanted
    for _ in range(80):
        if not any_lane(searching):
            break
        w, _w_squared, w1, w2 = mean_weights(follow, x)
        ratio = bias_weight(w, w1) / w
        score = x - deaths + 0.5 * ratio
        step = score * w * x / (w * x - 0.5 * (bias_weight(w1, w2) - ratio * w1))
        found = searching & (abs(step) < 1e-7 * x)
        root = where(found, x - step, root)
        searching &= ~found
        low = where(score > 0.0, low, x)
        high = where(score > 0.0, x, high)
        x = where((low < x - step) & (x - step < high), x - step, 0.5 * (low + high))
    return root
