"""OpenDocument spreadsheets.

The XML is streamed with the standard library. The readers of ods that we know either drop what we
must report (hidden rows, percent cells, formulas without results) or build the whole document,
repeated rows included, before a size limit could refuse it.
"""

import datetime
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice, takewhile
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from mcpmod.trials.reader.cells import Unstored
from mcpmod.trials.reader.formats.grid import Request
from mcpmod.trials.reader.formats.number_formats import as_shown
from mcpmod.trials.reader.formats.region import Row
from mcpmod.trials.reader.formats.workbook import Sheet, join_runs, open_archive, read_workbook
from mcpmod.trials.reader.limits import check_size
from mcpmod.trials.reader.parsing.dates import clock
from mcpmod.trials.reader.raw import RawTable

_TABLE, _OFFICE, _TEXT, _STYLE, _NUMBER = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("table", "office", "text", "style", "datastyle")
)
_KEPT = 2_000  # rows of each sheet at first. A longer sheet is read again if it is chosen
_WIDEST = 16_384


class _Styles:
    """The styles by name, from the document's styles and from those before the sheets."""

    def __init__(self) -> None:
        self.styles: dict[str | None, Element] = {}
        self.formats: dict[str | None, Element] = {}
        self.columns: list[str | None] = []  # the default style in each column of a sheet

    def note(self, element: Element) -> None:
        """Remember an element if it defines a style."""
        if element.tag == f"{_TABLE}table-column":
            default = element.get(f"{_TABLE}default-cell-style-name")
            self.columns += [default] * min(
                _repeat(element, "columns"), _WIDEST - len(self.columns)
            )
        elif name := element.get(f"{_STYLE}name"):
            (self.formats if element.tag.startswith(_NUMBER) else self.styles)[name] = element

    def has(self, name: str | None, attribute: str, pattern: str) -> bool:
        """Whether a style has a property with some value."""
        return any(re.match(pattern, part.get(attribute, "")) for part in self.styles.get(name, []))

    def format_of(self, cell: Element, column: int) -> Element | None:
        """The number style of a cell, which it may inherit."""
        name = cell.get(f"{_TABLE}style-name") or next(
            iter(self.columns[column : column + 1]), None
        )
        for _ in range(10):
            if (style := self.styles.get(name)) is None:
                break
            if data_style := style.get(f"{_STYLE}data-style-name"):
                return self.formats.get(data_style)
            name = style.get(f"{_STYLE}parent-style-name")
        return None


def read_ods(request: Request) -> RawTable:
    """Only the sheet that is chosen must be within the limits."""
    archive, styles = open_archive(request), _Styles()
    with suppress(KeyError):
        check_size(request.path, unpacked=archive.getinfo("styles.xml").file_size)
        for _, element in iterparse(archive.open("styles.xml")):
            styles.note(element)
    sheets: list[Sheet] = []
    elements = _elements(archive, styles)
    for table in elements:
        hidden = styles.has(table.get(f"{_TABLE}style-name"), f"{_TABLE}display", "false")
        sheet = Sheet(table.get(f"{_TABLE}name", ""), hidden, list)
        first = list(islice(_rows(elements, styles, sheet), _KEPT))
        sheet = replace(sheet, rows=partial(list, first), peek=partial(list, first))
        if len(first) == _KEPT:
            _skip(elements)
            sheet = replace(sheet, rows=partial(_reread, archive, styles, sheet, len(sheets)))
        sheets.append(sheet)
    return read_workbook(sheets, request)


def _elements(archive: zipfile.ZipFile, styles: _Styles) -> Iterator[Element]:
    """Each sheet as it opens, its rows, and the sheet again as it closes."""
    table, row = f"{_TABLE}table", f"{_TABLE}table-row"
    depth = 0  # a chart or a link in a sheet may hold a table too
    for event, element in iterparse(archive.open("content.xml"), ("start", "end")):
        if element.tag == table:
            if (depth := depth + (1 if event == "start" else -1)) == (event == "start"):
                styles.columns = []
                yield element
        elif event == "end" and element.tag == row:
            if depth == 1:
                yield element
            element.clear()
        elif event == "end" and (depth == 0 or element.tag == f"{table}-column"):
            styles.note(element)


def _skip(elements: Iterator[Element]) -> None:
    """Pass over the rest of a sheet."""
    next(element for element in elements if element.tag == f"{_TABLE}table")


