"""The pieces of a tidy table, and the cells that they are made from."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from mcpmod.studies.chunks import Cell
from mcpmod.studies.estimates import Measures


@dataclass(frozen=True)
class Entry:
    """The rows of a tidy table that `measures(cells, tallies, **options)` gives."""

    labels: dict[str, Any]
    cells: tuple[Cell, ...]
    measures: Callable[..., Measures]
    options: dict[str, Any]


@dataclass(frozen=True)
class Part:
    """A piece of the table that its tag `table` names. A figure asks for parts by their tags."""

    name: str
    tags: dict[str, Any]
    entries: list[Entry]
