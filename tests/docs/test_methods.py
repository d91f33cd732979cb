"""The table of docs/methods.md leads to the code, and the kernels' tiny trial adds up."""

import re

import numpy as np
import pytest
from helpers import ROOT, as_data, one_hot
from numpy.testing import assert_allclose
from scipy import optimize, stats

from mcpmod import fit_weibull, mcp_mod
from mcpmod.kernels.weibull import fit_arms
from mcpmod.methods.survival.trials import common_limit
from mcpmod.reference import paper

METHODS = (ROOT / "docs/methods.md").read_text(encoding="utf-8")
PAGE = (ROOT / "src/mcpmod/kernels/README.md").read_text(encoding="utf-8")
DOSES = np.array([0.0, 10, 40])
DAYS = np.array([[2.0, 3, 5], [4, 7, 10], [8, 10, 10]])
ARM, TIME, EVENT = np.repeat(range(3), 3), DAYS.ravel(), DAYS.ravel() < 10
DATA = as_data(one_hot(ARM), TIME, EVENT, 10)


def test_the_table_names_code_that_exists():
    table = METHODS.partition("## From the paper to the code")[2].partition("\n## ")[0]
    functions, files = re.findall(r"`(\w+)`", table), re.findall(r"`([\w/]+\.py)`", table)
    assert len(functions) > 15 and len(files) > 10
    assert [name for name in functions if not hasattr(paper, name)] == []
    assert [file for file in files if not (ROOT / "src/mcpmod/kernels" / file).exists()] == []


def row(values):
    return " | ".join(f"{value:.4f}" for value in values)


@pytest.fixture(scope="module")
def sigma():
    return paper.jackknife_sigma(DATA)


@pytest.fixture(scope="module")
def arms(sigma):
    """A, h, the estimate and its variance, for each arm."""

    def firth(h, exposure, deaths):
        w, w1 = 1 - np.exp(-h), -h * np.exp(-h)
        return exposure * h - deaths + (w + 2 * w1) / w / 2

    exposure, deaths = ((DAYS / 10) ** (1 / sigma)).sum(axis=1), (DAYS < 10).sum(axis=1)
    h = np.array([optimize.brentq(firth, 0.01, 50, a) for a in zip(exposure, deaths, strict=True)])
    return exposure, h, np.log(10) - sigma * np.log(h), sigma**2 / (3 * (1 - np.exp(-h)))


def test_step_1_sigma(sigma):
    refits = [paper.maximum_likelihood(DATA.subset(np.arange(9) != i))[1] for i in range(9)]
    assert f"σ̂ = {paper.maximum_likelihood(DATA)[1]:.4f}" in PAGE
    assert ", ".join(f"{refit:.4f}" for refit in refits) in PAGE
    assert f"mean is {np.mean(refits):.4f}, so σ_J = 9σ̂ − 8·mean = {sigma:.4f}" in PAGE


def test_step_2_the_arms(sigma, arms):
    assert [row(values) for values in arms if row(values) not in PAGE] == []
    _, _, mean, variance = arms
    general = fit_weibull(one_hot(ARM), TIME, EVENT)
    assert_allclose([general.sigma, *general.coef], [sigma, *mean])
    assert_allclose(np.diag(general.cov), variance)
    data = np.log([TIME]), EVENT[None], np.full(3, 3), common_limit(np.log(10), 3)
    by_arm = fit_arms(*data, ["Firth"], "jackknife")
    assert_allclose(by_arm.mean[0, 0], mean)
    assert_allclose(by_arm.precision[0, 0], np.diag(1 / variance))


def test_steps_3_to_6_mcp_mod(sigma, arms):
    _, _, y, variance = arms
    weight, f = 1 / variance, np.array([DOSES, DOSES / (5 + DOSES)])
    projection = np.diag(weight) - np.outer(weight, weight) / weight.sum()
    products = f @ projection @ f.T
    t = f @ projection @ y / np.sqrt(np.diag(products))
    r = products[0, 1] / np.sqrt(products[0, 0] * products[1, 1])
    p = [1 - stats.multivariate_normal(cov=[[1, r], [r, 1]]).cdf([own, own]) for own in t]
    variation = y @ projection @ y
    aic = [variation - t[0] ** 2 + 4, 6]
    slope, delta = DOSES @ projection @ y / products[0, 0], sigma * np.log(2)
    phrases = [
        f"t = {t[0]:.3f} for the line and t = {t[1]:.3f} for Emax, with a correlation of {r:.3f}",
        f"p-values are {p[0]:.4f} and {p[1]:.4f}",
        f"yᵀPy = {variation:.3f}. The line leaves yᵀPy − t² = {aic[0] - 4:.3f}",
        f"gAIC is {aic[0]:.3f}",
        f"log 2 = {delta:.4f}. The line has the slope {slope:.5f}",
        f"the MED is {delta / slope:.2f}",
    ]
    assert [phrase for phrase in phrases if phrase not in PAGE] == []

    candidates = [{"shape": "linear"}, {"shape": "emax", "ed50": 5}]
    result = mcp_mod(DOSES, y, np.diag(variance), candidates, delta=delta)
    assert_allclose(result.table[["t", "p", "aic"]].T, [t, p, aic], atol=1e-5)
    assert (result.selected, result.med) == ("linear", pytest.approx(delta / slope))
