"""What a spreadsheet's number format adds to a number: a percentage, a unit, a sign or a word."""

import operator
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from mcpmod.trials.reader.cells import Labelled, Percent, Shown
from mcpmod.trials.reader.parsing.statuses import meaning

_TOKEN = re.compile(r'"[^"]*"|[\\_*].|\[[^]]*]|general|e[+-]|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) ?(-?\d+\.?\d*(?:e[+-]?\d+)?)]", re.IGNORECASE)
_DIGITS = {"0", "#", "?", "@", "general"}
_COMPARISONS = {"<": operator.lt, "<=": operator.le, "=": operator.eq}
_COMPARISONS |= {">": operator.gt, ">=": operator.ge, "<>": operator.ne}


@dataclass(frozen=True)
class _Section:
    """The part of a format between semicolons."""

    condition: tuple[str, float] | None
    before: str
    after: str
    has_digits: bool
    is_percent: bool
    thousands: int  # each comma after the digits divides by 1,000


def as_shown(number: float, number_format: str) -> Any:
    """The number in full, with what its format says about it."""
    if number_format in ("General", ""):
        return number
    section = _section_for(number, _sections(number_format))
    if section.is_percent:
        return Percent(f"{number * 100:.13g}")  # without the rounding error of the product
    if not section.has_digits:
        return number if meaning(section.before) is None else Labelled(number, section.before)
    if re.match(r"[x×*·] ?10", section.after):
        return f"{number:.13g}{section.after}"
    sign = "".join(re.findall(r"[>≥]", section.before) + re.findall(r"[+*]", section.after))
    unit = section.after.strip("+* ()") or section.before.strip(">≥+-( ")
    if not (sign or unit):
        return number
    return Shown(number / 1000**section.thousands if unit else number, unit, sign)


def _section_for(number: float, sections: tuple[_Section, ...]) -> _Section:
    """By their conditions, which are by default: positive, negative and zero."""
    defaults = [(">" if len(sections) > 2 else ">=", 0.0), ("<", 0.0)]
    for section, default in zip(sections[:-1], defaults, strict=False):
        comparison, bound = section.condition or default
        if _COMPARISONS[comparison](number, bound):
            return section
    last = sections[-1].condition
    return sections[-1] if not last or _COMPARISONS[last[0]](number, last[1]) else _section(["0"])


@lru_cache(maxsize=1000)
def _sections(number_format: str) -> tuple[_Section, ...]:
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    return tuple(map(_section, parts[:3]))


def _section(tokens: list[str]) -> _Section:
    conditions = [(found[1], float(found[2])) for t in tokens if (found := _CONDITION.match(t))]
    digits = [i for i, token in enumerate(tokens) if token.lower() in _DIGITS]
    first, last = (digits[0], digits[-1]) if digits else (len(tokens), len(tokens))
    after = "".join(tokens[last + 1 :])
    texts = ("".join(map(_literal, part)).strip() for part in (tokens[:first], tokens[last + 1 :]))
    commas = len(after) - len(after.lstrip(","))
    condition = conditions[0] if conditions else None
    return _Section(condition, next(texts), next(texts), bool(digits), "%" in tokens, commas)


def _literal(token: str) -> str:
    if token[0] == "[":  # a colour or a condition, or else a currency, which may be any text
        return token[2:-1].partition("-")[0] if token[1] == "$" else ""
    return "" if token[0] in "_*,." else token.strip('"').removeprefix("\\")
