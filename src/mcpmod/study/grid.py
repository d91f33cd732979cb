"""From a config to its cells, grouped into the parts of the tidy tables."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from mcpmod.settings.meaning import (
    Settings,
    arm_sizes,
    censoring_label,
    censoring_rule,
    log_effect,
    tested_counts,
    true_curve,
)
from mcpmod.study.dose_cell import DoseCell
from mcpmod.study.dose_measures import calibrated_measures, dose_measures
from mcpmod.study.estimates import Measures
from mcpmod.study.procedure import Procedure
from mcpmod.study.regression_cell import RegressionCell
from mcpmod.study.regression_measures import regression_measures
from mcpmod.study.trials import Population

Cell = DoseCell | RegressionCell


@dataclass(frozen=True)
class Entry:
    """The rows of a tidy table that `measures(cells, tallies, **options)` gives."""

    labels: dict[str, Any]
    cells: tuple[Cell, ...]
    measures: Callable[..., Measures]
    options: dict[str, Any]


@dataclass(frozen=True)
class Part:
    """A piece of a tidy table. A figure names the tags of the parts that it needs."""

    name: str
    tags: dict[str, Any]
    entries: list[Entry]


def parts(config: Settings) -> Iterator[Part]:
    """Every part of both tables, in the order of their rows."""
    for name in config["studies"]:
        yield from dose_parts(config, name)
    if "regression" in config:
        yield from _regression_parts(config["regression"], config["seed"])


def dose_parts(config: Settings, name: str) -> Iterator[Part]:
    """For each scenario of a study, its own measures and then its calibrated ones."""
    study = config["studies"][name]
    delta = log_effect(study["delta"], study["sigma"], study["direction"])
    procedure = Procedure.from_settings(study, study["doses"], delta)
    names = [candidate.name for candidate in procedure.candidates]
    for scenario, spec in study["scenarios"].items():
        truth, own, calibrated = true_curve(study, spec), [], []
        means, law = truth.means(study["doses"]), spec.get("distribution", study["distribution"])
        shape = truth.curve.shape.name if truth.curve else "constant"
        for rule, n in product(map(censoring_rule, study["censoring"]), study["n_per_dose"]):
            population = Population(arm_sizes(study, n), means, study["sigma"], law, rule)
            common = config["seed"], study["replicates"]
            cell = DoseCell(*common, population, procedure, truth.med, study["permutations"])
            flat = replace(population, means=(truth.control,) * len(means))
            null = DoseCell(*common, flat, procedure, calibration=True)
            labels = {"study": name, "scenario": scenario, "censoring": rule.get("quantile")}
            labels |= {"n_per_dose": n, "censoring_rule": censoring_label(rule)}
            own.append(Entry(labels, (cell,), dose_measures, {"true_shape": shape, "names": names}))
            calibrated.append(
                Entry(labels, (cell, null), calibrated_measures, {"alpha": study["alpha"]})
            )
        tags = {"table": "mcpmod", "study": name, "flat": truth.curve is None}
        yield Part(f"mcpmod/{name}/{scenario}", tags | {"calibrated": False}, own)
        if study["calibrate"]:
            yield Part(f"calibrated/{name}/{scenario}", tags | {"calibrated": True}, calibrated)


def _regression_parts(study: Settings, seed: int) -> Iterator[Part]:
    for kind, prefix in ("estimation", ""), ("power", "power_"):
        for method, sigma in product(study[f"{prefix}sigma_methods"], study["sigma"]):
            entries = []
            for p, censoring, n in product(study["p"], study["censoring"], study[f"{prefix}n"]):
                base = RegressionCell(
                    seed=seed, replicates=study["replicates"], n=n, beta=tuple(study["beta"][:p]),
                    sigma=sigma, censoring=censoring, censoring_rule=study["censoring_rule"],
                    covariates=study["covariates"], sigma_method=method, alpha=study["alpha"],
                    nulls=(), with_moments=False,
                )  # fmt: skip
                labels = {
                    "p": p,
                    "sigma": sigma,
                    "sigma_method": method,
                    "censoring": censoring,
                    "n": n,
                }
                options = {
                    "test": kind if prefix else "size",
                    "average": study["covariance_average"],
                }
                for more, cell in (_power_cells if prefix else _estimation_cells)(study, base):
                    entries.append(Entry(labels | more, (cell,), regression_measures, options))
            tags = {"table": "regression", "kind": kind, "sigma_method": method, "sigma": sigma}
            yield Part(f"regression/{kind}-{method}-sigma{sigma}", tags, entries)


def _estimation_cells(
    study: Settings, base: RegressionCell
) -> Iterator[tuple[dict[str, Any], Cell]]:
    counts = tested_counts(study, len(base.beta))
    if study["size_null"] == "true_values":
        yield {}, replace(base, with_moments=True, nulls=tuple(base.beta[:q] for q in counts))
    else:
        yield {}, replace(base, with_moments=True)
        for q in counts:
            yield {"q": q}, replace(base, beta=(0.0,) * q + base.beta[q:], nulls=((0.0,) * q,))


def _power_cells(study: Settings, base: RegressionCell) -> Iterator[tuple[dict[str, Any], Cell]]:
    p = len(base.beta)
    for q, psi in product(tested_counts(study, p), study["psi"]):
        yield (
            {"q": q, "psi": psi},
            replace(base, beta=(psi,) * q + (0.0,) * (p - q), nulls=((0.0,) * q,)),
        )
