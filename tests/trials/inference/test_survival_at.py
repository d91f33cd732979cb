"""Survival at a time and the median dose, against R, SciPy and exact results."""

import numpy as np
import pandas as pd
import pytest
from helpers import r_values
from numpy.testing import assert_allclose
from scipy import optimize, special, stats
from shown_trials import analyse, case, inspected, weibull_trial

from mcpmod import InputError

HARM = {"direction": "decreasing"}


def bioassay(dose, dead, subjects):
    """Those that die do so on the days 1 to 4, and the others are alive on day 14."""
    sizes = np.broadcast_to(subjects, len(dose))
    event = np.concatenate([np.arange(n) < d for d, n in zip(dead, sizes, strict=True)])
    time = np.where(event, 1 + np.arange(len(event)) % 4, 14)
    return pd.DataFrame({"dose": np.repeat(dose, sizes), "time": time, "event": event})


def at_end(frame, design=HARM, **options):
    return analyse(frame, design, **options).survival_at


@pytest.mark.parametrize("name", ["males", "females", "beetles"])
def test_it_agrees_with_r_where_no_control_corrects_it(name):
    r = r_values("median_dose")[name]
    at = at_end(bioassay(r["dose"], r["dead"], r["subjects"]))
    assert at.time == 14 and at.median_dose == pytest.approx(r["median_dose"], rel=1e-3)
    assert_allclose(at.arms[["lower", "upper"]], r["limits"], atol=1e-8)
    low, high = at.median_dose_interval
    assert high / low < 1.3 * r["wald"][1] / r["wald"][0]
    assert low < at.median_dose < high


def test_the_estimate_and_the_limits_are_those_of_a_general_optimiser():
    dose, dead, n = np.array([0, 1, 2, 4, 8.0]), np.array([3, 4, 8, 15, 19]), 20
    links = special.expit, lambda x: 1 - 0.5 ** np.exp(x), lambda x: 0.5 ** np.exp(-x)

    def deviance(link, log_median, log_slope, logit_control):
        rise = np.append(0, link(np.exp(log_slope) * (np.log(dose[1:]) - log_median)))
        control = special.expit(logit_control)
        return -2 * stats.binom.logpmf(dead, n, control + (1 - control) * rise).sum()

    def lowest(function, start):
        return optimize.minimize(function, start, method="Nelder-Mead")

    fits = [lowest(lambda x, f=link: deviance(f, *x), [1, 0.5, -2]) for link in links]
    at = at_end(bioassay(dose, dead, n))
    assert at.median_dose == pytest.approx(np.exp(fits[0].x[0]), rel=1e-3)
    for limit in np.log(at.median_dose_interval):
        there = [lowest(lambda x, f=f, m=limit: deviance(f, m, *x), [0.5, -2]) for f in links]
        excess = min(fit.fun for fit in there) - min(fit.fun for fit in fits)
        assert excess == pytest.approx(stats.chi2.ppf(0.95, 1), abs=0.02)


def test_protection_mirrors_harm():
    dose, dead = [0, 1, 3, 10], np.array([1, 2, 6, 9])
    lethal, protective = at_end(bioassay(dose, dead, 10)), at_end(bioassay(dose, 10 - dead, 10), {})
    assert protective.median_dose == pytest.approx(lethal.median_dose)
    assert protective.median_dose_interval == pytest.approx(lethal.median_dose_interval)


def test_without_a_partial_response_it_lies_between_the_two_doses():
    at = at_end(bioassay([0, 1, 4, 16, 64], [0, 0, 0, 7, 7], 7))
    assert at.median_dose == pytest.approx(8)
    assert at.median_dose_interval == pytest.approx((4, 16), rel=0.02)


@pytest.mark.parametrize(
    ("dead", "place", "has_limits"),
    [([0, 0, 1, 3], "past", [True, False]), ([0, 8, 10, 10], "below", [False, True])],
)
def test_a_median_dose_outside_the_doses_has_a_side_and_one_limit(dead, place, has_limits):
    analysis = analyse(bioassay([0, 1, 3, 10], dead, 10), HARM)
    values = analysis.to_dict()["survival_at"]
    assert (values["place"], values["median_dose"]) == (place, None)
    assert [limit is not None for limit in values["median_dose_interval"]] == has_limits


