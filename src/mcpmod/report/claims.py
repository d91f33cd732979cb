"""The audit: the paper's claims, kept in claims.yaml, judged against the tidy tables."""

from collections.abc import Mapping
from itertools import pairwise, product
from pathlib import Path
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd
import yaml

from mcpmod.report.catalogue import full_size
from mcpmod.report.results import VALUES, Results

Claim = Mapping[str, Any]

_FALSE_ALARM = 0.01  # the chance that noise alone makes one true claim differ
_SHOWN = {"n_per_dose": "n", "sigma": "σ", "psi": "ψ"}


def read_claims() -> list[dict[str, Any]]:
    """The claims, in the order of the paper."""
    text = Path(__file__).with_name("claims.yaml").read_text(encoding="utf-8")
    return yaml.safe_load(text)["claims"]


def audit(results: Results) -> pd.DataFrame:
    """One row per claim, with our value and a verdict."""
    records = []
    for claim in read_claims():
        ours, verdict, note = judge(claim, results)
        if verdict == "differs" and "why" in claim:
            note = f"{note} {claim['why']}"
        records.append([claim["id"], claim["claim"], claim["paper"], ours, verdict, note])
    return pd.DataFrame(records, columns=["id", "claim", "paper", "ours", "verdict", "note"])


def judge(claim: Claim, results: Results, study: str = "paper") -> tuple[str, str, str]:
    """Our value, the verdict, and a note on the comparison that decided it."""
    found = _comparisons(claim, results, study)
    if found is None:
        return "not simulated", "inconclusive", "This run lacks cells that the claim is about."
    usable = found.dropna(subset=["value", "se"])
    if usable.empty:
        return "no estimate", "inconclusive", "Too few replicates give an estimate."
    low = claim.get("at_least", claim.get("equals", -np.inf)) - claim.get("rounding", 0)
    high = claim.get("at_most", claim.get("equals", np.inf)) + claim.get("rounding", 0)
    usable = usable.assign(slack=np.minimum(usable.value - low, high - usable.value))
    if claim.get("over") == "most":
        return _judge_majority(usable)
    own, original = (None, None) if claim.get("table") == "regression" else (study, "paper")
    ours, verdict, note = _judge_each(claim, usable, results.replicates(own) / full_size(original))
    if verdict == "reproduced" and len(usable) < len(found):
        return ours, "inconclusive", f"{note} Some cells have too few replicates for an estimate."
    return ours, verdict, note


def _judge_each(claim: Claim, rows: pd.DataFrame, effort: float) -> tuple[str, str, str]:
    """`effort` is our number of replicates over the paper's, whose own error counts too."""
    error = NormalDist().inv_cdf(1 - _FALSE_ALARM / (2 * len(rows))) * rows.se
    fails = rows.slack < -error * np.sqrt(1 + effort)
    holds = ~fails & ((rows.slack > error) | (error <= claim["resolution"]))
    if fails.any():
        verdict = "differs"
    elif holds.all():
        verdict = "reproduced"
    else:
        verdict = "inconclusive"
    row = rows.loc[(rows[fails] if fails.any() else rows).slack.idxmin()]
    note = f"Monte Carlo error {row.se:.2g}."
    if len(rows) > 1:
        note = f"Comparisons that fail: {fails.sum()} of {len(rows)}. Worst: {row.cell}. {note}"
    return f"{row.value:.4f}" if abs(row.value) < 0.1 else f"{row.value:.3f}", verdict, note


def _judge_majority(rows: pd.DataFrame) -> tuple[str, str, str]:
    """A sign test for the strategy that does worst, with the cells as its independent units."""
    shares = (rows.slack > 0).groupby(rows.strategy).mean()
    worst, share = shares.idxmin(), shares.min()
    rows = rows[rows.strategy == worst]
    cells = len(rows.drop_duplicates(["p", "sigma", "censoring", "n"]))
    error = NormalDist().inv_cdf(1 - _FALSE_ALARM / 2) * 0.5 / np.sqrt(cells)
    if abs(share - 0.5) <= error:
        verdict = "inconclusive"
    elif share > 0.5:
        verdict = "reproduced"
    else:
        verdict = "differs"
    note = f"The comparisons of {worst} in which it holds, from {cells} cells."
    return f"{(rows.slack > 0).sum()} of {len(rows)}", verdict, note


def _comparisons(claim: Claim, results: Results, study: str) -> pd.DataFrame | None:
    """The `value` and `se` of each quantity that a claim bounds; None if cells are missing."""
    table, wanted = claim.get("table", "mcpmod"), dict(claim["where"])
    if table not in results.tables:
        return None
    if table == "mcpmod":
        wanted["study"] = study
    else:
        wanted["sigma_method"] = results.config["regression"]["sigma_methods"][0]
    pairs = _pairs(claim)
    wanted["strategy"] = sorted({name for pair in pairs for name in pair}) or claim["strategies"]
    rows = results.rows(table, **wanted)
    if any(rows[key].nunique() < np.size(values) for key, values in wanted.items()):
        return None
    rows = _transform(rows, claim)
    keys = [column for column in results.tables[table] if column not in [*VALUES, "strategy"]]
    if pairs:
        rows = pd.concat(
            [_difference(rows, keys, pair, claim) for pair in pairs], ignore_index=True
        )
    varying = [k for k in [*keys, "strategy"] if k != "censoring_rule" and rows[k].nunique() > 1]
    names = [
        ", ".join(_name(k, row[k]) for k in varying) for row in rows[varying].to_dict("records")
    ]
    return rows.assign(cell=names if varying else "")


def _pairs(claim: Claim) -> list[tuple[str, str]]:
    if "order" in claim:
        return list(pairwise(claim["order"]))
    pairs = product(claim["strategies"], claim.get("minus", []))
    if claim["strategies"] == claim.get("minus"):
        return [(first, second) for first, second in pairs if first < second]
    return [(first, second) for first, second in pairs if first != second]


def _transform(rows: pd.DataFrame, claim: Claim) -> pd.DataFrame:
    value, se = rows.estimate, rows.mcse.where(rows.n_used >= 30)
    se = se.where(se != 0, 1 / rows.n_used)  # a rate of 0 or 1 is not known exactly
    if "distance_from" in claim:
        value = (value - claim["distance_from"]).abs()
    return rows.assign(value=value, se=se)


def _difference(
    rows: pd.DataFrame, keys: list[str], pair: tuple[str, str], claim: Claim
) -> pd.DataFrame:
    """Strategies share their trials, so taking them as independent overstates the error."""
    first, second = (rows[rows.strategy == name] for name in pair)
    both = first.merge(second, on=keys, suffixes=("", "_other"))
    scale = both.value_other if claim.get("relative") else 1
    value, se = (both.value - both.value_other) / scale, np.hypot(both.se, both.se_other) / scale
    return both.assign(
        value=value.abs() if claim.get("absolute") else value, se=se, strategy=" − ".join(pair)
    )


def _name(key: str, value: Any) -> str:
    return value if isinstance(value, str) else f"{_SHOWN.get(key, key)} = {value:g}"
