"""The audit: its rules can fail, its causes rest on their experiments, and the docs quote it."""

import re

import numpy as np
import pandas as pd
import pytest
from helpers import PUBLISHED, ROOT
from published import RESULTS, edited, paper, script

from mcpmod.workflow.report.causes import AUTHORS_CODE, CAUSES, UNEXPLAINED, explain
from mcpmod.workflow.report.claims import audit, read_audit, read_claims, read_rules
from mcpmod.workflow.report.comparisons import compare, quantities, selection
from mcpmod.workflow.report.judgement import judge
from mcpmod.workflow.report.results import Results

CLAIMS = {claim["id"]: claim for claim in read_claims()}
FINDINGS = {finding["id"]: finding for finding in read_rules("findings")}
AUDIT = read_audit(PUBLISHED / "claims.csv")
WITHOUT_EXPERIMENTS = Results(
    RESULTS.provenance, {name: RESULTS.tables[name] for name in ("mcpmod", "regression")}
)


def explained(name, results):
    return explain(CLAIMS[name], judge(CLAIMS[name], results), results)


@pytest.mark.slow
def test_the_published_audit_is_current():
    fresh = audit(RESULTS)
    assert fresh.to_csv(index=False) == (PUBLISHED / "claims.csv").read_text(encoding="utf-8")
    differs = fresh.verdict == "differs"
    assert (fresh.cause.isin(CAUSES) == differs).all()
    assert (fresh.holds_in[differs] < 1).all() and (fresh.evidence[differs] != "").all()
    assert not fresh.evidence.str.contains("lacks the experiment").any()


def test_the_readme_gives_the_verdict_by_cause_and_weight():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    counts = pd.crosstab(AUDIT.cause.replace("", "reproduced"), AUDIT.weight)
    rows = re.findall(r"^\| (.+) \| (\d+) \| (\d+) \|$", readme, flags=re.MULTILINE)
    stated = {
        cause: [int(conclusions), int(details)]
        for text, conclusions, details in rows
        for cause in ["reproduced", *CAUSES]
        if cause.lower() in text.lower()
    }
    assert stated == {cause: [row.conclusion, row.detail] for cause, row in counts.iterrows()}
    assert (
        f"type I error rate of {float(AUDIT.set_index('id').ours['size-10-mle']):.3f}"
        in " ".join(readme.split())
    )


def test_the_manual_names_each_claim_that_differs_with_its_cause():
    manual = (ROOT / "docs/audit.md").read_text(encoding="utf-8")
    stated = re.findall(r"^\| `(\w+-[\w-]+)`( \\\*)? \| ([^|]+) \|", manual, flags=re.MULTILINE)
    differing = AUDIT[AUDIT.verdict == "differs"]
    assert {(name, bool(star), cause) for name, star, cause in stated} == set(
        zip(differing.id, differing.weight == "conclusion", differing.cause, strict=True)
    )


@pytest.mark.parametrize("name", CLAIMS | FINDINGS)
def test_every_rule_fails_on_a_table_that_contradicts_it(name):
    rule = (CLAIMS | FINDINGS)[name]
    table = rule.get("table", "mcpmod")
    if "experiment" in rule:
        table += "_audit"
    first = np.ravel(rule.get("order", rule.get("strategies"))[0])[0]
    rows = RESULTS.rows(table, **selection(rule) | {"strategy": first})
    wrong = rule.get("distance_from", -1000.0) if "at_least" in rule else 1000.0
    verdict = judge(rule, edited(table, rows, estimate=wrong)).verdict
    assert verdict == "differs" or (name in FINDINGS and verdict == "inconclusive")


def test_noise_and_missing_cells_are_inconclusive():
    claim = CLAIMS["size-10-mle"]
    rows = paper(strategy="MLE", **claim["where"])
    changes = [
        {"estimate": 0.087},
        {"estimate": 0.07, "mcse": 0.02},
        {"n_per_dose": 6},
        {"estimate": np.nan},
    ]
    verdicts = [judge(claim, edited("mcpmod", rows, **change)).verdict for change in changes]
    assert verdicts == ["reproduced", "inconclusive", "inconclusive", "inconclusive"]


