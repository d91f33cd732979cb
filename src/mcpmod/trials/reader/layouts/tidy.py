"""The tidy table: one row per subject, which is read back without any option or guess."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from mcpmod.trials.reader.cells import Labelled
from mcpmod.trials.reader.column import Column
from mcpmod.trials.reader.headings import ABSENT, SOURCE_ROW
from mcpmod.trials.reader.options import ReadingOptions
from mcpmod.trials.reader.raw import RawTable
from mcpmod.trials.reader.table import SourceTable

ROLES = "dose", "time", "event", "last_seen", "censor_time", "block", "cluster"
_RESERVED = {*ROLES, "dose_unit", "time_unit", SOURCE_ROW}
# A spreadsheet takes text that starts so for a formula. An apostrophe before it keeps it text.
_NEEDS_APOSTROPHE = re.compile(r"\s*[=+\-@＝＋－＠']")
_FORMULA_INSIDE = re.compile(r"([;\t\r\n])(?=[\s\"]*[=+\-@])")  # where ; separates cells


def other_columns(table: SourceTable) -> pd.DataFrame:
    """The columns that describe subjects beyond their roles, as numbers or else as text."""
    consumed = {column for role, column in table.roles.items() if role != "id"} | table.consumed
    columns: dict[str, Any] = {}
    for number, column in enumerate(table.columns, start=1):
        if column not in consumed and (column.heading or not column.missing.all()):
            name = free_name(column.heading or f"column {number}")
            while name in columns:
                name += " (again)"
            columns[name] = _plain(table, column)
    return pd.DataFrame(columns, index=pd.RangeIndex(len(table)))


def free_name(heading: str) -> str:
    """A heading that cannot be taken for a column of the tidy table."""
    return f"{heading} (original)" if heading in _RESERVED else heading


def _plain(table: SourceTable, column: Column) -> Any:
    numbers = column.parsed[table.decimal or ("," if table.raw.delimiter == ";" else ".")]
    are_codes = any(re.match(r"0\d|\d{16}", text) for text in set(column.labels))
    if np.isnan(numbers[~column.missing]).any() or are_codes or column.holds(Labelled).any():
        return [text or None for text in column.labels]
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


def _unescaped(column: Column) -> Column:
    return replace(column, heading=_unescape(column.heading), cells=column.map(_unescape))


def open_tidy(raw: RawTable, options: ReadingOptions) -> SourceTable:
    """Its headings are the roles. Only the text of a file has apostrophes to remove."""
    columns = raw.columns if raw.source is None else tuple(map(_unescaped, raw.columns))
    units = {
        column.heading.removesuffix("_unit"): column.labels[0]
        for column in columns
        if column.heading in ("dose_unit", "time_unit") and len(set(column.labels)) == 1
    }
    dropped = {SOURCE_ROW, *(f"{role}_unit" for role in units)}
    kept = tuple(column for column in columns if column.heading not in dropped)
    raw = replace(raw, columns=kept, units=units, is_tidy=True)
    named = {*options.columns.values(), *options.covariates}
    roles = dict.fromkeys(["count", "id", "censor_time"], ABSENT)
    if options.fewest_doses < 2:
        roles["dose"] = ABSENT
    roles |= {role: role for role in ROLES if role in raw.headings and role not in named}
    outcome = options.outcome or "status"
    return SourceTable(raw, replace(options, columns={**roles, **options.columns}, outcome=outcome))
