"""The ways in which laboratories lay a trial out.

A layout is a module with two functions. `find(table)` only looks, and returns what it found, or
None if the table is of another layout. `convert(table, found)` reads the cells. To add one, copy
`by_inspection`, and list it below.
"""

from typing import Any, Protocol, TypeVar

from mcpmod.trials.reader.layouts import by_group, by_inspection, counts, rows
from mcpmod.trials.reader.table import Records, SourceTable

Result_co = TypeVar("Result_co", covariant=True)


class Layout(Protocol[Result_co]):
    """What such a module has."""

    def find(self, table: SourceTable, /) -> Any: ...

    def convert(self, table: SourceTable, found: Any, /) -> Result_co: ...


# In each list, the first that finds the table converts it.
WIDE: list[Layout[SourceTable]] = [by_group, by_inspection]  # to one column of each kind
LONG: list[Layout[Records]] = [counts, rows]  # from that to subjects


def lengthen(table: SourceTable) -> SourceTable:
    """A table with one column of doses and one of times, from one that has either as headings."""
    converted = _convert(WIDE, table)
    return table if converted is None else converted


def read_records(table: SourceTable) -> Records:
    """The subjects of a long table."""
    records = _convert(LONG, table)
    assert records is not None  # `rows` finds every table
    return records


def _convert(layouts: list[Layout[Result_co]], table: SourceTable) -> Result_co | None:
    for layout in layouts:
        if (found := layout.find(table)) is not None:
            return layout.convert(table, found)
    return None
