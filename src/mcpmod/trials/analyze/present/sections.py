"""The sections that follow the conclusion, in the text and in the PDF. `sections` orders them."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from mcpmod.arrays import Ints
from mcpmod.trials.analyze.data import Trial
from mcpmod.trials.analyze.present import med
from mcpmod.trials.analyze.present.candidates import candidates, one_strategy, side_by_side
from mcpmod.trials.analyze.present.conclusion import assumption, conclusion, expected_change
from mcpmod.trials.analyze.present.estimates import by_dose, fitted_model
from mcpmod.trials.analyze.result import TrialResult, list_failures
from mcpmod.trials.presentation.document import Section, render
from mcpmod.trials.presentation.numbers import counted, listed, parameters

_ROLES = {"censor_time": "end of follow-up", "last_seen": "last seen alive"}
_SOURCES = {
    "column": "from the column '{censor_time}'",
    "option": "as specified",
    "data": "inferred from the data",
}


def as_text(result: TrialResult) -> str:
    """The conclusion, its warnings, and then all that it rests on."""
    warnings = [f"Warning [{warning.code}]: {warning.text}" for warning in result.warnings]
    opening = [Section("", conclusion(result)), Section("", warnings)]
    return render([*opening, *sections(result, in_full=True)])


def sections(result: TrialResult, in_full: bool = False) -> list[Section]:
    """The table by dose comes first, with the assumptions behind its counts.

    Several strategies are compared, and if `in_full` shown.
    """
    setting = [*_data(result), *_structure(result.trial), *_design(result)]
    arms = by_dose(result)
    table, *legend = arms.parts
    arms = Section(arms.title, [table, *result.trial.subjects.assumptions, *legend])
    shown = [arms, Section("Data and design", setting), fitted_model(result)]
    shown.append(candidates(result))
    if len(result.procedure.strategies) > 1:
        if in_full:
            shown += [section for name in result.fits for section in one_strategy(result, name)]
        shown.append(side_by_side(result))
    notes = [*list_failures(result.failures), *result.notes, assumption(result)]
    return [*shown, Section("Notes", notes)]


def _data(result: TrialResult) -> Iterator[str]:
    trial, arms = result.trial, result.arms
    subjects = trial.subjects
    origin = ""
    if subjects.source is not None:
        origin = f", from '{subjects.source.name}'"
        if subjects.source.sheet is not None:
            origin += f", sheet '{subjects.source.sheet}'"
    yield (
        f"{counted(arms.subjects.sum(), 'subject')} at {len(arms)} doses, with "
        f"{counted(arms.events.sum(), 'event')} and {arms.censored.sum():,} censored{origin}."
    )
    read = [
        f"{_ROLES.get(role, role.replace('_', ' '))} from '{heading}'"
        for role, heading in subjects.columns.items()
    ]
    if len(subjects.covariates.columns):
        read.append("covariates " + listed([f"'{name}'" for name in subjects.covariates.columns]))
    yield f"Columns: {', '.join(read)}."
    units = {"dose": subjects.dose_unit, "time": subjects.time_unit}
    if known := [f"{role} in {unit}" for role, unit in units.items() if unit]:
        yield f"Units: {', '.join(known)}."
    source = _SOURCES[trial.censoring["source"]].format_map(subjects.columns)
    yield f"Censoring, {source}: {trial.censoring['text']}."


def _structure(trial: Trial) -> Iterator[str]:
    sample = trial.sample
    if sample.block is not None:
        yield f"Blocks: {_groups(sample.block)}. Doses are compared within blocks."
    if sample.cluster is not None:
        yield f"Clusters: {_groups(sample.cluster)}. Each cluster received one dose."
    if sample.log_last_seen is not None:
        between = int(np.sum(sample.event & (sample.lower < sample.log_time)))
        first = int(np.isinf(sample.lower).sum())
        yield (
            f"Inspections: {between:,} of the event times are interval-censored. Of these, "
            f"{first:,} lie before the first inspection."
        )


def _groups(group: Ints) -> str:
    sizes = np.bincount(group)
    each = f"{sizes.min()}" if sizes.min() == sizes.max() else f"{sizes.min()} to {sizes.max()}"
    return f"{len(sizes)}, of {each} subjects each"


def _design(result: TrialResult) -> Iterator[str]:
    design = result.design
    default = "" if "direction" in design.stated else " (default; see --direction)"
    yield f"Alternative hypothesis{default}: survival {expected_change(result)}s with dose."
    if not result.conclusion.signal:  # else the conclusion has said it
        yield med.definition(result)
    default = " (default; see --design)" if "candidates" in design.defaults else ""
    models = [_candidate(candidate.describe()) for candidate in result.procedure.candidates]
    yield f"Candidate models{default}: {'; '.join(models)}."


def _candidate(spec: Mapping[str, Any]) -> str:
    """A candidate's guesstimates, with its shape unless its name says that."""
    hidden = {"name", "bounds"}
    if spec["name"].rstrip("0123456789") == spec["shape"]:
        hidden.add("shape")
    values = {key: value for key, value in spec.items() if key not in hidden}
    guess = parameters(values, "{:.5g}".format)
    return f"{spec['name']} ({guess})" if guess else spec["name"]
