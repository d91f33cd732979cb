"""The text and the JSON say what the data show, and no more."""

import json
import re
import subprocess
import sys

import numpy as np
import pytest
import yaml
from helpers import ROOT, STRATEGIES
from shown_trials import analyse, cages, inspected, litters, protected, simulated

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
    return " ".join(str(analysis).split())


def opening(analysis):
    return " ".join(str(analysis).split("\n\n")[0].split())


def test_the_conclusion_comes_first_then_its_warnings_and_the_paper_below():
    analysis = analyse(simulated(doses=[0, 2, 10]), strategies=STRATEGIES)
    conclusion, text = analysis.conclusion, str(analysis)
    assert text.startswith("Conclusion: survival increases significantly")
    low, high = conclusion.med_interval
    for words in (
        "exact permutation test of Weibull and rank contrasts gives p <= 0.005",
        "from the Weibull model (strategy Firth), as no other fits clearly better",
        f"(MED): {conclusion.med:.3g}; 95% confidence interval (CI) {low:.3g} to {high:.3g}.",
        "with a hazard ratio of 0.5 versus control (default; see --hazard-ratio)",
    ):
        assert words in opening(analysis)
    assert text.split("\n\n")[1].startswith("Warning [")
    order = ["[few_doses]", "KM median", "Data and design", "Critical value", "Side by side"]
    assert sorted(order, key=text.index) == order


def test_the_conclusion_follows_the_permutations_where_the_tests_disagree():
    analysis = analyse(simulated(), permutations=9)  # too few to reach 0.05
    assert analysis.fits["Firth"].mcp_mod.med is not None
    assert "(no dose-response signal)" in opening(analysis)
    assert "not rely on this value: the conclusion is that there is no signal" in flowing(analysis)


def test_without_permutations_it_says_so():
    analysis = analyse(simulated(), permutations=0)
    assert "The nominal test gives p < 0.0001" in opening(analysis)
    assert "exact" not in str(analysis) + json.dumps(
        analysis.to_dict()["strategies"]["Firth"]["permutation"]
    )


def test_full_protection_gives_one_sided_limits_only():
    analysis = analyse(protected())
    fit, text = analysis.fits["Firth"], flowing(analysis)
    assert "below the lowest active dose (1); upper 95% confidence limit 1." in opening(analysis)
    assert fit.mcp_mod.med < 0.01
    assert f"{fit.mcp_mod.med:.6f}"[:-1] not in text
    top = fit.estimates.iloc[-1]
    assert f"10 0 of 6 NR [NR, NR] > {top.time_ratio_lower:#.3g} <" in text
    assert f"; > {top.median_lower:#.3g}." in text
    assert f"{top['median']:.3g}" not in text


def test_a_dose_above_the_highest_is_no_estimate():
    analysis = analyse(simulated(), {"candidates": [{"shape": "linear"}], "delta": {"log_time": 5}})
    assert "(MED): not estimable within the dose range." in opening(analysis)
    assert "If there is one, it lies above the highest dose (10)." in opening(analysis)
    far = f"{analysis.fits['Firth'].mcp_mod.med:.3g}"
    assert flowing(analysis).count(far) == 1
    assert f"{far}, an unreliable extrapolation above the highest dose (10)" in flowing(analysis)


def test_only_an_exact_test_is_called_so():
    trial = simulated()
    end = np.where(trial.dose == 10, 40, 80)
    ended = trial.assign(time=np.minimum(trial.time, end), event=trial.time < end)
    for frame, options, words in (
        (trial, {}, "is exact for any distribution"),
        (ended, {}, "is approximate, because follow-up may differ"),
        (
            inspected(unequal_days=True),
            {"columns": {"last_seen": "seen"}},
            "inspection times differ",
        ),
    ):
        analysis = analyse(frame, **options)
        (fit,) = analysis.to_dict()["strategies"].values()
        assert words in fit["permutation"]["assumption"] and words in flowing(analysis)
        assert ("The exact permutation" in opening(analysis)) == fit["conclusion"]["exact"]


def test_covariates_blocks_and_units_reach_the_text_and_the_json():
    trial = litters().rename(columns={"dose": "Dose (mg/kg)", "time": "Time (h)"})
    analysis = analyse(trial, {"covariates": ["sex", "weight"]}, columns={"block": "litter"})
    for words in (
        "adjusted for 'sex', 'weight' and the blocks in 'litter'",
        "Units: dose in mg/kg, time in hours.",
        "Blocks: 12, of 4 subjects each",
        f"for sex = F and weight = {trial.weight.mean():.3g} (its mean), in the average block",
        "sex: M versus F",
    ):
        assert words in flowing(analysis)
    plain = json.loads(json.dumps(analysis.to_dict(), allow_nan=False))
    assert plain["units"] == {"dose": "mg/kg", "time": "hours"}
    assert (plain["source"], plain["lead_strategy"]) == (None, "Firth")
    sex, weight = plain["covariates"]
    assert (sex["level"], sex["medians_at"]) == ("M", "F")
    assert weight["medians_at"] == pytest.approx(trial.weight.mean())
    assert weight["coef"] == analysis.fits["Firth"].covariates.coef[1]


@pytest.mark.parametrize(
    ("direction", "delta", "words"),
    [
        ("increasing", {"hazard_ratio": 4}, "hazard ratio of 0.25"),
        ("increasing", {"hazard_ratio": 0.25}, "hazard ratio of 0.25"),
        ("decreasing", {"hazard_ratio": 0.25}, "hazard ratio of 4"),
        ("increasing", {"time_ratio": 1.25}, "time ratio of 1.25"),
        ("decreasing", {"time_ratio": 1.25}, "time ratio of 0.8"),
    ],
)
def test_the_effect_of_the_med_is_stated_in_the_direction_of_the_test(direction, delta, words):
    analysis = analyse(simulated(), {"direction": direction, "delta": delta}, permutations=0)
    assert f"The MED is the lowest dose with a {words} versus control." in flowing(analysis)


def test_the_manual_lists_every_warning():
    texts = yaml.safe_load((ROOT / "src/mcpmod/trials/analyze/warnings.yaml").read_bytes())
    page = (ROOT / "docs/analyze.md").read_text(encoding="utf-8")
    codes = [key for key in texts if not key.startswith("_")]
    assert len(codes) > 20 and [code for code in codes if f"`{code}`" not in page] == []


def test_clusters_are_explained():
    analysis = analyse(cages(), columns={"cluster": "cage"}, design={"model": "weibull"})
    effect = analysis.fits["Firth"].design_effect
    assert f"variance of a typical arm by {effect:.1f} (the design effect)" in flowing(analysis)
    assert "compare subjects from different clusters" in flowing(analysis)


def test_long_names_and_control_characters_cannot_spoil_the_lines():
    name = "sex\x1b[2J " + "and more " * 20 + "x" * 120
    candidates = [{"shape": "linear", "name": "line " * 7 + "again"}]
    design = {"covariates": [name], "candidates": candidates}
    text = str(analyse(litters().rename(columns={"sex": name}), design, strategies=STRATEGIES))
    assert max(map(len, text.splitlines())) <= 100 and "\x1b" not in text


@pytest.mark.parametrize(
    ("shown", "right"),
    [
        (with_limits(30, 21.04, np.inf), "> 21.0"),
        (with_limits(np.nan, 0, 0.5), "< 0.500"),
        (with_limits(1, 0, np.inf), "not estimable"),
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
