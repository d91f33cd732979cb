"""Reading a trial as its plan has it: its units, strata, cages or litters, and inspections."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from mcpmod.errors import InputError
from mcpmod.trials.analyze.prose import say
from mcpmod.trials.inference.ties import TOLERANCE
from mcpmod.trials.inspections import Inspections
from mcpmod.trials.reader.headings import BATCHES, HOUSING, OPTIONS, has_word
from mcpmod.trials.reader.raw import RawTable
from mcpmod.trials.reader.subjects import ReadingOptions, Subjects, read_subjects
from mcpmod.trials.reader.units import TIME_UNITS, factor, plain
from mcpmod.trials.settings.recording import read_schedule_and_strata

# By key of the design: the role of its column, its usual heading, and other words for it.
_GROUPS = {"cage_size": ("cluster", "cage", HOUSING), "litter_sd": ("block", "litter", BATCHES)}


def read_as_planned(raw: RawTable, reading: ReadingOptions, design: Mapping[str, Any]) -> Subjects:
    """The subjects that `read` shows and `analyze` uses."""
    gaps, strata = read_schedule_and_strata(design)
    subjects = read_with_groups(raw, replace(reading, strata=strata), design)
    if gaps is None or subjects.last_seen is not None:
        return subjects
    return _inspected(subjects, Inspections(gaps))


def require_groups(subjects: Subjects, design: Mapping[str, Any]) -> None:
    """A table without the cages or litters of its plan is refused, and not analysed otherwise."""
    for key, (role, name, _) in _GROUPS.items():
        if key in design and role not in subjects.cells:
            raise InputError(
                f"The design has {key}, but it is not clear which column gives the {name}. Name it "
                f"with {OPTIONS[role]}, or remove {key} if the trial had no {name}s."
            )


def read_with_groups(raw: RawTable, reading: ReadingOptions, design: Mapping[str, Any]) -> Subjects:
    """In the design's units. If it has cages or litters, a column so named needs no option."""
    subjects = read_subjects(raw, reading)
    columns = {}
    for key, (role, name, words) in _GROUPS.items():
        if key in design and role not in subjects.cells:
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


def _inspected(subjects: Subjects, inspections: Inspections) -> Subjects:
    """Each death lies between the inspection before its time and that time."""
    time, event = subjects.time, subjects.event
    earlier = inspections.passed(time * (1 - TOLERANCE))
    last_seen = np.where(event, inspections.time_of(earlier), time)
    # The end of an arm's follow-up is an inspection too.
    is_end = np.isin(time, [time.max(), *time[~event]])
    unscheduled = event & ~is_end & (inspections.passed(time * (1 + TOLERANCE)) == earlier)
    assumption = say(
        "notes.inspections",
        gaps=inspections.gaps,
        deaths=unscheduled.sum(),
        times=[f"{each:g}" for each in np.unique(time[unscheduled])],
    )
    return replace(subjects, last_seen=last_seen, assumptions=(*subjects.assumptions, assumption))
