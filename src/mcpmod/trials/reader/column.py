"""A column of a table. It parses each of its distinct cells once, when that is first needed."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.trials.reader.cells import (
    BLANK,
    RECALCULATE,
    Labelled,
    Unstored,
    code,
    is_missing,
    label_of,
    list_rows,
    quote,
    spelling,
)
from mcpmod.trials.reader.parsing.dates import clock_hours, is_date
from mcpmod.trials.reader.parsing.doses import is_dose, split_dose
from mcpmod.trials.reader.parsing.numbers import parse
from mcpmod.trials.reader.parsing.times import sign_of, split_time
from mcpmod.trials.reader.refusal import Offer, Refusal

Cells = NDArray[np.object_]

_COMPARED_BY_VALUE = {str, int, float, bool}  # a subclass may carry a label or a unit


def as_cells(values: Iterable[Any]) -> Cells:
    """An array with one element for each value, even if the values are tuples."""
    return np.fromiter(values, dtype=object)


@dataclass(frozen=True, eq=False)
class Column:
    """The arrays that it gives have one element for each cell, and must not be changed."""

    heading: str
    cells: Cells
    rows: pd.Index  # their numbers in the file, or the index of a DataFrame
    label: str = ""  # what the file says about it: a variable label, or a row of units
    sas_format: str = ""  # the name of its value labels, if their catalogue is missing
    categorical: pd.CategoricalDtype | None = None  # its type in a DataFrame, if it is one
    letter: str = ""  # as in a spreadsheet, if its heading is empty or repeated

    @classmethod
    def of(cls, values: Iterable[Any], heading: str = "") -> "Column":
        """Some values that are in no table, such as those of an option."""
        cells = as_cells(values)
        return cls(heading, cells, pd.RangeIndex(len(cells)))

    def __len__(self) -> int:
        return len(self.cells)

    @property
    def name(self) -> str:
        """What options and messages call it."""
        return self.letter or self.heading

    def with_cells(self, values: Iterable[Any]) -> "Column":
        """Other cells under the same heading and rows."""
        return replace(self, cells=as_cells(values))

    def filled_with(self, value: Any, where: Flags) -> "Column":
        """The column with one value in place of some of its cells."""
        if not where.any():
            return self
        cells = self.cells.copy()
        cells[where] = as_cells([value])
        return replace(self, cells=cells)

    def take(self, positions: Ints | Flags) -> "Column":
        """Some of its rows."""
        return replace(self, cells=self.cells[positions], rows=self.rows[positions])

    @cached_property
    def _distinct(self) -> tuple[list[Any], Ints]:
        """The distinct cells, and each cell's position among them."""
        distinct: list[Any] = []
        positions: dict[Any, int] = {}
        which = []
        for cell in self.cells:
            key = (type(cell), cell) if type(cell) in _COMPARED_BY_VALUE else id(cell)
            if key not in positions:
                positions[key] = len(distinct)
                distinct.append(cell)
            which.append(positions[key])
        return distinct, np.array(which, dtype=np.int64)

    def map(self, read: Callable[[Any], Any]) -> Cells:
        """A function of every cell."""
        distinct, which = self._distinct
        return as_cells(map(read, distinct))[which]

    def flag(self, test: Callable[[Any], object]) -> Flags:
        """Which cells pass a test."""
        return self.map(test).astype(bool)

    def holds(self, kind: type) -> Flags:
        """Which cells are of a type, such as `Labelled`."""
        return self.flag(lambda cell: isinstance(cell, kind))

    # As text.

    @cached_property
    def spellings(self) -> Cells:
        """The cells as text."""
        return self.map(spelling)

    @cached_property
    def labels(self) -> Cells:
        """Their value labels, or else their spellings."""
        return self.map(label_of)

    @cached_property
    def codes(self) -> Cells:
        """The cells as words to compare."""
        return self.map(code)

    @cached_property
    def levels(self) -> frozenset[str]:
        """The distinct codes."""
        return frozenset(self.codes)

    @cached_property
    def groups(self) -> Ints:
        """The codes, numbered from 0 as they first appear."""
        return pd.factorize(self.codes)[0]

    @property
    def is_unique(self) -> bool:
        """Whether no two cells have the same code."""
        return len(self.levels) == len(self)

    def has_code(self, codes: Iterable[str]) -> Flags:
        """Which cells have one of some codes."""
        return pd.Index(self.codes, dtype=object).isin(list(codes))

    @cached_property
    def missing(self) -> Flags:
        """Where it is empty, or has a mark such as NA."""
        return self.flag(is_missing)

    @cached_property
    def blank(self) -> Flags:
        """Where it is empty or has a dash, which in a column of counts means 0."""
        return self.has_code(BLANK)

    # As numbers. Only `parsed` reads a column; the others take any decimal mark, to judge it.

    @cached_property
    def parsed(self) -> dict[str, Floats]:
        """By decimal mark: the numbers, or NaN."""
        return {mark: self.map(partial(parse, mark=mark)).astype(float) for mark in ".,"}

    @cached_property
    def numbers(self) -> Floats:
        """The numbers, or NaN."""
        return np.where(np.isnan(self.parsed["."]), self.parsed[","], self.parsed["."])

    @cached_property
    def counts(self) -> Floats:
        """The numbers, with 0 for a blank cell."""
        return np.where(self.blank, 0, self.numbers)

    # As doses.

    @cached_property
    def as_doses(self) -> "Column":
        """Its value labels in place of its codes if they all spell doses, or else itself."""
        if self.holds(Labelled).all() and all(is_dose(cell.label) for cell in self._distinct[0]):
            return self.with_cells(cell.label for cell in self.cells)
        return self

    @cached_property
    def dose_parts(self) -> Cells:
        """Each cell as a `Dose`."""
        return self.as_doses.map(split_dose)

    @cached_property
    def bare_doses(self) -> "Column":
        """The doses without their units and names."""
        return self.with_cells(part.number for part in self.dose_parts)

    @property
    def doses(self) -> Floats:
        """The numbers of the doses, or NaN."""
        return self.bare_doses.numbers

    # As times.

    @cached_property
    def time_parts(self) -> Cells:
        """Each cell's number and unit."""
        return self.map(split_time)

    @cached_property
    def bare_times(self) -> "Column":
        """The times without their units and signs."""
        return self.with_cells(number for number, _ in self.time_parts)

    @property
    def times(self) -> Floats:
        """The numbers of the times, or NaN."""
        return self.bare_times.numbers

    @cached_property
    def signed(self) -> Flags:
        """Where a sign marks a time as censored, as in 28+."""
        return self.flag(sign_of)

    @cached_property
    def dated(self) -> Flags:
        """Where it has a calendar date."""
        return self.flag(is_date)

    @cached_property
    def hours(self) -> Floats:
        """Times such as 8:30 in hours, or NaN."""
        return self.map(clock_hours).astype(float)

    # Errors that point at cells.

    def require(
        self, holds: Any, problem: str, fix: str = "", offers: Iterable[Offer] = ()
    ) -> None:
        """Refuse the table, with the rows and the values where `holds` is false."""
        bad = ~np.asarray(holds, dtype=bool)
        if bad.any():
            found = quote(dict.fromkeys(map(str, self.cells[bad])), 5)
            place = f"in {list_rows(self.rows[bad])} (found {found})"
            raise Refusal(f"Column '{self.name}' {problem} {place}.", fix, offers)

    def require_stored(self) -> None:
        """Refuse formulas without results."""
        self.require(~self.holds(Unstored), "has formulas without stored values", RECALCULATE)

    def require_filled(self) -> None:
        """Refuse cells without a value."""
        self.require_stored()
        self.require(~self.missing, "is missing", "Enter the missing values.")
