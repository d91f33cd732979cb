"""Data sets of Stata, SPSS and SAS, through pyreadstat."""

import io
import re
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from mcpmod.errors import InputError
from mcpmod.reader.cells import Labelled, quote
from mcpmod.reader.formats.grid import Request
from mcpmod.reader.limits import MAX_ROWS, check_size

_SAS_FORMATS = re.compile(
    r"\$?|\$?(BEST|F|Z|E|D|CHAR|COMMA|DOLLAR|PERCENT|DATE|TIME|YYMMDD|MMDDYY|DDMMYY|[EB]8601).*"
)


def read_data_set(kind: str, request: Request) -> pd.DataFrame:
    """`kind` is pyreadstat's name for the format. Rows count from 1, as these programs show them.

    Values that an SPSS file declares as missing are missing.
    """
    if kind == "xport":
        _check_transport(request)
    frame, about = _read(kind, request)
    notes = _add_catalogue(about, request) if kind in ("xport", "sas7bdat") else []
    for name, storage in about.readstat_variable_types.items():
        if storage == "float" and frame[name].dtype == np.float64:
            frame[name] = frame[name].to_numpy(np.float32).astype(str).astype(float)
    for name, labels in about.variable_value_labels.items():
        cells = [_labelled(cell, labels) for cell in frame[name]]
        frame[name] = pd.Series(cells, frame.index, object)
    frame.index = pd.RangeIndex(1, len(frame) + 1)
    labels = {name: label for name, label in about.column_names_to_labels.items() if label}
    frame.attrs = {"notes": notes, "labels": labels}
    return frame


def _check_transport(request: Request) -> None:
    """A .xpt file does not say how many rows it has."""
    if len(request.content) % 80:
        raise InputError(f"{request.path} is truncated. Copy or export it again.")
    if len(re.findall(rb"HEADER RECORD\*{7}MEMB", request.content)) > 1:
        raise InputError(f"{request.path} has several data sets. Export only that of the trial.")


def _read(kind: str, request: Request) -> tuple[pd.DataFrame, Any]:
    """The header first, since compressed rows can be far larger than the file."""
    import pyreadstat

    read = getattr(pyreadstat, f"read_{kind}")
    with warnings.catch_warnings(action="ignore"):
        _, about = read(
            io.BytesIO(request.content), metadataonly=True, encoding=request.options.encoding
        )
        width = sum(max(size, 8) for size in about.variable_storage_width.values())
        limit = MAX_ROWS + 100
        rows = about.number_rows or min(limit, len(request.content) // max(width // 8, 1))
        if about.number_rows or kind != "xport":
            cells = rows * about.number_columns
            check_size(request.path, rows=rows, cells=cells, unpacked=rows * width)
        frame, about = read(
            io.BytesIO(request.content), row_limit=limit, encoding=request.options.encoding
        )
    check_size(request.path, rows=len(frame))
    return frame, about


def _add_catalogue(about: Any, request: Request) -> list[str]:
    """Add the value labels of a SAS catalogue beside the file to `about`, and return notes."""
    import pyreadstat

    formats = {name: _format_name(form) for name, form in about.original_variable_types.items()}
    wanted = {name: form for name, form in formats.items() if not _SAS_FORMATS.fullmatch(form)}
    paths = request.path.with_suffix(".sas7bcat"), request.path.with_name("formats.sas7bcat")
    notes = []
    for path in [path for path in paths if wanted and path.is_file()][:1]:
        _, catalogue = pyreadstat.read_sas7bcat(str(path), encoding=request.options.encoding)
        known = {_format_name(name): labels for name, labels in catalogue.value_labels.items()}
        about.variable_value_labels = {
            name: known[form] for name, form in wanted.items() if form in known
        }
        notes.append(f"Value labels were read from {path.name}.")
    if lacking := [name for name in wanted if name not in about.variable_value_labels]:
        notes.append(
            f"The codes in {quote(lacking)} were read without their SAS formats. To use the value "
            "labels, put formats.sas7bcat in the same folder as the file."
        )
    return notes


def _format_name(written: str | None) -> str:
    """A SAS format without its width: FATE for FATE8.1."""
    return (written or "").rstrip("0123456789.").upper()


def _labelled(cell: Any, labels: Mapping[Any, str]) -> Any:
    if cell not in labels:
        return cell
    return labels[cell] if isinstance(cell, str) else Labelled(cell, labels[cell])
