"""A schedule of inspections means the same in a simulation, in `read` and in `analyze`."""

from fractions import Fraction
from itertools import accumulate, cycle, islice

import numpy as np
import pandas as pd
import pytest
from helpers import find_entry

from mcpmod import InputError, analyze_trial, read_trial
from mcpmod.cli import main
from mcpmod.trials.inspections import Inspections
from mcpmod.trials.samples import draw_samples

TWICE_A_WEEK = {"inspect_every": [3, 4]}
TRIAL = pd.DataFrame(
    {
        "dose": np.repeat([0, 10], 6),
        "time": [3, 7, 7, 10, 14, 17, 10, 14, 17, 21, 23, 23],
        "event": [1] * 11 + [0],
    }
)
LAST_SEEN = [0, 3, 3, 7, 10, 14, 7, 10, 14, 17, 21, 23]


@pytest.mark.parametrize("gaps", ["3 4", "2 2 3", "0.1 0.2", "0.4", "0.25 0.7 0.05"])
def test_the_times_are_those_of_exact_arithmetic(gaps):
    exact = [0, *accumulate(islice(cycle(map(Fraction, gaps.split())), 200))]
    times, every = np.array(exact, dtype=float), [float(gap) for gap in gaps.split()]
    inspections = Inspections(tuple(every))
    assert inspections.time_of(np.arange(201)).tolist() == times.tolist()
    between = np.random.default_rng(0).uniform(0, times[-1], 1000)
    assert (inspections.passed(between) == np.searchsorted(times, between) - 1).all()
    table = pd.DataFrame({"dose": 0, "time": times[1:], "event": 1})
    assert read_trial(table, {"inspect_every": every}).last_seen.tolist() == times[:-1].tolist()


def test_read_saves_the_table_that_analyze_uses(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    TRIAL.to_csv("trial.csv", index=False)
    (tmp_path / "d.yaml").write_text("inspect_every: [3, 4]")
    assert main("read trial.csv --design d.yaml --output tidy.csv".split()) == 0
    assert pd.read_csv("tidy.csv").last_seen.tolist() == LAST_SEEN
    first, *others = (
        analyze_trial(*arguments, permutations=99, draws=100).to_dict()["conclusion"]
        for arguments in (["trial.csv", "d.yaml"], ["tidy.csv"], ["tidy.csv", "d.yaml"])
    )
    assert others == [first, first]


def test_deaths_off_the_schedule_are_pointed_out():
    (right,) = read_trial(TRIAL, TWICE_A_WEEK).attrs["assumptions"]
    (wrong,) = read_trial(TRIAL, {"inspect_every": [4, 3]}).attrs["assumptions"]
    assert "other times" not in right and "5 deaths at other times (3, 10, 17)" in wrong


@pytest.mark.parametrize("gaps", [[], [3, -4], "3, 4", [[3, 4]]])
def test_read_refuses_a_schedule_that_is_none(gaps):
    with pytest.raises(InputError, match="inspect_every"):
        read_trial(TRIAL, {"inspect_every": gaps})


def test_the_validation_finds_deaths_as_read_places_them():
    (cell,) = find_entry(None, {"table": "validation"}, study="both_sexes", scenario="emax").cells
    for sample in draw_samples(cell.population, cell.features, 0, "test", 0, 5):
        time = np.exp(sample.log_time)
        assert set(time.round(9) % 7) == {0, 3}
        table = pd.DataFrame({"dose": sample.arm, "time": time, "event": sample.event})
        last_seen = read_trial(table, TWICE_A_WEEK).last_seen
        np.testing.assert_allclose(last_seen, np.exp(sample.log_last_seen))
