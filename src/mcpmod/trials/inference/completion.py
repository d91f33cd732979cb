"""What would have been seen without censoring, drawn from Kaplan–Meier estimates."""

from collections.abc import Sequence

import numpy as np

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.kernels import count_at_most
from mcpmod.methods.survival.kaplan_meier import events_first, kaplan_meier


class Completion:
    """Donors for a batch of trials, whose arrays are (trials, subjects).

    A subject whose value was `seen` is its own donor. Any other gets the subject of its group at
    whom the estimate, given that it has passed this one, falls to a uniform number. The groups are
    runs of subjects of these `sizes`. Where the estimate never falls so far, there is no donor.
    """

    def __init__(self, time: Floats, event: Flags, seen: Flags, sizes: Sequence[int]) -> None:
        count, n = time.shape
        self._missing, self._groups = ~seen, []
        self._level = np.empty((count, n))  # minus the estimate at each subject
        for last, size in zip(np.cumsum(sizes), sizes, strict=True):
            group = slice(last - size, last)
            order = group.start + events_first(time[:, group], event[:, group])
            rising = -kaplan_meier(np.take_along_axis(seen, order, axis=1))
            np.put_along_axis(self._level, order, rising, axis=1)
            self._groups.append((group, rising, padded(order, n)))

    def donors(self, trial: Ints, uniforms: Floats) -> Ints:
        """For these trials, as positions in a `padded` array."""
        n, missing = uniforms.shape[1], self._missing[trial]
        levels, donor = self._level[trial] * uniforms, np.empty(uniforms.shape, dtype=np.int64)
        for group, rising, order in self._groups:
            falls = count_at_most(rising, trial, levels[:, group], missing[:, group])
            donor[:, group] = order.take(falls + trial[:, None] * order.shape[1])
        return np.where(missing, donor, np.arange(n)) + trial[:, None] * (n + 1)


def padded(values: np.ndarray, without_donor: Floats | float) -> np.ndarray:
    """With one more column, which stands for no donor."""
    return np.column_stack([values, np.broadcast_to(without_donor, len(values))])


class Ends:
    """When each subject's follow-up would have ended, in a batch of trials.

    `log_end` has the planned ends. If they are `estimated`, it only limits them, and each is drawn
    from the censoring distribution of its arm.
    """

    def __init__(
        self, log_time: Floats, event: Flags, sizes: Ints, log_end: Floats, estimated: bool
    ) -> None:
        self._log_end, self._values = log_end, padded(log_time, log_end[:, 0])
        self._leaving = Completion(log_time, event, ~event, sizes.tolist()) if estimated else None

    def draw(self, trial: Ints, uniforms: Floats) -> Floats:
        """The log ends in these trials."""
        if self._leaving is None:
            return self._log_end[trial]
        return self._values.take(self._leaving.donors(trial, uniforms))
