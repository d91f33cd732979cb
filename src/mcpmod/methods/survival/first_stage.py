"""The first stage of MCP-Mod: trials in, the arms' estimates and their precision out.

The MCP and Mod steps, the permutation test and the simulations know no more of a fit than this.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from mcpmod.arrays import Floats, Ints
from mcpmod.kernels.weibull import ArmFits, fit_arms
from mcpmod.methods.survival.trials import Trials
from mcpmod.strategies import Failure, Sigma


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
    """Any of the Weibull strategies: the paper's five, and MLE1."""

    strategies: tuple[str, ...]
    sigma: Sigma

    def fit(self, trials: Trials) -> ArmFits:
        return fit_arms(*trials, self.strategies, self.sigma)


class StrategyEstimates(NamedTuple):
    """One strategy's, by trial. They count only where `failure` is none."""

    mean: Floats
    precision: Floats
    failure: Ints


@dataclass(frozen=True)
class SingleStage:
    """One strategy that is given by a function: a comparator, or a user's."""

    name: str
    estimate: Callable[[Trials], StrategyEstimates] = field(compare=False)
    sigma: Sigma = "mle"

    @property
    def strategies(self) -> tuple[str, ...]:
        return (self.name,)

    def fit(self, trials: Trials) -> ArmFits:
        """The estimates as those of a stage with one strategy. Such a fit reports no σ."""
        mean, precision, failure = self.estimate(trials)
        analysed = failure[:, None] == Failure.NONE
        return ArmFits(
            mean=np.where(analysed, mean, np.nan)[:, None],
            precision=np.where(analysed[..., None], precision, 0.0)[:, None],
            failure=failure[:, None],
            sigma=np.full((len(failure), 1), np.nan),
            events=trials.arm_sums(trials.event),
        )
