"""The study of what controls the type I error rate."""

import pytest
from helpers import ROOT
from published import RESULTS, edited, script

RATES = script("attribution").error_rates(RESULTS).set_index(script("attribution").CELL).estimate


def simplest(results):
    rows = script("manuscript_attribution").summarise_attribution(results)["rows"]
    return {(row[0], int(row[1])): row[-2:] for row in rows}


def test_without_censoring_a_bias_correction_changes_no_test():
    """Exactly so: every arm is shifted alike, and a contrast sums to zero."""
    for estimator in ("mle", "jackknife", "known"):
        rates = RATES[estimator].loc["quantile=0"].unstack()
        assert list(rates.BCE) == list(rates.MLE1) and list(rates.BCE2) == list(rates.MLE2)


def test_the_jackknife_leaves_mle_alone():
    assert list(RATES["mle", :, :, "MLE"]) == list(RATES["jackknife", :, :, "MLE"])


@pytest.mark.parametrize(
    ("liberal", "expected"),
    [([], "MLE"), (["MLE"], "MLE1 + J"), (["MLE", "MLE1", "Firth"], "BCE")],
)
def test_the_simplest_test_is_the_first_that_holds_its_level(liberal, expected):
    rows = RESULTS.rows("mcpmod", strategy=liberal, censoring=0.5, measure="rejection")
    assert simplest(edited("mcpmod", rows, estimate=0.2))["50% censored", 5] == [expected] * 2


def test_the_readme_quotes_the_published_study():
    readme = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
    for words, cell in {
        "the jackknife alone gives": ("jackknife", "quantile=0.1", 5, "MLE1"),
        "Firth's correction alone": ("mle", "quantile=0.1", 5, "Firth"),
        "Without censoring, Firth's test has": ("jackknife", "quantile=0", 5, "Firth"),
    }.items():
        assert f"{words} {RATES[cell]:.3f}" in readme
