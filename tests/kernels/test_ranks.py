"""The search in a batch of tables."""

import numpy as np
import pytest

from mcpmod.kernels import count_at_most


@pytest.mark.parametrize("size", [1, 2, 7, 64])
def test_it_equals_searchsorted(size):
    rng = np.random.default_rng(size)
    tables, table = np.sort(rng.integers(9, size=(5, size)) * 1.0), rng.integers(5, size=40)
    values, wanted = rng.choice([-np.inf, *range(9), np.inf], (40, 11)), rng.random((40, 11)) < 0.8
    expected = [tables[k].searchsorted(row, "right") for k, row in zip(table, values, strict=True)]
    assert (count_at_most(tables, table, values, wanted) == wanted * expected).all()
