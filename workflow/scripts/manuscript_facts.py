"""Every number and name that the text of the manuscript quotes. typeset.py imports this."""

from typing import Any, NamedTuple

import pandas as pd
from manuscript_advice import advice, power_by_sample_size
from manuscript_attribution import summarise_attribution
from manuscript_robustness import summarise_robustness
from manuscript_validation import summarise_validation

from mcpmod.workflow.report.catalogue import figures
from mcpmod.workflow.report.causes import CAUSES, UNEXPLAINED
from mcpmod.workflow.report.claims import read_claims
from mcpmod.workflow.report.findings import findings
from mcpmod.workflow.report.judgement import judge
from mcpmod.workflow.report.results import Results, curve_title, rule_title

# The claims that tell the two interpretations of Table 1 apart.
_DECISIVE = "convergence-25-bce", "convergence-50-steep", "convergence-50-concave", "power-10-small"


class Cited(NamedTuple):
    """The tables of the targets that the default run leaves out."""

    results: Results
    of_this_run: bool = False  # or else they are the published ones


def gather_facts(
    document: str, results: Results, audit: pd.DataFrame, cited: Cited | None = None
) -> dict[str, Any]:
    """Plain values for JSON. Typst reads them as data, so a user's text is never markup."""
    provenance, studies = results.provenance, results.config["studies"]
    shown: list[str | None] = [
        name for name in ("paper", "table1", "permutation", "attribution") if name in studies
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
        "claims": audit.to_dict("records"),
    }
    if document == "supplement":
        return facts | {
            "findings": findings(results, "regression"),
            "by_sample_size": power_by_sample_size(results),
        }
    validation = robustness = None
    of_this_run = cited is not None and cited.of_this_run
    if cited is not None and "validation" in cited.results.tables:
        validation = summarise_validation(cited.results.tables["validation"])
    if cited is not None and "robustness" in cited.results.tables:
        robustness = summarise_robustness(cited.results) | {
            "caption": figures(provenance)["robustness"].caption,
            "figure": f"robustness_{'summary' if of_this_run else 'published'}.pdf",
        }
    return facts | {
        "findings": findings(results, "mcpmod"),
        "rules": [rule_title(rule) for rule in provenance["studies"]["paper"]["rules"]],
        "causes": CAUSES,
        "unexplained_gap": _largest_gap(results, list(audit.id[audit.cause == UNEXPLAINED])),
        "readings": _readings(results) if "table1" in studies else [],
        "hardest": _hardest_cell(results),
        "advice": advice(results),
        "attribution": summarise_attribution(results),
        "cites_this_run": of_this_run,
        "validation": validation,
        "robustness": robustness,
    }


def _largest_gap(results: Results, names: list[str]) -> float:
    """How far, at most, our estimates lie from the paper's figures in these claims."""
    gaps = [
        claim.get("rounding", 0) - judge(claim, results).rows.slack.min()
        for claim in read_claims()
        if claim["id"] in names
    ]
    return float(max(gaps, default=0))


def _readings(results: Results) -> list[list[str]]:
    """The paper's value beside ours under each reading of Table 1."""
    rows = []
    for claim in read_claims():
        if claim["id"] in _DECISIVE:
            ours = [judge(claim, results, study).ours for study in ("paper", "table1")]
            rows.append([claim["claim"], claim["paper"], *ours])
    return rows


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
        "where": f"{n} subjects per dose, {rule_title(rule)}",
        "headings": ["Curve", *study["strategies"]],
        "rows": [
            [curve_title(name), *(change(name, s) for s in study["strategies"])]
            for name in scenarios
        ],
    }
