"""Typesetting the two PDFs. Their sources take every result from the facts gathered here."""

import json
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import typst

from mcpmod.errors import McpModError
from mcpmod.files import replacing
from mcpmod.report.catalogue import figures, tables
from mcpmod.report.claims import judge, read_claims
from mcpmod.report.results import Results, rule_title
from mcpmod.report.tables import build_table

# The claims that tell the two readings of Table 1 apart.
_DECISIVE = "convergence-25-bce", "convergence-50-steep", "convergence-50-concave", "power-10-small"


def typeset(results: Results, audit: str, sources: Sequence[str], output: str) -> None:
    """Compile the source that has the output's name, with the other sources beside it."""
    with tempfile.TemporaryDirectory() as folder:
        for source in sources:
            shutil.copyfile(source, Path(folder, Path(source).name))
        Path(folder, "facts.json").write_text(json.dumps(_facts(results, audit)), encoding="utf-8")
        main = str(Path(folder, Path(output).stem).with_suffix(".typ"))
        try:
            pdf, warnings = typst.compile_with_warnings(main, root=folder, ignore_system_fonts=True)
        except typst.TypstError as error:
            raise McpModError(f"Typst cannot build {output}: {error.diagnostic}") from None
    if warnings or not isinstance(pdf, bytes):
        raise McpModError(
            f"Typst warns about {output}: {[warning.message for warning in warnings]}"
        )
    with replacing(output) as partial:
        partial.write_bytes(pdf)


def _facts(results: Results, audit: str) -> dict[str, Any]:
    """Typst reads these as data, so a user's text is never taken for markup."""
    provenance, studies = results.provenance, results.config["studies"]
    used = [name for name in ("paper", "table1", "permutation") if name in studies]
    return provenance | {
        "seed": str(provenance["seed"]),
        "warning": results.warning(*used, *[None] * ("regression" in results.config)),
        "rules": {
            name: [rule_title(rule) for rule in provenance["studies"][name]["rules"]]
            for name in used
        },
        "figures": {
            name: {"label": f.label, "caption": f.caption}
            for name, f in figures(provenance).items()
        },
        "tables": {
            name: {"label": table.label} | build_table(name, results).to_plain()
            for name, table in tables(provenance).items()
            if table.label
        },
        "claims": pd.read_csv(audit, dtype=str, keep_default_na=False).to_dict("records"),
        "readings": [
            [
                claim["claim"],
                claim["paper"],
                *(judge(claim, results, study)[0] for study in ("paper", "table1")),
            ]
            for claim in read_claims()
            if claim["id"] in _DECISIVE and "table1" in studies
        ],
        "ranges": _dose_ranges(results) | _regression_ranges(results),
    }


def _dose_ranges(results: Results) -> dict[str, Any]:
    def rows(study: str, measure: str, flat: bool) -> pd.DataFrame:
        return results.rows(
            "mcpmod", study=study, measure=measure, scenario=results.scenarios(study, flat)
        )

    ranges = {
        "convergence": results.rows("mcpmod", study="paper", measure="convergence"),
        "size": rows("paper", "rejection", True),
        "calibrated_size": rows("paper", "calibrated_rejection", True),
    }
    for measure in (
        "rejection",
        "calibrated_rejection",
        "selection",
        "med_relative_bias",
        "med_rmse",
    ):
        ranges[measure] = rows("paper", measure, False)
    if "permutation" in results.config["studies"]:
        ranges["permutation_size"] = rows("permutation", "permutation_rejection", True)
        ranges["permutation_nominal"] = rows("permutation", "rejection", True)
    return {
        name: _range(own, "{strategy}; {scenario}, n = {n_per_dose}, {rule}")
        for name, own in (
            (name, own.assign(rule=own.censoring_rule.map(rule_title)))
            for name, own in ranges.items()
        )
    } | {"hardest": _hardest_cell(pd.concat([ranges["rejection"], ranges["calibrated_rejection"]]))}


def _hardest_cell(rows: pd.DataFrame) -> dict[str, Any] | None:
    """Power before and after calibration, at the smallest n under the last censoring rule."""
    if "calibrated_rejection" not in set(rows.measure):
        return None
    n, rule = rows.n_per_dose.min(), rows.censoring_rule.iloc[-1]
    rows = rows[(rows.n_per_dose == n) & (rows.censoring_rule == rule)]
    text = {
        key: " → ".join(f"{value:.2f}".replace("nan", "–") for value in own)
        for key, own in rows.groupby(["scenario", "strategy"]).estimate
    }
    strategies = list(rows.strategy.unique())
    body = [
        [scenario, *(text[scenario, s] for s in strategies)] for scenario in rows.scenario.unique()
    ]
    return {
        "where": f"n = {n}, {rule_title(rule)}",
        "headings": ["Curve", *strategies],
        "rows": body,
    }


def _regression_ranges(results: Results) -> dict[str, Any]:
    if "regression" not in results.config:
        return {}
    where = "{strategy}; p = {p}, n = {n}, σ = {sigma:g} ({sigma_method}), censoring {censoring:g}"
    return {
        f"regression_{measure}": _range(results.rows("regression", measure=measure), where + more)
        for measure, more in [
            ("convergence", ""),
            ("bias", ""),
            ("rmse", ""),
            ("size", ", q = {q:g}"),
        ]
    }


def _range(rows: pd.DataFrame, where: str) -> dict[str, Any] | None:
    """The least and the greatest estimate, each with its cell unless several share it."""
    rows = rows.dropna(subset="estimate")
    if rows.empty:
        return None

    def describe(value: float) -> str:
        tied = rows[rows.estimate == value]
        place = where.format(**tied.iloc[0]) if len(tied) == 1 else f"in {len(tied)} cases"
        return f"{value:.{3 if abs(value) < 10 else 1}f} ({place})".replace("-0.", "−0.").replace(
            " = ", "\u00a0=\u00a0"
        )

    return {
        "low": describe(rows.estimate.min()),
        "high": describe(rows.estimate.max()),
        "mcse": f"{rows.mcse.max():.2g}",
    }
