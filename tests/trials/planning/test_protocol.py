"""The protocol paragraph states the analysis that is run."""

import re

import pytest
from plan_promise import BASE, CAGES, END, SEXES

from mcpmod import plan_trial

pytestmark = pytest.mark.usefixtures("rough_plans")

UNITS = {"dose_unit": "mg/kg", "time_unit": "d"}
WHOLE = """
    A total of 80 subjects will be randomised: 20 (4 cages) at each of the doses 0, 10, 30 and 100
    mg/kg. The trial is stratified by sex (F and M). Each arm will have equal numbers in the 2
    strata, and each cage will hold subjects of one stratum. The experimental unit is the cage. The
    16 cages of 5 subjects will be allocated to the doses within strata by a computer-generated
    random permutation with a recorded seed. Follow-up will end at 30 days. Subjects will be
    inspected at intervals of 3 and 4 days in turn and at the end, and deaths will be treated as
    interval-censored. The data will be analysed by MCP-Mod, adjusted for weight. A permutation test
    of the maximum contrast over the candidate models will test for longer survival with dose, at a
    one-sided significance level of 2.5%, with 10,000 permutations of whole cages within strata. It
    will combine the scores of a Weibull model and Peto-Peto rank scores. The candidate models are
    linear; Emax with ed50 = 20 mg/kg; exponential with delta = 33.33 mg/kg; and sigmoid Emax with
    ed50 = 40 mg/kg and hill = 4. Each dose will be compared with the control (dose 0 mg/kg) by a
    closed permutation test, at a one-sided familywise error rate of 2.5%. With these numbers, that
    comparison cannot be significant at doses 10, 30 and 100 mg/kg. Effects and their 95% confidence
    intervals (CIs) will be estimated from a Weibull model with maximum likelihood estimates, unless
    a log-logistic or log-normal model has an Akaike information criterion that is lower by more
    than 2. The model will have a fixed effect for each stratum. The CIs will allow for the
    variation between cages. If no model can be fitted, the rank test and Kaplan-Meier estimates
    will be reported alone. The minimum effective dose (MED) is defined as the lowest dose with a
    time ratio of 1.3 versus the control. If the test is significant, the MED and its CI will be
    estimated from a flexible dose-response curve that does not depend on the candidate models.
    Survival at 21 days will be reported for each dose with its CI, as will the median protective
    dose (ED50) at that time if the data support one. We assume Weibull survival times with a
    control median of 10 days and sigma = 0.5 (shape 1/sigma = 2).
"""


def protocol(change, n=6):
    text = plan_trial(BASE | END | change, n_per_dose=n).protocol
    assert not re.search(r" [.,;)]|\( |  |None|\.\.", text)
    return text


def test_a_whole_analysis():
    change = {"inspect_every": [3, 4], "at": 21, "alpha": 0.025, "covariates": ["weight"]}
    assert protocol(CAGES | SEXES | UNITS | change, 20).startswith(" ".join(WHOLE.split()))


@pytest.mark.parametrize(
    ("change", "present", "absent"),
    [
        ({"sigma_estimator": "known"}, ["sigma fixed at 0.5"], ["log-logistic"]),
        ({"model": "lognormal"}, ["a log-normal model with maximum likelihood"], ["unless"]),
        ({"test": "rank"}, ["will use Peto-Peto"], ["combine"]),
        ({"test": "weibull", "strategies": ["BCE"]}, ["regression with Cox-Snell"], ["Peto"]),
        ({"doses": [0, 100]}, ["model is linear", "also its comparison"], ["closed"]),
        ({"delta": None}, ["a hazard ratio of 0.5 versus"], ["Survival at"]),
        ({"delta": None, "max_effect": {"time_ratio": 1.1}}, ["hazard ratio of 0.5 versus"], []),
        (
            {"direction": "decreasing", "delta": {"hazard_ratio": 0.25}, "at": 4},
            ["hazard ratio of 4 versus", "Survival at time 4", "LD50"],
            ["longer"],
        ),
        ({"direction": "decreasing"}, ["time ratio of 0.7692 versus"], []),
        ({"inspect_every": [1, 1]} | UNITS, ["intervals of 1 day and"], ["Firth"]),
        ({"litter_sd": 0.2} | SEXES, ["subjects within litters", "for each litter"], ["cage"]),
        ({"censoring": {"events": 20, "time": 40}}, ["20 events or at time 40, whichever"], []),
        ({"censoring": 0.25}, ["when 75% of all subjects"], []),
        ({"censoring": {"time": 30, "accrual": 5}} | UNITS, ["time 0 and 5 days"], []),
        (
            {"candidates": [{"shape": "emax", "statements": ["50% of the effect at dose 15"]}]},
            ["model is Emax with ed50 = 15."],
            [],
        ),
        (
            {"candidates": [{"name": "hump", "shape": "quadratic", "delta": -0.006}]} | UNITS,
            ["quadratic with delta = -0.006 per mg/kg, called hump"],
            [],
        ),
        ({"dose_unit": "{{ 7 * 7 }}"}, ["100 {{ 7 * 7 }}."], []),
    ],
)
def test_each_setting_is_stated(change, present, absent):
    text = protocol(change)
    assert [words for words in present if words not in text] == []
    assert [words for words in absent if words in text] == []


def test_what_analyze_would_do_differently_gets_a_note():
    derived = {"sigma_estimator": "known", "sigma": None, "control_sd": 5}
    notes = plan_trial(BASE | END | derived | {"columns": {"cluster": "box"}}, n_per_dose=4).notes
    assert "known_sigma" in [getattr(note, "code", None) for note in notes]
    assert any("'box'" in note and "cage_size" in note for note in notes)
