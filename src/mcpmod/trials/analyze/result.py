"""The result of the analysis of a real trial."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal

import pandas as pd

from mcpmod.methods.dose.analysis import McpModResult
from mcpmod.methods.procedure import Procedure
from mcpmod.methods.survival.effect import Ratio
from mcpmod.methods.survival.families import WEIBULL, Family
from mcpmod.strategies import Failure
from mcpmod.trials.analyze.data import Trial
from mcpmod.trials.analyze.deferred import deferrable
from mcpmod.trials.inference.conclusion import Analysis, Models, best_rival
from mcpmod.trials.inference.findings import Diagnostic
from mcpmod.trials.inference.fits import SurvivalFit
from mcpmod.trials.inference.inference import Inference, Test
from mcpmod.trials.inference.median_dose import MedianDose
from mcpmod.trials.inference.standard import LogRankTests
from mcpmod.trials.notes import Note
from mcpmod.trials.settings.design import Design

_MANY_SURVIVORS = 0.5  # the proportion of some arm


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
    selected: str | None = deferrable(None)
    parameters: dict[str, float] | None = deferrable(None)
    med: float | None = None
    med_place: Literal["within", "below", "past"] | None = None
    med_interval: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Recommendation(Conclusion):
    """The recommended conclusion. Its MED does not depend on the candidate models.

    Attributes:
        model: The distribution behind the estimates: "weibull", "loglogistic" or "lognormal".
            None if no model can be fitted; σ and the estimates are then NaN, and there is no MED.
        sigma: Its scale parameter.
        estimates: By dose, with the columns of a strategy's `estimates`. The hazard ratios are NaN
            unless the model is the Weibull, the only one in which they are constant.
        covariates: Likewise.
        curve: By dose, the ratio that defines the MED (`hazard_ratio` or `time_ratio`), and its
            95% confidence band from `lower` to `upper`. None without a signal.
    """

    model: str | None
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


@dataclass(frozen=True, eq=False)
class SurvivalAt:
    """Survival at one time, and the LD50 (if dose is harmful) or the protective ED50 there.

    Attributes:
        time: That time.
        arms: By dose: `survival`, with its 95% confidence limits `lower` and `upper`. NaN for an
            arm that was not followed for so long.
        median_dose: The dose that kills, or saves, half of the subjects that would otherwise live,
            or die. None unless it lies within the active doses.
        median_dose_interval: Its 95% confidence limits, with None for one that the data leave open.
        place: Whether it lies "within" the active doses, "below" them or "past" them. This and the
            interval are None if the data show no median dose.
    """

    time: float
    arms: pd.DataFrame
    median_dose: float | None
    median_dose_interval: tuple[float | None, float | None] | None
    place: Literal["within", "below", "past"] | None
    fit: MedianDose | None = field(repr=False)  # also if it is not reported
    is_censored_earlier: bool = field(repr=False)
    design_effect: float = field(repr=False)


class TrialWarning(dict[str, str]):
    """A warning about the conclusion, with a `code` for programs and a `text` for people."""

    covered_by: str | None = None  # the code of the warning that the summary shows in its place

    @property
    def code(self) -> str:
        """One of the codes in docs/analyze.md."""
        return self["code"]

    @property
    def text(self) -> str:
        """What was observed, why it matters and, unless another warning covers it, what to do."""
        return self["text"]


@dataclass(frozen=True, eq=False, repr=False)
class TrialResult:
    """All that the text, the JSON and the plot show. `TrialAnalysis` documents what is public."""

    conclusion: Recommendation
    kaplan_meier: pd.DataFrame
    logrank: LogRankTests | None
    comparisons: pd.DataFrame
    survival_at: SurvivalAt | None
    arms: pd.DataFrame
    failures: dict[str, str]
    notes: list[Note]

    trial: Trial
    settings: Design
    analysis: Analysis  # with every strategy that was asked for
    seed: int
    test: Test
    inference: Inference | Failure  # what the conclusion rests on, or why no model can be fitted
    inferences: dict[str, Inference]  # by strategy
    lead: str | None  # the strategy of the conclusion's Weibull statistic and Weibull estimates
    family_fits: Models
    diagnostics: list[Diagnostic]
    fits: dict[str, StrategyFit] = deferrable()

    @property
    def procedure(self) -> Procedure:
        """The candidates, strategies, direction and level of the analysis."""
        return self.analysis.procedure

    @property
    def fit(self) -> Inference | None:
        """The conclusion's model and curve; None if no model can be fitted."""
        return None if isinstance(self.inference, Failure) else self.inference

    @property
    def family(self) -> Family | None:
        """The distribution of that model."""
        return None if self.fit is None else self.fit.arms.fit.family

    @property
    def lacks_ratios(self) -> bool:
        """Whether no model describes the times, because of long-term survivors or otherwise."""
        return self.fit is None or any(d.code == "long_term_survivors" for d in self.diagnostics)

    @property
    def shows_survival_at(self) -> bool:
        """Whether the first screen has it: if it was asked for, or the ratios will not do."""
        return self.survival_at is not None and (self.analysis.at is not None or self.lacks_ratios)

    @property
    def leads_with_survival_at(self) -> bool:
        """Whether it replaces the ratios and the MED. With only a few survivors, it does not."""
        if self.survival_at is None or not self.lacks_ratios:
            return False
        return self.fit is None or bool(self.survival_at.arms.survival.max() >= _MANY_SURVIVORS)

    @property
    def shown_ratio(self) -> Ratio:
        """The ratio on which the MED is defined."""
        return self.analysis.delta.ratio(self.family or WEIBULL)

    @property
    def rival_gain(self) -> float:
        """The log-likelihood of the best other family, less the Weibull's."""
        return best_rival(self.family_fits)[1]

    @property
    def design(self) -> dict[str, Any]:
        """The design that was used, in the user's words."""
        return self.settings.describe(self.analysis) | {"seed": self.seed}

    @property
    def assumptions(self) -> list[str]:
        """How the table was read, where that affects the subjects or events."""
        return list(self.trial.subjects.assumptions)

    @property
    def models(self) -> pd.DataFrame:
        """The log-likelihood and σ of each family."""
        rows = {
            name: (fit.loglik, fit.sigma) if isinstance(fit, SurvivalFit) else (math.nan, math.nan)
            for name, fit in self.family_fits.items()
        }
        table = pd.DataFrame.from_dict(rows, "index", columns=["loglik", "sigma"])
        return table.rename_axis("model")
