"""Placebo-adjusted estimates and ED_p, against DoseFinding and exact results."""

import numpy as np
import pandas as pd
import pytest
from helpers import DOSES, r_values
from numpy.testing import assert_allclose

from mcpmod import InputError, mcp_mod

CANDIDATES = [
    {"shape": "linear"},
    {"shape": "emax", "ed50": 50},
    {"shape": "exponential", "delta": 23},
    {"shape": "beta", "delta1": 0.75, "delta2": 1.05},
]
CASES = r_values("comparators")


@pytest.mark.parametrize("r", [case["Cox"] for case in CASES])
@pytest.mark.parametrize(("sign", "direction"), [(1, "increasing"), (-1, "decreasing")])
def test_placebo_adjusted_estimates_give_the_values_of_dosefinding(r, sign, direction):
    options = {"delta": np.log(2), "direction": direction, "placebo_adjusted": True}
    result = mcp_mod(DOSES[1:], sign * np.array(r["estimate"]), r["cov"], CANDIDATES, **options)
    assert_allclose(result.table.t, r["t"], atol=1e-6)
    assert_allclose(result.table.p, r["p"], atol=1e-4)
    assert_allclose(result.table.aic, r["aic"], atol=1e-4)
    assert_allclose(result.table.med, np.array(r["med"], dtype=float), rtol=2e-3, atol=2e-4)
    assert_allclose(sign * result.contrasts, r["contrasts"], atol=1e-6)
    assert result.selected is None or result.predict(0) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("position", range(len(CANDIDATES)))
@pytest.mark.parametrize("name", ["Cox", "LogLogistic"])
@pytest.mark.parametrize("case", CASES)
def test_effective_doses_are_those_of_dosefinding(case, name, position):
    r, adjusted = case[name], name == "Cox"
    arguments = DOSES[adjusted:], r["estimate"], r["cov"], [CANDIDATES[position]]
    result = mcp_mod(*arguments, alpha=0.5, placebo_adjusted=adjusted)
    doses = [result.effective_dose(0.5), result.effective_dose(0.9)]
    assert_allclose(doses, [r["ed50"][position], r["ed90"][position]], rtol=2e-3, atol=2e-4)


def test_the_effective_dose_of_exact_curves_and_of_their_average():
    doses, cov = np.array(DOSES), np.eye(5) / 100
    falling = -doses / (doses + 20)
    emax, line = (
        mcp_mod(doses, falling, cov, [candidate], direction="decreasing")
        for candidate in CANDIDATES[1::-1]
    )
    assert emax.effective_dose(0.8) == pytest.approx(0.8 * 20 * 100 / (20 + 0.2 * 100), rel=1e-5)
    assert line.effective_dose(0.8) == pytest.approx(80)
    both = mcp_mod(doses, falling, cov, CANDIDATES[:2], direction="decreasing", selection="average")
    assert both.effective_dose(0.8) == pytest.approx(both.table.weight @ [80, 40], rel=1e-5)
    assert mcp_mod(doses, falling, cov, CANDIDATES).effective_dose(0.8) is None
    for fraction in (0, 1, 90, "0.9", np.nan):
        with pytest.raises(InputError, match="between 0 and 1"):
            emax.effective_dose(fraction)


def test_labelled_differences_in_any_order_and_a_single_active_dose():
    r, names = CASES[1]["Cox"], [f"dose{dose}" for dose in DOSES[1:]]
    estimates, cov = pd.Series(r["estimate"], names), pd.DataFrame(r["cov"], names, names)
    result = mcp_mod(DOSES[1:], estimates[::-1], cov, CANDIDATES, placebo_adjusted=True)
    assert_allclose(result.table.t, r["t"], atol=1e-6)
    single = mcp_mod([10], [0.6], [[0.04]], CANDIDATES[:1], delta=0.3, placebo_adjusted=True)
    assert (single.table.t.item(), single.med) == pytest.approx((3, 5))


def test_the_control_has_no_place_among_differences():
    with pytest.raises(InputError, match="leave dose 0 out"):
        mcp_mod([0, 10], [0, 1], np.eye(2), CANDIDATES[:1], placebo_adjusted=True)
