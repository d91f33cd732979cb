"""Doses: their column, units, words for the control, and rounding errors."""

import re
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from mcpmod.arrays import Floats
from mcpmod.errors import InputError, list_some
from mcpmod.trials.reader.cells import (
    Labelled,
    Percent,
    Shown,
    each,
    flag,
    quote,
    require,
    require_filled,
    spelling,
)
from mcpmod.trials.reader.columns import has_word, rank
from mcpmod.trials.reader.limits import MAX_DOSES
from mcpmod.trials.reader.table import SourceTable
from mcpmod.trials.reader.table.ambiguity import Ambiguity, Unknown
from mcpmod.trials.reader.units import TIME_UNITS, dose_unit_in, has_dose_unit, without_unit, words
from mcpmod.trials.reader.values.numbers import (
    DIGITS,
    in_one_unit,
    like,
    parse,
    peek,
    split_unit,
    with_exponents,
    with_unit_column,
)

CONTROLS = {"control", "controls", "ctrl", "ctl", "vehicle", "veh", "placebo", "untreated"}
CONTROLS |= {"saline", "sham", "pbs", "dmso", "solvent"}
CONTROLS |= {"kontrolle", "vehikel", "témoin", "contrôle", "controle", "controllo", "testigo"}
_WITH_CONTROL = {"negative", "neg", "group", "only", "water", "0"}
_RANK = re.compile(r"\b(group|arm|cohort) ?\w{1,3}\b|\b(low|mid|medium|middle|high|top|dose)\b")
_GROUP_SIZE = re.compile(r"[ ,]*[(\[]?\bn ?= ?\d+[)\]]?", re.IGNORECASE)
_NAMED_AMOUNT = re.compile(rf"(.*?[ (\[:=_])({DIGITS}) ?((?:[^\W\d_]|%)[^()\[\]]*)[)\]]?")
_NAMED_NUMBER = re.compile(rf"(?:dose|conc\w*)[ _:=]*({DIGITS})", re.IGNORECASE)
_BEFORE_REMARK = re.compile(r"(.*?) ?\((.*)\)")
_DOSE_WORDS = {"dose", "dosage", "conc", "concentration", "amount", "exposure"}


@dataclass(frozen=True)
class Dose:
    """A cell in its parts, as 'Drug A 2.5 mg' has them. The number may still be text."""

    number: Any
    unit: str = ""
    name: str = ""  # of the treatment, or of the control


def is_control(text: str) -> bool:
    """Whether a label names the control, and says nothing else."""
    name = set(words(text))
    return bool(name & CONTROLS) and name <= CONTROLS | _WITH_CONTROL


def _name(text: str) -> str:
    return " ".join(words(_RANK.sub("", text.casefold())))


def treatment_name(label: str) -> str:
    """A group's label without its dose, rank and number: 'drug a' for 'Drug A, low (5 mg)'."""
    dose = split_dose(label)
    return dose.name if dose.unit or is_dose(label) else _name(re.sub(r"\b[\d.,]+$", "", label))


def split_dose(cell: Any) -> Dose:
    """The parts of a cell. One that is no dose becomes the `number`, and fails as such."""
    if isinstance(cell, Percent):
        return Dose(float(cell), "%")
    if isinstance(cell, Shown) and has_dose_unit(cell.unit):
        return Dose(float(cell), cell.unit)
    if not isinstance(cell, str) or len(cell) > 80:
        return Dose(cell)
    text = with_exponents(_GROUP_SIZE.sub("", spelling(cell)))
    remark = _BEFORE_REMARK.fullmatch(text)
    if is_control(text):
        return Dose(0.0, "", text)
    if remark and is_control(remark[1]) and not re.search("pos|[1-9]", remark[2].casefold()):
        return Dose(0.0, "", text)
    if remark and (is_control(remark[2]) or not _name(remark[2])):
        text = remark[1]
    number, unit = split_unit(text)
    if re.fullmatch(r"[eEx] ?10\d+\b.*|[eE]\d.*", unit):  # a power of ten that has lost its form
        return Dose(text)
    if unit:
        return Dose(number, unit)
    if (found := _NAMED_AMOUNT.fullmatch(text)) and has_dose_unit(found[3]):
        return Dose(found[2], found[3].strip(), _name(found[1]))
    if found := _NAMED_NUMBER.fullmatch(text):
        return Dose(found[1])
    return Dose(text)


def is_dose(cell: Any) -> bool:
    """Whether a cell or a heading can be read as a dose."""
    dose = split_dose(cell)
    if dose.unit.casefold() in TIME_UNITS:
        return False
    return any(np.isfinite(parse(dose.number, mark)) for mark in ".,")


