"""The IDs of subjects, which may repeat only if their numbers start again."""

import numpy as np

from mcpmod.arrays import Flags
from mcpmod.trials.reader.cells import quote
from mcpmod.trials.reader.column import Cells, Column
from mcpmod.trials.reader.grouping import group_size, has_repeats, varies_within
from mcpmod.trials.reader.guesses.serials import repeat_by_design
from mcpmod.trials.reader.headings import ABSENT, HOUSING, has_word, rank
from mcpmod.trials.reader.refusal import Offer, Refusal
from mcpmod.trials.reader.table import SourceTable, how_to_pick, names, separating
from mcpmod.trials.reader.values.doses import find_dose


def _is_sure(table: SourceTable, column: Column) -> bool:
    return "id" in table.options.columns or rank(column.heading, "id") == 0


def take_id(table: SourceTable) -> None:
    """A column with one value is no ID, as the species under the heading 'animal' is not."""
    for column in table.candidates("id")[:1]:
        if _is_sure(table, column) or len(column.levels) > 1:
            table.assign("id", column)


def check_ids(table: SourceTable) -> None:
    """Refuse repeated IDs, unless the numbers start again in each dose or cage."""
    if table.is_declared_absent("id") and not table.raw.is_tidy:
        table.assume("No two rows were read as the same subject, as requested.")
    if (column := table.roles.get("id")) is None:
        return
    ids = column.spellings.copy()
    ids[column.missing] = [f"row {row}" for row in np.flatnonzero(column.missing)]
    is_repeated = group_size(ids) > 1
    if not is_repeated.any():
        return
    if _is_sure(table, column) or not (groups := _restart_within(table, ids, is_repeated)):
        raise _repeats(table, column, ids, is_repeated)
    table.assume(
        f"The IDs in '{column.name}' restart for each value of {names(groups)}, so each row "
        "was read as a different subject. The analysis is not valid if a subject received several "
        "doses."
    )


def _restart_within(table: SourceTable, ids: Cells, is_repeated: Flags) -> list[Column]:
    """The columns within whose groups the IDs count from 1, if there are such."""
    if not repeat_by_design(is_repeated) or "1" not in ids or not all(map(str.isdigit, ids)):
        return []
    doses = find_dose(table)[:1]
    units = [table.roles[role] for role in ("cluster", "block") if role in table.roles]
    units += [each for each in table.free() if has_word(each.heading, HOUSING | {"litter", "sex"})]
    for groups in doses, doses + units:
        if not has_repeats(ids, *(column.groups for column in groups)):
            return groups
    return []


def _all_begin_together(table: SourceTable, ids: Cells) -> bool:
    """Whether every ID has a row at the first time, as subjects at their first check do."""
    time = table.roles["time"].times
    return set(ids[time == time.min()]) == set(ids)


def _repeats(table: SourceTable, column: Column, ids: Cells, is_repeated: Flags) -> Refusal:
    twice, by_design = list(dict.fromkeys(ids[is_repeated])), repeat_by_design(is_repeated)
    rows = ", ".join(map(str, column.rows[ids == twice[0]][:5]))
    outcomes = {*table.candidates("time"), *table.candidates("event"), column}
    others = [each for each in table.columns if each not in outcomes]
    doses = [each.groups for each in find_dose(table)[:1]]
    apart = separating([ids], others) or separating([ids, *doses], others)
    fix = "Check the IDs."
    if apart and (by_design or apart[0] in table.candidates("endpoint")):
        fix = how_to_pick(apart[0])
    offers = [Offer("they are different subjects", {"id_column": ABSENT})]
    if "event" in table.roles and (by_design or _all_begin_together(table, ids)):
        changes_dose = any(varies_within(dose, ids) for dose in doses)
        checks = Offer("each row is one check of a subject", {"outcome": "checks"})
        offers.insert(len(offers) if changes_dose else 0, checks)
    problem = (
        f"Column '{column.name}' repeats the IDs {quote(twice, 5)} (the first in rows {rows}), "
        "but each subject must appear only once."
    )
    return Refusal(problem, fix, offers)
