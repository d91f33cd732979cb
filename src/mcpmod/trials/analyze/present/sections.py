"""The sections of the text and of the PDF, in their order."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from mcpmod.trials.analyze.failures import list_failures
from mcpmod.trials.analyze.present.account import Account
from mcpmod.trials.analyze.present.article import methods, results
from mcpmod.trials.analyze.present.at_time import median_dose, survival_table
from mcpmod.trials.analyze.present.candidates import one_strategy, side_by_side, tests
from mcpmod.trials.analyze.present.estimates import fitted_model
from mcpmod.trials.analyze.present.summary import (
    by_dose,
    conclusion,
    list_columns,
    questions,
    what_was_read,
)
from mcpmod.trials.presentation.document import Section, TextTable, render
from mcpmod.trials.presentation.numbers import parameters


def as_text(account: Account, with_details: bool) -> str:
    """The first screen, and then the details or a pointer to them."""
    if with_details:
        return render([*first_screen(account), *all_details(account)])
    return render([*first_screen(account), Section("", [account.say("summary.more")])])


def first_screen(account: Account) -> list[Section]:
    """The conclusion, its warnings, and the results by dose."""
    shown = account.main_warnings
    return [
        Section("", conclusion(account)),
        Section("", [f"Warning [{warning.code}]: {warning.text}" for warning in shown]),
        Section("", results_by_dose(account).parts),
    ]


def all_details(account: Account) -> list[Section]:
    """With each strategy in full, and the paragraphs that the PDF sets by itself."""
    return [
        *details(account, each_strategy=True),
        Section("Results paragraph", [results(account)]),
        Section("Methods paragraph", [methods(account).paragraph]),
    ]


def results_by_dose(account: Account) -> Section:
    """What was read, the table, and any strategy that is missing from it."""
    result = account.result
    failures = [] if result.fit is None else list_failures(result.failures)
    return Section("Results by dose", [*what_was_read(account), *by_dose(account), *failures])


def details(account: Account, each_strategy: bool = False) -> list[Section]:
    """Several strategies are compared, and with `each_strategy` also shown in full."""
    result = account.result
    related = [each for each in account.warnings if each not in account.main_warnings]
    sections = [
        Section("Related findings", [f"[{warning.code}] {warning.text}" for warning in related]),
        Section(f"Survival at {account.when}", _survival_at(account)),
        Section("Data and design", [*_data(account), *_design(account)]),
        *fitted_model(account),
        tests(account),
    ]
    if len(result.procedure.strategies) > 1 and result.fits:
        if each_strategy:
            sections += [section for name in result.fits for section in one_strategy(account, name)]
        sections.append(side_by_side(account))
    asked = questions(account)
    sections.append(Section("Notes", [note for note in result.notes if note not in asked]))
    return [section for section in sections if section.parts]


def _survival_at(account: Account) -> list[str | TextTable]:
    """Where the first screen does not have it."""
    if account.result.survival_at is None or account.result.shows_survival_at:
        return []
    return [*survival_table(account), *median_dose(account)]


def _data(account: Account) -> Iterator[str]:
    trial, sample = account.result.trial, account.result.trial.sample
    yield account.say("details.columns", columns=list_columns(trial))
    yield account.say("details.censoring")
    for name, group in ("Blocks", sample.block), ("Clusters", sample.cluster):
        if group is not None:
            yield account.say("details.groups", name=name, sizes=np.bincount(group))
    if sample.log_last_seen is not None:
        between = np.sum(sample.event & (sample.lower < sample.log_time))
        first = np.isinf(sample.lower).sum()
        yield account.say("details.inspections", between=between, first=first)


def _design(account: Account) -> Iterator[str]:
    yield account.say("details.hypothesis")
    if account.med is None:  # else the conclusion has said it
        yield account.say("summary.med_definition")
    models = [_candidate(candidate.describe()) for candidate in account.result.procedure.candidates]
    yield account.say("details.candidates", models=models)


def _candidate(spec: Mapping[str, Any]) -> str:
    """A candidate's guesstimates, with its shape unless its name says that."""
    hidden = {"name", "bounds"}
    if spec["name"].rstrip("0123456789") == spec["shape"]:
        hidden.add("shape")
    values = {key: value for key, value in spec.items() if key not in hidden}
    guess = parameters(values, "{:.5g}".format)
    return f"{spec['name']} ({guess})" if guess else spec["name"]
