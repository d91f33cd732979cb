"""The procedures that a study can compare with the paper's."""

from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from mcpmod.arrays import Floats
from mcpmod.kernels.dose import Contrasts
from mcpmod.kernels.weibull import ArmFits
from mcpmod.methods.curves.candidates import Candidate
from mcpmod.methods.curves.shapes import Linear
from mcpmod.methods.dose.mcp_step import significant
from mcpmod.methods.procedure import Decisions, Procedure
from mcpmod.methods.survival.comparators import (
    fit_cox,
    fit_family,
    fit_peto,
    fit_weibull_with_control,
)
from mcpmod.methods.survival.families import FAMILIES
from mcpmod.methods.survival.first_stage import SingleStage


class McpStepOnly(Procedure):
    """A test that selects no curve, and so gives no MED."""

    def decide(self, contrasts: Contrasts) -> Decisions:
        """A signal counts as the selection of the one candidate, which only stands in."""
        is_significant = significant(contrasts, self.effects, self.alpha)[:, None]
        signal = is_significant.any(axis=2)
        return Decisions(is_significant, np.where(signal, 0, -1), np.full(signal.shape, np.nan))


class Dunnett(McpStepOnly):
    """Each active dose against the control, by the normal approximation, as R's `multcomp`."""

    @cached_property
    def effects(self) -> Floats:
        """One pattern for each active dose, in which that dose alone has an effect."""
        return np.eye(len(self.doses))[1:]

    def contrast(self, fits: ArmFits) -> Contrasts:
        """Each difference from the control over its standard error; −inf in an arm without events.

        The max-t test takes its correlations from `projection`, here the differences' covariance.
        """
        mean, precision = fits.mean[:, 0], fits.precision[:, 0]
        has_events = np.diagonal(precision, axis1=1, axis2=2) > 0
        stand_in = ~has_events[:, None] * np.eye(len(self.doses))  # so that the inverse exists
        cov = np.linalg.inv(precision + stand_in)
        # Cov(μᵢ − μ₀, μⱼ − μ₀)
        cov = cov - cov[:, :1] - cov[:, :, :1] + cov[:, :1, :1]
        se = np.sqrt(np.diagonal(cov, axis1=1, axis2=2)[:, 1:])
        mean = np.where(has_events, mean, 0.0)
        t = np.where(has_events[:, 1:], self.sign * (mean[:, 1:] - mean[:, :1]) / se, -np.inf)
        cov *= has_events[:, None] & has_events[..., None]
        return super().contrast(fits)._replace(projection=cov, t=t)


def comparator(name: str, paper: Procedure, sigma: float) -> Procedure:
    """One of `COMPARATORS`, with the candidates, level and Δ of `paper`. σ is the true one."""
    if name == "Cox":
        return replace(paper, first_stage=SingleStage(name, partial(fit_cox, sigma=sigma)))
    if name.lower() in FAMILIES:
        fit = partial(fit_family, family=FAMILIES[name.lower()])
        return replace(paper, first_stage=SingleStage(name, fit))
    line = (Candidate("linear", Linear, paper.doses, guess=(), constant=0.0, bounds=()),)
    settings = paper.direction, paper.alpha, paper.delta, paper.selection
    if name == "Dunnett":
        return Dunnett(line, SingleStage(name, fit_weibull_with_control), *settings)
    return McpStepOnly(line, SingleStage(name, fit_peto), *settings)
