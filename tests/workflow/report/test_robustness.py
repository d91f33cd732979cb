"""The verdicts of the study of robustness, on planted tables and on the published one."""

import pandas as pd
import pytest
from helpers import ROOT
from published import RESULTS, script

from mcpmod.workflow.report.results import Results

summarise_robustness = script("manuscript_robustness").summarise_robustness

PROVENANCE = {
    "config": {"robustness": {"some_truth": RESULTS.config["robustness"]["lagged"]}},
    "robustness": {"some_truth": RESULTS.provenance["robustness"]["lagged"]},
}


def verdict(**strategies):
    """From each strategy's type I error rate, calibrated power and convergence."""
    measures = ("flat", "rejection"), ("emax", "calibrated_rejection"), ("emax", "convergence")
    rows = [
        (*measure, strategy, value)
        for strategy, values in strategies.items()
        for measure, value in zip(measures, values, strict=True)
    ]
    table = pd.DataFrame(rows, columns=["scenario", "measure", "strategy", "estimate"])
    table = table.assign(study="some_truth", censoring_rule="time=8", n_per_dose=5, mcse=0.002)
    (truth,) = summarise_robustness(Results(PROVENANCE, {"robustness": table}))["truths"]
    return truth


def test_the_advice_holds_within_monte_carlo_error_and_against_fits_alone():
    truth = verdict(Firth=(0.063, 0.6, 1), Cox=(0.05, 0.654, 1), LogRankTrend=(0.05, 0.8, 1))
    assert truth["title"] == "some truth" and not truth["liberal"] and not truth["loses_power"]
    assert truth["strongest"]["strategy"] == "Cox"
    assert truth["strongest_valid"]["strategy"] == "LogRankTrend"


def test_an_alternative_must_hold_its_level_and_gains_nothing_by_failing():
    truth = verdict(Firth=(0.1, 0.6, 1), LogNormal=(0.08, 0.8, 1), Cox=(0.05, 1, 0.7))
    assert truth["liberal"] and truth["loses_power"]
    assert truth["strongest"]["strategy"] == "LogNormal"
    assert truth["strongest_valid"]["strategy"] == "Cox"
    assert truth["strongest_valid"]["estimate"] == pytest.approx(0.1)
    assert verdict(Firth=(0.1, 0.6, 1))["strongest_valid"] is None


def test_the_readme_quotes_the_published_study():
    summary = summarise_robustness(RESULTS)
    truths, held = summary["truths"], summary["held"]
    rates = {truth["title"]: f"{truth['type_i_error']['estimate']:.2f}" for truth in truths}
    readme = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
    assert rates["log-normal"] == rates["log-logistic"]
    assert f"{rates['log-normal']} under log-normal or log-logistic times" in readme
    assert f"{rates['10% survivors, end at time 16']} with long-term survivors" in readme
    assert f"{rates['sigma rising']} where σ rises" in readme and f"{len(truths)} truths" in readme
    assert f"under {held['Firth']}, and Cox's model under {held['Cox']}" in readme
