"""Checks that the arms follow the kind of curve that the test looks for."""

from collections.abc import Callable

import numpy as np
from scipy.special import fdtrc, stdtr

from mcpmod.arrays import Floats, Ints
from mcpmod.methods.procedure import Procedure
from mcpmod.trials.inference.arm_estimates import ArmEstimates
from mcpmod.trials.inference.findings import LEVEL, Diagnostic, Downturn
from mcpmod.trials.inference.inference import Inference

_HELPS_LEVEL = 0.01  # a toxic dose makes the fall certain, so this alone limits false warnings
_HARMS_LEVEL = 0.05  # of the test against the control, where a candidate foresees a fall
_MOST_DEGREES = 1e6  # of freedom; it stands for infinity in the F distribution


def check_pattern(
    procedure: Procedure, conclusion: Inference, comparisons: Callable[[], Floats]
) -> list[Diagnostic]:
    """`comparisons` gives the adjusted p-values against the control, and is seldom called."""
    misfits = [] if conclusion.signal else _check_flat(procedure, conclusion)
    if (downturn := _find_downturn(procedure, conclusion.arms, comparisons)) is None:
        return misfits
    # A trend in the other direction would be a wrong account of such a trial.
    return [downturn, *(misfit for misfit in misfits if misfit.code != "other_direction")]


def _find_downturn(
    procedure: Procedure, estimates: ArmEstimates, comparisons: Callable[[], Floats]
) -> Downturn | None:
    """A dose that does not help, and is significantly worse than a lower one that does."""
    arms = len(procedure.doses)
    mean, cov = estimates.estimate[:arms], estimates.cov[:arms, :arms]

    def p_of_shorter(first: Ints, second: Ints) -> Floats:
        """The one-sided p-values for shorter survival in the first arm of each pair."""
        error = np.sqrt(cov[first, first] + cov[second, second] - 2 * cov[first, second])
        return stdtr(estimates.df, (mean[first] - mean[second]) / error)

    lower, higher = np.add(np.triu_indices(arms - 1, 1), 1)  # each pair of active doses
    p = len(higher) * p_of_shorter(higher, lower)  # Bonferroni's bound, as for the benefit
    falls = p < LEVEL
    if not falls.any():
        return None
    active = np.arange(1, arms)
    p_of_benefit = len(active) * p_of_shorter(np.zeros_like(active), active)
    helps = np.append(False, p_of_benefit < _HELPS_LEVEL)
    if procedure.sign > 0:
        helps[active] |= comparisons() <= procedure.alpha
    falls &= helps[lower] & ~helps[higher]
    if procedure.sign > 0 and (np.diff(procedure.effects) < 0).any():
        # A candidate foresees a fall, so only harm is news.
        falls &= p_of_shorter(higher, np.zeros_like(higher)) < _HARMS_LEVEL
    if not falls.any():
        return None
    harms = np.isin(np.arange(arms), higher[falls])
    helps[higher[falls].max() :] = False
    return Downturn("downturn", float(p[falls].min()), helps, harms)


def check_candidate(conclusion: Inference) -> list[Diagnostic]:
    """Whether the arms depart from the selected candidate."""
    if (curve := conclusion.curve) is None:
        return []
    arms, df = len(conclusion.arms.mean), min(conclusion.arms.df, _MOST_DEGREES)
    spare = arms - conclusion.procedure.candidates[curve.selected].n_parameters
    p = float(fdtrc(spare, df, curve.criterion / spare)) if spare else 1.0
    return [Diagnostic("poor_curve_fit", p)] if p < LEVEL else []


def _check_flat(procedure: Procedure, conclusion: Inference) -> list[Diagnostic]:
    """Whether the arms of a trial without a signal depart from a flat curve."""
    arms, df = len(conclusion.arms.mean), min(conclusion.arms.df, _MOST_DEGREES)
    contrasts = conclusion.arms.contrasts(procedure)
    t = contrasts.t[0]
    against = float(-t[np.isfinite(t)].min(initial=0.0))
    diagnostics, unexplained, spare = [], float(contrasts.variation[0]), arms - 1
    if (p := len(t) * float(stdtr(df, -against))) < LEVEL:  # Bonferroni's bound
        diagnostics.append(Diagnostic("other_direction", p))
        unexplained, spare = max(unexplained - against**2, 0.0), spare - 1
    if spare and (p := float(fdtrc(spare, df, unexplained / spare))) < LEVEL:
        diagnostics.append(Diagnostic("other_pattern", p))
    return diagnostics
