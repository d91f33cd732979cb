"""Plans with cages, litters and inspections, from the pilot to the list that `analyze` reads."""

import json

import numpy as np
import pandas as pd
import pytest
import yaml
from plan_promise import AS_RUN, BASE, SEXES, filled, simulate
from scipy.stats import chisquare

from mcpmod import InputError, analyze_trial, plan_trial
from mcpmod.cli import main
from mcpmod.trials.planning.pilot import fit_pilot
from mcpmod.trials.reader.subjects import ReadingOptions, read_subjects

CAGES = BASE | AS_RUN["cages"]

pytestmark = pytest.mark.usefixtures("rough_plans")


def test_the_search_is_over_whole_cages_and_says_so():
    plan = plan_trial(CAGES | {"allocation": [1.5, 1, 1, 1]})
    result, text = plan.to_dict(), " ".join(str(plan).split())
    assert [arm["subjects"] % 5 for arm in result["arms"]] == [0] * 4
    assert result["below"]["n_per_dose"] == plan.n_per_dose - 5
    assert plan.cages == result["cages"] == plan.subjects / 5
    assert f"in {plan.cages} cages of 5" in text and "cage correlation 0.5" in text
    assert result["variations"]["correlation_larger"]["n_per_dose"] % 5 == 0
    for words in ("experimental unit is the cage", "correlation of 0.3", "random permutation"):
        assert words in plan.protocol


@pytest.mark.parametrize(
    ("change", "n", "message"),
    [
        ({}, 12, "whole cages of 5. Give a multiple of 5, such as 15"),
        (SEXES, 15, "whole cages of 5 in 2 equal strata. Give a multiple of 10, such as 20"),
        ({"strata": {"sex": ["F"]}}, 10, "strata.sex is .* Give 2 to 20 items"),
        ({"strata": {"sex": ["F", "f"]}}, 10, "differ by more than case"),
        ({"strata": {"sex": ["F", ""]}}, 10, "missing value"),
        ({"strata": ["sex"]}, 10, r"such as {sex: \[F, M\]}"),
        ({"strata": {"Dose": ["a", "b"]}}, 10, "which every trial records"),
        ({"strata": dict.fromkeys("ab", tuple(range(20)))}, None, "400 combinations"),
        ({"inspect_every": [30, 1]}, 10, "no inspection before"),
        ({"inspect_every": [3, 0]}, 10, r"inspect_every\[2\] is 0"),
        ({"cage_correlation": None}, 10, "cage_correlation is missing"),
        ({"cage_size": None}, 10, "go together"),
        ({"cage_size": 400}, None, "Two cages to each dose"),
        ({"litter_sd": 0.2}, 10, "cannot be simulated together"),
        ({"inspect_every": 30}, 10, "no inspection before"),
        ({"inspect_every": 2, "strategies": ["Firth"]}, 10, r"strategies: \[MLE\]"),
    ],
)
def test_a_trial_that_cannot_be_run_is_refused(change, n, message):
    with pytest.raises(InputError, match=message):
        plan_trial(CAGES | change, n_per_dose=n)


@pytest.mark.slow
@pytest.mark.parametrize(("correlation", "end"), [(0.1, 30), (0.4, 30), (0.4, 10)])
def test_the_interval_of_a_pilots_correlation_covers(correlation, end):
    design = CAGES | {"doses": [0, 10], "cage_correlation": correlation, "censoring": {"time": end}}
    rng, reading = np.random.default_rng(1), ReadingOptions({"cluster": "cage"})
    frames = (simulate(design, 30, rng)[0].drop(columns="weight") for _ in range(150))
    pilots = [fit_pilot(read_subjects(frame, reading)) for frame in frames]
    low, high = np.transpose([pilot.cage_correlation_interval for pilot in pilots])
    assert np.mean((low <= correlation) & (correlation <= high)) > 0.9
    assert np.mean([each.cage_correlation for each in pilots]) == pytest.approx(
        correlation, abs=0.05
    )


