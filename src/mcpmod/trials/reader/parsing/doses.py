"""Doses with their units and treatments, and the words for a control."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from mcpmod.trials.reader.cells import Percent, Shown, spelling
from mcpmod.trials.reader.parsing.numbers import DIGITS, parse, split_unit, with_exponents
from mcpmod.trials.reader.units import TIME_UNITS, has_dose_unit, words

CONTROLS = {"control", "controls", "ctrl", "ctl", "vehicle", "veh", "placebo", "untreated"}
CONTROLS |= {"saline", "sham", "pbs", "dmso", "solvent"}
CONTROLS |= {"kontrolle", "vehikel", "témoin", "contrôle", "controle", "controllo", "testigo"}
_WITH_CONTROL = {"negative", "neg", "group", "only", "water", "0"}
_RANK = re.compile(r"\b(group|arm|cohort) ?\w{1,3}\b|\b(low|mid|medium|middle|high|top|dose)\b")
_GROUP_SIZE = re.compile(r"[ ,]*[(\[]?\bn ?= ?\d+[)\]]?", re.IGNORECASE)
_NAMED_AMOUNT = re.compile(rf"(.*?[ (\[:=_])({DIGITS}) ?((?:[^\W\d_]|%)[^()\[\]]*)[)\]]?")
_NAMED_NUMBER = re.compile(rf"(?:dose|conc\w*)[ _:=]*({DIGITS})", re.IGNORECASE)
_FINAL_NUMBER = re.compile(r"(?<![^\W_])[\d.,]+$")
_BEFORE_REMARK = re.compile(r"(.*?) ?\((.*)\)")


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
    return dose.name if dose.unit or is_dose(label) else _name(_FINAL_NUMBER.sub("", label))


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
    return _split_amount(text)


def _split_amount(text: str) -> Dose:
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
