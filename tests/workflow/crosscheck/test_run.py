"""The crosscheck passes on the code as it is, and fails on a planted error."""

import numpy as np
import pytest
from helpers import CONFIG

from mcpmod import InputError
from mcpmod.methods import procedure
from mcpmod.methods.dose import mod_step
from mcpmod.strategies import STRATEGIES
from mcpmod.studies.dose import generator
from mcpmod.studies.regression import cell as regression_cell
from mcpmod.studies.settings.config import load_config
from mcpmod.workflow.crosscheck.differences import (
    EQUAL_FITS,
    LOCAL_OPTIMUM,
    compare,
    failing_rows,
    tabulate,
)
from mcpmod.workflow.crosscheck.run import crosscheck


def small_run(**paper):
    scenarios = dict.fromkeys(["constant", "exponential", "logistic", "beta"])
    study = {"n_per_dose": [12], "censoring": [0.1], "scenarios": scenarios}
    study |= {"strategies": ["MLE", "MLE2"], "max_effect": {"hazard_ratio": 8}}
    regression = {"p": [3], "sigma": [1], "censoring": [0.25], "n": [20], "psi": [0.5], "q": [2]}
    studies = {"paper": study | paper, "attribution": None}
    overrides = {"studies": studies, "regression": regression, "validation": None}
    return crosscheck(load_config([CONFIG], overrides), subjects_per_cell=20)


@pytest.mark.parametrize(
    "change",
    [{}, {"direction": "decreasing", "censoring": [{"time": 5}], "sigma_estimator": "known"}],
)
def test_the_two_programs_agree(change):
    table = small_run(**change)
    assert failing_rows(table).empty
    counts = table.set_index(["study", "quantity"])["count"]
    assert counts["main", "med"] == 2
    assert counts["supplement", "estimate"] == 3 * 5


def test_they_agree_where_most_arms_and_some_trials_have_no_events():
    study = {"n_per_dose": [5], "censoring": [{"time": 1.4}]}
    config = load_config(
        [CONFIG], {"studies": {"paper": study, "attribution": None}, "regression": None}
    )
    table = crosscheck(config, subjects_per_cell=100)
    assert failing_rows(table).empty and "estimate" in set(table.quantity)


def wrong_tau(patch):
    patch.setitem(STRATEGIES, "MLE2", STRATEGIES["MLE2"]._replace(tau2=-1))


def wrong_quantile(patch):
    right = generator.pooled_limit
    patch.setattr(generator, "pooled_limit", lambda times, censored: right(times, censored + 0.001))


def wrong_level(patch):
    right = procedure.significant
    patch.setattr(procedure, "significant", lambda t, effects, alpha: right(t, effects, 1e-12))


def wrong_delta(patch):
    right = mod_step.fit_models

    def fit_models(models, contrasts, wanted, delta, **options):
        return right(models, contrasts, wanted, 1.05 * delta, **options)

    patch.setattr(mod_step, "fit_models", fit_models)


def wrong_choice(patch):
    right = procedure.select

    def select(models, contrasts, eligible, delta, rule):
        return right(models, contrasts, eligible & (models.penalty == 8), delta, rule)

    patch.setattr(procedure, "select", select)


def wrong_wald(patch):
    right = regression_cell.wald_statistic
    patch.setattr(regression_cell, "wald_statistic", lambda gap, cov: 1.001 * right(gap, cov))


@pytest.mark.parametrize(
    ("plant", "study", "quantity"),
    [
        (wrong_tau, "main", "covariance"),
        (wrong_quantile, "main", "times"),
        (wrong_level, "main", "significant"),
        (wrong_delta, "main", "med_of_same_curve"),
        (wrong_choice, "main", "selected"),
        (wrong_wald, "supplement", "statistic"),
    ],
)
def test_a_planted_error_is_found(plant, study, quantity, monkeypatch):
    plant(monkeypatch)
    failing = failing_rows(small_run())
    assert (study, quantity) in zip(failing.study, failing.quantity, strict=True)


def test_an_explanation_that_is_needed_often_is_not_believed():
    def table(local):
        gaps = [0.5] * local + [0.0] * (100 - local)
        return tabulate(
            [("main", "", [compare("", "gaic", gap, 0, LOCAL_OPTIMUM) for gap in gaps])]
        )

    assert failing_rows(table(3)).empty
    assert failing_rows(table(5)).outcome.tolist() == [LOCAL_OPTIMUM]


def test_a_missing_value_agrees_only_with_another():
    assert compare("", "med", np.nan, np.nan).outcome == "agrees"
    assert compare("", "med", np.nan, 0.5).outcome == "differs"
    assert compare("", "med", 0.4, 0.5, EQUAL_FITS).outcome == EQUAL_FITS


def test_a_study_beyond_the_paper_is_refused_by_name():
    with pytest.raises(InputError, match=r"dropout=0\.2, selection: average"):
        small_run(censoring=[{"dropout": 0.2}], selection="average")
