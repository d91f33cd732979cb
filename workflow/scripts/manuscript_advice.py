"""Two tables of the manuscript: the simplest adequate test, and power by sample size."""

from typing import Any

import pandas as pd

from mcpmod.workflow.report.results import Results, rule_title

_LIBERAL = 1.1  # a type I error rate above this multiple of the level is anticonservative

_WORTH_HAVING = 0.02  # a gain in power


def advice(results: Results) -> dict[str, Any] | None:
    """The simplest adequate test, by censoring and n; None if the run cannot tell."""
    study = results.config["studies"]["paper"]
    flat, curves = results.scenarios("paper", flat=True), results.scenarios("paper", flat=False)
    complete = study["calibrate"] and flat and curves and {"MLE", "Firth"} <= {*study["strategies"]}
    if not complete or results.warning("paper"):
        return None
    sizes, rows = sorted(study["n_per_dose"]), []
    for rule in results.provenance["studies"]["paper"]["rules"]:
        row = [rule_title(rule)]
        for n in sizes:
            cell = results.rows("mcpmod", study="paper", censoring_rule=rule, n_per_dose=n)
            values = cell.set_index(["strategy", "measure", "scenario"]).estimate.sort_index()
            row.append(_simplest_test(values, flat, curves, study["alpha"]))
        rows.append(row)
    return {
        "headings": ["Subjects per dose", *map(str, sizes)],
        "rows": rows,
        "liberal": _LIBERAL * study["alpha"],
        "gain": _WORTH_HAVING,
    }


def _simplest_test(values: pd.Series, flat: list[str], curves: list[str], alpha: float) -> str:
    exact = values["Firth", "calibrated_rejection"][curves]
    adequate = []
    for strategy in ("MLE", "Firth"):
        rates = values[strategy, "rejection"]
        valid = (rates[flat] <= _LIBERAL * alpha).all()
        if valid and (exact - rates[curves] <= _WORTH_HAVING).all():
            adequate.append(strategy)
    if len(adequate) == 2:
        return "Either"
    return adequate[0] if adequate else "Exact"


def power_by_sample_size(results: Results) -> dict[str, Any] | None:
    """BCE2 against MLE in the regression study, at each n that has cells on power."""
    if "regression_audit" not in results.tables:
        return None
    others = results.rows("regression_audit", experiment="other_n")
    if others.empty:
        return None
    model = {key: others[key].iloc[0] for key in ("sigma", "censoring", "sigma_method")}
    tables = [results.rows(table, **model) for table in ("regression", "regression_audit")]
    levels = pd.concat(tables, ignore_index=True)
    levels = levels[levels.versus.isna() & levels.strategy.isin(["MLE", "BCE2"])]
    rows = []
    for n, cells in levels.groupby("n"):
        rates = cells[cells.measure == "size"].groupby("strategy").estimate.max()
        values = [rates.get("MLE"), rates.get("BCE2")]
        values += [_largest_loss(cells, measure) for measure in ("power", "calibrated_power")]
        rows.append([str(n), *("–" if pd.isna(value) else f"{value:.3f}" for value in values)])
    return {
        "rows": rows,
        "sigma": float(model["sigma"]),
        "censoring": float(model["censoring"]),
        "error": float(levels[levels.measure == "calibrated_power"].mcse.fillna(0).max()),
    }


def _largest_loss(rows: pd.DataFrame, measure: str) -> float | None:
    rows = rows[(rows.measure == measure) & (rows.psi != 0)]
    if rows.empty:
        return None
    power = rows.pivot(index=["p", "q", "psi"], columns="strategy", values="estimate")
    return (power.MLE - power.BCE2).max()
