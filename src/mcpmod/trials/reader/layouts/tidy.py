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
from mcpmod.trials.reader.values.variables import ordered_levels

ROLES = "dose", "time", "event", "last_seen", "censor_time", "block", "cluster"
_RESERVED = {*ROLES, "dose_unit", "time_unit", SOURCE_ROW}
# A spreadsheet takes text that starts so for a formula. An apostrophe before it keeps it text.
_NEEDS_APOSTROPHE = re.compile(r"\s*[=+\-@＝＋－＠']")
_FORMULA_INSIDE = re.compile(r"([;\t\r\n])(?=[\s\"]*[=+\-@])")  # where ; separates cells


def other_columns(table: SourceTable) -> pd.DataFrame:
    """The columns that describe subjects beyond their roles, as categories, numbers or text."""
    consumed = {column for role, column in table.roles.items() if role != "id"} | table.consumed
    consumed -= set(table.strata.values())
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
    if column.categorical is not None:
        return pd.Categorical(column.cells, dtype=column.categorical)
    if (levels := ordered_levels(column)) is not None:
        return pd.Categorical(column.labels.tolist(), levels)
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


def without_apostrophes(raw: RawTable) -> RawTable:
    """The reverse of `as_csv`, for a tidy table that comes from a file."""
    columns = (
        replace(each, heading=_unescape(each.heading), cells=each.map(_unescape))
        for each in raw.columns
    )
    return replace(raw, columns=tuple(columns))


def open_tidy(raw: RawTable, options: ReadingOptions) -> SourceTable:
    """Its headings are the roles."""
    columns = raw.columns
    units = {
        column.heading.removesuffix("_unit"): column.labels[0]
        for column in columns
        if column.heading in ("dose_unit", "time_unit") and len(set(column.labels)) == 1
    }
    dropped = {SOURCE_ROW, *(f"{role}_unit" for role in units)}
    kept = tuple(column for column in columns if column.heading not in dropped)
    raw = replace(raw, columns=kept, units=units, is_tidy=True)
    strata = {
        free_name(heading) if free_name(heading) in raw.headings else heading: levels
        for heading, levels in options.strata.items()
    }
    options = replace(options, strata=strata)
    named = {*options.columns.values(), *options.covariates, *strata}
    roles = dict.fromkeys(["count", "id", "censor_time"], ABSENT)
    if options.fewest_doses < 2:
        roles["dose"] = ABSENT
    roles |= {role: role for role in ROLES if role in raw.headings and role not in named}
    outcome = options.outcome or "status"
    return SourceTable(raw, replace(options, columns={**roles, **options.columns}, outcome=outcome))
