"""Indexes, labels and types of time in `fit_weibull` and `mcp_mod`."""

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT

from mcpmod import InputError, fit_weibull, mcp_mod

TRIAL = pd.read_csv(ROOT / "examples/simulated_trial.csv")
X = pd.get_dummies(TRIAL.dose)
MIXED = TRIAL.sample(frac=1, random_state=1)
DAYS = pd.to_timedelta(TRIAL.time, unit="D")


def coef(*arguments, **options):
    return fit_weibull(*arguments, sigma="mle", **options).coef


def test_series_are_paired_by_index():
    limit = TRIAL.censor_time + TRIAL.event * TRIAL.index
    right = coef(X.to_numpy(), TRIAL.time.to_numpy(), list(TRIAL.event), censor_time=list(limit))
    assert coef(X, MIXED.time, TRIAL.event[::-1], censor_time=limit[::-1]) == pytest.approx(right)


def test_timedeltas_are_days():
    right = coef(X, TRIAL.time, TRIAL.event, censor_time=7.56)
    end = DAYS.max()
    for time in DAYS, DAYS.to_numpy(), DAYS.dt.as_unit("ms"), list(DAYS):
        assert coef(X, time, TRIAL.event, censor_time=end) == pytest.approx(right, rel=1e-6)
    assert fit_weibull(X, DAYS, TRIAL.event, sigma="mle").time_unit == "days"


START = pd.Timestamp("2024-01-01")
WRONG = {
    "only one of them has 0, 50": (X, TRIAL.time.set_axis(range(1, 51)), TRIAL.event),
    "x has none": (X.to_numpy(), MIXED.time, TRIAL.event),
    "labels repeat": (X.set_axis(TRIAL.dose), MIXED.set_index("dose").time, TRIAL.event),
    "time holds calendar dates": (X, START + DAYS, TRIAL.event),
    "holds calendar dates": (X, (START + DAYS).dt.tz_localize("UTC"), TRIAL.event),
    "x holds calendar dates": (X.assign(day=START), TRIAL.time, TRIAL.event),
    "x holds timedeltas": (DAYS, TRIAL.time, TRIAL.event),
    "time has missing": (X, DAYS.mask(TRIAL.index == 3), TRIAL.event),
    "masked": (X, np.ma.masked_greater(TRIAL.time.to_numpy(), 7), TRIAL.event),
}


@pytest.mark.parametrize("message", WRONG)
def test_what_cannot_be_paired_or_is_no_duration_is_refused(message):
    with pytest.raises(InputError, match=message):
        fit_weibull(*WRONG[message])


def test_a_timedelta_and_a_number_have_no_common_unit():
    with pytest.raises(InputError, match="both be timedeltas"):
        fit_weibull(X, DAYS, TRIAL.event, censor_time=7.56)


DOSES = [0, 3, 10, 30, 100]
MEAN = np.array([1.0, 1.2, 1.5, 1.8, 1.9])
COV = np.diag([1, 2, 3, 4, 5]) / 200
AS_TEXT = [0, 2, 4, 1, 3]


def med(doses, estimates, cov):
    return mcp_mod(doses, estimates, cov, [{"shape": "emax", "ed50": 10}], delta=0.4).med


@pytest.mark.parametrize("form", ["{}", "{}.0", "dose_{}", "C(dose)[{}]", "{} mg/m2", None])
def test_estimates_are_paired_by_their_labels(form):
    labels = [form.format(dose) for dose in DOSES] if form else DOSES
    mean, cov = pd.Series(MEAN, labels), pd.DataFrame(COV, labels, labels)
    right = med(DOSES, MEAN, COV)
    assert med(DOSES, mean.iloc[AS_TEXT], cov.iloc[::-1, AS_TEXT]) == right
    assert med(DOSES, MEAN, cov.iloc[AS_TEXT, AS_TEXT]) == right
    assert med(DOSES, mean.iloc[AS_TEXT], np.eye(5) / 99) == med(DOSES, MEAN, np.eye(5) / 99)
    with pytest.raises(InputError, match="cov has no labels"):
        med(DOSES, mean.iloc[AS_TEXT], COV)
    with pytest.raises(InputError, match="are not the doses"):
        med([0, 3, 10, 30, 90], mean, cov)


@pytest.mark.parametrize("labels", [None, list("abcde"), ["x1", "x2", "x3", "x4", "x5"]])
def test_labels_that_are_no_doses_pair_the_arguments_with_one_another(labels):
    mean, cov = pd.Series(MEAN, labels), pd.DataFrame(COV, labels, labels)
    right = med(DOSES, MEAN, COV)
    assert med(DOSES, mean, cov.iloc[AS_TEXT, AS_TEXT]) == right
    assert med(pd.Series(DOSES, labels).iloc[AS_TEXT], mean, cov) == right


@pytest.mark.parametrize(
    ("candidate", "inside", "outside"),
    [
        ({"shape": "betaMod", "delta1": 1, "delta2": 1, "scale": 130}, 130, 131),
        ({"shape": "linInt", "values": [0.2, 0.5, 1, 1]}, 100, 101),
        ({"shape": "emax", "ed50": 10}, 1e6, -1),
    ],
)
def test_a_curve_is_predicted_only_where_it_exists(candidate, inside, outside):
    result = mcp_mod(DOSES, MEAN, COV, [candidate])
    assert np.isfinite(result.predict([0, inside])).all()
    with pytest.raises(InputError, match=f"exists only for doses from 0 .* not at {outside}"):
        result.predict([5, outside])
