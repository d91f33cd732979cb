"""The cells of a regression study."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product
from statistics import median_low
from typing import Any

from mcpmod.studies.estimates import Measures
from mcpmod.studies.parts import Entry, Part
from mcpmod.studies.regression.cell import RegressionCell
from mcpmod.studies.regression.measures import (
    audited_measures,
    power_against_mle,
    power_at_equal_size,
    regression_measures,
)
from mcpmod.studies.settings.regression import RegressionStudy, SigmaMethod

Variants = Iterator[tuple[dict[str, Any], RegressionCell]]  # further labels, and the cell


def regression_parts(study: RegressionStudy, seed: int, name: str = "") -> Iterator[Part]:
    """The parts on estimation and type I error, and then those on power.

    A user's study has a `name`. The supplement's has none, and has further parts for the audit.
    """
    table, folder = ("regressions", f"regressions/{name}") if name else ("regression", "regression")
    on_power = []
    for kind, methods, sizes in (
        ("estimation", study.sigma_methods, study.n),
        ("power", study.power_sigma_methods, study.power_n),
    ):
        for method, sigma in product(methods, study.sigma):
            entries = []
            for p, censoring, n in product(study.p, study.censoring, sizes):
                model = _model(study, seed, method, sigma, p, censoring, n)
                entries += _entries(study, kind, model)
            tags: dict[str, Any] = {"table": table, "study": name, "kind": kind}
            tags |= {"sigma_method": method, "sigma": sigma}
            yield Part(f"{folder}/{kind}-{method}-sigma{sigma}", tags, entries)
            if kind == "power":
                on_power += entries
    if name:
        return
    paired = [_experiment("all_trials", entry, power_against_mle) for entry in on_power]
    calibrated = [_at_equal_size("equal_size", entry) for entry in on_power if entry.labels["psi"]]
    yield Part("regression_audit/power", {"table": "regression_audit"}, paired + calibrated)
    if study.other_n:
        entries = list(_other_sizes(study, seed))
        yield Part("regression_audit/other_n", {"table": "regression_audit"}, entries)


def _other_sizes(study: RegressionStudy, seed: int) -> Iterator[Entry]:
    """The study again at `other_n`. To save time, σ and censoring take their middle values."""
    method = study.sigma_methods[0]
    sigma, censoring = median_low(study.sigma), median_low(study.censoring)
    for p, n in product(study.p, study.other_n):
        model = _model(study, seed, method, sigma, p, censoring, n)
        for entry in _entries(study, "estimation", model):
            yield _experiment("other_n", entry, audited_measures, **entry.options)
        for entry in _entries(study, "power", model):
            yield _experiment("other_n", entry, audited_measures, **entry.options)
            yield _experiment("other_n", entry, power_against_mle)
            if entry.labels["psi"]:
                yield _at_equal_size("other_n", entry)


def _experiment(
    name: str, entry: Entry, measures: Callable[..., Measures], **options: Any
) -> Entry:
    """Other measures of an entry's cells, for the audit."""
    return Entry(entry.labels | {"experiment": name}, entry.cells, measures, options)


def _at_equal_size(name: str, entry: Entry) -> Entry:
    """The null cell is that of ψ = 0, which the power table has anyway."""
    (cell,) = entry.cells
    assert isinstance(cell, RegressionCell)
    null = replace(cell, beta=(0.0,) * len(cell.beta))
    return Entry(entry.labels | {"experiment": name}, (cell, null), power_at_equal_size, {})


def _model(
    study: RegressionStudy,
    seed: int,
    method: SigmaMethod,
    sigma: float,
    p: int,
    censoring: float,
    n: int,
) -> RegressionCell:
    """A cell that tests and tallies nothing yet."""
    return RegressionCell(
        seed=seed,
        replicates=study.replicates,
        n=n,
        beta=study.beta[:p],
        sigma=sigma,
        censoring=censoring,
        censoring_rule=study.censoring_rule,
        covariates=study.covariates,
        sigma_method=method,
        alpha=study.alpha,
        nulls=(),
        with_moments=False,
        intercept=study.intercept,
    )


def _entries(study: RegressionStudy, kind: str, model: RegressionCell) -> list[Entry]:
    """A model's entries on estimation and type I error, or on power."""
    labels = {
        "p": len(model.beta),
        "sigma": model.sigma,
        "sigma_method": model.sigma_method,
        "censoring": model.censoring,
        "n": model.n,
    }
    if kind == "power":
        test, variants = "power", _power_cells(study, model)
    else:
        test, variants = "size", _estimation_cells(study, model)
    options = {"test": test, "average": study.covariance_average}
    return [Entry(labels | more, (cell,), regression_measures, options) for more, cell in variants]


def _estimation_cells(study: RegressionStudy, base: RegressionCell) -> Variants:
    """One cell gives the moments. Its tests are at the true β, or else have cells of their own."""
    counts = study.tested_counts(len(base.beta))
    if study.size_null == "true_values":
        yield {}, replace(base, with_moments=True, nulls=tuple(base.beta[:q] for q in counts))
    else:
        yield {}, replace(base, with_moments=True)
        for q in counts:
            yield {"q": q}, replace(base, beta=(0.0,) * q + base.beta[q:], nulls=((0.0,) * q,))


def _power_cells(study: RegressionStudy, base: RegressionCell) -> Variants:
    """The first q coefficients are ψ and the others 0. The test is that those q are 0."""
    p = len(base.beta)
    for q, psi in product(study.tested_counts(p), study.psi):
        beta = (psi,) * q + (0.0,) * (p - q)
        yield {"q": q, "psi": psi}, replace(base, beta=beta, nulls=((0.0,) * q,))
