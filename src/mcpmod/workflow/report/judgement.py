"""Judging one rule against the tidy tables."""

from dataclasses import dataclass, field
from statistics import NormalDist

import numpy as np
import pandas as pd

from mcpmod.workflow.report.catalogue import full_size
from mcpmod.workflow.report.comparisons import Rule, compare
from mcpmod.workflow.report.results import Results

REPRODUCED, DIFFERS, INCONCLUSIVE = "reproduced", "differs", "inconclusive"

_FALSE_ALARM = 0.01  # the probability that Monte Carlo error alone makes a true claim differ


@dataclass(frozen=True)
class Judgement:
    """A verdict, and the comparisons behind it.

    `rows` holds those that have an estimate, the least favourable first. Their `slack` is how far
    they lie inside the bounds, and `fails` says whether they count against the rule.
    """

    verdict: str
    ours: str
    note: str
    rows: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def holds_in(self) -> float:
        """The proportion of the comparisons that do not fail; NaN if there are none."""
        return np.nan if self.rows.empty else float(1 - self.rows.fails.mean())

    @property
    def outside(self) -> int:
        """How many estimates lie outside the bounds, by however little."""
        return int((self.rows.slack < 0).sum())


def judge(rule: Rule, results: Results, study: str = "paper") -> Judgement:
    """Whether the results of a study meet a rule."""
    found = compare(rule, results, study)
    if found is None:
        note = "This run lacks cells that the claim is about."
        return Judgement(INCONCLUSIVE, "not simulated", note)
    rows = found.dropna(subset=["value", "se"])
    if rows.empty:
        return Judgement(INCONCLUSIVE, "no estimate", "Too few replicates give an estimate.")
    rows = rows.assign(slack=slack(rule, rows.value))
    if rule.get("over") == "most":
        return _judge_majority(rows)
    if rule.get("table") == "regression":
        effort = results.replicates(None) / full_size(None)
    else:
        name = rule.get("study", study).partition(" ")[0]  # without the values of a sweep
        effort = results.replicates(name) / full_size("paper")
    judgement = _judge_each(rule, rows, effort)
    if judgement.verdict == REPRODUCED and len(rows) < len(found):
        note = f"{judgement.note} Some cells have too few replicates for an estimate."
        return Judgement(INCONCLUSIVE, judgement.ours, note, judgement.rows)
    return judgement


def slack(rule: Rule, values: pd.Series) -> pd.Series:
    """How far each value lies inside the bounds of a rule; negative outside them."""
    low = rule.get("at_least", rule.get("equals", -np.inf)) - rule.get("rounding", 0)
    high = rule.get("at_most", rule.get("equals", np.inf)) + rule.get("rounding", 0)
    return np.minimum(values - low, high - values)


def critical_z(comparisons: int) -> float:
    """The Bonferroni critical value for this number of comparisons."""
    return NormalDist().inv_cdf(1 - _FALSE_ALARM / (2 * comparisons))


def number(value: float) -> str:
    """An estimate as the audit prints it."""
    digits = 4 if abs(value) < 0.1 else 3
    return f"{round(value, digits) + 0.0:.{digits}f}"


def _judge_each(rule: Rule, rows: pd.DataFrame, effort: float) -> Judgement:
    """`effort` is our number of replicates over the paper's, whose Monte Carlo error counts too."""
    error = critical_z(len(rows)) * rows.se
    # The variance of the paper's estimate is `effort` times ours.
    fails = rows.slack < -error * np.sqrt(1 + effort)
    decided = (rows.slack > error) | (error <= rule.get("resolution", 0))
    if fails.any():
        verdict = DIFFERS
    elif decided.all():
        verdict = REPRODUCED
    else:
        verdict = INCONCLUSIVE
    rows = rows.assign(fails=fails).sort_values(["fails", "slack"], ascending=[False, True])
    worst = rows.iloc[0]
    note = f"MCSE {np.format_float_positional(worst.se, precision=2, fractional=False)}."
    if len(rows) > 1:
        note = f"{fails.sum()} of {len(rows)} comparisons fail. Worst case: {worst.cell}. {note}"
    return Judgement(verdict, number(worst.value), note, rows)


def _judge_majority(rows: pd.DataFrame) -> Judgement:
    """A sign test for the strategy that does worst, with the cells as its independent units."""
    rows = rows.assign(fails=rows.slack <= 0)
    proportions = (~rows.fails).groupby(rows.strategy).mean()
    worst, proportion = proportions.idxmin(), proportions.min()
    rows = rows[rows.strategy == worst].sort_values("slack", kind="stable")
    cells = len(rows.drop_duplicates(["p", "sigma", "censoring", "n"]))
    if abs(proportion - 0.5) <= critical_z(1) * 0.5 / np.sqrt(cells):
        verdict = INCONCLUSIVE
    elif proportion > 0.5:
        verdict = REPRODUCED
    else:
        verdict = DIFFERS
    note = f"Number of comparisons of {worst} in which the claim holds, from {cells} cells."
    return Judgement(verdict, f"{(~rows.fails).sum()} of {len(rows)}", note, rows)
