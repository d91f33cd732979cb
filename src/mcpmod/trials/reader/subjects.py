"""From a table to checked values, one per subject."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.errors import InputError, list_some
from mcpmod.trials.notes import Note
from mcpmod.trials.reader.cells import require
from mcpmod.trials.reader.columns import SOURCE_ROW, is_tidy
from mcpmod.trials.reader.layouts.counts import read_count_table
from mcpmod.trials.reader.layouts.rows import read_rows
from mcpmod.trials.reader.layouts.tidy import ROLES, free_name, open_tidy, other_columns
from mcpmod.trials.reader.layouts.wide import lengthen
from mcpmod.trials.reader.limits import MAX_DOSES, MAX_ROWS
from mcpmod.trials.reader.table import Source, SourceTable
from mcpmod.trials.reader.table.ambiguity import Ambiguity
from mcpmod.trials.reader.table.options import ReadingOptions, as_list
from mcpmod.trials.reader.unused import note_unused, unused_batches
from mcpmod.trials.reader.values.selection import pick_rows
from mcpmod.trials.reader.values.treatments import (
    apply_group_doses,
    check_treatments,
    fill_down_doses,
)
from mcpmod.trials.reader.values.variables import read_covariate, read_groups

__all__ = ["ReadingOptions", "Subjects", "read_subjects"]


@dataclass(frozen=True, eq=False)
class Subjects:
    """The subjects of a trial, in the order of the table."""

    dose: Floats
    time: Floats
    event: Flags
    censor_time: Floats | None
    columns: dict[str, str]  # the heading that was read for each role
    assumptions: tuple[str, ...]  # all that affects the numbers of subjects or events
    notes: list[Note]  # what else was converted or not used
    cells: dict[str, pd.Series]  # by role, each subject's cell and row, for messages
    last_seen: Floats | None  # when last seen alive; `time` if censored or known exactly
    block: pd.Categorical | None
    cluster: pd.Categorical | None
    covariates: pd.DataFrame  # by heading, float or categorical; the index counts from 0
    dose_unit: str  # "" if unknown
    time_unit: str
    source: Source | None  # None for a DataFrame from Python
    has_row_each: bool  # whether the rows of the table are the subjects
    unused: tuple[str, ...]  # headings
    unused_batches: dict[str, Ints]  # by heading, each subject's group, numbered from 0
    others: Callable[[], pd.DataFrame]  # each subject's cells in the columns without a role

    def require(self, holds: Flags, role: str, problem: str, fix: str = "") -> None:
        """Raise an error with the column and the rows of the subjects where `holds` is false."""
        require(holds, self.cells[role], problem, fix)

    def tidy(self) -> pd.DataFrame:
        """One row per subject, from which `read_subjects` gives these subjects again."""
        columns = {role: getattr(self, role) for role in ROLES if getattr(self, role) is not None}
        columns["event"] = self.event.astype(int)
        if "dose" not in self.columns:
            del columns["dose"]
        units = {"dose_unit": self.dose_unit, "time_unit": self.time_unit}
        columns |= {name: unit for name, unit in units.items() if unit}
        columns |= dict(self.others().items())
        columns |= {free_name(str(name)): values for name, values in self.covariates.items()}
        frame = pd.DataFrame(columns | {SOURCE_ROW: self.cells["time"].index.to_flat_index()})
        frame.attrs = {"assumptions": list(self.assumptions), "notes": list(map(str, self.notes))}
        return frame


def read_subjects(frame: pd.DataFrame, options: ReadingOptions) -> Subjects:
    """Check every row. Errors name rows by the frame's index."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"The trial must be a pandas DataFrame, not {type(frame).__name__}.")

    def summary(changed: ReadingOptions) -> str:
        event = _read(frame, changed).event
        return f"{len(event):,} subjects, {event.sum():,} events"

    try:
        return _read(frame, options)
    except Ambiguity as ambiguity:
        raise InputError(ambiguity.explain(options, summary)) from None
    except InputError as error:
        raise InputError(f"{error} {frame.attrs.get('hint', '')}".strip()) from None


