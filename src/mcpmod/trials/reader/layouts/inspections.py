"""Sets of columns whose headings differ only in a time, such as the dead and the alive."""

from itertools import permutations
from typing import NamedTuple

import numpy as np

from mcpmod.arrays import Floats
from mcpmod.trials.reader.cells import quote
from mcpmod.trials.reader.column import Cells, Column
from mcpmod.trials.reader.guesses.percentages import says_percent
from mcpmod.trials.reader.guesses.sums import are_alive_and_dead
from mcpmod.trials.reader.headings import rank
from mcpmod.trials.reader.parsing.inspections import split_heading
from mcpmod.trials.reader.parsing.numbers import is_whole
from mcpmod.trials.reader.refusal import MOST_OFFERS, Offer, Refusal
from mcpmod.trials.reader.table import SourceTable, names

_ROLES = "alive", "deaths", "censored"
_MOST_SERIES = 6  # whose pairs are tried


class Inspections(NamedTuple):
    """Columns such as 'Dead 24 h' and 'Dead 48 h'."""

    stem: str  # 'dead'
    times: dict[Column, str]  # '24 h' and '48 h'

    @property
    def role(self) -> str | None:
        """Which subjects the stem says that they count."""
        return next((role for role in _ROLES if rank(self.stem, role) is not None), None)

    @property
    def heading(self) -> str:
        """One for all its cells."""
        first, *_, last = self.times
        return f"{self.stem} ({first.name} to {last.name})"

    def cells_at(self, other: "Inspections") -> Cells:
        """Its cells at the times of other columns, as (rows, times), with 0 where it has none."""
        by_time = {time: column.cells for column, time in self.times.items()}
        zeros = np.zeros(len(next(iter(self.times))), dtype=object)
        return np.column_stack([by_time.get(time, zeros) for time in other.times.values()])

    def counts_at(self, times: list[str]) -> Floats:
        """The same as numbers, for some of its own times."""
        by_time = {time: column.counts for column, time in self.times.items()}
        return np.column_stack([by_time[time] for time in times])


def all_series(table: SourceTable) -> list[Inspections]:
    """Two with stems such as 'A' and 'D' become 'alive' and 'dead' if their numbers add up."""
    by_stem: dict[str, dict[Column, str]] = {}
    for column in table.free():
        if parts := split_heading(column.heading):
            by_stem.setdefault(parts[0], {})[column] = parts[1]
    found = [Inspections(stem, times) for stem, times in by_stem.items() if len(times) > 1]
    counted = [each for each in found if not says_percent(each.stem)][:_MOST_SERIES]
    for alive, dead in permutations(counted, 2):
        if alive.role in (None, "alive") and dead.role in (None, "deaths") and _add_up(alive, dead):
            others = [each for each in found if each is not alive and each is not dead]
            return [alive._replace(stem="alive"), dead._replace(stem="dead"), *others]
    return found


def _add_up(alive: Inspections, dead: Inspections) -> bool:
    shared = Column.of(time for time in alive.times.values() if time in dead.times.values())
    times = shared.cells[np.argsort(shared.times, kind="stable")].tolist()
    return len(times) > 1 and are_alive_and_dead(alive.counts_at(times), dead.counts_at(times))


def further_counts(table: SourceTable, found: Inspections) -> list[Inspections]:
    """The other sets that count subjects at the same inspections, and so must agree."""
    wanted, others = set(found.times.values()), []
    for each in all_series(table):
        times = set(each.times.values())
        fits = times == wanted if each.role == "alive" else times <= wanted
        is_count = each.role is not None and not says_percent(f"{each.stem} {found.stem}")
        if fits and is_count and each.times != found.times:
            others.append(each)
    return others


def refuse_rivals(table: SourceTable, found: Inspections) -> None:
    """Of sets such as 'female', 'male' and 'total', nothing says which has the counts to read."""
    times = list(found.times.values())
    sets = [
        each
        for each in all_series(table)
        if each.role is None and each.stem and list(each.times.values()) == times
    ]
    sets = [each for each in sets if is_whole(each.counts_at(times)).all()]
    if found not in sets or len(sets) == 1:
        return
    offers = []
    for chosen in sorted(sets, key=lambda each: -each.counts_at(times).sum())[:MOST_OFFERS]:
        others = [column.name for each in sets if each != chosen for column in each.times]
        offers.append(Offer(f"{names(chosen.times)} are the counts to read", {"ignore": others}))
    stems = quote(each.stem for each in sets)
    raise Refusal(f"Each inspection has several columns of counts: {stems}.", offers=offers)
