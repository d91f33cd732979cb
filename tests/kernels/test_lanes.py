"""Kernels that work on eight rows at once: their arithmetic, and that no row affects another."""

import numpy as np
import pytest
from helpers import CANDIDATES, DOSES, STRATEGIES
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from mcpmod.kernels.dose import contrast_statistics, model_set
from mcpmod.kernels.dose.normal import lane_tail, normal_points
from mcpmod.kernels.jit import entry, exp_and_expm1
from mcpmod.kernels.lanes import load, row_blocks, store
from mcpmod.kernels.weibull import fit_arms, fit_regression, fit_regressions
from mcpmod.kernels.weibull.weights import limit_weights
from mcpmod.methods.curves.specs import read_candidates
from mcpmod.methods.dose.mcp_step import adjusted_p, guessed_effects, significant
from mcpmod.methods.dose.mod_step import select
from mcpmod.methods.survival.trials import common_limit, dropout_limits


def functions(x, blocks, out):
    for block in range(len(blocks)):
        rows = blocks[block]
        value = load(x, rows)
        store(out, rows, 0, np.exp(value))
        store(out, rows, 1, exp_and_expm1(value)[1])
        store(out, rows, 2, lane_tail(value))


functions.__module__ = "mcpmod.kernels.dose.normal"  # the cache is keyed by a module of the package


def test_exp_and_the_normal_tail_are_as_exact_as_they_say(empty_kernel_cache):
    size = np.concatenate([np.geomspace(1e-20, 700, 5000), np.linspace(0, 8, 5001)])
    x = np.concatenate([size, -size])
    out = np.empty((len(x), 3))
    entry(functions)(x, row_blocks(len(x)), out)
    assert_allclose(out[:, 0], np.exp(x), rtol=5e-16)
    assert_allclose(out[:, 1], np.expm1(x), rtol=1e-15)
    assert_allclose(out[:, 2], stats.norm.sf(x), rtol=0, atol=5e-9)
    assert_allclose(out[x < 5.5, 2], stats.norm.sf(x[x < 5.5]), rtol=2e-8)


def weights(hazard, out):
    for i in range(len(hazard)):
        out[i, 0], out[i, 1], out[i, 2] = limit_weights(hazard[i])


weights.__module__ = "mcpmod.kernels.weibull.weights"


def test_weights_are_derivatives_of_one_another(empty_kernel_cache):
    log_hazard = np.array([-5, -1, 0, 0.5, 2, 700]) + np.array([[-1e-5], [0], [1e-5]])
    above, at, below = out = np.empty((3, 6, 3))
    entry(weights)(np.exp(log_hazard).ravel(), out.reshape(-1, 3))
    assert_allclose(((above - below) / 2e-5)[:, :2], at[:, 1:], atol=1e-8)


@pytest.mark.parametrize("sigma", [0.7, "mle", "jackknife"])
def test_a_regression_has_the_same_bits_in_any_batch_and_agrees_with_one_alone(sigma):
    rng, sets = np.random.default_rng(2), 200
    x = np.dstack([np.ones((sets, 12)), rng.normal(size=(sets, 12)), rng.random((sets, 12)) < 0.4])
    x[:, :2, 2] = 0, 1
    log_time = x @ [0, 0.5, 1] + 0.7 * np.log(rng.exponential(size=(sets, 12)))
    end = rng.uniform(-1.5, 3, (sets, 1))  # some data sets have hardly an event, and fail
    data = x, np.minimum(log_time, end), log_time <= end, end
    options = {"strategies": STRATEGIES, "sigma": sigma, "information": "observed"}
    whole = fit_regressions(*data, **options)
    assert len(np.unique(whole.failure)) >= 2
    for chosen in rng.permutation(sets), np.arange(3, 14), [7]:
        part = fit_regressions(*(array[chosen] for array in data), **options)
        for found, expected in zip(part, whole, strict=True):
            assert_array_equal(found, expected[chosen])
    for row in np.flatnonzero(data[2].sum(axis=1) >= 5):
        alone = fit_regression(*(array[row] for array in data), **options)
        for found, expected in zip(alone, whole, strict=True):
            assert_allclose(found, expected[row], rtol=1e-6, atol=1e-7)


