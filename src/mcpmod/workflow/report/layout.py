"""Grids of panels, placed in inches. A figure grows with its grid, so panels stay legible."""

import math
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from mcpmod.workflow.report.style import save

_WIDTH, _NARROWEST = 7.0, 1.25  # of a figure, and of a column
_LEFT, _RIGHT, _LEGEND, _FOOT = 0.62, 0.3, 0.32, 0.1  # the margins of a figure
_ABOVE, _HEADING, _BELOW, _ROW_GAP = 0.2, 0.2, 0.42, 0.13  # the spaces of a grid
_LINE = 0.12  # of text
_LETTERS = 16  # that fit in an inch, at 7.5 points


@dataclass(frozen=True)
class Grid:
    """The labels of one grid of panels."""

    columns: Sequence[str]
    rows: Sequence[str]
    x_label: str
    y_label: str
    heading: str = ""
    panel_height: float = 1.05
    free_y: bool = False  # every panel labels its y axis
    free_x: bool = False  # every row labels its x axis

    @property
    def row_gap(self) -> float:
        """The space between rows."""
        return _ROW_GAP + 0.15 if self.free_x else _ROW_GAP

    @property
    def right(self) -> float:
        """The margin that holds the labels of the rows."""
        return max(_RIGHT, *(0.06 + _LINE * len(_side_label(row).split("\n")) for row in self.rows))

    @property
    def headroom(self) -> float:
        """The space above the first row."""
        return _ABOVE + _HEADING if self.heading else _ABOVE

    @property
    def height(self) -> float:
        """From the top of the first row to the bottom of the last."""
        return len(self.rows) * (self.panel_height + self.row_gap) - self.row_gap


def lay_out(
    grids: Sequence[Grid], legend_entries: int = 1
) -> tuple[Figure, list[list[list[Axes]]]]:
    """A figure with the grids below one another, and their axes by grid, row and column."""
    width = max(_WIDTH, *(_LEFT + g.right + (_NARROWEST - 0.04) * len(g.columns) for g in grids))
    legend = _LEGEND + _LINE * (_legend_rows(legend_entries) - 1)
    heights = [g.headroom + g.height + _BELOW for g in grids]
    figure = Figure(figsize=(width, legend + sum(heights) + _FOOT))
    tops = [figure.get_figheight() - legend - sum(heights[:i]) for i in range(len(grids))]
    return figure, [_place(figure, grid, top) for grid, top in zip(grids, tops, strict=True)]


def _place(figure: Figure, grid: Grid, top: float) -> list[list[Axes]]:
    """Add a grid whose heading starts `top` inches above the foot. Returns its axes by row."""
    width, height = figure.get_size_inches()

    def write(x: float, y: float, text: str, ha: str = "center", **style: Any) -> None:
        figure.text(x / width, y / height, text, ha=ha, va="center", **style)

    if grid.heading:
        write(0.05, top - 0.08, grid.heading, ha="left", weight="bold", size=8.5)
    top -= grid.headroom
    gap = 0.4 if grid.free_y else 0.12
    step = (width - _LEFT - grid.right + gap) / len(grid.columns)  # from one column to the next
    y_label = textwrap.fill(grid.y_label, round(_LETTERS * (grid.height + 0.5)))
    write(0.13, top - grid.height / 2, y_label, rotation=90)
    write((width + _LEFT - grid.right) / 2, top - grid.height - 0.27, grid.x_label)
    panels: list[list[Axes]] = []
    for r, row in enumerate(grid.rows):
        bottom = top - r * (grid.panel_height + grid.row_gap) - grid.panel_height
        middle, label = bottom + grid.panel_height / 2, _side_label(row)
        size = max(_size_to_fit(label, grid.panel_height), 5)
        write(width - grid.right / 2, middle, label, rotation=270, size=size)
        panels.append([])
        for c, column in enumerate(grid.columns):
            corner = (_LEFT + c * step) / width, bottom / height
            axes = figure.add_axes((*corner, (step - gap) / width, grid.panel_height / height))
            axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
            is_first, is_lowest = c == 0, r == len(grid.rows) - 1
            axes.tick_params(
                labelleft=grid.free_y or is_first, labelbottom=grid.free_x or is_lowest
            )
            if step < 1.4:
                axes.tick_params(axis="x", labelsize=5.5)
            if r == 0:
                axes.set_title(column, size=_size_to_fit(column, step))
            panels[-1].append(axes)
    return panels


def _size_to_fit(text: str, inches: float) -> float:
    """The usual size of a font, or a smaller one at which the longest line fits."""
    longest = max(map(len, text.split("\n")))
    return min(7.5, 7.5 * _LETTERS * inches / max(longest, 1))


def add_legend(figure: Figure, entries: dict[str, dict[str, Any]]) -> None:
    """One legend along the top, from labels and their line properties."""
    size: dict[str, Any] = {"markersize": 4}
    handles = [Line2D([], [], **dict(size, **properties)) for properties in entries.values()]
    columns = math.ceil(len(entries) / _legend_rows(len(entries)))
    figure.legend(handles, list(entries), loc="upper center", ncols=columns, columnspacing=1.3)


def _legend_rows(entries: int) -> int:
    return math.ceil(entries / 6)


def _side_label(text: str) -> str:
    return text.replace(", ", "\n")


def share_y(panels: Sequence[Axes], included: Sequence[float] = ()) -> None:
    """Give panels one y range, which holds all their data and the values `included`."""
    ends = [end for axes in panels for end in axes.dataLim.intervaly if abs(end) < float("inf")]
    low, high = min([*ends, *included], default=0.0), max([*ends, *included], default=1.0)
    margin = 0.05 * (high - low) or 0.02
    for axes in panels:
        axes.set_ylim(low - margin, high + margin)


def save_figure(figure: Figure, paths: Iterable[str], warning: str = "") -> None:
    """Save a figure in the format of each path, with any warning printed at its foot."""
    if warning:
        figure.text(0.005, 0.003, warning, color="#B2182B", weight="bold", va="bottom")
    for path in paths:
        save(figure, path)
