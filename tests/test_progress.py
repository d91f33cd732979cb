"""The progress bar of long resampling."""

import io

import pandas as pd
import pytest
from helpers import ROOT

from mcpmod import analyze_trial


class Stream(io.StringIO):
    def __init__(self, terminal):
        super().__init__()
        self.isatty = lambda: terminal


@pytest.mark.parametrize("terminal", [True, False])
def test_a_bar_shows_on_a_terminal_and_nothing_in_a_pipe(terminal, monkeypatch):
    monkeypatch.setattr("mcpmod.progress._PATIENCE", 0)
    monkeypatch.setattr("sys.stderr", stream := Stream(terminal))
    analyze_trial(pd.read_csv(ROOT / "examples/simulated_trial.csv"), permutations=99, draws=100)
    assert ("Permutations" in stream.getvalue()) if terminal else stream.getvalue() == ""
