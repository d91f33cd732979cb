"""`mcp_mod` against DoseFinding, exact results and brute force."""

import numpy as np
import pandas as pd
import pytest
from helpers import CANDIDATES, DELTA, DOSES, STRATEGIES, r_values
from numpy.testing import assert_allclose
from scipy import integrate, stats

from mcpmod import InputError, mcp_mod
from mcpmod.kernels.dose import contrast_statistics, fit_models, model_set
from mcpmod.methods.curves.shapes import SHAPES
from mcpmod.methods.curves.specs import read_candidates
from mcpmod.methods.dose.mcp_step import guessed_effects
from mcpmod.methods.dose.mod_step import select

ALL_SHAPES = r_values("all_shapes")
NINE = [
    {"shape": "linear"},
    {"shape": "linlog"},
    {"shape": "quadratic", "delta": -0.025},
    {"shape": "emax", "ed50": 1, "bounds": {"ed50": [0.5, 20]}},
    {"shape": "emax", "ed50": 10, "bounds": {"ed50": [0.5, 20]}},
    {"shape": "sigEmax", "ed50": 8, "hill": 3},
    {"shape": "exponential", "delta": 12},
    {"shape": "logistic", "ed50": 12, "delta": 3},
    {"shape": "betaMod", "delta1": 1.2, "delta2": 0.8},
    {"shape": "linInt", "values": [0, 0.2, 1, 0.9, 0.5]},
]


def scipy_p(result, cov, t):
    joint = result.contrasts.to_numpy().T @ cov @ result.contrasts.to_numpy()
    correlation = joint / np.sqrt(np.outer(np.diag(joint), np.diag(joint)))
    normal = type(stats.multivariate_normal)(seed=0)  # SciPy 1.15 takes no abseps when frozen
    return 1 - normal.cdf(np.full(len(joint), t), cov=correlation, allow_singular=True, abseps=5e-6)


def same_dose(ours, theirs):
    return np.isnan(ours) if theirs is None else ours == pytest.approx(theirs, rel=0.005)


@pytest.mark.slow
@pytest.mark.parametrize("case", r_values("dose_trials"))
def test_the_papers_design_agrees_with_dosefinding(case):
    for r in (case[strategy] for strategy in STRATEGIES):
        result = mcp_mod(DOSES, r["mu"], r["cov"], CANDIDATES, delta=DELTA)
        assert result.selected == r["selected"]
        for name, row in result.table.iterrows():
            assert row.t == pytest.approx(r["t"][name], abs=1e-6)
            if abs(row.p - r["p"][name]) > 2e-4:  # see data/r/README.md
                assert row.p == pytest.approx(scipy_p(result, np.array(r["cov"]), row.t), abs=2e-5)
            assert row.aic < r["aic"][name] + 1e-4
            if row.aic > r["aic"][name] - 1e-4 and (
                name != "logistic" or is_identified(r["coef"][name])
            ):
                assert same_dose(row.med, r["med"][name])


def is_identified(logistic):
    """Two parameters need two doses on the slope of the curve."""
    fraction = stats.logistic.cdf(DOSES, *logistic[2:])
    fraction = (fraction - fraction[0]) / (fraction[-1] - fraction[0])
    return np.sum((fraction > 0.01) & (fraction < 0.99)) >= 2


@pytest.mark.parametrize("r", ALL_SHAPES["cases"])
def test_nine_shapes_and_three_rules_agree_with_dosefinding(r):
    results = {
        rule: mcp_mod(
            ALL_SHAPES["doses"],
            r["mu"],
            r["cov"],
            NINE,
            alpha=0.025,
            delta=0.4,
            direction=r["direction"],
            selection=rule,
        )
        for rule in ("aic", "max_t", "average")
    }
    table = results["average"].table.rename(index=lambda name: name.rstrip("12"))
    assert_allclose(table.t, r["t"], atol=1e-6)
    assert_allclose(table.p, r["p"], atol=2e-4)
    assert_allclose(results["aic"].contrasts, r["contrasts"], atol=1e-6)
    fits = (
        table[table.significant]
        .groupby(level=0)
        .agg({"aic": "first", "med": "first", "weight": "sum"})
    )
    assert set(fits.index) == set(r["aic"])
    for name, row in fits.iterrows():
        assert row.aic < r["aic"][name] + 1e-4
        if row.aic > r["aic"][name] - 1e-4:
            assert same_dose(row.med, r["med"][name])
    assert results["aic"].selected.rstrip("12") == r["by_aic"]
    assert results["max_t"].selected.rstrip("12") == r["by_max_t"]
    assert_allclose(results["aic"].predict(ALL_SHAPES["doses"]), r["curve"][r["by_aic"]], atol=1e-3)
    # Where DoseFinding stopped at a worse optimum, its weight is raised by what it missed.
    weights = pd.Series(r["weights"]) * np.exp((pd.Series(r["aic"]) - fits.aic).clip(lower=0) / 2)
    assert fits.weight.to_dict() == pytest.approx((weights / weights.sum()).to_dict(), abs=1e-4)
    doses = fits.med.dropna()
    average = np.average(doses, weights=weights[doses.index])
    assert results["average"].med == pytest.approx(average, rel=1e-3)


