"""The published tables: still what the code gives, and in line with the paper and with R."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, find_entry, whole_config
from published import RESULTS, edited, paper, script

from mcpmod import InputError, McpModError, replay_trial
from mcpmod.studies.chunks import Chunk
from mcpmod.studies.parts import Part
from mcpmod.studies.tidy import tidy_csv
from mcpmod.workflow.report.judgement import critical_z
from mcpmod.workflow.report.results import VALUES, Results, read_results

verify_results = script("verify").verify_results


def simulate(entry, table):
    tallies = [Chunk(cell, 0, cell.replicates).simulate() for cell in entry.cells]
    text = tidy_csv(Part("", {"table": table}, [entry]), [tallies])
    return pd.read_csv(io.StringIO(text), dtype={"versus": str, "sigma": float})


def test_a_later_format_is_refused(tmp_path):
    later = tmp_path / "provenance.json"
    later.write_text(json.dumps(RESULTS.provenance | {"format": 99}))
    with pytest.raises(InputError, match="later release"):
        read_results([later])
    with pytest.raises(InputError, match="later release"):
        replay_trial(later, scenario="emax", censoring=0.5, n_per_dose=5, trial=0)


def test_they_were_made_with_the_default_config():
    assert RESULTS.config == whole_config().describe()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("tags", "labels"),
    [
        ({"calibrated": False}, {"scenario": "logistic", "censoring": 0.5, "n_per_dose": 5}),
        ({"calibrated": False}, {"scenario": "beta", "censoring": 0.25, "n_per_dose": 15}),
        ({"calibrated": True}, {"scenario": "constant", "censoring": 0.1, "n_per_dose": 5}),
        ({"study": "permutation"}, {"scenario": "lognormal", "censoring": None, "n_per_dose": 5}),
        ({"kind": "estimation"}, {"p": 7, "n": 20, "censoring": 0.5, "sigma_method": "jackknife"}),
        ({"kind": "power"}, {"p": 5, "q": 4, "psi": 0.5}),
        ({"table": "mcpmod_audit"}, {"scenario": "exponential", "censoring": 0.5, "n_per_dose": 5}),
        ({"table": "regression_audit"}, {"experiment": "equal_size", "p": 5, "psi": 0.25}),
        ({"table": "regression_audit"}, {"experiment": "other_n", "n": 50}),
        ({"table": "validation"}, {"study": "paper", "scenario": "emax", "n_per_dose": 5}),
        pytest.param(
            {"table": "validation"},
            {"study": "combined", "scenario": "flat"},
            marks=pytest.mark.long,
        ),
        ({"table": "robustness", "calibrated": True}, {"study": "lagged", "scenario": "emax"}),
    ],
)
def test_cells_recomputed_at_full_size_equal_them(tags, labels):
    """The streams are the same, so only another platform's rounding may show."""
    table = tags.get("table", "regression" if "kind" in tags else "mcpmod")
    fresh = simulate(find_entry(None, tags, **labels), table)
    both = fresh.merge(
        RESULTS.tables[table], on=[column for column in fresh if column not in VALUES]
    )
    assert len(both) == len(fresh)
    assert ((both.estimate_x - both.estimate_y).abs() <= 0.1 * both.mcse_y + 1e-9).all()


def test_they_meet_the_papers_headline_figures():
    (size,) = paper(
        scenario="constant", censoring=0.1, n_per_dose=5, strategy="MLE", measure="rejection"
    ).estimate
    assert size == pytest.approx(0.086, abs=0.004)
    rates = (
        paper(n_per_dose=5, strategy="BCE", measure="convergence")
        .set_index(["scenario", "censoring"])
        .estimate
    )
    printed = {
        ("exponential", 0.25): 0.94,
        ("logistic", 0.5): 0.69,
        ("exponential", 0.5): 0.69,
        ("emax", 0.5): 0.76,
        ("beta", 0.5): 0.76,
    }
    assert rates[list(printed)].to_dict() == pytest.approx(printed, abs=0.025)


def beside_the_package(name):
    """The rows of one file of the package's results, with how far ours are from them."""
    theirs = pd.read_csv(ROOT / f"src/mcpmod/workflow/report/mcpmodbc/{name}.csv")
    both = theirs.merge(paper(), on=[column for column in theirs if column not in VALUES])
    assert len(both) == len(theirs)
    return both.assign(z=(both.estimate_x - both.estimate_y) / np.hypot(both.mcse_x, both.mcse_y))


def test_they_agree_with_the_authors_package():
    assert beside_the_package("peer_cells").z.abs().max() < 3


def test_they_agree_with_it_in_the_disputed_cells_unless_an_empty_arm_matters():
    both = beside_the_package("disputed_cells")
    sparse = (both.n_per_dose == 5) & (both.censoring == 0.5)
    compared = both[~sparse & (both.measure != "convergence")]
    assert len(compared.drop_duplicates(["scenario", "censoring", "n_per_dose"])) == 7
    assert compared.z.abs().max() < critical_z(len(compared))
    # MLE gives an empty arm no weight on both sides, and BCE2 leaves such a trial out.
    alike = both[sparse & both.strategy.isin(["MLE", "BCE2"]) & (both.measure != "convergence")]
    assert alike.z.abs().max() < critical_z(len(alike))
    # The package's BCE returns numbers for an empty arm, and so rejects a flat curve too often.
    bce = both[sparse & (both.scenario == "constant") & (both.strategy == "BCE")]
    assert (bce.z > 10).all() and len(bce) == 2


