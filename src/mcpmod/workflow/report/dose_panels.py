"""Panels of a dose-finding study: a measure against sample size, or against a swept setting."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mcpmod.workflow.report.layout import Grid, add_legend, in_pages, lay_out, share_y
from mcpmod.workflow.report.results import Results, curve_title, rule_title
from mcpmod.workflow.report.style import GREY, strategy_looks
from mcpmod.workflow.report.sweeps import Sweep

Looks = Mapping[str, dict[str, Any]]  # by strategy

_FAINT: dict[str, Any] = {"color": "#C4C4C4", "markerfacecolor": "white", "zorder": 1}
_MOST_ROWS, _MOST_COLUMNS = 6, 5  # of a grid


@dataclass(frozen=True)
class Block:
    """One measure of one study, as a grid of panels, or as several grids in a large sweep."""

    study: str
    measure: str
    y_label: str
    heading: str = ""
    flat: bool | None = None  # only the scenarios without an effect, or only those with one
    reference: float | str | None = None  # a grey line at this value, or at that of this setting
    y_includes: tuple[float, ...] = (0.0,)  # values that the y axis shows in any case
    by_scenario: bool = False  # a separate y range for each scenario
    faint: str = ""  # a second measure, drawn in grey behind
    one_row: bool = False


class _Arrangement(NamedTuple):
    """Where the estimates of one grid go."""

    block: Block
    grid: Grid
    rows: pd.DataFrame  # with the `row` and `column` of their panel, and their place `x` in it
    ticks: list[str]


def block_rows(results: Results, block: Block, measure: str = "") -> pd.DataFrame:
    """The estimates that a block shows, or those of another measure in their place."""
    labels = Sweep(results.provenance, block.study).labels
    scenarios = results.scenarios(block.study, block.flat)
    return results.rows(
        "mcpmod", study=labels, scenario=scenarios, measure=measure or block.measure
    )


def draw_blocks(results: Results, blocks: Sequence[Block]) -> list[Figure]:
    """The pages of a figure with the blocks below one another. An empty block is left out."""
    blocks = [block for block in blocks if len(block_rows(results, block))]
    plans = [plan for block in blocks for plan in _arrange(results, block, len(blocks) == 1)]
    looks = strategy_looks(pd.concat(plan.rows.strategy for plan in plans).unique())
    entries = looks | ({"Nominal critical value": _FAINT} if any(b.faint for b in blocks) else {})
    pages, waiting = [], iter(plans)
    same_range: dict[tuple[Block, str], list[Axes]] = {}  # on all pages, so that they compare
    for grids in in_pages([plan.grid for plan in plans]):
        figure, placed = lay_out(grids, len(entries))
        for panels, (block, grid, rows, ticks) in zip(placed, waiting, strict=False):
            shown = {name: looks[name] for name in rows.strategy.unique()}
            for (row, column), estimates in rows.groupby(["row", "column"]):
                axes = panels[grid.rows.index(row)][grid.columns.index(column)]
                _draw_panel(axes, block, estimates, shown, ticks)
                scenario = estimates.scenario.iloc[0] if block.by_scenario else ""
                same_range.setdefault((block, scenario), []).append(axes)
        add_legend(figure, entries)
        pages.append(figure)
    for (block, _), group in same_range.items():
        share_y(group, block.y_includes)
    return pages


def _draw_panel(
    axes: Axes, block: Block, rows: pd.DataFrame, looks: Looks, ticks: Sequence[str]
) -> None:
    line: dict[str, Any] = {"color": GREY, "linewidth": 0.8, "zorder": 0.9}
    if rows.reference.nunique() == 1:
        axes.axhline(rows.reference.iloc[0], **line)
    elif block.reference is not None:  # it is the setting along the x axis
        axes.hlines(rows.reference, rows.x - 0.5, rows.x + 0.5, **line)
    if block.faint:
        faint = {name: look | _FAINT for name, look in looks.items()}
        draw_lines(axes, rows[rows.measure == block.faint], faint, ticks, bars=False)
    draw_lines(axes, rows[rows.measure == block.measure], looks, ticks)


def draw_lines(
    axes: Axes, rows: pd.DataFrame, looks: Looks, ticks: Sequence[str], bars: bool = True
) -> None:
    """A line for each strategy through its estimates at the places `x`.

    The lines are not set apart sideways, which on a slope would look like a difference in height.
    Instead, each marker is smaller than the one that it may cover.
    """
    values = {(row.strategy, row.x): (row.estimate, row.mcse) for row in rows.itertuples()}
    x, sizes = np.arange(len(ticks)), np.linspace(2.4, min(2.4 + 0.5 * len(looks), 4.4), len(looks))
    for (strategy, look), size in zip(looks.items(), sizes[::-1], strict=True):
        y, mcse = np.array([values.get((strategy, place), (np.nan,) * 2) for place in x]).T
        axes.plot(x, y, markersize=size, **look)
        if bars:
            # All the error bars are one line, which NaN breaks: far faster than `errorbar`.
            ends = np.column_stack([y - 2 * mcse, y + 2 * mcse, np.full(len(y), np.nan)]).ravel()
            axes.plot(np.repeat(x, 3), ends, color=look["color"], linewidth=0.5, zorder=1.5)
    every = math.ceil(len(ticks) / 8)
    wrapped = [tick.replace("log-", "log-\n").replace(" ", "\n", 1) for tick in ticks]
    axes.set_xticks(x[::every], wrapped[::every])
    axes.set_xlim(-0.5, len(ticks) - 0.5)


def _arrange(results: Results, block: Block, alone: bool) -> Iterator[_Arrangement]:
    """A column for each scenario, and rows for as many other factors as a page can hold.

    Each combination of the remaining factors has a grid of its own, and is named in its heading.
    """
    sweep, rows = Sweep(results.provenance, block.study), block_rows(results, block)
    if block.faint:
        rows = pd.concat([rows, block_rows(results, block, block.faint)], ignore_index=True)
    if isinstance(key := block.reference, str):
        rows = rows.assign(reference=rows.study.map(lambda label: sweep.setting(label, key)))
    else:
        rows = rows.assign(reference=block.reference)
    rows, factors, ticks, x_label = _place(rows, sweep, block.flat)

    scenario = rows.scenario.map(curve_title)
    across = [scenario]
    down: list[pd.Series] = []
    named: list[pd.Series] = []
    if scenario.nunique() == 1:
        varying = [each for each in factors if 1 < each.nunique() <= _MOST_COLUMNS]
        across = varying[:1]
        if not block.flat:  # a flat curve goes without saying
            named.append(scenario)
    elif block.one_row and scenario.nunique() * factors[0].nunique() <= _MOST_COLUMNS:
        across.append(factors[0])
    for factor in factors:
        if not any(factor is each for each in across):
            fits = not down or _joined([*down, factor], rows).nunique() <= _MOST_ROWS
            (down if factor.nunique() > 1 and fits else named).append(factor)

    rows = rows.assign(column=_joined(across, rows), row=_joined(down, rows))
    for name, grid_rows in rows.groupby(_joined(named, rows), sort=False):
        columns, sides = list(grid_rows.column.unique()), list(grid_rows.row.unique())
        heading = ": ".join(filter(None, [block.heading, str(name)]))
        for first in range(0, len(sides), _MOST_ROWS):
            some = sides[first : first + _MOST_ROWS]
            height = 1.5 if alone and len(sides) == 1 else 0.85
            grid = Grid(columns, some, x_label, block.y_label, heading, height, block.by_scenario)
            yield _Arrangement(block, grid, grid_rows[grid_rows.row.isin(some)], ticks)


def _joined(factors: Sequence[pd.Series], rows: pd.DataFrame) -> pd.Series:
    """Each row's levels of some factors, as one label."""
    if not factors:
        return pd.Series("", rows.index)
    return factors[0].str.cat(list(factors[1:]), sep=", ") if factors[1:] else factors[0]


