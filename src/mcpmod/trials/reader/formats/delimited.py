"""Text with commas, semicolons, tabs, bars or spaces between its cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import islice

from mcpmod.errors import InputError
from mcpmod.files import decode, evident_encoding
from mcpmod.trials.reader.formats.grid import Request, filled, under_header
from mcpmod.trials.reader.formats.header import find_header
from mcpmod.trials.reader.formats.region import Row, crop
from mcpmod.trials.reader.limits import HEADER_WITHIN
from mcpmod.trials.reader.raw import RawTable

_KNOWN = "CSV, TSV, xlsx, xls, ods, pzfx, Stata, SPSS or SAS"
_CODE_PAGE = (
    "The file is not in UTF-8, and was read as Windows-1252. If its letters look wrong, give "
    "--encoding its code page, such as cp1250, cp1251, gbk or shift_jis."
)
_SPACES = "  ", " "  # two or more, where headings may have one inside; or any number


def read_text(request: Request) -> RawTable:
    """Text in a code page does not say in which, so the user is told of our guess."""
    text = decode(request.content, str(request.path), request.options.encoding)
    raw = _as_table(text, request)
    if request.options.encoding or evident_encoding(request.content):
        return raw
    return replace(raw, hint=f"{raw.hint} {_CODE_PAGE}".strip()).noting("code_page", _CODE_PAGE)


def _as_table(text: str, request: Request) -> RawTable:
    """The delimiter is the one that gives the best header."""
    if "\0" in text:
        raise InputError(f"The format of {request.path} is not recognised. Save it as {_KNOWN}.")
    if text.lstrip()[:9].lower().startswith(("<html", "<!doctype", "<?xml", "<table")):
        raise InputError(f"{request.path} is a web page or an XML file. Save it as {_KNOWN}.")

    @cache
    def score(delimiter: str) -> tuple[int, int]:
        rows = crop(_rows(text, delimiter, strict=False), request.options.cells)
        first = list(islice(filled(rows, request.path), 2 * HEADER_WITHIN))
        (roles, cells), position = find_header(first, request.options)
        widths = Counter(len(row) for _, row in first[position + 1 :]).most_common(1)
        if delimiter in _SPACES and not (widths and widths[0][0] - cells in (0, 1)):
            return 0, 0  # words, and not columns
        return max(roles, 0) if cells > 1 else 0, cells

    delimiter = max(",;\t|", key=score)
    spaces, (roles, cells) = max(_SPACES, key=score), score(delimiter)
    if score(spaces)[0] > roles or score(spaces)[1] > 1 >= cells:
        delimiter = spaces
    rows = crop(_rows(text, delimiter, strict=True), request.options.cells)
    return under_header(list(filled(rows, request.path)), request, delimiter)


def _rows(text: str, delimiter: str, *, strict: bool) -> Iterator[Row]:
    """With `strict`, a quote that is never closed is an error, since it would swallow rows."""
    if delimiter in _SPACES:
        lines = (line.strip() for line in re.split("\r\n?|\n", text.replace("\t", "  ")))
        # The name of a group in OASIS is one cell.
        text = "\n".join(f'"{line}"' if line[:1] == "%" else line for line in lines)
        text, delimiter = (text, " ") if delimiter == " " else (re.sub("  +", "\t", text), "\t")
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    start = 1
    try:
        for row in reader:
            if strict and reader.line_num > start:
                swallowed = (line for cell in row for line in cell.splitlines()[1:])
                if any(line.count(delimiter) >= max(len(row) - 1, 2) for line in swallowed):
                    raise csv.Error("a quoted cell runs over the rows below it")
            if row:
                yield start, row
            start = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise InputError(
                f"Cannot read row {start}: {error}. Check its quotation marks."
            ) from None
