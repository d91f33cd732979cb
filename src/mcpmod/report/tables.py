"""Building the tables of the catalogue."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from mcpmod.report.catalogue import tables
from mcpmod.report.results import Results, rule_title
from mcpmod.report.table_formats import Table

_HEADINGS = {"sigma": "σ", "sigma_method": "σ is", "censoring": "Censored", "strategy": "Strategy"}


def build_table(name: str, results: Results) -> Table:
    """A table with its caption. The builder may add a sentence to the catalogue's."""
    exhibit = tables(results.provenance)[name]
    table = _BUILDERS[exhibit.function](results, **exhibit.options)
    sentences = [exhibit.caption, table.caption]
    warning = results.warning(exhibit.study or None)
    if exhibit.needs and warning:
        sentences.append(f"{warning}.")
    return replace(table, caption=" ".join(filter(None, sentences)))


def curves(results: Results, studies: dict[str, str]) -> Table:
    """The curves of one study, or of two readings of it."""
    records, printed, notes = [], [], []
    for study, reading in studies.items():
        facts = results.provenance["studies"][study]
        notes.append(
            f"{reading}, maximum effect {facts['max_effect']:.3f} and Δ = {facts['delta']:.3f}"
        )
        for curve in facts["curves"]:
            statements, med = "; ".join(curve["statements"]), curve["med"]
            labels = {"reading": reading, "curve": curve["name"], "shape": curve["shape"]}
            sizes = {
                "max_effect": facts["max_effect"],
                "med_threshold": facts["delta"],
                "true_med": med,
            }
            records.append(
                labels
                | {"is_scenario": curve["scenario"], "statements": statements}
                | sizes
                | curve["parameters"]
            )
            parameters = ", ".join(
                f"{key}\u00a0=\u00a0{_significant(value, 5)}"
                for key, value in curve["parameters"].items()
            )
            name = curve["name"] + ("" if curve["scenario"] else " (candidate only)")
            printed.append(
                [
                    reading,
                    name,
                    statements or "–",
                    parameters,
                    "–" if med is None else _significant(med, 4),
                ]
            )
    headings = [("", text) for text in ("Effect", "Curve", "Statements", "Parameters", "True MED")]
    cells = pd.DataFrame(printed, columns=pd.MultiIndex.from_tuples(headings))
    return Table(pd.DataFrame(records), cells, left=4, caption=f"Effects: {'; '.join(notes)}.")


def sample_size(results: Results, study: str) -> Table:
    """The smallest n that reaches the target power, by scenario, censoring and strategy."""
    settings, keys = results.config["studies"][study], ["scenario", "censoring_rule", "strategy"]
    effective = results.scenarios(study, flat=False)
    rows = results.rows("mcpmod", study=study, scenario=effective, measure="rejection")
    rows = rows.assign(power=rows.estimate.fillna(0) * rows.n_used / settings["replicates"])
    rows = rows.assign(mcse=np.sqrt(rows.power * (1 - rows.power) / settings["replicates"]))
    target, records, text = settings["target_power"], [], []
    for labels, own in rows.groupby(keys, sort=False):
        own = own.sort_values("n_per_dose")
        reached = own[own.power >= target]
        row = reached.iloc[0] if len(reached) else own.iloc[-1]
        n = row.n_per_dose if len(reached) else None
        close = ((own.power - target).abs() < 2 * own.mcse)[own.n_per_dose <= row.n_per_dose].any()
        records.append([*labels, target, n, row.power, row.mcse, "reached" if n else "not reached"])
        printed = str(n or "–")
        text.append(f"{printed}*" if close else printed)
    data = pd.DataFrame(
        records, columns=[*keys, "target_power", "n_per_dose", "power", "mcse", "status"]
    )
    shown = data.assign(
        text=text, Scenario=data.scenario, Censoring=data.censoring_rule.map(rule_title), group=""
    )
    return Table(
        data,
        _printed(_spread(shown, ["Scenario", "Censoring"], ["group", "strategy"], "text")),
        left=2,
    )


