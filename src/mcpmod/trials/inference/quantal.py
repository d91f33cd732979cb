"""The profile likelihood of a median dose, from the numbers that respond at each dose.

The likelihood is flat where no dose has a partial response, and can have several maxima. So it is
searched on a grid, and then on ever finer grids around the best point.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import expit, xlogy

from mcpmod.arrays import Floats

Link = Callable[[Floats], Floats]

_COARSE_DOSES, _COARSE_SLOPES = 49, 14  # points of the first grids

_FINE = np.linspace(-1, 1, 9)  # of each later grid, which is four times as fine

_ZOOMS = 5
_FURTHEST = np.log(10)  # that a median may lie outside the active doses, and at most their range

_TINY = 1e-12


def _complementary_log_log(x: Floats) -> Floats:
    return -np.expm1(-np.log(2) * np.exp(np.minimum(x, 30)))


def _log_log(x: Floats) -> Floats:
    return 1 - _complementary_log_log(-x)


LINKS: tuple[Link, ...] = expit, _complementary_log_log, _log_log


class Profile(NamedTuple):
    """The fit at each of some medians."""

    deviance: Floats
    log_slope: Floats
    control: Floats


class QuantalModel:
    """c + (1 − c)·F(b·(log dose − log m)), for several links F at once.

    Arrays of log medians are (links, points), or (1, points) if all links share them.
    """

    def __init__(
        self, doses: Floats, responding: Floats, subjects: Floats, links: Sequence[Link]
    ) -> None:
        self.log_doses, self._has_control = np.log(doses[doses > 0]), bool(doses[0] == 0)
        self._yes, self._no, self._links = responding, subjects - responding, links
        counts = np.append(self._yes, self._no)
        self._saturated = xlogy(counts, counts).sum() - xlogy(subjects, subjects).sum()
        span = float(np.ptp(self.log_doses)) or np.log(2)
        closest = np.diff(self.log_doses).min(initial=span)
        # From a curve that is nearly flat, to one that is a step between any two doses.
        self._log_slopes = np.linspace(np.log(0.1 / span), np.log(100 / closest), _COARSE_SLOPES)
        beyond = min(span, _FURTHEST)
        ends = self.log_doses[0] - beyond, self.log_doses[-1] + beyond
        self.grid = np.union1d(np.linspace(*ends, _COARSE_DOSES), self.log_doses)  # of log medians

    def profile(self, log_medians: Floats) -> Profile:
        """The best slope and control for each link and median."""
        step = self._log_slopes[1] - self._log_slopes[0]
        slopes = self._log_slopes + np.zeros((len(self._links), log_medians.shape[1], 1))
        for _ in range(_ZOOMS):
            tried = self._deviance(log_medians[..., None], slopes)
            best = tried.deviance.argmin(axis=2)[..., None]
            found = Profile(*(np.take_along_axis(each, best, axis=2)[..., 0] for each in tried))
            slopes = np.clip(found.log_slope[..., None] + step * _FINE, *self._log_slopes[[0, -1]])
            step /= 4
        return found

    def minima(self, on_grid: Floats) -> tuple[Floats, Floats]:
        """By link: the log median that fits best, and its deviance, from those on the grid."""
        log_median, step = self.grid[on_grid.argmin(axis=1)], np.diff(self.grid).max()
        for _ in range(_ZOOMS):
            deviance = self.profile(log_median[:, None] + step * _FINE).deviance
            log_median, step = log_median + step * _FINE[deviance.argmin(axis=1)], step / 4
        return log_median, deviance.min(axis=1)

    def crossings(self, inside: Floats, level: float) -> Floats:
        """Where the lowest deviance passes a level, outwards from two log medians within it."""
        ends, step = inside, np.diff(self.grid).max() * np.array([-1, 1])
        for _ in range(3):
            step /= len(_FINE) - 1
            further = ends[:, None] + step[:, None] * np.arange(1, len(_FINE) - 1)
            deviance = self.profile(further.reshape(1, -1)).deviance.min(axis=0).reshape(2, -1)
            ends = ends + step * np.sum(deviance <= level, axis=1)
        is_open = [inside[0] <= self.grid[0], inside[1] >= self.grid[-1]]
        return np.where(is_open, [-np.inf, np.inf], ends + step / 2)

    def _deviance(self, log_median: Floats, log_slope: Floats) -> Profile:
        x = np.exp(log_slope) * np.subtract.outer(self.log_doses, log_median)
        rise = np.stack([link(x[:, index]) for index, link in enumerate(self._links)], axis=1)
        rise = np.clip(rise.reshape(len(x), -1), _TINY, 1 - _TINY)
        odds = np.zeros(rise.shape[1])  # c/(1 − c)
        if self._has_control:
            rise = np.vstack([odds + _TINY, rise])
            odds = self._control_odds(rise)
        loglik = self._yes @ np.log(odds + rise) + self._no @ np.log1p(-rise)
        loglik -= (self._yes + self._no).sum() * np.log1p(odds)
        deviance, control = 2 * (self._saturated - loglik), odds / (1 + odds)
        return Profile(
            deviance.reshape(log_slope.shape), log_slope, control.reshape(log_slope.shape)
        )

    def _control_odds(self, rise: Floats) -> Floats:
        """The root u ≥ 0 of Σ yes·(1 + u)/(u + F) = subjects, by Newton's method from below."""
        yes, total = self._yes[:, None], (self._yes + self._no).sum()
        odds = np.maximum(((yes - total * rise) / (total - yes)).max(axis=0), 0)
        for _ in range(5):
            inverse = 1 / (odds + rise)
            excess = (1 + odds) * (self._yes @ inverse) - total
            falls = self._yes @ ((1 - rise) * inverse * inverse)
            odds = np.maximum(odds + excess / (falls + _TINY), 0)
        return odds