def _read(frame: pd.DataFrame, options: ReadingOptions) -> Subjects:
    frame = _with_index(frame)
    if conditions := as_list(options.where):
        frame = pick_rows(frame, conditions)
    if not 0 < len(frame) <= MAX_ROWS:
        raise InputError(
            f"The table has {len(frame):,} rows of data, but must have 1 to {MAX_ROWS:,}."
        )
    table = open_tidy(frame, options) if is_tidy(frame) else lengthen(SourceTable(frame, options))
    fill_down_doses(table)
    apply_group_doses(table)
    check_treatments(table)
    records = read_count_table(table) or read_rows(table)
    if not 0 < (total := records.count.sum()) <= MAX_ROWS:
        raise InputError(
            f"The trial has {total:,} subjects, but must have 1 to {MAX_ROWS:,}. Check the counts."
        )
    rows = np.repeat(records.rows, records.count)
    event = np.repeat(records.event, records.count)
    values = {role: numbers[rows] for role, numbers in records.measures.items()}
    cells = {role: table.column(position).iloc[rows] for role, position in table.roles.items()}
    unlisted = np.zeros_like(event)
    if records.unlisted is not None:
        unlisted = np.repeat(records.unlisted, records.count)
    event = _end_follow_up(table, values, event, unlisted)
    _check_values(values, event, cells, options.fewest_doses)
    last_seen = _last_seen(table, values, event, cells)
    groups = {
        role: read_groups(table, cells[role]) for role in ("block", "cluster") if role in cells
    }
    covariates = {table.headings[i]: read_covariate(table, i, rows) for i in table.covariates}
    unused = note_unused(table, records)
    order = [role for role in ("dose", "time", "event", *cells) if role in cells]
    return Subjects(
        dose=values["dose"],
        time=values["time"],
        event=event,
        censor_time=values.get("censor_time"),
        columns={role: str(cells[role].name) for role in order},
        assumptions=tuple(dict.fromkeys(table.assumptions)),
        notes=list(dict.fromkeys(table.notes)),
        cells=cells,
        last_seen=last_seen,
        block=groups.get("block"),
        cluster=groups.get("cluster"),
        covariates=pd.DataFrame(covariates, index=pd.RangeIndex(len(rows))),
        dose_unit=table.attrs.get("units", {}).get("dose", table.units["dose"]),
        time_unit=table.attrs.get("units", {}).get("time", table.units["time"]),
        source=table.attrs.get("source"),
        has_row_each=len(rows) == len(frame) and cells["time"].index.is_unique,
        unused=unused,
        unused_batches=unused_batches(table, rows),
        others=partial(_other_cells, table, np.where(unlisted, -1, rows)),
    )


def _other_cells(table: SourceTable, rows: Ints) -> pd.DataFrame:
    """A subject without a row has the position −1, and gets empty cells."""
    return other_columns(table).reindex(rows).reset_index(drop=True)


def _with_index(frame: pd.DataFrame) -> pd.DataFrame:
    """Named levels of the index, such as `groupby` leaves, are columns too."""
    names = [name for name in frame.index.names if name is not None and name not in frame.columns]
    if names:
        frame = frame.copy()
    for name in names:
        frame.insert(frame.shape[1], name, frame.index.get_level_values(name))
    return frame


def _end_follow_up(
    table: SourceTable, values: dict[str, Floats], event: Flags, unlisted: Flags
) -> Flags:
    """Give a time to the survivors that have none, and censor all at the end of the study."""
    time, seen = np.where(unlisted, np.inf, values["time"]), values.get("last_seen")
    end = values.pop("study_end", None)
    if "last_seen" in table.roles and seen is not None:
        time = np.where(np.isinf(time) & ~unlisted, seen, time)
    if end is not None and (later := time > end).any():
        table.assume(
            f"The {later.sum():,} subjects with no time, or one after the end of the study, were "
            f"censored at that end ({table.options.study_end})."
        )
        if seen is not None:  # a death around the end is known to come after the last inspection
            end = np.where(event & (seen > 0), np.minimum(seen, end), end)
            values["last_seen"] = np.where(later, end, seen)
        time, event = np.where(later, end, time), event & ~later
    values["time"] = time
    return event


def _check_values(
    values: dict[str, Floats], event: Flags, cells: dict[str, pd.Series], min_doses: int
) -> None:
    time, doses = values["time"], np.unique(values["dose"])
    fix = "A survival time must be positive. Correct those rows."
    require((time > 0) & np.isfinite(time), cells["time"], "is zero, negative or infinite", fix)
    if not min_doses <= len(doses) <= MAX_DOSES:
        count = "only one dose" if len(doses) == 1 else f"{len(doses)} doses"
        listed = list_some([f"{dose:g}" for dose in doses], 5)
        raise InputError(
            f"Column '{cells['dose'].name}' has {count} ({listed}), but the analysis needs "
            f"{min_doses} to {MAX_DOSES}. Check that it gives the dose assigned to each arm."
        )
    if not event.any():
        raise InputError(
            f"Column '{cells.get('event', cells['time']).name}' shows no events: every time is "
            "censored. Check --study-end, or give the status of an event with --event-value."
        )


def _last_seen(
    table: SourceTable, values: dict[str, Floats], event: Flags, cells: dict[str, pd.Series]
) -> Floats | None:
    if "last_seen" not in values:
        return None
    time, seen = values["time"], values["last_seen"]
    seen = np.where(np.isclose(seen, time, rtol=1e-9, atol=0), time, seen)
    if "last_seen" in cells:
        column, given = cells["last_seen"], np.isfinite(seen)
        fix = "Enter 0 for a death before the first inspection, or the time of death if known."
        require(given | ~event, column, "is missing for a death", fix)
        fix = "Enter the last time at which the subject was seen alive."
        holds = (seen >= 0) & (seen <= time)
        require(holds | ~given, column, f"is negative or later than '{cells['time'].name}'", fix)
        if earlier := int((~event & (seen < time)).sum()):
            table.note(
                "seen_before_censoring",
                f"'{column.name}' is earlier than '{cells['time'].name}' for {earlier} of the "
                "censored subjects. They were censored at the later time.",
            )
    return np.where(event, seen, time)
