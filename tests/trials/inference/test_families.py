"""The families, and the one likelihood that serves them all, against SciPy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from mcpmod.methods.survival.families import FAMILIES
from mcpmod.strategies import Failure
from mcpmod.trials.inference import likelihood
from mcpmod.trials.inference.likelihood import likelihood_terms, maximise_likelihood
from mcpmod.trials.settings.schema import schema_of

SCIPY = {"weibull": stats.gumbel_l, "loglogistic": stats.logistic, "lognormal": stats.norm}
Z = np.linspace(-6, 3, 19)

pytestmark = pytest.mark.parametrize("name", FAMILIES)


def test_a_family_is_its_distribution(name):
    family, expected = FAMILIES[name], SCIPY[name]
    assert name in schema_of("distribution")["enum"]
    assert (family.median, family.sd) == pytest.approx((expected.median(), expected.std()))
    assert_allclose(family.log_density(Z)[0], expected.logpdf(Z))
    assert_allclose(family.log_survival(Z)[0], expected.logsf(Z))
    assert_allclose(family.from_normal(Z), expected.ppf(stats.norm.cdf(Z)), atol=1e-12)
    assert stats.kstest(family.draw(np.random.default_rng(0), (5000,)), expected.cdf).pvalue > 0.01


def test_its_derivatives_are_derivatives(name):
    for function in FAMILIES[name].log_density, FAMILIES[name].log_survival:
        slopes = (np.array(function(Z + 1e-5)) - function(Z - 1e-5)) / 2e-5
        assert_allclose(slopes[:2], function(Z)[1:], atol=1e-7)


def test_the_fit_of_every_kind_of_censored_time_is_scipys(name):
    y = 1 + 0.6 * FAMILIES[name].draw(np.random.default_rng(1), (80,))
    lower, upper = y.copy(), y.copy()
    lower[:30], upper[:30] = np.floor(2 * y[:30]) / 2, np.ceil(2 * y[:30]) / 2
    lower[y > 1.5], upper[y > 1.5] = 1.5, np.inf
    lower[y < 0], upper[y < 0] = -np.inf, 0
    fit = maximise_likelihood(FAMILIES[name], np.ones((80, 1)), lower, upper, None)
    expected = SCIPY[name].fit(stats.CensoredData.interval_censored(lower, upper))
    assert fit.failure == Failure.NONE
    assert_allclose([*fit.coef, fit.sigma], expected, atol=2e-4)

    def terms(shift):
        return likelihood_terms(FAMILIES[name], lower - shift, upper - shift)

    assert_allclose((terms(1e-5).value - terms(-1e-5).value) / 2e-5, terms(0).eta, atol=1e-7)
    assert_allclose((terms(-1e-5).eta - terms(1e-5).eta) / 2e-5, terms(0).eta_eta, atol=1e-7)


def test_a_sparse_model_matrix_gives_the_same_fit(name, monkeypatch):
    rng = np.random.default_rng(0)
    x = np.column_stack([np.eye(200)[np.arange(2600) % 200], rng.normal(size=2600)])
    y = rng.logistic(size=2600)
    data = FAMILIES[name], x, np.minimum(y, 2), np.where(y < 2, y, np.inf), None
    assert not isinstance(likelihood._sparse_if_faster(x), np.ndarray)  # noqa: SLF001
    sparse = likelihood.maximise_likelihood(*data)
    monkeypatch.setattr(likelihood, "_sparse_if_faster", lambda x: x)
    dense = likelihood.maximise_likelihood(*data)
    assert sparse.coef == pytest.approx(dense.coef, abs=1e-9)
    assert sparse[1:] == pytest.approx(dense[1:])
