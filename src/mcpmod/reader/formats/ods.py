"""OpenDocument spreadsheets.

The XML is streamed with the standard library. The readers of ods that we know either drop what we
must report (hidden rows, percent cells, formulas without results) or build the whole document,
repeated rows included, before a size limit could refuse it.
"""

import datetime
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, iterparse

import pandas as pd

from mcpmod.reader.cells import Unstored
from mcpmod.reader.formats.grid import Request, Row, Sheet, as_shown, open_archive, read_workbook
from mcpmod.reader.limits import check_size

_TABLE, _OFFICE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("table", "office", "text", "style")
)
_NOT_DISPLAYED = f"*[@{_TABLE}display='false']"


def read_ods(request: Request) -> pd.DataFrame:
    """Styles come before the sheets, and say which of them are hidden."""
    sheets: list[Sheet] = []
    hiding: set[str | None] = set()
    rows: list[Row] = []
    hidden_rows: set[int] = set()
    number, cells = 1, 0
    for _, element in iterparse(open_archive(request).open("content.xml")):
        if element.tag == f"{_TABLE}table-row":
            repeat = _repeat(element, "rows")
            if row := _cells(element, request.path):
                cells += repeat * len(row)
                check_size(request.path, rows=len(rows) + repeat, cells=cells)
                rows += [(copy, row) for copy in range(number, number + repeat)]
                if element.get(f"{_TABLE}visibility") in ("collapse", "filter"):
                    hidden_rows.update(range(number, number + repeat))
            number += repeat
            element.clear()
        elif element.tag == f"{_TABLE}table":
            hidden = element.get(f"{_TABLE}style-name") in hiding
            title = element.get(f"{_TABLE}name", "")
            sheets.append(Sheet(title, hidden, partial(list, rows), hidden_rows))
            rows, hidden_rows, number = [], set(), 1
            element.clear()
        elif element.tag == f"{_STYLE}style" and element.findall(_NOT_DISPLAYED):
            hiding.add(element.get(f"{_STYLE}name"))
    return read_workbook(sheets, request)


def _repeat(element: Element, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}-repeated", 1)), 1)


def _cells(row: Element, path: Path) -> list[Any]:
    """Empty cells at the end, which may repeat to the edge of the sheet, are left off."""
    cells: list[Any] = []
    empty = 0
    for cell in row:
        value, repeat = _value(cell), _repeat(cell, "columns")
        if value == "":
            empty += repeat
        else:
            check_size(path, cells=len(cells) + empty + repeat)
            cells += [""] * empty + [value] * repeat
            empty = 0
    return cells


def _text(element: Element) -> Iterator[str]:
    yield element.text or ""
    for part in element:
        if part.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"):
            yield " "
        yield from _text(part)
        yield part.tail or ""


def _value(cell: Element) -> Any:
    kind, number = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_OFFICE}value")
    paragraphs = cell.findall(f"{_TEXT}p")  # not those of a comment, which lie deeper
    text = " ".join("".join(_text(paragraph)) for paragraph in paragraphs)
    if text.startswith(("#", "Err:")) and cell.get(f"{_TABLE}formula"):
        return "#ERROR"
    if number is not None and kind in ("float", "currency"):
        return float(number)
    if number is not None and kind == "percentage":
        return as_shown(float(number), "%")
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value", "").lower() == "true"
    if kind == "date":
        return datetime.date.fromisoformat(cell.get(f"{_OFFICE}date-value", "")[:10])
    if kind == "time":  # a duration or a time of day, and the cell does not say which
        return text or "00:00"
    stored = cell.get(f"{_OFFICE}string-value")
    if cell.get(f"{_TABLE}formula") and not paragraphs and stored is None:
        return Unstored()
    return text or stored or ""
