"""The smallest sample size that reaches the target power, by scenario, censoring and strategy."""

import numpy as np
import pandas as pd

from mcpmod.workflow.logs import log_to
from mcpmod.workflow.report.results import Results, curve_title, read_parts, rule_title
from mcpmod.workflow.report.sweeps import Sweep
from mcpmod.workflow.report.tables import PrintedTable, pivot, with_labels


def build(results: Results, study: str) -> PrintedTable:
    settings, keys = results.config["studies"][study], ["scenario", "censoring_rule", "strategy"]
    effective = results.scenarios(study, flat=False)
    sweep = Sweep(results.provenance, study)
    rows = results.rows("mcpmod", study=sweep.labels, scenario=effective, measure="rejection")
    if sweep.keys:
        keys.insert(0, "study")
    rows = rows.assign(power=rows.estimate.fillna(0) * rows.n_used / settings["replicates"])
    rows = rows.assign(mcse=np.sqrt(rows.power * (1 - rows.power) / settings["replicates"]))
    target, records, text = settings["target_power"], [], []
    for labels, by_n in rows.groupby(keys, sort=False):
        by_n = by_n.sort_values("n_per_dose")
        reached = by_n[by_n.power >= target]
        row = reached.iloc[0] if len(reached) else by_n.iloc[-1]
        n = row.n_per_dose if len(reached) else None
        close = ((by_n.power - target).abs() < 2 * by_n.mcse)[
            by_n.n_per_dose <= row.n_per_dose
        ].any()
        records.append([*labels, target, n, row.power, row.mcse, "reached" if n else "not reached"])
        printed = str(n or "–")
        text.append(f"{printed}*" if close else printed)
    data = pd.DataFrame(
        records, columns=[*keys, "target_power", "n_per_dose", "power", "mcse", "status"]
    )
    shown = data.assign(
        text=text,
        Curve=data.scenario.map(curve_title),
        Censoring=data.censoring_rule.map(rule_title),
        group="",
    )
    left = ["Curve", "Censoring"]
    if sweep.keys:
        shown["Setting"], left = data.study.map(sweep.title), ["Setting", *left]
    cells = with_labels(pivot(shown, left, ["group", "strategy"], "text"))
    return PrintedTable(data, cells, left=len(left))


if __name__ == "__main__":
    log_to(snakemake.log[0])
    results = read_parts(snakemake.input.provenance, mcpmod=snakemake.input.mcpmod)
    study = snakemake.params.study
    table = build(results, study)
    table.save(snakemake.output, snakemake.params.caption, results.warning(study))
