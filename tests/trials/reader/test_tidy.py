"""`mcpmod read`, `read_trial`, the tidy file, and reading options in a design."""

import csv
import json
import shutil

import pandas as pd
import pytest
from helpers import ROOT

from mcpmod import InputError, analyze_trial, read_trial
from mcpmod.cli import main
from mcpmod.trials.reader.layouts.tidy import as_csv

CASES = ROOT / "tests/data/cases"
FEW = ["--json", "--permutations", "50", "--draws", "100"]
DESIGN = """direction: decreasing
columns: {event: no}
outcome: cumulative-deaths
group_size: total
where: [dose!=1]
cells: A1:D21
"""


@pytest.fixture
def run(capsys):
    def command(*words):
        status = main(list(map(str, words)))
        out, err = capsys.readouterr()
        return out if status == 0 else (status, err)

    return command


def test_read_prints_the_subjects_and_events_by_dose(run):
    lines = [line.split() for line in run("read", CASES / "cumulative_dead.csv").splitlines()]
    assert ["6", "20", "15", "5", "6"] in lines and ["total", "80", "48", "32", "6"] in lines


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "reading", "analysis"),
    [
        (CASES / "openguts.txt", "", "--direction decreasing"),
        (CASES / "legend.csv", "", ""),
        (
            ROOT / "tests/release/0.2.0/trial.csv",
            "--time-column found --last-seen-column seen --cluster-column cage",
            "--covariates weight,sex",
        ),
        (ROOT / "tests/release/0.2.0/trial.csv", "--block-column litter --where sex=F", ""),
        (ROOT / "examples/simulated_trial.csv", "", ""),
    ],
)
def test_the_tidy_file_gives_the_same_analysis(file, reading, analysis, run, tmp_path):
    run("read", file, *reading.split(), "--output", tmp_path / "tidy.csv")
    first = json.loads(run("analyze", file, *FEW, *reading.split(), *analysis.split()))
    again = json.loads(run("analyze", tmp_path / "tidy.csv", *FEW, *analysis.split()))
    for key in "conclusion", "strategies", "arms", "units":
        assert again[key] == first[key]


@pytest.mark.slow
def test_a_design_repeats_the_reading_and_leaves_a_tidy_file_alone(run, tmp_path):
    design, file = tmp_path / "design.yaml", CASES / "affected_of_total.csv"
    design.write_text(DESIGN)
    run("read", file, "--design", design, "--output", tmp_path / "tidy.csv")
    results = [
        json.loads(run("analyze", each, *FEW, "--design", design))
        for each in (file, tmp_path / "tidy.csv")
    ]
    for data in file, pd.read_csv(file), read_trial(file, design):
        results.append(analyze_trial(data, design, permutations=50, draws=100).to_dict())
    assert [arm["subjects"] for arm in results[0]["arms"]] == [20] * 4
    assert all(
        json.dumps(each["conclusion"]) == json.dumps(results[0]["conclusion"]) for each in results
    )


@pytest.mark.slow
def test_analyze_shows_the_assumptions_on_the_first_screen(run):
    words = "analyze", CASES / "survivors_past_end.csv", "--study-end", 28, *FEW[1:]
    top, rest = " ".join(run(*words, "--details").split()).split("== Data and design ==")
    assumptions = json.loads(run(*words, "--json"))["assumptions"]
    assert "19 subjects" in " ".join(assumptions) and "13 of 15" in top
    assert all(sentence in top and sentence not in rest for sentence in assumptions)
    assert json.loads(run("analyze", CASES / "tidy.csv", *FEW))["assumptions"] == []


def test_an_argument_overrides_the_design():
    file, design = CASES / "survivors_past_end.csv", {"study_end": 20}
    assert read_trial(file, design).time.max() == 20
    assert read_trial(file, design, study_end=28).time.max() == 28
    design |= {"where": ["dose!=10", "days=29"]}
    tidy = read_trial(file, design, where=["dose!=30", "days=16", "days=25"])
    assert set(tidy.dose) == {0, 100} and tidy.event.sum() == 4


