"""Numbers with either decimal mark, with powers of ten, and with a unit."""

import re
import unicodedata
from decimal import Decimal
from typing import Any

import numpy as np

from mcpmod.arrays import Floats
from mcpmod.trials.reader.cells import is_number, spelling

_PLAIN = r"[+-]?(?:\d+{0}?\d*|{0}\d+)(?:e[+-]?\d+)?|inf"
_GROUPED = r"[+-]?[1-9]\d{{0,2}}(?:[{1} '’]\d{{3}})+(?:{0}\d*)?"
_NUMBER = {
    mark: re.compile(f"{_PLAIN}|{_GROUPED}".format(re.escape(mark), other), re.ASCII)
    for mark, other in (".,", ",.")
}
_SPACING = re.compile("[ '’]")
DIGITS = r"[+-]?[.,]?\d(?:[\d.,'’]| (?=\d{3}\b))*(?:[eE][+-]?\d+)?"  # a number in either style
_WITH_UNIT = re.compile(rf"({DIGITS}) ?((?:[^\W\d_]|[%°]).*)")
_RAISED = re.compile("(?<=10)[⁺⁻]?[⁰¹²³⁴-⁹]+")
_FACTOR = r"(?<![\d.,])(?:(\d+(?:[.,]\d+)?) ?[xX×*·⋅∙✕] ?)?"
_POWER = re.compile(_FACTOR + r"10 ?(?:\^|\*\*) ?[({]?([+-]?\d+)[)}]?(?![.,]?\d)")


def with_exponents(text: str) -> str:
    """'5 × 10⁶', '5x10^6' and '10^6' in the form 5e6."""
    text = _RAISED.sub(lambda found: "^" + unicodedata.normalize("NFKC", found[0]), text)
    return _POWER.sub(lambda found: f"{found[1] or 1}e{found[2]}", text.replace("−", "-"))


def parse(cell: Any, mark: str) -> float:
    """The number in a cell, or NaN."""
    if is_number(cell) or isinstance(cell, Decimal):
        return float(cell)
    text = spelling(cell).lower()
    if len(text) > 50 or not _NUMBER[mark].fullmatch(text):
        return np.nan
    thousands = "," if mark == "." else "."
    return float(_SPACING.sub("", text).replace(thousands, "").replace(",", "."))


def is_whole(numbers: Floats) -> Any:
    """Which numbers could be counts."""
    return np.isfinite(numbers) & (numbers >= 0) & (numbers == np.round(numbers))


def split_unit(cell: Any) -> tuple[Any, str]:
    """'2.5 mg' as ('2.5', 'mg'). Any other cell stays as it is, with no unit."""
    if isinstance(cell, str) and len(cell) <= 80:
        found = _WITH_UNIT.fullmatch(spelling(cell))
        if found and all(np.isnan(parse(cell, mark)) for mark in ".,"):  # as 1e5 is not
            return found[1], found[2]
    return cell, ""
