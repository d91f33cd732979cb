"""Subjects that have several rows: one for each check, or by mistake."""

import numpy as np
import pandas as pd

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.errors import InputError
from mcpmod.trials.reader.cells import codes, each, has_repeats, missing, quote, require, spelling
from mcpmod.trials.reader.columns import ABSENT, HOUSING, NOT_STATUS, has_word, rank
from mcpmod.trials.reader.layouts.series import place, series_columns, split
from mcpmod.trials.reader.limits import MAX_ROWS
from mcpmod.trials.reader.table import Records, SourceTable, how_to_pick, separating
from mcpmod.trials.reader.table.ambiguity import Ambiguity, Changes
from mcpmod.trials.reader.values.doses import find_dose


def _is_sure(table: SourceTable, position: int) -> bool:
    return "id" in table.options.columns or rank(table.headings[position], "id") == 0


def take_id(table: SourceTable) -> None:
    """A column with one value is no ID, as the species under the heading 'animal' is not."""
    for position in table.candidates("id")[:1]:
        if _is_sure(table, position) or table.codes(position).nunique() > 1:
            table.assign("id", position)


def read_checks(
    table: SourceTable, measures: dict[str, Floats], event: Flags, count: Ints
) -> Records | None:
    """A row for each subject at each check. A death lies between its check and the one before."""
    declared, absent = table.options.outcome == "checks", table.options.columns.get("id") == ABSENT
    shared = len(set(measures["time"])) <= len(table) / 3
    if count.sum() > 10 * MAX_ROWS or not (
        declared or (shared and not (table.options.outcome or absent))
    ):
        return None
    entries = np.repeat(np.arange(len(table)), count)
    dose, time, dead = measures["dose"][entries], measures["time"][entries], event[entries]
    if "id" not in table.roles and not declared:
        _refuse_unnamed_checks(table, entries, dose, time, dead)
        return None
    keys = [dose, *(table.codes(i)[entries] for i in [table.roles.get("id")] if i is not None)]
    if has_repeats(*keys, time):  # the numbers start again in each cage or sex, or there are none
        labels = [i for i in table.free() if has_word(table.headings[i], NOT_STATUS)]
        keys += [table.codes(i)[entries] for i in series_columns(table) + labels]
    if "id" not in table.roles:
        keys.append(place(keys, time, dead.astype(int)))
    if not declared and pd.MultiIndex.from_arrays(keys).nunique() > len(entries) / 1.5:
        return None
    subjects = split(keys, time)
    valid = np.ones(len(entries), dtype=bool)
    for rows in subjects:
        valid[rows[1:]] = (np.diff(time[rows]) > 0) & (dead[rows[1:]] | ~dead[rows[:-1]])
    first = pd.Series(time).groupby(dose).transform("min").to_numpy()
    regular = np.mean([valid[rows].all() and time[rows[0]] == first[rows[0]] for rows in subjects])
    if not declared and regular < 0.8:
        return None
    status = table.column(table.roles["event"]).iloc[entries]
    problem = "has a subject twice at one check, or alive after its death,"
    require(valid, status, problem, "Correct the rows, or name the subjects with --id-column.")
    if "last_seen" in table.roles:
        raise InputError("The table already gives the inspection times. Omit --last-seen-column.")
    seen = np.zeros(len(table))
    for rows in subjects:
        seen[entries[rows[1:]]] = time[rows[:-1]]
    last = entries[_last_checks(subjects, codes(status).to_numpy(), dead)]
    table.assume(
        f"The {len(table):,} rows were read as checks of {len(subjects):,} subjects. Each death "
        "lies between its check and the one before (interval-censored)."
    )
    return Records(last, np.ones_like(last), event[last], measures | {"last_seen": seen})


def _last_checks(subjects: list[Ints], status: np.ndarray, dead: Flags) -> Ints:
    """Rows may go on after a subject has died or was lost, so the first of those counts."""
    living = pd.Series(status[~dead]).mode().to_numpy()[:1]
    last = []
    for rows in subjects:
        ended = dead[rows] if dead[rows].any() else status[rows] == status[rows[-1]]
        since = len(rows) - np.argmin([*ended[::-1], False])
        last.append(rows[-1 if status[rows[-1]] in living else since])
    return np.sort(last)


