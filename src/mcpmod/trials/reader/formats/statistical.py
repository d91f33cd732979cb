"""Data sets of Stata, SPSS and SAS, through pyreadstat."""

import codecs
import io
import re
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from mcpmod.errors import InputError
from mcpmod.trials.reader.cells import DeclaredMissing, Labelled, Shown, quote, spelling
from mcpmod.trials.reader.column import Column
from mcpmod.trials.reader.formats.grid import Request
from mcpmod.trials.reader.limits import MAX_ROWS, check_size
from mcpmod.trials.reader.parsing.dates import clock
from mcpmod.trials.reader.raw import RawTable

# The formats that come with SAS. Any other name is that of a user's value labels.
_SAS_DATES = (
    r"DATE|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|YYMON|MONYY|WEEKDAT[EX]|WORDDAT[EX]"
    r"|JULIAN|(E|B|IS)8601DA|NLDATE[LMSW]?|EURDF(DD|DE|MY|WDX|WKX)"
)
_SAS_MOMENTS = (
    r"DATETIME|DATEAMPM|DTDATE|DTMONYY|DTWKDATX|MDYAMPM|(E|B|IS)8601D[NTXZ]|NLDATM[LMSW]?"
)
_SAS_CLOCKS = r"TIME|TIMEAMPM|TOD|HHMM|(E|B|IS)8601[LT][MXZ]|NLTIME"
_SAS_FORMATS = re.compile(
    r"\$?(|F|CHAR|UPCASE|QUOTE|ASCII|VARYING|HEX|BINARY|OCTAL)|BEST[DX]?|[DEZ]|NUMX|FLOAT|FRACT"
    r"|(COMMA|DOLLAR|EURO)X?|PERCENTN?|PVALUE|NEGPAREN|NL(NUM|PCT)I?|IB|PD|PIB|RB|ZD|DAY|MONTH|YEAR"
    rf"|QTR|HOUR|MMSS|{_SAS_DATES}|{_SAS_MOMENTS}|{_SAS_CLOCKS}"
)
_1960, _1582 = datetime(1960, 1, 1), datetime(1582, 10, 14)
_Conversion = Callable[[float], Any]
# By program, the display formats that show a number as a date or a time, and what it then is.
_DISPLAYS: dict[str, dict[str, _Conversion]] = {
    "sas": {
        _SAS_DATES: lambda days: _1960 + timedelta(days),
        _SAS_MOMENTS: lambda seconds: _1960 + timedelta(seconds=seconds),
        _SAS_CLOCKS: clock,
        "HOUR|MMSS": lambda seconds: Shown(seconds, "seconds"),
    },
    "sav": {
        "[AEJS]?DATE|DATETIME|YMDHMS|QYR|MOYR|WKYR": lambda s: _1582 + timedelta(seconds=s),
        "TIME": clock,
        "[DM]TIME": lambda seconds: Shown(seconds, "seconds"),
    },
    "dta": {
        "%-?t[cC][^CcYyNnDdJj]+": lambda ms: (
            clock(ms / 1000) if 0 <= ms < 1e11 else _stata_moment(ms)
        ),
        "%-?t[cC].*": lambda ms: _stata_moment(ms),
        "%-?t?d.*": lambda days: _1960 + timedelta(days),
        "%-?tw.*": lambda weeks: (
            datetime(1960 + int(weeks // 52), 1, 1) + timedelta(weeks % 52 * 7)
        ),
        "%-?tm.*": lambda months: _stata_month(months),
        "%-?tq.*": lambda quarters: _stata_month(3 * quarters),
        "%-?th.*": lambda halves: _stata_month(6 * halves),
    },
}


def _stata_moment(milliseconds: float) -> datetime:
    return _1960 + timedelta(milliseconds=milliseconds)


def _stata_month(months: float) -> datetime:
    return datetime(1960 + int(months // 12), 1 + int(months % 12), 1)


def read_data_set(kind: str, request: Request) -> RawTable:
    """`kind` is pyreadstat's name for the format. Rows count from 1, as these programs do."""
    if request.options.cells is not None:
        raise InputError(
            f"{request.path} is a data set, which has no range of cells. Omit --cells."
        )
    if kind == "xport":
        _check_transport(request)
    frame, about = _read(kind, request)
    raw = RawTable((), pd.RangeIndex(1, len(frame) + 1))
    lacking: dict[str, str] = {}
    if kind not in _DISPLAYS:
        raw, lacking = _with_catalogue(raw, about, request)
    special = _special_missing(about, request.content, len(frame)) if kind == "xport" else {}
    columns = []
    for name, values in frame.items():
        cells = Column.of(values.tolist()).map(
            partial(_cell, about, name, _display(kind, about, name))
        )
        for row, letter in special.get(name, []):
            cells[row] = DeclaredMissing(f"missing (.{letter})")
        label = about.column_names_to_labels.get(name) or ""
        columns.append(Column(name, cells, raw.rows, label, sas_format=lacking.get(name, "")))
    return replace(raw, columns=tuple(columns))


def _display(kind: str, about: Any, name: str) -> _Conversion | None:
    """What a variable's numbers stand for, if its format shows dates or times."""
    written = about.original_variable_types.get(name) or ""
    written = written if kind == "dta" else _format_name(written)
    displays = _DISPLAYS.get(kind, _DISPLAYS["sas"])
    return next((shown for form, shown in displays.items() if re.fullmatch(form, written)), None)


def _cell(about: Any, name: str, shown: _Conversion | None, cell: Any) -> Any:
    """A stored value with its meaning: missing, a code with a label, a date, or itself."""
    storage, labels = about.readstat_variable_types[name], about.variable_value_labels.get(name, {})
    ranges = about.missing_ranges.get(name, [])
    if any(limits["lo"] <= cell <= limits["hi"] for limits in ranges if cell is not None):
        return DeclaredMissing(f"missing ({spelling(cell)})")
    if isinstance(cell, str):
        return (
            labels.get(cell, cell) if storage == "string" else DeclaredMissing(f"missing (.{cell})")
        )
    if pd.isna(cell):
        return cell
    if storage == "float" and shown is None:
        cell = float(str(np.float32(cell)))
    if cell in labels:
        return Labelled(cell, labels[cell])
    with suppress(OverflowError, ValueError):
        return shown(cell) if shown else cell
    return cell


def _special_missing(about: Any, content: bytes, rows: int) -> dict[str, list[tuple[int, str]]]:
    """The rows with .A to .Z, which pyreadstat does not tell from an empty cell in a .xpt file."""
    start = content.index(b"HEADER RECORD*******OBS") + 80
    widths, found = about.variable_storage_width, {}
    length = sum(widths.values())
    for name, width in widths.items():
        if about.readstat_variable_types[name] != "string":
            cells = (content[at : at + width] for at in range(start, start + rows * length, length))
            marks = (re.fullmatch(rb"([A-Z_])\0+", cell) for cell in cells)
            found[name] = [(row, mark[1].decode()) for row, mark in enumerate(marks) if mark]
        start += width
    return found


def _encoding(request: Request) -> str | None:
    """Any name that Python knows, in the spelling that pyreadstat's iconv knows."""
    given = request.options.encoding
    with suppress(LookupError):
        name = codecs.lookup(given or "").name.upper().replace("_", "-").replace("ISO8", "ISO-8")
        return {"MAC-ROMAN": "MACINTOSH", "UTF-8-SIG": "UTF-8"}.get(name, name)
    return given


def _check_transport(request: Request) -> None:
    """A .xpt file does not say how many rows it has."""
    if len(request.content) % 80:
        raise InputError(f"{request.path} is truncated. Copy or export it again.")
    if len(re.findall(rb"HEADER RECORD\*{7}MEMB", request.content)) > 1:
        raise InputError(f"{request.path} has several data sets. Export only that of the trial.")


def _read(kind: str, request: Request) -> tuple[pd.DataFrame, Any]:
    """The header first, since compressed rows can be far larger than the file."""
    import pyreadstat

    def read(**options: Any) -> tuple[pd.DataFrame, Any]:
        options |= {"encoding": _encoding(request), "disable_datetime_conversion": True}
        options |= {} if kind == "xport" else {"user_missing": True}
        try:
            return getattr(pyreadstat, f"read_{kind}")(io.BytesIO(request.content), **options)
        except (UnicodeDecodeError, pyreadstat.ReadstatError) as error:
            if not re.search("codec|convert|character set|encoding", str(error)):
                raise
            raise InputError(
                f"The text in {request.path} cannot be read in the encoding "
                f"{request.options.encoding or 'UTF-8'}. Give its encoding with --encoding. For "
                "Western European text, add --encoding latin-1."
            ) from None

    with warnings.catch_warnings(action="ignore"):
        _, about = read(metadataonly=True)
        width = sum(max(size, 8) for size in about.variable_storage_width.values())
        limit = MAX_ROWS + 100
        rows = about.number_rows or min(limit, len(request.content) // max(width // 8, 1))
        if about.number_rows or kind != "xport":
            cells = rows * about.number_columns
            check_size(request.path, rows=rows, cells=cells, unpacked=rows * width)
        frame, about = read(row_limit=limit)
    check_size(request.path, rows=len(frame))
    return frame, about


def _with_catalogue(raw: RawTable, about: Any, request: Request) -> tuple[RawTable, dict[str, str]]:
    """Add the value labels of a SAS catalogue to `about`. Also returns the formats it lacks."""
    import pyreadstat

    formats = {name: _format_name(form) for name, form in about.original_variable_types.items()}
    wanted = {name: form for name, form in formats.items() if not _SAS_FORMATS.fullmatch(form)}
    paths = request.path.with_suffix(".sas7bcat"), request.path.with_name("formats.sas7bcat")
    for path in [path for path in paths if wanted and path.is_file()][:1]:
        _, catalogue = pyreadstat.read_sas7bcat(str(path), encoding=_encoding(request))
        known = {_format_name(name): labels for name, labels in catalogue.value_labels.items()}
        about.variable_value_labels = {
            name: known[form] for name, form in wanted.items() if form in known
        }
        raw = raw.noting("catalogue", f"Value labels were read from {path.name}.")
    lacking = {
        name: f"{form}." for name, form in wanted.items() if name not in about.variable_value_labels
    }
    sentence = (
        f"The codes in {quote(lacking)} were read without their SAS formats "
        f"({', '.join(lacking.values())}). To use the value labels, put the catalogue "
        "formats.sas7bcat in the same folder as the file."
    )
    return raw.assuming(sentence) if lacking else raw, lacking


def _format_name(written: str | None) -> str:
    """A SAS format without its width: FATE for FATE8.1."""
    return (written or "").rstrip("0123456789.").upper()