@pytest.mark.parametrize(
    ("dead", "design"),
    [([0, 3, 6, 9], {}), ([10, 10, 8, 9], HARM), ([10, 4, 1, 10], {})],
    ids=["every control survives", "none does", "a downturn"],
)
def test_there_is_none_where_the_model_makes_no_sense(dead, design):
    frame = bioassay([0, 1, 3, 10], dead, 10)
    assert at_end(frame, design).place is None and at_end(frame, design).median_dose is None


def test_after_a_downturn_the_reason_for_no_median_dose_is_the_downturn():
    text = " ".join(analyse(bioassay([0, 1, 3, 10], [10, 4, 1, 10], 10)).summary(True).split())
    assert "No ED50 is estimated, as survival first rises and then falls" in text


def test_with_earlier_censoring_the_limits_are_quantiles_of_the_beta_product():
    time, event = np.array([1, 2, 3, 3, 4, 5, 6, 9, 9, 9]), np.array([0, 1, 1, 1, 0, 1, 0, 0, 0, 0])
    frame = pd.DataFrame({"dose": np.repeat([0, 1], 10), "time": [*time] * 2})
    arms = at_end(frame.assign(event=[*event, *[0] * 10])).arms
    rng = np.random.default_rng(0)
    product = np.prod([rng.beta(at_risk, 1, 200_000) for at_risk in (9, 8, 7, 5)], axis=0)
    limits = np.quantile(product * rng.beta(3, 1, 200_000), 0.025), np.quantile(product, 0.975)
    assert arms.survival[0] == pytest.approx(8 / 9 * 6 / 8 * 4 / 5)
    assert_allclose(arms.loc[0, ["lower", "upper"]], limits, atol=0.01)
    assert_allclose(arms.loc[1], [1, 0.025 ** (1 / 3), 1])  # as if only three had been followed


def test_cages_whose_subjects_share_their_fate_count_as_one_subject():
    frame = bioassay([0, 1, 3], [0, 8, 12], 16).assign(cage=np.arange(48) // 4)
    arms = at_end(frame, columns={"cluster": "cage"}).arms
    assert_allclose(arms.loc[1, ["lower", "upper"]], stats.binomtest(2, 4).proportion_ci())


def test_a_time_past_follow_up_is_marked_or_refused():
    frame = bioassay([0, 1, 3], [2, 5, 10], 10)
    frame.loc[(frame.dose == 1) & ~frame.event, "time"] = 7
    assert at_end(frame) is None  # follow-up has no common end
    analysis = analyse(frame, HARM | {"at": 10})
    assert_allclose(analysis.survival_at.arms.survival, [0.8, np.nan, 0])
    assert set(analysis.to_dict()["survival_at"]["arms"][1].values()) == {1, None}
    with pytest.raises(InputError, match="follow-up ends at 14"):
        analyse(frame, {"at": 15})


def test_a_time_between_inspections_is_refused():
    frame, columns = inspected(), {"last_seen": "seen"}
    alive = (frame.time > 21).groupby(frame.dose).mean()
    assert_allclose(at_end(frame, {"at": 21}, columns=columns).arms.survival, alive)
    with pytest.raises(InputError, match="inspections at 14 and 21"):
        analyse(frame, {"at": 20}, columns=columns)


def test_a_death_at_that_time_counts_even_with_a_rounding_error():
    frame = case("near_ties")
    alive = (frame.time.round(6) > 24).groupby(frame.dose).mean()
    assert_allclose(at_end(frame, {"at": 24}).arms.survival, alive)


def test_it_is_given_by_default_only_at_a_common_end():
    assert at_end(weibull_trial([0, 0, 0, 0])) is None
    ends = np.linspace(15, 30, 40)
    assert at_end(weibull_trial([0, 0, 0, 0], end=ends).assign(censor_time=ends)) is None
    dropouts = weibull_trial([0, 0, 0, 0], end=20)
    dropouts.loc[dropouts.time.idxmin(), "event"] = False
    assert at_end(dropouts).time == 20
