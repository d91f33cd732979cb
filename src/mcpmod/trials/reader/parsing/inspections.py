"""Headings that name an inspection."""

import re

from mcpmod.trials.reader.parsing.dates import is_date
from mcpmod.trials.reader.parsing.times import is_time
from mcpmod.trials.reader.units import TIME_UNITS, words


def split_heading(heading: str) -> tuple[str, str] | None:
    """'Dead 24 h' as ('dead', '24 h'). A heading without exactly one number is no inspection."""
    if is_time(heading) or is_date(heading):
        return "", heading
    if not (found := re.fullmatch(r"(\D*)(\d+(?:[.,]\d+)?)(\D*)", heading)):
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
