"""Table 1: the true dose-response curves and the candidates."""

from typing import Any

import pandas as pd

from mcpmod.workflow.logs import log_to
from mcpmod.workflow.report.results import Results, curve_title, read_parts
from mcpmod.workflow.report.sweeps import Sweep
from mcpmod.workflow.report.tables import PrintedTable, significant

HEADINGS = "Effect", "Curve", "Specification", "Parameters", "True MED"
SYMBOLS = {"e0": "E₀", "e1": "E₁", "emax": "Emax", "ed50": "ED₅₀"}
SYMBOLS |= {"delta": "δ", "delta1": "δ₁", "delta2": "δ₂"}


def readings(results: Results, study: str) -> dict[str, dict[str, Any]]:
    """The facts of each combination of a sweep, by title. The paper's effect has two readings."""
    if study != "paper":
        sweep = Sweep(results.provenance, study)
        return {sweep.title(label) or study: facts for label, facts in sweep.facts.items()}
    both, studies = {"paper": "as simulated", "table1": "as printed"}, results.provenance["studies"]
    return {title: studies[name] for name, title in both.items() if name in studies}


def build(results: Results, study: str) -> PrintedTable:
    """A row for each curve under each reading."""
    records, printed, notes = [], [], []
    for reading, facts in readings(results, study).items():
        effect, delta = facts["max_effect"], facts["delta"]
        notes.append(f"{reading}, maximum effect {effect:.3f} and Δ = {delta:.3f}")
        for curve in facts["curves"]:
            record = {"reading": reading, "curve": curve["name"], "shape": curve["shape"]}
            record |= {
                "is_scenario": curve["scenario"],
                "statements": "; ".join(curve["statements"]),
            }
            record |= {"max_effect": effect, "med_threshold": delta, "true_med": curve["med"]}
            records.append(record | curve["parameters"])
            printed.append([reading, *printed_cells(curve)])
    columns = pd.MultiIndex.from_product([[""], HEADINGS])
    cells = pd.DataFrame(printed, columns=columns)
    return PrintedTable(pd.DataFrame(records), cells, left=4, note=f"Effects: {'; '.join(notes)}.")


def printed_cells(curve: dict[str, Any]) -> list[str]:
    """A curve's name, specification, parameters and true MED."""
    name = curve_title(curve["name"]) + ("" if curve["scenario"] else " (candidate only)")
    parameters = ", ".join(
        f"{SYMBOLS.get(key, key)}\u00a0=\u00a0{significant(value, 4)}"
        for key, value in curve["parameters"].items()
    )
    med = "–" if curve["med"] is None else significant(curve["med"], 3)
    return [name, "; ".join(curve["statements"]) or "–", parameters, med]


if __name__ == "__main__":
    snakemake: Any  # which Snakemake defines
    log_to(snakemake.log[0])
    results = read_parts(snakemake.input.provenance)
    table = build(results, snakemake.params.study)
    table.save(snakemake.output, snakemake.params.caption)
