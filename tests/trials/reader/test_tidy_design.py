"""A design with a tidy table: what selects, censors or groups subjects still applies."""

import json

import pandas as pd
import pytest
from helpers import ROOT
from trial_files import WRITERS

from mcpmod import InputError, read_trial
from mcpmod.cli import main

CASES = ROOT / "tests/data/cases"
ORIGINAL = pd.DataFrame(
    {
        "arm": ["K", "K", "K", "K", "T1", "T1", "T1", "T1", "T2", "T2", "T2", "T2"],
        "Tage": [3, 5, 6, 12, 4, 7, 9, 12, 8, 11, 12, 12],
        "lebt": [0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 1, 1],
        "sex": ["F", "M"] * 6,
        "box": [1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6],
    }
)
DECODING = {"columns": {"time": "Tage", "event": "lebt"}, "event_value": 0}
DECODING |= {"group_dose": {"K": 0, "T1": 5, "T2": 20}}
KEYS = [
    {"where": "sex=F"},
    {"where": ["arm!=T2", "box!=1"]},
    {"where": ["arm=K", "arm=T2"]},
    {"study_end": 8},
    {"columns": DECODING["columns"] | {"cluster": "box"}, "where": "box!=2"},
]


def subjects(tidy):
    return tidy.filter(["dose", "time", "event", "cluster"]).astype(float).to_numpy().tolist()


@pytest.mark.parametrize("keys", KEYS)
def test_a_design_gives_the_same_subjects_from_the_original_and_from_a_tidy_table(keys):
    design = DECODING | keys
    right = read_trial(ORIGINAL, design)
    assert subjects(right) != subjects(read_trial(ORIGINAL, DECODING))
    for tidy in read_trial(ORIGINAL, DECODING), right:
        assert subjects(read_trial(tidy, design)) == subjects(right)


@pytest.mark.parametrize("suffix", WRITERS)
def test_the_decoding_keys_are_ignored_in_every_format(suffix, tmp_path):
    tidy = read_trial(ORIGINAL, DECODING)
    WRITERS[suffix](tidy, tmp_path / f"t.{suffix}")
    design = DECODING | {"sheet": "raw", "cells": "B3:D9", "encoding": "utf-16", "decimal": ","}
    again = read_trial(tmp_path / f"t.{suffix}", design | {"where": "sex=F"})
    assert subjects(again) == subjects(tidy[tidy.sex == "F"])


def test_the_tidy_workbook():
    tidy = read_trial(CASES / "tidy_workbook.xlsx", CASES / "tidy_workbook.yaml")
    assert subjects(tidy) == subjects(pd.read_csv(CASES / "tidy_workbook_tidy.csv"))


def test_a_selection_is_never_passed_over_in_silence():
    tidy = read_trial(ORIGINAL, DECODING)
    for condition in "strain=B6", "sex=female":
        with pytest.raises(InputError, match=condition.partition("=")[0]):
            read_trial(tidy, DECODING | {"where": condition})
    again = read_trial(tidy, DECODING | {"where": "lebt!=1"})
    assert len(again) == len(tidy) and "lebt!=1" in again.attrs["assumptions"][-1]


def test_a_study_that_ends_on_a_date():
    design = {"start": "2024-03-01", "study_end": "2024-03-09"}
    assert read_trial(read_trial(ORIGINAL, DECODING), design).time.max() == 8


def test_a_categorical_stays_one():
    table = ORIGINAL.assign(box=pd.Categorical(ORIGINAL.box, [6, 5, 4, 3, 2, 1], ordered=True))
    tidy = read_trial(read_trial(table, DECODING))
    pd.testing.assert_series_equal(tidy.box, table.box)


@pytest.mark.slow
def test_a_flag_overrides_the_design_for_a_pilot(tmp_path, capsys):
    design = {"doses": [0, 10], "censoring": 0, "max_effect": {"time_ratio": 3}, "study_end": 20}
    (tmp_path / "d.yaml").write_text(json.dumps(design | {"candidates": [{"shape": "linear"}]}))
    words = ["plan", tmp_path / "d.yaml", "--n-per-dose", 3, "--cores", 1, "--json"]
    main(list(map(str, [*words, "--pilot", CASES / "survivors_past_end.csv", "--study-end", 28])))
    assert json.loads(capsys.readouterr().out)["pilot"]["events"] == 41


def test_a_status_may_be_called_none(tmp_path):
    (tmp_path / "d.yaml").write_text('event_value: "None"')
    table = pd.DataFrame({"dose": [0, 0, 5], "time": [1, 2, 3], "status": ["None", "None", "fled"]})
    for design in tmp_path / "d.yaml", {"event_value": "None"}:
        assert read_trial(table, design).event.tolist() == [1, 1, 0]


@pytest.mark.parametrize("command", ["read", "analyze"])
def test_an_empty_design_is_refused(command, tmp_path, capsys):
    (tmp_path / "d.yaml").write_text("# to be written\n")
    assert main([command, str(CASES / "tidy.csv"), "--design", str(tmp_path / "d.yaml")]) == 2
    assert "d.yaml is empty" in capsys.readouterr().err
