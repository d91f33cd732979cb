"""Whether counts of deaths are new at each inspection, or cumulative."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mcpmod.arrays import Flags, Floats, Ints

NEW, CUMULATIVE = "new-deaths", "cumulative-deaths"

RISES_PER_FALL = 8  # with fewer, the falls are too many to be errors in a cumulative count
FEWEST_RISES = 4  # a few new deaths may rise by chance, but not so often without a fall


class ArmTotals(NamedTuple):
    """By dose."""

    start: Floats  # the subjects
    summed: Floats  # the deaths if they are new
    last: Floats  # and if they are cumulative
    censored: Floats


@dataclass(frozen=True, eq=False)
class Deaths:
    """A column of deaths, and what else the table has. The arrays are by row."""

    series: list[Ints]  # the rows of each vessel, in the order of time
    dose: Floats
    dead: Ints
    is_written: Flags  # false where an empty cell may be an inspection that was not made
    size: Floats | None  # of the group
    censored: Ints | None
    has_number_at_risk: bool  # by which a wrong reading would be caught

    @cached_property
    def _steps(self) -> Ints:
        return np.concatenate([np.diff(self.dead[r[self.is_written[r]]]) for r in self.series])

    @property
    def rises(self) -> int:
        """How often the count rises from one inspection to the next."""
        return int(np.sum(self._steps > 0))

    @property
    def falls(self) -> int:
        """How often it falls."""
        return int(np.sum(self._steps < 0))

    @cached_property
    def totals(self) -> ArmTotals | None:
        """None without the sizes of the groups."""
        if self.size is None:
            return None
        dead, censored = self.dead, 0 * self.dead if self.censored is None else self.censored
        by_series = [
            (self.size[rows].max(), dead[rows].sum(), dead[rows[-1]], censored[rows].sum())
            for rows in self.series
        ]
        arm = np.unique(self.dose[[rows[0] for rows in self.series]], return_inverse=True)[1]
        return ArmTotals(
            *(np.bincount(arm, each).astype(float) for each in np.transpose(by_series))
        )

    @property
    def exceed_groups(self) -> bool:
        """Whether, as new deaths, they add up to more subjects than some dose has."""
        totals = self.totals
        return totals is not None and bool((totals.summed + totals.censored > totals.start).any())


def _all_at_last_inspection(deaths: Deaths) -> str | None:
    """Both readings then give the same subjects."""
    if deaths.size is None or any(deaths.dead[rows[:-1]].any() for rows in deaths.series):
        return None
    return CUMULATIVE if deaths.censored is None else NEW


def _size_is_number_at_risk(deaths: Deaths) -> str | None:
    """It falls by at least the deaths, as in a life table."""
    size = deaths.size
    if size is None or deaths.censored is not None or 0 in size:
        return None
    falls_enough = (
        (-np.diff(size[rows]) >= deaths.dead[rows[:-1]]).all() for rows in deaths.series
    )
    return NEW if all(falls_enough) else None


def _add_up_to_groups(deaths: Deaths) -> str | None:
    """With the censored subjects, they account for everyone."""
    if (totals := deaths.totals) is None or deaths.censored is None:
        return None
    return NEW if (totals.summed + totals.censored == totals.start).all() else None


def _too_many_to_be_new(deaths: Deaths) -> str | None:
    """They never fall, and their sum exceeds the group."""
    if (totals := deaths.totals) is None or deaths.falls or not deaths.exceed_groups:
        return None
    fit = deaths.censored is None or (totals.last + totals.censored <= totals.start).all()
    return CUMULATIVE if fit else None


def _fall_too_often(deaths: Deaths) -> str | None:
    """And their sum fits in the group."""
    fit = deaths.size is not None and not deaths.exceed_groups
    return NEW if fit and deaths.falls * RISES_PER_FALL > deaths.rises else None


def _beside_censored_subjects(deaths: Deaths) -> str | None:
    """That is the usual form of new deaths, unless they only rise.

    With sizes that both readings fit, a wrong one would go unnoticed, so they must fall.
    """
    if deaths.censored is None:
        return None
    both_fit = deaths.size is not None and not (deaths.exceed_groups or deaths.has_number_at_risk)
    return NEW if deaths.falls or (deaths.rises < FEWEST_RISES and not both_fit) else None


_RULES: tuple[Callable[[Deaths], str | None], ...] = (
    _all_at_last_inspection,
    _size_is_number_at_risk,
    _add_up_to_groups,
    _too_many_to_be_new,
    _fall_too_often,
    _beside_censored_subjects,
)


def new_or_cumulative(deaths: Deaths) -> str | None:
    """The outcome by the first rule that applies, or None if the table proves neither."""
    return next(filter(None, (rule(deaths) for rule in _RULES)), None)
