"""The smallest sample size that reaches the target power, by scenario, censoring and strategy."""

from typing import Any

import numpy as np
import pandas as pd

from mcpmod.workflow.logs import log_to
from mcpmod.workflow.report.results import Results, curve_title, read_parts, rule_title
from mcpmod.workflow.report.sweeps import Sweep
from mcpmod.workflow.report.tables import PrintedTable, pivot, with_labels


def smallest_size(by_n: pd.DataFrame, target: float) -> dict[str, Any]:
    """The first sample size with the target power, or else the power at the largest."""
    by_n = by_n.sort_values("n_per_dose")
    reached = by_n[by_n.power >= target]
    row = reached.iloc[0] if len(reached) else by_n.iloc[-1]
    n = row.n_per_dose if len(reached) else None
    # Another run could give another answer if this power, or an earlier one, is near the target.
    so_far = by_n[by_n.n_per_dose <= row.n_per_dose]
    is_close = ((so_far.power - target).abs() < 2 * so_far.mcse).any()
    return {
        "target_power": target,
        "n_per_dose": n,
        "power": row.power,
        "mcse": row.mcse,
        "status": "reached" if n else "not reached",
        "text": f"{n or '–'}{'*' if is_close else ''}",
    }


def build(results: Results, study: str) -> PrintedTable:
    """A row for each curve and censoring rule, and a column for each strategy."""
    sweep = Sweep(results.provenance, study)
    effective = results.scenarios(study, flat=False)
    rows = results.rows("mcpmod", study=sweep.labels, scenario=effective, measure="rejection")
    # The power is over all trials, so one that cannot be analysed counts as not significant.
    trials = rows.study.map(lambda label: sweep.setting(label, "replicates"))
    power = rows.estimate.fillna(0) * rows.n_used / trials
    rows = rows.assign(power=power, mcse=np.sqrt(power * (1 - power) / trials))
    keys = ["scenario", "censoring_rule", "strategy"]
    if sweep.keys:
        keys.insert(0, "study")
    data = pd.DataFrame(
        dict(zip(keys, labels, strict=True))
        | smallest_size(by_n, sweep.setting(by_n.study.iloc[0], "target_power"))
        for labels, by_n in rows.groupby(keys, sort=False)
    )
    shown = data.assign(
        Curve=data.scenario.map(curve_title),
        Censoring=data.censoring_rule.map(rule_title),
        group="",
    )
    left = ["Curve", "Censoring"]
    if sweep.keys:
        shown["Setting"], left = data.study.map(sweep.title), ["Setting", *left]
    cells = with_labels(pivot(shown, left, ["group", "strategy"], "text"))
    return PrintedTable(data.drop(columns="text"), cells, left=len(left))


if __name__ == "__main__":
    snakemake: Any  # which Snakemake defines
    log_to(snakemake.log[0])
    results = read_parts(snakemake.input.provenance, mcpmod=snakemake.input.mcpmod)
    study = snakemake.params.study
    table = build(results, study)
    table.save(snakemake.output, snakemake.params.caption, results.warning(study))
