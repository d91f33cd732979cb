"""The audit: the paper's claims, kept in claims.yaml, judged against the tidy tables."""

from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from mcpmod.workflow.report.causes import explain
from mcpmod.workflow.report.judgement import judge
from mcpmod.workflow.report.results import Results

_FILES = {
    "claims": Path(__file__).with_name("claims.yaml"),
    "findings": Path(__file__).with_name("findings.yaml"),
}


@cache
def read_rules(name: str) -> list[dict[str, Any]]:
    """The rules of claims.yaml or of findings.yaml, in their order."""
    return yaml.safe_load(_FILES[name].read_text(encoding="utf-8"))[name]


def read_claims() -> list[dict[str, Any]]:
    """The claims, in the order of the paper."""
    return read_rules("claims")


def audit(results: Results) -> pd.DataFrame:
    """One row per claim, with our value, a verdict and, if it differs, the cause."""
    records = []
    for claim in read_claims():
        judgement = judge(claim, results)
        cause, evidence = explain(claim, judgement, results)
        records.append(
            {
                "id": claim["id"],
                "claim": claim["claim"],
                "paper": claim["paper"],
                "ours": judgement.ours,
                "verdict": judgement.verdict,
                "note": judgement.note,
                "holds_in": round(judgement.holds_in, 3),
                "cause": cause,
                "evidence": evidence,
                "weight": claim.get("weight", "detail"),
            }
        )
    return pd.DataFrame(records)


def read_audit(path: str | Path) -> pd.DataFrame:
    """A claims.csv, as text."""
    return pd.read_csv(path, dtype=str, keep_default_na=False)
