"""What goes into an article or a notebook: units, panels, paragraphs, HTML and Python's errors."""

import json
import pickle
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT
from shown_trials import analyse, case, shown_codes, simulated, weibull_trial

from mcpmod import InputError, analyze_trial, read_trial
from mcpmod.cli import main
from mcpmod.trials.analyze.present.ticks import dose_labels, time_ticks

UNITS = {"dose_unit": "mg/kg", "time_unit": "days"}
MARKUP = "<b>$a^2$ & </svg>"


@pytest.mark.parametrize(
    ("name", "design"), [("challenge", {}), ("lethal_dose", {"direction": "decreasing"})]
)
def test_a_challenge_study_leads_with_survival_at_its_end(name, design):
    analysis = analyse(case(name), design)
    text, at = str(analysis), analysis.survival_at
    assert shown_codes(analysis) == ["long_term_survivors"] and len(text.split()) <= 300
    assert f"at time {at.time:g}: {at.median_dose:.3g};" in text and "MED" not in text
    assert "MED" in analysis.summary(details=True)
    elsewhere = analyse(case(name), design | {"at": 7})
    assert elsewhere.conclusion.p == analysis.conclusion.p


def test_one_survivor_adds_survival_at_the_end_and_keeps_the_ratios():
    analysis = analyse(case("one_survivor"))
    assert "survival at time 90" in str(analysis) and "time ratio" in str(analysis)


def test_units_of_the_design_reach_the_text_the_axes_and_the_tidy_table():
    analysis = analyse(case("challenge"), {"dose_unit": "mg/kg", "time_unit": "d"})
    assert analysis.to_dict()["units"] == {"dose": "mg/kg", "time": "days"}
    assert "day 21: 2.38 mg/kg" in str(analysis)
    assert analysis.figure("survival").axes[0].get_xlabel() == "Time (days)"
    assert analysis.figure("dose").axes[0].get_xlabel().startswith("Dose (mg/kg)")
    assert set(read_trial(case("challenge"), UNITS).dose_unit) == {"mg/kg"}


@pytest.mark.parametrize(
    ("headings", "agrees"),
    [
        ({"dose": "Dose (mg per kg)", "time": "Time (d)"}, True),
        ({"dose": "Dose (µg/kg)"}, False),
        ({"dose": "Dose (Gy)"}, False),
        ({"time": "Time (h)"}, False),
    ],
)
def test_a_file_in_other_units_is_refused(headings, agrees):
    frame = case("challenge").rename(columns=headings)
    if agrees:
        assert len(read_trial(frame, UNITS)) == 40
    else:
        with pytest.raises(InputError, match=r"The design has (dose|time)_unit"):
            analyse(frame, UNITS)


@pytest.mark.parametrize("panel", ["survival", "dose", "check"])
def test_a_panel_is_one_column_wide_and_its_text_stays_text(panel, tmp_path):
    figure = analyse(simulated(), {"dose_unit": MARKUP}, permutations=0).figure(panel)
    assert 3.2 < figure.get_figwidth() < 3.5 and not figure.texts
    figure.axes[0].set_title("Changed")
    figure.savefig(tmp_path / "p.svg")
    texts = [each.text for each in ElementTree.parse(tmp_path / "p.svg").iterfind(".//{*}text")]
    assert "Changed" in texts and any(MARKUP in text for text in texts)
    figure.savefig(tmp_path / "p.pdf")
    assert b"/Type3" not in (tmp_path / "p.pdf").read_bytes()


def test_a_panel_that_does_not_exist_is_refused():
    analysis = analyse(case("one_day_per_arm"))
    with pytest.raises(InputError, match="Did you mean 'survival'"):
        analysis.figure("surviva")
    with pytest.raises(InputError, match="needs a model"):
        analysis.figure("check")


def test_times_are_round_and_doses_alike():
    assert time_ticks(21, 6).tolist() == [0, 7, 14, 21]
    assert time_ticks(96, 6).tolist() == [0, 24, 48, 72, 96]
    assert time_ticks(187.3, 6).tolist() == [0, 50, 100, 150]
    assert dose_labels(np.array([0, 6, 6.5])) == ["0", "6.0", "6.5"]
    assert dose_labels(np.array([0, 1e-5, 1e-4, 50])) == ["0", "0.00001", "0.0001", "50"]
    assert dose_labels(np.array([0, 1e4, 1e6])) == ["0", "1e+4", "1e+6"]


def test_the_results_paragraph_has_the_numbers_of_the_tables():
    analysis = analyse(weibull_trial([0, 0.1, 0.3, 0.5], n=20, seed=1), UNITS)
    details = " ".join(analysis.summary(details=True).split())
    paragraph = re.search("Results paragraph == (.*?) ==", details)[1]
    conclusion = analysis.conclusion
    for value in (*conclusion.estimates.filter(like="hazard").iloc[-1], *conclusion.med_interval):
        assert f"{value:.3g}" in paragraph
    assert "80 subjects" in paragraph and f"{conclusion.med:.3g} mg/kg" in paragraph


@pytest.mark.parametrize("frame", [simulated(), case("challenge"), case("one_day_per_arm")])
def test_in_a_notebook_it_is_tables_and_can_be_pickled(frame):
    analysis = analyse(frame.assign(**{MARKUP: 1}), {"dose_unit": MARKUP})
    page = ElementTree.fromstring(analysis._repr_html_())
    assert len(page.find("table").findall(".//tr")) == 1 + len(analysis.arms)
    assert page.find(".//b") is None and MARKUP in page.find(".//th").text
    again = pickle.loads(pickle.dumps(analysis))
    assert again.to_dict() == analysis.to_dict() and len(repr(again)) < 80
    assert again.summary(details=True) == analysis.summary(details=True)


COUNTS = pd.DataFrame({"dose": [0, 0, 0, 5, 5, 5], "day": [1, 2, 3] * 2, "x": [2, 5, 9, 1, 3, 7]})


@pytest.mark.parametrize(
    ("frame", "options", "words"),
    [
        (simulated().rename(columns={"dose": "a --sheet"}), {}, "'a --sheet'.*columns\\['dose'\\]"),
        (simulated(), {"where": "sex=F"}, "`where` finds no column 'sex'"),
        (simulated(), {"design": {"test": "rank"}, "permutations": 0}, "Leave `permutations`"),
        (case("challenge"), {"design": {"at": 99}}, "the design's 'at'"),
        (COUNTS.rename(columns={"x": "dead"}), {"group_size": 40}, "outcome='new-deaths'"),
    ],
)
def test_errors_in_python_name_the_argument(frame, options, words):
    with pytest.raises(InputError, match=words) as refusal:
        analyze_trial(frame, **options)
    assert "--" not in str(refusal.value).replace("'a --sheet'", "")


def test_the_flags_need_no_design_file(capsys):
    command = ["analyze", str(ROOT / "tests/data/cases/challenge.csv"), "--permutations", "199"]
    assert main([*command, "--alpha", "0.025", "--time-ratio", "1.5", "--at", "7", "--json"]) == 0
    values = json.loads(capsys.readouterr().out)
    assert (values["design"]["alpha"], values["design"]["delta"]) == (0.025, {"time_ratio": 1.5})
    assert [arm["survival"] for arm in values["survival_at"]["arms"]][:2] == pytest.approx(
        [0.1, 0.4]
    )
    for flags, words in (["--at", "99"], "Give --at"), (["--panel", "dose"], "give --plot"):
        assert main([*command, *flags]) == 2 and words in capsys.readouterr().err
