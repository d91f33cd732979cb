"""Every number and name that the manuscript shows, gathered from the results."""

from typing import Any

import pandas as pd

from mcpmod.report.catalogue import figures, tables
from mcpmod.report.claims import judge, read_claims
from mcpmod.report.results import Results, rule_title
from mcpmod.report.tables import build_table

# The claims that tell the two readings of Table 1 apart.
_DECISIVE = "convergence-25-bce", "convergence-50-steep", "convergence-50-concave", "power-10-small"

# The ranges that the prose gives, as (study, measure, whether the scenarios are flat).
_DOSE_RANGES = {
    "convergence": ("paper", "convergence", None),
    "size": ("paper", "rejection", True),
    "rejection": ("paper", "rejection", False),
    "selection": ("paper", "selection", False),
    "med_relative_bias": ("paper", "med_relative_bias", False),
    "med_rmse": ("paper", "med_rmse", False),
    "calibrated_size": ("paper", "calibrated_rejection", True),
    "permutation_size": ("permutation", "permutation_rejection", True),
    "permutation_nominal": ("permutation", "rejection", True),
}
_REGRESSION_RANGES = "convergence", "bias", "rmse", "size"


def gather_facts(document: str, results: Results, audit: pd.DataFrame) -> dict[str, Any]:
    """Plain values for JSON. Typst reads them as data, so a user's text is never markup."""
    provenance, studies = results.provenance, results.config["studies"]
    shown: list[str | None] = [
        name for name in ("paper", "table1", "permutation") if name in studies
    ]
    if "regression" in results.config:
        shown.append(None)
    facts = provenance | {
        "seed": str(provenance["seed"]),
        "warning": results.warning(*shown),
        "figures": {
            name: {"label": figure.label, "caption": figure.caption}
            for name, figure in figures(provenance).items()
            if figure.document == document
        },
        "tables": {
            name: {"label": table.label} | build_table(name, results).to_plain()
            for name, table in tables(provenance).items()
            if table.document == document
        },
    }
    if document == "supplement":
        return facts | {"ranges": _regression_ranges(results)}
    return facts | {
        "rules": [rule_title(rule) for rule in provenance["studies"]["paper"]["rules"]],
        "claims": audit.to_dict("records"),
        "readings": _readings(results) if "table1" in studies else [],
        "ranges": _dose_ranges(results),
        "hardest": _hardest_cell(results),
    }


def _readings(results: Results) -> list[list[str]]:
    """The paper's value beside ours under each reading of Table 1."""
    rows = []
    for claim in read_claims():
        if claim["id"] in _DECISIVE:
            ours = [judge(claim, results, study)[0] for study in ("paper", "table1")]
            rows.append([claim["claim"], claim["paper"], *ours])
    return rows


def _dose_ranges(results: Results) -> dict[str, Any]:
    ranges = {}
    for name, (study, measure, flat) in _DOSE_RANGES.items():
        if study in results.config["studies"]:
            scenarios = results.scenarios(study, flat)
            rows = results.rows("mcpmod", study=study, measure=measure, scenario=scenarios)
            rows = rows.assign(rule=rows.censoring_rule.map(rule_title))
            ranges[name] = _range(rows, "{strategy}; {scenario}, n = {n_per_dose}, {rule}")
    return ranges


def _regression_ranges(results: Results) -> dict[str, Any]:
    ranges = {}
    for measure in _REGRESSION_RANGES:
        where = (
            "{strategy}; p = {p}, n = {n}, σ = {sigma:g} ({sigma_method}), censoring {censoring}"
        )
        if measure == "size":
            where += ", q = {q:g}"
        ranges[f"regression_{measure}"] = _range(results.rows("regression", measure=measure), where)
    return ranges


def _range(rows: pd.DataFrame, where: str) -> dict[str, str] | None:
    """The least and the greatest estimate, each with its cell unless several share it."""
    rows, where = rows.dropna(subset="estimate"), where.replace(" = ", "\u00a0=\u00a0")
    if rows.empty:
        return None

    def describe(value: float) -> str:
        tied = rows[rows.estimate == value]
        place = where.format(**tied.iloc[0]) if len(tied) == 1 else f"in {len(tied):,} cases"
        number = f"{value:.{3 if abs(value) < 10 else 1}f}".replace("-", "−")
        return f"{number} ({place})"

    low, high = describe(rows.estimate.min()), describe(rows.estimate.max())
    return {"low": low, "high": high, "mcse": f"{rows.mcse.max():.2g}"}


def _hardest_cell(results: Results) -> dict[str, Any] | None:
    """Power before and after calibration, at the smallest n under the last censoring rule."""
    study, scenarios = results.config["studies"]["paper"], results.scenarios("paper", flat=False)
    if not (study["calibrate"] and scenarios):
        return None
    n, rule = min(study["n_per_dose"]), results.provenance["studies"]["paper"]["rules"][-1]
    cell = results.rows("mcpmod", study="paper", n_per_dose=n, censoring_rule=rule)
    values = cell.set_index(["scenario", "strategy", "measure"]).estimate

    def change(scenario: str, strategy: str) -> str:
        pair = (values[scenario, strategy, name] for name in ("rejection", "calibrated_rejection"))
        return " → ".join("–" if pd.isna(value) else f"{value:.2f}" for value in pair)

    return {
        "where": f"n = {n}, {rule_title(rule)}",
        "headings": ["Curve", *study["strategies"]],
        "rows": [[name, *(change(name, s) for s in study["strategies"])] for name in scenarios],
    }
