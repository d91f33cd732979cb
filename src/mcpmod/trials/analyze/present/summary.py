"""The first screen: the conclusion, its warnings, what was read, and one table by dose."""

import math
from collections.abc import Container

import numpy as np
import pandas as pd

from mcpmod.methods.survival.families import WEIBULL
from mcpmod.trials.analyze.data import Trial
from mcpmod.trials.analyze.present.account import Account
from mcpmod.trials.analyze.result import TrialResult
from mcpmod.trials.inference.comparisons import smallest_adjusted_p
from mcpmod.trials.notes import Note
from mcpmod.trials.presentation.document import TextTable
from mcpmod.trials.presentation.numbers import SPACE, labelled, rounded, with_limits

RATIOS = {"time_ratio": "time ratio", "hazard_ratio": "hazard ratio"}
_ROLES = {"censor_time": "end of follow-up", "last_seen": "last seen alive"}
# The notes that ask whether the table was read rightly.
_QUESTIONS = {
    "may_be_cluster",
    "may_be_block",
    "may_be_last_seen",
    "cluster_labels_repeat",
    "doses_may_be_codes",
    "doses_close",
    "levels_alike",
}


def conclusion(account: Account) -> list[str]:
    """The recommended answer, in a few sentences."""
    blocks = ["conclusion", "evidence", "med"]
    if account.med is not None:
        blocks.append("med_definition")
    return [account.say(f"summary.{block}") for block in blocks]


def what_was_read(account: Account) -> list[str]:
    """The counts, and all that the user must check about them."""
    result = account.result
    columns = result.trial.subjects.columns
    obvious = {role for role, heading in columns.items() if heading.casefold() == role}
    renamed = list_columns(result.trial, without={*obvious, "block", "cluster"})
    return [account.say("summary.read", renamed=renamed), *result.assumptions, *questions(account)]


def questions(account: Account) -> list[Note]:
    """The notes for the first screen. A warning on ties has already named the last inspection."""
    shown = {warning.code for warning in account.warnings if account.is_in_summary(warning)}
    codes = _QUESTIONS - {"may_be_last_seen"} if "heavy_ties" in shown else _QUESTIONS
    return [note for note in account.result.notes if note.code in codes]


def list_columns(trial: Trial, without: Container[str] = ()) -> list[str]:
    """Such as "time from 'days'", for each role."""
    return [
        f"{_ROLES.get(role, role.replace('_', ' '))} from '{heading}'"
        for role, heading in trial.subjects.columns.items()
        if role not in without
    ]


def by_dose(account: Account) -> list[str | TextTable]:
    """Events, Kaplan–Meier medians, ratios and p-values against the control, with a legend."""
    result, trial = account.result, account.result.trial
    columns = {
        labelled("dose", trial.subjects.dose_unit): [f"{dose:g}" for dose in trial.doses],
        "events": event_counts(trial),
        labelled("KM median", trial.subjects.time_unit): _kaplan_meier(result),
    }
    for key, title in ratios_of(result).items():
        columns[title] = ["reference", *cells(result.conclusion.estimates, key)[1:]]
    if result.analysis.permutations:
        used = result.analysis.permutations
        columns["adjusted p"] = ["", *(account.shown_p(p, used) for p in result.comparisons.p)]
    missing = result.kaplan_meier.isna().any()
    legend = account.say(
        "summary.legend",
        has_one_limit=result.fit is not None and trial.one_sided_arms.any(),
        has_not_reached=missing["median"],
        has_not_estimable=missing.iloc[1:].any() and trial.sample.cluster is None,
        has_p=result.analysis.permutations > 0,
    )
    return [TextTable.of_columns(columns), legend, *filter(None, [_agreement(account)])]


def _agreement(account: Account) -> str:
    """Why a p-value and the conclusion, or a p-value and a ratio, can seem to disagree."""
    result, alpha = account.result, account.result.procedure.alpha
    if not result.analysis.permutations:
        return ""
    significant = np.append(False, result.comparisons.p <= alpha)
    can_be = np.append(False, smallest_adjusted_p(result.trial.sample) <= alpha)
    ratios = result.conclusion.estimates
    longer, shorter = ratios.time_ratio_lower.to_numpy() > 1, ratios.time_ratio_upper.to_numpy() < 1
    excludes_one = longer if result.procedure.sign > 0 else shorter
    return account.say(
        "summary.agreement",
        significant=significant,
        can_be_significant=can_be.any(),
        discordant=can_be & (excludes_one != significant) & (result.fit is not None),
    )


def ratios_of(result: TrialResult) -> dict[str, str]:
    """The ratios that the conclusion's model has, with their titles."""
    if result.family is None:
        return {}
    return RATIOS if result.family is WEIBULL else {"time_ratio": RATIOS["time_ratio"]}


def event_counts(trial: Trial) -> list[str]:
    """Such as "7 of 8", by arm."""
    counts = zip(trial.sample.events, trial.sample.sizes, strict=True)
    return [f"{events} of {subjects}" for events, subjects in counts]


def cells(table: pd.DataFrame, key: str) -> list[str]:
    """A column of estimates with their confidence limits."""
    return list(map(with_limits, table[key], table[f"{key}_lower"], table[f"{key}_upper"]))


def _kaplan_meier(result: TrialResult) -> list[str]:
    def shown(column: str, if_missing: str) -> list[str]:
        values = result.kaplan_meier[column]
        return [if_missing if math.isnan(value) else rounded(value) for value in values]

    if result.trial.sample.cluster is not None:
        return shown("median", "NR")
    rows = zip(
        shown("median", "NR"), shown("median_lower", "NE"), shown("median_upper", "NE"), strict=True
    )
    return [f"{median} [{lower},{SPACE}{upper}]" for median, lower, upper in rows]
