"""Why a claim differs: each explanation is put to a test, and the authors' package is consulted."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from mcpmod.report.comparisons import Rule, quantities, selection
from mcpmod.report.judgement import DIFFERS, Judgement, critical_z, judge, number, slack
from mcpmod.report.results import Results, matching

AUTHORS_CODE = "contradicted by the authors' own code"
UNEXPLAINED = "unexplained"

# A claim is put down to the first of these that its tests support. Our own choices come first.
CAUSES = {
    "our definition of an empty arm": "It shrinks or goes if that arm is treated as R treats it.",
    "our reading of a word": "It goes under a laxer reading that is still reasonable.",
    "our assumption about the supplement": "It goes at other sample sizes.",
    AUTHORS_CODE: "Their R package shows it too, and agrees with us.",
    "tests of unequal size": "It shrinks or goes when the tests have the same size.",
    "different trials": "It shrinks or goes among the trials that all strategies reject.",
    UNEXPLAINED: "No explanation that we tested accounts for it.",
}

_CELL = ["scenario", "censoring", "n_per_dose", "measure", "strategy"]


class Test(NamedTuple):
    """One piece of evidence, and the cause that it supports, if any."""

    text: str
    cause: str = ""


def explain(claim: Rule, judgement: Judgement, results: Results) -> tuple[str, str]:
    """The cause, which is empty unless the claim differs, and the evidence."""
    if judgement.rows.empty:
        return "", ""
    differs = judgement.verdict == DIFFERS
    tests = []
    if differs:
        tests += _ask_package(claim, judgement)
        tests += [_try(claim, own, judgement, results) for own in claim.get("explanations", [])]
    for variation in claim.get("variations", []):
        varied = judge(vary(claim, variation), results)
        if not varied.rows.empty:
            tests.append(Test(f"{variation['as']}, {_outcome(claim, varied)}."))
    if "word" in claim:
        tests.append(Test(_flip(claim, judgement)))
    evidence = " ".join(test.text for test in tests)
    if not differs:
        return "", evidence
    supported = {test.cause for test in tests}
    cause = next((cause for cause in CAUSES if cause in supported), UNEXPLAINED)
    return cause, evidence or "We have no experiment for this difference."


def vary(claim: Rule, variation: Rule) -> Rule:
    """A claim's rule with the changes that a variation or an explanation makes."""
    change = variation["change"]
    return {**claim, **change, "where": claim["where"] | change.get("where", {})}


@cache
def package_cells() -> pd.DataFrame:
    """What MCPModBC gave in some cells of the paper's design."""
    files = sorted(Path(__file__).with_name("mcpmodbc").glob("*.csv"))
    return pd.concat(map(pd.read_csv, files), ignore_index=True)


def _try(claim: Rule, explanation: Rule, judgement: Judgement, results: Results) -> Test:
    """An explanation stands if it halves the share outside the bounds, and the worst gets better.

    With `whole`, nothing may be left outside. Estimates are counted as they are, so that a noisier
    experiment gains nothing.
    """
    varied = judge(vary(claim, explanation), results)
    if varied.rows.empty:
        return Test(f"{explanation['as']}: this run lacks the experiment.")
    allowed = 0 if explanation.get("whole") else judgement.outside / len(judgement.rows) / 2
    fewer = varied.outside / len(varied.rows) <= allowed
    better = varied.rows.slack.min() > judgement.rows.slack.min()
    text = f"{explanation['as']}, {_outcome(claim, varied)}"
    if varied.outside:
        text += f", against {judgement.outside} of {len(judgement.rows)} before"
    if fewer and better:
        return Test(f"{text}.", explanation["cause"])
    return Test(f"{text}: this does not account for it.")


def _outcome(claim: Rule, varied: Judgement) -> str:
    count = len(varied.rows)
    if claim.get("over") == "most":
        return f"it holds in {varied.ours}"
    worst = number(varied.rows.value[varied.rows.slack.idxmin()])
    if varied.outside == 0:
        return f"it holds (worst {worst})"
    return f"the bound is broken by {varied.outside} of {count} estimates (worst {worst})"


def _flip(claim: Rule, judgement: Judgement) -> str:
    threshold = abs(claim.get("at_most") or claim["at_least"])
    worst = abs(judgement.rows.value[judgement.rows.slack.idxmin()])
    return (
        f"We read “{claim['word']}” as {threshold:g}; the verdict would flip near {number(worst)}."
    )


def _ask_package(claim: Rule, judgement: Judgement) -> list[Test]:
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
    paired = both.se_theirs * both.se / both.se_apart
    agrees = (both.value - both.value_theirs).abs() < limit * np.hypot(paired, both.se)
    error = paired.where(agrees, both.se_theirs)
    both = both.assign(error=error, z=-slack(claim, both.value_theirs) / error)
    contradicting = both[agrees & (both.z > limit)]
    if contradicting.empty:
        return [Test(_side_by_side(both.head(2)))]
    return [Test(_side_by_side(contradicting.head(1)), AUTHORS_CODE)]


def _side_by_side(rows: pd.DataFrame) -> str:
    values = []
    for row in rows.itertuples():
        text = f"{row.value_theirs:.3f} ± {row.error:.3f} where we give {row.value:.3f}"
        values.append(f"{text} ({row.cell})" if row.cell else text)
    return f"The authors' package gives {', and '.join(values)}."
