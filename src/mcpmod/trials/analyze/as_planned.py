"""Reading a trial as its plan has it: its units, its cages or litters, and its inspections."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from mcpmod.errors import InputError
from mcpmod.trials.features import Features
from mcpmod.trials.inference.ties import TOLERANCE
from mcpmod.trials.reader.headings import BATCHES, HOUSING, OPTIONS, has_word
from mcpmod.trials.reader.raw import RawTable
from mcpmod.trials.reader.subjects import ReadingOptions, Subjects, read_subjects
from mcpmod.trials.reader.units import TIME_UNITS, factor, plain

# By key of the design: the role of its column, its usual heading, and other words for it.
_GROUPS = {"cage_size": ("cluster", "cage", HOUSING), "litter_sd": ("block", "litter", BATCHES)}


def read_as_planned(
    raw: RawTable, reading: ReadingOptions, design: Mapping[str, Any], features: Features
) -> Subjects:
    """A table without the cages or litters of its plan is refused, and not analysed otherwise."""
    subjects = read_with_groups(raw, reading, design)
    for key, (role, name, _) in _GROUPS.items():
        if key in features.stated() and role not in subjects.columns:
            raise InputError(
                f"The design has {key}, but it is not clear which column gives the {name}. Name it "
                f"with {OPTIONS[role]}, or remove {key} if the trial had no {name}s."
            )
    if features.inspect_every is None or subjects.last_seen is not None:
        return subjects
    return _inspected(subjects, features.inspect_every)


def read_with_groups(raw: RawTable, reading: ReadingOptions, design: Mapping[str, Any]) -> Subjects:
    """In the design's units. If it has cages or litters, a column so named needs no option."""
    subjects = read_subjects(raw, reading)
    columns = {}
    for key, (role, name, words) in _GROUPS.items():
        if key in design and role not in subjects.columns:
            named = [heading for heading in subjects.unused if has_word(heading, {name})]
            named = named or [heading for heading in subjects.unused if has_word(heading, words)]
            if len(named) == 1:
                columns[role] = named[0]
    if columns:
        subjects = read_subjects(raw, replace(reading, columns={**reading.columns, **columns}))
    return replace(
        subjects,
        dose_unit=_unit("dose", subjects.dose_unit, design),
        time_unit=_unit("time", subjects.time_unit, design),
    )


def _unit(role: str, in_file: str, design: Mapping[str, Any]) -> str:
    """Another unit is refused, since the numbers in the options could then be in either."""
    stated = plain(str(design.get(f"{role}_unit") or ""))
    if role == "time":
        stated = TIME_UNITS.get(stated.casefold(), stated)
    if stated and in_file and not math.isclose(factor(in_file, stated) or 0, 1):
        raise InputError(
            f"The design has {role}_unit '{stated}', but the table gives the {role}s in "
            f"'{in_file}'. Write the design in the table's unit, with its {role}s converted."
        )
    return stated or in_file


def _inspected(subjects: Subjects, step: float) -> Subjects:
    passed = np.ceil(subjects.time / step * (1 - TOLERANCE)) - 1
    previous = np.array([float(f"{time:.12g}") for time in passed * step])  # 3 × 0.4 is 1.2
    assumption = (
        f"The design has inspections at intervals of {step:g}, so each death is taken to have "
        "occurred since the inspection before its time."
    )
    last_seen = np.where(subjects.event, previous, subjects.time)
    return replace(subjects, last_seen=last_seen, assumptions=(*subjects.assumptions, assumption))
