"""Finding the table among rows of cells: its header, and in a workbook its sheet."""

import io
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mcpmod.errors import InputError, list_some, suggest
from mcpmod.reader.cells import RECALCULATE, Percent, Unstored, list_rows, quote
from mcpmod.reader.columns import matches
from mcpmod.reader.limits import HEADER_WITHIN, check_size
from mcpmod.reader.table.options import ReadingOptions
from mcpmod.reader.units import TIME_UNITS, has_dose_unit
from mcpmod.reader.values.doses import is_dose
from mcpmod.reader.values.numbers import parse
from mcpmod.reader.values.times import is_time

Row = tuple[int, list[Any]]  # its number in the file, and its cells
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


def _score(cells: list[Any], columns: Mapping[str, str]) -> Score:
    texts = list(dict.fromkeys(str(cell) for cell in cells[:500]))

    def has(*roles: str) -> bool:
        return any(matches(texts, role, columns.get(role)) for role in roles)

    dose, time = has("dose", "group"), has("time")
    by_group = time and not dose and sum(map(is_dose, texts)) > 1
    by_time = dose and not time and sum(map(is_time, texts)) > 2
    if by_group or by_time:
        return 3, len(cells)
    roles = sum([dose, time, has("event", "deaths", "alive")])
    if roles < 2 and any(np.isfinite(parse(text, ".")) for text in texts):
        return -1, len(cells)  # a row of data, even if it says "dead"
    return roles, len(cells)


def find_header(rows: Iterable[Row], columns: Mapping[str, str]) -> tuple[Score, int]:
    """How well the best row serves as the header, and its position."""
    scores = []
    for position, (_, cells) in enumerate(islice(rows, HEADER_WITHIN)):
        scores.append(_score(cells, columns))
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


def under_header(rows: list[Row], request: Request) -> pd.DataFrame:
    """Every row under the header, indexed by its number in the file."""
    if not rows:
        raise InputError(f"{request.path} is empty. Check that the trial was saved in it.")
    position = find_header(rows, request.options.columns)[1]
    above, (header_row, headings), body = rows[:position], rows[position], rows[position + 1 :]
    width = len(headings)
    check_size(request.path, cells=width * len(body))
    if too_long := [number for number, cells in body if len(cells) > width]:
        raise InputError(
            f"There are cells beyond the header (row {header_row}) in {list_rows(too_long)}. Give "
            "every column a heading, and put values that contain the delimiter in quotation marks."
        )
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
        notes.append(f"Row {body[0][0]} was read as the units of the columns.")
        cells, body = cells[1:], body[1:]
    frame = pd.DataFrame(cells, [number for number, _ in body], list(map(str, headings)), object)
    if above:
        skipped = list_rows(number for number, _ in above)
        notes.append(f"The text above the header was not read as data ({skipped}).")
    percent = {i for row in cells for i, cell in enumerate(row) if type(cell) is Percent}
    if percent:
        notes.append(
            f"The percentages in {quote(headings[i] for i in sorted(percent))} were read as the "
            "sheet displays them: 1.5% is 1.5 in the unit %, not 0.015."
        )
    title = " ".join(str(cell) for _, row in above for cell in row)
    frame.attrs = {"notes": notes, "title": title[:5000], "labels": labels}
    return frame


@dataclass(frozen=True)
class Sheet:
    """One sheet. Its rows are read when they are asked for."""

    title: str
    hidden: bool
    rows: Callable[[], Iterable[Row]]
    hidden_rows: set[int] = field(default_factory=set)  # complete once the rows have been read
    peek: Callable[[], Iterable[Row]] | None = None  # a quicker way to the first rows


def open_archive(request: Request) -> zipfile.ZipFile:
    """The parts of an xlsx or ods file. `zipfile` unpacks no more than the size that they state."""
    archive = zipfile.ZipFile(io.BytesIO(request.content))
    check_size(request.path, unpacked=sum(part.file_size for part in archive.infolist()))
    return archive


def as_shown(number: float, number_format: str) -> float:
    """A number, or its percentage if the format multiplies it by 100."""
    if "%" in number_format and "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^]]*]', "", number_format):
        return Percent(f"{number * 100:.13g}")  # without the rounding error of the product
    return number


def read_workbook(sheets: list[Sheet], request: Request) -> pd.DataFrame:
    """The table on the sheet that was asked for, or else on the one visible sheet with a trial."""
    sheet = _choose(sheets, request)
    frame = under_header(list(filled(sheet.rows(), request.path)), request)
    note = f"The sheet '{sheet.title}' was read"
    others = [other for other in sheets if other is not sheet]
    if titles := [f"'{other.title}'" + " (hidden)" * other.hidden for other in others]:
        note += f", and not {list_some(titles)}"
    frame.attrs["notes"].insert(0, f"{note}.")
    if hidden := [row for row in frame.index if row in sheet.hidden_rows]:
        frame.attrs.setdefault("assumptions", []).append(
            f"Hidden or filtered rows were included in the analysis ({list_rows(hidden)}). To "
            "exclude rows, use --where COLUMN=VALUE."
        )
    frame.attrs["sheet"] = sheet.title
    return frame


def _choose(sheets: list[Sheet], request: Request) -> Sheet:
    if request.options.sheet is not None:
        for sheet in sheets:
            if sheet.title == request.options.sheet:
                return sheet
        advice = suggest(request.options.sheet, [sheet.title for sheet in sheets])
        raise InputError(f"{request.path} has no sheet '{request.options.sheet}'. {advice}")
    visible = [sheet for sheet in sheets if not sheet.hidden]
    previews = (filled((sheet.peek or sheet.rows)(), request.path) for sheet in visible)
    scores = [find_header(rows, request.options.columns)[0] for rows in previews]
    best = max(scores, default=(-1, 0))
    hidden = [sheet.title for sheet in sheets if sheet.hidden]
    if not visible or (hidden and best[0] < 1):
        raise InputError(
            f"No visible sheet of {request.path} has the columns of a trial. Name them with "
            f"--dose-column and --time-column, or give --sheet (hidden: {quote(hidden) or 'none'})."
        )
    tied = [visible[i].title for i, score in enumerate(scores) if score[0] == best[0]]
    if len(tied) > 1 and best[0] >= 2:
        raise InputError(f"The sheets {quote(tied)} each contain a trial. Choose one with --sheet.")
    return visible[scores.index(best)]
