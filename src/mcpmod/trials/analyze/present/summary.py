"""The first screen: the conclusion, its warnings, what was read, and one table by dose."""

from collections.abc import Container

import numpy as np

from mcpmod.trials.analyze.data import Trial
from mcpmod.trials.analyze.present.account import Account
from mcpmod.trials.analyze.present.at_time import median_dose, survival_column, survival_table
from mcpmod.trials.analyze.present.columns import (
    dose_column,
    event_counts,
    kaplan_meier_cells,
    ratio_columns,
)
from mcpmod.trials.inference.comparisons import smallest_adjusted_p
from mcpmod.trials.notes import Note
from mcpmod.trials.presentation.document import TextTable
from mcpmod.trials.presentation.numbers import labelled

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
    sentences = [account.say("summary.conclusion"), account.say("summary.evidence")]
    if not account.result.leads_with_survival_at:
        sentences += med(account)
    if account.result.shows_survival_at:
        sentences += median_dose(account)
    return sentences


def headline(account: Account) -> list[str]:
    """The same in two sentences, for the top of the plot."""
    dose = median_dose(account) if account.result.leads_with_survival_at else med(account)
    return [account.say("figure.headline"), dose[0]]


def med(account: Account) -> list[str]:
    """The MED and its definition, or why there is none."""
    blocks = ["med"] if account.med is None else ["med", "med_definition"]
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
    shown = {warning.code for warning in account.main_warnings}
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
        **dose_column(trial),
        "events": event_counts(trial),
    }
    if result.leads_with_survival_at:
        columns |= survival_column(account)
    columns[labelled("KM median", trial.subjects.time_unit)] = kaplan_meier_cells(result)
    if has_ratios := result.fit is not None and not result.leads_with_survival_at:
        columns |= ratio_columns(result)
    if result.analysis.permutations:
        used = result.analysis.permutations
        columns["adjusted p"] = ["", *(account.shown_p(p, used) for p in result.comparisons.p)]
    missing = result.kaplan_meier.isna().any()
    legend = account.say(
        "summary.legend",
        has_ratios=has_ratios,
        has_not_reached=missing["median"],
        has_not_estimable=missing.iloc[1:].any() and trial.sample.cluster is None,
        has_p=result.analysis.permutations > 0,
    )
    parts: list[str | TextTable] = [
        TextTable.of_columns(columns),
        legend,
        *filter(None, [_agreement(account, has_ratios)]),
    ]
    if result.shows_survival_at and not result.leads_with_survival_at:
        parts += survival_table(account)
    return parts


def _agreement(account: Account, has_ratios: bool) -> str:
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
        discordant=can_be & (excludes_one != significant) & has_ratios,
    )
