"""Figures S1 to S6: the bias or the RMSE of each coefficient in the regression study."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mcpmod.arrays import Floats
from mcpmod.workflow.logs import log_to
from mcpmod.workflow.report.layout import Grid, add_legend, lay_out, save_figure, share_y
from mcpmod.workflow.report.results import Results, read_parts, rule_title
from mcpmod.workflow.report.style import GREY, house_style, look

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def draw(results: Results, sigma: float, sigma_method: str, measure: str) -> Figure:
    """Bias or RMSE, with a row for each p and a column for each censoring rate."""
    study = results.config["regression"]
    rows = results.rows("regression", sigma=sigma, sigma_method=sigma_method, measure=measure)
    sizes = sorted(study["n"])
    markers = np.linspace(1.8, 3.6, len(sizes))
    grid = Grid(
        columns=[rule_title(f"quantile={rate}") for rate in study["censoring"]],
        rows=[f"p = {p}" for p in study["p"]],
        x_label=f"Coefficient, each at n = {', '.join(map(str, sizes))} from left to right",
        y_label=f"{'Bias' if measure == 'bias' else 'RMSE'} at σ = {sigma:g}",
        panel_height=1.05,
        free_y=True,
        free_x=True,
    )
    figure, (panels,) = lay_out([grid])
    for p, row in zip(study["p"], panels, strict=True):
        for rate, axes in zip(study["censoring"], row, strict=True):
            if measure == "bias":
                axes.axhline(0, color=GREY, linewidth=0.8)
            _panel(axes, rows[(rows.p == p) & (rows.censoring == rate)], p, markers)
            share_y([axes], [0] if measure == "bias" else [])
    entries = {strategy: look(strategy) for strategy in rows.strategy.unique()}
    for n, marker in zip(sizes, markers, strict=True):
        entries[f"n = {n}"] = {"marker": "o", "markersize": marker, "color": GREY, "linestyle": ""}
    add_legend(figure, entries)
    return figure


def _panel(axes: Axes, rows: pd.DataFrame, p: int, markers: Floats) -> None:
    for band in range(2, p + 1, 2):
        axes.axvspan(band - 0.5, band + 0.5, color="#F5F5F5", linewidth=0, zorder=0)
    offsets = (np.arange(len(markers)) - (len(markers) - 1) / 2) * 0.84 / len(markers)
    for index, (strategy, series) in enumerate(rows.groupby("strategy", sort=False)):
        series = series.sort_values(["coefficient", "n"])
        x = np.arange(1, p + 1)[:, None] + offsets + 0.07 * (index - 1)
        y, mcse = (series[column].to_numpy().reshape(x.shape) for column in ("estimate", "mcse"))
        axes.plot(x.T, y.T, **look(strategy, marker=""))
        axes.vlines(x, y - 2 * mcse, y + 2 * mcse, color=look(strategy)["color"], linewidth=0.5)
        for column, marker in enumerate(markers):
            axes.plot(x[:, column], y[:, column], **look(strategy, linestyle="", markersize=marker))
    axes.set_xticks(range(1, p + 1), [f"β{a}".translate(_SUBSCRIPTS) for a in range(1, p + 1)])
    axes.set_xlim(0.5, p + 0.5)


if __name__ == "__main__":
    snakemake: Any  # which Snakemake defines
    log_to(snakemake.log[0])
    results = read_parts(snakemake.input.provenance, regression=snakemake.input.regression)
    with house_style(**snakemake.params.style):
        figure = draw(results, **snakemake.params.shown)
        save_figure(figure, snakemake.output, results.warning(None))
