"""What the analysis of a real trial finds."""

from dataclasses import asdict, dataclass, field
from typing import Any

import pandas as pd

from mcpmod.dose.analysis import McpModResult
from mcpmod.procedure.intervals import Bootstrap
from mcpmod.procedure.procedure import Procedure
from mcpmod.settings.design import Design
from mcpmod.settings.resampling import Resampling
from mcpmod.trial.data import Trial


@dataclass(frozen=True, eq=False)
class StrategyFit:
    """One strategy's analysis.

    Attributes:
        sigma: The σ of this strategy. The Weibull shape is 1/σ.
        estimates: By dose: `log_scale` (log λ) and its `se`; then `median`, and `time_ratio` and
            `hazard_ratio` against the control, each with `_lower` and `_upper` 95% limits. NaN
            marks what MLE cannot estimate for want of events.
        mcp_mod: Both steps, as `mcp_mod` returns them.
        delta: The effect that defines the MED, on log time.
        past_top_dose: Whether the MED is an extrapolation.
        permutation_p: The permutation p-value of the largest t; None with no permutations.
        permutations_used: The permutations that this strategy could analyse.
    """

    sigma: float
    estimates: pd.DataFrame
    mcp_mod: McpModResult
    delta: float
    past_top_dose: bool
    permutation_p: float | None
    permutations_used: int
    bootstrap: Bootstrap | None = field(repr=False)

    @property
    def med_interval(self) -> tuple[float, float] | None:
        """The 95% bootstrap interval of the MED, whose ends may be inf; None without a signal."""
        return self.bootstrap.med_interval if self.bootstrap else None


@dataclass(frozen=True, eq=False)
class TrialResult:
    """All that the text, the JSON and the plot show. `TrialAnalysis` documents what is public."""

    arms: pd.DataFrame
    fits: dict[str, StrategyFit]
    failures: dict[str, str]
    notes: list[str]
    trial: Trial
    design: Design
    procedure: Procedure
    resampling: Resampling

    def describe_design(self) -> dict[str, Any]:
        """The design that was used, in the user's words."""
        return self.design.describe(self.procedure) | asdict(self.resampling)