def test_power_is_compared_only_among_tests_that_control_the_type_i_error_rate():
    claim = CLAIMS["power-no-loss"]
    assert set(compare(claim, RESULTS).censoring) == {0.25}
    valid = edited("mcpmod", paper(scenario="constant", measure="rejection"), estimate=0.05)
    assert set(compare(claim, valid).censoring) == {0.1, 0.25}
    flat = paper(scenario="constant", measure="rejection")
    lucky = edited("mcpmod", flat, estimate=0.045, n_used=200)
    assert judge(claim, lucky).verdict == "inconclusive"


@pytest.mark.parametrize(
    ("change", "statistic"),
    [
        ({}, lambda a, b: a - b),
        ({"distance_from": 0.0}, lambda a, b: a - b),
        ({"distance_from": 1.5}, lambda a, b: abs(a - 1.5) - abs(b - 1.5)),  # on opposite sides
        ({"relative": True}, lambda a, b: (a - b) / b),
    ],
)
@pytest.mark.parametrize("stored", [("A", "B"), ("B", "A")])
def test_the_error_of_a_comparison_is_that_of_correlated_estimates(change, statistic, stored):
    covariance = np.array([[4, 4.8], [4.8, 9]]) * 1e-4
    a, b = np.random.default_rng(0).multivariate_normal([1, 2], covariance, 50_000).T
    levels = pd.DataFrame(
        {"n": 1, "strategy": ["A", "B"], "estimate": [1, 2], "mcse": [0.02, 0.03], "n_used": 10**4}
    )
    paired = pd.DataFrame(
        [{"n": 1, "strategy": stored[0], "versus": stored[1], "mcse": np.std(a - b)}]
    )
    (row,) = quantities({"strategies": ["A"], "minus": ["B"]} | change, levels, paired).itertuples()
    assert row.value == pytest.approx(statistic(1, 2))
    assert row.se == pytest.approx(statistic(a, b).std(), rel=0.02)


def test_pairing_shrinks_the_errors_of_the_published_run():
    paired, apart = (compare(CLAIMS["size-25-order"], r) for r in (RESULTS, WITHOUT_EXPERIMENTS))
    assert (paired.se < apart.se / 2).all() and (paired.se_apart == apart.se).all()


def test_an_explanation_is_dropped_if_its_experiment_fails_or_is_missing():
    assert explained("regression-no-loss", RESULTS)[0] == "unequal type I error rates"
    rows = RESULTS.rows("regression_audit", experiment="equal_size", strategy="BCE2")
    cause, evidence = explained("regression-no-loss", edited("regression_audit", rows, estimate=0))
    assert cause == UNEXPLAINED and evidence.count("does not explain the discrepancy") == 2
    cause, evidence = explained("regression-no-loss", WITHOUT_EXPERIMENTS)
    assert cause == UNEXPLAINED and "lacks the experiment" in evidence


def test_the_package_is_a_cause_only_where_it_agrees_with_us():
    assert explained("power-25-target", RESULTS)[0] == AUTHORS_CODE
    rows = paper(scenario="beta", censoring=0.25, n_per_dose=10, measure="rejection")
    assert explained("power-25-target", edited("mcpmod", rows, estimate=0.5))[0] != AUTHORS_CODE


def test_the_advice_follows_the_type_i_error_rate_and_the_power():
    def first_cell(results):
        return script("manuscript_advice").advice(results)["rows"][0][1]

    cell = {"censoring": 0.1, "n_per_dose": 5, "measure": "rejection"}
    mle_flat = paper(scenario="constant", strategy="MLE", **cell)
    firth_power = paper(scenario="beta", strategy="Firth", **cell)
    assert first_cell(RESULTS) == "Firth"
    assert first_cell(edited("mcpmod", mle_flat, estimate=0.05)) == "Either"
    assert first_cell(edited("mcpmod", firth_power, estimate=0.3)) == "Exact"
