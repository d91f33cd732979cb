"""The column of doses: finding it, and reading it in one unit without rounding errors."""

from itertools import pairwise

import numpy as np

from mcpmod.arrays import Floats
from mcpmod.errors import list_some
from mcpmod.trials.reader.cells import Labelled, quote
from mcpmod.trials.reader.column import Column, as_cells
from mcpmod.trials.reader.guesses.doses import (
    FLOATING_POINT_ERROR,
    are_close,
    differ_by_rounding,
    gives_amounts,
    has_unit,
    is_name,
    is_named_like_dose,
    is_outside_series,
    look_like_codes,
    may_be_doses,
)
from mcpmod.trials.reader.headings import ABSENT, has_known_role, rank
from mcpmod.trials.reader.limits import MAX_DOSES
from mcpmod.trials.reader.parsing.doses import is_dose
from mcpmod.trials.reader.parsing.numbers import split_unit
from mcpmod.trials.reader.refusal import MOST_OFFERS, Offer, Refusal, Unknown
from mcpmod.trials.reader.table import SourceTable, choices
from mcpmod.trials.reader.units import dose_unit_in, without_unit, words
from mcpmod.trials.reader.values.numbers import in_one_unit, with_unit_column

_FOR_LABELS = (
    "Give each label its dose with --group-dose LABEL=DOSE, or none to leave its group out."
)


def find_dose(table: SourceTable) -> list[Column]:
    """The columns that fit best. A column of groups fits if it gives amounts with a unit."""
    if found := table.candidates("dose"):
        return found
    groups = [column for column in table.free() if rank(column.heading, "group") is not None]
    with_unit = list(filter(has_unit, groups))
    return with_unit[:1] or [column for column in groups if rank(column.heading, "group") == 0]


def take_dose(table: SourceTable) -> None:
    """Give the dose its column, or ask which it is."""
    found, options = find_dose(table), table.options
    is_optional = options.fewest_doses < 2 and (not options.needs_dose or "dose" in options.columns)
    if not found and is_optional:
        table.assume("There is no dose column, so all subjects were read as one arm at dose 0.")
        return
    if not found:
        raise _no_doses(table)
    column = table.assign("dose", table.only(found, "dose"))
    if np.isnan(column.doses).any():
        return  # reading them will say what is wrong
    if not (options.group_dose or table.raw.is_tidy):
        _check_for_codes(table, column)


def _check_for_codes(table: SourceTable, column: Column) -> None:
    """The numbers of groups would pass for doses."""
    doses = column.doses
    are_codes = look_like_codes(doses) and not has_unit(column)
    if "dose" not in table.options.columns:
        _refuse_rival(table, column, are_codes)
        if are_codes:
            _refuse_labelled_codes(column)
    if are_codes and doses.max() > 1:
        table.note(
            "doses_may_be_codes",
            f"The doses in '{column.name}' are the integers from {doses.min():g} to "
            f"{doses.max():g}. If these are group numbers, name the column of actual doses with "
            "--dose-column, or give them with --group-dose.",
        )


def _refuse_rival(table: SourceTable, column: Column, are_codes: bool) -> None:
    """Codes or a vague heading are ambiguous if another column gives each group an amount."""
    is_called_dose = without_unit(words(column.heading)) in (["dose"], ["dosage"])
    if (is_called_dose or rank(column.heading, "dose") == 0) and not are_codes:
        return
    for other in table.free():
        if gives_amounts(other, column.doses, are_codes=are_codes):
            problem = f"The dose could be '{column.name}' or '{other.name}'."
            fix = "Name the column of actual doses with --dose-column."
            raise Refusal(problem, fix, choices([other, column], "dose"))


def _refuse_labelled_codes(column: Column) -> None:
    labels = [cell.label for cell in column.cells if isinstance(cell, Labelled) and cell]
    if not (column.sas_format or (labels and column.as_doses is column)):
        return
    fix = "If another column has the doses, name it with --dose-column."
    if column.sas_format:
        fix = f"Put the catalogue formats.sas7bcat beside the file. {fix}"
    meaning = (
        f"for {quote(dict.fromkeys(labels))}"
        if labels
        else f"with the SAS format {column.sas_format}"
    )
    codes = [Unknown(f"{code:g}=DOSE") for code in np.unique(column.doses)]
    offers = [
        Offer("you know the dose of each code", {"group_dose": codes}),
        Offer("the codes are the doses", {"dose_column": column.name}),
    ]
    raise Refusal(f"Column '{column.name}' contains codes {meaning}, not doses.", fix, offers)


def _no_doses(table: SourceTable) -> Refusal:
    """Offer the columns that may have the doses, and those that may have labels for them."""
    free = [column for column in table.examined() if not has_known_role(column.heading)]
    likely = [each for each in free if is_named_like_dose(each) and np.isfinite(each.doses).any()]
    offers = choices(likely or list(filter(may_be_doses, free)), "dose")
    labelled = [each for each in free if is_named_like_dose(each) and each not in likely]
    labelled += [each for each in free if rank(each.heading, "group") is not None]
    for column in labelled[:1]:
        labels = [label for label in dict.fromkeys(column.labels) if label]
        if np.isnan(column.numbers).all():
            labels = [label for label in labels if not is_dose(label)]
        offers += offers_for_labels(labels, beside_doses=False)[:1]
    return table.no_column("dose", f"Name it with --dose-column. {_FOR_LABELS}", offers)


