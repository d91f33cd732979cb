"""A plan's power is that of the conclusion of `analyze`, and its error is what it says."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT
from plan_promise import AS_RUN, BASE, CASES, conclusion_of, delivered
from scipy.integrate import quad
from scipy.stats import binom, norm

from mcpmod.strategies import Failure
from mcpmod.studies.dose.generator import draw_trials
from mcpmod.studies.settings.reading import read_yaml
from mcpmod.trials.inference.permutation import permute_trial, permuter
from mcpmod.trials.inference.sample import Stack
from mcpmod.trials.planning.fittable import can_be_fitted
from mcpmod.trials.planning.power import Simulator
from mcpmod.trials.planning.signals import SMOOTH, find_signals, planned_samples
from mcpmod.trials.samples import as_run, draw_batches
from mcpmod.trials.settings.planning import read_assumptions

GROUPED = [name for name, design in AS_RUN.items() if "sigma" not in design]


def as_table(sample, assumed):
    """What the laboratory would write down. `analyze` must find the rest in the design."""
    columns = {"dose": np.array(assumed.study.doses)[sample.arm], "time": np.exp(sample.log_time)}
    columns |= {"event": sample.event, "cage": sample.cluster}
    if assumed.design.strata:
        columns["sex"] = np.array(["F", "M"])[sample.block]
    else:
        columns["litter"] = sample.block
    return pd.DataFrame({name: cells for name, cells in columns.items() if cells is not None})


def powers(design, n, error, seed=1):
    assumed = read_assumptions(design)
    populations = [assumed.study.population(each, assumed.rule, n) for each in assumed.rising]
    with ThreadPoolExecutor(1) as threads:
        analysis = assumed.study.procedure, assumed.study.analysis.test, len(assumed.covariates)
        simulator = Simulator(*analysis, assumed.study.features, seed, threads, lambda: None)
        return simulator.powers(populations, "test", error)


@pytest.mark.long
@pytest.mark.parametrize("case", ["fixed end", "both sexes in cages, twice a week"])
def test_trials_deliver_the_promised_power(case):
    """The standard error of the difference is at most 0.015."""
    design, n = BASE | (CASES | AS_RUN)[case], 10 if case == "fixed end" else 16
    (promised,) = powers(design, n, 0.007)
    assert 0.75 < promised.value < 0.95
    assert delivered(design, n, 800, 399) == pytest.approx(promised.value, abs=0.04)


@pytest.mark.parametrize("case", GROUPED)
def test_each_trial_as_it_is_run_gets_the_verdict_of_analyze(case):
    design = BASE | AS_RUN[case]
    assumed, rng = read_assumptions(design), np.random.default_rng(1)
    study = assumed.study
    n = 15 if case == "few cages" else max(6, 2 * study.unit)
    population = study.population(assumed.rising[0], assumed.rule, n)
    (trials,) = draw_batches(population, study.features, 1, "test", 0, 12)
    samples = [
        as_run(each, population, study.features)
        for each in planned_samples(trials, np.empty((12, 0)))
    ]
    signal, analysed = find_signals(study.procedure, "combined", samples, rng)
    count = 10_000 if case == "few cages" else 599
    p = np.array(
        [
            conclusion_of(as_table(each, assumed), design, count).candidates.p.min()
            for each in samples
        ]
    )
    assert analysed.all() and signal[p < 0.02].all() and not signal[p > 0.1].any()
    assert 0 < signal.sum() < 12
    if case == "few cages":  # 20 assignments, so p is 0.05 or at least 0.1
        assert (signal == (p <= 0.05)).all()


@pytest.mark.parametrize("test", ["combined", "weibull", "rank"])
@pytest.mark.parametrize("case", CASES)
def test_each_trial_gets_the_verdict_of_the_whole_permutation_test(case, test):
    assumed = read_assumptions(BASE | CASES[case])
    procedure, covariates = assumed.study.procedure, len(assumed.covariates)
    population = assumed.study.population(assumed.rising[0], assumed.rule, 4)
    (trials,) = draw_trials(population, 1, "test", 0, 30)
    rng = np.random.default_rng(1)
    samples = planned_samples(trials, rng.normal(size=(*trials.event.shape, covariates)))
    signal, _ = find_signals(procedure, test, samples, rng)
    p = np.array([permute_trial(each, procedure, 1999, rng)[0].p(test).min() for each in samples])
    p[procedure.first_stage.fit(trials).failure[:, 0] != Failure.NONE] = 1  # which analyze refuses
    assert signal[p < 0.025].all() and not signal[p > 0.09].any()
    assert 0 < signal.sum() < 30


@pytest.mark.parametrize("strategy", ["MLE", "BCE2", "Firth"])
@pytest.mark.parametrize("rule", [{"time": 14}, {"time": 20, "dropout": 0.3}, {"events": 5}])
def test_trials_with_covariates_are_refused_in_a_batch_as_alone(rule, strategy):
    design = BASE | {"censoring": rule, "covariates": ["a", "b"], "strategies": [strategy]}
    assumed, rng = read_assumptions(design), np.random.default_rng(3)
    procedure = assumed.study.procedure
    population = assumed.study.population(assumed.rising[0], assumed.rule, 3)
    (trials,) = draw_trials(population, 1, "test", 0, 100)
    samples = planned_samples(trials, rng.normal(size=(*trials.event.shape, 2)))
    _, analysed = find_signals(procedure, "rank", samples, rng)
    assert analysed.tolist() == [can_be_fitted(procedure, sample) for sample in samples]
    assert not analysed.all()


@pytest.mark.parametrize(
    "change",
    [
        {"strata": {"sex": ["F", "M"]}, "censoring": {"time": 7}},
        {"strata": {"sex": ["F", "M"]}, "censoring": {"time": 7}, "strategies": ["BCE"]},
        {"litter_sd": 0.5, "censoring": {"time": 9}},
        {"inspect_every": [3, 4], "censoring": {"time": 7}},
        {"inspect_every": 5, "censoring": {"time": 15}, "strata": {"sex": ["F", "M"]}},
        {"inspect_every": 8, "censoring": {"time": 24}, "covariates": ["a"]},
    ],
)
def test_trials_with_blocks_or_inspections_are_refused_in_a_batch_as_alone(change):
    assumed, rng = read_assumptions(BASE | change), np.random.default_rng(3)
    study = assumed.study
    population = study.population(assumed.rising[0], assumed.rule, 2 if "strata" in change else 3)
    (trials,) = draw_batches(population, study.features, 1, "test", 0, 100)
    covariates = rng.normal(size=(*trials.event.shape, len(assumed.covariates)))
    samples = [as_run(s, population, study.features) for s in planned_samples(trials, covariates)]
    _, analysed = find_signals(study.procedure, "rank", samples, rng)
    assert analysed.tolist() == [can_be_fitted(study.procedure, sample) for sample in samples]
    assert not analysed.all()


@pytest.mark.parametrize("case", [*CASES, *GROUPED])
def test_a_trial_has_the_same_statistics_in_a_stack_as_alone(case):
    assumed, rng = read_assumptions(BASE | (CASES | AS_RUN)[case]), np.random.default_rng(2)
    study = assumed.study
    n = max(10, 2 * study.unit)
    population = study.population(assumed.rising[0], assumed.rule, n)
    (trials,) = draw_batches(population, study.features, 1, "test", 0, 8)
    covariates = rng.normal(size=(*trials.event.shape, len(assumed.covariates)))
    samples = [as_run(s, population, study.features) for s in planned_samples(trials, covariates)]
    samples = [each for each in samples if Stack.kind(each) == Stack.kind(samples[0])]
    together = permuter(Stack(samples), study.procedure)
    for row, sample in enumerate(samples):
        ((stacked,),) = together.sample(np.array([row]), 20, np.random.default_rng(row))
        (alone,) = permute_trial(sample, study.procedure, 20, np.random.default_rng(row))
        for found, expected in zip(stacked[:2], alone[:2], strict=True):
            np.testing.assert_allclose(np.hstack(found), np.hstack(expected), atol=1e-6)


@pytest.mark.parametrize("alpha", [0.01, 0.025, 0.05, 0.1])
@pytest.mark.parametrize("power", [0.5, 0.8, 0.95])
def test_the_errors_of_stopping_early_cancel(alpha, power):
    """By exact arithmetic, for the p-values of a normal statistic."""
    p = norm.sf(norm.ppf((np.arange(400) + 0.5) / 400) + norm.ppf(power) + norm.isf(alpha))
    pending, signal, rounds = np.ones_like(p), 0, SMOOTH.rounds(alpha)
    for permutations in rounds:
        counts = np.arange(permutations + 1)
        seen, probability = (
            (1 + counts) / (1 + permutations),
            binom.pmf(counts, permutations, p[:, None]),
        )
        ends = SMOOTH.settles(seen, permutations, alpha) | (permutations == rounds[-1])
        signal += pending * probability[:, ends & (seen <= alpha)].sum(axis=1)
        pending = pending * probability[:, ~ends].sum(axis=1)
    assert signal.mean() == pytest.approx(power, abs=0.003)


def test_three_against_three_have_the_exact_probability_of_a_complete_separation():
    """With σ known and no censoring, p is 1/20 if the top three times are all in the dosed arm."""
    known = {"sigma_estimator": "known", "max_effect": {"hazard_ratio": 10}}
    (power,) = powers(BASE | CASES["two small arms"] | known, 3, 0.008)
    exact = quad(lambda t: (1 - np.exp(-t)) ** 3 * 0.3 * np.exp(-0.3 * t), 0, np.inf)[0]
    assert power.value == pytest.approx(exact, abs=3 * power.error)


@pytest.mark.slow
def test_the_stated_error_is_the_standard_deviation_from_seed_to_seed():
    estimates = [powers(BASE | CASES["fixed end"], 6, 0.03, seed)[0] for seed in range(30)]
    ratio = np.std([each.value for each in estimates], ddof=1) / np.mean(
        [each.error for each in estimates]
    )
    assert 0.55 < ratio < 1.35


@pytest.mark.slow
def test_the_vignette_of_dosefinding_is_matched_within_a_tenth():
    """Its 177 subjects reach a mean power of 0.8. So 161 must fall short, and 189 must not."""
    design = read_yaml(ROOT / "examples/vignette_plan.yaml")
    fewer, more = (np.mean([each.value for each in powers(design, n, 0.03)]) for n in (23, 27))
    assert fewer < 0.8 < more
