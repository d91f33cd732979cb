"""The figure of the target `validation`: every cell as a dot, in the row of its study."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from validation_targets import (
    ERROR_RATE_TARGET,
    INTERVALS,
    coverage_target,
    short_run_warning,
)

from mcpmod.workflow.logs import log_to
from mcpmod.workflow.report.layout import save_figure
from mcpmod.workflow.report.results import read_parts
from mcpmod.workflow.report.style import GREY, configured_style, look, zoom

_TARGET = "#E3E3E3"
_SIZES = {"n < 10": (0, 9), "10 ≤ n < 20": (10, 19), "n ≥ 20": (20, np.inf)}


def draw(table: pd.DataFrame) -> Figure:
    """Type I error rate, coverage and width, one below the other."""
    table = table[table.measure != "size_gain"].dropna(subset="estimate")
    kinds = table.measure.str.partition("_")[0]
    painters = {"size": _type_i_error, "coverage": _coverage, "width": _width}
    blocks = {kind: table[kinds == kind] for kind in painters if (kinds == kind).any()}
    heights = [0.75 + 0.19 * rows.study.nunique() for rows in blocks.values()]
    heights = [0.3, *heights, 0.15]  # with the legend, and room for a warning
    figure = Figure(
        figsize=(rcParams["figure.figsize"][0], zoom() * sum(heights)), layout="constrained"
    )
    stack = figure.subfigures(len(heights), height_ratios=heights, squeeze=False)
    legend, *parts, _ = stack.ravel()
    for letter, part, (kind, rows) in zip("ABC", parts, blocks.items(), strict=False):
        heading = painters[kind](part, rows)
        part.suptitle(f"{letter}  {heading}", x=0.01, ha="left", weight="bold", size=8.5 * zoom())
    handles = [Line2D([], [], **_dot(index), markersize=4) for index in range(len(_SIZES))]
    legend.legend(handles, list(_SIZES), loc="center", ncols=len(_SIZES), handlelength=1)
    return figure


def _type_i_error(part: SubFigure, rows: pd.DataFrame) -> str:
    axes = part.subplots()
    axes.axvspan(*ERROR_RATE_TARGET, color=_TARGET, linewidth=0)
    axes.axvline(0.05, color=GREY, linewidth=0.6)
    _dots(axes, rows, list(rows.study.unique()), bars=True)
    axes.set_xlabel("Proportion of trials with a significant signal under a flat curve")
    return "Type I error rate"


def _coverage(part: SubFigure, rows: pd.DataFrame) -> str:
    panels = part.subplots(1, len(INTERVALS), sharex=True, sharey=True)
    for axes, (interval, title) in zip(panels, INTERVALS.items(), strict=True):
        smallest, others = coverage_target(interval, 5), coverage_target(interval, 10)
        axes.axvspan(others, 1, color=_TARGET, linewidth=0)
        if smallest < others:
            axes.axvline(smallest, color=GREY, linewidth=0.6, linestyle=":")
        axes.axvline(0.95, color=GREY, linewidth=0.6)
        covered = rows[rows.measure == f"coverage_{interval}"]
        _dots(axes, covered, list(rows.study.unique()))
        axes.set_title(title)
    return "Coverage of the 95% confidence intervals"


def _width(part: SubFigure, rows: pd.DataFrame) -> str:
    panels = part.subplots(1, len(INTERVALS), sharey=True)
    for axes, (interval, title) in zip(panels, INTERVALS.items(), strict=True):
        _dots(axes, rows[rows.measure == f"width_{interval}"], list(rows.study.unique()))
        axes.set_title(title)
        axes.set_xlim(left=0)
        axes.set_xlabel("Dose steps" if interval == "med" else "log(upper/lower)")
    return "Mean width of the two-sided confidence intervals"


def _dots(axes: Axes, rows: pd.DataFrame, studies: list[str], bars: bool = False) -> None:
    """Within the row of a study, the cells are spread from the smallest n down to the largest."""
    rows = rows.sort_values("n_per_dose", kind="stable")
    by_study = rows.groupby("study").estimate
    offset = (by_study.cumcount() + 0.5) / by_study.transform("size") - 0.5
    rows = rows.assign(y=rows.study.map(studies.index) + 0.75 * offset)
    for index, bounds in enumerate(_SIZES.values()):
        group = rows[rows.n_per_dose.between(*bounds)]
        if bars:
            ends = group.estimate - 2 * group.mcse, group.estimate + 2 * group.mcse
            axes.hlines(group.y, *ends, color=look(index)["color"], linewidth=0.3, alpha=0.6)
        axes.plot(group.estimate, group.y, **_dot(index), markersize=2.2)
    axes.set_yticks(range(len(studies)), studies)
    axes.set_yticks(np.arange(len(studies) - 1) + 0.5, minor=True)
    axes.set_ylim(len(studies) - 0.5, -0.5)
    axes.tick_params(axis="y", which="both", length=0)
    axes.grid(False)
    axes.grid(True, axis="y", which="minor", color="#CFCFCF")
    axes.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10]))


def _dot(index: int) -> dict[str, Any]:
    return look(index, linestyle="")


if __name__ == "__main__":
    snakemake: Any  # which Snakemake defines
    log_to(snakemake.log[0])
    results = read_parts(snakemake.input.provenance, validation=snakemake.input.validation)
    table = results.tables["validation"]
    with configured_style(snakemake.input.style):
        save_figure(draw(table), snakemake.output, short_run_warning(table))
