"""The data as they were read, and the design."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from mcpmod.arrays import Ints
from mcpmod.presentation.document import Section
from mcpmod.presentation.numbers import counted, listed, parameters
from mcpmod.trial.data import Trial
from mcpmod.trial.present.content import med
from mcpmod.trial.present.content.conclusion import expected_change
from mcpmod.trial.result import TrialResult

_ROLES = {"censor_time": "end of follow-up", "last_seen": "last seen alive"}
_SOURCES = {
    "column": "from the column '{censor_time}'",
    "option": "from the option",
    "data": "from the data",
}


def setting(result: TrialResult) -> Section:
    """All that a reader should check before trusting the rest."""
    lines = [*_data(result), *_structure(result.trial), *_design(result)]
    return Section("Data and design", list(lines))


def _data(result: TrialResult) -> Iterator[str]:
    trial, arms = result.trial, result.arms
    subjects = trial.subjects
    origin = ""
    if subjects.source is not None:
        origin = f", from '{subjects.source.name}'"
        if subjects.source.sheet is not None:
            origin += f", sheet '{subjects.source.sheet}'"
    yield (
        f"Trial of {counted(arms.subjects.sum(), 'subject')} at {len(arms)} doses, with "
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
    yield f"Censoring limit, {source}: {trial.censoring['text']}."


def _structure(trial: Trial) -> Iterator[str]:
    sample = trial.sample
    if sample.block is not None:
        yield f"Blocks: {_groups(sample.block)}. Doses are compared within them."
    if sample.cluster is not None:
        yield f"Clusters: {_groups(sample.cluster)}. Each got one dose."
    if sample.log_last_seen is not None:
        between = int(np.sum(sample.event & (sample.lower < sample.log_time)))
        first = int(np.isinf(sample.lower).sum())
        yield (
            f"Inspections: the time of {between:,} of the events is known only to lie between "
            f"two inspections or, for {first:,} of them, before the first."
        )


def _groups(number: Ints) -> str:
    sizes = np.bincount(number)
    each = f"{sizes.min()}" if sizes.min() == sizes.max() else f"{sizes.min()} to {sizes.max()}"
    return f"{len(sizes)}, of {each} subjects each"


def _design(result: TrialResult) -> Iterator[str]:
    design = result.design
    default = "" if "direction" in design.stated else " (our default; see --direction)"
    yield (
        f"Direction: {design.direction}{default}. "
        f"The test asks if dose {expected_change(result)} survival."
    )
    if not result.fits[result.lead].conclusion.signal:  # else the conclusion has said it
        yield f"An MED would be the least dose that {med.effect(result)}."
    default = " (our default; set them in a design file)" if "candidates" in design.defaults else ""
    guesses = [_candidate(candidate.describe()) for candidate in result.procedure.candidates]
    yield f"Candidates{default}: {'; '.join(guesses)}."


def _candidate(spec: Mapping[str, Any]) -> str:
    """A candidate's guess, with its shape unless its name says that."""
    hidden = {"name", "bounds"}
    if spec["name"].rstrip("0123456789") == spec["shape"]:
        hidden.add("shape")
    guess = parameters({key: value for key, value in spec.items() if key not in hidden})
    return f"{spec['name']} ({guess})" if guess else spec["name"]
