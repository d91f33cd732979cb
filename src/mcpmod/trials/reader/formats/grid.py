"""Finding the table among rows of cells: its header, its units and its rows."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice, pairwise
from pathlib import Path
from statistics import mode
from typing import Any

import numpy as np
import pandas as pd

from mcpmod.errors import InputError
from mcpmod.trials.notes import Note
from mcpmod.trials.reader.cells import RECALCULATE, Percent, Unstored, code, list_rows, quote
from mcpmod.trials.reader.columns import is_tidy, matches
from mcpmod.trials.reader.formats.blocks import join_groups, join_openguts
from mcpmod.trials.reader.formats.region import Row, is_remark, letters, trim
from mcpmod.trials.reader.limits import HEADER_WITHIN, check_size
from mcpmod.trials.reader.table.options import ReadingOptions, by_label
from mcpmod.trials.reader.units import TIME_UNITS, has_dose_unit
from mcpmod.trials.reader.values.doses import is_dose
from mcpmod.trials.reader.values.numbers import parse
from mcpmod.trials.reader.values.times import is_time

Score = tuple[int, int]  # how many of dose, time and event a row names, and its cells


@dataclass(frozen=True)
class Request:
    """A file, and what the user has said about it."""

    path: Path
    content: bytes
    options: ReadingOptions


def filled(rows: Iterable[Row], path: Path) -> Iterator[Row]:
    """Rows with their text trimmed and without empty cells at the end; none that is empty."""
    count, total = 0, 0
    for number, row in rows:
        cells = [cell.strip() if isinstance(cell, str) else cell for cell in row]
        while cells and (cells[-1] is None or cells[-1] == ""):
            cells.pop()
        total += max(len(row), 10)
        if cells:
            count += 1
        check_size(path, rows=count, cells=total)
        if cells:
            yield number, ["" if cell is None else cell for cell in cells]


def _score(cells: list[Any], options: ReadingOptions) -> Score:
    texts = list(dict.fromkeys(str(cell) for cell in cells[:500]))

    def has(*roles: str) -> bool:
        return any(matches(texts, role, options.columns.get(role)) for role in roles)

    dose, time = has("dose", "group"), has("time")
    labels = set(map(code, by_label(options.group_dose, "--group-dose")))
    by_group = time and not dose and sum(is_dose(t) or code(t) in labels for t in texts) > 1
    by_time = dose and not time and sum(map(is_time, texts)) > 2
    if by_group or by_time or is_tidy(texts):
        return 3, len(cells)
    roles = sum([dose, time, has("event", "deaths", "alive")])
    if roles < 2 and any(np.isfinite(parse(text, ".")) for text in texts):
        return -1, len(cells)  # a row of data, even if it says "dead"
    return roles, len(cells)


def find_header(rows: Iterable[Row], options: ReadingOptions) -> tuple[Score, int]:
    """How well the best row serves as the header, and its position."""
    scores = []
    for position, (_, cells) in enumerate(islice(rows, HEADER_WITHIN)):
        scores.append(_score(cells, options))
        if scores[-1][0] == 3:
            return scores[-1], position
    best = max(scores, default=(-1, 0))
    if best[0] < 1:  # nothing is known, so the first of the widest rows will do for a message
        best = max(scores, key=lambda score: score[1], default=best)
    return best, scores.index(best) if scores else 0


def _gives_units(cells: list[Any]) -> bool:
    """Whether the row under the header is a second line of it, such as 'mg/kg, days'."""
    if not all(isinstance(cell, str) for cell in cells) or any(map(is_dose, cells)):
        return False
    texts = [cell.strip("()[]").casefold() for cell in cells]
    if any(re.search(r"\d", text) and "=" not in text and "m2" not in text for text in texts):
        return False
    if not "".join(texts).strip("-–"):  # no column has a unit
        return True
    longer = [text for text in texts if len(text) > 1 or text == "%"]  # "d" may mean dead
    return any(text in TIME_UNITS or has_dose_unit(text) for text in longer)


def _lacks_header(rows: list[Row], position: int, options: ReadingOptions) -> bool:
    """Whether the best row has numbers in the same places as the row under it, and no name."""
    kinds = [list(map(is_dose, cells)) for _, cells in rows[position : position + 2]]
    return _score(rows[position][1], options)[0] < 0 and kinds[0] == kinds[-1] and len(kinds) > 1


def _with_row_names(headings: list[Any], body: list[Row]) -> list[Any]:
    """R's `write.table` gives its column of row numbers no heading."""
    if any(len(cells) != len(headings) + 1 for _, cells in body) or matches(headings[:1], "id"):
        return headings
    names = [str(cells[0]) for _, cells in body]
    numbered = len(names) > 3 and all(map(str.isdigit, names)) and len(set(names)) == len(names)
    return ["row name", *headings] if numbered else headings


