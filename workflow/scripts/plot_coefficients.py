"""Figures S1 to S6: the bias or the RMSE of each coefficient in the regression study."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mcpmod.workflow.logs import log_to
from mcpmod.workflow.report.layout import Grid, add_legend, lay_out, save_figure, share_y
from mcpmod.workflow.report.results import matching, read_parts, rule_title
from mcpmod.workflow.report.style import GREY, configured_style, look

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_MARKER_SIZES = {"MLE": 3.8, "BCE": 3.0, "Firth": 2.4}  # each is smaller than those it may cover


def draw(
    table: pd.DataFrame, sigma: float, sigma_method: str, measure: str, heading: str = ""
) -> Figure:
    """Bias or RMSE, with a row for each p and a column for each censoring rate."""
    rows = matching(table, sigma=sigma, sigma_method=sigma_method, measure=measure)
    sizes, rates = ", ".join(map(str, sorted(rows.n.unique()))), rows.censoring.unique()
    grid = Grid(
        columns=[rule_title(f"quantile={rate:g}") for rate in rates],
        rows=[f"p = {p}" for p in rows.p.unique()],
        x_label=f"Coefficient, each at n = {sizes} from left to right",
        y_label=f"{'Bias' if measure == 'bias' else 'RMSE'} at σ = {sigma:g}",
        heading=heading,
        free_y=True,
        free_x=True,
    )
    figure, (panels,) = lay_out([grid])
    for p, row in zip(rows.p.unique(), panels, strict=True):
        for rate, axes in zip(rates, row, strict=True):
            if measure == "bias":
                axes.axhline(0, color=GREY, linewidth=0.8)
            _panel(axes, matching(rows, p=p, censoring=rate))
            share_y([axes], [0] if measure == "bias" else [])
    add_legend(figure, {strategy: look(strategy) for strategy in rows.strategy.unique()})
    return figure


def _panel(axes: Axes, rows: pd.DataFrame) -> None:
    """All strategies stand at the same places: on these steep lines, an offset would mislead."""
    numbers, sizes = np.unique(rows.coefficient).astype(int), rows.n.nunique()
    for band in numbers[1::2]:
        axes.axvspan(band - 0.5, band + 0.5, color="#F5F5F5", linewidth=0, zorder=0)
    x = numbers[:, None] + (np.arange(sizes) - (sizes - 1) / 2) * 0.9 / sizes
    for strategy, series in rows.groupby("strategy", sort=False):
        series = series.sort_values(["coefficient", "n"])
        y, mcse = (series[column].to_numpy().reshape(x.shape) for column in ("estimate", "mcse"))
        axes.plot(x.T, y.T, **look(strategy, markersize=_MARKER_SIZES[strategy]))
        axes.vlines(x, y - 2 * mcse, y + 2 * mcse, color=look(strategy)["color"], linewidth=0.5)
    axes.set_xticks(numbers, [f"β{number}".translate(_SUBSCRIPTS) for number in numbers])
    axes.set_xlim(numbers[0] - 0.5, numbers[-1] + 0.5)


if __name__ == "__main__":
    snakemake: Any  # which Snakemake defines
    log_to(snakemake.log[0])
    results = read_parts(snakemake.input.provenance, regression=snakemake.input.regression)
    with configured_style(snakemake.input.style):
        figure = draw(results.tables["regression"], **snakemake.params.shown)
        save_figure(figure, snakemake.output, results.warning(None))
