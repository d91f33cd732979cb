"""Compile one group of kernels into the cache."""

import numpy as np

from mcpmod.curves.candidates import read_candidates
from mcpmod.kernels.dose import contrast_statistics
from mcpmod.kernels.weibull import fit_regressions
from mcpmod.procedure.procedure import Procedure
from mcpmod.settings.censoring import CensoringRule
from mcpmod.study.trials import Population, draw_trials
from mcpmod.survival.first_stage import WeibullStage


def warm_up(group: str) -> None:
    """Run a group's kernels on a tiny problem. The groups can compile side by side."""
    line = tuple(read_candidates([{"shape": "linear"}], [0, 1]))
    procedure = Procedure(
        line, WeibullStage(("Firth",), "jackknife"), "increasing", 0.05, 1.0, "aic"
    )
    population = Population((5, 5), (0, 0), 1, "weibull", CensoringRule(quantile=0.1))
    (trial,) = draw_trials(population, 0, "", 0, 1)
    if group == "arms":
        procedure.first_stage.fit(trial)
    elif group == "dose":
        procedure.decide(contrast_statistics(np.zeros(2), np.eye(2), procedure.effects, 1.0))
    else:
        data = np.ones((1, 10, 1)), trial.log_time, trial.event, trial.limits.log_time
        fit_regressions(*data, strategies=["Firth"], sigma=1.0, information="expected")
