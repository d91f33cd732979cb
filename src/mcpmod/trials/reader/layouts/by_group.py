"""A column per dose group, as in Prism: with statuses, with counts, or with survival times."""

from itertools import takewhile

import numpy as np

from mcpmod.arrays import Flags, Floats
from mcpmod.trials.reader.cells import code, list_rows, quote
from mcpmod.trials.reader.column import Column, as_cells
from mcpmod.trials.reader.grouping import has_repeats
from mcpmod.trials.reader.guesses.statuses import is_filled_like_counts, is_status_of_group
from mcpmod.trials.reader.headings import COUNTED
from mcpmod.trials.reader.layouts import stacking
from mcpmod.trials.reader.parsing.doses import is_dose
from mcpmod.trials.reader.refusal import Offer, Refusal
from mcpmod.trials.reader.table import SourceTable, choices, names
from mcpmod.trials.reader.values.doses import find_dose, offers_for_labels
from mcpmod.trials.reader.values.times import likely_times

_DOSE, _REPLICATE = "dose in the headings", "replicate in the headings"
_STATUS = "status in the columns of the groups"

Groups = dict[Column, str]  # each column's group, which for a replicate is not its own heading


def find(table: SourceTable) -> Groups | None:
    """The table has no column of doses, and several headings are doses or labels with one."""
    labels, free = stacking.group_labels(table), table.free()
    groups = [each for each in free if is_dose(each.heading) or code(each.heading) in labels]
    has_labels_in_headings = any(code(column.heading) in labels for column in free)
    is_labelled_by_row = stacking.has_labels_in_cells(table) and not has_labels_in_headings
    if find_dose(table) or is_labelled_by_row:
        return None
    if len(groups) < 2:
        return _statuses_under_labels(table)
    return _with_replicates(table, groups)


def _statuses_under_labels(table: SourceTable) -> Groups | None:
    """Columns such as 'Treatment A' and 'Treatment B', which share out the rows between them."""
    groups = [column for column in table.free() if is_status_of_group(column)]
    if len(groups) < 2 or table.candidates("event") or not table.candidates("time"):
        return None
    is_shared_out = (stacking.filled_cells(groups).sum(axis=1) == 1).all()
    return {group: group.heading for group in groups} if is_shared_out else None


def _with_replicates(table: SourceTable, groups: list[Column]) -> Groups:
    """Replicates follow every group in columns without a heading."""
    following = {}
    for group in groups:
        rest = table.columns[table.number(group) :]
        unnamed = takewhile(lambda each: not each.heading or "Unnamed:" in each.heading, rest)
        following[group] = [column for column in unnamed if column.levels != {""}]
    if len({len(each) for each in following.values()}) > 1:
        return {group: group.heading for group in groups}
    return {column: group.heading for group in groups for column in (group, *following[group])}


def convert(table: SourceTable, groups: Groups) -> SourceTable:
    """A row for each cell, with the heading of its column as the dose."""
    outcome, listed = table.options.outcome, names(groups)
    if "event" in table.roles:
        raise Refusal(f"The columns {listed} give the outcome.", "Omit --event-column.")
    filled = stacking.filled_cells(groups)
    if outcome == "times" and "time" not in table.roles:
        table.assume(f"The columns {listed} were read as the survival times in each group.")
        return _stack(table, groups, filled, "time", stacking.CELLS)
    if not table.candidates("time") and not any(each.dated[0] for each in table.columns):
        fix = f"The columns {listed} look like dose groups. Name the times with --time-column."
        raise table.no_column("time", fix, _offers_without_times(table, groups))
    are_counts = outcome in COUNTED or (_exceed_statuses(groups) and is_filled_like_counts(filled))
    _check_other_groups(table, groups, are_counts)
    if outcome in COUNTED or (are_counts and _is_undeclared(table)):
        return _with_counts(table, groups, filled)
    return _with_statuses(table, groups, filled)


def _offers_without_times(table: SourceTable, groups: Groups) -> list[Offer]:
    """Another column may have the times. Or it has the doses, and the headings are the times."""
    numbers = stacking.numbers_of(groups)
    first = table.columns[0]
    others = [each for each in likely_times(table) if each not in groups]
    if first not in groups and first not in others and np.isfinite(first.times).all():
        others.insert(0, first)
    offers = choices(others, "time")
    are_bare = np.isfinite(Column.of(groups.values()).numbers).all()
    if are_bare and first not in groups and not np.isnan(first.doses).any():
        condition = f"'{first.name}' has the doses, and the headings are times"
        across = Offer(condition, {"dose_column": first.name})
        offers = _by_direction(first, numbers, across, offers)
    if (numbers <= 0).any() or not _exceed_statuses(groups):
        return offers
    as_times = Offer("each cell is the survival time of one subject", {"outcome": "times"})
    may_run = (np.diff(numbers, axis=0) <= 0).all() or (np.diff(numbers, axis=1) <= 0).all()
    return [*offers, as_times] if may_run else [as_times, *offers]


