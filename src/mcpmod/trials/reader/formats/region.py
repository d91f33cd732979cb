"""The cells that belong to the table: a range, and not the notes and means beside or below it."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any

from mcpmod.errors import InputError
from mcpmod.trials.reader.cells import list_rows
from mcpmod.trials.reader.columns import has_word, key, matches
from mcpmod.trials.reader.table.options import ReadingOptions, as_list
from mcpmod.trials.reader.units import words
from mcpmod.trials.reader.values.doses import is_dose
from mcpmod.trials.reader.values.status import OUTCOME_WORDS

Row = tuple[int, list[Any]]  # its number in the file, and its cells

_RANGE = re.compile(r"([A-Z]{1,3})?([1-9]\d*)?:([A-Z]{1,3})?([1-9]\d*)?")
_TOTALS = {"total", "totals", "sum", "mean", "summe", "mittelwert", "moyenne"}
_SUMMARIES = _TOTALS | {"means", "median", "medians", "average", "avg", "summary", "n", "count"}
_SUMMARIES |= {"sd", "se", "sem", "stdev", "min", "max", "minimum", "maximum", "media", "promedio"}
_LONGEST_FOOTER = 200  # rows


def letters(position: int) -> str:
    """A spreadsheet's name for a column, counted from 0."""
    return (letters(position // 26 - 1) if position >= 26 else "") + chr(65 + position % 26)


def position_of(name: str) -> int:
    """The reverse of `letters`."""
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(name[::-1])) - 1


def crop(rows: Iterable[Row], cells: str | None) -> Iterator[Row]:
    """The cells in a range such as A3:D43, A:D or 3:43, which keep their places."""
    found = _RANGE.fullmatch(":" if cells is None else str(cells).replace("$", "").strip().upper())
    if not found:
        raise InputError(f"Cannot read --cells '{cells}'. Give a range such as A3:D43.")
    left, right = position_of(found[1] or "A"), position_of(found[3]) + 1 if found[3] else None
    for number, row in rows:
        if found[4] and number > int(found[4]):
            return
        if number >= int(found[2] or 0):
            yield number, row if cells is None else [""] * left + row[left:right]


def trim(
    headings: list[Any], body: list[Row], options: ReadingOptions
) -> tuple[list[Any], list[Row], list[str]]:
    """The headings and the rows without stray cells, and a sentence for each part left out."""
    told = []
    given = [*options.columns.values(), *as_list(options.where), options.start]
    mentioned = {key(re.split("!?=", str(name))[0]) for name in given + as_list(options.group_size)}
    has_status = any(matches(headings, role) for role in ("event", "deaths", "alive"))
    for _ in range(2):  # a note below may bridge the empty column, and one beside the empty row
        if stray := _stray_columns(headings, body, has_status, mentioned):
            names = ", ".join(map(letters, sorted(stray)[:10]))
            told.append(f"The cells beyond an empty column were left out (column {names}).")
            headings = _without(headings, stray)
            body = [(number, kept) for number, row in body if (kept := _without(row, stray))]
        if (end := _footer(body, has_status)) < len(body):
            rows = list_rows(number for number, _ in body[end:])
            told.append(f"The notes or summaries under the table were left out ({rows}).")
            body = body[:end]
    return headings, body, told


def _without(row: list[Any], stray: set[int]) -> list[Any]:
    kept = ["" if position in stray else cell for position, cell in enumerate(row)]
    while kept and kept[-1] == "":
        kept.pop()
    return kept


def _stray_columns(
    headings: list[Any], body: list[Row], has_status: bool, mentioned: set[str]
) -> set[int]:
    """Blocks of columns that have no heading, or that are short and have no part in the trial."""
    if "" not in headings and all(len(row) <= len(headings) for _, row in body):
        return set()
    cells: dict[int, list[Any]] = {i: [] for i, heading in enumerate(headings) if heading != ""}
    for _, row in body:
        for position, cell in enumerate(row):
            if cell != "":
                cells.setdefault(position, []).append(cell)
    runs = groupby(enumerate(sorted(cells)), lambda pair: pair[1] - pair[0])
    stray: set[int] = set()
    for block in ([position for _, position in run] for _, run in runs):
        names = [name for name in headings[block[0] : block[-1] + 1] if name != ""]
        others = headings[: block[0]] + headings[block[-1] + 1 :]
        short = max(len(cells[position]) for position in block) < len(body) / 2
        by_dose = matches(names, "dose") and matches(others, "dose")
        roles = ["time"] + (
            [] if by_dose else ["dose", "group", "event", "deaths", "censored", "alive"]
        )
        needed = any(matches(names, role) for role in roles) or any(map(is_dose, names))
        needed |= not by_dose and not mentioned.isdisjoint(map(key, names))
        may_be_status = not has_status and _has_outcome(c for i in block for c in cells[i][:500])
        if (not names or (short and not needed and matches(others, "time"))) and not may_be_status:
            stray.update(block)
    return stray


def _has_outcome(cells: Iterable[Any]) -> bool:
    return any(isinstance(cell, str) and has_word(cell, OUTCOME_WORDS) for cell in cells)


def _label(row: Row) -> set[str]:
    first = next(cell for cell in row[1] if cell != "")
    return set(words(first)) if isinstance(first, str) else set()


def is_remark(row: Row) -> bool:
    """Whether a row is a summary, or has nothing that could be a dose, a time or a count."""
    label = _label(row)
    return bool(label & _SUMMARIES and len(label) < 6) or not any(map(is_dose, row[1]))


def _footer(body: list[Row], has_status: bool) -> int:
    """The position of the first row that, with all below it, cannot be subjects."""
    for position in range(max(len(body) - _LONGEST_FOOTER, 1), len(body)):
        row, below, label = body[position], body[position:], _label(body[position])
        gap = row[0] > body[position - 1][0] + 1
        if not is_remark(row) or not (gap or (label and label <= _TOTALS)):
            continue
        if not any(map(is_dose, body[position - 1][1])):
            continue  # the subjects have no numbers either, as with dates and labels
        above = min(len(cells) - cells.count("") for _, cells in body[:position])
        narrow = above if label & _SUMMARIES else 0  # such as a table of means under its title
        if all(is_remark(each) or len(each[1]) - each[1].count("") < narrow for each in below):
            worded = _has_outcome(cell for _, cells in below for cell in cells)
            return position if has_status or not worded else len(body)
    return len(body)
