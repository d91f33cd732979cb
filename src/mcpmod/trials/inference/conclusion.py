"""The analysis of one trial, which `analyze` prints and `validation` measures.

Each strategy gives the paper's Weibull analysis. The conclusion, which is the answer that we
recommend, starts from one of them. It adds a rank statistic to the test, takes its estimates from
another family if that fits clearly better, and finds the MED without the candidates.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mcpmod.arrays import Floats
from mcpmod.kernels.dose import contrast_statistics
from mcpmod.methods.dose.mcp_step import adjusted_p
from mcpmod.methods.procedure import Procedure
from mcpmod.methods.survival.effect import Effect
from mcpmod.methods.survival.families import FAMILIES
from mcpmod.methods.survival.first_stage import WeibullStage
from mcpmod.progress import Progress, silent
from mcpmod.strategies import Failure
from mcpmod.trials.inference.arm_estimates import ArmEstimates, arm_estimates
from mcpmod.trials.inference.comparisons import Comparisons, compare_with_control
from mcpmod.trials.inference.dose_response import DoseResponse, delta_on_log_time, dose_response
from mcpmod.trials.inference.fits import SurvivalFit, estimate, maximum_likelihood
from mcpmod.trials.inference.inference import Inference, Test
from mcpmod.trials.inference.intervals import Bootstrap, bootstrap
from mcpmod.trials.inference.p_values import Permutations, TestName
from mcpmod.trials.inference.permutation import permute_trial, score_permuter
from mcpmod.trials.inference.sample import TrialSample

Models = Mapping[str, SurvivalFit | Failure]  # the maximum likelihood fit of each family

CLEARLY_BETTER = 1.0  # the gain in log-likelihood, or 2 in AIC, that displaces the Weibull


def fit_models(sample: TrialSample) -> Models:
    """Every family, by its name."""
    return {name: maximum_likelihood(sample, family) for name, family in FAMILIES.items()}


def best_rival(models: Models) -> tuple[str, float]:
    """The best of the other families, and its log-likelihood less the Weibull's; −inf if none."""
    logliks = {name: fit.loglik for name, fit in models.items() if isinstance(fit, SurvivalFit)}
    weibull = logliks.pop("weibull", None)
    if weibull is None or not logliks:
        return "weibull", -np.inf
    name = max(logliks, key=logliks.__getitem__)
    return name, logliks[name] - weibull


@dataclass(frozen=True)
class Analysis:
    """How one trial is analysed."""

    procedure: Procedure
    delta: Effect
    test: TestName
    model: str  # a family, or "auto"
    permutations: int
    draws: int
    at: float | None = None  # the time at which survival is wanted

    def with_strategies(self, names: Sequence[str]) -> "Analysis":
        """The same analysis by other Weibull strategies."""
        first_stage = WeibullStage(tuple(names), self.procedure.sigma)
        return replace(self, procedure=replace(self.procedure, first_stage=first_stage))

    def by_strategy(
        self,
        sample: TrialSample,
        rng: np.random.Generator,
        progress: Progress = silent,
    ) -> list[Inference | Failure]:
        """Each strategy's Weibull fit and test."""
        procedure = self.procedure
        fits = estimate(sample, procedure.strategies, procedure.sigma)
        permuted = None
        if self.permutations and any(isinstance(fit, SurvivalFit) for fit in fits):
            permuted = permute_trial(sample, procedure, self.permutations, rng, progress)
        inferences: list[Inference | Failure] = []
        for s, fit in enumerate(fits):
            if isinstance(fit, Failure):
                inferences.append(fit)
                continue
            arms = self._arm_estimates(sample, fit)
            permutations = None if permuted is None else permuted[s]
            test = self._test(sample, arms, permutations, "weibull")
            inferences.append(Inference(procedure, self.delta, arms, test, permutations))
        return inferences

    def choose_model(self, models: Models) -> str:
        """The family of the conclusion. A known σ is the Weibull's, and so settles it."""
        if self.model != "auto":
            return self.model
        rival, gain = best_rival(models)
        estimated = isinstance(self.procedure.sigma, str)
        return rival if estimated and gain > CLEARLY_BETTER else "weibull"

    def conclude(self, sample: TrialSample, lead: Inference, models: Models) -> Inference | Failure:
        """The recommended answer. It fails only if the design fixes a family that has no fit."""
        arms = lead.arms
        if (model := self.choose_model(models)) != "weibull":
            fit = models[model]
            if isinstance(fit, Failure):
                return fit
            arms = self._arm_estimates(sample, fit)
        return replace(lead, arms=arms, test=self._test(sample, arms, lead.permutations, self.test))

    def without_model(
        self, sample: TrialSample, rng: np.random.Generator, progress: Progress = silent
    ) -> Test:
        """The test of a trial that no model can fit. It is on ranks, and needs permutations."""
        scores = score_permuter(sample.stack, self.procedure)
        ((permuted,),) = scores.sample(np.array([0]), self.permutations, rng, progress)
        return self._permutation_test(sample, permuted, "rank")

    def compare(
        self, sample: TrialSample, rng: np.random.Generator, progress: Progress = silent
    ) -> Comparisons:
        """Each dose against the control. The p-values are NaN without permutations."""
        if not self.permutations:
            return Comparisons(*np.full((2, len(sample.sizes) - 1), np.nan))
        sign = self.procedure.sign
        return compare_with_control(sample, self.test, sign, self.permutations, rng, progress)

    def delta_on_log_time(self, arms: ArmEstimates) -> float:
        """The effect that defines the MED, under the family and the σ of a fit."""
        return delta_on_log_time(self.delta, arms, self.procedure.sign)

    def response(self, arms: ArmEstimates) -> DoseResponse:
        """The dose-response curve with its band."""
        return dose_response(self.procedure, arms, self.delta)

    def refit_candidates(
        self, arms: ArmEstimates, grid: Floats, rng: np.random.Generator
    ) -> Bootstrap:
        """The bootstrap of a strategy's Mod step, with its band at the doses `grid`."""
        delta_at = self.delta.log_time
        return bootstrap(self.procedure, arms, delta_at, grid, self.draws, rng)

    def _arm_estimates(self, sample: TrialSample, fit: SurvivalFit) -> ArmEstimates:
        return arm_estimates(sample, fit, sigma_is_known=not isinstance(self.procedure.sigma, str))

    def _test(
        self,
        sample: TrialSample,
        arms: ArmEstimates,
        permutations: Permutations | None,
        name: TestName,
    ) -> Test:
        """Without permutations, the test is the paper's, by the normal approximation."""
        effects, alpha = self.procedure.effects, self.procedure.alpha
        if permutations is None:
            contrasts = contrast_statistics(arms.mean, arms.precision, effects, self.procedure.sign)
            p = adjusted_p(contrasts.projection[0], effects, contrasts.t[0])
            return Test("nominal", False, contrasts.t[0], p, p < alpha, 0)
        return self._permutation_test(sample, permutations, name)

    def _permutation_test(
        self, sample: TrialSample, permutations: Permutations, name: TestName
    ) -> Test:
        p, exact, alpha = permutations.p(name), sample.permutation_is_exact, self.procedure.alpha
        statistic = permutations.rank if name == "rank" else permutations.weibull
        return Test(name, exact, statistic.observed, p, p <= alpha, permutations.used(name))
