"""A row for each subject at each check. A death lies between its check and the one before."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.trials.reader.grouping import count_groups, has_repeats, place, split
from mcpmod.trials.reader.guesses.checks import (
    are_checked,
    are_seen_repeatedly,
    follow_like_checks,
    may_be_checks,
    mostly_fit,
)
from mcpmod.trials.reader.headings import ABSENT, NOT_STATUS, has_word
from mcpmod.trials.reader.layouts.series import series_columns
from mcpmod.trials.reader.limits import MAX_ROWS
from mcpmod.trials.reader.refusal import Changes, Offer, Refusal
from mcpmod.trials.reader.table import Records, SourceTable, separating

_MOST_ENTRIES = 10 * MAX_ROWS


class Checks(NamedTuple):
    """The arrays are by entry: one subject at one check. A row with a count has several."""

    row: Ints
    time: Floats
    dead: Flags
    subjects: list[Ints]  # each subject's entries, in the order of time

    def are_possible(self) -> Flags:
        """False where a subject is seen twice at one time, or alive after its death."""
        possible = np.ones(len(self.row), dtype=bool)
        for entries in self.subjects:
            earlier, later = entries[:-1], entries[1:]
            stays_dead = self.dead[later] | ~self.dead[earlier]
            possible[later] = (self.time[later] > self.time[earlier]) & stays_dead
        return possible


def find(table: SourceTable, rows: Records) -> Checks | None:
    """The user has said so, or the IDs repeat at one check after another."""
    is_declared = table.options.outcome == "checks"
    is_open = table.options.outcome is None and not table.is_declared_absent("id")
    is_possible = is_declared or (is_open and may_be_checks(rows.measures["time"]))
    if not is_possible or rows.count.sum() > _MOST_ENTRIES:
        return None
    row = np.repeat(rows.rows, rows.count)
    dose, time, dead = rows.measures["dose"][row], rows.measures["time"][row], rows.event[row]
    if "id" not in table.roles and not is_declared:
        has_ids = any(are_checked(each.groups[row], dose, time, dead) for each in table.examined())
        if has_ids or follow_like_checks(dose, time, dead):
            raise _unnamed_checks(table, dose, time)
        return None
    keys = _subject_keys(table, row, dose, time, dead)
    if not is_declared and not are_seen_repeatedly(count_groups(*keys), len(row)):
        return None
    found = Checks(row, time, dead, split(keys, time))
    return found if is_declared or _are_regular(found, dose) else None


def _subject_keys(
    table: SourceTable, row: Ints, dose: Floats, time: Floats, dead: Flags
) -> list[np.ndarray]:
    keys: list[np.ndarray] = [dose]
    if "id" in table.roles:
        keys.append(table.roles["id"].groups[row])
    if has_repeats(*keys, time):  # the numbers start again in each cage or sex, or there are none
        labels = [column for column in table.free() if has_word(column.heading, NOT_STATUS)]
        keys += [column.groups[row] for column in series_columns(table) + labels]
    if "id" not in table.roles:
        keys.append(place(keys, time, dead.astype(int)))
    return keys


def _are_regular(found: Checks, dose: Floats) -> bool:
    """Whether most subjects are followed from the first check of their dose."""
    is_possible = found.are_possible()
    is_at_first = found.time == pd.Series(found.time).groupby(dose).transform("min").to_numpy()
    fits = [is_possible[entries].all() and is_at_first[entries[0]] for entries in found.subjects]
    return mostly_fit(np.array(fits))


def _unnamed_checks(table: SourceTable, dose: Floats, time: Floats) -> Refusal:
    changes: Changes = {"outcome": "checks"}
    if len(dose) == len(table):
        repeating = [column for column in table.examined() if not column.is_unique]
        for column in separating([dose, time], repeating)[:1]:
            changes = {**changes, "id_column": column.name}
    return Refusal(
        "The number of subjects at each time suggests that each has an entry at every check.",
        offers=[Offer("it has", changes), Offer("each is listed only once", {"id_column": ABSENT})],
    )


def convert(table: SourceTable, rows: Records, found: Checks) -> Records:
    """Each subject keeps the one row that says how its follow-up ended."""
    status = table.roles["event"].take(found.row)
    problem = "has a subject twice at one check, or alive after its death,"
    fix = "Correct the rows, or name the subjects with --id-column."
    status.require(found.are_possible(), problem, fix)
    if "last_seen" in table.roles:
        raise Refusal("The table already gives the inspection times.", "Omit --last-seen-column.")
    last_seen = np.zeros(len(table))
    for entries in found.subjects:
        last_seen[found.row[entries[1:]]] = found.time[entries[:-1]]
    alive = next(iter(pd.Series(status.codes[~found.dead]).mode()), None)
    ends = [each[_end(status.codes[each], found.dead[each], alive)] for each in found.subjects]
    last = found.row[np.sort(ends)]
    table.assume(
        f"The {len(table):,} rows were read as checks of {len(found.subjects):,} subjects. Each "
        "death lies between its check and the one before (interval-censored)."
    )
    measures = rows.measures | {"last_seen": last_seen}
    return Records(last, np.ones_like(last), rows.event[last], measures)


def _end(status: np.ndarray, dead: Flags, alive: str | None) -> int:
    """The check at which one subject's follow-up ended. `alive` is the usual status of the living.

    Rows may go on after the subject has died or was lost, and then the first of those counts.
    """
    if dead.any():
        return int(dead.argmax())
    if status[-1] == alive:
        return len(status) - 1
    before_loss = np.flatnonzero(status != status[-1])
    return int(before_loss.max(initial=-1)) + 1