@pytest.mark.parametrize(
    ("shape", "statements"),
    [
        ("emax", "70% of the effect at dose 10"),
        ("exponential", ["30% at 20"]),
        ("logistic", ["95% at 20", "20% at 5"]),
        ("sigEmax", ["20% at 5", "95% at 20"]),
        ("quadratic", ["peak at dose 20"]),
        ("betaMod", ["40% of the maximum effect at dose 3", "peak at 18"]),
    ],
)
def test_statements_give_dosefindings_guesses(shape, statements):
    (candidate,) = read_candidates(
        [{"shape": shape, "statements": statements}], ALL_SHAPES["doses"]
    )
    assert_allclose(candidate.guess, ALL_SHAPES["guesses"][shape], rtol=2e-4)


@pytest.mark.parametrize("shape", [shape for shape in SHAPES if shape.bounds(1)])
def test_derivatives_and_inverses_of_the_shapes(shape):
    terms, h = shape.terms(np.array([0, 0.4, 1.1, 2.5]), 3.0), 1e-6

    def slope(da, db):
        up, down = (
            np.broadcast_arrays(*shape.curve(*terms, 1.3 + s * da, 0.8 + s * db)) for s in (h, -h)
        )
        return (np.array(up) - down) / (2 * h)

    exact = np.array(np.broadcast_arrays(*shape.curve(*terms, 1.3, 0.8)))
    assert_allclose(slope(1, 0)[:3], exact[[1, 3, 4]], atol=1e-7)
    assert_allclose(slope(0, 1)[:3], exact[[2, 4, 5]], atol=1e-7)
    assert shape.dose_at(exact[0, 2], True, 1.3, 0.8, 3.0) == pytest.approx(1.1)


@pytest.mark.parametrize("arms", [1, 2, 4, 8])
def test_many_to_one_contrasts_have_their_exact_law(arms):
    """With unit variances, these contrasts are equicorrelated, and the tail is one integral."""
    doses = np.arange(arms + 2.0)
    cov = np.eye(arms + 2)
    cov[0, 0] = 1e-9  # a control that is known, so each contrast rests on its own arms
    shapes = [{"shape": "linInt", "values": [*np.eye(arms)[j], 1]} for j in range(arms)]
    result = mcp_mod(doses, np.linspace(0, 2, arms + 2), cov, shapes, alpha=0.05)

    def exact(t):
        return (
            1
            - integrate.quad(
                lambda u: stats.norm.pdf(u) * stats.norm.cdf(np.sqrt(2) * t - u) ** arms, -9, 9
            )[0]
        )

    assert_allclose(result.table.p, [exact(t) for t in result.table.t], atol=5e-5)
    assert exact(result.critical_value) == pytest.approx(0.05, abs=5e-5)


def test_singular_correlations():
    line, fall = {"shape": "linear"}, {"shape": "linInt", "values": [-1, -2]}
    data = [0, 1, 2], [0, 0.5, 2], np.eye(3)
    assert mcp_mod(*data, [line, line]).critical_value == pytest.approx(
        stats.norm.ppf(0.95), abs=1e-5
    )
    assert mcp_mod(*data, [line, fall]).critical_value == pytest.approx(
        stats.norm.ppf(0.975), abs=1e-5
    )


def test_results_repeat_and_ignore_order_units_and_direction():
    r = next(case["MLE"] for case in r_values("dose_trials") if case["MLE"]["selected"] == "emax")
    mu, cov, shapes = (
        np.array(r["mu"]),
        np.array(r["cov"]),
        [{"shape": "linear"}, {"shape": "emax", "ed50": 50}],
    )
    first, again = (mcp_mod(DOSES, mu, cov, shapes, delta=DELTA) for _ in range(2))
    assert first.table.equals(again.table) and first.critical_value == again.critical_value
    shapes[1] = {"shape": "emax", "ed50": 0.05}
    other = mcp_mod(
        np.array(DOSES[::-1]) / 1000,
        7 - 1e3 * mu[::-1],
        1e6 * cov[::-1, ::-1],
        shapes,
        delta=1e3 * DELTA,
        direction="decreasing",
    )
    assert_allclose(other.table[["t", "p", "aic"]], first.table[["t", "p", "aic"]], atol=1e-6)
    assert (other.selected, other.med) == (
        first.selected,
        pytest.approx(first.med / 1000, rel=1e-4),
    )


