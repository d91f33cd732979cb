"""A table while it is being read: which column has which role, and what the user must be told."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.errors import InputError
from mcpmod.trials.notes import Note
from mcpmod.trials.reader.cells import codes, each, has_repeats, quote, spelling
from mcpmod.trials.reader.columns import ABSENT, OPTIONS, matches, named, rank
from mcpmod.trials.reader.table.options import ReadingOptions


@dataclass(frozen=True)
class Source:
    """A file, by its name without the folder and the digest of its bytes."""

    name: str
    sha256: str
    sheet: str | None = None  # of a workbook


@dataclass(frozen=True, eq=False)
class Records:
    """Groups of subjects that have the same row of the table and the same status."""

    rows: Ints  # positions in the table, which give the dose, the time and all else
    count: Ints
    event: Flags
    measures: dict[str, Floats]  # by role, for every row of the table
    unlisted: Flags | None = None  # survivors to the end of the study, with only the row's dose

    def with_survivors(self, count: Ints) -> "Records":
        """These records, and for each row of the table a number of survivors that have no row."""
        rows = np.flatnonzero(count)
        unlisted = np.arange(len(self.rows) + len(rows)) >= len(self.rows)
        event = np.append(self.event, np.zeros(len(rows), dtype=bool))
        counts = np.append(self.count, count[rows])
        return Records(np.append(self.rows, rows), counts, event, self.measures, unlisted)


class SourceTable:
    """The columns that the user named have their roles from the start; layouts give the others.

    The reader of a file leaves these in the frame's `attrs`: `notes`, `assumptions`, `source`,
    `delimiter`, `title` (the text above the header) and `labels` (of variables).
    """

    def __init__(self, frame: pd.DataFrame, options: ReadingOptions) -> None:
        self.options = options
        self.attrs = dict(frame.attrs)
        self.frame = frame
        self.index = frame.index
        self.headings = [str(heading).strip() for heading in frame.columns]
        # A table from `read_trial` has its notes as plain text.
        self.notes: list[Note] = [
            note if isinstance(note, Note) else Note("from_reading", note)
            for note in frame.attrs.get("notes", [])
        ]
        self.assumptions: list[str] = list(frame.attrs.get("assumptions", []))
        self.decimal = options.decimal  # or the mark that the numbers read so far have proved
        self.units = {"dose": "", "time": ""}
        self.roles: dict[str, int] = {}
        self.used: set[int] = set()
        self.consumed: set[int] = set()  # counts and dates, which describe no single subject
        self._columns: dict[int, pd.Series] = {}
        self._codes: dict[int, pd.Series] = {}
        for role, given in options.columns.items():
            needed = role == "time" or (role == "dose" and options.fewest_doses > 1)
            if given != ABSENT or needed or named(self.headings, given):
                self.roles[role] = self._claim(given, role, f"Name it with {OPTIONS[role]}.")
        fix = "Correct the list of covariates."
        self.covariates = [self._claim(name, "covariate", fix) for name in options.covariates]

    def __len__(self) -> int:
        return len(self.frame)

    def _claim(self, given: str, role: str, fix: str) -> int:
        found = named(self.headings, given)
        if not found:
            raise self.no_column(given, fix)
        position = self.only(found, role)
        if position in self.used:
            raise InputError(f"Column '{given}' is named for two purposes. Use it for only one.")
        self.used.add(position)
        return position

    def no_column(self, name: str, fix: str) -> InputError:
        """The error for a heading that the table lacks."""
        sheet = getattr(self.attrs.get("source"), "sheet", None)
        place = f" on the sheet '{sheet}' (--sheet reads another)" if sheet else ""
        headings = quote(self.headings)
        return InputError(f"There is no column '{name}' among {headings}{place}. {fix}")

    def only(self, found: list[int], role: str) -> int:
        """The one position that was found for a role."""
        if len(found) > 1:
            names = " or ".join(f"'{self.headings[i]}' (column {i + 1})" for i in found)
            choose = f", or choose one with {OPTIONS[role]}" if role in OPTIONS else ""
            raise InputError(
                f"The {role} could be {names}. Rename all but one{choose}. If they belong to "
                "different tables, give the range of one with --cells."
            )
        return found[0]

    def column(self, position: int) -> pd.Series:
        """A column's cells as Python objects, under its heading."""
        if position not in self._columns:
            column = self.frame.iloc[:, position]
            if str(column.dtype).lower().startswith("float32"):  # 0.1, and not 0.10000000149
                cells = column.to_numpy(np.float32, na_value=np.nan).astype(str).astype(float)
            else:
                cells = column.to_numpy(dtype=object)
            values = [cell.decode("latin-1") if type(cell) is bytes else cell for cell in cells]
            name = self.headings[position]
            self._columns[position] = pd.Series(values, self.index, object, name)
        return self._columns[position]

    def replace(self, position: int, column: pd.Series) -> None:
        """Read other cells in place of those of a column."""
        self._columns[position] = column
        self._codes.pop(position, None)

    def codes(self, position: int) -> pd.Series:
        """A column's cells as words to compare."""
        if position not in self._codes:
            self._codes[position] = codes(self.column(position))
        return self._codes[position]

    def note(self, code: str, sentence: str, column: str = "") -> None:
        """Tell the user what else was converted or not used."""
        self.notes.append(Note(code, sentence, column))

    def assume(self, sentence: str) -> None:
        """Tell the user of something that affects the numbers of subjects or events."""
        self.assumptions.append(sentence)

    def names(self, positions: Iterable[int]) -> str:
        """Some headings, quoted for a message."""
        return quote(self.headings[i] for i in positions)

    def label(self, column: pd.Series) -> str:
        """What a file of Stata, SPSS or SAS says about a variable."""
        return self.attrs.get("labels", {}).get(column.name, "")

    def free(self) -> list[int]:
        """The columns that have no role so far."""
        return [i for i in range(len(self.headings)) if i not in self.used]

    def candidates(self, role: str) -> list[int]:
        """The column that has a role, or else the free ones whose headings fit it best."""
        if role in self.roles:
            return [self.roles[role]]
        if role in self.options.columns:  # the user has said that there is none
            return []
        free = self.free()
        return [free[i] for i in matches([self.headings[i] for i in free], role)]

    def assign(self, role: str, position: int) -> pd.Series:
        """Give a column a role."""
        self.roles[role] = position
        self.used.add(position)
        if role != "id":
            self.consumed.add(position)
        return self.column(position)

    def take(self, role: str) -> pd.Series | None:
        """The column of a role, if there is one."""
        found = self.candidates(role)
        return self.assign(role, self.only(found, role)) if found else None

    def need(self, role: str, hint: str = "") -> pd.Series:
        """The column of a role that no trial can do without."""
        column = self.take(role)
        if column is None:
            raise self.no_column(role, f"Name it with {OPTIONS[role]}. {hint}".strip())
        return column


def separating(table: SourceTable, keys: list[np.ndarray], among: list[int]) -> list[int]:
    """The columns that make rows with the same keys distinct, the likeliest first."""
    found = []
    for position in among[:200]:
        values = table.codes(position)
        if not has_repeats(*keys, values):
            is_endpoint = rank(table.headings[position], "endpoint") is not None
            found.append((not is_endpoint, values.nunique(), position))
    return [position for _, _, position in sorted(found)]


def how_to_pick(table: SourceTable, position: int) -> str:
    """Advice to keep the rows with one value of a column."""
    values = list(dict.fromkeys(each(table.column(position), spelling)))
    condition = f"{table.headings[position]}={values[0]}"
    if " " in condition:
        condition = f'"{condition}"'
    return (
        f"Column '{table.headings[position]}' distinguishes these rows ({quote(values, 6)}). "
        f"Select one value, for example with --where {condition}."
    )
