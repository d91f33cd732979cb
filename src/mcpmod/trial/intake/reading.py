"""Trial files as people save them, read into a table of text whose index is the file's row."""

import csv
import hashlib
import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from mcpmod.errors import InputError, list_some, suggest
from mcpmod.text import decode, read_bytes
from mcpmod.trial.intake.columns import REQUIRED, matches
from mcpmod.trial.intake.source import Source

MOST_BYTES, MOST_ROWS = 20_000_000, 100_000
_MOST_UNPACKED = 100_000_000  # bytes of a workbook
_HEADER_WITHIN = 50  # rows that are not empty

Row = tuple[int, list[Any]]  # its number in the file, and its cells


def read_trial(
    path: str | Path,
    columns: Mapping[str, str],
    sheet: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Every row under the header that is not empty.

    `attrs` holds the file's `delimiter` and `notes` on what was passed over.
    """
    content, delimiter = read_bytes(path, MOST_BYTES), ""
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or encrypted Excel file. Save it as .xlsx or CSV.")
    if content.startswith(b"PK\x03\x04"):
        rows = _workbook_rows(content, str(path), columns, sheet)
    else:
        text = decode(content, str(path), encoding)
        if "\0" in text:
            raise InputError(f"{path} is not a text file or an .xlsx workbook.")
        delimiter = max(",;\t|", key=lambda d: _find_header(_text_rows(text, d, False), columns)[0])
        rows = _at_most(_text_rows(text, delimiter, True), str(path))
    if not rows:
        raise InputError(f"{path} is empty.")
    frame = _under_header(rows, _find_header(rows, columns)[1])
    frame.attrs["delimiter"] = delimiter
    frame.attrs["source"] = Source(Path(path).name, hashlib.sha256(content).hexdigest(), sheet)
    return frame


def _filled(rows: Iterable[Row]) -> Iterator[Row]:
    """Rows with their text trimmed and without empty cells at the end; none that is empty."""
    for number, row in rows:
        cells = [
            "" if cell is None else cell.strip() if isinstance(cell, str) else cell for cell in row
        ]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            yield number, cells


def _at_most(rows: Iterable[Row], name: str) -> list[Row]:
    taken = list(islice(rows, MOST_ROWS + _HEADER_WITHIN + 1))
    if len(taken) > MOST_ROWS + _HEADER_WITHIN:
        raise InputError(f"{name} has more rows than the limit of {MOST_ROWS:,}.")
    return taken


def _text_rows(text: str, delimiter: str, strict: bool) -> Iterator[Row]:
    """With `strict`, a quote that is never closed is an error, since it would swallow rows."""
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)

    def numbered() -> Iterator[Row]:
        start = 1
        try:
            for row in reader:
                swallowed = (line for cell in row for line in cell.splitlines()[1:])
                if strict and any(
                    line.count(delimiter) >= max(len(row) - 1, 2) for line in swallowed
                ):
                    raise csv.Error("a quoted cell runs over the rows below it")
                yield start, row
                start = reader.line_num + 1
        except csv.Error as error:
            if strict:
                raise InputError(f"Cannot read row {start}: {error}. Check its quotes.") from None

    return _filled(numbered())


def _workbook_rows(
    content: bytes, name: str, columns: Mapping[str, str], sheet: str | None
) -> list[Row]:
    from openpyxl import load_workbook

    def rows(title: str) -> Iterator[Row]:
        book[title].reset_dimensions()  # some programs write them wrongly, which would hide rows
        return _filled(enumerate(book[title].iter_rows(values_only=True), start=1))

    with warnings.catch_warnings(action="ignore"):
        try:
            if (
                sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
                > _MOST_UNPACKED
            ):
                raise InputError(
                    f"{name} unpacks to more than the limit of {_MOST_UNPACKED / 1e6:g} MB."
                )
            book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            titles = [page.title for page in book.worksheets]
            if sheet is not None and sheet not in titles:
                raise InputError(f"{name} has no sheet '{sheet}'. {suggest(sheet, titles)}")
            fit = {
                title: _find_header(rows(title), columns)[0]
                for title in ([sheet] if sheet else titles)
            }
            if len(whole := [title for title in fit if fit[title][0] == len(REQUIRED)]) > 1:
                raise InputError(
                    f"The sheets {list_some(whole)} each hold a trial. Choose with --sheet."
                )
            return _at_most(rows(max(fit, key=fit.__getitem__)), name)
        except InputError:
            raise
        except Exception as error:  # a damaged archive can fail anywhere in zip or XML
            raise InputError(f"{name} is not a readable .xlsx workbook: {error}") from None


def _find_header(rows: Iterable[Row], columns: Mapping[str, str]) -> tuple[tuple[int, int], int]:
    """How well the best row serves as the header, as (roles found, cells), and its position."""
    scores = [
        (sum(bool(matches(cells, role, columns.get(role))) for role in REQUIRED), len(cells))
        for _, cells in islice(rows, _HEADER_WITHIN)
    ]
    whole = [score for score in scores if score[0] == len(REQUIRED)]
    best = whole[0] if whole else max(scores, default=(0, 0))
    return best, scores.index(best) if scores else 0


def _under_header(rows: list[Row], position: int) -> pd.DataFrame:
    (header_row, headings), body = rows[position], rows[position + 1 :]
    width = len(headings)
    if too_long := [number for number, cells in body if len(cells) > width]:
        raise InputError(
            f"Rows {list_some(too_long)} have more cells than the header in row {header_row}. Give "
            "every column a heading, and quote numbers that hold the delimiter."
        )
    cells = [row + [""] * (width - len(row)) for _, row in body]
    frame = pd.DataFrame(
        cells, [number for number, _ in body], list(map(str, headings)), dtype=object
    )
    above = [number for number, _ in rows[:position]]
    if above:
        frame.attrs["notes"] = [f"Rows above the header were not read: {list_some(above)}."]
    return frame
