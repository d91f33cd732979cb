"""Grids of panels, placed in inches. A figure grows with its grids, so panels stay legible.

The lengths are those at the usual size of the font, and grow in proportion with a larger one.
"""

import math
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from mcpmod.workflow.report.style import GREY, save, zoom

_NARROWEST, _TALLEST = 1.25, 9.5  # of a column, and of the grids on one page
_LEFT, _RIGHT, _LEGEND, _FOOT = 0.62, 0.3, 0.32, 0.1  # the margins of a figure
_ABOVE, _HEADING, _BELOW, _ROW_GAP = 0.2, 0.2, 0.42, 0.13  # the spaces of a grid
_LINE = 0.12  # of text
_LETTERS = 16  # that fit in an inch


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
    def extent(self) -> float:
        """The height with the heading and the labels."""
        return self.headroom + self.height + _BELOW

    @property
    def height(self) -> float:
        """From the top of the first row to the bottom of the last."""
        return len(self.rows) * (self.panel_height + self.row_gap) - self.row_gap


def in_pages(grids: Sequence[Grid]) -> list[list[Grid]]:
    """The grids in their order, with as many on each page as fit."""
    pages: list[list[Grid]] = [[]]
    for grid in grids:
        if pages[-1] and sum(each.extent for each in (*pages[-1], grid)) > _TALLEST:
            pages.append([])
        pages[-1].append(grid)
    return pages


def lay_out(
    grids: Sequence[Grid], legend_entries: int = 1
) -> tuple[Figure, list[list[list[Axes]]]]:
    """A figure with the grids below one another, and their axes by grid, row and column."""
    needed = max(_LEFT + grid.right + (_NARROWEST - 0.04) * len(grid.columns) for grid in grids)
    width = max(rcParams["figure.figsize"][0] / zoom(), needed)
    legend = _LEGEND + _LINE * (_legend_rows(legend_entries) - 1)
    height = legend + sum(grid.extent for grid in grids) + _FOOT
    figure = Figure(figsize=(width * zoom(), height * zoom()))
    tops = [height - legend - sum(grid.extent for grid in grids[:i]) for i in range(len(grids))]
    return figure, [_place(figure, grid, top) for grid, top in zip(grids, tops, strict=True)]


def _place(figure: Figure, grid: Grid, top: float) -> list[list[Axes]]:
    """Add a grid whose heading starts `top` inches above the foot. Returns its axes by row."""
    width, height = figure.get_size_inches() / zoom()

    def write(x: float, y: float, text: str, ha: str = "center", **style: Any) -> None:
        figure.text(x / width, y / height, text, ha=ha, va="center", **style)

    if grid.heading:
        size = _size_to_fit(grid.heading, 0.85 * width, 8.5)  # bold letters are wider
        write(0.05, top - 0.08, grid.heading, ha="left", weight="bold", size=size)
    top -= grid.headroom
    gap = 0.4 if grid.free_y else 0.12
    step = (width - _LEFT - grid.right + gap) / len(grid.columns)  # from one column to the next
    lines = textwrap.wrap(grid.y_label, round(_LETTERS * (grid.height + 0.3)))
    y_label, size = "\n".join(lines), (7.5 if len(lines) < 3 else 6) * zoom()
    write(0.09 + 0.045 * len(lines), top - grid.height / 2, y_label, rotation=90, size=size)
    write((width + _LEFT - grid.right) / 2, top - grid.height - 0.27, grid.x_label)
    panels: list[list[Axes]] = []
    for r, row in enumerate(grid.rows):
        bottom = top - r * (grid.panel_height + grid.row_gap) - grid.panel_height
        middle, label = bottom + grid.panel_height / 2, _side_label(row)
        size = max(_size_to_fit(label, grid.panel_height), 5 * zoom())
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
                axes.tick_params(axis="x", labelsize=5.5 * zoom())
            if r == 0:
                axes.set_title(column, size=_size_to_fit(column, step))
            panels[-1].append(axes)
    return panels


def _size_to_fit(text: str, inches: float, usual: float = 7.5) -> float:
    """The usual size of a font, or a smaller one at which the longest line fits."""
    longest = max(map(len, text.split("\n")))
    return zoom() * min(usual, 7.5 * _LETTERS * inches / max(longest, 1))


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


def save_figure(figure: Figure | Sequence[Figure], paths: Iterable[str], warning: str = "") -> None:
    """Save a figure, or its pages, in the format of each path, with any warning at the foot."""
    pages = [figure] if isinstance(figure, Figure) else figure
    for number, page in enumerate(pages, start=1):
        if warning:
            page.text(0.005, 0.003, warning, color="#B2182B", weight="bold", va="bottom")
        if len(pages) > 1:
            place = f"Page {number} of the {len(pages)} in the PDF"
            page.text(0.995, 0.003, place, color=GREY, ha="right", va="bottom")
    for path in paths:
        save(pages, path)
