"""The censoring weights, and the combinations of them that the corrections use.

w is the probability that a subject's event is seen. w1 and w2 are its first two derivatives in
η = μ/σ, that is σw′ and σ²w″ in the notation of Diniz, Gallardo and Magalhães (2023).
"""

from mcpmod.arrays import Floats
from mcpmod.kernels.jit import exp_and_expm1, formula, kernel
from mcpmod.kernels.lanes import Lanes, any_lane, where


@formula
def limit_weights(hazard: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """w = 1 − exp(−h), w1 and w2, where h is the cumulative hazard at the limit.

    The paper gives w above equation (5), w′ below (11) and w″ below (13).
    Equals `paper.weights`.
    """
    h = where(hazard > 665.0, 665.0, hazard)  # exp(-h) is then below 1e-288
    survival, less_one = exp_and_expm1(-h)
    w1 = -h * survival
    return -less_one, w1, w1 * (h - 1.0)  # the paper's main text misprints the sign of w″


@formula
def hybrid_weights(
    weights: tuple[float, float, float], limit_first: float, event_fraction: float
) -> tuple[float, float, float]:
    """Mix type I weights with the type II weight r/n, by q = P(the limit comes first)."""
    w, w1, w2 = weights
    return (
        limit_first * w + (1.0 - limit_first) * event_fraction,
        limit_first * w1,
        limit_first * w2,
    )


@kernel
def probability_of_fewer(probabilities: Floats, events: int, mass: Floats) -> float:
    """The probability of fewer than `events` events among independent subjects.

    The recursion for the Poisson-binomial distribution, over the counts that are not negligible.
    `mass` is scratch space for `events` numbers.
    """
    low, high = 0, 0
    mass[0] = 1.0
    for i in range(len(probabilities)):
        if high < events - 1 and any_lane(mass[high] > 1e-20):
            high += 1
            mass[high] = 0.0
        for count in range(high, low, -1):
            mass[count] += probabilities[i] * (mass[count - 1] - mass[count])
        mass[low] *= 1.0 - probabilities[i]
        if low < high and not any_lane(mass[low] >= 1e-20):
            low += 1
    result = 0.0
    for count in range(low, high + 1):
        result += mass[count]
    return result


@formula
def bias_weight(w: float, w1: float) -> float:
    """W + 2σW′ of equation (11). It is linear, so at (w1, w2) it gives its own derivative."""
    return w + 2.0 * w1


@formula
def delta1_weight(w: float, w_squared: float, w1: float, w2: float, tau1: int) -> float:
    """w*, the weight in Δ⁽¹⁾ of equation (13)."""
    return w_squared - 2.0 * (w + w1) + tau1 * bias_weight(w1, w2)


@formula
def delta2_weight(w_a: float, w1_a: float, w_b: float, w1_b: float) -> float:
    """The weight of a pair in Δ⁽²⁾ + Δ⁽²⁾ᵀ. It is bilinear, so it also takes weighted sums."""
    return 12.0 * w1_a * w1_b + 2.0 * (w_a * w1_b + w1_a * w_b - w_a * w_b)


@formula
def combine_deltas(delta1: float, delta2: float, delta3: float, tau2: int) -> float:
    """An element of Δ + Δᵀ in equation (13), from Δ⁽¹⁾, Δ⁽²⁾ + Δ⁽²⁾ᵀ and Δ⁽³⁾."""
    return -delta1 + 0.25 * delta2 + tau2 * delta3


@formula
def jackknife_estimate(n: int, estimate: float, summed_change: float) -> float:
    """nσ̂ − (n − 1)·mean(σ̂₍₋ᵢ₎), from Σ(σ̂₍₋ᵢ₎ − σ̂), which loses no digits."""
    return estimate - (n - 1) / n * summed_change