def _by_direction(first: Column, numbers: Floats, across: Offer, down: list[Offer]) -> list[Offer]:
    """A trial has more times than doses, and groups of one size at the first time."""
    starts_across, starts_down = np.ptp(numbers[:, 0]) == 0, np.ptp(numbers[0]) == 0
    if numbers.shape[1] >= len(first.levels) or not first.is_unique:
        return [across] if starts_across and not starts_down else [across, *down]
    return down if starts_down and not starts_across else [*down, across]


def _is_undeclared(table: SourceTable) -> bool:
    return table.options.outcome is None and table.options.event_value is None


def _exceed_statuses(groups: Groups) -> bool:
    numbers = np.nan_to_num(stacking.numbers_of(groups))
    return bool((numbers % 1 > 0).any() or (numbers > 1).any())


def _with_counts(table: SourceTable, groups: Groups, filled: Flags) -> SourceTable:
    """Without an option, they must be the number alive from time 0."""
    table.assume(f"The columns {names(groups)} were read as dose groups.")
    outcome, times, numbers = (
        table.options.outcome,
        table.candidates("time"),
        stacking.numbers_of(groups),
    )
    first = numbers[times[0].times == 0] if times else numbers[:1]
    is_alive = outcome is None and len(first) > 0 and (first > 0).any(axis=0).all()
    filled = stacking.with_zeros(filled, outcome, axis=0)
    long = _stack(table, groups, filled, "event", stacking.ALIVE if is_alive else stacking.CELLS)
    if outcome is None and not is_alive:
        problem = f"The columns {names(groups)} contain counts, but no number alive at time 0."
        raise Refusal(problem, offers=stacking.offers_for_cells(long))
    return long


def _with_statuses(table: SourceTable, groups: Groups, filled: Flags) -> SourceTable:
    listed = names(groups)
    if not filled.any(axis=1).all():
        empty = list_rows(table.rows[~filled.any(axis=1)])
        raise Refusal(
            f"The status under {listed} is missing in {empty}.",
            "Enter 1 for a death or 0 for a censored time. If the cells are counts, give their "
            "meaning with --outcome.",
        )
    table.assume(f"The columns {listed} were read as dose groups, with one subject per entry.")
    long = _stack(table, groups, filled, "event", _STATUS)
    if _is_undeclared(table) and (filled.all() or _exceed_statuses(groups)):
        problem = f"Under {listed}, 0 may mean a censored subject or no death."
        if _exceed_statuses(groups):
            problem = f"The columns {listed} could contain counts or statuses."
        one_each = Offer("each cell is one subject", {"outcome": "status"})
        raise Refusal(problem, offers=[*stacking.offers_for_cells(long), one_each])
    return long


def _check_other_groups(table: SourceTable, groups: Groups, are_counts: bool) -> None:
    """A column whose heading is no dose may be a group too."""
    first, labels = table.number(next(iter(groups))), stacking.group_labels(table)
    unknown = [each for each in groups.values() if not (is_dose(each) or code(each) in labels)]
    for column in table.free():
        name, number = column.heading, table.number(column)
        if column in groups or column in table.candidates("time"):
            continue
        if not are_counts and is_status_of_group(column):
            unknown.append(column.heading)
        if are_counts and number >= first - 1 and np.isfinite(column.numbers).any():
            table.assume(
                f"Column {number}, '{name}', was not read as a group. If it is one, give its dose "
                "with --group-dose."
            )
    if unknown:
        has_doses = bool((Column.of(groups.values()).doses > 0).any())
        problem = (
            f"These columns look like groups, but their headings are not doses: {quote(unknown)}."
        )
        raise Refusal(problem, offers=offers_for_labels(unknown, beside_doses=has_doses))


def _stack(
    table: SourceTable, groups: Groups, filled: Flags, role: str, heading: str
) -> SourceTable:
    """The cells get a heading and a role. Columns with the same dose stay separate series."""
    labels = Column.of(groups.values())
    added = {_DOSE: labels.cells, heading: stacking.cells_of(groups)}
    doses = labels.doses[np.isfinite(labels.doses)]
    if heading != _STATUS and (has_repeats(doses) or table.options.group_dose):
        added[_REPLICATE] = as_cells(range(1, len(groups) + 1))
    return stacking.stack(table, groups, filled, added, columns={"dose": _DOSE, role: heading})
