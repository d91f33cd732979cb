"""The number of subjects in a row, told apart from a column that numbers them."""

from itertools import combinations

import numpy as np
import pandas as pd

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.trials.reader.cells import has_repeats, missing
from mcpmod.trials.reader.columns import ABSENT, rank
from mcpmod.trials.reader.layouts.series import split
from mcpmod.trials.reader.table import SourceTable
from mcpmod.trials.reader.table.ambiguity import Ambiguity
from mcpmod.trials.reader.table.options import as_list
from mcpmod.trials.reader.values.numbers import is_whole, peek, read_counts


def read_weights(table: SourceTable, measures: dict[str, Floats], event: Flags) -> Ints:
    """One subject in each row, unless a column counts them."""
    found = table.candidates("count")
    if "count" not in table.roles:
        found = [i for i in found if [table.headings[i]] != as_list(table.options.group_size)]
        found = [i for i in found if _is_count(table, i, measures, event)]
    if not found:
        return np.ones(len(table), dtype=np.int64)
    column = table.assign("count", table.only(found, "count"))
    count = read_counts(table, column)
    table.assume(
        f"Column '{column.name}' was read as the number of subjects in each row: {len(table):,} "
        f"rows represent {count.sum():,} subjects."
    )
    return count


def _is_count(table: SourceTable, position: int, measures: dict[str, Floats], event: Flags) -> bool:
    """Whether a heading such as 'n' counts subjects. It may also number them, or count cells."""
    column = table.column(position)
    numbers = peek(column)
    if (is_whole(numbers) | missing(column)).mean() <= 0.5:
        return False
    if (numbers == 1).all():
        return True
    by_dose = pd.Series(numbers).groupby(measures["dose"])
    vague = rank(column.name, "count") != 0
    serial = len(table) >= 8 and _is_run(numbers)
    group_size = (by_dose.transform("size") == numbers).all()
    if vague and (serial or group_size or "id" in table.roles):
        return False
    others = [i for i in range(len(table.headings)) if i != position]
    repeats = has_repeats(*map(table.codes, others))
    alone = repeats and vague and len(others) <= len(table.roles)
    distinct = len(table) >= 8 and len(set(numbers)) == len(table)
    numbering = vague and (distinct or by_dose.agg(lambda arm: _is_run(arm.to_numpy())).all())
    numbering = numbering or _numbers_subjects(table, position, measures, event)
    if "id" in table.roles or alone or numbering or (by_dose.nunique() == 1).all():
        other = "a serial number" if numbering else "something else"
        raise Ambiguity(
            f"Column '{column.name}' could be the number of subjects in each row, or {other}.",
            {
                "each row is one subject": {"count_column": ABSENT},
                "it counts the subjects in each row": {"count_column": column.name},
            },
        )
    return True


def _is_run(numbers: Floats) -> bool:
    return bool((np.diff(np.sort(numbers)) == 1).all())


def _numbers_subjects(
    table: SourceTable, position: int, measures: dict[str, Floats], event: Flags
) -> bool:
    """Serial numbers differ within their groups. They may restart, and may have gaps.

    Large counts differ too. But they are not close together, they follow the order of time if
    any, and each stands for a time and status that no other row of the group has.
    """
    numbers, dose, time = peek(table.column(position)), measures["dose"], measures["time"]
    vague = rank(table.headings[position], "count") != 0
    others = [i for i in range(len(table.headings))[:50] if i != position]
    roles = {table.roles.get(role) for role in ("dose", "time", "event")}
    labels = [table.codes(i) for i in others if i not in roles]
    labels = [each for each in labels if 1 < each.nunique() <= len(table) / 3][:6]
    is_tally = not has_repeats(dose, time, event, *labels) and len(set(time)) <= len(time) / 2
    runs = np.cumsum(np.diff(numbers, prepend=np.inf) <= 0)
    groupings = [list(chosen) for size in range(3) for chosen in combinations(labels, size)]
    for keys in groupings + [[runs]] * bool(runs[-1] <= len(table) / 4):
        groups = split([dose, *keys], np.arange(len(table)))
        pairs = sum(len(rows) * (len(rows) - 1) / 2 for rows in groups)
        twice = len(table) - sum(len(set(numbers[rows])) for rows in groups)
        if pairs < (8 if vague else 30) or twice > min(pairs / 60, len(table) / 20):
            continue
        density = len(table) / sum(np.ptp(numbers[rows]) + 1 for rows in groups)
        rising, in_time = (
            np.concatenate([np.diff(values[rows]) >= 0 for rows in groups]).mean() > 0.9
            for values in (numbers, time)
        )
        if density >= 0.8 and (pairs >= 30 or not is_tally):
            return True
        if vague and rising and not in_time:
            return True
        if vague and not is_tally and (density >= 0.5 or pairs >= 30):
            return True
    return False
