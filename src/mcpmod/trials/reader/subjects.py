"""From a table to checked values, one per subject."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.errors import InputError, list_some
from mcpmod.trials.notes import Note
from mcpmod.trials.reader.column import Column
from mcpmod.trials.reader.headings import SOURCE_ROW, is_tidy
from mcpmod.trials.reader.layouts import lengthen, read_records
from mcpmod.trials.reader.layouts.tidy import ROLES, free_name, open_tidy, other_columns
from mcpmod.trials.reader.limits import MAX_DOSES, MAX_ROWS
from mcpmod.trials.reader.options import ReadingOptions, as_list
from mcpmod.trials.reader.raw import RawTable, Source, as_raw
from mcpmod.trials.reader.refusal import Refusal
from mcpmod.trials.reader.selection import pick_rows
from mcpmod.trials.reader.table import Measures, Records, SourceTable
from mcpmod.trials.reader.unused import note_unused, unused_batches
from mcpmod.trials.reader.values.entry import check_entry
from mcpmod.trials.reader.values.strata import blocks_within_strata
from mcpmod.trials.reader.values.treatments import settle_groups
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
    cells: dict[str, Column]  # by role, each subject's cell and row, for messages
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
        self.cells[role].require(holds, problem, fix)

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
        frame = pd.DataFrame(columns | {SOURCE_ROW: self.cells["time"].rows.to_flat_index()})
        frame.attrs = {"assumptions": list(self.assumptions), "notes": list(map(str, self.notes))}
        return frame


def read_subjects(data: RawTable | pd.DataFrame, options: ReadingOptions) -> Subjects:
    """Check every row. Errors name rows by their numbers in the file, or by the frame's index."""
    raw = as_raw(data)

    def summary(changed: ReadingOptions) -> str:
        event = _read(raw, changed).event
        return f"{len(event):,} subjects, {event.sum():,} events"

    try:
        return _read(raw, options)
    except Refusal as refusal:
        lines = [f"{refusal} {raw.hint}".strip(), *refusal.explain(options, summary)]
        raise InputError("\n".join(lines)) from None


def _read(raw: RawTable, options: ReadingOptions) -> Subjects:
    if conditions := as_list(options.where):
        raw = pick_rows(raw, list(map(str, conditions)))
    if not 0 < len(raw) <= MAX_ROWS:
        raise Refusal(f"The table has {len(raw):,} rows of data, but must have 1 to {MAX_ROWS:,}.")
    if is_tidy(raw.headings):
        table = open_tidy(raw, options)
    else:
        table = lengthen(SourceTable(raw, options))
    table = settle_groups(table)
    records = read_records(table)
    check_entry(table, records)
    if not 0 < (total := records.count.sum()) <= MAX_ROWS:
        problem = f"The trial has {total:,} subjects, but must have 1 to {MAX_ROWS:,}."
        raise Refusal(problem, "Check the counts.")
    return _expand(table, records, rows_read=len(raw))


def _expand(table: SourceTable, records: Records, rows_read: int) -> Subjects:
    """A subject for each that the records count."""
    rows = np.repeat(records.rows, records.count)
    event = np.repeat(records.event, records.count)
    values = {role: numbers[rows] for role, numbers in records.measures.items()}
    cells = {role: column.take(rows) for role, column in table.roles.items()}
    unlisted = np.zeros_like(event)
    if records.unlisted is not None:
        unlisted = np.repeat(records.unlisted, records.count)
    event = _end_follow_up(table, values, event, unlisted)
    _check_values(values, event, cells, table.options.fewest_doses)
    last_seen = _last_seen(table, values, event, cells)
    groups = {
        role: read_groups(table, cells[role]) for role in ("block", "cluster") if role in cells
    }
    covariates = {each.heading: read_covariate(table, each.take(rows)) for each in table.covariates}
    unused = note_unused(table, records)
    order = [role for role in ("dose", "time", "event", *cells) if role in cells]
    headings = {role: cells[role].name for role in order}
    if table.strata and (blocks := blocks_within_strata(table, rows, groups.get("block"))):
        groups["block"], headings["block"] = blocks
    units = table.units | table.raw.units
    return Subjects(
        dose=values["dose"],
        time=values["time"],
        event=event,
        censor_time=values.get("censor_time"),
        columns=headings,
        assumptions=tuple(dict.fromkeys(table.assumptions)),
        notes=list(dict.fromkeys(table.notes)),
        cells=cells,
        last_seen=last_seen,
        block=groups.get("block"),
        cluster=groups.get("cluster"),
        covariates=pd.DataFrame(covariates, index=pd.RangeIndex(len(rows))),
        dose_unit=units["dose"],
        time_unit=units["time"],
        source=table.raw.source,
        has_row_each=len(rows) == rows_read and cells["time"].rows.is_unique,
        unused=unused,
        unused_batches=unused_batches(table, rows),
        others=partial(_other_cells, table, np.where(unlisted, -1, rows)),
    )


def _other_cells(table: SourceTable, rows: Ints) -> pd.DataFrame:
    """A subject without a row has the position −1, and gets empty cells."""
    return other_columns(table).reindex(rows).reset_index(drop=True)


def _end_follow_up(table: SourceTable, values: Measures, event: Flags, unlisted: Flags) -> Flags:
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


def _check_values(values: Measures, event: Flags, cells: dict[str, Column], min_doses: int) -> None:
    time, doses = values["time"], np.unique(values["dose"])
    fix = "A survival time must be positive. Correct those rows."
    cells["time"].require((time > 0) & np.isfinite(time), "is zero, negative or infinite", fix)
    if not min_doses <= len(doses) <= MAX_DOSES:
        count = "only one dose" if len(doses) == 1 else f"{len(doses)} doses"
        listed = list_some([f"{dose:g}" for dose in doses], 5)
        raise Refusal(
            f"Column '{cells['dose'].heading}' has {count} ({listed}), but the analysis needs "
            f"{min_doses} to {MAX_DOSES}.",
            "Check that it gives the dose assigned to each arm.",
        )
    if not event.any():
        raise Refusal(
            f"Column '{cells.get('event', cells['time']).heading}' shows no events: every time is "
            "censored.",
            "Check --study-end, or give the status of an event with --event-value.",
        )


def _last_seen(
    table: SourceTable, values: Measures, event: Flags, cells: dict[str, Column]
) -> Floats | None:
    if "last_seen" not in values:
        return None
    time, seen = values["time"], values["last_seen"]
    seen = np.where(np.isclose(seen, time, rtol=1e-9, atol=0), time, seen)
    if "last_seen" in cells:
        column, given = cells["last_seen"], np.isfinite(seen)
        fix = "Enter 0 for a death before the first inspection, or the time of death if known."
        column.require(given | ~event, "is missing for a death", fix)
        fix = "Enter the last time at which the subject was seen alive."
        holds = (seen >= 0) & (seen <= time)
        column.require(holds | ~given, f"is negative or later than '{cells['time'].heading}'", fix)
        if earlier := int((~event & (seen < time)).sum()):
            table.note(
                "seen_before_censoring",
                f"'{column.heading}' is earlier than '{cells['time'].heading}' for {earlier} of "
                "the censored subjects. They were censored at the later time.",
            )
    return np.where(event, seen, time)
