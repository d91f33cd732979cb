"""The least size that reaches a power, when each look at the power is costly and a little noisy."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from statistics import NormalDist

_MOST_FACTOR = 4  # of one step


@dataclass(frozen=True)
class Search:
    """A search among `sizes` for the power `target`, of a test at the level `alpha`."""

    sizes: range
    target: float
    alpha: float

    def least(self, power_at: Callable[[int], float], start: int, close: float = 0.0) -> int | None:
        """A size that reaches the target while the one below does not; None if the last fails.

        A power that is `close` to the target ends the search early, at the size that it implies.
        """
        fails, passes = self.sizes[0] - 1, self.sizes[-1] + 1
        n, reached, run, widths = start, None, 0, []
        while passes - fails > 1:
            n = min(max(n, fails + 1), passes - 1)
            power = power_at(n)
            run = run + 1 if reached == (power >= self.target) else 0
            reached = power >= self.target
            if reached:
                passes = n
            else:
                fails = n
            if abs(power - self.target) < close:
                implied = min(max(self.implied(n, power), fails + 1), passes)
                return min(implied, self.sizes[-1])
            # Where the power is flatter than it should be, the steps double.
            step = self.implied(n, power) - n or -1
            n += step * 2 ** max(run - 1, 0)
            if fails in self.sizes and passes in self.sizes:
                widths.append(passes - fails)
            if len(widths) > 2 and 2 * widths[-1] > widths[-3]:  # two looks did not halve it
                n = (fails + passes) // 2
        return passes if passes in self.sizes else None

    def implied(self, n: int, power: float) -> int:
        """The size that reaches the target if the statistic is normal, with a mean like √n."""
        quantile = NormalDist().inv_cdf
        critical = -quantile(self.alpha)
        mean = max(critical + quantile(min(max(power, 1e-4), 0.999)), 1e-3)
        factor = ((critical + quantile(self.target)) / mean) ** 2
        size = math.ceil(n * min(max(factor, 1 / _MOST_FACTOR), _MOST_FACTOR) - 1e-9)
        return size if power >= self.target else max(size, n + 1)