def offers_for_labels(labels: list[str], *, beside_doses: bool) -> list[Offer]:
    """Give some groups a dose, or leave them out. Their labels say which is likelier."""
    if not 0 < len(labels) <= MAX_DOSES:
        return []
    outside = [
        each for each in labels if is_outside_series(each) or (beside_doses and is_name(each))
    ]
    offers = []
    for left_out in dict.fromkeys([tuple(outside), (), tuple(labels) if beside_doses else ()]):
        dosed = [label for label in labels if label not in left_out]
        conditions = [f"you know the dose of {quote(dosed)}"] if dosed else []
        conditions += [f"{quote(left_out)} is not part of the dose series"] if left_out else []
        values = [Unknown(f"{label}=DOSE") for label in dosed]
        changes = {"group_dose": [*values, *(f"{label}={ABSENT}" for label in left_out)]}
        offers.append(Offer(", and ".join(conditions), changes))
    return offers


def dose_cells(table: SourceTable) -> Column:
    """The cells of the dose column, each checked to spell a dose."""
    if "dose" not in table.roles:
        return Column("dose", as_cells([0.0] * len(table)), table.rows)
    column = table.roles["dose"]
    column.require_filled()
    cells = column.as_doses
    if cells is not column:
        sentence = f"The doses were read from the value labels of '{column.name}'."
        table.note("doses_from_labels", sentence)
    is_read = cells.has_code(["inf", "-inf"]) | cells.flag(is_dose)
    labels = list(dict.fromkeys(cells.spellings[~is_read]))
    offers = offers_for_labels(labels, beside_doses=bool((cells.doses > 0).any()))
    if column.heading in labels:  # the header of a second table
        offers = []
    cells.require(is_read, "is not a number", _FOR_LABELS, offers)
    return cells


def read_doses(table: SourceTable, cells: Column, numbers: Floats) -> Floats:
    """The numbers of those cells in one unit, without rounding errors."""
    _check_names(table, cells, numbers)
    stated = dose_unit_in(cells.heading) or dose_unit_in(cells.label)
    units = with_unit_column(table, "dose", as_cells(part.unit for part in cells.dose_parts))
    doses, table.units["dose"] = in_one_unit(table, cells, numbers, units, stated)
    return _merge_rounded_doses(table, cells, doses)


def _check_names(table: SourceTable, column: Column, doses: Floats) -> None:
    """Refuse doses of several treatments, and say which words were read as dose 0."""
    active = sorted({part.name for part in column.dose_parts[doses != 0]})
    if len(active) > 1:
        raise Refusal(
            f"Column '{column.name}' names more than one treatment: {quote(active)}.",
            "Analyse one treatment and its control at a time.",
            _one_treatment(column, doses),
        )
    zero = sorted(set(column.spellings[doses == 0]))
    if worded := [text for text in zero if np.isnan(Column.of(split_unit(text)[:1]).numbers[0])]:
        sentence = f"In '{column.name}', {quote(worded)} was read as dose 0."
        if len({text.casefold() for text in zero}) > 1:
            table.assume(f"{sentence} These groups were pooled.")
        else:
            table.note("worded_control", sentence)


def _one_treatment(column: Column, doses: Floats) -> list[Offer]:
    """Keep one treatment and leave out the others. That with the most doses comes first."""
    labels: dict[str, set[str]] = {}
    for part, label in set(
        zip(column.dose_parts[doses != 0], column.spellings[doses != 0], strict=True)
    ):
        labels.setdefault(part.name, set()).add(label)
    offers = []
    for name in sorted(
        labels, key=lambda name: (is_outside_series(name), -len(labels[name]), name)
    ):
        others = sorted(label for other in labels if other != name for label in labels[other])
        condition = f"the dose series is {quote(sorted(labels[name]))}"
        offers.append(Offer(condition, {"group_dose": [f"{each}={ABSENT}" for each in others]}))
    return offers[:MOST_OFFERS]


def _merge_rounded_doses(table: SourceTable, column: Column, doses: Floats) -> Floats:
    """Make one arm of doses that differ by rounding alone, at the planned dose if there is one."""
    noise = 1e-14 * np.abs(doses[np.isfinite(doses)]).max(initial=0)
    doses = np.where(np.abs(doses) <= noise, 0.0, doses)
    column.require(
        (doses >= 0) & np.isfinite(doses), "is negative or infinite", "Correct the doses."
    )
    levels, arm = np.unique(doses, return_inverse=True)
    groups: list[list[float]] = []
    for level in levels.tolist():
        if groups and all(differ_by_rounding(groups[-1][end], level) for end in (0, -1)):
            groups[-1].append(level)
        else:
            groups.append([level])
    merged: list[float] = []
    for group in groups:
        dose = _representative(group, table.options.planned_doses or ())
        merged += [dose] * len(group)
        if len(group) > 1 or abs(dose - group[0]) > FLOATING_POINT_ERROR * dose:
            table.note(
                "doses_merged",
                f"The dose recorded as {list_some(group, 5)} was read as {dose:.12g}, because the "
                "difference is only rounding.",
            )
    for low, high in pairwise(sorted(set(merged))):
        if are_close(low, high):
            table.note(
                "doses_close",
                f"The doses {low:.12g} and {high:.12g} are close, but were kept as separate arms.",
            )
    return np.array(merged)[arm]


def _representative(group: list[float], planned: tuple[float, ...]) -> float:
    near = [
        dose for dose in planned if any(differ_by_rounding(float(dose), level) for level in group)
    ]
    if near:
        return float(min(near, key=lambda dose: abs(dose - group[0])))
    dose = min(group, key=lambda level: len(repr(level)))
    short = float(f"{dose:.5g}")
    return short if abs(short - dose) <= 1e-7 * dose else dose  # the error of a float32
