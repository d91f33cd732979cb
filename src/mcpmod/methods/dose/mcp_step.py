"""The MCP step: adjusted p-values of the contrast statistics, critical values and decisions."""

from collections.abc import Sequence
from statistics import NormalDist

import numpy as np
from scipy.special import ndtr

from mcpmod.arrays import Flags, Floats
from mcpmod.kernels.dose import Contrasts, max_t_decisions, max_t_tail
from mcpmod.methods.curves.candidates import Candidate
from mcpmod.methods.curves.roots import crossing

_CLOSE = 3e-5  # to the critical value
_RESOLUTION = 1e-6  # a Bonferroni bound below this is reported as it is


def guessed_effects(candidates: Sequence[Candidate]) -> Floats:
    """Each candidate's effect over the control at each dose, scaled to at most 1."""
    effects = np.array([candidate.effect(candidate.doses) for candidate in candidates])
    return effects / np.abs(effects).max(axis=1, keepdims=True)


def significant(contrasts: Contrasts, effects: Floats, alpha: float) -> Flags:
    """Whether each adjusted p-value is under α, integrating no further than that needs."""
    return max_t_decisions(contrasts, effects, alpha, _bracket(alpha, len(effects)))


def adjusted_p(projection: Floats, effects: Floats, t: Floats, alpha: float = np.nan) -> Floats:
    """The probability under a flat curve that the largest statistic of one trial exceeds each t.

    `projection` is that of the trial's `Contrasts`, and `effects` are the `guessed_effects`.
    If `alpha` is given, each p-value is only exact enough to be compared with it.
    """
    integrated = max_t_tail(projection, effects, t, alpha)
    unadjusted = ndtr(-t)
    bonferroni = np.minimum(len(effects) * unadjusted, 1)
    # The exact value lies between those two, which limits the error of the integral.
    p = np.clip(integrated, unadjusted, bonferroni)
    return np.where(bonferroni < _RESOLUTION, bonferroni, p)


def critical_value(projection: Floats, effects: Floats, alpha: float) -> float:
    """The t at which the adjusted p-value is α."""

    def is_past(t: float) -> bool:
        return bool(adjusted_p(projection, effects, np.array([t]), alpha)[0] < alpha)

    # Decisions are cheap until they come close. From there a straight line is good to 1e-9.
    near = crossing(is_past, *_bracket(alpha, len(effects)), width=_CLOSE)
    ends = np.array([near + _CLOSE, near - _CLOSE])
    return float(np.interp(alpha, adjusted_p(projection, effects, ends), ends))


def _bracket(alpha: float, candidates: int) -> tuple[float, float]:
    """The critical values of one test and of Bonferroni's method, which enclose the true one."""
    return -NormalDist().inv_cdf(alpha), -NormalDist().inv_cdf(alpha / candidates)
