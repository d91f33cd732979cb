"""The result of the analysis of a real trial."""

from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from mcpmod.methods.dose.analysis import McpModResult
from mcpmod.methods.procedure import Procedure
from mcpmod.trials.analyze.data import Trial
from mcpmod.trials.inference.conclusion import Analysis, Models
from mcpmod.trials.inference.inference import Inference
from mcpmod.trials.inference.standard import LogRankTests
from mcpmod.trials.presentation.numbers import listed
from mcpmod.trials.settings.design import Design


@dataclass(frozen=True, eq=False)
class Conclusion:
    """What a test and a fit show.

    Attributes:
        test: For a strategy, "permutation". For the recommended conclusion, "combined", "weibull"
            or "rank". For both, "nominal" if there were no permutations.
        exact: Whether the test is exact, given that the trial was randomised.
        p: The p-value of a dose-response signal, adjusted for multiplicity.
        signal: Whether it is significant.
        candidates: By name: the test's statistic `t`, the adjusted `p`, and `significant`.
        selected: The model that is selected among the significant ones; None without a signal.
        parameters: Its fitted parameters, on the scale of log λ.
        med: The minimum effective dose. None without a signal, or if it is not estimable.
        med_place: Whether it lies "within" the active doses, "below" them or "past" them.
        med_interval: Its 95% confidence interval. It starts at the control dose if there is no
            lower limit, and ends at inf if it exceeds the highest dose. None without a signal.
    """

    test: str
    exact: bool
    p: float
    signal: bool
    candidates: pd.DataFrame
    selected: str | None = None
    parameters: dict[str, float] | None = None
    med: float | None = None
    med_place: Literal["within", "below", "past"] | None = None
    med_interval: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Recommendation(Conclusion):
    """The recommended conclusion. Its MED does not depend on the candidate models.

    Attributes:
        model: The distribution behind the estimates: "weibull", "loglogistic" or "lognormal".
        sigma: Its scale parameter.
        estimates: By dose, with the columns of a strategy's `estimates`. The hazard ratios are NaN
            unless the model is the Weibull, the only one in which they are constant.
        covariates: Likewise.
        curve: By dose, the ratio that defines the MED (`hazard_ratio` or `time_ratio`), and its
            95% confidence band from `lower` to `upper`. None without a signal.
    """

    model: str
    sigma: float
    estimates: pd.DataFrame
    covariates: pd.DataFrame
    curve: pd.DataFrame | None


@dataclass(frozen=True, eq=False)
class StrategyFit:
    """One strategy's analysis.

    Attributes:
        conclusion: The Weibull test alone, with the MED of the selected candidate.
        sigma: The σ of this strategy. The Weibull shape is 1/σ.
        estimates: By dose: `log_scale` (log λ) and its `se`; then `median`, and `time_ratio` and
            `hazard_ratio` against the control, each with `_lower` and `_upper` 95% confidence
            limits. One of them is 0 or inf in an arm without events. NaN is not estimable.
        covariates: A row for each numeric covariate and each further level of the others:
            `covariate`, `level`, `coef` (on log time, per unit), `se`, and both ratios with limits.
        curve: By dose, the `median` time on the selected candidate, and a pointwise 95% bootstrap
            band from `lower` to `upper`, which assumes that some candidate is right. None without
            a signal.
        mcp_mod: Both steps of MCP-Mod as in the paper, at the nominal critical value.
        delta: The effect that defines the MED, on log time.
        past_top_dose: Whether the MED of `mcp_mod` is an extrapolation.
        med_interval: The 95% confidence interval of that MED, possibly infinite; None if
            `mcp_mod` finds no signal.
        permutation_p: The permutation p-value of the maximum t; None with no permutations.
        permutations_used: The permutations that this strategy could analyse.
    """

    conclusion: Conclusion
    sigma: float
    estimates: pd.DataFrame
    covariates: pd.DataFrame
    curve: pd.DataFrame | None
    mcp_mod: McpModResult
    delta: float
    past_top_dose: bool
    med_interval: tuple[float, float] | None
    permutation_p: float | None
    permutations_used: int
    degrees_of_freedom: float  # of the t quantile in the intervals; inf for the normal one
    design_effect: float  # by which clusters multiply the variance of a typical arm


class TrialWarning(dict[str, str]):
    """A warning about the conclusion, with a `code` for programs and a `text` for people."""

    @property
    def code(self) -> str:
        """One of the codes in docs/analyze.md."""
        return self["code"]

    @property
    def text(self) -> str:
        """What was observed, why it matters and what to do."""
        return self["text"]


@dataclass(frozen=True, eq=False)
class TrialResult:
    """All that the text, the JSON and the plot show. `TrialAnalysis` documents what is public."""

    conclusion: Recommendation
    inference: Inference  # what that rests on
    models: Models
    kaplan_meier: pd.DataFrame
    logrank: LogRankTests | None
    comparisons: pd.DataFrame
    arms: pd.DataFrame
    fits: dict[str, StrategyFit]
    failures: dict[str, str]
    lead: str  # the strategy of the conclusion's Weibull statistic and Weibull estimates
    warnings: list[TrialWarning]
    notes: list[str]
    trial: Trial
    design: Design
    analysis: Analysis  # with every strategy that was asked for
    seed: int

    @property
    def procedure(self) -> Procedure:
        """The candidates, strategies, direction and level of the analysis."""
        return self.analysis.procedure

    @property
    def lead_fit(self) -> StrategyFit:
        """The analysis by the lead strategy."""
        return self.fits[self.lead]

    def describe_design(self) -> dict[str, Any]:
        """The design that was used, in the user's words."""
        return self.design.describe(self.analysis) | {"seed": self.seed}


def list_failures(failures: dict[str, str]) -> list[str]:
    """One sentence for all the strategies that fail for the same reason."""
    names: dict[str, list[str]] = {}
    for name, why in failures.items():
        names.setdefault(why, []).append(name)
    return [f"{listed(names[why])} cannot analyse this trial: {why}." for why in names]
