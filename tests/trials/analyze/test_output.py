"""The text and the JSON say what the data show, and no more."""

import json
import os
import re
import subprocess
import sys

import numpy as np
import pytest
from helpers import ROOT, STRATEGIES
from shown_trials import analyse, inspected, litters, protected, simulated, weibull_trial

from mcpmod.cli import main
from mcpmod.trials.presentation.numbers import (
    decimals_for,
    fixed,
    p_value,
    permutation_p,
    with_limits,
)

EXAMPLE = str(ROOT / "examples/simulated_trial.csv")
QUICK = ["--permutations", "99", "--draws", "100"]


def flowing(analysis):
    return " ".join(analysis.summary(details=True).split())


SNAPSHOTS = {
    "example": "examples/simulated_trial.csv --details",
    "cages": "tests/data/cases/three_cages.csv --cluster-column cage",
    "challenge": "examples/simulated_challenge.csv --design examples/challenge.yaml --details",
    "downturn": "tests/data/cases/toxic_highest_dose.csv",
    "no_model": "tests/data/cases/one_day_per_arm.csv --details",
    "one_sided": "tests/data/cases/control_without_events.csv --last-seen-column last_seen "
    "--direction decreasing --details",
}


@pytest.mark.parametrize("name", SNAPSHOTS)
def test_the_whole_output(name, capsys, monkeypatch):
    """To accept new wording, run this with UPDATE_SNAPSHOTS=1, and read the changes."""
    monkeypatch.chdir(ROOT)
    assert main(["analyze", *SNAPSHOTS[name].split()]) == 0
    printed, stored = capsys.readouterr().out, ROOT / "tests/data/output" / f"{name}.txt"
    if os.environ.get("UPDATE_SNAPSHOTS"):
        stored.write_text(printed, encoding="utf-8")
    assert printed == stored.read_text(encoding="utf-8")


def test_the_first_screen_is_short_and_has_one_med():
    analysis = analyse(weibull_trial([0, 0.1, 0.2, 0.3, 0.5], 20, doses=range(5), seed=1))
    text, details = str(analysis), analysis.summary(details=True)
    assert analysis.warnings == [] and len(text.split()) <= 300 and "==" not in text
    assert details.startswith(text.rpartition("\n\n")[0])
    assert f"(MED): {analysis.conclusion.med:.3g};" in text
    assert f"{analysis.fits['Firth'].mcp_mod.med:.3g}" not in details.split()


def test_without_permutations_no_test_is_called_exact():
    analysis = analyse(simulated(), permutations=0)
    assert analysis.conclusion.test == "nominal" and "exact" not in analysis.summary(details=True)


def test_an_estimate_that_the_data_do_not_support_is_not_printed():
    analysis = analyse(protected())
    fit, text = analysis.fits["Firth"], flowing(analysis)
    highest = fit.estimates.iloc[-1]
    assert (
        f"> {highest.time_ratio_lower:#.3g} <" in text and f"> {highest.median_lower:#.3g}" in text
    )
    assert f"{highest['median']:.3g}" not in text
    line = {"candidates": [{"shape": "linear"}], "delta": {"log_time": 5}}
    far = analyse(simulated(), line, strategies=["MLE", "Firth"])
    assert far.conclusion.med_place == "past"
    assert f"{far.fits['Firth'].mcp_mod.med:.3g}" not in flowing(far)


@pytest.mark.parametrize(
    ("direction", "delta", "name", "ratio"),
    [
        ("increasing", {"hazard_ratio": 4}, "hazard ratio", 0.25),
        ("increasing", {"hazard_ratio": 0.25}, "hazard ratio", 0.25),
        ("decreasing", {"hazard_ratio": 0.25}, "hazard ratio", 4),
        ("increasing", {"time_ratio": 1.25}, "time ratio", 1.25),
        ("decreasing", {"time_ratio": 1.25}, "time ratio", 0.8),
    ],
)
def test_the_effect_of_the_med_is_stated_in_the_direction_of_the_test(
    direction, delta, name, ratio
):
    analysis = analyse(simulated(), {"direction": direction, "delta": delta}, permutations=0)
    assert f"{name} of {ratio:g} " in flowing(analysis)


@pytest.mark.parametrize("scale", [1e-9, 1e-3, 1e6])
def test_a_covariate_on_any_scale_has_the_same_readable_effect(scale):
    def shown(frame):
        text = flowing(analyse(frame, {"covariates": ["weight"]}, permutations=0))
        return re.search(r"weight, per \S+ (.*?) ==", text)[1]

    trial = litters()
    assert shown(trial.assign(weight=trial.weight * scale)) == shown(trial)


