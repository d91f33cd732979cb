"""From rows of cells to a raw table: its headings, its units and its rows."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from statistics import mode
from typing import Any, NamedTuple

import pandas as pd

from mcpmod.errors import InputError
from mcpmod.trials.reader.cells import RECALCULATE, Percent, Unstored, list_rows, quote
from mcpmod.trials.reader.column import Column, as_cells
from mcpmod.trials.reader.formats.blocks import join_groups, join_openguts
from mcpmod.trials.reader.formats.faults import refuse_unusable_header, why_no_column
from mcpmod.trials.reader.formats.header import find_header, lacks_header
from mcpmod.trials.reader.formats.region import Row, trim
from mcpmod.trials.reader.guesses.regions import are_row_names, gives_units, is_remark
from mcpmod.trials.reader.headings import letters, matches
from mcpmod.trials.reader.limits import check_size
from mcpmod.trials.reader.options import ReadingOptions
from mcpmod.trials.reader.raw import RawTable, with_letters
from mcpmod.trials.reader.units import unescaped


@dataclass(frozen=True)
class Request:
    """A file, and what the user has said about it."""

    path: Path
    content: bytes
    options: ReadingOptions


class _Grid(NamedTuple):
    """The rows of a file, split at its header."""

    above: list[Row]
    header_row: int
    headings: list[Any]
    body: list[Row]
    has_header: bool = True  # if not, the headings are letters


def filled(rows: Iterable[Row], path: Path) -> Iterator[Row]:
    """Rows with their text trimmed and without empty cells at the end; none that is empty."""
    count, total = 0, 0
    for number, row in rows:
        cells = [unescaped(cell).strip() if isinstance(cell, str) else cell for cell in row]
        while cells and (cells[-1] is None or cells[-1] == ""):
            cells.pop()
        total += max(len(row), 10)
        if cells:
            count += 1
        check_size(path, rows=count, cells=total)
        if cells:
            yield number, ["" if cell is None else cell for cell in cells]


def under_header(rows: list[Row], request: Request, delimiter: str = "") -> RawTable:
    """Every row under the header, with its number in the file."""
    if not rows:
        raise InputError(f"{request.path} is empty. Check that the trial was saved in it.")
    grid = _split_at_header(rows, request.options)
    headings = _with_row_names(grid.headings, grid.body) if delimiter else grid.headings
    headings, body, left_out = trim(headings, grid.body, request.options)
    width = max([len(headings), *(len(cells) for _, cells in body)])
    check_size(request.path, cells=width * len(body))
    if delimiter:  # a row that does not fit the header may have its cells in the wrong columns
        _check_widths(grid.header_row, len(headings), body, delimiter)
    if any(isinstance(cell, Unstored) for cell in headings):
        raise InputError(
            f"The header (row {grid.header_row}) has formulas without stored values. {RECALCULATE}"
        )
    raw = _with_units(_as_table(headings, body, width))
    if grid.above:
        skipped = list_rows(number for number, _ in grid.above)
        raw = raw.noting(
            "text_above", f"The text above the header was not read as data ({skipped})."
        )
    title = " ".join(str(cell) for _, row in grid.above for cell in row)[:5000]
    raw = replace(raw, assumptions=tuple(left_out), delimiter=delimiter, title=title)
    return _noting_percentages(_with_advice(raw, grid, body, request.options))


def _split_at_header(rows: list[Row], options: ReadingOptions) -> _Grid:
    rows = join_openguts(rows, options)
    rows = join_groups(rows, find_header(rows, options)[1], options)
    position = find_header(rows, options)[1]
    refuse_unusable_header(rows, position, options)
    header_row, headings = rows[position]
    if options.outcome == "times" or not lacks_header(rows, position, options):
        return _Grid(rows[:position], header_row, headings, rows[position + 1 :])
    first = next(i for i, (_, cells) in enumerate(rows) if not is_remark(cells))
    headings = list(map(letters, range(len(headings))))
    return _Grid(rows[:first], header_row, headings, rows[first:], has_header=False)


def _with_row_names(headings: list[Any], body: list[Row]) -> list[Any]:
    """R's `write.table` gives its column of row numbers no heading."""
    if any(len(cells) != len(headings) + 1 for _, cells in body) or matches(headings[:1], "id"):
        return headings
    has_names = are_row_names([str(cells[0]) for _, cells in body])
    return ["row name", *headings] if has_names else headings


def _as_table(headings: list[Any], body: list[Row], width: int) -> RawTable:
    rows = pd.Index([number for number, _ in body])

    def column(i: int) -> Column:
        cells = as_cells(row[i] if i < len(row) else "" for _, row in body)
        return Column(str(headings[i]).strip() if i < len(headings) else "", cells, rows)

    return RawTable(with_letters([column(i) for i in range(width)]), rows)


def _with_units(raw: RawTable) -> RawTable:
    """A first row of units becomes the labels of the columns."""
    if len(raw) == 0 or not gives_units([column.cells[0] for column in raw.columns]):
        return raw
    columns = tuple(replace(each, label=f"({each.cells[0].strip('()[]')})") for each in raw.columns)
    sentence = f"Row {raw.rows[0]} was read as the units of the columns."
    return (
        replace(raw, columns=columns).take(raw.rows != raw.rows[0]).noting("row_of_units", sentence)
    )


def _noting_percentages(raw: RawTable) -> RawTable:
    headings = [each.heading for each in raw.columns if Percent in map(type, each.cells)]
    if not headings:
        return raw
    return raw.noting(
        "percentages",
        f"The percentages in {quote(headings)} were read as the sheet displays them: 1.5% is 1.5 "
        "in the unit %, not 0.015.",
    )


def _with_advice(raw: RawTable, grid: _Grid, body: list[Row], options: ReadingOptions) -> RawTable:
    """What an error can say about the file, beside what is wrong with the table."""
    fault = why_no_column(grid.headings, body, options)
    if grid.has_header:
        hint = _hint_at_range(grid, body[len(body) - len(raw) :], len(raw.columns))
        return replace(raw, header_row=grid.header_row, fault=fault, hint=hint)
    cells = "" if options.cells is None else f" within --cells {options.cells}"
    fault = fault or f"The file has no header{cells}, so its columns are called A, B and so on."
    hint = "If its first row gives doses above survival times, add --outcome times."
    return replace(raw, fault=fault, hint=hint)


def _hint_at_range(grid: _Grid, body: list[Row], width: int) -> str:
    for (last, _), (number, cells) in pairwise(body):
        if number > last + 1 and is_remark(cells):
            return (
                f"If the rows from {number} on are not part of this table, add --cells "
                f"A{grid.header_row}:{letters(width - 1)}{last}."
            )
    return ""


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
