"""Headings that name an inspection."""

import re

from mcpmod.trials.reader.parsing.dates import is_date
from mcpmod.trials.reader.parsing.times import is_time, split_time
from mcpmod.trials.reader.units import TIME_UNITS, words

_ONE_NUMBER = re.compile(r"(\D*)(\d+(?:[.,]\d+)?)(\D*)")
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_WEEKDAY = r"(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?"
_DAY_OR_CLOCK = re.compile(
    r"(?<![^\W_])("
    r"\d{1,4}([-/]\d{1,4}){1,2}|\d\d?\.\d\d?\.\d{0,4}|\d\d?:\d\d( ?[ap]m)?"
    rf"|\d\d?-{_MONTH}(-\d{{2,4}})?|{_MONTH}[- ]\d\d?|\d\d? {_MONTH}(?![- ]\d)|{_WEEKDAY}"
    r")(?![^\W_])",
    re.IGNORECASE,
)


def split_heading(heading: str) -> tuple[str, str] | None:
    """'Dead 24 h' as ('dead', '24 h'). An inspection has one number, and perhaps its date."""
    undated = _DAY_OR_CLOCK.sub(" ", heading[:200])
    has_unit = split_time(undated.strip())[1] != ""
    if is_time(heading) or (is_date(heading) and not has_unit):
        return "", heading
    if not (found := _ONE_NUMBER.fullmatch(heading) or _ONE_NUMBER.fullmatch(undated)):
        return None
    before, after = words(found[1]), words(found[3])
    unit = ""
    if after and after[0] in TIME_UNITS:
        unit = after.pop(0)
    elif before and before[-1] in TIME_UNITS:
        unit = before.pop()
    stem = [word for word in before + after if word not in ("at", "after", "on", "by")]
    if "%" in heading:
        stem.append("%")
    return " ".join(stem), f"{found[2]} {unit}".strip()
