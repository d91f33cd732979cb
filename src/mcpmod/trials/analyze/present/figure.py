"""The panels of the plot, put together, and their caption."""

import math
import textwrap
from collections.abc import Sequence
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D

from mcpmod.trials.analyze.present.account import Account
from mcpmod.trials.analyze.present.dose_panel import draw_dose_response
from mcpmod.trials.analyze.present.fonts import Fonts, fonts_for
from mcpmod.trials.analyze.present.survival_panels import (
    FITTED,
    LINE_TYPES,
    Arm,
    draw_at_risk,
    draw_model_check,
    draw_survival,
    split_arms,
    time_axis,
)
from mcpmod.trials.analyze.result import TrialResult
from mcpmod.trials.presentation.numbers import SPACE, labelled
from mcpmod.workflow.report.style import house_style, save

_WIDTH, _LINE, _LOWER_HEIGHT = 7.0, 0.125, 2.7  # inches
_TITLE = {"x": 0.005, "ha": "left", "family": "DejaVu Sans", "weight": "bold", "size": 8}


def save_plot(account: Account, path: str | Path, with_caption: bool = True) -> None:
    """Plot the recommended analysis. A report sets the conclusion and the caption itself."""
    subjects, words = account.result.trial.subjects, caption(account)
    headline = [account.say("figure.headline"), account.say("summary.med")]
    fonts = fonts_for(words + "".join(headline) + subjects.dose_unit + subjects.time_unit)
    title = [line for part in headline for line in textwrap.wrap(fonts.spell(part), 105)]
    lines = textwrap.wrap(fonts.spell(words), 140) if with_caption else []
    with house_style():
        matplotlib.rcParams["font.family"] = fonts.families
        matplotlib.rcParams["lines.scale_dashes"] = False  # an arm's thick and thin lines match
        matplotlib.rcParams["svg.hashsalt"] = "mcpmod"  # so that a rerun gives the same bytes
        save(_figure(account, fonts, title if with_caption else [], lines), path)


def _figure(account: Account, fonts: Fonts, title: list[str], lines: list[str]) -> Figure:
    result = account.result
    count = len(result.arms)
    panels = math.ceil(count / len(LINE_TYPES))
    if panels == 5:  # three by two
        panels = 6
    size = math.ceil(count / panels)
    arms = split_arms(result)
    groups = [arms[first : first + size] for first in range(0, count, size)]
    rows = 1 if len(groups) <= 3 else 2
    curve_height = 2.0 if rows == 1 else 1.2
    upper_height = rows * (curve_height + _LINE * (size + 4)) + 0.2
    heights = [upper_height, _LOWER_HEIGHT if result.fit else 0.01, _LINE * len(lines) + 0.01]
    figure = Figure(figsize=(_WIDTH, sum(heights) + 1.2 * _LINE * len(title)), layout="constrained")
    if title:
        figure.suptitle("\n".join(title), x=0.005, ha="left", size=8.5)
    grid = figure.add_gridspec(3, 2, height_ratios=heights, width_ratios=[2, 3])
    _survival(figure.add_subfigure(grid[0, :]), result, groups, rows, curve_height, fonts)
    if result.fit is not None:
        _check(figure.add_subfigure(grid[1, 0]), result, arms, fonts)
        _dose_response(figure.add_subfigure(grid[1, 1]), account, fonts)
    figure.text(0.005, 0.005, "\n".join(lines), size=6.5, va="bottom", linespacing=1.2)
    return figure


def _survival(
    part: SubFigure,
    result: TrialResult,
    groups: Sequence[Sequence[Arm]],
    rows: int,
    curve_height: float,
    fonts: Fonts,
) -> None:
    subjects, size = result.trial.subjects, len(groups[0])
    columns = math.ceil(len(groups) / rows)
    axis = time_axis(result.trial, 10 if columns == 1 else 5)
    heights = [curve_height, _LINE * size] * rows
    grid = part.add_gridspec(2 * rows, columns, height_ratios=heights, wspace=0.07)
    time = fonts.spell(labelled("Time", subjects.time_unit))
    dose = fonts.spell(labelled("dose", subjects.dose_unit))
    for index, arms in enumerate(groups):
        row, column = divmod(index, columns)
        curves = part.add_subplot(grid[2 * row, column])
        table = part.add_subplot(grid[2 * row + 1, column], sharex=curves)
        draw_survival(curves, arms, axis)
        draw_at_risk(table, arms, axis, size)
        curves.set_xlabel(f"{time}, log scale" if axis.is_log else time, labelpad=1)
        table.set_title(f"Number at risk, by {dose}", loc="left", size=6.5)
        if column == 0:
            curves.set_ylabel("Survival probability")
    part.suptitle("A  Survival", **_TITLE)
    keys = {
        "Kaplan–Meier": Line2D([], [], color="black", linewidth=1.3),
        "Censored": Line2D([], [], color="black", linestyle="none", marker="|", markersize=6),
    }
    if result.family is not None:
        keys[f"Fitted {result.family.title} model"] = Line2D([], [], color="black", **FITTED)
    part.legend(keys.values(), keys, loc="upper right", ncols=3, borderaxespad=0, handlelength=2)


def _check(part: SubFigure, result: TrialResult, arms: Sequence[Arm], fonts: Fonts) -> None:
    part.suptitle(f"B  Check of the {arms[0].family.title} model", **_TITLE)
    draw_model_check(part.add_subplot(), arms, result.trial.sample.log_last_seen is not None)
    if len(arms) <= len(LINE_TYPES):  # beyond that, the markers repeat
        title = fonts.spell(labelled("Dose", result.trial.subjects.dose_unit))
        sizes = {"fontsize": 6.5, "title_fontsize": 6.5, "handlelength": 0.5, "columnspacing": 1.2}
        part.legend(title=title, loc="outside lower center", ncols=5, **sizes)


def _dose_response(part: SubFigure, account: Account, fonts: Fonts) -> None:
    subjects, axes = account.result.trial.subjects, part.add_subplot()
    part.suptitle("C  Dose response", **_TITLE)
    draw_dose_response(axes, account)
    dose = fonts.spell(labelled("Dose", subjects.dose_unit))
    axes.set_xlabel(f"{dose}, log scale" if axes.get_xscale() == "log" else dose, labelpad=1)
    handles, labels = axes.get_legend_handles_labels()
    labels = [textwrap.fill(fonts.spell(label), 34) for label in labels]
    part.legend(handles, labels, loc="outside lower center", ncols=2, handlelength=2, fontsize=6.5)


def caption(account: Account) -> str:
    """One paragraph for all the panels."""
    if account.result.fit is None:
        return account.say("figure.survival")
    panels = {"A": "survival", "B": "check", "C": "dose"}
    return " ".join(f"{at}:{SPACE}{account.say(f'figure.{name}')}" for at, name in panels.items())
