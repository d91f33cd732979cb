"""One cause gives one warning, and its advice can be followed."""

import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from helpers import CANDIDATES, DOSES, ROOT
from shown_trials import analyse, case, codes, shown_codes, weibull_trial

from mcpmod import EstimationError, read_trial
from mcpmod.cli import main
from mcpmod.trials.analyze.causes import COVERS, covering, rank


def test_every_warning_has_its_words_and_its_line_in_the_manual():
    template = (ROOT / "src/mcpmod/trials/analyze/templates/warnings.jinja").read_text("utf-8")
    blocks = set(re.findall(r"{% block (\w+) %}", template))
    assert blocks == {code + part for code in COVERS for part in ("", "_advice")}
    page = (ROOT / "docs/analyze.md").read_text(encoding="utf-8")
    assert [code for code in COVERS if f"`{code}`" not in page] == []


def test_a_warning_covers_only_lesser_ones_and_only_while_it_is_shown():
    assert all(rank(code) < rank(other) for code in COVERS for other in COVERS[code])
    given = ["at_bound", "poor_weibull_fit", "shape_differs", "early_deaths", "heavy_ties"]
    assert covering(given) == dict.fromkeys(given[:3], "early_deaths")


@pytest.mark.parametrize("direction", ["increasing", "decreasing"])
def test_a_toxic_highest_dose(direction):
    analysis = analyse(case("toxic_highest_dose"), {"direction": direction})
    assert shown_codes(analysis)[0] == "downturn" and "other_direction" not in codes(analysis)
    assert re.findall(r"dose (\d+)", analysis.warnings[0].text) == ["30", "100"]
    assert not {"other_pattern", "med_past_top_dose"} & {*shown_codes(analysis)}


def test_a_fall_is_no_downturn_if_nothing_helps_or_a_candidate_foresees_it():
    harmful = analyse(weibull_trial([0, 0, 0, -0.6], n=20))
    assert shown_codes(harmful) == ["other_direction"]
    peaked = weibull_trial([0, 0.3, 0.6, 0.7, 0.15], n=20, doses=DOSES)
    assert "downturn" not in codes(analyse(peaked, {"candidates": CANDIDATES}))


@pytest.mark.parametrize(("time_ratio", "is_warned"), [(0.98, False), (0.7, True)])
def test_a_foreseen_fall_is_a_downturn_only_if_it_is_clearly_harmful(time_ratio, is_warned):
    control = 30 * (-np.log(np.linspace(0.025, 0.975, 20))) ** 0.2
    time = np.outer([1, 1.3, 1.8, 2, time_ratio], control).ravel()
    trial = pd.DataFrame({"dose": np.repeat(DOSES, 20), "time": time, "event": 1})
    assert ("downturn" in codes(analyse(trial, {"candidates": CANDIDATES}))) == is_warned


def run(capsys, *words):
    assert main([*map(str, words), "--permutations", "99", "--draws", "100", "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def advised_options(values):
    (text,) = (each["text"] for each in values["warnings"] if each["code"] == "early_deaths")
    return shlex.split(text[text.index("--where") :])


def test_early_deaths_are_named_and_kept_until_the_user_leaves_them_out(tmp_path, capsys):
    frame = case("early_deaths").rename(columns={"time": "Day of death's record"})
    frame.assign(sex=["M", *"F" * 39]).to_csv(tmp_path / "t.csv", index=False)
    command = "analyze", tmp_path / "t.csv", "--time-column", frame.columns[1], "--where", "sex=F"
    values = run(capsys, *command)
    assert sum(arm["events"] for arm in values["arms"]) == 39
    assert values["warnings"][0]["code"] == "early_deaths"
    assert "rows: 10, 26" in values["warnings"][0]["text"]
    assert values["covered_by"]["poor_weibull_fit"] == "early_deaths"
    again = run(capsys, *command, *advised_options(values))
    assert sum(arm["events"] for arm in again["arms"]) == 37
    assert again["conclusion"]["med_place"] == "below"


def test_early_deaths_in_a_wide_table_are_left_out_of_its_tidy_table(tmp_path, capsys):
    times = {
        f"{dose} mg": rows.time.to_numpy() for dose, rows in case("early_deaths").groupby("dose")
    }
    pd.DataFrame(times).to_csv(tmp_path / "wide.csv", index=False)
    values = run(capsys, "analyze", tmp_path / "wide.csv", "--outcome", "times")
    read_trial(tmp_path / "wide.csv", outcome="times").to_csv(tmp_path / "tidy.csv", index=False)
    again = run(capsys, "analyze", tmp_path / "tidy.csv", *advised_options(values))
    assert [arm["events"] for arm in again["arms"]] == [8, 7, 8, 7, 8]


def test_neither_a_lethal_dose_nor_rounded_times_pass_for_early_deaths():
    lethal = weibull_trial([0] * 5 + [-2], sigma=0.1, doses=range(6))
    assert "early_deaths" not in codes(analyse(lethal)) + codes(analyse(case("near_ties")))


def one_arm_dies():
    died = np.arange(18) < 6
    return pd.DataFrame({"dose": np.repeat([0, 1, 3], 6), "time": 21 - 17 * died, "event": died})


@pytest.mark.parametrize("frame", [case("one_day_per_arm"), one_arm_dies()])
def test_a_trial_without_a_model_gets_the_rank_test(frame, tmp_path):
    analysis = analyse(frame)
    conclusion, usual = analysis.conclusion, analyse(weibull_trial([0, 1, 1, 1])).to_dict()
    assert (conclusion.test, conclusion.signal, conclusion.model) == ("rank", True, None)
    assert codes(analysis) == ["no_model"] and (analysis.comparisons.p <= 0.05).all()
    assert analysis.kaplan_meier["median"].iloc[0] == frame.time[0]
    values = json.loads(json.dumps(analysis.to_dict(), allow_nan=False))
    assert values.keys() == usual.keys()
    assert values["conclusion"].keys() == usual["conclusion"].keys()
    assert values["conclusion"]["estimates"][0].keys() == usual["conclusion"]["estimates"][0].keys()
    with pytest.raises(EstimationError, match="`permutations`"):
        analyse(frame, permutations=0)


@pytest.mark.slow
def test_such_a_trial_has_a_report(tmp_path):
    analyse(one_arm_dies()).report(tmp_path / "t.pdf")
    assert (tmp_path / "t.pdf").stat().st_size > 10_000


def test_ties_and_an_unused_column_of_inspections_give_one_piece_of_advice():
    frame = case("near_ties").round(6)
    analysis = analyse(frame.assign(last_alive=frame.time - 8 * frame.event))
    assert shown_codes(analysis) == ["heavy_ties"] and "'last_alive'" in analysis.warnings[0].text
    assert str(analysis).count("--last-seen-column") == 1
