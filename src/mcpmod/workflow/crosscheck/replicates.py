"""One replicate of a cell, through both programs."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from mcpmod.arrays import Flags, Floats
from mcpmod.kernels.dose import fit_models
from mcpmod.kernels.weibull import ArmFits
from mcpmod.methods.curves.candidates import SIGNS, Candidate
from mcpmod.methods.dose.mcp_step import adjusted_p
from mcpmod.methods.procedure import Procedure
from mcpmod.reference import paper
from mcpmod.strategies import PAPER_STRATEGIES, Failure, Sigma
from mcpmod.studies.dose.cell import DoseCell
from mcpmod.studies.dose.generator import one_trial
from mcpmod.studies.regression.cell import DataSets, RegressionCell
from mcpmod.studies.streams import SEGMENT, stream
from mcpmod.workflow.crosscheck.differences import (
    AT_ALPHA,
    EQUAL_FITS,
    LOCAL_OPTIMUM,
    LOCAL_OPTIMUM_IN_REFERENCE,
    NO_ROOT,
    OTHER_ROOT,
    TOLERANCES,
    Difference,
    compare,
)

Differences = Iterator[Difference]

_NEAR_ALPHA = 2e-4  # the errors of the two integrals there


def dose_trial(cell: DoseCell, number: int) -> Differences:
    """Generate and analyse one trial of a dose-finding cell."""
    population, procedure = cell.population, cell.procedure
    trial = one_trial(population, cell.seed, number)
    x = np.repeat(np.eye(len(population.sizes)), population.sizes, axis=0)
    data = paper.Data(x, trial.log_time[0], trial.event[0], trial.limits.log_time[0])
    censored = population.censoring.quantile
    if population.is_weibull and censored is not None:
        rng = stream(cell.seed, number // SEGMENT, population.describe(), "study", "times")
        rng.standard_exponential(number % SEGMENT * len(x))  # those of the earlier trials
        again = paper.generate(rng, x, np.array(population.means), population.sigma, censored)
        yield compare("", "times", [data.y, data.event], [again.y, again.event])
    fits, rule = procedure.first_stage.fit(trial), procedure.sigma
    sigma = _sigma(data, rule)
    for s, name in enumerate(procedure.strategies):
        fit = None
        if name == "MLE" or sigma > 0:
            with suppress(paper.NotAnalysed):
                fit = paper.fit_arms(name, data, sigma, sigma_is_known=not isinstance(rule, str))
        analysed = fits.failure[0, s] == Failure.NONE
        yield compare(name, "analysed", analysed, fit is not None)
        if not analysed or fit is None:
            continue
        used, mu, cov = fit
        if name != "MLE":
            yield compare(name, "sigma", fits.sigma[0, s], sigma)
        yield compare(name, "estimate", fits.mean[0, s, used], mu)
        yield _covariance(name, np.linalg.inv(fits.precision[0, s][np.ix_(used, used)]), cov)
        yield from _both_steps(procedure, fits, s, used, SIGNS[procedure.direction] * mu, cov)


def _both_steps(
    procedure: Procedure, fits: ArmFits, s: int, used: Flags, mu: Floats, cov: Floats
) -> Differences:
    """MCP-Mod by the strategy at position `s`. The reference's μ̂ and S are of the `used` arms."""
    name, doses, alpha = procedure.strategies[s], procedure.models.doses, procedure.alpha
    models = [_model(candidate) for candidate in procedure.candidates]
    expected = paper.mcp_mod(models, doses, used, mu, cov, alpha, procedure.delta)
    contrasts = procedure.contrast(fits)
    decisions, t = procedure.decide(contrasts), contrasts.t[s]

    # The MCP step.
    significant = decisions.significant[0, s]
    yield compare(name, "statistic", t, expected.t)
    p = adjusted_p(contrasts.projection[s], procedure.effects, t)
    yield compare(name, "p_value", p, expected.p)
    differ = significant != (expected.p < alpha)
    at_alpha = (np.abs(expected.p - alpha)[differ] < _NEAR_ALPHA).all()
    yield compare(name, "significant", differ, False, AT_ALPHA if at_alpha else "")
    if differ.any() or expected.selected is None:
        return

    # The fits. The reference can judge each fast one, whether or not it finds the same curve.
    curves = fit_models(procedure.models, contrasts, decisions.significant[0], procedure.delta)
    selected, highest, explanation = decisions.selected[0, s], doses[-1], ""
    for m, best in zip(np.flatnonzero(significant), expected.fits, strict=True):
        same = _fit(procedure.candidates[m], *curves.coef[s, m])
        gaic, lowest = (paper.gaic(fit, doses[used], mu, cov) for fit in (same, best))
        yield compare(name, "gaic_of_same_curve", curves.aic[s, m], gaic)
        med = paper.minimum_effective_dose(same, procedure.delta, doses[0], highest)
        fast = decisions.med[0, s] if m == selected else np.minimum(curves.med[s, m], highest)
        yield compare(name, "med_of_same_curve", fast / highest, med / highest)
        local = LOCAL_OPTIMUM if gaic > lowest else LOCAL_OPTIMUM_IN_REFERENCE
        yield compare(name, "gaic", gaic, lowest, local)
        if abs(gaic - lowest) > TOLERANCES["gaic"]:
            explanation = local

    # The selection, which may differ if a fit did, or if two fits are equally good.
    gap = curves.aic[s, selected] - paper.gaic(expected.selected, doses[used], mu, cov)
    if curves.aic[s, selected] > curves.aic[s].min() + TOLERANCES["gaic"]:
        explanation = ""  # the fast code did not select the best of its fits
    elif abs(gap) < TOLERANCES["gaic"]:
        explanation = EQUAL_FITS
    same_shape = models[selected].shape == expected.selected.model.shape
    yield compare(name, "selected", same_shape, True, explanation)
    yield compare(name, "med", decisions.med[0, s] / highest, expected.med / highest, explanation)


