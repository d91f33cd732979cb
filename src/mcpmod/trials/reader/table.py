"""A table while it is being read: which column has which role, and what the user must be told."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.errors import list_some
from mcpmod.trials.notes import Note
from mcpmod.trials.reader.cells import quote
from mcpmod.trials.reader.column import Column
from mcpmod.trials.reader.grouping import Keys, has_repeats
from mcpmod.trials.reader.headings import ABSENT, OPTIONS, matches, rank
from mcpmod.trials.reader.limits import EXAMINED
from mcpmod.trials.reader.options import ReadingOptions, as_list
from mcpmod.trials.reader.raw import RawTable
from mcpmod.trials.reader.refusal import MOST_OFFERS, NoColumn, Offer, Refusal, as_flags

Measures = dict[str, Floats]  # by role: the dose and the times, for every row of a table


@dataclass(frozen=True, eq=False)
class Records:
    """Groups of subjects that have the same row of the table and the same status."""

    rows: Ints  # positions in the table, which give the dose, the time and all else
    count: Ints
    event: Flags
    measures: Measures
    unlisted: Flags | None = None  # survivors to the end of the study, with only the row's dose

    def with_survivors(self, count: Ints) -> "Records":
        """These records, and for each row of the table a number of survivors that have no row."""
        rows = np.flatnonzero(count)
        unlisted = np.arange(len(self.rows) + len(rows)) >= len(self.rows)
        event = np.append(self.event, np.zeros(len(rows), dtype=bool))
        counts = np.append(self.count, count[rows])
        return Records(np.append(self.rows, rows), counts, event, self.measures, unlisted)


class SourceTable:
    """The columns that the user named have their roles from the start; layouts give the others."""

    def __init__(self, raw: RawTable, options: ReadingOptions) -> None:
        self.raw, self.options, self.rows = raw, options, raw.rows
        self.columns = list(raw.columns)
        self.notes, self.assumptions = list(raw.notes), list(raw.assumptions)
        self.decimal = options.decimal  # or the mark that the numbers read so far have proved
        self.units = {"dose": "", "time": ""}
        self.roles: dict[str, Column] = {}
        self.used: set[Column] = set()
        self.consumed: set[Column] = set()  # counts and dates, which describe no single subject
        for role, given in options.columns.items():
            needed = role == "time" or (role == "dose" and options.fewest_doses > 1)
            if given != ABSENT or needed or self.named(given):
                self.roles[role] = self._claim(given, role, f"Name it with {OPTIONS[role]}.")
        for name in as_list(options.ignore):
            self.consumed.add(self._claim(str(name), "ignored column", "Correct --ignore."))
            self.note("ignored", f"The column '{name}' was ignored, as requested.")
        self.strata = {heading: self._claim_stratum(heading) for heading in options.strata}
        fix = "Correct the list of covariates."
        self.covariates = [self._claim(name, "covariate", fix) for name in options.covariates]

    def __len__(self) -> int:
        return len(self.rows)

    def _claim(self, given: str, role: str, fix: str) -> Column:
        found = self.named(given)
        if not found:
            raise self.no_column(given, fix)
        if len(found) > 1:
            problem = f"Several columns are called '{given}'."
            raise Refusal(problem, f"Give the {role} by its letter: {names(found)}.")
        column = found[0]
        if column in self.used:
            raise Refusal(f"Column '{given}' is named for two purposes.", "Use it for only one.")
        self.used.add(column)
        return column

    def _claim_stratum(self, heading: str) -> Column:
        """Strata are blocks, so their column may also have been named as that of the blocks."""
        if self.named(heading) == [self.roles.get("block")]:
            return self.roles["block"]
        fix = "The design has it under strata. Add the column, or correct the design."
        return self._claim(heading, "stratum", fix)

    def as_raw(self) -> RawTable:
        """Its present cells and all that was told so far, to be rewritten as another table."""
        notes, assumptions = tuple(self.notes), tuple(self.assumptions)
        return replace(self.raw, columns=tuple(self.columns), notes=notes, assumptions=assumptions)

    # Looking at the columns.

    def named(self, given: object) -> list[Column]:
        """The columns that the user may mean by a name."""
        return [self.columns[self.raw.columns.index(each)] for each in self.raw.named(given)]

    def free(self) -> list[Column]:
        """The columns that have no role so far."""
        return [column for column in self.columns if column not in self.used]

    def examined(self) -> list[Column]:
        """As many of those as are searched by their cells."""
        return self.free()[:EXAMINED]

    def candidates(self, role: str) -> list[Column]:
        """The column that has a role, or else the free ones whose headings fit it best."""
        if role in self.roles:
            return [self.roles[role]]
        if role in self.options.columns:  # the user has said that there is none
            return []
        free = self.free()
        return [free[i] for i in matches([column.heading for column in free], role)]

    def is_declared_absent(self, role: str) -> bool:
        """Whether the user has said that no column has a role."""
        return self.options.columns.get(role) == ABSENT

    def number(self, column: Column) -> int:
        """Its place in the table, from 1."""
        return self.columns.index(column) + 1

    def original(self, column: Column) -> Column:
        """A column as it was before any `replace`."""
        return self.raw.columns[self.columns.index(column)]

    def only(self, found: Sequence[Column], role: str) -> Column:
        """The one column that was found for a role."""
        if len(found) > 1:
            places = " or ".join(f"'{each.heading}' (column {self.number(each)})" for each in found)
            raise Refusal(
                f"The {role} could be {places}.",
                "If they belong to different tables, give the range of one with --cells.",
                choices(found, role),
            )
        return found[0]

    def no_column(self, name: str, fix: str, offers: Iterable[Offer] = ()) -> NoColumn:
        """The error for a heading that the table lacks."""
        sheet = self.raw.sheet
        row = f" in row {self.raw.header_row}" if self.raw.header_row else ""
        place = f" on the sheet '{sheet}' (--sheet reads another)" if sheet else ""
        problem = f"There is no column '{name}' among {names(self.columns)}{row}{place}."
        return NoColumn(self.raw.fault or problem, fix, offers)

    # Giving them roles.

    def assign(self, role: str, column: Column) -> Column:
        """Give a column a role."""
        self.roles[role] = column
        self.used.add(column)
        if role != "id":
            self.consumed.add(column)
        return column

    def take(self, role: str) -> Column | None:
        """The column of a role, if there is one."""
        found = self.candidates(role)
        return self.assign(role, self.only(found, role)) if found else None

    def need(self, role: str, likely: Sequence[Column] = ()) -> Column:
        """The column of a role that no trial can do without. The `likely` ones are offered."""
        column = self.take(role)
        if column is None:
            raise self.no_column(role, f"Name it with {OPTIONS[role]}.", choices(likely, role))
        return column

    def replace(self, old: Column, new: Column) -> None:
        """Read other cells in place of those of a column."""
        self.columns[self.columns.index(old)] = new
        self.roles = {role: new if each is old else each for role, each in self.roles.items()}
        for columns in self.used, self.consumed:
            if old in columns:
                columns.remove(old)
                columns.add(new)

    # Telling the user.

    def note(self, code: str, sentence: str, column: str = "") -> None:
        """Tell the user what else was converted or not used."""
        self.notes.append(Note(code, sentence, column))

    def assume(self, sentence: str) -> None:
        """Tell the user of something that affects the numbers of subjects or events."""
        self.assumptions.append(sentence)


def choices(found: Sequence[Column], role: str) -> list[Offer]:
    """Each column for a role. One without an option gets its column if the others are ignored."""
    offers = []
    for column in found[:MOST_OFFERS]:
        others = {"ignore": [each.name for each in found if each is not column]}
        changes = {f"{role}_column": column.name} if role in OPTIONS else others
        offers.append(Offer(f"it is '{column.name}'", changes))
    return offers


def names(columns: Iterable[Column]) -> str:
    """Some headings, quoted for a message."""
    return list_some([_described(column) for column in columns])


def _described(column: Column) -> str:
    is_repeated = column.heading and column.letter
    return f"{quote([column.heading])} ({column.letter})" if is_repeated else quote([column.name])


def separating(keys: Keys, among: Sequence[Column]) -> list[Column]:
    """The columns that make rows with the same keys distinct, the likeliest first."""
    found = [column for column in among[:EXAMINED] if not has_repeats(*keys, column.groups)]
    return sorted(
        found, key=lambda each: (rank(each.heading, "endpoint") is None, len(each.levels))
    )


def how_to_pick(column: Column) -> str:
    """Advice to keep the rows with one value of a column."""
    values = list(dict.fromkeys(column.spellings))
    condition = as_flags({"where": f"{column.name}={values[0]}"})
    return (
        f"Column '{column.name}' distinguishes these rows ({quote(values, 6)}). "
        f"Select one value, for example with {condition}."
    )
