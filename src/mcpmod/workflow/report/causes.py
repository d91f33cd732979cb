"""Why a claim differs: each explanation is put to a test, and the authors' package is consulted."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from mcpmod.workflow.report.comparisons import Rule, quantities, selection
from mcpmod.workflow.report.judgement import DIFFERS, Judgement, critical_z, judge, number, slack
from mcpmod.workflow.report.results import Results, matching

AUTHORS_CODE = "contradicted by the authors' own code"
UNEXPLAINED = "unexplained"

# The cause of a discrepancy is the first of these that the evidence supports. Our choices lead.
CAUSES = {
    "our treatment of an arm without events": "It is reduced if such arms are treated as in R.",
    "our interpretation of the wording": "It disappears under a reasonable, looser interpretation.",
    "our assumption about the supplement": "It disappears at other sample sizes.",
    AUTHORS_CODE: "Their R package agrees with our results.",
    "unequal type I error rates": "It is reduced or disappears when the tests are calibrated.",
    "different trials": "It is reduced among the trials in which all strategies find a signal.",
    UNEXPLAINED: "None of the explanations that we tested accounts for it.",
}

_CELL = ["scenario", "censoring", "n_per_dose", "measure", "strategy"]


class Evidence(NamedTuple):
    """The outcome of one experiment, and the cause that it supports, if any."""

    text: str
    cause: str = ""


def explain(claim: Rule, judgement: Judgement, results: Results) -> tuple[str, str]:
    """The cause, which is empty unless the claim differs, and the evidence."""
    if judgement.rows.empty:
        return "", ""
    differs = judgement.verdict == DIFFERS
    found = []
    if differs:
        found += _ask_package(claim, judgement)
        found += [_try(claim, item, judgement, results) for item in claim.get("explanations", [])]
    for variation in claim.get("variations", []):
        varied = judge(vary(claim, variation), results)
        if not varied.rows.empty:
            found.append(Evidence(f"{variation['as']}, {_outcome(claim, varied)}."))
    if "word" in claim:
        found.append(Evidence(_tipping_point(claim, judgement)))
    evidence = " ".join(item.text for item in found)
    if not differs:
        return "", evidence
    supported = {item.cause for item in found}
    cause = next((cause for cause in CAUSES if cause in supported), UNEXPLAINED)
    return cause, evidence or "We have no experiment for this discrepancy."


def vary(claim: Rule, variation: Rule) -> Rule:
    """A claim's rule with the changes that a variation or an explanation makes."""
    change = variation["change"]
    return {**claim, **change, "where": claim["where"] | change.get("where", {})}


@cache
def package_cells() -> pd.DataFrame:
    """What MCPModBC gave in some cells of the paper's design."""
    files = sorted(Path(__file__).with_name("mcpmodbc").glob("*.csv"))
    return pd.concat(map(pd.read_csv, files), ignore_index=True)


def _try(claim: Rule, explanation: Rule, judgement: Judgement, results: Results) -> Evidence:
    """An explanation must halve the proportion outside the bounds, and improve the worst.

    With `whole`, nothing may be left outside. Estimates are counted as they are, so that a noisier
    experiment gains nothing.
    """
    varied = judge(vary(claim, explanation), results)
    if varied.rows.empty:
        return Evidence(f"{explanation['as']}: this run lacks the experiment.")
    allowed = 0 if explanation.get("whole") else judgement.outside / len(judgement.rows) / 2
    fewer = varied.outside / len(varied.rows) <= allowed
    better = varied.rows.slack.min() > judgement.rows.slack.min()
    text = f"{explanation['as']}, {_outcome(claim, varied)}"
    if varied.outside:
        text += f", compared with {judgement.outside} of {len(judgement.rows)} before"
    if fewer and better:
        return Evidence(f"{text}.", explanation["cause"])
    return Evidence(f"{text}; this does not explain the discrepancy.")


def _outcome(claim: Rule, varied: Judgement) -> str:
    count = len(varied.rows)
    if claim.get("over") == "most":
        return f"the claim holds in {varied.ours}"
    worst = number(varied.rows.value[varied.rows.slack.idxmin()])
    if varied.outside == 0:
        return f"the claim holds (worst case {worst})"
    return f"{varied.outside} of {count} estimates violate the bound (worst case {worst})"


def _tipping_point(claim: Rule, judgement: Judgement) -> str:
    """How we read a vague word of the paper, and at which reading the verdict would change."""
    threshold = abs(claim.get("at_most") or claim["at_least"])
    worst = abs(judgement.rows.value[judgement.rows.slack.idxmin()])
    return (
        f"We interpret “{claim['word']}” as {threshold:g}; "
        f"the verdict would change at about {number(worst)}."
    )


def _ask_package(claim: Rule, judgement: Judgement) -> list[Evidence]:
    """The package's values in comparisons that fail, and whether it contradicts the paper too.

    Where it agrees with us, sharing trials is taken to shrink its errors as it does ours.
    """
    if claim.get("table") == "regression":
        return []
    levels = matching(package_cells(), **selection(claim))
    theirs = quantities(claim, levels, paired=pd.DataFrame())
    failing = judgement.rows[judgement.rows.fails]
    both = failing.merge(theirs.dropna(subset="se"), on=_CELL, suffixes=("", "_theirs"))
    if both.empty:
        return []
    limit = critical_z(len(both))
    paired = both.se_theirs * both.se / both.se_apart  # their error, shrunk as ours is
    agrees = (both.value - both.value_theirs).abs() < limit * np.hypot(paired, both.se)
    error = paired.where(agrees, both.se_theirs)
    both = both.assign(error=error, z=-slack(claim, both.value_theirs) / error)
    contradicting = both[agrees & (both.z > limit)]
    if contradicting.empty:
        return [Evidence(_side_by_side(both.head(2)))]
    return [Evidence(_side_by_side(contradicting.head(1)), AUTHORS_CODE)]


def _side_by_side(rows: pd.DataFrame) -> str:
    values = []
    for row in rows.itertuples():
        text = f"{row.value_theirs:.3f} ± {row.error:.3f} where we obtain {row.value:.3f}"
        values.append(f"{text} ({row.cell})" if row.cell else text)
    return f"The authors' package gives {', and '.join(values)}."
