"""The figure of a user's regression study: its Wald tests, and then the bias and the RMSE."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
import plot_coefficients
from matplotlib.figure import Figure

from mcpmod.workflow.logs import log_to
from mcpmod.workflow.report.catalogue import full_size
from mcpmod.workflow.report.dose_panels import draw_lines
from mcpmod.workflow.report.layout import Grid, add_legend, in_pages, lay_out, save_figure, share_y
from mcpmod.workflow.report.results import matching, quick_run, read_parts, rule_title
from mcpmod.workflow.report.style import GREY, configured_style, strategy_looks

# By measure: its title, the column along the x axis, and the title of that.
TESTS = {"size": ("Type I error rate", "n", "n"), "power": ("Power", "psi", "ψ")}
FITS = {"known": "σ known", "mle": "MLE of σ", "jackknife": "jackknife σ"}


def draw(table: pd.DataFrame, alpha: float) -> list[Figure]:
    """The pages."""
    pages = list(_pages_of_tests(table, alpha))
    for (sigma, method), _ in matching(table, measure="bias").groupby(["sigma", "sigma_method"]):
        for measure, title in ("bias", "Bias"), ("rmse", "RMSE"):
            heading = f"{title}: σ = {sigma:g}, {FITS[method]}"
            pages.append(plot_coefficients.draw(table, sigma, method, measure, heading))
    return pages


def _pages_of_tests(table: pd.DataFrame, alpha: float) -> Iterator[Figure]:
    plans = list(_grids(table))
    looks, waiting = strategy_looks(table.strategy.unique()), iter(plans)
    for grids in in_pages([grid for grid, _, _ in plans]):
        figure, placed = lay_out(grids, len(looks))
        for panels, (grid, rows, ticks) in zip(placed, waiting, strict=False):
            for (row, column), estimates in rows.groupby(["row", "column"]):
                axes = panels[grid.rows.index(row)][grid.columns.index(column)]
                axes.axhline(alpha, color=GREY, linewidth=0.8, zorder=0.9)
                draw_lines(axes, estimates, looks, ticks)
            share_y([axes for row in panels for axes in row], [0])
        add_legend(figure, looks)
        yield figure


def _grids(table: pd.DataFrame) -> Iterator[tuple[Grid, pd.DataFrame, list[str]]]:
    """A grid for each measure and model, with its rows of the table and its ticks."""
    for measure, (title, along, x_label) in TESTS.items():
        keys = ["sigma", "sigma_method", "p", *(["n"] if measure == "power" else [])]
        for (sigma, method, p, *n), rows in matching(table, measure=measure).groupby(keys):
            values = sorted(rows[along].unique())
            rows = rows.assign(
                x=rows[along].map(values.index),
                row=rows.q.map("q = {:g}".format),
                column=rows.censoring.map("quantile={:g}".format).map(rule_title),
            )
            model = [f"σ = {sigma:g}", FITS[method], f"p = {p}", *(f"n = {each}" for each in n)]
            columns, sides = list(rows.column.unique()), list(rows.row.unique())
            heading = f"{title}: {', '.join(model)}"
            grid = Grid(columns, sides, f"{x_label} (not to scale)", title, heading, 0.85)
            yield grid, rows, [f"{value:g}" for value in values]


if __name__ == "__main__":
    snakemake: Any  # which Snakemake defines
    log_to(snakemake.log[0])
    results = read_parts(snakemake.input.provenance, regression=[snakemake.input.regression])
    study = results.config["regressions"][snakemake.wildcards.name.removeprefix("regression_")]
    with configured_style(snakemake.input.style):
        pages = draw(results.tables["regression"], study["alpha"])
        save_figure(pages, snakemake.output, quick_run(study["replicates"], full_size(None)))
