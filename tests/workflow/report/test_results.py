"""Reading the tidy tables."""

import pandas as pd
import pytest
from helpers import PUBLISHED

from mcpmod.workflow.report.results import read_parts, rule_title


def test_the_caller_says_which_table_a_file_is(tmp_path):
    """Nothing in these rows tells the validation from the main study."""
    files = [tmp_path / "one.csv", tmp_path / "two.csv"]
    for file, study in zip(files, ["NA", "007"], strict=True):
        pd.DataFrame({"study": [study], "measure": ["convergence"]}).to_csv(file, index=False)
    results = read_parts(PUBLISHED / "provenance.json", validation=files)
    assert list(results.tables) == ["validation"]
    assert list(results.tables["validation"].study) == ["NA", "007"]


@pytest.mark.parametrize(
    ("label", "title"),
    [
        ("accrual=2 time=4", "accrual over 2, end at time 4"),
        ("dropout=0.02/0.2 time=1.5/0.5", "2/20% dropout, end at time 1.5/0.5"),
    ],
)
def test_censoring_rules_have_titles(label, title):
    assert rule_title(label) == title