def _labels_if_doses(column: pd.Series) -> pd.Series:
    """A column's value labels in place of its codes, if they all spell doses."""
    if not all(isinstance(cell, Labelled) for cell in column):
        return column
    labels = like(column, [cell.label for cell in column])
    return labels if all(each(labels, is_dose)) else column


def peek_doses(column: pd.Series) -> Floats:
    """The numbers of a column that may hold doses, or NaN."""
    return peek(like(column, [dose.number for dose in each(_labels_if_doses(column), split_dose)]))


def _looks_like_codes(doses: Floats) -> bool:
    """Whether the values count up by one from 0 or 1, as the numbers of groups do."""
    levels = np.unique(doses)
    return len(levels) > 1 and levels[0] in (0, 1) and bool((np.diff(levels) == 1).all())


def dose_cells(table: SourceTable) -> pd.Series:
    """The cells of the dose column, each checked to spell a dose."""
    if "dose" not in table.roles:
        return pd.Series(0.0, table.index, object, "dose")
    column = table.column(table.roles["dose"])
    require_filled(column)
    cells = _labels_if_doses(column)
    if cells is not column:
        table.note(
            "doses_from_labels", f"The doses were read from the value labels of '{column.name}'."
        )
    fix = (
        "Give the dose of each label with --group-dose LABEL=DOSE. To exclude a group that is not "
        f'part of the dose series, add --where "{column.name}!=LABEL".'
    )
    infinite = flag(cells, lambda cell: spelling(cell) in ("inf", "-inf"))
    require(infinite | flag(cells, is_dose), cells, "is not a number", fix)
    return cells


def read_doses(table: SourceTable, cells: pd.Series, numbers: Floats) -> Floats:
    """The numbers of those cells in one unit, without rounding errors."""
    parts = each(cells, split_dose)
    _check_names(table, cells, parts, numbers)
    stated = dose_unit_in(str(cells.name)) or dose_unit_in(table.label(cells))
    units = with_unit_column(table, "dose", [part.unit for part in parts])
    doses, table.units["dose"] = in_one_unit(table, cells, numbers, units, stated)
    return _merge_rounded_doses(table, cells, doses)


def _check_names(table: SourceTable, column: pd.Series, parts: list[Dose], doses: Floats) -> None:
    """Refuse doses of several treatments, and say which words were read as dose 0."""
    active = sorted({part.name for part, dose in zip(parts, doses, strict=True) if dose != 0})
    if len(active) > 1:
        raise InputError(
            f"Column '{column.name}' names more than one treatment: {quote(active)}. Analyse one "
            "treatment and its control at a time. To exclude a group, add --where "
            f'"{column.name}!=VALUE".'
        )
    zero = sorted(set(each(column[doses == 0], spelling)))
    if worded := [text for text in zero if np.isnan(parse(split_unit(text)[0], "."))]:
        sentence = f"In '{column.name}', {quote(worded)} was read as dose 0."
        if len({text.casefold() for text in zero}) > 1:
            table.assume(f"{sentence} These groups were pooled.")
        else:
            table.note("worded_control", sentence)


def _alike(one: float, other: float) -> bool:
    """Whether two doses differ by floating-point error, or by rounding to three digits or more."""
    for short, long in (one, other), (other, one):
        whole, _, decimals = np.format_float_positional(short, trim="-").partition(".")
        digits = len((whole + decimals).lstrip("0"))
        if decimals and digits >= 3 and round(long, len(decimals)) == short:
            return True
    return abs(one - other) <= 1e-6 * max(one, other)


def _merge_rounded_doses(table: SourceTable, column: pd.Series, doses: Floats) -> Floats:
    """Make one arm of doses that differ by rounding alone, at the planned dose if there is one."""
    noise = 1e-14 * np.abs(doses[np.isfinite(doses)]).max(initial=0)
    doses = np.where(np.abs(doses) <= noise, 0.0, doses)
    require(
        (doses >= 0) & np.isfinite(doses), column, "is negative or infinite", "Correct the doses."
    )
    levels, arm = np.unique(doses, return_inverse=True)
    groups: list[list[float]] = []
    for level in levels.tolist():
        if groups and _alike(groups[-1][-1], level) and _alike(groups[-1][0], level):
            groups[-1].append(level)
        else:
            groups.append([level])
    merged: list[float] = []
    for group in groups:
        dose = _representative(group, table.options.planned_doses or ())
        merged += [dose] * len(group)
        if len(group) > 1 or abs(dose - group[0]) > 1e-6 * dose:
            table.note(
                "doses_merged",
                f"The dose recorded as {list_some(group, 5)} was read as {dose:.12g}, because the "
                "difference is only rounding.",
            )
    for low, high in pairwise(sorted(set(merged))):
        if high - low < 0.015 * high:
            table.note(
                "doses_close",
                f"The doses {low:.12g} and {high:.12g} are close, but were kept as separate arms.",
            )
    return np.array(merged)[arm]


