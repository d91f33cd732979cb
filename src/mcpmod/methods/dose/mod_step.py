"""The Mod step for batches of estimates: fit the shapes, select one, and find the dose."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from mcpmod.arrays import Flags, Floats
from mcpmod.kernels.dose import Choice, Contrasts, ModelFits, ModelSet, choose_model, fit_models
from mcpmod.methods.curves.candidates import Candidate
from mcpmod.methods.curves.shapes import Interpolation

Selection = Literal["aic", "max_t", "average"]


def select(
    models: ModelSet, contrasts: Contrasts, eligible: Flags, delta: float | Floats, rule: Selection
) -> tuple[ModelFits, Choice]:
    """Fit the `eligible` candidates of each row, as far as a rule needs them, and apply the rule.

    Returns:
        The fits, and the choice with its MED at `delta`. Under averaging, the candidate with the
        largest weight counts as selected.
    """
    if rule == "max_t":
        has_largest_t = np.arange(len(models.code)) == contrasts.t.argmax(axis=1)[:, None]
        eligible = eligible & has_largest_t
    fits = fit_models(models, contrasts, eligible, delta, best_only=rule == "aic")
    return fits, choose_model(models, fits, contrasts.t, average=rule == "average")


def fitted_curves(
    candidates: Sequence[Candidate],
    contrasts: Contrasts,
    fits: ModelFits,
    weight: Floats,
    at: Floats,
) -> Floats:
    """The weighted mean of the fitted curves at the doses `at`, as (rows, len(at))."""
    curves = np.zeros((len(weight), len(at)))
    for m, candidate in enumerate(candidates):
        rows = np.flatnonzero(weight[:, m])
        if candidate.shape is Interpolation:
            for row in rows:
                known = np.diag(contrasts.projection[row]) > 0  # the arms that have weight
                doses = np.array(candidate.doses)[known]
                curves[row] += weight[row, m] * np.interp(at, doses, contrasts.y[row, known])
        else:
            e0, slope, a, b = fits.coef[rows, m].T[..., None]
            curves[rows] += weight[rows, m, None] * (e0 + slope * candidate.standard(at, a, b))
    return curves
