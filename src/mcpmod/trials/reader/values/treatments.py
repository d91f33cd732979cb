"""The labels of groups: the doses that they stand for, and treatments that must not be pooled."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from mcpmod.arrays import Flags, Floats
from mcpmod.trials.reader.cells import code, label_of, list_rows, quote, spelling
from mcpmod.trials.reader.column import Column
from mcpmod.trials.reader.grouping import distinct
from mcpmod.trials.reader.guesses.doses import (
    GroupLabels,
    flagged_group,
    is_written_once,
    may_name_groups,
    restates_dose,
)
from mcpmod.trials.reader.headings import ABSENT, has_known_role
from mcpmod.trials.reader.options import by_label
from mcpmod.trials.reader.parsing.doses import is_control, is_dose, treatment_name
from mcpmod.trials.reader.parsing.statuses import ANSWERS
from mcpmod.trials.reader.refusal import MOST_OFFERS, Offer, Refusal
from mcpmod.trials.reader.selection import excluding, has_value
from mcpmod.trials.reader.table import SourceTable, names
from mcpmod.trials.reader.values.doses import find_dose


def settle_groups(table: SourceTable) -> SourceTable:
    """A table with one treatment and its control, and with a dose in every row."""
    _fill_down_doses(table)
    table = _without_other_groups(table)
    _apply_group_doses(table)
    _check_treatments(table)
    return table


def _fill_down_doses(table: SourceTable) -> None:
    """A dose that is written once, at the top of its group, holds for the rows under it."""
    for column in filter(is_written_once, find_dose(table)[:1]):
        top = np.maximum.accumulate(np.where(column.codes != "", np.arange(len(table)), 0))
        table.replace(column, column.with_cells(column.cells[top]))
        table.assume(f"Each dose in '{column.name}' was applied to the empty cells under it.")


def _without_other_groups(table: SourceTable) -> SourceTable:
    """The table without the rows whose label has the dose 'none'."""
    given = by_label(table.options.group_dose, "--group-dose")
    others = [label for label, dose in given.items() if code(dose) == ABSENT]
    if not others:
        return table
    keep = np.ones(len(table), dtype=bool)
    for label in others:
        rows = _rows_of_group(table, label)
        keep &= ~rows
        entries = f"{rows.sum():,} of {len(table):,} entries"
        table.assume(f"The group '{label}' was left out, as requested ({entries}).")
    if not keep.any():
        raise Refusal("Every group is left out.", "Correct --group-dose.")
    kept = {label: dose for label, dose in given.items() if label not in others}
    return SourceTable(table.as_raw().take(keep), replace(table.options, group_dose=kept or None))


def _rows_of_group(table: SourceTable, label: str) -> Flags:
    """By the column of doses, or else by any that has the label."""
    for among in find_dose(table), table.examined():
        found = [column for column in among if has_value(column, label).any()]
        if len({has_value(column, label).tobytes() for column in found}) == 1:
            return has_value(found[0], label)
        if found:
            problem = f"The label '{label}' occurs in {names(found)}."
            raise Refusal(problem, "Leave the group out with --where COLUMN!=VALUE instead.")
    raise Refusal(f"No group has the label '{label}'.", "Correct --group-dose.")


def _apply_group_doses(table: SourceTable) -> None:
    """Put doses in place of the labels."""
    given = by_label(table.options.group_dose, "--group-dose")
    if not given:
        return
    if wrong := [value for value in given.values() if not is_dose(value)]:
        raise Refusal(
            f"The option --group-dose has {quote(wrong)}.", "Write a dose like 2.5, or none."
        )
    by_code = {code(label): dose for label, dose in given.items()}

    def dose_of(cell: Any) -> Any:
        return by_code.get(code(label_of(cell)), by_code.get(code(cell)))

    among = {*find_dose(table), *table.examined()}
    matches = {column: len(set(column.map(dose_of)) - {None}) for column in among}
    if not (found := _labelled(table, matches)):
        raise Refusal(f"No group has the labels {quote(given)}.", "Correct --group-dose.")
    column = table.assign("dose", table.only(found, "dose"))
    has_dose = column.flag(lambda cell: dose_of(cell) is not None)
    if np.isfinite(column.numbers[has_dose]).any():  # a code that is left would pass for a dose
        column.require(has_dose, "has codes without a dose", "Add a --group-dose for each.")
    table.replace(column, column.with_cells(np.where(has_dose, column.map(dose_of), column.cells)))
    pairs = ", ".join(f"'{label}' as {spelling(dose)}" for label, dose in given.items())
    table.assume(f"The groups in '{column.name}' were read as doses: {pairs}.")


def _labelled(table: SourceTable, matches: dict[Column, int]) -> list[Column]:
    """The dose column if it has any of the labels, or else the columns that have most."""
    if any(matches[column] for column in find_dose(table)):
        return find_dose(table)
    if "dose" in table.roles:
        return []
    return [each for each in table.examined() if 0 < matches[each] == max(matches.values())]


def _check_treatments(table: SourceTable) -> None:
    """Refuse a column of labels that shows a treatment beside the dose series."""
    found = find_dose(table)
    if len(found) != 1 or table.raw.is_tidy:
        return
    dose = found[0].doses
    if np.isnan(dose).any() or distinct(dose) < 2:
        return
    # Until the status is known, a column of 0 and 1 may be that.
    has_status = "event" in table.options.columns or any(
        table.candidates(role) for role in ("event", "deaths", "alive")
    )
    for column in table.examined():
        is_settled = column in found or column.name in table.raw.listed_by
        if is_settled or restates_dose(column, dose):
            continue
        if may_name_groups(column, dose):
            _check_labels(table, column, dose)
        if has_status and not has_known_role(column.heading):
            _check_flag(column, dose)


def _check_flag(column: Column, dose: Floats) -> None:
    if (rows := flagged_group(column, dose)) is None:
        return
    value, at = column.spellings[rows][0], dose[rows][0]
    offers = [_pooling(column)]
    # A mark under 'vehicle' is on the control itself, and no condition can exclude the others.
    if not (is_control(column.heading) and ANSWERS.get(code(value), value != "")):
        condition = "those rows are another treatment, such as a reference drug"
        offers.insert(0, Offer(condition, {"where": excluding(column, rows)}))
    raise Refusal(
        f"Column '{column.name}' splits dose {at:g} into two groups: it has '{value}' in "
        f"{list_rows(column.rows[rows])}, and at no other dose.",
        "Only one treatment and its control can be analysed. Select them with --where.",
        offers,
    )


def _pooling(column: Column) -> Offer:
    every = [f"{column.name}={label}" for label in dict.fromkeys(column.labels)]
    return Offer("the groups at each dose had the same treatment", {"where": every})


def _check_labels(table: SourceTable, column: Column, dose: Floats) -> None:
    groups, heading = GroupLabels(column, dose), column.name
    if odd := groups.beside_control():
        at_zero = quote(sorted(set(column.labels[dose == 0])))
        problem = f"Column '{heading}' has several groups at dose 0: {at_zero}."
        raise Refusal(problem, offers=_selections(column, odd))
    if odd := groups.of_several_treatments():
        problem = f"Column '{heading}' names several treatments: {quote(odd)}."
        raise Refusal(problem, offers=_selections(column, odd))
    if pooled := groups.pooled():
        table.assume(f"The groups {quote(pooled)} of '{heading}' were pooled at each dose.")


def _selections(column: Column, odd: list[str]) -> list[Offer]:
    """Leave out one treatment, with all its doses, or pool them all."""
    offers = []
    for label in odd[:MOST_OFFERS]:
        name = treatment_name(label)
        has_dose = name and re.search(r"\d", label)
        alike = [other for other in odd if treatment_name(other) == name] if has_dose else [label]
        where = [f"{column.name}!={other}" for other in alike]
        offer = Offer(f"{quote(alike)} is not part of the dose series", {"where": where})
        if offer not in offers:
            offers.append(offer)
    return [*offers, _pooling(column)]
