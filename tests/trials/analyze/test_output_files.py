"""The plot and the report."""

import hashlib
import re

import numpy as np
import pytest
from helpers import ROOT
from numpy.testing import assert_allclose
from pypdf import PdfReader
from scipy import stats
from shown_trials import analyse, cages, inspected, litters, protected, result_of, simulated

from mcpmod import __version__
from mcpmod.cli import main
from mcpmod.trials.analyze.present.account import Account
from mcpmod.trials.analyze.present.article import methods
from mcpmod.trials.analyze.present.report import provenance
from mcpmod.trials.analyze.present.survival_panels import pooled, split_arms

pytestmark = pytest.mark.filterwarnings("error::UserWarning")  # such as of a missing glyph


def drawn(analysis, monkeypatch):
    """The figure's axes: survival and numbers at risk in turn, the check, the dose response."""
    figures = []

    def lay_out(figure, _):
        figure.draw_without_rendering()
        figures.append(figure)

    monkeypatch.setattr("mcpmod.trials.analyze.present.figure.save", lay_out)
    analysis.plot("unsaved.png")
    return figures[0].axes


def dashes(line):
    """Matplotlib has no public way to read them."""
    return tuple(line._dash_pattern[1] or ())  # noqa: SLF001


def pages(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def test_kaplan_meier_is_that_of_scipy():
    trial = simulated(n=40).assign(time=lambda rows: np.ceil(rows.time / 5))
    trial["event"] = np.random.default_rng(0).random(len(trial)) < 0.7
    times = np.arange(0.5, 30, 0.5)
    for arm in split_arms(result_of(trial)):
        rows = trial[trial.dose == arm.dose]
        curve = stats.ecdf(stats.CensoredData.right_censored(rows.time, ~rows.event)).sf
        assert_allclose(arm.observed(times), curve.evaluate(times), atol=1e-12)
        assert arm.at_risk(times).tolist() == [(rows.time >= time).sum() for time in times]


def test_fitted_curves_average_over_covariates_and_blocks():
    """The litters spread the times far more than σ does, so one Weibull curve would miss."""
    whole = pooled(split_arms(result_of(litters(), {"covariates": ["sex"]}, block="litter")))
    assert np.abs(whole.observed(whole.time) - np.exp(-whole.time)).max() < 0.1


def test_the_fitted_curve_passes_through_the_median():
    result = result_of(simulated())
    medians = result.fits["Firth"].estimates["median"]
    for arm in split_arms(result):
        assert arm.fitted(np.array([medians[arm.dose]])) == pytest.approx(0.5)


def test_wide_doses_and_times_get_log_axes_and_zero_a_break(monkeypatch):
    trial = simulated(doses=[0, 0.01, 1, 100])
    survival, _, _, response = drawn(analyse(trial.assign(time=trial.time**5)), monkeypatch)
    assert survival.get_xscale() == response.get_xscale() == "log"
    assert response.get_xticklabels()[0].get_text() == "0"
    assert "//" in [text.get_text() for text in response.texts]


def test_one_sided_arms_are_arrows_and_the_med_has_one_limit(monkeypatch):
    analysis = analyse(protected())
    survival, at_risk, _, response = drawn(analysis, monkeypatch)
    assert survival.get_xscale() == response.get_xscale() == "linear"
    assert sum(line.get_gid() == "fit" for line in survival.lines) == 1
    limits = analysis.conclusion.estimates.hazard_ratio_upper.iloc[1:]
    assert [arrow.xy for arrow in response.texts] == list(limits.items())
    assert "MED: upper confidence limit 1" in response.get_legend_handles_labels()[1]
    assert [text.get_text() for text in at_risk.texts[:3]] == ["6", "0", "0"]


@pytest.mark.slow
@pytest.mark.parametrize("count", [2, 8, 30])
def test_every_arm_can_be_told_from_the_others_in_its_panel(count, monkeypatch):
    axes = drawn(analyse(simulated(range(count), n=5), permutations=0), monkeypatch)
    tables = axes[1:-2:2]
    doses = [label.get_text() for table in tables for label in table.get_yticklabels()]
    assert doses == [str(dose) for dose in range(count)]
    for table in tables:
        assert len({dashes(line) for line in table.lines}) == len(table.get_yticklabels())


def test_the_only_marks_on_the_survival_curves_are_ticks_at_censoring_times(monkeypatch):
    trial = simulated().assign(event=np.arange(48) % 5 > 0)
    survival, key, *_ = drawn(analyse(trial, permutations=0), monkeypatch)
    marked = [line for line in survival.lines if line.get_marker() != "None"]
    assert {line.get_marker() for line in marked} == {"|"}
    ticks = np.concatenate([line.get_xdata() for line in marked])
    assert_allclose(np.sort(ticks), np.sort(trial.time[~trial.event]))
    steps = [line for line in survival.lines if line.get_drawstyle() == "steps-post"]
    assert [dashes(line) for line in steps] == [dashes(line) for line in key.lines]


@pytest.mark.slow
def test_the_report_holds_all_that_a_colleague_needs(tmp_path, capsys):
    source, report = ROOT / "examples/simulated_trial.csv", tmp_path / "new/trial.pdf"
    options = ["--permutations", "99", "--draws", "100", "--seed", "77", "--all-strategies"]
    assert main(["analyze", str(source), *options, "--report", str(report)]) == 0
    text = pages(report)
    assert 2 <= len(text) <= 3
    assert re.search(r"Minimum effective dose.*", capsys.readouterr().out)[0] in text[0]
    for words in (
        "Columns: dose from 'dose'",
        "Log-rank test",
        "hazard ratio",
        "Side by side",
        "Firth D (1993)",
        f"mcpmod {__version__}",
        "77, for 99 permutations",
        hashlib.sha256(source.read_bytes()).hexdigest(),
    ):
        assert words in " ".join(text)


@pytest.mark.slow
def test_the_users_text_stays_text(tmp_path):
    name, level = '#panic("x") $a^2$ *b* @c <d> \\', "M \U0010fffd αβ Ж"
    trial = litters().replace({"sex": {"M": level}}).rename(columns={"sex": name})
    analysis = analyse(trial, {"covariates": [name]})
    analysis.report(tmp_path / "t.pdf")
    analysis.plot(tmp_path / "t.svg")
    text = " ".join(pages(tmp_path / "t.pdf"))
    assert name in text and "M [U+10FFFD] αβ Ж" in text


def test_the_methods_tell_what_was_done_in_this_trial():
    trial = simulated()
    ended = trial.assign(event=(trial.dose < 10) | (trial.time < 50))
    cases = {
        "with a bias correction (Cox and Snell 1968)": result_of(trial, {"strategies": ["BCE"]}),
        "multivariate normal distribution": result_of(trial, permutations=0),
        "fixed at 0.5": result_of(trial, {"sigma_estimator": "known", "sigma": 0.5}),
        "Heinze et al. 2003": result_of(ended),
        "within blocks": result_of(litters(), block="litter"),
        "among whole clusters": result_of(cages(), cluster="cage"),
        "interval-censored": result_of(inspected(), last_seen="seen"),
    }
    for words, result in cases.items():
        paragraph, references = methods(Account(result))
        assert [each for each in cases if each in paragraph] == [words]
        assert len(references) == len(re.findall(r"\b(?:19|20)\d\d\b", paragraph))


def test_the_digest_of_a_frame_follows_its_values_and_not_their_order():
    def digest(frame):
        return dict(provenance(result_of(frame)).rows)["SHA-256 of the analysed data"]

    trial = simulated()
    assert digest(trial) == digest(trial[::-1]) != digest(trial.assign(time=trial.time + 1e-9))


def test_a_fitted_curve_stops_where_its_arm_was_ended(monkeypatch):
    trial = simulated(doses=[0, 10])
    end = np.where(trial.dose == 0, 15, np.inf)
    trial = trial.assign(time=np.minimum(trial.time, end), event=trial.time < end)
    trial.loc[trial.time.eq(15).idxmax(), "event"] = True  # a death found at the end
    survival, *_ = drawn(analyse(trial, permutations=0), monkeypatch)
    ends = [line.get_xdata().max() for line in survival.lines if line.get_gid() == "fit"]
    assert ends == [15, trial.time.max()]
