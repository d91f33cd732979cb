"""What the analysis of a real trial returns."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from mcpmod.dose.analysis import McpModResult
from mcpmod.trial.data import Trial
from mcpmod.trial.inference import Bootstrap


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
    _bootstrap: Bootstrap | None = field(repr=False)

    @property
    def med_interval(self) -> tuple[float, float] | None:
        """The 95% bootstrap interval of the MED, whose ends may be inf; None without a signal."""
        return self._bootstrap.med_interval if self._bootstrap else None


@dataclass(frozen=True, eq=False)
class TrialAnalysis:
    """The analysis of a trial. Printing it gives the report of `mcpmod analyze`.

    Attributes:
        arms: By dose: `subjects`, `events` and `censored`.
        fits: The analysis by each strategy that could run.
        failures: Why each of the others could not.
        design: The design that was used, with its defaults.
        notes: What the reader should know about the data.
    """

    arms: pd.DataFrame
    fits: dict[str, StrategyFit]
    failures: dict[str, str]
    design: dict[str, Any]
    notes: list[str]
    _trial: Trial = field(repr=False)
    _defaults: list[str] = field(repr=False)  # the design keys that we chose

    def __str__(self) -> str:
        from mcpmod.trial.output import as_text

        return as_text(self)

    def to_dict(self) -> dict[str, Any]:
        """Everything, as plain values that JSON can hold."""
        from mcpmod.trial.output import as_plain

        return as_plain(self)

    def plot(self, path: str | Path) -> None:
        """Save the survival curves and the dose-response curve, as PNG, PDF or SVG."""
        from mcpmod.trial.plot import save_plot

        save_plot(self, path)
