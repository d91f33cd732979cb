"""Which column holds the dose, when group numbers stand beside the amounts."""

import numpy as np
import pandas as pd

from mcpmod.errors import InputError
from mcpmod.reader.cells import Labelled, codes, each, quote
from mcpmod.reader.columns import has_word, rank
from mcpmod.reader.limits import MOST_DOSES
from mcpmod.reader.table import Table
from mcpmod.reader.units import dose_unit_in, has_dose_unit, without_unit, words
from mcpmod.reader.values.doses import (
    labels_if_doses,
    looks_like_codes,
    peek_doses,
    split_dose,
)

_DOSE_WORDS = {"dose", "dosage", "conc", "concentration", "amount", "exposure"}


def find_dose(table: Table) -> list[int]:
    """The columns that fit best. A column of groups fits if it gives amounts with a unit."""
    if found := table.candidates("dose"):
        return found
    groups = [i for i in table.free() if rank(table.headings[i], "group") is not None]
    if with_unit := [i for i in groups if _has_unit(table.column(i))]:
        return with_unit[:1]
    return [i for i in groups if rank(table.headings[i], "group") == 0]


def take_dose(table: Table) -> None:
    """Give the dose its column, or ask which it is."""
    found = find_dose(table)
    if not found and table.options.fewest_doses < 2:
        table.notes.append("There is no column of doses, so all subjects are one arm at dose 0.")
        return
    if not found:
        table.need("dose", _hint(table))
    column = table.assign("dose", table.only(found, "dose"))
    doses = peek_doses(column)
    if np.isnan(doses).any():
        return  # reading them will say what is wrong
    coded = looks_like_codes(doses) and not _has_unit(column)
    if "dose" not in table.options.columns:
        _refuse_rivals(table, column, doses, coded)
        labels = {cell.label: cell for cell in column if isinstance(cell, Labelled) and cell}
        if coded and labels and labels_if_doses(column) is column:
            raise InputError(
                f"Column '{column.name}' holds codes for {quote(labels)}, and not amounts. Name "
                "the column of amounts with --dose-column, or this one to use its codes as doses."
            )
    if coded and doses.max() > 1:
        table.notes.append(
            f"The doses in '{column.name}' count from {doses.min():g} to {doses.max():g}. If they "
            "number the groups, name the column of amounts with --dose-column."
        )


def _has_unit(column: pd.Series) -> bool:
    parts = each(labels_if_doses(column), split_dose)
    units = {part.unit for part in parts}
    return bool(dose_unit_in(str(column.name))) or any(map(has_dose_unit, units))


def _refuse_rivals(table: Table, column: pd.Series, doses: np.ndarray, coded: bool) -> None:
    """Another column with an amount for each group is a rival to codes or to a vague heading."""
    called_dose = without_unit(words(column.name)) in (["dose"], ["dosage"])
    if (called_dose or rank(column.name, "dose") == 0) and not coded:
        return
    for position in table.free():
        other = table.column(position)
        by_name = has_word(other.name, _DOSE_WORDS)
        if not by_name and not (coded and _has_unit(other)):
            continue
        amounts = peek_doses(other)
        if np.isnan(amounts).any() or looks_like_codes(amounts) or (amounts == doses).all():
            continue
        pairs = len(set(zip(doses, amounts, strict=True)))
        if 1 < len(set(amounts)) <= MOST_DOSES and pairs == len(set(doses)):
            raise InputError(
                f"The dose could be '{column.name}' or '{other.name}'. "
                "Name the one that holds the amounts with --dose-column."
            )


def _hint(table: Table) -> str:
    likely = []
    for position in table.free()[:100]:
        column = table.column(position)
        if any(rank(column.name, role) is not None for role in ("time", "event", "censor_time")):
            continue
        levels = codes(column).nunique()
        if 2 < levels <= min(MOST_DOSES, len(table) / 3) and np.isfinite(peek_doses(column)).all():
            likely.append(column.name)
    hint = f"Columns with few numbers: {quote(likely)}. " if likely else ""
    return f"{hint}With a column per group, the headings must be doses, like '3 mg/kg'."