@pytest.mark.slow
def test_a_pilot_is_read_with_the_same_options(run, tmp_path):
    design = {"doses": [0, 10], "censoring": 0, "max_effect": {"time_ratio": 3}}
    design |= {"candidates": [{"shape": "linear"}]}
    (tmp_path / "a.yaml").write_text(json.dumps(design))
    (tmp_path / "b.yaml").write_text(json.dumps(design | {"study_end": 28}))
    pilot = "--n-per-dose", 3, "--cores", 1, "--json", "--pilot", CASES / "survivors_past_end.csv"
    for words in [tmp_path / "a.yaml", "--study-end", 28], [tmp_path / "b.yaml"]:
        plan = json.loads(run("plan", *words, *pilot))
        assert plan["pilot"]["events"] == 41 and "19 subjects" in " ".join(plan["notes"])


def test_text_stays_text_in_a_spreadsheet(run, tmp_path):
    texts = ["=1+1", "+A1", "-A1", "@SUM(A1)", "'=1", "a;=2", "x\n=3", "007", 'µ, "q"']
    table = {"dose": [0] * 5 + [0.1] * 4, "time": range(1, 10), "event": 1, "=note": texts}
    table |= {"change": -1.5, "last_seen": "no"}
    pd.DataFrame(table).to_csv(tmp_path / "t.csv", index=False)
    run("read", tmp_path / "t.csv", "--output", tmp_path / "tidy.csv")
    for delimiter in ",;":
        with open(tmp_path / "tidy.csv", encoding="utf-8-sig", newline="") as handle:
            cells = {cell for row in csv.reader(handle, delimiter=delimiter) for cell in row}
        assert {cell for cell in cells if cell.startswith(tuple("=+-@"))} <= {"-1.5"}
    first, again = read_trial(tmp_path / "t.csv"), read_trial(tmp_path / "tidy.csv")
    assert first["=note"].tolist() == [text.replace("\n", " ") for text in texts]
    pd.testing.assert_frame_equal(again, first.assign(source_row=again.source_row))


def test_the_input_is_never_overwritten(run, tmp_path):
    file = shutil.copy(CASES / "tidy.csv", tmp_path / "t.csv")
    (tmp_path / "link.csv").symlink_to(file)
    (tmp_path / "hard.csv").hardlink_to(file)
    for name in "t.csv", "link.csv", "hard.csv", "new/../t.csv":
        assert "is the input file" in run("read", file, "--output", tmp_path / name)[1]
    assert "ends in .csv" in run("read", file, "--output", tmp_path / "t.xlsx")[1]
    assert file.read_bytes() == (CASES / "tidy.csv").read_bytes()


def test_a_refused_table_writes_nothing(run, tmp_path):
    assert run("read", CASES / "serial_number.csv", "--output", tmp_path / "t.csv")[0] == 2
    assert list(tmp_path.iterdir()) == []


def test_a_table_without_doses_needs_the_users_word(tmp_path):
    table = pd.DataFrame({"Menge": [0, 5, 9], "time": [3, 4, 5], "event": 1})
    with pytest.raises(InputError, match="no column 'dose'"):
        read_trial(table)
    tidy = read_trial(table.assign(unit="days"), columns={"dose": "none"})
    (tmp_path / "t.csv").write_text(as_csv(tidy))
    assert "dose" not in tidy and read_trial(tmp_path / "t.csv").time.tolist() == [3, 4, 5]


def test_a_replaced_output_keeps_its_permissions_and_its_link(run, tmp_path):
    file, link = tmp_path / "kept.csv", tmp_path / "link.csv"
    assert "replaced" not in run("read", CASES / "tidy.csv", "--output", file)
    file.write_text("old")
    file.chmod(0o640)
    link.symlink_to(file)
    assert "was replaced" in " ".join(run("read", CASES / "tidy.csv", "--output", link).split())
    assert link.is_symlink() and file.stat().st_mode & 0o777 == 0o640
    assert file.read_text().startswith("dose,")