def analyse(log_time, event, end, censoring):
    """All that the kernels give for some trials, with the trial as the first axis."""
    limits = common_limit(end, 5, stop_after=14 if censoring == "hybrid" else 0)
    if censoring == "dropout":
        limits = dropout_limits(log_time, event, 5)
    fits = fit_arms(log_time, event, np.full(5, 4), limits, STRATEGIES, "jackknife")
    candidates = read_candidates(CANDIDATES, DOSES)
    effects = guessed_effects(candidates)
    contrasts = contrast_statistics(fits.mean, fits.precision, effects, 1.0)
    flags = significant(contrasts, effects, 0.05)
    models, choice = select(model_set(candidates), contrasts, flags, 0.3, "aic")
    return [part.reshape(len(event), -1) for part in (*fits, *contrasts, flags, *models, *choice)]


@pytest.mark.parametrize("censoring", ["limit", "hybrid", "dropout"])
def test_a_trial_has_the_same_bits_in_any_batch(censoring):
    rng, trials = np.random.default_rng(0), 300
    log_time = np.repeat([0, 0.5, 1.5, 2, 2], 4) + rng.standard_t(3, (trials, 20)) / 2
    end = rng.uniform(-0.5, 4, (trials, 1))  # some trials have hardly an event, and fail
    own_end = end + rng.normal(size=log_time.shape) if censoring == "dropout" else end
    log_time, event = np.minimum(log_time, own_end), log_time <= own_end
    whole = analyse(log_time, event, end, censoring)
    assert len(np.unique(whole[2])) >= 3  # the causes
    for chosen in rng.permutation(trials), np.arange(3, 14), [7], [299]:
        part = analyse(log_time[chosen], event[chosen], end[chosen], censoring)
        for found, expected in zip(part, whole, strict=True):
            assert_array_equal(found, expected[chosen])


def test_early_stopping_decides_as_the_whole_integral_does():
    rng, effects = np.random.default_rng(1), guessed_effects(read_candidates(CANDIDATES, DOSES))
    precision = np.eye(5) * rng.uniform(0.2, 2, (40, 1, 5))
    contrasts = contrast_statistics(np.zeros((40, 5)), precision, effects, 1.0)
    contrasts.t[:] = rng.normal(2.07, 0.02, contrasts.t.shape)
    p = [adjusted_p(contrasts.projection[row], effects, t) for row, t in enumerate(contrasts.t)]
    flags = significant(contrasts, effects, 0.05)
    assert 0.2 < flags.mean() < 0.8
    assert_array_equal(flags, np.array(p) < 0.05)


def test_the_points_come_from_the_cache_unharmed(empty_kernel_cache):
    load_points = normal_points.__wrapped__
    made = load_points(1).elements.tobytes()
    assert load_points(1).elements.tobytes() == made
    (file,) = empty_kernel_cache.glob("mcpmod/*/*")
    file.write_bytes(file.read_bytes()[:4096])
    assert load_points(1).elements.tobytes() == made


def test_an_empty_batch_gives_empty_results():
    data = np.empty((0, 20)), np.empty((0, 20), dtype=bool), np.full(5, 4)
    fits = fit_arms(*data, common_limit(1.0, 5), STRATEGIES, "jackknife")
    candidates = read_candidates(CANDIDATES, DOSES)
    effects = guessed_effects(candidates)
    contrasts = contrast_statistics(fits.mean, fits.precision, effects, 1.0)
    _, choice = select(
        model_set(candidates), contrasts, significant(contrasts, effects, 0.05), 1, "aic"
    )
    assert choice.med.shape == (0,)
