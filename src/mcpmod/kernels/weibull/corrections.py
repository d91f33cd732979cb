"""The Cox–Snell bias, Firth's equation and the second-order covariance for any model matrix.

Everything is computed for γ = β/σ in whitened coordinates. With XᵀWX = LLᵀ and uᵢ = L⁻¹xᵢ, the
paper's Z has elements σ²·uᵢᵀuⱼ. Its sums over pairs of subjects then factor into the p × p × p
moments Σ wᵢ·uᵢ⊗uᵢ⊗uᵢ, so no n × n matrix is ever formed.
"""

from typing import NamedTuple

import numpy as np

from mcpmod.arrays import Floats, Ints
from mcpmod.kernels.jit import dot, dot3, fill, kernel, two_dots, vector_exp
from mcpmod.kernels.lanes import Lanes, Mask, any_lane, where
from mcpmod.kernels.weibull.likelihood import Space
from mcpmod.kernels.weibull.linalg import (
    cholesky,
    combine,
    sandwich,
    solve_shifted,
    solve_upper,
    weighted_gram,
)
from mcpmod.kernels.weibull.weights import (
    bias_weight,
    combine_deltas,
    delta1_weight,
    delta2_weight,
    hybrid_weights,
    limit_weights,
)
from mcpmod.strategies import SECOND_ORDER

_MOST_FOR_EXACT_JACOBIAN = 25  # coefficients; the exact Jacobian of Firth's equation costs p⁴


class Sample(NamedTuple):
    """One data set, with log times and log limits measured from the least-squares trend."""

    columns: Floats  # (p + 1, n), as in `likelihood`
    event: Floats
    log_limit: Floats
    alpha: Lanes
    limit_first: Lanes
    event_fraction: float


class Local(NamedTuple):
    """The weights and the whitened model matrix at one value of γ, and scratch space."""

    eta: Floats  # (n,)
    weights: Floats  # (3, n): w, w1 and w2
    leverage: Floats  # (n,): uᵢᵀuᵢ
    whitened: Floats  # (p, n)
    factor: Floats  # (p, p): L
    moments: Floats  # (2, p, p·p): third moments under w and under w1, if they are needed
    subjects: Floats  # (2, n)
    vector: Floats  # (p,)
    matrix: Floats  # (p, p)
    reduced: Floats  # (p, p + 1)


def local_space(space: Space, n: int, p: int, second_order: bool) -> Local:
    """Space for n subjects and p coefficients."""
    moments = (2, p, p * p) if second_order or p <= _MOST_FOR_EXACT_JACOBIAN else (2, 0, 0)
    shapes = [(n,), (3, n), (n,), (p, n), (p, p), moments, (2, n), (p,), (p, p), (p, p + 1)]
    return Local(*(space(*shape) for shape in shapes))


@kernel
def move_to(sample: Sample, gamma: Floats, at: Local) -> Mask:
    """Fill `at` for this γ, by factoring K = XᵀWX. False if K is singular there."""
    p, n = at.whitened.shape
    combine(sample.columns, gamma, at.eta)
    for i in range(n):
        weights = limit_weights(vector_exp(sample.alpha * sample.log_limit[i] - at.eta[i]))
        w, w1, w2 = hybrid_weights(weights, sample.limit_first, sample.event_fraction)
        at.weights[0, i], at.weights[1, i], at.weights[2, i] = w, w1, w2
    weighted_gram(sample.columns, at.weights[0], p, at.factor)
    definite = cholesky(at.factor, p)
    fill(at.leverage, 0.0)
    for a in range(p):
        row, earlier = at.whitened[a], at.subjects[0]
        combine(at.whitened, at.factor[a][:a], earlier)
        column, scale = sample.columns[a], at.factor[a, a]
        for i in range(n):
            row[i] = (column[i] - earlier[i]) * scale
            at.leverage[i] += row[i] * row[i]
    return definite


@kernel
def _adjustment(at: Local) -> None:
    """Put −K·B = ½·Σ uᵢ·(uᵢᵀuᵢ)·(wᵢ + 2·w1ᵢ), from equation (11), into `at.vector`."""
    term = at.subjects[0]
    for i in range(len(term)):
        term[i] = 0.5 * at.leverage[i] * bias_weight(at.weights[0, i], at.weights[1, i])
    for a in range(len(at.vector)):
        at.vector[a] = dot(at.whitened[a], term)


@kernel
def _third_moments(at: Local) -> None:
    """Fill `at.moments`, computing each distinct element once."""
    p, n = at.whitened.shape
    pair = at.subjects[0]
    for a in range(p):
        for b in range(a + 1):
            for i in range(n):
                pair[i] = at.whitened[a, i] * at.whitened[b, i]
            for c in range(b + 1):
                both = two_dots(pair, at.whitened[c], at.weights[0], at.weights[1])
                for kind in range(2):
                    value, out = both[kind], at.moments[kind]
                    out[a, b * p + c] = out[a, c * p + b] = out[b, a * p + c] = value
                    out[b, c * p + a] = out[c, a * p + b] = out[c, b * p + a] = value


@kernel
def subtract_bias(at: Local, gamma: Floats) -> None:
    """Subtract from γ the Cox–Snell bias B, equation (11), at the point of `at`.

    B equals `paper.cox_snell_bias`.
    """
    _adjustment(at)
    solve_upper(at.factor, at.vector)
    for a in range(len(gamma)):
        gamma[a] += at.vector[a]