def _reread(
    archive: zipfile.ZipFile, styles: _Styles, sheet: Sheet, position: int
) -> Iterator[Row]:
    elements = _elements(archive, styles)
    for _ in range(2 * position + 1):
        _skip(elements)
    sheet.merges.clear()
    return _rows(elements, styles, sheet)


def _rows(elements: Iterator[Element], styles: _Styles, sheet: Sheet) -> Iterator[Row]:
    """The rows that are not empty, up to the end of the sheet."""
    number = 1
    for element in takewhile(lambda element: element.tag != f"{_TABLE}table", elements):
        repeat, column = _repeat(element, "rows"), 0
        cells: list[Any] = []
        for cell in element:
            covered = cell.tag == f"{_TABLE}covered-table-cell"
            value = "" if covered else _value(cell, styles, column)
            if (down := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
                sheet.merges.append((number, number + down - 1, column, column))
            times = _repeat(cell, "columns")
            if value != "":  # empty cells at the end may repeat to the edge of the sheet
                cells += [""] * (min(column, _WIDEST) - len(cells))
                cells += [value] * min(times, _WIDEST - len(cells))
            column += times
        for copy in range(number, number + repeat) if cells else ():
            if element.get(f"{_TABLE}visibility") in ("collapse", "filter"):
                sheet.hidden_rows.add(copy)
            yield copy, cells
        number += repeat


def _repeat(element: Element, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}-repeated", 1)), 1)


def _runs(element: Element, styles: _Styles) -> Iterator[tuple[str, bool]]:
    raised = styles.has(element.get(f"{_TEXT}style-name"), f"{_STYLE}text-position", "super|[1-9]")
    yield element.text or "", raised
    for part in element:
        if part.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"):
            yield " ", False
        yield from _runs(part, styles)
        yield part.tail or "", False


def _number_format(style: Element | None, text: str) -> str:
    """In Excel's notation. Where a style depends on the value, the cell's text shows the result."""
    if style is None or style.find(f"{_STYLE}map") is not None:
        before, digits, after = [
            *re.split(r"(-?[\d.,]*\d(?:E[+-]\d+)?)", text, maxsplit=1),
            "",
            "",
        ][:3]
        return f'"{before}"{"0" * bool(digits)}"{after}"'
    parts = []
    for part in style:
        if part.tag in (f"{_NUMBER}text", f"{_NUMBER}currency-symbol"):
            parts.append(f'"{part.text or ""}"')
        elif part.tag.startswith(_NUMBER):
            parts.append("0" + "," * (part.get(f"{_NUMBER}display-factor", "1").count("000")))
    return "".join(parts)


def _duration(text: str) -> datetime.timedelta:
    """ISO 8601, such as PT41H30M00S."""
    units = {"D": "days", "H": "hours", "M": "minutes", "S": "seconds"}
    parts = {units[unit]: float(size) for size, unit in re.findall(r"([\d.]+)([DHMS])", text)}
    return datetime.timedelta(**parts) * (-1 if text.startswith("-") else 1)


def _value(cell: Element, styles: _Styles, column: int) -> Any:
    kind, number = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_OFFICE}value")
    paragraphs = cell.findall(f"{_TEXT}p")  # not those of a comment, which lie deeper
    text = " ".join(join_runs(_runs(paragraph, styles)) for paragraph in paragraphs)
    if text.startswith(("#", "Err:")) and cell.get(f"{_TABLE}formula"):
        return "#ERROR"
    if number is not None and kind in ("float", "currency"):
        return as_shown(float(number), _number_format(styles.format_of(cell, column), text))
    if number is not None and kind == "percentage":
        return as_shown(float(number), "0%")
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value", "").lower() == "true"
    if kind == "date":
        return datetime.datetime.fromisoformat(cell.get(f"{_OFFICE}date-value", ""))
    if kind == "time":  # a duration if its format does not wrap at 24 hours
        span, style = (
            _duration(cell.get(f"{_OFFICE}time-value", "")),
            styles.format_of(cell, column),
        )
        wraps = style is None or style.get(f"{_NUMBER}truncate-on-overflow") != "false"
        return clock(span.total_seconds()) if wraps else span
    stored = cell.get(f"{_OFFICE}string-value")
    if cell.get(f"{_TABLE}formula") and not paragraphs and stored is None:
        return Unstored()
    return text or stored or ""
