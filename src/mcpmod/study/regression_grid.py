"""The cells of the regression study."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any

from mcpmod.settings.regression import RegressionStudy
from mcpmod.study.parts import Entry, Part
from mcpmod.study.regression_cell import RegressionCell
from mcpmod.study.regression_measures import regression_measures

Variants = Iterator[tuple[dict[str, Any], RegressionCell]]  # further labels, and the cell


def regression_parts(study: RegressionStudy, seed: int) -> Iterator[Part]:
    """The parts on estimation and size, and then those on power."""
    for kind, test, methods, sizes, variants in (
        ("estimation", "size", study.sigma_methods, study.n, _estimation_cells),
        ("power", "power", study.power_sigma_methods, study.power_n, _power_cells),
    ):
        options = {"test": test, "average": study.covariance_average}
        for method, sigma in product(methods, study.sigma):
            entries = []
            for p, censoring, n in product(study.p, study.censoring, sizes):
                base = RegressionCell(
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
                )
                model = {"p": p, "sigma": sigma, "sigma_method": method}
                labels = model | {"censoring": censoring, "n": n}
                for more, cell in variants(study, base):
                    entries.append(Entry(labels | more, (cell,), regression_measures, options))
            tags = {"table": "regression", "kind": kind, "sigma_method": method, "sigma": sigma}
            yield Part(f"regression/{kind}-{method}-sigma{sigma}", tags, entries)


def _estimation_cells(study: RegressionStudy, base: RegressionCell) -> Variants:
    counts = study.tested_counts(len(base.beta))
    if study.size_null == "true_values":
        yield {}, replace(base, with_moments=True, nulls=tuple(base.beta[:q] for q in counts))
    else:
        yield {}, replace(base, with_moments=True)
        for q in counts:
            yield {"q": q}, replace(base, beta=(0.0,) * q + base.beta[q:], nulls=((0.0,) * q,))


def _power_cells(study: RegressionStudy, base: RegressionCell) -> Variants:
    p = len(base.beta)
    for q, psi in product(study.tested_counts(p), study.psi):
        beta = (psi,) * q + (0.0,) * (p - q)
        yield {"q": q, "psi": psi}, replace(base, beta=beta, nulls=((0.0,) * q,))
