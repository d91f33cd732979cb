"""The tidy table: one row per subject, which is read back without any option or guess."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from mcpmod.trials.reader.cells import each, is_number, label_of, missing
from mcpmod.trials.reader.columns import ABSENT, SOURCE_ROW
from mcpmod.trials.reader.table import SourceTable
from mcpmod.trials.reader.table.options import ReadingOptions
from mcpmod.trials.reader.values.numbers import parse

ROLES = "dose", "time", "event", "last_seen", "censor_time", "block", "cluster"
_RESERVED = {*ROLES, "dose_unit", "time_unit", SOURCE_ROW}
# A spreadsheet takes text that starts so for a formula. An apostrophe before it keeps it text.
_NEEDS_APOSTROPHE = re.compile(r"\s*[=+\-@＝＋－＠']")
_FORMULA_INSIDE = re.compile(r"([;\t\r\n])(?=[\s\"]*[=+\-@])")  # where ; separates cells


def other_columns(table: SourceTable) -> pd.DataFrame:
    """The columns that describe subjects beyond their roles, as numbers or else as text."""
    consumed = {i for role, i in table.roles.items() if role != "id"} | table.consumed
    columns: dict[str, Any] = {}
    for position in sorted(set(range(len(table.headings))) - consumed):
        column = table.column(position)
        if column.name or not missing(column).all():
            name = free_name(str(column.name) or f"column {position + 1}")
            while name in columns:
                name += " (again)"
            columns[name] = _plain(table, column)
    return pd.DataFrame(columns, index=pd.RangeIndex(len(table)))


def free_name(heading: str) -> str:
    """A heading that cannot be taken for a column of the tidy table."""
    return f"{heading} (original)" if heading in _RESERVED else heading


def _plain(table: SourceTable, column: pd.Series) -> Any:
    mark = table.decimal or ("," if table.attrs.get("delimiter") == ";" else ".")
    texts, empty = each(column, label_of), missing(column)
    numbers = np.array(each(column, lambda cell: parse(cell, "." if is_number(cell) else mark)))
    are_codes = any(re.match(r"0\d|\d{16}", text) for text in texts)
    has_labels = any(hasattr(cell, "label") for cell in column)
    if np.isnan(numbers[~empty]).any() or are_codes or has_labels:
        return [text or None for text in texts]
    return numbers


def as_csv(tidy: pd.DataFrame) -> str:
    """Numbers in full, and text that no spreadsheet runs as a formula."""
    cells = tidy.astype(object).map(_escape)
    return cells.rename(columns=_escape).to_csv(index=False, lineterminator="\n")


def _escape(cell: Any) -> str:
    if not isinstance(cell, str):
        return "" if pd.isna(cell) else str(cell).removesuffix(".0")
    return "'" * bool(_NEEDS_APOSTROPHE.match(cell)) + _FORMULA_INSIDE.sub(r"\1'", cell)


def _unescape(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    return re.sub(r"^'(?=\s*[=+\-@＝＋－＠'])|(?<=[;\t\r\n])'(?=[\s\"]*[=+\-@])", "", cell)


def open_tidy(frame: pd.DataFrame, options: ReadingOptions) -> SourceTable:
    """Its headings are the roles. Only the text of a file has apostrophes to remove."""
    attrs = frame.attrs
    if "source" in attrs:
        frame = frame.map(_unescape).rename(columns=_unescape)
    units = {}
    for role in "dose", "time":
        if f"{role}_unit" in frame and frame[f"{role}_unit"].nunique(dropna=False) == 1:
            units[role] = label_of(frame[f"{role}_unit"].iloc[0])
    frame = frame.drop(columns=[SOURCE_ROW, *(f"{role}_unit" for role in units)])
    frame.attrs = {**attrs, "units": units, "is_tidy": True}
    named = {*options.columns.values(), *options.covariates}
    columns = dict.fromkeys(
        ["count", "id", "censor_time"] + ["dose"] * (options.fewest_doses < 2), ABSENT
    )
    columns |= {role: role for role in ROLES if role in frame and role not in named}
    columns.update(options.columns)
    return SourceTable(
        frame, replace(options, columns=columns, outcome=options.outcome or "status")
    )
