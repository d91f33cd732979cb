"""A table as its file or its DataFrame gives it, before any column has a role."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from mcpmod.arrays import Flags, Ints
from mcpmod.errors import InputError
from mcpmod.trials.notes import Note
from mcpmod.trials.reader.column import Cells, Column, as_cells
from mcpmod.trials.reader.headings import letters, named


@dataclass(frozen=True)
class Source:
    """A file, by its name without the folder and the digest of its bytes."""

    name: str
    sha256: str
    sheet: str | None = None  # of a workbook


@dataclass(frozen=True, eq=False)
class RawTable:
    """The columns, and all else that is known about them."""

    columns: tuple[Column, ...]
    rows: pd.Index
    notes: tuple[Note, ...] = ()
    assumptions: tuple[str, ...] = ()  # what affects the numbers of subjects or events
    # From the file.
    source: Source | None = None
    sheet: str | None = None
    delimiter: str = ""  # of a text file
    title: str = ""  # the text above the header
    header_row: int | None = None
    hint: str = ""  # what to add to an error, such as that the encoding was guessed
    fault: str = ""  # why no column can be found, such as that the file has no header
    implied: dict[str, Any] = field(default_factory=dict)  # the options that its format settles
    # From --where.
    selected_by: frozenset[str] = frozenset()  # the columns that its conditions name
    listed_by: frozenset[str] = frozenset()  # those whose wanted values it lists
    # From a layout that has rewritten the table.
    is_stacked: bool = False
    is_tidy: bool = False
    units: dict[str, str] = field(default_factory=dict)  # of a tidy table, by role

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def headings(self) -> list[str]:
        """Those of its columns."""
        return [column.heading for column in self.columns]

    def named(self, given: object) -> list[Column]:
        """The columns that the user may mean by a heading, or by a letter where that is none."""
        if str(given) not in self.headings:
            for column in self.columns:
                if column.letter and column.letter == str(given):
                    return [column]
        return [self.columns[i] for i in named(self.headings, str(given))]

    def take(self, positions: Ints | Flags) -> "RawTable":
        """Some of its rows."""
        columns = tuple(column.take(positions) for column in self.columns)
        return replace(self, columns=columns, rows=self.rows[positions])

    def noting(self, code: str, sentence: str) -> "RawTable":
        """The table with a further note."""
        return replace(self, notes=(*self.notes, Note(code, sentence)))

    def assuming(self, sentence: str) -> "RawTable":
        """The table with a further assumption."""
        return replace(self, assumptions=(*self.assumptions, sentence))


def with_letters(columns: Sequence[Column]) -> tuple[Column, ...]:
    """Give its letter to each column that its heading does not identify."""
    count = Counter(column.heading for column in columns)
    return tuple(
        each if each.heading and count[each.heading] == 1 else replace(each, letter=letters(i))
        for i, each in enumerate(columns)
    )


def as_raw(data: Any) -> RawTable:
    """A DataFrame as a raw table. Named levels of its index, as `groupby` leaves, are columns."""
    if isinstance(data, RawTable):
        return data
    if not isinstance(data, pd.DataFrame):
        raise InputError(f"The trial must be a pandas DataFrame, not {type(data).__name__}.")
    levels = [name for name in data.index.names if name is not None and name not in data.columns]
    named = [*data.items(), *((name, data.index.get_level_values(name)) for name in levels)]
    columns = [
        Column(str(name).strip(), _cells(values), data.index, categorical=_categorical(values))
        for name, values in named
    ]
    # A table from `read_trial` says how it was read.
    notes = [Note("from_reading", text) for text in data.attrs.get("notes", [])]
    return RawTable(
        with_letters(columns), data.index, tuple(notes), tuple(data.attrs.get("assumptions", []))
    )


def _cells(values: pd.Series | pd.Index) -> Cells:
    if str(values.dtype).lower().startswith("float32"):  # 0.1, and not 0.10000000149
        return values.to_numpy(np.float32, na_value=np.nan).astype(str).astype(float).astype(object)
    cells = values.to_numpy(dtype=object)
    return as_cells(cell.decode("latin-1") if type(cell) is bytes else cell for cell in cells)


def _categorical(values: pd.Series | pd.Index) -> pd.CategoricalDtype | None:
    return values.dtype if isinstance(values.dtype, pd.CategoricalDtype) else None
