"""The published tables, and copies of them with something changed."""

from helpers import PUBLISHED

from mcpmod.report.results import Results, read_results

TABLES = "mcpmod", "regression", "mcpmod_audit", "regression_audit"
RESULTS = read_results([PUBLISHED / "provenance.json", *(PUBLISHED / f"{t}.csv" for t in TABLES)])


def paper(**wanted):
    return RESULTS.rows("mcpmod", study="paper", **wanted)


def edited(table, rows, **values):
    frame = RESULTS.tables[table].copy()
    for column, value in values.items():
        frame.loc[rows.index, column] = value
    return Results(RESULTS.provenance, RESULTS.tables | {table: frame})
