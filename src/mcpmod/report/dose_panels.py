"""Panels of a dose-finding study: a measure against sample size, by scenario and censoring."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mcpmod.report.layout import Grid, add_legend, lay_out, share_y
from mcpmod.report.results import Results, curve_title, rule_title
from mcpmod.style import GREY, look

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


def block_rows(results: Results, block: Block) -> pd.DataFrame:
    """The estimates that a block shows."""
    scenarios = results.scenarios(block.study, block.flat)
    return results.rows("mcpmod", study=block.study, scenario=scenarios, measure=block.measure)


def draw_blocks(results: Results, blocks: Sequence[Block]) -> Figure:
    """A figure with the blocks below one another, leaving out those that have no estimates."""
    blocks = [block for block in blocks if len(block_rows(results, block))]
    plans = [_arrange(results, block, alone=len(blocks) == 1) for block in blocks]
    figure, grids = lay_out([grid for grid, _ in plans])
    entries: dict[str, dict[str, Any]] = {}
    for block, (_, cells), panels in zip(blocks, plans, grids, strict=True):
        settings = results.config["studies"][block.study]
        rows = results.rows("mcpmod", study=block.study, measure=[block.measure, block.faint])
        by_cell = dict(iter(rows.groupby(["scenario", "censoring_rule"])))
        groups: dict[str, list[Axes]] = {}
        for axes, cell in zip([axes for row in panels for axes in row], cells, strict=True):
            _panel(
                axes, by_cell[cell], block, settings["strategies"], sorted(settings["n_per_dose"])
            )
            groups.setdefault(cell[0] if block.by_scenario else "", []).append(axes)
        for group in groups.values():
            share_y(group, block.y_includes)
        entries |= {strategy: look(strategy) for strategy in settings["strategies"]}
    if any(block.faint for block in blocks):
        entries["Nominal critical value"] = _FAINT
    add_legend(figure, entries)
    return figure


def _arrange(results: Results, block: Block, alone: bool) -> tuple[Grid, list[tuple[str, str]]]:
    """The labels of a block's grid, and the scenario and censoring rule of each panel in turn."""
    rows = block_rows(results, block)
    scenarios, rules = list(rows.scenario.unique()), list(rows.censoring_rule.unique())
    cells = [(scenario, rule) for rule in rules for scenario in scenarios]
    columns, sides = [curve_title(name) for name in scenarios], [rule_title(rule) for rule in rules]
    if len(scenarios) == 1:
        columns, sides = sides, columns
    elif block.one_row and len(cells) <= 5:
        columns, sides = [f"{column}, {side}" for side in sides for column in columns], [""]
    height = 1.5 if alone and len(sides) == 1 else 0.85
    labels = "Subjects per dose (not to scale)", block.y_label, block.heading
    return Grid(columns, sides, *labels, height, free_y=block.by_scenario), cells


def _panel(
    axes: Axes, rows: pd.DataFrame, block: Block, strategies: list[str], sizes: list[int]
) -> None:
    """Strategies are set a little apart, so that equal values do not hide one another."""
    values = {
        (r.measure, r.strategy, r.n_per_dose): (r.estimate, r.mcse) for r in rows.itertuples()
    }
    if block.reference is not None:
        axes.axhline(block.reference, color=GREY, linewidth=0.8, zorder=0.9)
    for index, strategy in enumerate(strategies):
        x = np.arange(len(sizes)) + 0.07 * (index - (len(strategies) - 1) / 2)
        if block.faint:
            axes.plot(
                x, [values[block.faint, strategy, n][0] for n in sizes], **look(strategy, **_FAINT)
            )
        y, mcse = np.array([values[block.measure, strategy, n] for n in sizes]).T
        axes.plot(x, y, **look(strategy))
        bars = np.column_stack([y - 2 * mcse, y + 2 * mcse, np.full(len(y), np.nan)]).ravel()
        axes.plot(np.repeat(x, 3), bars, color=look(strategy)["color"], linewidth=0.5, zorder=1.5)
    every = math.ceil(len(sizes) / 8)
    axes.set_xticks(range(0, len(sizes), every), [str(n) for n in sizes[::every]])
    axes.set_xlim(-0.5, len(sizes) - 0.5)
