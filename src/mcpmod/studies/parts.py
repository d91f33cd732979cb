"""The pieces of a tidy table, and the cells that they are made from."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol

from mcpmod.studies.estimates import Measures
from mcpmod.studies.tally import Tally


class Cell(Protocol):
    """Replicates of one setting."""

    kind: ClassVar[str]  # names its simulating code in provenance.json

    @property
    def replicates(self) -> int:
        """How many it has."""

    def describe(self) -> dict[str, Any]:
        """All that the result of a replicate depends on."""

    def simulate(self, segment: int, count: int) -> Tally:
        """Generate, analyse and tally the first `count` replicates of a segment."""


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
