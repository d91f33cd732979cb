"""Excel workbooks before 2007, through xlrd."""

import datetime
import io
from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd

from mcpmod.errors import InputError
from mcpmod.reader.cells import Unstored
from mcpmod.reader.formats.grid import Request, Row
from mcpmod.reader.formats.workbook import Sheet, as_shown, read_workbook


def read_xls(request: Request) -> pd.DataFrame:
    """A workbook with a password comes in the same container, whatever its age."""
    import xlrd

    if "EncryptedPackage".encode("utf-16-le") in request.content:
        raise InputError(f"{request.name} is encrypted. Save a copy without the password.")
    book = xlrd.open_workbook(
        file_contents=request.content,
        formatting_info=True,
        ragged_rows=True,
        encoding_override=request.encoding,
        logfile=io.StringIO(),
    )
    sheets = []
    for page in book.sheets():
        hidden_rows = {row + 1 for row, info in page.rowinfo_map.items() if info.hidden}
        sheets.append(Sheet(page.name, bool(page.visibility), partial(_rows, page), hidden_rows))
    return read_workbook(sheets, request)


def _rows(page: Any) -> Iterator[Row]:
    for row in range(page.nrows):
        yield row + 1, [_value(page.book, cell) for cell in page.row(row)]


def _value(book: Any, cell: Any) -> Any:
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
