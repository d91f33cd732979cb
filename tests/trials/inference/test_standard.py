"""Kaplan–Meier medians, log-rank tests and each family's fit, against R's survival."""

import numpy as np
import pandas as pd
import pytest
from helpers import r_values
from numpy.testing import assert_allclose
from shown_trials import cages

from mcpmod import analyze_trial


def analysed(case, **design):
    frame = pd.DataFrame(case["data"])
    roles = {"block": "litter", "last_seen": "seen"}
    columns = {role: name for role, name in roles.items() if name in frame}
    design["covariates"] = ["weight"] if "weight" in frame else []
    return analyze_trial(frame, design, columns=columns, permutations=19, draws=100)


@pytest.mark.parametrize("case", r_values("standard"))
def test_the_standard_analyses_equal_r(case):
    analysis = analysed(case)
    assert_allclose(analysis.kaplan_meier, np.array(case["medians"], dtype=float), rtol=1e-9)
    values = analysis.to_dict()
    expected = {"df": 3} | {key: case[key] for key in ("chi2", "p", "trend_p")}
    assert values["logrank"] == pytest.approx(expected, rel=1e-6)
    for name, fit in case["models"].items():
        expected = {"loglik": fit["loglik"], "sigma": fit["sigma"]}
        assert values["models"][name] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("model", ["loglogistic", "lognormal"])
@pytest.mark.parametrize("case", r_values("standard"))
def test_a_fixed_model_gives_survregs_estimates_and_no_hazard_ratio(case, model):
    conclusion = analysed(case, model=model).conclusion
    assert conclusion.model == model
    expected = case["models"][model]["log_time_ratio"]
    assert_allclose(np.log(conclusion.estimates.time_ratio), expected, atol=1e-6)
    assert conclusion.estimates.filter(like="hazard").isna().all(axis=None)


def test_what_would_ignore_clusters_is_left_out():
    analysis = analyze_trial(cages(), columns={"cluster": "cage"}, permutations=19, draws=100)
    assert analysis.logrank is None and analysis.to_dict()["logrank"] is None
    assert analysis.kaplan_meier["median"].notna().any()
    assert analysis.kaplan_meier[["median_lower", "median_upper"]].isna().all(axis=None)
    assert "No log-rank test is given" in analysis.summary(details=True)