def test_only_an_exact_test_is_called_so():
    trial = simulated()
    end = np.where(trial.dose == 10, 40, 80)
    ended = trial.assign(time=np.minimum(trial.time, end), event=trial.time < end)
    for frame, columns, exact in (
        (trial, {}, True),
        (ended, {}, False),
        (inspected(unequal_days=True), {"last_seen": "seen"}, False),
    ):
        analysis = analyse(frame, columns=columns)
        assert analysis.conclusion.exact == exact == ("approximate" not in flowing(analysis))


def test_covariates_blocks_and_units_reach_the_text_and_the_json():
    trial = litters().rename(columns={"dose": "Dose (mg/kg)", "time": "Time (h)"})
    analysis = analyse(trial, {"covariates": ["sex", "weight"]}, columns={"block": "litter"})
    for words in "'sex'", "'litter'", "(mg/kg)", "(hours)", f"{trial.weight.mean():.3g}":
        assert words in flowing(analysis)
    plain = json.loads(json.dumps(analysis.to_dict(), allow_nan=False))
    assert plain["units"] == {"dose": "mg/kg", "time": "hours"}
    assert (plain["source"], plain["lead_strategy"]) == (None, "Firth")
    sex, weight = plain["covariates"]
    assert (sex["level"], sex["medians_at"]) == ("M", "F")
    assert weight["medians_at"] == pytest.approx(trial.weight.mean())
    assert weight["coef"] == analysis.fits["Firth"].covariates.coef[1]


def test_long_names_and_control_characters_cannot_spoil_the_lines():
    name = "sex\x1b[2J " + "and more " * 20 + "x" * 120
    candidates = [{"shape": "linear", "name": "line " * 7 + "again"}]
    design = {"covariates": [name], "candidates": candidates}
    analysis = analyse(litters().rename(columns={"sex": name}), design, strategies=STRATEGIES)
    text = analysis.summary(details=True)
    assert max(map(len, text.splitlines())) <= 100 and "\x1b" not in text


@pytest.mark.parametrize(
    ("shown", "right"),
    [
        (with_limits(30, 21.04, np.inf), "> 21.0"),
        (with_limits(np.nan, 0, 0.5), "< 0.500"),
        (with_limits(1, 0, np.inf), "not estimable"),
        (with_limits(np.inf, np.inf, np.inf), "> 1.00e+300"),
        (with_limits(1.0002, 1.0001, 1.0003), "1.0002 [1.0001, 1.0003]"),
        (fixed(1.254191, decimals_for(0.14)), "1.25"),
        (fixed(6.612561, decimals_for(0.0238)), "6.613"),
        (fixed(-0.0004, decimals_for(0.3)), "0.00"),
        (fixed(1234.5678, decimals_for(250)), "1235"),
        (p_value(0.0504, 0.05), "0.0504"),
        (p_value(0.04996, 0.05), "0.04996"),
        (permutation_p(1 / 10_001, 0.05, 10_000), "≤ 0.0001"),
        (permutation_p(1 / 301, 0.05, 300), "≤ 0.0034"),
        (permutation_p(2 / 1000, 0.05, 999), "0.002"),
    ],
)
def test_rounding_never_changes_the_meaning(shown, right):
    assert re.sub(r"\s", " ", shown) == right


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--plot", "p.jpg"], "must end in .png"),
        (["--report", "r.docx"], "must end in .pdf"),
        (["--report", "folder.pdf"], "is a folder"),
        (["--plot", "file/p.png"], "is a file, not a folder"),
        (["--plot", "t.pdf", "--report", "./t.pdf"], "Rename one"),
    ],
)
def test_a_bad_name_is_refused_before_the_trial_is_read(
    options, words, tmp_path, capsys, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "folder.pdf").mkdir()
    (tmp_path / "file").touch()
    assert main(["analyze", "missing.csv", *options]) == 2
    assert words in capsys.readouterr().err


def test_a_failed_plot_does_not_cost_the_result(tmp_path, capsys, monkeypatch):
    def full_disk(*_):
        raise OSError("No space left on device")

    monkeypatch.setattr("mcpmod.trials.analyze.present.figure.save", full_disk)
    assert main(["analyze", EXAMPLE, *QUICK, "--plot", str(tmp_path / "p.png")]) == 2
    out, err = capsys.readouterr()
    assert out.startswith("Conclusion") and "No space left" in err


@pytest.mark.slow
def test_the_text_loads_nothing_that_only_plots_need():
    program = (
        "import sys; from mcpmod.cli import main; main(sys.argv[1:]);"
        "sys.exit(sorted({'matplotlib', 'typst', 'scipy.stats'} & set(sys.modules)) or 0)"
    )
    command = [sys.executable, "-c", program, "analyze", EXAMPLE, *QUICK]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT / "src")
    assert done.returncode == 0 and done.stdout.startswith("Conclusion"), done.stderr