def test_the_med_is_measured_from_the_lowest_dose():
    result = mcp_mod([10, 20, 40], [1, 2, 4], np.eye(3) / 100, [{"shape": "linear"}], delta=0.5)
    assert result.med == pytest.approx(15)
    assert result.parameters["linear"] == pytest.approx({"e0": 0, "slope": 0.1})


def test_no_signal_gives_no_curve():
    result = mcp_mod(DOSES, np.ones(5), np.eye(5), CANDIDATES, delta=1)
    assert (result.selected, result.med) == (None, None)
    assert_allclose(result.table.aic, [4, 6, 6, 8, 8], atol=1e-9)


def test_the_search_matches_a_dense_grid_and_pruning_loses_nothing():
    rng, candidates = np.random.default_rng(0), read_candidates(CANDIDATES, DOSES)
    effects, models, rows = guessed_effects(candidates), model_set(candidates), 1000
    se = rng.uniform(0.5, 1.5, (rows, 5)) * rng.uniform(0.03, 0.3, (rows, 1))
    means = effects[rng.integers(5, size=rows)] + se * rng.normal(size=(rows, 5))
    contrasts = contrast_statistics(means, np.eye(5) / se[:, None] ** 2, effects, 1.0)
    everything = np.ones((rows, 5), dtype=bool)
    full = fit_models(models, contrasts, everything, 0.5)
    pruned, _ = select(models, contrasts, everything, 0.5, "aic")
    assert_allclose(pruned.aic.min(axis=1), full.aic.min(axis=1), atol=1e-6)
    assert np.isinf(pruned.aic).mean() > 0.5
    for m, candidate in list(enumerate(candidates))[1:]:
        axes = np.meshgrid(*(np.geomspace(*bounds, 90) for bounds in candidate.bounds), [1.0])
        f = candidate.standard(np.array(DOSES)[:, None], axes[0].ravel(), axes[1].ravel())
        f = f - f[0]
        gain = (contrasts.score @ f) ** 2 / (
            contrasts.projection.reshape(rows, 25) @ (f[:, None] * f).reshape(25, -1)
        )
        excess = full.aic[:, m] - (contrasts.variation - gain.max(axis=1) + models.penalty[m])
        assert np.mean(excess > 1e-4) < 0.005


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"doses": [0, 5, 5]}, "distinct"),
        ({"estimates": [0, 1]}, "3 doses need"),
        ({"estimates": [0, np.inf, 1]}, "estimates has missing or infinite"),
        ({"cov": np.ones((3, 3))}, "not positive definite"),
        ({"alpha": 5}, "like 0.05"),
        ({"delta": -1}, "direction gives the sign"),
        ({"candidates": []}, "must be a list"),
        ({"candidates": [{"shape": "emx"}]}, "Did you mean 'emax'"),
        ({"candidates": [{"shape": "emax"}]}, "Give ed50"),
        ({"candidates": [{"shape": "emax", "ed5": 1}]}, "Did you mean 'ed50'"),
        ({"candidates": [{"shape": "emax", "statements": "half at 3"}]}, "Cannot read"),
        ({"candidates": [{"shape": "exponential", "statements": "80% at 5"}]}, "convex"),
        ({"candidates": [{"shape": "logistic", "ed50": 3, "delta": 1}]}, "only 3 doses"),
    ],
)
def test_bad_input_names_its_cause(change, message):
    good = {
        "doses": [0, 5, 10],
        "estimates": [0, 1, 2],
        "cov": np.eye(3),
        "candidates": [{"shape": "linear"}],
    }
    with pytest.raises(InputError, match=message):
        mcp_mod(**(good | change))


def test_each_row_may_have_its_own_delta():
    line = read_candidates([{"shape": "linear"}], [0, 1, 2])
    means, precisions = np.tile([0.0, 2, 4], (3, 1)), np.tile(np.eye(3), (3, 1, 1))
    contrasts = contrast_statistics(means, precisions, guessed_effects(line), 1.0)
    _, choice = select(model_set(line), contrasts, np.ones((3, 1), bool), np.arange(1.0, 4), "aic")
    assert_allclose(choice.med, [0.5, 1, 1.5])


@pytest.mark.parametrize(
    "shape", [{"shape": "emax", "ed50": 9}, {"shape": "quadratic", "delta": -0.01}]
)
def test_an_origin_shifts_the_curve_and_its_dose(shape):
    doses, data = np.array([0, 5, 20, 40]), ([0, 0.5, 1.1, 1.2], np.eye(4) / 50)
    plain = mcp_mod(doses, *data, [shape], delta=0.6)
    shifted = mcp_mod(doses + 100, *data, [shape | {"origin": 100}], delta=0.6)
    assert shifted.med == pytest.approx(plain.med + 100)
    assert_allclose(shifted.predict([103, 130]), plain.predict([3, 30]))