def under_header(rows: list[Row], request: Request, delimiter: str = "") -> pd.DataFrame:
    """Every row under the header, indexed by its number in the file."""
    if not rows:
        raise InputError(f"{request.path} is empty. Check that the trial was saved in it.")
    options = request.options
    rows = join_openguts(rows, options)
    rows = join_groups(rows, find_header(rows, options)[1], options)
    position = find_header(rows, options)[1]
    above, (header_row, headings), body = rows[:position], rows[position], rows[position + 1 :]
    hint = ""
    if options.outcome != "times" and _lacks_header(rows, position, options):
        hint = (
            "The file has no header, so its columns are called A, B and so on. If its first row "
            "gives doses above survival times, add --outcome times."
        )
        position = next(i for i, (_, cells) in enumerate(rows) if not is_remark((0, cells)))
        above, body = rows[:position], rows[position:]
        headings = list(map(letters, range(len(headings))))
    headings = _with_row_names(headings, body) if delimiter else headings
    headings, body, left_out = trim(headings, body, options)
    width = max([len(headings), *(len(cells) for _, cells in body)])
    check_size(request.path, cells=width * len(body))
    if delimiter:  # a row that does not fit the header may have its cells in the wrong columns
        _check_widths(header_row, len(headings), body, delimiter)
    headings = headings + [""] * (width - len(headings))
    if any(isinstance(cell, Unstored) for cell in headings):
        raise InputError(
            f"The header (row {header_row}) has formulas without stored values. {RECALCULATE}"
        )
    cells = [row + [""] * (width - len(row)) for _, row in body]
    notes, labels = [], {}
    if cells and _gives_units(cells[0]):
        labels = {
            str(name): f"({unit.strip('()[]')})"
            for name, unit in zip(headings, cells[0], strict=True)
        }
        notes.append(
            Note("row_of_units", f"Row {body[0][0]} was read as the units of the columns.")
        )
        cells, body = cells[1:], body[1:]
    frame = pd.DataFrame(cells, [number for number, _ in body], list(map(str, headings)), object)
    if above:
        skipped = list_rows(number for number, _ in above)
        notes.append(
            Note("text_above", f"The text above the header was not read as data ({skipped}).")
        )
    percent = {i for row in cells for i, cell in enumerate(row) if type(cell) is Percent}
    if percent:
        notes.append(
            Note(
                "percentages",
                f"The percentages in {quote(headings[i] for i in sorted(percent))} were read as "
                "the sheet displays them: 1.5% is 1.5 in the unit %, not 0.015.",
            )
        )
    title = " ".join(str(cell) for _, row in above for cell in row)
    frame.attrs = {"notes": notes, "assumptions": left_out, "title": title[:5000], "labels": labels}
    for last, row in pairwise(body):
        if not hint and row[0] > last[0] + 1 and is_remark(row):
            hint = (
                f"If the rows from {row[0]} on are not part of this table, add --cells "
                f"A{header_row}:{letters(width - 1)}{last[0]}."
            )
    frame.attrs["hint"] = hint
    return frame


def _check_widths(header_row: int, width: int, body: list[Row], delimiter: str) -> None:
    if too_long := [number for number, cells in body if any(cells[width : width + 1])]:
        raise InputError(
            f"There are cells beyond the header (row {header_row}) in {list_rows(too_long)}. Put "
            "values that contain the delimiter in quotation marks. If these cells are only "
            f"remarks, add --cells A:{letters(width - 1)}."
        )
    short = {number: len(cells) for number, cells in body if len(cells) < width}
    if short and delimiter.startswith(" "):
        raise InputError(
            f"There are fewer cells than headings in {list_rows(short)}, and spaces do not show "
            "which are empty. Write NA in the empty cells. If only the last columns are empty and "
            f"are not needed, add --cells A:{letters(mode(short.values()) - 1)}."
        )
