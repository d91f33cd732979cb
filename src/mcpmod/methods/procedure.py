"""The analysis of a batch of trials: a first stage, then both steps of MCP-Mod.

fits = procedure.first_stage.fit(trials)   # each arm's estimate, by each strategy
contrasts = procedure.contrast(fits)       # a statistic for each candidate
decisions = procedure.decide(contrasts)    # the signal, the selected curve and its MED
"""

import json
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.fingerprint import identity
from mcpmod.kernels.dose import Contrasts, ModelSet, contrast_statistics, model_set
from mcpmod.kernels.weibull import ArmFits
from mcpmod.methods.curves.candidates import SIGNS, Candidate
from mcpmod.methods.dose.mcp_step import guessed_effects, significant
from mcpmod.methods.dose.mod_step import Selection, select
from mcpmod.methods.survival.first_stage import FirstStage
from mcpmod.methods.survival.trials import Trials
from mcpmod.strategies import TESTS_ONLY, Sigma


class Decisions(NamedTuple):
    """The outcome of MCP-Mod, as (trials, strategies)."""

    significant: Flags  # (trials, strategies, candidates)
    selected: Ints  # −1 without a signal
    med: Floats  # within the dose range; NaN if there is none


@dataclass(frozen=True)
class Procedure:
    """How trials are analysed."""

    candidates: tuple[Candidate, ...]
    first_stage: FirstStage
    direction: str
    alpha: float
    delta: float  # on log time
    selection: Selection

    @property
    def strategies(self) -> tuple[str, ...]:
        """The names of the first stage's strategies."""
        return self.first_stage.strategies

    @property
    def doses(self) -> tuple[float, ...]:
        """The doses of the arms. The first is the control."""
        return self.candidates[0].doses

    @property
    def sigma(self) -> Sigma:
        """The known σ, or the name of its estimator."""
        return self.first_stage.sigma

    @property
    def has_mod_step(self) -> bool:
        """Whether it selects a curve and estimates the MED."""
        return not set(self.strategies) & set(TESTS_ONLY)

    @property
    def sign(self) -> float:
        """+1 if dose is to lengthen survival, and −1 if it is to shorten it."""
        return SIGNS[self.direction]

    @cached_property
    def guesses(self) -> str:
        """The candidates as JSON, without their names, on which no result depends."""
        return json.dumps(identity([c.describe() | {"name": ""} for c in self.candidates]))

    @cached_property
    def effects(self) -> Floats:
        """The candidates' guessed curves, as (candidates, doses)."""
        return guessed_effects(self.candidates)

    @cached_property
    def models(self) -> ModelSet:
        """The candidates, laid out for fitting."""
        return model_set(self.candidates)

    def contrast(self, fits: ArmFits) -> Contrasts:
        """The contrast statistics, with a row for each trial and strategy."""
        return contrast_statistics(fits.mean, fits.precision, self.effects, self.sign)

    def largest_t(self, contrasts: Contrasts) -> Floats:
        """The test statistic, as (trials, strategies); −inf where a strategy failed."""
        by_candidate = contrasts.t.T.copy()  # NumPy is slow to take the maximum of short rows
        return by_candidate.max(axis=0).reshape(-1, len(self.strategies))

    def test_statistic(self, trials: Trials) -> Floats:
        """The same from the data."""
        return self.largest_t(self.contrast(self.first_stage.fit(trials)))

    def decide(self, contrasts: Contrasts) -> Decisions:
        """Test the candidates, select among the significant ones and estimate the MED."""
        is_significant = significant(contrasts, self.effects, self.alpha)
        _, choice = select(self.models, contrasts, is_significant, self.delta, self.selection)
        med = np.minimum(choice.med, self.doses[-1])  # one past the highest dose counts as that
        by_trial = -1, len(self.strategies)
        return Decisions(
            significant=is_significant.reshape(*by_trial, len(self.candidates)),
            selected=choice.selected.reshape(by_trial),
            med=med.reshape(by_trial),
        )
