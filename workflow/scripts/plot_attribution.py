"""Figure B: what the estimator of σ, and what each correction, does to the test."""

from typing import Any

import numpy as np
import pandas as pd
from attribution import error_rates, powers
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mcpmod.workflow.logs import log_to
from mcpmod.workflow.report.dose_panels import Looks
from mcpmod.workflow.report.layout import Grid, add_legend, lay_out, save_figure, share_y
from mcpmod.workflow.report.results import Results, read_parts, rule_title
from mcpmod.workflow.report.style import GREY, configured_style, strategy_looks

TICKS = {"mle": "ML", "jackknife": "Jackknife", "known": "Known"}
CERTAIN = 0.95  # a sample size at which every power is above this has nothing to show


def draw(results: Results) -> Figure:
    """A row for each sample size and a column for each censoring rule."""
    rates, power = error_rates(results), powers(results)
    power = power[power.groupby("n_per_dose").estimate.transform("min") < CERTAIN]
    blocks = [(rates, "A  Type I error rate"), (power, "B  Calibrated power")]
    blocks = [(rows, heading) for rows, heading in blocks if len(rows)]
    rules, estimators = list(rates.censoring_rule.unique()), list(rates.estimator.unique())
    grids = [
        Grid(
            columns=[rule_title(rule).capitalize() for rule in rules],
            rows=[f"{n} per dose" for n in rows.n_per_dose.unique()],
            x_label="Estimator of σ",
            y_label=heading[3:],
            heading=heading,
            panel_height=1.15 if rows is rates else 0.9,
        )
        for rows, heading in blocks
    ]
    looks = strategy_looks(rates.strategy.unique())
    figure, placed = lay_out(grids, len(looks))
    alpha = results.config["studies"]["attribution"]["alpha"]
    for (rows, _), panels in zip(blocks, placed, strict=True):
        for (_, of_size), row in zip(rows.groupby("n_per_dose", sort=False), panels, strict=True):
            for rule, axes in zip(rules, row, strict=True):
                if rows is rates:
                    axes.axhline(alpha, color=GREY, linewidth=0.8, zorder=0.9)
                _dots(axes, of_size[of_size.censoring_rule == rule], estimators, looks)
        share_y([axes for row in panels for axes in row], (0,) if rows is rates else (0, 1))
    add_legend(figure, {name: look | {"linestyle": ""} for name, look in looks.items()})
    return figure


def _dots(axes: Axes, rows: pd.DataFrame, estimators: list[str], looks: Looks) -> None:
    """The strategies stand side by side above each estimator."""
    for band in range(1, len(estimators), 2):
        axes.axvspan(band - 0.5, band + 0.5, color="#F3F3F3", linewidth=0, zorder=0)
    offsets = (np.arange(len(looks)) - (len(looks) - 1) / 2) * 0.84 / len(looks)
    for offset, (strategy, look) in zip(offsets, looks.items(), strict=True):
        own = rows[rows.strategy == strategy]
        x, margin = own.estimator.map(estimators.index) + offset, 2 * own.mcse
        axes.vlines(x, own.estimate - margin, own.estimate + margin, look["color"], linewidth=0.5)
        dots: dict[str, Any] = {**look, "linestyle": "", "markersize": 3.2}
        axes.plot(x, own.estimate, **dots)
    axes.set_xticks(range(len(estimators)), [TICKS[name] for name in estimators])
    axes.set_xlim(-0.5, len(estimators) - 0.5)


if __name__ == "__main__":
    snakemake: Any  # which Snakemake defines
    log_to(snakemake.log[0])
    results = read_parts(snakemake.input.provenance, mcpmod=snakemake.input.mcpmod)
    with configured_style(snakemake.input.style):
        save_figure(draw(results), snakemake.output, results.warning("attribution"))
