"""Trial files as people save them, read into a table whose index is the file's row."""

import hashlib
import re
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mcpmod.arrays import Flags
from mcpmod.errors import InputError
from mcpmod.reader.cells import Labelled, code, each, flag, quote, require_stored, spelling
from mcpmod.reader.columns import named
from mcpmod.reader.formats.delimited import read_text
from mcpmod.reader.formats.excel import read_xls, read_xlsx
from mcpmod.reader.formats.grid import Request
from mcpmod.reader.formats.ods import read_ods
from mcpmod.reader.formats.statistical import read_data_set
from mcpmod.reader.limits import MAX_BYTES
from mcpmod.reader.table import Source
from mcpmod.reader.values.numbers import parse
from mcpmod.text import read_bytes

# How a file begins, what to call it, and its reader. The first that fits is taken, else text.
_FORMATS = (
    (rb"PK\x03\x04.*PK\x01\x02.{42}content\.xml", ".ods workbook", read_ods),
    (rb"PK\x03\x04", ".xlsx workbook", read_xlsx),
    (rb"\xd0\xcf\x11\xe0", ".xls workbook", read_xls),
    (rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01", "Stata file", partial(read_data_set, "dta")),
    (rb"\$FL[23]", "SPSS file", partial(read_data_set, "sav")),
    (rb"HEADER RECORD\*{7}LIB", "SAS transport file", partial(read_data_set, "xport")),
    (rb"\x00{12}\xc2\xea\x81\x60", "SAS data set", partial(read_data_set, "sas7bdat")),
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
    request = Request(Path(path), read_bytes(path, MAX_BYTES), columns, sheet, encoding)
    frame = _read(request)
    read_sheet = frame.attrs.pop("sheet", None)
    if sheet is not None and read_sheet is None:
        frame.attrs["notes"].append(
            "The option --sheet was ignored, because the file is not a workbook."
        )
    digest = hashlib.sha256(request.content).hexdigest()
    frame.attrs["source"] = Source(request.path.name, digest, read_sheet)
    return _pick_rows(frame, where) if where else frame


def _read(request: Request) -> pd.DataFrame:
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


def _pick_rows(frame: pd.DataFrame, conditions: Sequence[str]) -> pd.DataFrame:
    """Values of one column are alternatives. Conditions on different columns must all hold."""
    wanted: dict[int, Flags] = {}
    keep = np.ones(len(frame), dtype=bool)
    headings = []
    for condition in conditions:
        position, negated, value = _split_condition(condition, list(frame.columns))
        column = frame.iloc[:, position]
        holds = _holds(column, value)
        headings.append(str(column.name))
        if negated:
            keep &= ~holds
        else:
            wanted[position] = wanted.get(position, holds) | holds
    keep &= np.all(list(wanted.values()), axis=0)
    described = " ".join(f"--where {condition}" for condition in conditions)
    if not keep.any():
        raise InputError(
            f"The selection {described} leaves no rows. Correct or remove a condition."
        )
    note = f"kept {keep.sum():,} of {len(frame):,} rows and excluded {(~keep).sum():,}"
    frame.attrs["notes"].append(f"The selection {described} {note}.")
    frame.attrs["picked_by"] = headings
    return frame[keep]


def _split_condition(condition: str, headings: list[str]) -> tuple[int, bool, str]:
    """The column, whether the sign is !=, and the value. Both may themselves hold a '='."""
    signs = [i for i, character in enumerate(condition) if character == "="]
    if not signs or condition[: signs[0]].endswith(("<", ">")):
        raise InputError(
            f"Cannot read --where '{condition}'. It must be COLUMN=VALUE or COLUMN!=VALUE."
        )
    exact = [i for i in signs if condition[:i].removesuffix("!").strip() in headings]
    sign = (exact or signs)[0]
    name = condition[:sign].removesuffix("!").strip()
    found = named(headings, name)
    if len(found) != 1:
        count = "several columns" if found else "no column"
        raise InputError(
            f"The option --where finds {count} '{name}'. Name one of {quote(headings)}."
        )
    return found[0], condition[:sign].endswith("!"), condition[sign + 1 :].removeprefix("=").strip()


def _holds(column: pd.Series, value: str) -> Flags:
    """Where a cell is the value in any case, as a value label or as a number."""

    def is_alike(cell: Any) -> bool:
        if isinstance(cell, Labelled) and code(cell.label) == code(value):
            return True
        return code(cell) == code(value) or parse(cell, ".") == parse(value, ".")

    require_stored(column)
    holds = flag(column, is_alike)
    if not holds.any():
        values = quote(dict.fromkeys(each(column, spelling)))
        raise InputError(
            f"Column '{column.name}' never has the value '{value}'. Give --where one of {values}."
        )
    return holds
