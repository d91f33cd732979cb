"""Neither rounding errors, the unit of time nor the processor decide a result."""

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT
from numpy.testing import assert_allclose

from mcpmod import analyze_trial, plan_trial
from mcpmod.trials.inference.ties import merge_near_ties

NEAR_TIES = pd.read_csv(ROOT / "tests/data/cases/near_ties.csv")


def p_values(frame, design=None, **columns):
    analysis = analyze_trial(frame, design, columns=columns, permutations=299, draws=100)
    logrank = [] if analysis.logrank is None else [analysis.logrank.p]
    return [*analysis.conclusion.candidates.p, *analysis.comparisons.p, *logrank]


def tied_trial(seed):
    """Whole days with few distinct values, so that some litters have the same times."""
    rng = np.random.default_rng(seed)
    dose, day = np.tile([0, 1, 3], 10), rng.integers(2, 6, 30).astype(float)
    frame = pd.DataFrame({"dose": dose, "time": day, "event": day < 5, "litter": range(30)})
    frame["litter"] //= 3
    if seed % 2:  # dropouts
        frame.loc[[1, 8], "event"] = False
    return frame


def test_times_that_differ_by_rounding_give_the_p_values_of_equal_ones():
    assert p_values(NEAR_TIES) == pytest.approx(p_values(NEAR_TIES.round(6)))
    analysis = analyze_trial(NEAR_TIES, draws=100)
    assert not analysis.conclusion.signal
    assert analysis.logrank.p == pytest.approx(0.46, abs=0.005)  # R's survdiff


def test_inspections_and_planned_ends_are_tied_with_the_times():
    whole = NEAR_TIES.round(6).assign(seen=lambda rows: rows.time - 8 * rows.event, censor_time=32)
    errors = np.random.default_rng(0).uniform(-1e-7, 1e-7, (3, len(whole)))
    rounded = whole.assign(time=whole.time + errors[0], censor_time=32 + errors[1])
    rounded["seen"] = np.where(whole.event, whole.seen + errors[2] * (whole.seen > 0), rounded.time)
    expected = p_values(whole, last_seen="seen")
    assert p_values(rounded, last_seen="seen") == pytest.approx(expected)
    plain, planned = rounded.drop(columns="seen"), {"inspect_every": 8}
    assert p_values(plain, planned) == pytest.approx(expected)


def test_short_times_stay_apart_beside_very_long_ones():
    times = np.array([1e-7, 2e-7, 1, 1 + 1e-6, 1e3])
    assert merge_near_ties(times)[0].tolist() == [1e-7, 2e-7, 1, 1, 1e3]


@pytest.mark.parametrize("seed", range(8))
def test_the_unit_of_time_changes_no_p_value(seed):
    frame = tied_trial(seed)
    for columns in {}, {"block": "litter"}:
        in_days = p_values(frame, **columns)
        for unit in 24, 1 / 7, 1e-9:
            assert_allclose(p_values(frame.assign(time=frame.time * unit), **columns), in_days)


def test_nor_does_it_where_one_arm_ended_early():
    time = np.array([0.984419, 1.010329, 1.047461, 0.906221, 0.942714, 0.920798, 0.942714]) / 3
    frame = pd.DataFrame({"dose": [0] * 4 + [1] * 3, "event": time != time[-1]})
    for unit in 24, 1 / 7, 60:
        assert p_values(frame.assign(time=time * unit)) == p_values(frame.assign(time=time))


@pytest.fixture
def other_processor(monkeypatch):
    """A function that makes each sort that is not stable put ties in reverse order."""
    argsort = np.argsort

    def reversing(values, axis=-1, kind=None):
        if kind == "stable":
            return argsort(values, axis, kind)
        return np.shape(values)[axis] - 1 - argsort(np.flip(values, axis), axis, "stable")

    return lambda: monkeypatch.setattr(np, "argsort", reversing)


@pytest.mark.parametrize("seed", range(2))
def test_the_order_of_ties_in_a_sort_changes_no_p_value(seed, other_processor):
    frame = tied_trial(seed).assign(cage=lambda rows: rows.litter // 2 * 10 + rows.dose)
    groupings = {}, {"block": "litter"}, {"cluster": "cage"}
    expected = [p_values(frame, **columns) for columns in groupings]
    other_processor()
    for columns, p in zip(groupings, expected, strict=True):
        assert_allclose(p_values(frame, **columns), p)


@pytest.mark.long
def test_the_order_of_ties_in_a_sort_changes_no_plan(other_processor, monkeypatch):
    monkeypatch.setattr("mcpmod.trials.planning.power._MED_TRIALS", 1)
    design = {"doses": [0, 1], "control_median": 20, "sigma": 0.3, "censoring": {"time": 30}}
    design |= {"max_effect": {"time_ratio": 1.5}, "inspect_every": 10, "litter_sd": 0.2}
    expected = plan_trial(design, n_per_dose=5).power
    other_processor()
    assert plan_trial(design, n_per_dose=5).power == expected
