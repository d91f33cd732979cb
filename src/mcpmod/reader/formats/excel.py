"""Excel workbooks: xlsx through openpyxl, and the older xls through xlrd."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import iterparse

import pandas as pd

from mcpmod.errors import InputError
from mcpmod.reader.cells import Unstored, is_number
from mcpmod.reader.formats.grid import Request, Row, Sheet, as_shown, open_archive, read_workbook
from mcpmod.reader.limits import check_size

_FORMULA_OR_HIDDEN = re.compile(rb"[<:]f[ >/]|hidden=.[1t]")
_ROW_WITH_VALUE = re.compile(rb"</(?:v|is)></c>(?:<c [^<>]*/>)*</row>")


def read_xlsx(request: Request) -> pd.DataFrame:
    """The sheets are streamed, so that a large one that is not chosen costs little."""
    from openpyxl.reader.excel import ExcelReader

    archive = open_archive(request)
    with warnings.catch_warnings(action="ignore"):
        reader = ExcelReader(io.BytesIO(request.content), read_only=True, data_only=True)
        reader.read()
        parts = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
        stale = re.search(rb"fullCalcOnLoad=.[1t]", archive.read(reader.parser.workbook_part_name))
        sheets = []
        for page in reader.wb.worksheets:
            hidden_rows: set[int] = set()
            part = parts[page.title]
            rows = partial(
                _checked_rows, page, archive, part, bool(stale), hidden_rows, request.path
            )
            hidden = page.sheet_state != "visible"
            sheets.append(Sheet(page.title, hidden, rows, hidden_rows, partial(_xlsx_rows, page)))
        return read_workbook(sheets, request)


def _xlsx_value(cell: Any) -> Any:
    return as_shown(cell.value, cell.number_format) if is_number(cell.value) else cell.value


def _xlsx_rows(page: Any) -> Iterator[Row]:
    page.reset_dimensions()  # some programs write them wrongly, which would hide rows
    for number, row in enumerate(page.iter_rows(), start=1):
        yield number, [None if cell.value is None else _xlsx_value(cell) for cell in row]


def _checked_rows(
    page: Any, archive: zipfile.ZipFile, part: str, stale: bool, hidden_rows: set[int], path: Path
) -> Iterator[Row]:
    content = archive.read(part)
    check_size(path, rows=len(_ROW_WITH_VALUE.findall(content)))  # a quick lower bound
    unstored = _scan(content, stale, hidden_rows) if _FORMULA_OR_HIDDEN.search(content) else {}
    for number, cells in _xlsx_rows(page):
        for column in unstored.get(number, []):
            cells[column - 1] = Unstored()
        yield number, cells


def _scan(content: bytes, stale: bool, hidden_rows: set[int]) -> dict[int, list[int]]:
    """Find the hidden rows, and by row the columns of formulas without a result.

    A streaming openpyxl shows neither. Some writers store 0 for every result, and mark the
    workbook as `stale` so that Excel calculates it.
    """
    from openpyxl.utils.cell import coordinate_to_tuple

    lacking: dict[int, list[int]] = {}
    zeros: dict[int, list[int]] = {}
    calculated, number = False, 0
    for _, row in iterparse(io.BytesIO(content)):
        if row.tag.rpartition("}")[2] != "row":
            continue
        space = row.tag.removesuffix("row")
        number = int(float(row.get("r", number + 1)))
        if row.get("hidden") in ("1", "true"):
            hidden_rows.add(number)
        column = 0
        for cell in row:
            column = coordinate_to_tuple(cell.attrib["r"])[1] if cell.get("r") else column + 1
            if cell.find(f"{space}f") is None or cell.get("t") == "inlineStr":
                continue
            result = cell.findtext(f"{space}v")
            if result is None or (result == "" and cell.get("t") != "str"):
                lacking.setdefault(number, []).append(column)
            elif result == "0":
                zeros.setdefault(number, []).append(column)
            else:
                calculated = True
        row.clear()
    if stale and not calculated:
        for number, columns in zeros.items():
            lacking.setdefault(number, []).extend(columns)
    return lacking


def read_xls(request: Request) -> pd.DataFrame:
    """A workbook with a password comes in the same container, whatever its age."""
    import xlrd

    if "EncryptedPackage".encode("utf-16-le") in request.content:
        raise InputError(f"{request.path} is encrypted. Save a copy without a password.")
    book = xlrd.open_workbook(
        file_contents=request.content,
        formatting_info=True,
        ragged_rows=True,
        encoding_override=request.options.encoding,
        logfile=io.StringIO(),
    )
    sheets = []
    for page in book.sheets():
        hidden_rows = {row + 1 for row, info in page.rowinfo_map.items() if info.hidden}
        sheets.append(
            Sheet(page.name, bool(page.visibility), partial(_xls_rows, page), hidden_rows)
        )
    return read_workbook(sheets, request)


def _xls_rows(page: Any) -> Iterator[Row]:
    for row in range(page.nrows):
        yield row + 1, [_xls_value(page.book, cell) for cell in page.row(row)]


def _xls_value(book: Any, cell: Any) -> Any:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_TEXT and cell.value == "":  # only a formula gives empty text
        return Unstored()
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#ERROR")
    if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return cell.value
    style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    number_format = getattr(style, "format_str", None) or ""
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        return as_shown(cell.value, number_format)
    if number_format.lower().startswith(("[h", "[m]", "[mm]", "[s")):
        return datetime.timedelta(days=cell.value)
    moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
    return moment.time() if cell.value < 1 else moment
