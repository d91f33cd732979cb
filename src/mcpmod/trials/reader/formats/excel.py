"""Excel workbooks: xlsx through openpyxl, and the older xls through xlrd."""

import datetime
import io
import re
import shutil
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any
from xml.etree.ElementTree import iterparse

from mcpmod.errors import InputError
from mcpmod.trials.reader.cells import Unstored, is_number
from mcpmod.trials.reader.formats.grid import Request
from mcpmod.trials.reader.formats.number_formats import as_shown
from mcpmod.trials.reader.formats.region import Row
from mcpmod.trials.reader.formats.workbook import Sheet, join_runs, open_archive, read_workbook
from mcpmod.trials.reader.headings import position_of
from mcpmod.trials.reader.limits import check_size
from mcpmod.trials.reader.parsing.dates import clock
from mcpmod.trials.reader.raw import RawTable

_NEEDS_SCAN = re.compile(rb"[<:]f[ >/]|hidden=.[1t]|superscript")
_ROW_WITH_VALUE = re.compile(rb"</(?:v|is)></c>(?:<c [^<>]*/>)*</row>")
_MERGED = re.compile(rb"mergeCell ref=.([A-Z]+)(\d+):([A-Z]+)(\d+)")
_LONGEST_CLOCK = 1_000  # days; a larger number is a date
_REGIONAL_DATES = {*range(27, 37), *range(50, 59), *range(71, 82)}  # East Asian and Thai formats
_STRICT = re.compile(rb"purl\.oclc\.org/ooxml/(\w+)/")


def read_xlsx(request: Request) -> RawTable:
    """The sheets are streamed, so that a large one that is not chosen costs little."""
    from openpyxl.reader.excel import ExcelReader

    request = _as_transitional(request)
    archive = open_archive(request)
    shared = [part for part in archive.infolist() if "worksheets/" not in part.filename]
    check_size(
        request.path, unpacked=sum(p.file_size for p in shared if p.filename.endswith("xml"))
    )
    with warnings.catch_warnings(action="ignore"):
        content = io.BytesIO(request.content)
        reader = ExcelReader(content, read_only=True, data_only=True, rich_text=True)
        reader.read()
        _add_regional_dates(reader.wb)
        parts = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
        stale = re.search(rb"fullCalcOnLoad=.[1t]", archive.read(reader.parser.workbook_part_name))
        sheets = []
        for page in reader.wb.worksheets:
            peek = partial(_xlsx_rows, page)
            sheet = Sheet(page.title, page.sheet_state != "visible", peek, peek=peek)
            rows = partial(_checked_rows, sheet, archive, parts[page.title], bool(stale), request)
            sheets.append(replace(sheet, rows=rows))
        return read_workbook(sheets, request)


def _add_regional_dates(book: Any) -> None:
    """Openpyxl knows only the Western built-in formats, and has no public way to add others."""
    styles = enumerate(book._cell_styles)  # noqa: SLF001
    regional = {index for index, style in styles if style.numFmtId in _REGIONAL_DATES}
    book._date_formats = {*book._date_formats, *regional}  # noqa: SLF001


def _as_transitional(request: Request) -> Request:
    """Strict Open XML has other namespaces, which openpyxl does not know. They come first."""
    archive = open_archive(request)
    links = [name for name in archive.namelist() if name.endswith("workbook.xml.rels")]
    if not any(_STRICT.search(archive.open(name).read(1_000_000)) for name in links):
        return request
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in archive.namelist():
            with archive.open(name) as old, copy.open(name, "w") as new:
                new.write(_STRICT.sub(rb"schemas.openxmlformats.org/\1/2006/", old.read(1_000_000)))
                shutil.copyfileobj(old, new)
    return replace(request, content=content.getvalue())


def _is_clock(number_format: str) -> bool:
    """Whether a format shows hours without a date, and so hides the days of a long duration."""
    codes = re.sub(r'"[^"]*"|\[[^]]*]', "", number_format.lower())
    return ":" in codes and not re.search("[dy]", codes)