def _representative(group: list[float], planned: tuple[float, ...]) -> float:
    near = [dose for dose in planned if any(_alike(float(dose), level) for level in group)]
    if near:
        return float(min(near, key=lambda dose: abs(dose - group[0])))
    dose = min(group, key=lambda level: len(repr(level)))
    short = float(f"{dose:.5g}")
    return short if abs(short - dose) <= 1e-7 * dose else dose  # the error of a float32


def find_dose(table: SourceTable) -> list[int]:
    """The columns that fit best. A column of groups fits if it gives amounts with a unit."""
    if found := table.candidates("dose"):
        return found
    groups = [i for i in table.free() if rank(table.headings[i], "group") is not None]
    if with_unit := [i for i in groups if _has_unit(table.column(i))]:
        return with_unit[:1]
    return [i for i in groups if rank(table.headings[i], "group") == 0]


def take_dose(table: SourceTable) -> None:
    """Give the dose its column, or ask which it is."""
    found = find_dose(table)
    optional = not table.options.needs_dose or "dose" in table.options.columns
    if not found and table.options.fewest_doses < 2 and optional:
        table.assume("There is no dose column, so all subjects were read as one arm at dose 0.")
        return
    if not found:
        table.need("dose", _hint_at_doses(table))
    column = table.assign("dose", table.only(found, "dose"))
    doses = peek_doses(column)
    if np.isnan(doses).any():
        return  # reading them will say what is wrong
    coded = _looks_like_codes(doses) and not _has_unit(column)
    if table.options.group_dose or table.attrs.get("is_tidy"):
        return
    if "dose" not in table.options.columns:
        _refuse_ambiguous(table, column, doses, coded)
        labels = {cell.label: cell for cell in column if isinstance(cell, Labelled) and cell}
        sas_format = table.attrs.get("unknown_formats", {}).get(column.name)
        if coded and (sas_format or (labels and _labels_if_doses(column) is column)):
            meaning = f"for {quote(labels)}" if labels else f"with the SAS format {sas_format}"
            catalogue = "Put the catalogue formats.sas7bcat beside the file. " * bool(sas_format)
            raise Ambiguity(
                f"Column '{column.name}' contains codes {meaning}, not doses. {catalogue}If "
                "another column has the doses, name it with --dose-column.",
                {
                    "you know the dose of each code": {
                        "group_dose": [Unknown(f"{each:g}=DOSE") for each in np.unique(doses)]
                    },
                    "the codes are the doses": {"dose_column": column.name},
                },
            )
    if coded and doses.max() > 1:
        table.note(
            "doses_may_be_codes",
            f"The doses in '{column.name}' are the integers from {doses.min():g} to "
            f"{doses.max():g}. If these are group numbers, name the column of actual doses with "
            "--dose-column, or give them with --group-dose.",
        )


def _has_unit(column: pd.Series) -> bool:
    units = {dose.unit for dose in each(_labels_if_doses(column), split_dose)}
    return bool(dose_unit_in(str(column.name))) or any(map(has_dose_unit, units))


def _refuse_ambiguous(
    table: SourceTable, column: pd.Series, doses: np.ndarray, coded: bool
) -> None:
    """Codes or a vague heading are ambiguous if another column gives each group an amount."""
    called_dose = without_unit(words(column.name)) in (["dose"], ["dosage"])
    if (called_dose or rank(column.name, "dose") == 0) and not coded:
        return
    for position in table.free():
        other = table.column(position)
        by_name = has_word(other.name, _DOSE_WORDS)
        if not by_name and not (coded and _has_unit(other)):
            continue
        amounts = peek_doses(other)
        if np.isnan(amounts).any() or _looks_like_codes(amounts) or (amounts == doses).all():
            continue
        pairs = len(set(zip(doses, amounts, strict=True)))
        if 1 < len(set(amounts)) <= MAX_DOSES and pairs == len(set(doses)):
            raise InputError(
                f"The dose could be '{column.name}' or '{other.name}'. Name the column of actual "
                "doses with --dose-column."
            )


def _hint_at_doses(table: SourceTable) -> str:
    likely = []
    for position in table.free()[:100]:
        column = table.column(position)
        if any(rank(column.name, role) is not None for role in ("time", "event", "censor_time")):
            continue
        levels = table.codes(position).nunique()
        few = 2 < levels <= min(MAX_DOSES, len(table) / 3)
        if has_word(column.name, _DOSE_WORDS) or (few and np.isfinite(peek_doses(column)).all()):
            likely.append(column.name)
    hint = f"It may be {quote(likely)}. " if likely else ""
    return f"{hint}If labels or headings name the groups, add --group-dose LABEL=DOSE for each."