def test_a_pilot_with_cages_supplies_the_correlation(tmp_path, capsys):
    pilot = simulate(CAGES | {"doses": [0]}, 50, np.random.default_rng(2))[0]
    pilot.to_csv(tmp_path / "pilot.csv", index=False)
    design = CAGES | {"cage_correlation": None, "sigma": None, "control_sd": 99}
    (tmp_path / "design.yaml").write_text(yaml.dump(design))
    words = ["plan", tmp_path / "design.yaml", "--pilot", tmp_path / "pilot.csv", "--json"]
    assert main([*map(str, words), "--n-per-dose", "10"]) == 0
    plan = json.loads(capsys.readouterr().out)
    low, high = plan["pilot"]["cage_correlation_interval"]
    assert low < plan["design"]["cage_correlation"] == plan["pilot"]["cage_correlation"] < high
    assert plan["variations"]["pilot_correlation_upper"]["cage_correlation"] == high
    assert "The pilot replaces the design's control_median and control_sd." in plan["notes"]
    assert not any("'cage'" in note for note in plan["notes"])
    independent = BASE | AS_RUN["survivors"]
    notes = plan_trial(independent, n_per_dose=3, pilot=pilot, columns={"cluster": "cage"}).notes
    assert any("add cage_size" in note for note in notes)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "roles"),
    [
        ({"allocation": [2, 1, 1, 1]}, set()),
        (AS_RUN["cages"], {"cluster"}),
        (AS_RUN["cages"] | {"inspect_every": 2, "columns": {"cluster": "box"}}, {"cluster"}),
        (AS_RUN["litters"], {"block"}),
        ({"censoring": {"time": [20, 20, 20, 25]}}, {"censor_time"}),
    ],
)
def test_the_list_is_balanced_and_analyze_reads_it_with_the_design_alone(change, roles, tmp_path):
    design = BASE | {"censoring": {"time": 20}} | change
    plan = plan_trial(design, n_per_dose=10)
    allocation = plan.allocation_list(seed=7)
    sizes = [arm["subjects"] for arm in plan.to_dict()["arms"]]
    assert allocation.groupby("dose").size().tolist() == sizes and allocation.id.is_unique
    for heading, doses in {"cage": 1, "box": 1, "litter": 4}.items():
        assert heading not in allocation or set(allocation.groupby(heading).dose.nunique()) == {
            doses
        }
    filled(allocation, design.get("inspect_every", 0.001)).to_csv(tmp_path / "l.csv", index=False)
    result = analyze_trial(tmp_path / "l.csv", design, permutations=19, draws=100).to_dict()
    assert set(result["columns"]) - {"id", "dose", "time", "event"} == roles
    assert result["lead_strategy"] == ("MLE" if "inspect_every" in design else "Firth")


def test_every_assignment_is_as_likely_and_a_seed_repeats_its_own():
    plan = plan_trial(CAGES | {"doses": [0, 100]}, n_per_dose=10)
    lists = pd.Series([tuple(plan.allocation_list(seed).dose) for seed in range(300)])
    assert lists.nunique() == 6 and chisquare(lists.value_counts()).pvalue > 0.001
    first, second = plan.allocation_list(), plan.allocation_list()
    assert first.seed[0] != second.seed[0]
    pd.testing.assert_frame_equal(plan.allocation_list(first.seed[0]), first)


@pytest.mark.slow
def test_the_command_records_its_seed_and_overwrites_no_list(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "d.yaml").write_text(yaml.dump(CAGES | {"covariates": ["=weight"]}))
    assert main("plan d.yaml --n-per-dose 10 --allocation-list a.csv".split()) == 0
    again = capsys.readouterr().err.partition("give ")[2].removesuffix(".\n").split()
    assert main(["plan", "d.yaml", *again, "--allocation-list", "b.csv"]) == 0
    text = (tmp_path / "a.csv").read_text()
    assert text == (tmp_path / "b.csv").read_text() and text.endswith(f",,,,{again[-1]}\n")
    assert text.startswith("id,cage,dose,time,event,'=weight,seed\n")
    capsys.readouterr()
    assert main("plan d.yaml --allocation-list a.csv".split()) == 2
    assert (
        "never overwritten" in capsys.readouterr().err and (tmp_path / "a.csv").read_text() == text
    )


def test_inspections_of_the_design_are_those_that_a_column_would_state():
    trial = filled(pd.DataFrame({"dose": np.repeat([0, 10, 30, 100], 8)}), step=0.4).round(6)
    stated = trial.assign(seen=(trial.time - 0.4 * trial.event).round(6))
    by_design = analyze_trial(trial, {"inspect_every": 0.4}, permutations=99, draws=100)
    by_column = analyze_trial(stated, columns={"last_seen": "seen"}, permutations=99, draws=100)
    assert by_design.to_dict()["conclusion"] == by_column.to_dict()["conclusion"]
    assert "inspections at intervals of 0.4" in str(by_design)


def test_a_trial_without_the_cages_of_its_plan_is_refused():
    trial = filled(pd.DataFrame({"dose": np.repeat([0, 10, 30, 100], 10)}))
    with pytest.raises(InputError, match=r"columns\['cluster'\], or remove cage_size"):
        analyze_trial(trial, CAGES)
