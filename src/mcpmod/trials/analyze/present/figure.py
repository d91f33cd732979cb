"""The panels of the plot, put together, and their caption."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D

from mcpmod.trials.analyze.present import med
from mcpmod.trials.analyze.present.conclusion import adjustments, p_statement, verdict
from mcpmod.trials.analyze.present.dose_panel import draw_dose_response, shown_ratio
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


def save_plot(result: TrialResult, path: str | Path, with_caption: bool = True) -> None:
    """Plot the recommended analysis. A report sets the conclusion and the caption itself."""
    subjects, words = result.trial.subjects, caption(result)
    headline = _headline(result)
    fonts = fonts_for(words + "".join(headline) + subjects.dose_unit + subjects.time_unit)
    title = [line for part in headline for line in textwrap.wrap(fonts.spell(part), 105)]
    lines = textwrap.wrap(fonts.spell(words), 140) if with_caption else []
    with house_style():
        matplotlib.rcParams["font.family"] = fonts.families
        matplotlib.rcParams["lines.scale_dashes"] = False  # an arm's thick and thin lines match
        matplotlib.rcParams["svg.hashsalt"] = "mcpmod"  # so that a rerun gives the same bytes
        save(_figure(result, fonts, title if with_caption else [], lines), path)


def _headline(result: TrialResult) -> list[str]:
    lines = [f"Conclusion: {verdict(result)}; {p_statement(result)}."]
    if result.conclusion.signal:
        lines.append(med.LABEL + med.concluded(result, result.conclusion))
    return lines


def _family(result: TrialResult) -> str:
    return result.inference.arms.fit.family.title


def _figure(result: TrialResult, fonts: Fonts, title: list[str], lines: list[str]) -> Figure:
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
    heights = [upper_height, _LOWER_HEIGHT, _LINE * len(lines) + 0.01]
    figure = Figure(figsize=(_WIDTH, sum(heights) + 1.2 * _LINE * len(title)), layout="constrained")
    if title:
        figure.suptitle("\n".join(title), x=0.005, ha="left", size=8.5)
    grid = figure.add_gridspec(3, 2, height_ratios=heights, width_ratios=[2, 3])
    _survival(figure.add_subfigure(grid[0, :]), result, groups, rows, curve_height, fonts)
    _check(figure.add_subfigure(grid[1, 0]), result, arms, fonts)
    _dose_response(figure.add_subfigure(grid[1, 1]), result, fonts)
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
        f"Fitted {_family(result)} model": Line2D([], [], color="black", **FITTED),
    }
    part.legend(keys.values(), keys, loc="upper right", ncols=3, borderaxespad=0, handlelength=2)


def _check(part: SubFigure, result: TrialResult, arms: Sequence[Arm], fonts: Fonts) -> None:
    part.suptitle(f"B  Check of the {_family(result)} model", **_TITLE)
    draw_model_check(part.add_subplot(), arms, result.trial.sample.log_last_seen is not None)
    if len(arms) <= len(LINE_TYPES):  # beyond that, the markers repeat
        title = fonts.spell(labelled("Dose", result.trial.subjects.dose_unit))
        sizes = {"fontsize": 6.5, "title_fontsize": 6.5, "handlelength": 0.5, "columnspacing": 1.2}
        part.legend(title=title, loc="outside lower center", ncols=5, **sizes)


def _dose_response(part: SubFigure, result: TrialResult, fonts: Fonts) -> None:
    subjects, axes = result.trial.subjects, part.add_subplot()
    part.suptitle("C  Dose response", **_TITLE)
    draw_dose_response(axes, result)
    dose = fonts.spell(labelled("Dose", subjects.dose_unit))
    axes.set_xlabel(f"{dose}, log scale" if axes.get_xscale() == "log" else dose, labelpad=1)
    handles, labels = axes.get_legend_handles_labels()
    labels = [textwrap.fill(fonts.spell(label), 34) for label in labels]
    part.legend(handles, labels, loc="outside lower center", ncols=2, handlelength=2, fontsize=6.5)


def caption(result: TrialResult) -> str:
    """One paragraph for the three panels."""
    check = (
        f"B:{SPACE}Kaplan–Meier against fitted event probabilities, on the complementary log-log "
        "scale. If the model holds, the points follow the diagonal, with more scatter at the left."
    )
    return " ".join([*_survival_caption(result), check, *_dose_caption(result)])


def _survival_caption(result: TrialResult) -> Iterator[str]:
    sample = result.trial.sample
    yield (
        "A: Kaplan–Meier estimates (steps, with ticks at censoring times) and fitted "
        f"{_family(result)} survival functions (thin curves)."
    )
    if adjusted := adjustments(result):
        yield (
            f"The Kaplan–Meier estimates are not adjusted for {adjusted}, so each fitted curve is "
            "averaged over the subjects of its arm."
        )
    if sample.inspections_differ:
        yield "Events are plotted when they were found, so the steps lag behind the fit, also in B."
    elif sample.log_last_seen is not None:
        yield "Events are plotted when they were found, so the fit should meet the lower corners."
    if result.trial.one_sided_arms.any():
        yield "An arm whose times are all censored on the same side has no fitted curve."


def _dose_caption(result: TrialResult) -> Iterator[str]:
    conclusion = result.conclusion
    ratios = shown_ratio(result).replace("_", " ").capitalize()
    yield f"C:{SPACE}{ratios}s versus control, with 95% confidence intervals (CI)."
    if result.trial.sample.cluster is not None:
        yield "The intervals allow for clustering."
    if conclusion.signal:
        yield (
            "The horizontal bar is the 95% CI of the minimum effective dose (MED): the doses at "
            "which the band holds the target effect. An arrowhead marks an end without a limit."
        )
    response = result.inference.response
    if response is not None and response.upper[-1] == math.inf:
        yield "No curve is drawn where the band is one-sided."
    if conclusion.med_place == "below" and conclusion.med is not None:
        yield "The curve is dotted below the lowest active dose, where there are no data."