def _model(candidate: Candidate) -> paper.Model:
    return paper.Model(candidate.shape.name, candidate.guess, candidate.bounds, candidate.constant)


def _fit(candidate: Candidate, intercept: float, slope: float, a: float, b: float) -> paper.Fit:
    theta = (a, b)[: len(candidate.guess)]
    return paper.Fit(_model(candidate), intercept, slope * candidate.shape.height(a, b), theta)


def regression_replicate(cell: RegressionCell, number: int) -> Differences:
    """Generate, fit and test one data set of a cell of the supplement."""
    segment, position = divmod(number, SEGMENT)
    *_, batch = cell.samples(segment, position + 1)
    sample = DataSets._make(array[-1:] for array in batch)
    data, beta = paper.Data(*(array[0] for array in sample)), np.array(cell.beta)
    if cell.censoring_rule == "pooled":
        rng = cell.stream(segment, "times")
        rng.standard_exponential(position * cell.n)  # those of the earlier replicates
        again = paper.generate(rng, data.x, beta, cell.sigma, cell.censoring)
        yield compare("", "times", [data.y, data.event], [again.y, again.event])
    fits, known = cell.fit(sample), cell.sigma_method == "known"
    statistics = cell.wald_statistics(fits)
    rejected = cell.rejects(statistics)
    sigma = _sigma(data, cell.sigma if cell.sigma_method == "known" else cell.sigma_method)
    yield compare("", "sigma", fits.sigma[0], sigma)
    for s, name in enumerate(PAPER_STRATEGIES):
        fit = None
        if sigma > 0:
            with suppress(paper.NotAnalysed):
                mle, _ = paper.maximum_likelihood(data, sigma if known else None)
                fit = paper.fit_strategy(name, data, mle, sigma)
        analysed, coef = fits.failure[0, s] == Failure.NONE, fits.coef[0, s]
        # Firth's equation may have several roots, or one that only one of the searches finds.
        is_root = name == "Firth" and analysed and _solves_firth(data, coef, sigma)
        gave_up = name == "Firth" and fits.failure[0, s] == Failure.NO_CONVERGENCE
        yield compare(
            name, "analysed", analysed, fit is not None, NO_ROOT if is_root or gave_up else ""
        )
        if not analysed or fit is None:
            continue
        estimate = compare(name, "estimate", coef, fit[0], OTHER_ROOT if is_root else "")
        yield estimate
        if estimate.outcome == OTHER_ROOT:
            continue
        yield _covariance(name, fits.cov[0, s], fit[1])
        for test, null in enumerate(cell.nulls):
            padded = np.pad(null, (0, len(beta) - len(null)))
            statistic, p = paper.wald_test(*fit, np.eye(len(beta))[: len(null)], padded)
            yield compare(name, "statistic", np.sqrt(statistics[test, 0, s]), np.sqrt(statistic))
            yield compare(name, "significant", rejected[test, 0, s], p < cell.alpha)


def _solves_firth(data: paper.Data, beta: Floats, sigma: float) -> bool:
    return bool(np.abs(paper.firth_score(data, beta, sigma)).max() < TOLERANCES["estimate"])


def _sigma(data: paper.Data, rule: Sigma) -> float:
    """The reference's σ for the corrections, or NaN if it has none."""
    try:
        if rule == "jackknife":
            return paper.jackknife_sigma(data)
        return paper.maximum_likelihood(data)[1] if rule == "mle" else float(rule)
    except paper.NotAnalysed:
        return np.nan


def _covariance(strategy: str, fast: Floats, reference: Floats) -> Difference:
    """Each element is taken relative to the product of its two standard errors."""
    scale = np.sqrt(np.outer(np.diag(reference), np.diag(reference)))
    return compare(strategy, "covariance", fast / scale, reference / scale)
