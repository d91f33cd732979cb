"""Seeded random tables of every layout, read by following each offer in turn."""

import pytest
from advice import endings
from random_tables import random_table
from trial_files import content

# In the other layouts, a small table may fit several readings equally well.
PROVABLE = "by_group", "dates"


@pytest.mark.parametrize("seed", range(100))
def test_a_random_table_is_never_misread_in_silence(seed, tmp_path):
    layout, trial, table = random_table(seed)
    table.to_csv(tmp_path / "t.csv", index=False)
    size = trial.size * (trial.subjects.jar.max() if layout == "by_group" else 1)
    known = {"SIZE": size, "TIME": trial.days[-1], "DATE": "2024-01-07", "VALUE": 1}
    for ending in endings(tmp_path / "t.csv", known):
        is_right = ending.subjects is not None and content(ending.subjects) == trial.content
        if ending.is_first and layout in PROVABLE:
            assert is_right, ending.flags
        elif ending.subjects is not None and not is_right:
            assert ending.flags or ending.subjects.assumptions