def _xlsx_value(cell: Any) -> Any:
    if isinstance(cell.value, list):  # text in several fonts, where 10⁶ must not become 106
        raised = (getattr(getattr(run, "font", None), "vertAlign", "") for run in cell.value)
        runs = zip(cell.value, raised, strict=True)
        return join_runs((str(run), place == "superscript") for run, place in runs)
    if is_number(cell.value):
        return as_shown(cell.value, cell.number_format)
    if isinstance(cell.value, datetime.datetime) and _is_clock(cell.number_format):
        from openpyxl.utils.datetime import to_excel

        if (days := to_excel(cell.value, cell.parent.parent.epoch)) < _LONGEST_CLOCK:
            return clock(days * 86_400)
    return cell.value


def _xlsx_rows(page: Any) -> Iterator[Row]:
    page.reset_dimensions()  # some programs write them wrongly, which would hide rows
    for number, row in enumerate(page.iter_rows(), start=1):
        yield number, [None if cell.value is None else _xlsx_value(cell) for cell in row]


def _checked_rows(
    sheet: Sheet, archive: zipfile.ZipFile, part: str, stale: bool, request: Request
) -> Iterator[Row]:
    check_size(request.path, unpacked=archive.getinfo(part).file_size)
    content = archive.read(part)
    if request.options.cells is None:
        check_size(request.path, rows=len(_ROW_WITH_VALUE.findall(content)))  # a quick lower bound
    sheet.merges[:] = [
        (int(top), int(bottom), position_of(left.decode()), position_of(right.decode()))
        for left, top, right, bottom in _MERGED.findall(content)
    ]
    corrected = _scan(content, stale, sheet.hidden_rows) if _NEEDS_SCAN.search(content) else {}
    for number, cells in sheet.rows():
        for column, value in corrected.get(number, {}).items():
            cells[column - 1] = value
        yield number, cells


def _scan(content: bytes, stale: bool, hidden_rows: set[int]) -> dict[int, dict[int, Any]]:
    """Find the hidden rows, and by row and column the formulas without a result and raised text.

    A streaming openpyxl shows none of them. Some writers store 0 for every result, and mark the
    workbook as `stale` so that Excel calculates it.
    """
    from openpyxl.utils.cell import coordinate_to_tuple

    corrected: dict[int, dict[int, Any]] = {}
    zeros: list[tuple[int, int]] = []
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
            if runs := cell.findall(f"{space}is/{space}r"):
                raised = (run.find(".//*[@val='superscript']") is not None for run in runs)
                texts = (run.findtext(f"{space}t", "") for run in runs)
                corrected.setdefault(number, {})[column] = join_runs(
                    zip(texts, raised, strict=True)
                )
            if cell.find(f"{space}f") is None or cell.get("t") == "inlineStr":
                continue
            result = cell.findtext(f"{space}v")
            if result is None or (result == "" and cell.get("t") != "str"):
                corrected.setdefault(number, {})[column] = Unstored()
            elif result == "0":
                zeros.append((number, column))
            else:
                calculated = True
        row.clear()
    for number, column in zeros if stale and not calculated else ():
        corrected.setdefault(number, {})[column] = Unstored()
    return corrected


def read_xls(request: Request) -> RawTable:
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
        merges = [(top + 1, end, left, right - 1) for top, end, left, right in page.merged_cells]
        rows = partial(_xls_rows, page)
        sheets.append(Sheet(page.name, bool(page.visibility), rows, hidden_rows, None, merges))
    return read_workbook(sheets, request)


def _xls_rows(page: Any) -> Iterator[Row]:
    for row in range(page.nrows):
        cells = [_xls_value(page.book, cell) for cell in page.row(row)]
        for column, text in enumerate(cells):
            if runs := page.rich_text_runlist_map.get((row, column)):
                raised = [False, *(page.book.font_list[font].escapement == 1 for _, font in runs)]
                spans = pairwise([0, *(start for start, _ in runs), len(text)])
                cells[column] = join_runs(zip((text[a:b] for a, b in spans), raised, strict=True))
        yield row + 1, cells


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
    if re.search(r"\[(h+|m+|s+)]", number_format, re.IGNORECASE):
        return datetime.timedelta(days=cell.value)
    if cell.value < (_LONGEST_CLOCK if _is_clock(number_format) else 1):
        return clock(cell.value * 86_400)
    return xlrd.xldate_as_datetime(cell.value, book.datemode)
