"""Groups of rows. A key is an array whose value is the same for the rows of a group."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from mcpmod.arrays import Floats, Ints

Keys = Sequence[np.ndarray]


def distinct(values: np.ndarray) -> int:
    """The number of different values. No NaN equals another."""
    return len(set(values.tolist()))


def numbered(keys: Keys) -> Ints:
    """Each row's group, numbered from 0 as the groups first appear."""
    group = np.zeros(len(keys[0]), dtype=np.int64)
    for key in keys:
        level, levels = pd.factorize(np.asarray(key), use_na_sentinel=False)
        group = pd.factorize(group * len(levels) + level)[0]
    return group


def count_groups(*keys: np.ndarray) -> int:
    """The number of combinations of the keys that occur."""
    return int(numbered(keys).max(initial=-1)) + 1


def has_repeats(*keys: np.ndarray) -> bool:
    """Whether two rows agree in all the keys."""
    return count_groups(*keys) < len(keys[0])


def group_size(*keys: np.ndarray) -> Ints:
    """For each row, the number of rows in its group."""
    group = numbered(keys)
    return np.bincount(group)[group]


def varies_within(values: np.ndarray, key: np.ndarray) -> bool:
    """Whether some group has two different values. NaN is none."""
    return bool(pd.Series(values).groupby(key).nunique().max() > 1)


def split(keys: Keys, time: np.ndarray) -> list[Ints]:
    """The rows of each group, in the order of time."""
    group = numbered(keys)
    order = np.lexsort((time, group))
    return np.split(order, np.flatnonzero(np.diff(group[order])) + 1)


def count_pairs(groups: list[Ints]) -> float:
    """The pairs of rows that lie in one group."""
    return sum(len(rows) * (len(rows) - 1) / 2 for rows in groups)


def place(keys: Keys, time: Floats, values: np.ndarray) -> Floats:
    """The rank of each row's value among the rows with its keys and time."""
    return pd.Series(values).groupby(numbered([*keys, time])).rank(method="first").to_numpy()


def is_balanced(keys: Keys, time: Floats) -> bool:
    """Whether each group has equally many rows at each of its times."""
    return not varies_within(group_size(*keys, time), numbered(keys))


def is_grid(dose: Floats, time: Floats) -> bool:
    """Whether every dose has the same times, with equally many rows at each."""
    has_all_pairs = count_groups(dose, time) == distinct(dose) * distinct(time)
    return distinct(dose) > 1 and has_all_pairs and is_balanced([dose], time)


def trend(numbers: Floats, group: np.ndarray, time: Floats) -> tuple[int, int]:
    """How often the mean of a column rises and falls from one time to the next, within groups."""
    steps = pd.Series(numbers).groupby([group, time]).mean().groupby(level=0).diff()
    return int((steps > 1e-9).sum()), int((steps < -1e-9).sum())
