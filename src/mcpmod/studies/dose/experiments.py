"""What a dose-finding cell keeps for the audit: further tallies of the same trials.

docs/audit.md says what each experiment is for.
"""

from collections.abc import Sequence

import numpy as np

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.kernels.weibull import ArmFits
from mcpmod.strategies import Failure
from mcpmod.studies.tally import Tally, count_codes, count_pairs

# A trial's outcome under one strategy. SIGNAL + m means that candidate m is selected.
FAILED, NO_SIGNAL, SIGNAL = range(3)

# R's survreg ends with log h near this value in an arm without events, where h = (L/λ)^(1/σ).
# It is the median of 200 fits at 5 per dose, of which 90% lay within 0.7 of it.
_STALLED_LOG_HAZARD = -20.64


def joint_tallies(analysed: Flags, selected: Ints, med_error: Floats, candidates: int) -> Tally:
    """The strategies' outcomes side by side, in all trials and in those that they have in common.

    The arguments are (trials, strategies). `selected` is −1 without a signal.
    """
    codes = np.where(analysed, SIGNAL + selected, FAILED)
    subsets = {
        "all_trials": np.ones(len(codes), dtype=bool),
        "all_analyse": analysed.all(axis=1),
        "all_reject": (codes >= SIGNAL).all(axis=1),
    }
    tally: Tally = {}
    for name, subset in subsets.items():
        chosen = codes.T.compress(subset, axis=1).T  # with each strategy's codes side by side
        tally[f"{name}_codes"] = count_codes(chosen, SIGNAL + candidates)
        tally[f"{name}_pairs"] = count_pairs(chosen, SIGNAL + candidates)
    tally["all_trials_med"] = _med_products(med_error)
    tally["all_reject_med"] = _med_products(med_error[subsets["all_reject"]])
    return tally


def _med_products(error: Floats) -> Floats:
    """One segment's Σ eₛⁱ·eₜʲ for i, j = 0, 1, 2 where both have an MED, as (1, s, i, t, j)."""
    has_med = np.isfinite(error.T)
    errors = np.where(has_med, error.T, 0.0)
    powers = np.ascontiguousarray(np.stack([has_med, errors, errors * errors], axis=1))
    return np.einsum("sir,tjr->sitj", powers, powers)[None]


def analysed_in_r(
    strategies: Sequence[str], fits: ArmFits, log_time: Floats, sizes: Ints
) -> Floats:
    """The modelled probability that the authors' R code analyses a trial, as (trials, strategies).

    It is for one common end of follow-up, and differs from our code only in an arm without events.
    For it survreg reports the finite estimate at which it stalled, and the corrections start there.

    MLE2   Cov₂ is huge in that arm. R refuses to invert it if its condition number passes 1/ε.
    Firth  The equation is flat out there, so its numerical slope is rounding error, and the
           search sets off towards the root with a probability of ½ in each such arm. The sign of
           that error predicted the outcome in 193 of 200 fits.
    BCE    The correction moves log λ by millions, though R often returns it. We count that as a
           failure, as the paper's rates imply. BCE2 always fails.
    """
    probability = (fits.failure == Failure.NONE).astype(float)
    rows = np.flatnonzero((fits.events == 0).any(axis=1))
    if len(rows) == 0:
        return probability
    empty = fits.events[rows] == 0
    if "Firth" in strategies:
        probability[rows, strategies.index("Firth")] *= 0.5 ** empty.sum(axis=1)
    if "MLE" in strategies and "MLE2" in strategies:
        mle, mle2 = strategies.index("MLE"), strategies.index("MLE2")
        gap = log_time[rows].max(axis=1, keepdims=True) - fits.mean[rows, mle]  # log L − log λ
        gap = np.where(empty, _STALLED_LOG_HAZARD * fits.sigma[rows, mle, None], gap)
        with np.errstate(all="ignore"):  # a trial without σ gives NaN, and so a probability of 0
            variance = _second_order_variance(np.exp(gap / fits.sigma[rows, mle2, None]), sizes)
            invertible = variance.min(axis=1) > np.finfo(float).eps * variance.max(axis=1)
        probability[rows, mle2] = invertible
    return probability


def _second_order_variance(h: Floats, n: Ints) -> Floats:
    """Cov₂ of an arm's MLE of log λ/σ: the paper's equation (13) for one mean and τ = (1, 1)."""
    w = -np.expm1(-h)  # w, w′ and w″ of `paper.weights`, at σ = 1
    w1 = -h * np.exp(-h)
    w2 = w1 * (h - 1)
    term = 1.5 - w - 2 * w2 / w + 3 * w1 / w + 5 * (w1 / w) ** 2
    return 1 / (n * w) + term / (n * w) ** 2
