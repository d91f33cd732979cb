"""The paths for many subjects and for many groups, against plain refits and the reference."""

import numpy as np
import pytest
from helpers import as_data, one_hot
from numpy.testing import assert_allclose

from mcpmod import EstimationError, fit_weibull
from mcpmod.kernels.weibull import fit_arms, fit_regression, jackknife
from mcpmod.methods.survival.trials import common_limit
from mcpmod.reference import paper


def awkward_sample(kind, n):
    rng = np.random.default_rng(n)
    x = np.column_stack([np.ones(n), rng.normal(size=(n, 2))])
    y = x @ [1, 0.5, -0.3] + 0.7 * np.log(rng.exponential(size=n))
    limit = np.quantile(y, 0.7)
    if kind == "outliers":
        y[:3], limit = [-30, -12, 9], np.inf
    if kind == "leverage":
        x[:3, 1] = 40, -300, 1e4
    if kind == "rare levels":  # one has a single subject, and one has no events
        level = np.pad([1, 2, 2, 3, 3, 3, 4, 4, 4, 4], (0, n - 10))
        x, y[:3], y[3:6] = np.hstack([x, one_hot(level)[:, 1:]]), [0.1, -0.4, 0.3], 50
    if kind == "small groups":
        x = np.hstack([x, one_hot(np.pad(1 + np.arange(36) // 3, (0, n - 36)))[:, 1:]])
    return x, np.exp(np.minimum(y, limit)), y <= limit


def fit(x, time, event, strategies=("Firth",), sigma="jackknife"):
    data = x, np.log(time), event, np.log(time.max())
    return fit_regression(*data, strategies=strategies, sigma=sigma, information="expected")


@pytest.fixture
def refits(monkeypatch):
    """How many subjects each jackknife refitted from the data."""
    counts, hardest = [], jackknife.hardest

    def counting(error, budget):
        counts.append(len(hardest(error, budget)))
        return hardest(error, budget)

    monkeypatch.setattr(jackknife, "hardest", counting)
    return counts


KINDS = ["plain", "outliers", "leverage", "rare levels", "small groups"]


@pytest.mark.parametrize("kind", KINDS)
def test_the_jackknife_equals_a_general_solvers_refits(kind):
    x, time, event = awkward_sample(kind, 210)
    expected = paper.jackknife_sigma(as_data(x, time, event))
    for basis in x, np.linalg.qr(x).Q:  # the second hides the groups
        assert fit(basis, time, event).sigma == pytest.approx(expected, abs=2e-7)


@pytest.mark.parametrize("kind", KINDS)
def test_the_series_equals_the_refits_that_it_replaces(kind, refits, monkeypatch):
    n = 4000 if kind == "small groups" else 2000
    x, time, event = awkward_sample(kind, n)
    by_series = fit(x, time, event).sigma
    monkeypatch.setattr(jackknife, "hardest", lambda error, budget: np.arange(n))
    assert by_series == pytest.approx(fit(x, time, event).sigma, abs=2e-7)
    assert refits[0] < n / 4


@pytest.mark.parametrize(("blocks", "columns", "most_refits"), [(60, 1, 2000), (1, 20, 100)])
def test_many_blocks_or_columns_need_no_refit_for_each_subject(
    blocks, columns, most_refits, refits, monkeypatch
):
    rng, n = np.random.default_rng(blocks), 4800 if blocks > 1 else 800
    block = rng.integers(blocks, size=n)
    x = np.hstack([one_hot(block), rng.normal(size=(n, columns))])
    y = rng.normal(0, 0.3, blocks)[block] + 0.5 * np.log(rng.exponential(size=n))
    y[block == 1] = 9  # a block without events
    data = x, np.minimum(y, 0.3), y < 0.3
    quick = 1 / jackknife.large_jackknife_shape(*data)
    monkeypatch.setattr(jackknife, "hardest", lambda error, budget: np.arange(n))
    assert quick == pytest.approx(1 / jackknife.large_jackknife_shape(*data), abs=2e-8)
    assert refits[0] < most_refits


def test_a_hundred_thousand_subjects_need_few_refits(refits):
    rng, sizes = np.random.default_rng(0), np.array([4, 996, 39_000, 60_000])
    arm = np.repeat(range(4), sizes)
    y = 0.2 * arm + 2 * np.log(rng.exponential(size=len(arm)))
    y, event = np.minimum(y, 1), y <= 1
    by_arm = fit_arms(y[None], event[None], sizes, common_limit(1.0, 4), ["Firth"], "jackknife")
    general = fit_weibull(np.vander(arm, 4), np.exp(y), event)
    assert general.sigma == pytest.approx(by_arm.sigma[0, 0], abs=2e-7)
    assert refits[0] < 50


def test_a_refit_without_sigma_is_reported_at_any_size():
    time = np.append(1.0, np.full(299, 5.0))
    with pytest.raises(EstimationError, match="jackknife"):
        fit_weibull(np.ones(300), time, time < 5)


@pytest.mark.parametrize(("litters", "size"), [(8, 5), (30, 2), (30, 4)])
def test_many_litters_follow_the_dense_formulas(litters, size):
    rng, n = np.random.default_rng(litters + size), litters * size
    order = rng.permutation(n)
    litter, arm = order // size, order % 3
    x = np.column_stack([one_hot(arm), one_hot(litter)[:, 1:], rng.normal(size=n)])
    time = np.exp(0.3 * arm + rng.normal(size=litters)[litter]) * rng.exponential(size=n) ** 0.5
    limit = np.quantile(time, 0.75)
    time, event = np.minimum(time, limit), time <= limit
    fits = fit(x, time, event)
    sigma, beta = fits.sigma, fits.coef[0]
    assert sigma == pytest.approx(paper.jackknife_sigma(as_data(x, time, event)), abs=1e-7)
    coef, cov = paper.fit_strategy("Firth", as_data(x, time, event, limit), beta, sigma)
    assert_allclose(beta, coef, atol=1e-8)
    assert_allclose(fits.cov[0], cov, atol=1e-8)


def test_the_second_order_covariance_holds_with_many_groups():
    rng, x = np.random.default_rng(3), one_hot(np.arange(168) % 28)
    x, time = np.column_stack([rng.normal(size=168), x]), rng.exponential(size=168)
    time, event = np.minimum(time, 2), time <= 2
    fits = fit(x, time, event, ["MLE", "BCE2"], sigma=1.0)
    coef, cov = paper.fit_strategy("BCE2", as_data(x, time, event, 2), fits.coef[0], 1)
    assert_allclose(fits.coef[1], coef, atol=1e-8)
    assert_allclose(fits.cov[1], cov, atol=1e-8)
