"""Groups in a model matrix: columns of 0 and 1, such as litters or arms, that share no subject.

With the groups' columns first and their subjects together, most of every product of columns is a
run of zeros, which the kernels skip. In the likelihood a group's coefficient has a closed form.
"""

from typing import NamedTuple

import numpy as np

from mcpmod.arrays import Floats, Ints


class Groups(NamedTuple):
    """An order of the rows and columns. Group g is then column g, and rows starts[g:g + 2]."""

    rows: Ints
    columns: Ints
    starts: Ints  # the subjects past the last start are in no group


def find_groups(x: Floats) -> Groups:
    """As many groups as a greedy choice finds, from the smallest up."""
    n, p = x.shape
    member = x == 1
    sizes = member.sum(axis=0)
    is_indicator = (sizes > 0) & (member | (x == 0)).all(axis=0)
    group = np.full(n, p)
    chosen: list[int] = []
    for column in np.argsort(sizes, kind="stable"):
        if is_indicator[column] and np.all(group[member[:, column]] == p):
            group[member[:, column]] = len(chosen)
            chosen.append(int(column))
    others = sorted(set(range(p)) - set(chosen))
    starts = np.concatenate([[0], np.cumsum(sizes[chosen])])
    return Groups(np.argsort(group, kind="stable"), np.array(chosen + others), starts)
