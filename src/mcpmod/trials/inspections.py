"""A schedule of inspections: gaps that are taken in turn from time 0, and then repeated."""

from dataclasses import dataclass

import numpy as np

from mcpmod.arrays import Floats, Ints

Gaps = float | tuple[float, ...]  # as `inspect_every` gives them


@dataclass(frozen=True)
class Inspections:
    """They are numbered from 1. Number 0 is the start of follow-up."""

    every: Gaps

    @property
    def gaps(self) -> tuple[float, ...]:
        """Those of one cycle, such as a week."""
        return self.every if isinstance(self.every, tuple) else (self.every,)

    def passed(self, time: Floats) -> Ints:
        """How many inspections have been made by each time."""
        *within_cycle, length = np.cumsum(self.gaps)
        cycles = np.floor(time / length)
        further = np.searchsorted(within_cycle, time - cycles * length, side="right")
        return cycles.astype(np.int64) * len(self.gaps) + further

    def time_of(self, number: Ints) -> Floats:
        """As it would be written down: 3 × 0.4 must be 1.2, where follow-up may end."""
        *within_cycle, length = np.cumsum([0, *self.gaps])
        distinct, position = np.unique(number, return_inverse=True)
        cycles, further = np.divmod(distinct, len(self.gaps))
        times = cycles * length + np.array(within_cycle)[further]
        return np.array([float(f"{time:.12g}") for time in times])[position]
