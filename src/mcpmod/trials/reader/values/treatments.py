"""The labels of groups: the doses that they stand for, and treatments that must not be pooled."""

import re

import numpy as np
import pandas as pd

from mcpmod.errors import InputError
from mcpmod.trials.reader.cells import code, each, flag, label_of, quote, require, spelling
from mcpmod.trials.reader.columns import NOT_STATUS, has_word
from mcpmod.trials.reader.table import SourceTable
from mcpmod.trials.reader.table.ambiguity import Ambiguity, Changes
from mcpmod.trials.reader.table.options import by_label
from mcpmod.trials.reader.values.doses import (
    CONTROLS,
    find_dose,
    is_control,
    is_dose,
    peek_doses,
    treatment_name,
)
from mcpmod.trials.reader.values.numbers import like, peek

_SUBSTANCES = {"compound", "drug", "chemical", "substance", "agent", "toxicant", "article"}
_TREATMENTS = _SUBSTANCES | {"treatment", "trt", "trta", "trtp", "group", "arm", "condition"}
_COMPARATORS = CONTROLS | {"positive", "reference", "comparator", "standard"}


def fill_down_doses(table: SourceTable) -> None:
    """A dose that is written once, at the top of its group, holds for the rows under it."""
    for position in find_dose(table)[:1]:
        column, written = table.column(position), (table.codes(position) != "").to_numpy()
        once = table.codes(position)[written].is_unique and 1 < written.sum() <= len(table) / 3
        if once and written[0] and not (written & np.append(written[1:], True)).any():
            source = np.maximum.accumulate(np.where(written, np.arange(len(table)), 0))
            table.replace(position, like(column, column.to_numpy()[source].tolist()))
            table.assume(f"Each dose in '{column.name}' was applied to the empty cells under it.")


def apply_group_doses(table: SourceTable) -> None:
    """Put doses in place of the labels, in the dose column or else the column that has most."""
    given = by_label(table.options.group_dose, "--group-dose")
    if not given:
        return
    if wrong := [value for value in given.values() if not is_dose(value)]:
        raise InputError(f"The option --group-dose has {quote(wrong)}. Write a dose like 2.5.")
    doses = {code(label): dose for label, dose in given.items()}

    def find(cell: object) -> object:
        return doses.get(code(label_of(cell)), doses.get(code(cell)))

    def matched(position: int) -> int:
        return len(set(each(table.column(position), find)) - {None})

    among = find_dose(table)
    if "dose" not in table.roles and not any(map(matched, among)):
        free = table.free()[:200]
        among = [i for i in free if 0 < matched(i) == max(map(matched, free))]
    if not any(map(matched, among)):
        raise InputError(f"No group has the labels {quote(given)}. Correct --group-dose.")
    column = table.assign("dose", table.only(among, "dose"))
    found = each(column, find)
    mapped = np.array([dose is not None for dose in found])
    if np.isfinite(peek(column))[mapped].any():  # a code that is left would pass for a dose
        require(mapped, column, "has codes without a dose", "Add a --group-dose for each.")
    cells = [cell if dose is None else dose for cell, dose in zip(column, found, strict=True)]
    table.replace(table.roles["dose"], like(column, cells))
    pairs = ", ".join(f"'{label}' as {spelling(dose)}" for label, dose in given.items())
    table.assume(f"The groups in '{column.name}' were read as doses: {pairs}.")


def check_treatments(table: SourceTable) -> None:
    """Refuse a column of labels that shows a treatment beside the dose series."""
    found = find_dose(table)
    if len(found) != 1 or table.attrs.get("is_tidy"):
        return
    dose = peek_doses(table.column(found[0]))
    if np.isnan(dose).any() or len(set(dose)) < 2:
        return
    for position in table.free()[:100]:
        column = table.column(position)
        if position in found or column.name in table.attrs.get("listed_by", []):
            continue
        if 2 <= table.codes(position).nunique() <= min(len(set(dose)) + 6, len(table) / 2):
            _check_labels(table, str(column.name), pd.Series(each(column, label_of)), dose)


def _check_labels(table: SourceTable, heading: str, labels: pd.Series, dose: np.ndarray) -> None:
    names = pd.Series(each(labels, treatment_name))
    # Sham animals are spared the disease too, so they are not like the other controls.
    usual = flag(names, lambda name: is_control(name) and "sham" not in name.lower())
    is_treatment = has_word(heading, _TREATMENTS) and not has_word(heading, NOT_STATUS)
    worded = np.isnan(peek(labels)).any() and (labels[dose > 0] != "").all()
    series = pd.Series(dose[dose > 0]).groupby(names[dose > 0].to_numpy()).nunique()
    has_series = worded and series.drop("", errors="ignore").max() > 1
    has_comparator = worded and any(has_word(label, _COMPARATORS) for label in set(labels))
    at_dose = labels.str.casefold().groupby(dose).nunique()
    at_zero = set(labels[dose == 0])
    odd: list[str] = []
    if at_dose.drop(0, errors="ignore").max() == 1 and at_dose.get(0, 0) > 1:
        active = set(labels[dose > 0])
        if is_treatment or has_comparator or (has_series and active.isdisjoint(at_zero)):
            odd = sorted(at_zero - set(labels[usual]) - active)
            problem = f"Column '{heading}' has several groups at dose 0: {quote(sorted(at_zero))}."
    own_control = worded and names[dose > 0].isin(names[dose == 0]).mean() < 0.5
    if has_series and len(series.drop("", errors="ignore")) > 1 and not odd:
        by_heading = has_word(heading, _SUBSTANCES) or (is_treatment and own_control)
        if by_heading or (own_control and has_comparator):
            odd = sorted(set(labels[dose > 0]), key=lambda label: series[treatment_name(label)])
            problem = f"Column '{heading}' names several treatments: {quote(odd)}."
    if odd:
        raise Ambiguity(problem, _selections(heading, labels, odd[:6]))
    if (is_treatment or has_comparator) and at_dose.max() > 1:
        pooled = sorted(set(labels[pd.Series(dose).map(at_dose) > 1]))
        table.assume(f"The groups {quote(pooled)} of '{heading}' were pooled at each dose.")


def _selections(heading: str, labels: pd.Series, odd: list[str]) -> dict[str, Changes]:
    """Leave out one treatment, with all its doses, or pool them all."""
    readings: dict[str, Changes] = {}
    for label in odd:
        name = treatment_name(label)
        alike = [other for other in odd if name and treatment_name(other) == name]
        alike = alike if re.search(r"\d", label) and alike else [label]
        where = [f"{heading}!={other}" for other in alike]
        readings[f"{quote(alike)} is not part of the dose series"] = {"where": where}
    every = [f"{heading}={label}" for label in dict.fromkeys(labels)]
    return readings | {"the groups at each dose had the same treatment": {"where": every}}
