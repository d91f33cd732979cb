"""Finding the header among the first rows of a file."""

from collections.abc import Iterable
from itertools import islice
from typing import Any

import numpy as np

from mcpmod.trials.reader.cells import code
from mcpmod.trials.reader.formats.region import Row
from mcpmod.trials.reader.guesses.regions import has_times_as_headings
from mcpmod.trials.reader.headings import is_tidy, matches
from mcpmod.trials.reader.limits import HEADER_WITHIN
from mcpmod.trials.reader.options import ReadingOptions, by_label
from mcpmod.trials.reader.parsing.doses import is_dose
from mcpmod.trials.reader.parsing.numbers import parse

Score = tuple[int, int]  # how many of dose, time and event a row names, and its cells


def score_of(cells: list[Any], options: ReadingOptions) -> Score:
    """How well a row would serve as the header."""
    texts = list(dict.fromkeys(str(cell) for cell in cells[:500]))

    def has(*roles: str) -> bool:
        return any(matches(texts, role, options.columns.get(role)) for role in roles)

    dose, time = has("dose", "group"), has("time")
    labels = set(map(code, by_label(options.group_dose, "--group-dose")))
    by_group = time and not dose and sum(is_dose(t) or code(t) in labels for t in texts) > 1
    by_time = dose and not time and has_times_as_headings(texts)
    if by_group or by_time or is_tidy(texts):
        return 3, len(cells)
    roles = sum([dose, time, has("event", "deaths", "alive")])
    if roles < 2 and any(np.isfinite(parse(text, ".")) for text in texts):
        return -1, len(cells)  # a row of data, even if it says "dead"
    return roles, len(cells)


def find_header(rows: Iterable[Row], options: ReadingOptions) -> tuple[Score, int]:
    """How well the best row serves as the header, and its position."""
    scores = []
    for position, (_, cells) in enumerate(islice(rows, HEADER_WITHIN)):
        scores.append(score_of(cells, options))
        if scores[-1][0] == 3:
            return scores[-1], position
    best = max(scores, default=(-1, 0))
    if best[0] < 1:  # nothing is known, so the first of the widest rows will do for a message
        best = max(scores, key=lambda score: score[1], default=best)
    return best, scores.index(best) if scores else 0


def lacks_header(rows: list[Row], position: int, options: ReadingOptions) -> bool:
    """Whether the best row has numbers in the same places as the row under it, and no name."""
    kinds = [list(map(is_dose, cells)) for _, cells in rows[position : position + 2]]
    return score_of(rows[position][1], options)[0] < 0 and kinds[0] == kinds[-1] and len(kinds) > 1
