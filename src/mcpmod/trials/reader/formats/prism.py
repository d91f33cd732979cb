"""A table of GraphPad Prism: the times in its X column, and a Y column for each group."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from mcpmod.errors import InputError, list_some, suggest
from mcpmod.trials.reader.cells import list_rows, quote
from mcpmod.trials.reader.column import Column, as_cells
from mcpmod.trials.reader.formats.grid import Request
from mcpmod.trials.reader.formats.prism_xml import Excluded, PrismColumn, PrismTable, parse_tables
from mcpmod.trials.reader.headings import letters
from mcpmod.trials.reader.limits import check_size
from mcpmod.trials.reader.raw import RawTable, with_letters

_UNTITLED = {"RowTitlesColumn": "row title", "XColumn": "time"}


def read_pzfx(request: Request) -> RawTable:
    """Rows have the numbers that Prism shows."""
    if request.options.cells is not None:
        raise InputError(f"--cells does not apply to {request.path}. Choose a table with --sheet.")
    tables = _by_title(parse_tables(request.content, request.path))
    title = _choose(tables, request)
    table = tables[title]
    if table.y_format != "replicates":
        raise InputError(
            f"The table '{title}' has means and errors ({table.y_format}), which do not give the "
            "subjects. Use the table with the single values."
        )
    columns = _columns(table, request)
    if not columns:
        raise InputError(f"The table '{title}' of {request.path} is empty.")
    raw = RawTable(with_letters([column for _, column in columns]), columns[0][1].rows, sheet=title)
    others = (
        f", and not {quote(each for each in tables if each != title)}" if len(tables) > 1 else ""
    )
    raw = raw.noting("sheet", f"The table '{title}' was read{others}.")
    kinds = np.array([kind for kind, _ in columns])
    if table.is_survival and np.sum(kinds == "XColumn") == 1:
        times = raw.columns[np.argmax(kinds == "XColumn")]
        raw = replace(raw, implied={"columns": {"time": times.name}, "outcome": "status"})
    return _without_excluded(raw, kinds)


def _by_title(tables: list[PrismTable]) -> dict[str, PrismTable]:
    """Tables that share a title get their number after it."""
    count = Counter(table.title for table in tables)
    return {
        table.title
        if table.title and count[table.title] == 1
        else f"{table.title} ({number})".strip(): table
        for number, table in enumerate(tables, start=1)
    }


def _choose(tables: dict[str, PrismTable], request: Request) -> str:
    """The one that was asked for, or else the only survival table, or else the only table."""
    if not tables:
        raise InputError(f"{request.path} has no data table.")
    if (given := request.options.sheet) is not None:
        if str(given) not in tables:
            raise InputError(f"{request.path} has no table '{given}'. {suggest(given, tables)}")
        return str(given)
    filled = [title for title, table in tables.items() if any(map(_has_values, table.columns))]
    titles = [title for title in filled if tables[title].is_survival] or filled or list(tables)[:1]
    if len(titles) > 1:
        listed = list_some([f"'{title}'" for title in titles], 50)
        raise InputError(f"{request.path} has the tables {listed}. Choose one with --sheet.")
    return titles[0]


def _has_values(column: PrismColumn) -> bool:
    return any(map(any, column.subcolumns))


def _columns(table: PrismTable, request: Request) -> list[tuple[str, Column]]:
    """Each subcolumn that has values, with its kind. Replicates share their group's title."""
    filled = [(each, cells) for each in table.columns for cells in each.subcolumns if any(cells)]
    length = max((len(cells) for _, cells in filled), default=0)
    check_size(request.path, rows=length, cells=length * len(filled))
    rows, columns = pd.RangeIndex(1, length + 1), []
    for place, (column, cells) in enumerate(filled):
        heading = column.title or _UNTITLED.get(column.kind, f"untitled {letters(place)}")
        padded = as_cells([*cells, *[""] * (length - len(cells))])
        columns.append((column.kind, Column(heading, padded, rows)))
    return columns


def _without_excluded(raw: RawTable, kinds: np.ndarray) -> RawTable:
    """As in Prism, a row counts if it has a Y value, and neither that nor its X is excluded."""
    is_excluded = np.column_stack([column.holds(Excluded) for column in raw.columns])
    is_filled = np.column_stack([column.cells != "" for column in raw.columns])
    is_x, is_y = kinds == "XColumn", kinds == "YColumn"
    for column, excluded in zip(raw.columns, is_excluded.T, strict=True):
        if excluded.any():
            rows = list_rows(raw.rows[excluded])
            raw = raw.assuming(
                f"The cells of '{column.heading}' that Prism marks as excluded were "
                f"left out ({rows})."
            )
    if (is_idle := is_filled[:, is_x].any(axis=1) & ~is_filled[:, is_y].any(axis=1)).any():
        rows = list_rows(raw.rows[is_idle])
        raw = raw.assuming(f"The times without a value in any group were left out ({rows}).")
    columns = tuple(each.filled_with("", each.holds(Excluded)) for each in raw.columns)
    keep = (is_filled & ~is_excluded)[:, is_y].any(axis=1) & ~is_excluded[:, is_x].any(axis=1)
    return replace(raw, columns=columns).take(keep)
