"""The cells that belong to the table: a range, and not the notes and means beside or below it."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any

from mcpmod.errors import InputError
from mcpmod.trials.reader.cells import list_rows
from mcpmod.trials.reader.guesses.regions import (
    has_outcome,
    is_remark,
    is_short,
    is_total,
    names_summary,
)
from mcpmod.trials.reader.headings import key, letters, matches, position_of
from mcpmod.trials.reader.options import ReadingOptions, as_list
from mcpmod.trials.reader.parsing.doses import is_dose

Row = tuple[int, list[Any]]  # its number in the file, and its cells
_RANGE = re.compile(r"([A-Z]{1,3})?([1-9]\d*)?:([A-Z]{1,3})?([1-9]\d*)?")
_LONGEST_FOOTER = 200  # rows

_OF_SUBJECTS = "dose", "group", "event", "deaths", "censored", "alive"  # roles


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
    stray: set[int] = set()
    for block in _blocks(headings, body):
        first, last = min(block), max(block)
        names = [name for name in headings[first : last + 1] if name != ""]
        others = headings[:first] + headings[last + 1 :]
        is_aside = is_short(max(map(len, block.values())), len(body)) and matches(others, "time")
        may_be_status = not has_status and any(has_outcome(each[:500]) for each in block.values())
        if may_be_status or any(key(letters(position)) in mentioned for position in block):
            continue
        if not names or (is_aside and not _is_needed(names, others, mentioned)):
            stray.update(block)
    return stray


def _blocks(headings: list[Any], body: list[Row]) -> Iterator[dict[int, list[Any]]]:
    """The runs of columns between empty ones, with the filled cells of each column."""
    cells: dict[int, list[Any]] = {i: [] for i, heading in enumerate(headings) if heading != ""}
    for _, row in body:
        for position, cell in enumerate(row):
            if cell != "":
                cells.setdefault(position, []).append(cell)
    for _, run in groupby(enumerate(sorted(cells)), lambda pair: pair[1] - pair[0]):
        yield {position: cells[position] for _, position in run}


def _is_needed(names: list[Any], others: list[Any], mentioned: set[str]) -> bool:
    """A block with a second column of doses is a summary by dose, whatever else it names."""
    if matches(names, "time") or any(map(is_dose, names)):
        return True
    if matches(names, "dose") and matches(others, "dose"):
        return False
    return any(matches(names, role) for role in _OF_SUBJECTS) or not mentioned.isdisjoint(
        map(key, names)
    )


def _footer(body: list[Row], has_status: bool) -> int:
    """The position of the first row that, with all below it, cannot be subjects."""
    for position in range(max(len(body) - _LONGEST_FOOTER, 1), len(body)):
        if _begins_footer(body, position):
            has_fates = has_outcome(cell for _, cells in body[position:] for cell in cells)
            return position if has_status or not has_fates else len(body)
    return len(body)


def _begins_footer(body: list[Row], position: int) -> bool:
    (number_above, above), (number, cells) = body[position - 1 : position + 1]
    if not is_remark(cells) or not (number > number_above + 1 or is_total(cells)):
        return False
    if not any(map(is_dose, above)):
        return False  # the subjects have no numbers either, as with dates and labels
    # Under a title such as 'Means', rows with numbers follow, but narrower ones.
    narrowest = min(_width(row) for _, row in body[:position]) if names_summary(cells) else 0
    return all(is_remark(row) or _width(row) < narrowest for _, row in body[position:])


def _width(cells: list[Any]) -> int:
    return len(cells) - cells.count("")