@kernel
def _second_order_term(at: Local, tau1: int, tau2: int, out: Floats) -> None:
    """Δ + Δᵀ of equation (13), in whitened coordinates.

    Δ⁽¹⁾ and Δ⁽³⁾ are sums over single subjects. Δ⁽²⁾ sums uᵢ·(uᵢᵀuⱼ)²·uⱼᵀ over pairs, which is
    the product of two third moments.
    """
    _third_moments(at)
    _adjustment(at)
    diagonal, weights, moments = at.subjects[0], at.weights, at.moments
    combine(at.whitened, at.vector, diagonal)
    for i in range(len(diagonal)):
        w, w1, w2 = weights[0, i], weights[1, i], weights[2, i]
        delta1 = at.leverage[i] * delta1_weight(w, w * w, w1, w2, tau1)
        diagonal[i] = combine_deltas(delta1, 0.0, 2.0 * w1 * diagonal[i], tau2)
    for a in range(len(out)):
        for b in range(a + 1):
            delta2 = 0.0
            for m in range(moments.shape[2]):
                delta2 += delta2_weight(
                    moments[0, a, m], moments[1, a, m], moments[0, b, m], moments[1, b, m]
                )
            single = dot3(at.whitened[a], at.whitened[b], diagonal)
            out[a, b] = out[b, a] = single + combine_deltas(0.0, delta2, 0.0, tau2)


@kernel
def covariance(at: Local, strategy: Ints, alpha: Lanes, out: Floats) -> Mask:
    """K⁻¹, equation (5), or Cov₂, equation (13), of β at the point of `at`.

    K is the identity when whitened, so Cov₂ = σ²·L⁻ᵀ(I + Δ + Δᵀ)L⁻¹. Returns whether that is
    positive definite.
    See `paper.fisher_information` and `paper.second_order_covariance`.
    """
    p = len(out)
    for a in range(p):
        fill(out[a], 0.0)
    if strategy[1] == SECOND_ORDER:
        _second_order_term(at, strategy[2], strategy[3], out)
    for a in range(p):
        out[a, a] += 1.0
        for b in range(p):
            out[a, b] /= alpha * alpha
            at.matrix[a, b] = out[a, b]
    sandwich(at.factor, out)
    return cholesky(at.matrix, p)


@kernel
def _linearise_firth(sample: Sample, at: Local) -> None:
    """Put U − K·B into `at.vector` and minus its Jacobian into `at.matrix`, both whitened.

    The leverages move with γ, which adds ½·Σᵢⱼ uᵢ·(wᵢ + 2·w1ᵢ)·(uᵢᵀuⱼ)²·w1ⱼ·uⱼᵀ. With many
    coefficients, each j that matters is taken to be like i, as within a litter. The sum over j is
    then leverageᵢ·w1ᵢ/wᵢ·uᵢᵀ. That changes the steps, and not the root.
    """
    p, n = at.whitened.shape
    exact = p <= _MOST_FOR_EXACT_JACOBIAN
    if exact:
        _third_moments(at)
    _adjustment(at)
    residual, diagonal = at.subjects[0], at.subjects[1]
    for i in range(n):
        w, w1, w2 = at.weights[0, i], at.weights[1, i], at.weights[2, i]
        hazard = vector_exp(-sample.alpha * sample.columns[p, i] - at.eta[i])
        residual[i] = hazard - sample.event[i]
        slope = bias_weight(w1, w2)
        if not exact:
            slope -= where(w > 0.0, bias_weight(w, w1) * w1 / w, 0.0)
        diagonal[i] = hazard - 0.5 * at.leverage[i] * slope
    weighted_gram(at.whitened, diagonal, p, at.matrix)
    under_w, under_w1 = at.moments[0], at.moments[1]
    for a in range(p):
        at.vector[a] += dot(at.whitened[a], residual)
        for b in range(a + 1):
            single = at.matrix[b, a] = at.matrix[a, b]
            if exact:
                both = dot(under_w1[a], under_w1[b])
                at.matrix[a, b] = single + 0.5 * bias_weight(dot(under_w[a], under_w1[b]), both)
                at.matrix[b, a] = single + 0.5 * bias_weight(dot(under_w[b], under_w1[a]), both)


@kernel
def solve_firth(sample: Sample, gamma: Floats, wanted: Mask, at: Local, step: Floats) -> Mask:
    """Move γ to a root of U − K·B, equation (12). False if none is found.

    The equation has no objective to search along. Each step is Newton's, shifted towards scoring
    in proportion to the residual, so it is damped far from the root and quadratic near it. If
    that circles, the damping grows.
    Equals `paper.firth_estimate`.
    """
    p, searching, found = len(gamma), wanted, wanted & ~wanted
    for iteration in range(400):
        if not any_lane(searching):
            break
        searching &= move_to(sample, gamma, at)
        _linearise_firth(sample, at)
        size = np.sqrt(dot(at.vector, at.vector))
        searching &= size < np.inf
        shift = size * (0.25 + iteration // 10)
        for _ in range(60):
            unsolved = searching & ~solve_shifted(at.matrix, shift, at.vector, at.reduced)
            if not any_lane(unsolved):
                break
            shift = where(unsolved, 2.0 * shift + 0.5, shift)
        for a in range(p):
            step[a] = at.reduced[a, p]
        combine(at.whitened, step, at.eta)
        longest = 0.0
        for i in range(len(at.eta)):
            longest = max(longest, abs(at.eta[i]))
        solve_upper(at.factor, step)
        for a in range(p):
            gamma[a] += where(searching, step[a] * min(1.0, 3.0 / longest), 0.0)
        quadratic = (shift < 1e-3) & (p <= _MOST_FOR_EXACT_JACOBIAN)
        found |= searching & (max(size, longest) < where(quadratic, 1e-6, 1e-10))
        searching &= ~found
    return found