def _refuse_unnamed_checks(
    table: SourceTable, entries: Ints, dose: Floats, time: Floats, dead: Flags
) -> None:
    """At each check there is a row for every subject, or for those alive at the one before."""
    checks = pd.Series(dead).groupby([dose, time]).agg(["size", "sum"])
    before = checks.groupby(level=0).shift().dropna()
    rows, deaths = checks.loc[before.index].to_numpy().T
    if len(rows) < 3 or np.median(rows) <= 1 or (~dead).sum() <= len(rows):
        return
    stopping = rows == before["size"] - before["sum"]
    going_on = (rows == before["size"]) & (deaths >= before["sum"])
    if max(stopping.mean(), going_on.mean()) >= 0.8:
        changes: Changes = {"outcome": "checks"}
        free = [i for i in table.free() if table.codes(i).nunique() < len(table) == len(entries)]
        for position in separating(table, [dose, time], free)[:1]:
            changes = {**changes, "id_column": table.headings[position]}
        raise Ambiguity(
            "The number of subjects at each time suggests that each has an entry at every check.",
            {"it has": changes, "each is listed only once": {"id_column": ABSENT}},
        )


def check_ids(table: SourceTable) -> None:
    """Refuse repeated ids, unless the numbers start again in each dose or cage."""
    if "id" not in table.roles:
        return
    column = table.column(table.roles["id"])
    ids = np.array(each(column, spelling), dtype=object)
    blank = missing(column)
    ids[blank] = [f"row {row}" for row in np.flatnonzero(blank)]
    repeated = pd.Series(ids).duplicated(keep=False).to_numpy()
    is_sure = _is_sure(table, table.roles["id"])
    if repeated.any() and (is_sure or not _start_again(table, ids, repeated)):
        raise _repeats(table, column, ids, repeated)


def _start_again(table: SourceTable, ids: np.ndarray, repeated: np.ndarray) -> bool:
    if repeated.mean() < 0.5 or "1" not in ids or not all(text.isdigit() for text in ids):
        return False
    within = find_dose(table)[:1]
    units = [table.roles[role] for role in ("cluster", "block") if role in table.roles]
    units += [i for i in table.free() if has_word(table.headings[i], HOUSING | {"litter", "sex"})]
    for groups in (within, within + units):
        if groups and not has_repeats(ids, *map(table.codes, groups)):
            table.assume(
                f"The IDs in '{table.headings[table.roles['id']]}' restart for each value of "
                f"{table.names(groups)}, so each row was read as a different subject. The analysis "
                "is not valid if a subject received several doses."
            )
            return True
    return False


def _repeats(
    table: SourceTable, column: pd.Series, ids: np.ndarray, repeated: np.ndarray
) -> Ambiguity:
    twice = list(dict.fromkeys(ids[repeated]))
    rows = ", ".join(map(str, column.index[ids == twice[0]][:5]))
    outcomes = {*table.candidates("time"), *table.candidates("event"), table.roles["id"]}
    others = [i for i in range(len(table.headings)) if i not in outcomes]
    doses = [table.codes(i).to_numpy() for i in find_dose(table)[:1]]
    apart = separating(table, [ids], others) or separating(table, [ids, *doses], others)
    fix = "Check the IDs."
    if apart and (repeated.mean() >= 0.5 or apart[0] in table.candidates("endpoint")):
        fix = how_to_pick(table, apart[0])
    readings: dict[str, Changes] = {"they are different subjects": {"id_column": ABSENT}}
    if "event" in table.roles and repeated.mean() >= 0.5:
        readings = {"each row is one check of a subject": {"outcome": "checks"}, **readings}
    return Ambiguity(
        f"Column '{column.name}' repeats the IDs {quote(twice, 5)} (the first in rows {rows}), but "
        f"each subject must appear only once. {fix}",
        readings,
    )