def covariance(results: Results) -> Table:
    """d₁, d₂ and d₃ for both estimators and both orders."""
    titles = {"MLE": "MLE, K⁻¹", "MLE2": "MLE, Cov₂", "BCE": "BCE, K⁻¹", "BCE2": "BCE, Cov₂"}
    keys, shares = (
        ["sigma_method", "sigma", "p", "censoring", "n"],
        ["largest_error_share", "largest_covariance_share"],
    )
    rows = results.rows("regression", strategy=list(titles), measure=["d1", "d2", "d3", *shares])
    is_share = rows.measure.isin(shares)
    largest = (
        rows.estimate.where(is_share)
        .groupby([rows[key] for key in [*keys, "strategy"]])
        .transform("max")
    )
    limit = 0.05 + 10 / results.replicates(None)
    shown = rows.assign(
        text=rows.estimate.map(lambda value: _significant(value, 2))
        + np.where(largest > limit, "†", ""),
        title=rows.strategy.map(titles),
        distance=rows.measure.map({"d1": "d₁", "d2": "d₂", "d3": "d₃"}),
    )[~is_share]
    note = f"The dagger stands at a share over {limit:.0%}; the CSV file gives the shares."
    cells = _printed(_spread(shown, keys, ["title", "distance"], "text"))
    return Table(_flat(_spread(rows, keys, ["strategy", "measure"], "estimate")), cells, 1, note)


def size(results: Results) -> Table:
    """Type I error, with the methods for σ side by side."""
    keys, across = ["sigma", "p", "censoring", "n", "q"], ["sigma_method", "strategy"]
    return _rates(
        results.rows("regression", measure="size"), keys, across, lambda method: f"σ: {method}"
    )


def power(results: Results) -> Table:
    """Power over ψ."""
    rows = results.rows("regression", measure="power")
    rows = rows.assign(effect="psi", at=rows.psi.map("{:g}".format))
    keys = ["sigma_method", "sigma", "p", "censoring", "n", "q", "strategy"]
    return _rates(rows, keys, ["effect", "at"], lambda _: "ψ")


_BUILDERS: dict[str, Callable[..., Table]] = {
    "curves": curves,
    "sample_size": sample_size,
    "covariance": covariance,
    "size": size,
    "power": power,
}


def _rates(
    rows: pd.DataFrame, keys: list[str], across: list[str], title: Callable[[Any], str]
) -> Table:
    text = rows.estimate.map(lambda value: "–" if np.isnan(value) else f"{value:.3f}")
    shown = rows.assign(text=text, title=rows[across[0]].map(title))
    note = f"The Monte Carlo standard error is at most {rows.mcse.max():.4f}."
    cells = _printed(_spread(shown, keys, ["title", across[1]], "text"))
    return Table(_flat(_spread(rows, keys, across, "estimate")), cells, caption=note)


def _spread(rows: pd.DataFrame, keys: list[str], across: list[str], values: str) -> pd.DataFrame:
    """A pivot that keeps rows and columns in the order in which they first come."""
    order = [pd.MultiIndex.from_frame(rows[names].drop_duplicates()) for names in (keys, across)]
    return rows.pivot(index=keys, columns=across, values=values).reindex(
        index=order[0], columns=order[1]
    )


def _flat(wide: pd.DataFrame) -> pd.DataFrame:
    return wide.set_axis(["_".join(pair) for pair in wide.columns], axis=1).reset_index()


def _printed(wide: pd.DataFrame) -> pd.DataFrame:
    labels = wide.index.to_frame().map(
        lambda value: value if isinstance(value, str) else f"{value:g}"
    )
    labels.columns = pd.MultiIndex.from_tuples([("", _HEADINGS.get(key, key)) for key in labels])
    return pd.concat([labels, wide], axis=1).reset_index(drop=True)


def _significant(value: float, digits: int) -> str:
    """A number to so many digits, in decimal form unless it is extreme."""
    if np.isnan(value):
        return "–"
    if not 1e-5 < abs(value) < 1e5:
        return f"{value:.{digits}g}"
    return f"{value:.{max(digits - 1 - int(np.floor(np.log10(abs(value)))), 0)}f}"
