"""The order in which things are told, after the conclusion and its warnings."""

from collections.abc import Iterable

from mcpmod.presentation.document import Section, render
from mcpmod.presentation.numbers import listed
from mcpmod.trial.present.content.candidates import papers_procedure, permutation_test, side_by_side
from mcpmod.trial.present.content.conclusion import assumption, conclusion
from mcpmod.trial.present.content.estimates import estimates
from mcpmod.trial.present.content.setting import setting
from mcpmod.trial.result import TrialResult


def as_text(result: TrialResult) -> str:
    """The conclusion, its warnings, and then all that it rests on."""
    warnings = [f"Warning [{warning.code}]: {warning.text}" for warning in result.warnings]
    opening = [Section("", conclusion(result)), Section("", warnings)]
    return render([*opening, *sections(result, result.fits)])


def sections(result: TrialResult, others: Iterable[str] = ()) -> list[Section]:
    """The data, the lead strategy and any `others` in full, a comparison, and the notes."""
    found = [setting(result)]
    for name in dict.fromkeys([result.lead, *others]):
        found.append(estimates(result, name))
        if result.resampling.permutations:
            found.append(permutation_test(result, name))
        found.append(papers_procedure(result, name))
    if len(result.design.strategies) > 1:
        found.append(side_by_side(result))
    notes = [*_failures(result), *result.notes]
    notes.append(assumption(result, result.fits[result.lead]))
    found.append(Section("Notes", notes))
    return found


def _failures(result: TrialResult) -> list[str]:
    """One note for all the strategies that fail for one reason."""
    by_reason: dict[str, list[str]] = {}
    for name, why in result.failures.items():
        by_reason.setdefault(why, []).append(name)
    return [
        f"{listed(names)} cannot analyse this trial: {why}." for why, names in by_reason.items()
    ]
