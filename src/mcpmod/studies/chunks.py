"""Chunks: the part of a cell that one job simulates, named by all that its result depends on."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

from mcpmod.fingerprint import digest, identity
from mcpmod.studies.streams import SEGMENT, job_ranges
from mcpmod.studies.tally import Tally, pool


class Cell(Protocol):
    """Replicates of one setting."""

    @property
    def kind(self) -> str:
        """The name of its simulating code in provenance.json."""

    @property
    def replicates(self) -> int:
        """How many it has."""

    def describe(self) -> dict[str, Any]:
        """All that the result of a replicate depends on."""

    def simulate(self, segment: int, count: int) -> Tally:
        """Generate, analyse and tally the first `count` replicates of a segment."""


@dataclass(frozen=True)
class Chunk:
    """The replicates of a cell from `start`, where a segment begins, to `stop`."""

    cell: Cell
    start: int
    stop: int

    @cached_property
    def description(self) -> str:
        """The chunk as JSON."""
        return json.dumps(
            identity(self.cell.describe() | {"replicates": [self.start, self.stop]}), sort_keys=True
        )

    @property
    def key(self) -> str:
        """A name that changes exactly when the description does."""
        return digest(self.description)

    def simulate(self, progress: Callable[[int], None] = lambda _done: None) -> Tally:
        """The chunk's tally. `progress` hears how many replicates are done after each segment."""

        def segments() -> Iterator[Tally]:
            for first in range(self.start, self.stop, SEGMENT):
                last = min(first + SEGMENT, self.stop)
                yield self.cell.simulate(first // SEGMENT, last - first)
                progress(last - self.start)

        return pool(segments())


def split(cell: Cell, chunk_size: int) -> list[Chunk]:
    """One chunk for each of a cell's jobs."""
    return [Chunk(cell, part.start, part.stop) for part in job_ranges(cell.replicates, chunk_size)]