def _place(
    rows: pd.DataFrame, sweep: Sweep, flat: bool | None
) -> tuple[pd.DataFrame, list[pd.Series], list[str], str]:
    """The x axis has the first swept key, or else the sample size.

    Returns:
        The rows with their `x`, the other factors in words, the ticks and the axis label.
    """
    keys = [key for key in sweep.keys if not (flat and key in ("max_effect", "delta"))]
    factors = [rows.censoring_rule.map(rule_title)]
    if not keys:
        sizes = sorted(rows.n_per_dose.unique())
        placed = rows.assign(x=rows.n_per_dose.map(sizes.index))
        return placed, factors, list(map(str, sizes)), "Subjects per dose (not to scale)"
    along, *others = keys
    factors.append(rows.n_per_dose.astype(str) + " per dose")
    factors += [
        rows.study.map({each: sweep.title(each, [key]) for each in sweep.labels}) for key in others
    ]
    ticks = {sweep.value(label, along): sweep.tick(label, along) for label in sweep.labels}
    is_numeric = not any(isinstance(value, str | bool) for value in ticks)
    values = sorted(ticks) if is_numeric else list(ticks)
    x = rows.study.map({label: values.index(sweep.value(label, along)) for label in sweep.labels})
    x_label = sweep.axis_title(along) + (" (not to scale)" if is_numeric else "")
    return rows.assign(x=x), factors, [ticks[value] for value in values], x_label
