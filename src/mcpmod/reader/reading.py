"""Trial files as people save them, read into a table whose index is the file's row."""

import hashlib
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from mcpmod.errors import InputError
from mcpmod.reader.formats.delimited import read_text
from mcpmod.reader.formats.grid import Request
from mcpmod.reader.formats.ods import read_ods
from mcpmod.reader.formats.statistical import read_sas, read_spss, read_stata, read_transport
from mcpmod.reader.formats.xls import read_xls
from mcpmod.reader.formats.xlsx import read_xlsx
from mcpmod.reader.limits import MOST_BYTES
from mcpmod.reader.source import Source
from mcpmod.reader.where import pick_rows
from mcpmod.text import read_bytes

# How a file begins, what to call it, and its reader. The first that fits is taken, else text.
_FORMATS = (
    (rb"PK\x03\x04.*PK\x01\x02.{42}content\.xml", ".ods workbook", read_ods),
    (rb"PK\x03\x04", ".xlsx workbook", read_xlsx),
    (rb"\xd0\xcf\x11\xe0", ".xls workbook", read_xls),
    (rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01", "Stata file", read_stata),
    (rb"\$FL[23]", "SPSS file", read_spss),
    (rb"HEADER RECORD\*{7}LIB", "SAS transport file", read_transport),
    (rb"\x00{12}\xc2\xea\x81\x60", "SAS data set", read_sas),
)


def read_trial(
    path: str | Path,
    columns: Mapping[str, str],
    sheet: str | None = None,
    encoding: str | None = None,
    where: Sequence[str] = (),
) -> pd.DataFrame:
    """The rows under the header that are not empty and that `where` picks.

    All else that is known about the file is in `attrs`, as `Table` describes.
    """
    request = Request(Path(path), read_bytes(path, MOST_BYTES), columns, sheet, encoding)
    frame = _read(request)
    read_sheet = frame.attrs.pop("sheet", None)
    if sheet is not None and read_sheet is None:
        frame.attrs["notes"].append("The file has no sheets, so --sheet was not used.")
    digest = hashlib.sha256(request.content).hexdigest()
    frame.attrs["source"] = Source(request.path.name, digest, read_sheet)
    return pick_rows(frame, where)


def _read(request: Request) -> pd.DataFrame:
    for start, kind, read in _FORMATS:
        if re.match(start, request.content, re.DOTALL):
            try:
                return read(request)
            except (InputError, ImportError):
                raise
            except Exception as error:  # a damaged file can fail anywhere in a library
                raise InputError(
                    f"{request.name} is not a readable {kind}: {str(error).rstrip('.')}. "
                    "Save it again, or as CSV."
                ) from None
    return read_text(request)
