"""Trial files as people save them, read into a table whose index is the file's row."""

import hashlib
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from mcpmod.errors import InputError
from mcpmod.files import read_bytes
from mcpmod.trials.reader.formats.delimited import read_text
from mcpmod.trials.reader.formats.excel import read_xls, read_xlsx
from mcpmod.trials.reader.formats.grid import Request
from mcpmod.trials.reader.formats.ods import read_ods
from mcpmod.trials.reader.formats.prism import read_pzfx
from mcpmod.trials.reader.formats.statistical import read_data_set
from mcpmod.trials.reader.formats.unsupported import refuse_unsupported
from mcpmod.trials.reader.headings import is_tidy
from mcpmod.trials.reader.layouts.tidy import without_apostrophes
from mcpmod.trials.reader.limits import MAX_BYTES, WHOLE_WORKBOOK
from mcpmod.trials.reader.options import FILE_KEYS, ReadingOptions
from mcpmod.trials.reader.raw import RawTable, Source, as_raw
from mcpmod.trials.reader.tidy_design import for_tidy_table

# How a file begins, what to call it, and its reader. The first that fits is taken, else text.
_FORMATS = (
    (rb"PK\x03\x04.*PK\x01\x02.{42}content\.xml", ".ods workbook", read_ods),
    (rb"PK\x03\x04", ".xlsx workbook", read_xlsx),
    (rb"\xd0\xcf\x11\xe0", ".xls workbook", read_xls),
    (rb"(\xef\xbb\xbf)?\s*<.{0,5000}?GraphPadPrismFile", "Prism file", read_pzfx),
    (rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01", "Stata file", partial(read_data_set, "dta")),
    (rb"\$FL[23]", "SPSS file", partial(read_data_set, "sav")),
    (rb"HEADER RECORD\*{7}LIB", "SAS transport file", partial(read_data_set, "xport")),
    (rb"\x00{12}\xc2\xea\x81\x60", "SAS data set", partial(read_data_set, "sas7bdat")),
)


def load(
    data: RawTable | pd.DataFrame | str | Path, design: Mapping[str, Any], given: Mapping[str, Any]
) -> tuple[RawTable, ReadingOptions]:
    """The table, and the options to read it with: those given, or else those of the design."""
    raw = read_file(Path(data), design, given) if isinstance(data, str | Path) else as_raw(data)
    for key in FILE_KEYS:
        if given.get(key) is not None and raw.source is None:
            raise InputError(f"{key} applies to a file, not to a DataFrame. Give the file's path.")
    if is_tidy(raw.headings):
        design, told = for_tidy_table(raw, design)
        raw = replace(raw, assumptions=(*raw.assumptions, *told))
    return raw, ReadingOptions().updated(raw.implied).updated(design).updated(given)


def read_file(path: Path, design: Mapping[str, Any], given: Mapping[str, Any]) -> RawTable:
    """The rows under the header that are not empty."""
    is_workbook = path.suffix.lower() in (".xlsx", ".xlsm", ".xls", ".ods", ".pzfx")
    content = read_bytes(path, MAX_BYTES * (WHOLE_WORKBOOK if is_workbook else 1))
    request = Request(path, content, ReadingOptions().updated(design).updated(given))
    refuse_unsupported(request)
    raw = _as_tidy(request, given) or _read(request)
    if is_tidy(raw.headings):
        raw = without_apostrophes(raw)
    elif request.options.sheet is not None and raw.sheet is None:
        sentence = "The option --sheet was ignored, because the file is not a workbook."
        raw = raw.noting("sheet_ignored", sentence)
    return replace(raw, source=Source(path.name, hashlib.sha256(content).hexdigest(), raw.sheet))


def _as_tidy(request: Request, given: Mapping[str, Any]) -> RawTable | None:
    """The design's sheet, range and encoding are the original's, and may hide a tidy table."""
    own = {key: given.get(key) for key in FILE_KEYS}
    if all(getattr(request.options, key) == own[key] for key in FILE_KEYS):
        return None
    for sheet in dict.fromkeys([request.options.sheet, own["sheet"]]):
        options = replace(
            request.options, sheet=sheet, cells=own["cells"], encoding=own["encoding"]
        )
        with suppress(InputError):
            raw = _read(replace(request, options=options))
            return raw if is_tidy(raw.headings) else None
    return None


def _read(request: Request) -> RawTable:
    for start, kind, read in _FORMATS:
        if re.match(start, request.content, re.DOTALL):
            try:
                return read(request)
            except (InputError, ImportError):
                raise
            except Exception as error:  # a damaged file can fail anywhere in a library
                raise InputError(
                    f"{request.path} is not a readable {kind}: {str(error).rstrip('.')}. Save it "
                    "again, or export it as CSV."
                ) from None
    return read_text(request)
