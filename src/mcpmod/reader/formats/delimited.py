"""Text with commas, semicolons, tabs or bars between its cells."""

import csv
import io
from collections.abc import Iterator

import pandas as pd

from mcpmod.errors import InputError
from mcpmod.reader.formats.grid import Request, Row, filled, find_header, under_header
from mcpmod.text import decode

_KNOWN = "CSV, TSV, xlsx, xls, ods, Stata, SPSS or SAS"


def read_text(request: Request) -> pd.DataFrame:
    """The delimiter is the one that gives the best header."""
    text = decode(request.content, str(request.path), request.options.encoding)
    if "\0" in text:
        raise InputError(f"The format of {request.path} is not recognised. Save it as {_KNOWN}.")
    if text.lstrip()[:9].lower().startswith(("<html", "<!doctype", "<?xml", "<table")):
        raise InputError(f"{request.path} is a web page or an XML file. Save it as {_KNOWN}.")

    def score(delimiter: str) -> tuple[int, int]:
        rows = filled(_rows(text, delimiter, strict=False), request.path)
        roles, cells = find_header(rows, request.options.columns)[0]
        return max(roles, 0) if cells > 1 else 0, cells

    delimiter = max(",;\t|", key=score)
    frame = under_header(list(filled(_rows(text, delimiter, strict=True), request.path)), request)
    frame.attrs["delimiter"] = delimiter
    return frame


def _rows(text: str, delimiter: str, *, strict: bool) -> Iterator[Row]:
    """With `strict`, a quote that is never closed is an error, since it would swallow rows."""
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
