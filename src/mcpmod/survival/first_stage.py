"""The first stage of MCP-Mod: trials in, the arms' estimates and their precision out.

The MCP and Mod steps, the permutation test and the simulations know no more of a fit than this.
"""

from dataclasses import dataclass
from typing import Protocol

from mcpmod.kernels.weibull import ArmFits, fit_arms
from mcpmod.strategies import Sigma
from mcpmod.survival.trials import Trials


class FirstStage(Protocol):
    """One or more strategies. They are fitted together, so that they can share their work."""

    @property
    def strategies(self) -> tuple[str, ...]:
        """Their names."""

    @property
    def sigma(self) -> Sigma:
        """The known σ, or its estimator."""

    def fit(self, trials: Trials) -> ArmFits:
        """Each strategy's estimates on log time in each trial, or the reason why it has none."""


@dataclass(frozen=True)
class WeibullStage:
    """Any of the paper's five strategies."""

    strategies: tuple[str, ...]
    sigma: Sigma

    def fit(self, trials: Trials) -> ArmFits:
        return fit_arms(*trials, self.strategies, self.sigma)
