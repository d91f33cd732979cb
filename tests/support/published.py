"""The published tables, copies of them with something changed, and the scripts that read them."""

import sys
from importlib import import_module

from helpers import PUBLISHED, ROOT

from mcpmod.workflow.report.results import Results, read_results

TABLES = "mcpmod", "regression", "mcpmod_audit", "regression_audit", "validation", "robustness"
RESULTS = read_results([PUBLISHED / "provenance.json", *(PUBLISHED / f"{t}.csv" for t in TABLES)])


def paper(**wanted):
    return RESULTS.rows("mcpmod", study="paper", **wanted)


def edited(table, rows, **values):
    frame = RESULTS.tables[table].copy()
    for column, value in values.items():
        frame.loc[rows.index, column] = value
    return Results(RESULTS.provenance, RESULTS.tables | {table: frame})


def script(name):
    """A script of the workflow as a module. Like Snakemake, it puts their folder on the path."""
    if (folder := str(ROOT / "workflow/scripts")) not in sys.path:
        sys.path.append(folder)
    return import_module(name)
