"""The figure of the target `robustness`: a summary by truth, and then pages by sample size."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from mcpmod.workflow.logs import log_to
from mcpmod.workflow.report.catalogue import full_size
from mcpmod.workflow.report.dose_panels import draw_lines
from mcpmod.workflow.report.layout import Grid, add_legend, lay_out, save_figure, share_y
from mcpmod.workflow.report.results import quick_run, read_parts
from mcpmod.workflow.report.robustness import (
    ADVISED,
    against_advised,
    by_truth,
    fewest_replicates,
    is_liberal,
)
from mcpmod.workflow.report.style import GREY, configured_style, strategy_looks, zoom

TRUTHS_PER_PAGE = 6
HEADINGS = {
    "LogLogistic": "Log-\nlogistic",
    "LogNormal": "Log-\nnormal",
    "LogRankTrend": "Log-rank\ntrend",
}


def draw_summary(table: pd.DataFrame) -> Figure:
    """Two tables of numbers, with a row for each truth and a column for each strategy."""
    titles = table.groupby("key", sort=False).truth.first()
    strategies = list(table.strategy.unique())

    def wide(values: pd.Series, how: str) -> pd.DataFrame:
        cells = values.groupby([table.key, table.strategy]).agg(how).unstack()
        return cells.reindex(index=titles.index, columns=strategies).set_axis(titles.to_list())

    rates, power = (table[table.measure == name] for name in ("type_i_error", "power"))
    height = 2 * (0.75 + 0.2 * len(titles)) + 0.15
    figure = Figure(figsize=(rcParams["figure.figsize"][0], height * zoom()))
    figure.set_layout_engine(
        "constrained", hspace=0.04, rect=(0, 0.15 / height, 1, 1 - 0.15 / height)
    )
    above, below = figure.subplots(2)
    shaded = wide(is_liberal(rates).astype(float), "max") == 1
    _numbers(above, wide(rates.estimate, "max"), 3, shaded, "#F6C7A8")
    means = wide(power.estimate, "mean").round(2)
    _numbers(below, means, 2, means.eq(means.max(axis=1), axis=0), "none")
    title: dict[str, Any] = {
        "loc": "left",
        "weight": "bold",
        "size": 8.5 * zoom(),
        "pad": 24 * zoom(),
    }
    above.set_title("A  Largest type I error rate", **title)
    below.set_title("B  Mean calibrated power", **title)
    return figure


def _numbers(
    axes: Axes, values: pd.DataFrame, digits: int, marked: pd.DataFrame, shade: str
) -> None:
    for (row, column), value in np.ndenumerate(values.to_numpy()):
        is_marked = marked.iloc[row, column]
        if is_marked:
            axes.add_patch(Rectangle((column - 0.5, row - 0.5), 1, 1, fc=shade, ec="white"))
        text = "–" if np.isnan(value) else f"{value:.{digits}f}"
        axes.text(column, row, text, ha="center", va="center", weight="bold" if is_marked else None)
    axes.set_xticks(range(values.shape[1]), [HEADINGS.get(name, name) for name in values.columns])
    axes.set_yticks(range(len(values)), values.index)
    axes.set(xlim=(-0.5, values.shape[1] - 0.5), ylim=(len(values) - 0.5, -0.5))
    axes.tick_params(length=0, labelsize=7 * zoom(), labeltop=True, labelbottom=False)
    axes.set_yticks(np.arange(len(values) + 1) - 0.5, minor=True)
    axes.tick_params(which="minor", length=0)
    axes.grid(False)
    axes.grid(True, axis="y", which="minor")
    axes.spines[:].set_visible(False)


def draw_by_sample_size(table: pd.DataFrame) -> list[Figure]:
    """Three measures against the sample size, with a row for each truth."""
    sizes, looks = sorted(table.n_per_dose.unique()), strategy_looks(table.strategy.unique())
    table, ticks = table.assign(x=table.n_per_dose.map(sizes.index)), list(map(str, sizes))
    truths = [rows for _, rows in table.groupby("key", sort=False)]
    relative = all(ADVISED in rows.strategy.array for rows in truths)
    power = f"Calibrated power, less {ADVISED}'s" if relative else "Calibrated power"
    columns = "Type I error rate", power, "RMSE of the MED (dose units)"
    pages = []
    for first in range(0, len(truths), TRUTHS_PER_PAGE):
        some = truths[first : first + TRUTHS_PER_PAGE]
        titles = [rows.truth.iloc[0] for rows in some]
        grid = Grid(columns, titles, "Subjects per dose (not to scale)", "", "", 1.25, free_y=True)
        figure, (panels,) = lay_out([grid], len(looks))
        for rows, (error_rate, gain, med) in zip(some, panels, strict=True):
            error_rate.axhline(rows.alpha.iloc[0], color=GREY, linewidth=0.8, zorder=0.9)
            draw_lines(error_rate, rows[rows.measure == "type_i_error"], looks, ticks)
            powers = against_advised(rows) if relative else rows[rows.measure == "power"]
            draw_lines(gain, powers, looks, ticks)
            draw_lines(med, rows[rows.measure == "med_rmse"], looks, ticks)
            share_y([error_rate], (0, 2 * rows.alpha.iloc[0]))
            share_y([gain], (-0.1, 0.1) if relative else (0, 1))
            share_y([med])
        add_legend(figure, looks)
        pages.append(figure)
    return pages


if __name__ == "__main__":
    snakemake: Any  # which Snakemake defines
    log_to(snakemake.log[0])
    results = read_parts(snakemake.input.provenance, robustness=snakemake.input.robustness)
    table = by_truth(results)
    with configured_style(snakemake.input.style):
        pages = [draw_summary(table)]
        if snakemake.params.by_sample_size:
            pages += draw_by_sample_size(table)
        warning = quick_run(fewest_replicates(results), full_size(None))
        save_figure(pages, snakemake.output, warning)
