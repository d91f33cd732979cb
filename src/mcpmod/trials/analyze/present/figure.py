"""The plot of a trial: one panel for a journal, or all of them with their caption."""

import io
import math
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from string import ascii_uppercase
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from mcpmod.errors import InputError, suggest
from mcpmod.trials.analyze.present.account import Account
from mcpmod.trials.analyze.present.fonts import fonts_for
from mcpmod.trials.analyze.present.panels import LINE, Panels
from mcpmod.trials.analyze.present.summary import headline
from mcpmod.trials.analyze.result import TrialResult
from mcpmod.trials.presentation.numbers import SPACE
from mcpmod.workflow.report.style import house_style, save

_PAGE, _COLUMN, _PANEL_HEIGHT = 7.0, 3.35, 2.6  # inches; a journal's column is 85 mm
_TITLE = {"x": 0.005, "ha": "left", "family": "DejaVu Sans", "weight": "bold", "size": 8}
_CHOICES = "survival", "dose", "check"


class TrialFigure(Figure):
    """A figure that keeps its fonts, and its text editable, wherever it is saved or shown."""

    def __init__(self, width: float, height: float, families: list[str]) -> None:
        super().__init__(figsize=(width, height), layout="constrained")
        self.families, self.is_editable = families, True

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with _style(self.families):
            matplotlib.rcParams["svg.fonttype"] = "none" if self.is_editable else "path"
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=130)
        return image.getvalue()


@contextmanager
def _style(families: list[str]) -> Iterator[None]:
    with house_style():
        matplotlib.rcParams["font.family"] = families
        matplotlib.rcParams["lines.scale_dashes"] = False  # an arm's thick and thin lines match
        matplotlib.rcParams["svg.hashsalt"] = "mcpmod"  # so that a rerun gives the same bytes
        yield


def save_plot(figure: TrialFigure, path: str | Path, editable: bool = True) -> None:
    """In the format of the suffix."""
    figure.is_editable = editable
    with _style(figure.families):
        save(figure, path)


def draw_figure(account: Account, panel: str | None) -> TrialFigure:
    """One panel at the width of a column, or else all."""
    if panel is None:
        return draw_overview(account, with_words=True)
    result, subjects = account.result, account.result.trial.subjects
    name = _panel_name(result, panel)
    fonts = fonts_for(subjects.dose_unit + subjects.time_unit)
    panels = Panels(account, fonts)
    with _style(fonts.families):
        height = panels.survival_height(columns=1) if name == "survival" else _PANEL_HEIGHT
        figure = TrialFigure(_COLUMN, height, fonts.families)
        part = figure.add_subfigure(figure.add_gridspec()[0])
        if name == "survival":
            panels.survival(part, columns=1, most_ticks=6)
        else:
            getattr(panels, name)(part)
    return figure


def _panel_name(result: TrialResult, panel: str) -> str:
    """The dose panel shows survival at a time if that was asked for, or replaces the ratios."""
    if panel not in _CHOICES:
        raise InputError(f"panel is {panel!r}. {suggest(panel, _CHOICES)}")
    if panel == "dose" and (result.leads_with_survival_at or result.analysis.at is not None):
        return "survival_at"
    if panel != "survival" and result.fit is None:
        raise InputError(
            f"The panel '{panel}' needs a model, and none can be fitted to this trial."
        )
    return panel


def _titles(account: Account) -> dict[str, str]:
    """The panels of the whole plot, by their methods of `Panels`."""
    result, titles = account.result, {"survival": "Survival"}
    if result.family is not None and not result.leads_with_survival_at:
        titles |= {"check": f"Check of the {result.family.title} model", "dose": "Dose response"}
    if result.leads_with_survival_at or result.analysis.at is not None:
        titles["survival_at"] = f"Survival at {account.when}"
    return titles


def caption(account: Account) -> str:
    """One paragraph for the whole plot."""
    panels = zip(ascii_uppercase, _titles(account), strict=False)
    return " ".join(f"{letter}:{SPACE}{account.say(f'figure.{name}')}" for letter, name in panels)


def draw_overview(account: Account, with_words: bool) -> TrialFigure:
    """All the panels. A report sets the headline and the caption itself."""
    subjects, titles = account.result.trial.subjects, _titles(account)
    above, below = (headline(account), [caption(account)]) if with_words else ([], [])
    fonts = fonts_for("".join([*above, *below, subjects.dose_unit, subjects.time_unit]))
    above = [line for text in above for line in textwrap.wrap(fonts.spell(text), 105)]
    below = [line for text in below for line in textwrap.wrap(fonts.spell(text), 140)]
    panels = Panels(account, fonts)
    plots = len(panels.groups)
    columns = plots if plots <= 3 else math.ceil(plots / 2)
    rows = _rows(list(titles), plots)
    heights = [panels.survival_height(columns), *[_PANEL_HEIGHT] * (len(rows) - 1)]
    heights.append(LINE * len(below) + 0.01)
    with _style(fonts.families):
        figure = TrialFigure(_PAGE, sum(heights) + 1.2 * LINE * len(above), fonts.families)
        if above:
            figure.suptitle("\n".join(above), x=0.005, ha="left", size=8.5)
        grid, letters = (
            figure.add_gridspec(len(heights), 2, height_ratios=heights),
            iter(ascii_uppercase),
        )
        for row, names in enumerate(rows):
            for column, name in enumerate(names):
                part = figure.add_subfigure(grid[row, column] if len(names) == 2 else grid[row, :])
                part.suptitle(fonts.spell(f"{next(letters)}  {titles[name]}"), **_TITLE)
                if name == "survival":
                    panels.survival(part, columns, most_ticks=10 if plots == len(names) == 1 else 6)
                else:
                    getattr(panels, name)(part)
        figure.text(0.005, 0.005, "\n".join(below), size=6.5, va="bottom", linespacing=1.2)
    return figure


def _rows(names: list[str], survival_plots: int) -> list[list[str]]:
    """The panels in pairs. Survival, the first, shares its row only if that leaves none alone."""
    first = 2 if survival_plots == 1 and len(names) % 2 == 0 else 1
    return [names[:first], *(names[start : start + 2] for start in range(first, len(names), 2))]
