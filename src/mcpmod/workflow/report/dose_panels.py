"""Panels of a dose-finding study: a measure against sample size, or against a swept setting."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mcpmod.workflow.report.layout import Grid, add_legend, lay_out, share_y
from mcpmod.workflow.report.results import Results, curve_title, rule_title
from mcpmod.workflow.report.style import GREY, strategy_looks
from mcpmod.workflow.report.sweeps import Sweep

Looks = Mapping[str, dict[str, Any]]  # by strategy

_FAINT: dict[str, Any] = {"color": "#C4C4C4", "markerfacecolor": "white", "zorder": 1}


@dataclass(frozen=True)
class Block:
    """One measure of one study, as a grid of panels."""

    study: str
    measure: str
    y_label: str
    heading: str = ""
    flat: bool | None = None  # only the scenarios without an effect, or only those with one
    reference: float | None = None
    y_includes: tuple[float, ...] = (0.0,)  # values that the y axis shows in any case
    by_scenario: bool = False  # a separate y range for each scenario
    faint: str = ""  # a second measure, drawn in grey behind
    one_row: bool = False


class _Arrangement(NamedTuple):
    """Where a block's estimates go."""

    grid: Grid
    rows: pd.DataFrame  # with the `side` label of their panel, and their place `x` on its axis
    panels: list[tuple[str, str]]  # the scenario and side of each in turn
    ticks: list[str]


def block_rows(results: Results, block: Block, measure: str = "") -> pd.DataFrame:
    """The estimates that a block shows, or those of another measure in their place."""
    labels = Sweep(results.provenance, block.study).labels
    scenarios = results.scenarios(block.study, block.flat)
    return results.rows(
        "mcpmod", study=labels, scenario=scenarios, measure=measure or block.measure
    )


def draw_blocks(results: Results, blocks: Sequence[Block]) -> Figure:
    """A figure with the blocks below one another, leaving out those that have no estimates."""
    blocks = [block for block in blocks if len(block_rows(results, block))]
    plans = [_arrange(results, block, alone=len(blocks) == 1) for block in blocks]
    looks = strategy_looks(pd.concat(plan.rows.strategy for plan in plans).unique())
    entries = looks | ({"Nominal critical value": _FAINT} if any(b.faint for b in blocks) else {})
    figure, grids = lay_out([plan.grid for plan in plans], len(entries))
    for block, plan, panels in zip(blocks, plans, grids, strict=True):
        by_panel = dict(iter(plan.rows.groupby(["scenario", "side"])))
        groups: dict[str, list[Axes]] = {}
        for axes, panel in zip([axes for row in panels for axes in row], plan.panels, strict=True):
            rows = by_panel.get(panel, plan.rows[:0])
            shown = {name: looks[name] for name in plan.rows.strategy.unique()}
            if block.reference is not None:
                axes.axhline(block.reference, color=GREY, linewidth=0.8, zorder=0.9)
            if block.faint:
                faint = {name: look | _FAINT for name, look in shown.items()}
                draw_lines(axes, rows[rows.measure == block.faint], faint, plan.ticks, bars=False)
            draw_lines(axes, rows[rows.measure == block.measure], shown, plan.ticks)
            groups.setdefault(panel[0] if block.by_scenario else "", []).append(axes)
        for group in groups.values():
            share_y(group, block.y_includes)
    add_legend(figure, entries)
    return figure


def draw_lines(
    axes: Axes, rows: pd.DataFrame, looks: Looks, ticks: Sequence[str], bars: bool = True
) -> None:
    """A line for each strategy, set a little apart so that equal values do not hide one another."""
    values = {(row.strategy, row.x): (row.estimate, row.mcse) for row in rows.itertuples()}
    places, shift = np.arange(len(ticks)), min(0.07, 0.45 / len(looks))
    for index, (strategy, look) in enumerate(looks.items()):
        x = places + shift * (index - (len(looks) - 1) / 2)
        y, mcse = np.array([values.get((strategy, place), (np.nan,) * 2) for place in places]).T
        axes.plot(x, y, **look)
        if bars:
            # All the error bars are one line, which NaN breaks: far faster than `errorbar`.
            ends = np.column_stack([y - 2 * mcse, y + 2 * mcse, np.full(len(y), np.nan)]).ravel()
            axes.plot(np.repeat(x, 3), ends, color=look["color"], linewidth=0.5, zorder=1.5)
    every = math.ceil(len(ticks) / 8)
    wrapped = [tick.replace("log-", "log-\n").replace(" ratio", "\nratio") for tick in ticks]
    axes.set_xticks(places[::every], wrapped[::every])
    axes.set_xlim(-0.5, len(ticks) - 0.5)


def _arrange(results: Results, block: Block, alone: bool) -> _Arrangement:
    """A column for each scenario and a row for each censoring rule, unless one row will do."""
    rows = block_rows(results, block)
    if block.faint:
        rows = pd.concat([rows, block_rows(results, block, block.faint)])
    rows, ticks, x_label = _place(rows, Sweep(results.provenance, block.study), block.flat)
    scenarios, sides = list(rows.scenario.unique()), list(rows.side.unique())
    panels = [(scenario, side) for side in sides for scenario in scenarios]
    columns = [curve_title(name) for name in scenarios]
    if len(scenarios) == 1 and len(sides) <= 5:
        columns, sides = sides, columns
    elif block.one_row and len(panels) <= 5:
        columns, sides = [f"{column}, {side}" for side in sides for column in columns], [""]
    height = 1.5 if alone and len(sides) == 1 else 0.85
    labels = x_label, block.y_label, block.heading
    grid = Grid(columns, sides, *labels, height, free_y=block.by_scenario)
    return _Arrangement(grid, rows, panels, ticks)


def _place(
    rows: pd.DataFrame, sweep: Sweep, flat: bool | None
) -> tuple[pd.DataFrame, list[str], str]:
    """The x axis has the first swept key, or else the sample size. All the rest make panels."""
    keys = [key for key in sweep.keys if not (flat and key == "max_effect")]
    side = rows.censoring_rule.map(rule_title)
    if not keys:
        sizes = sorted(rows.n_per_dose.unique())
        placed = rows.assign(side=side, x=rows.n_per_dose.map(sizes.index))
        return placed, list(map(str, sizes)), "Subjects per dose (not to scale)"
    along, *others = keys
    side += ", " + rows.n_per_dose.astype(str) + " per dose"
    if others:
        side += ", " + rows.study.map(lambda label: sweep.title(label, others))
    ticks = {sweep.value(label, along): sweep.tick(label, along) for label in sweep.labels}
    is_numeric = not any(isinstance(value, str) for value in ticks)
    values = sorted(ticks) if is_numeric else list(ticks)
    x = rows.study.map(lambda label: values.index(sweep.value(label, along)))
    x_label = sweep.axis_title(along) + (" (not to scale)" if is_numeric else "")
    return rows.assign(side=side, x=x), [ticks[value] for value in values], x_label