def test_the_model_of_r_gives_the_packages_convergence():
    """It was built from single fits, and not fitted to these rates. BCE is not modelled."""
    theirs = beside_the_package("disputed_cells").query("strategy != 'BCE'")
    model = RESULTS.rows("mcpmod_audit", experiment="r_empty_arm")
    both = theirs.merge(model, on=["scenario", "censoring", "n_per_dose", "strategy", "measure"])
    assert len(both) == 40 and (both.estimate - both.estimate_x).abs().max() < 0.015
    assert (both.estimate_y - both.estimate_x).abs().max() > 0.15


def test_calibrated_firth_has_its_type_i_error_rate_and_power():
    null = paper(scenario="constant", strategy="Firth", measure="calibrated_rejection")
    assert len(null) == 21 and ((null.estimate - 0.05).abs() < 3 * null.mcse).all()
    assert paper(strategy="Firth", measure="convergence").estimate.min() >= 0.999
    hardest = paper(
        scenario="logistic",
        censoring=0.5,
        n_per_dose=5,
        strategy="Firth",
        measure="calibrated_rejection",
    )
    assert hardest.estimate.item() == pytest.approx(0.51, abs=0.02)
    permuted = RESULTS.rows("mcpmod", measure="permutation_rejection")
    assert len(permuted) == 16 and ((permuted.estimate - 0.05).abs() < 3 * permuted.mcse).all()


def test_the_hardest_regressions_have_estimates():
    hardest = RESULTS.rows(
        "regression",
        p=7,
        n=20,
        censoring=0.5,
        strategy=["MLE", "BCE", "Firth"],
        measure="convergence",
    )
    assert hardest.estimate.min() >= 0.995


def test_every_replicate_is_accounted_for():
    for table in RESULTS.tables["mcpmod"], RESULTS.tables["regression"]:
        failed, analysed = (
            table[table.measure.str.startswith("failed_")],
            table[table.measure == "convergence"],
        )
        assert failed.estimate.sum() == pytest.approx(
            ((1 - analysed.estimate) * analysed.n_used).sum()
        )
        assert table[table.n_used > 1][VALUES].notna().all(axis=None)
        assert not table.duplicated([column for column in table if column not in VALUES]).any()


def test_verify_allows_for_another_seed_and_lists_a_wrong_cell():
    entry = find_entry(
        {"seed": 5, "replicates": 3000}, scenario="emax", censoring=0.5, n_per_dose=5
    )
    fresh = Results(RESULTS.provenance | {"seed": 5}, {"mcpmod": simulate(entry, "mcpmod")})
    assert "agrees" in verify_results(fresh, RESULTS)
    wrong = edited("mcpmod", paper(strategy="BCE", measure="rejection"), estimate=0.24)
    with pytest.raises(
        McpModError, match=r"scenario emax, censoring 0.5, n_per_dose 5.*BCE rejection"
    ):
        verify_results(fresh, wrong)


def test_verify_compares_paired_differences_too():
    tags, cell = {"table": "mcpmod_audit"}, {"scenario": "emax", "censoring": 0.5, "n_per_dose": 5}
    entry = find_entry({"seed": 5, "replicates": 3000}, tags, **cell)
    tables = {"mcpmod_audit": simulate(entry, "mcpmod_audit")}
    fresh = Results(RESULTS.provenance | {"seed": 5}, tables)
    assert "agrees" in verify_results(fresh, RESULTS)
    rows = RESULTS.rows("mcpmod_audit", strategy="MLE2", versus="MLE", measure="rejection")
    with pytest.raises(McpModError, match=r"MLE2 − MLE rejection is -0\.1"):
        verify_results(fresh, edited("mcpmod_audit", rows, estimate=0.0))


def test_verify_is_strict_for_the_same_run():
    rows = paper(measure="med_rmse").head(1)
    with pytest.raises(McpModError, match="1 cells disagree"):
        verify_results(edited("mcpmod", rows, estimate=rows.estimate + rows.mcse), RESULTS)


def test_the_sample_size_table_takes_the_first_n_that_reaches_the_target():
    table = (
        script("tabulate_sample_size")
        .build(RESULTS, "paper")
        .data.set_index(["scenario", "censoring_rule", "strategy"])
    )
    power = paper(scenario="exponential", censoring=0.5, strategy="Firth", measure="rejection")
    assert (
        table.n_per_dose["exponential", "quantile=0.5", "Firth"]
        == power.n_per_dose[power.estimate >= 0.8].min()
    )
    weak = script("tabulate_sample_size").build(
        edited("mcpmod", paper(measure="rejection"), estimate=0.3), "paper"
    )
    assert set(weak.data.status) == {"not reached"}


def test_a_wild_replicate_is_marked_in_the_covariance_table():
    shares = RESULTS.rows("regression", measure=["largest_error_share", "largest_covariance_share"])
    for share, marks in (0.001, 0), (0.5, 162 * 12):
        table = script("tabulate_covariance").build(edited("regression", shares, estimate=share))
        assert table.to_latex().count(r"\dagger") == marks
