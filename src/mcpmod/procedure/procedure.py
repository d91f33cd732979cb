"""The analysis of a batch of trials: Weibull estimates by arm, then both steps of MCP-Mod."""

import json
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.dose.candidates import SIGNS, Candidate
from mcpmod.dose.contrasts import Centred, centre, guessed_effects
from mcpmod.dose.maxt import significant
from mcpmod.dose.models import ModelSet, Selection, model_set, select
from mcpmod.procedure.trials import Trials
from mcpmod.streams import identity
from mcpmod.weibull.arms import ArmFits, fit_arms
from mcpmod.weibull.strategies import Sigma


class Decisions(NamedTuple):
    """The outcome of MCP-Mod, as (trials, strategies)."""

    significant: Flags  # (trials, strategies, candidates)
    selected: Ints  # −1 without a signal
    med: Floats  # within the dose range; NaN if there is none


@dataclass(frozen=True)
class Procedure:
    """How trials are analysed."""

    candidates: tuple[Candidate, ...]
    strategies: tuple[str, ...]
    sigma: Sigma
    direction: str
    alpha: float
    delta: float  # on log time
    selection: Selection

    @cached_property
    def guesses(self) -> str:
        """The candidates as JSON, without their names."""
        return json.dumps(identity([c.describe() | {"name": ""} for c in self.candidates]))

    @cached_property
    def effects(self) -> Floats:
        """The candidates' guessed curves."""
        return guessed_effects(self.candidates)

    @cached_property
    def models(self) -> ModelSet:
        """The candidates, laid out for fitting."""
        return model_set(self.candidates)

    def estimate(self, trials: Trials) -> ArmFits:
        """Every strategy's estimates."""
        return fit_arms(*trials, self.strategies, self.sigma)

    def contrast(self, fits: ArmFits) -> Centred:
        """The contrast statistics, with a row for each trial and strategy."""
        return centre(fits.mean, fits.precision, self.effects, SIGNS[self.direction])

    def largest_t(self, centred: Centred) -> Floats:
        """The test statistic, as (trials, strategies); −inf where a strategy failed."""
        return np.maximum.reduce(centred.t.T.copy()).reshape(-1, len(self.strategies))

    def decide(self, centred: Centred) -> Decisions:
        """Test the candidates, select among the significant ones and estimate the MED."""
        flags = significant(centred, self.effects, self.alpha)
        _, choice = select(self.models, centred, flags, self.delta, self.selection)
        shape = -1, len(self.strategies)
        med = np.minimum(choice.med, self.models.doses[-1]).reshape(shape)
        return Decisions(flags.reshape(*shape, flags.shape[1]), choice.selected.reshape(shape), med)
