"""Each panel of the plot, with its axes' labels and its legend."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import SubFigure
from matplotlib.lines import Line2D

from mcpmod.trials.analyze.present.account import Account
from mcpmod.trials.analyze.present.dose_panel import draw_dose_response
from mcpmod.trials.analyze.present.fonts import Fonts
from mcpmod.trials.analyze.present.survival_at_panel import draw_survival_at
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
from mcpmod.trials.presentation.numbers import labelled

LINE = 0.125  # inches
_LEGEND: dict[str, Any] = {"loc": "outside lower center", "fontsize": 6.5, "handlelength": 1.6}
_LEGEND |= {"columnspacing": 1.0, "handletextpad": 0.4}


class Panels:
    """Each method fills a part of a figure."""

    def __init__(self, account: Account, fonts: Fonts) -> None:
        self._account, self._fonts, self._result = account, fonts, account.result
        self._arms = split_arms(account.result)
        count = len(self._arms)
        plots = math.ceil(count / len(LINE_TYPES))
        size = math.ceil(count / (6 if plots == 5 else plots))  # three by two
        # The arms of each survival plot, which must differ in their line types.
        self.groups = [self._arms[first : first + size] for first in range(0, count, size)]

    def survival_height(self, columns: int) -> float:
        """The inches that the survival plots need, with so many side by side."""
        rows = math.ceil(len(self.groups) / columns)
        return rows * (_curve_height(rows) + LINE * (len(self.groups[0]) + 4)) + 0.2

    def survival(self, part: SubFigure, columns: int, most_ticks: int) -> None:
        """The Kaplan–Meier curves over the numbers at risk."""
        result, size = self._result, len(self.groups[0])
        has_fit = result.family is not None and not result.leads_with_survival_at
        rows, axis = math.ceil(len(self.groups) / columns), time_axis(result.trial, most_ticks)
        heights = [_curve_height(rows), LINE * size] * rows
        grid = part.add_gridspec(
            2 * rows, columns, height_ratios=heights, wspace=0.07, hspace=0.05 if rows > 1 else 0
        )
        time = self._fonts.spell(labelled("Time", result.trial.subjects.time_unit))
        for index, group in enumerate(self.groups):
            arms: Sequence[Arm] = group if has_fit else [replace(a, log_scales=None) for a in group]
            row, column = divmod(index, columns)
            curves = part.add_subplot(grid[2 * row, column])
            table = part.add_subplot(grid[2 * row + 1, column], sharex=curves)
            draw_survival(curves, arms, axis)
            draw_at_risk(table, arms, axis, size)
            curves.set_xlabel(f"{time}, log scale" if axis.is_log else time, labelpad=1)
            table.set_title(f"Number at risk, by {self._dose('dose')}", loc="left", size=6.5)
            if column == 0:
                curves.set_ylabel("Survival probability")
        keys = {"Kaplan–Meier": Line2D([], [], color="black", linewidth=1.3)}
        if not result.trial.sample.event.all():
            keys["Censored"] = Line2D([], [], color="black", ls="none", marker="|", markersize=6)
        if has_fit:
            keys[f"{self._arms[0].family.title} fit"] = Line2D([], [], color="black", **FITTED)
        part.legend(keys.values(), keys, ncols=3, **_LEGEND)

    def check(self, part: SubFigure) -> None:
        """The Kaplan–Meier estimates against the fitted ones."""
        at_inspections = self._result.trial.sample.log_last_seen is not None
        draw_model_check(part.add_subplot(), self._arms, at_inspections)
        if len(self._arms) <= len(LINE_TYPES):  # beyond that, the markers repeat
            part.legend(title=self._dose("Dose"), title_fontsize=6.5, ncols=5, **_LEGEND)

    def dose(self, part: SubFigure) -> None:
        """The ratios by dose, and the MED."""
        axes = part.add_subplot()
        draw_dose_response(axes, self._account)
        self._finish_by_dose(part, axes)

    def survival_at(self, part: SubFigure) -> None:
        """Survival at one time by dose, and the median dose."""
        axes = part.add_subplot()
        draw_survival_at(axes, self._account)
        axes.set_ylabel(self._fonts.spell(f"Survival probability at {self._account.when}"))
        self._finish_by_dose(part, axes)

    def _finish_by_dose(self, part: SubFigure, axes: Axes) -> None:
        dose = self._dose("Dose")
        axes.set_xlabel(f"{dose}, log scale" if axes.get_xscale() == "log" else dose, labelpad=1)
        handles, labels = axes.get_legend_handles_labels()
        labels = [textwrap.fill(self._fonts.spell(label), 26) for label in labels]
        part.legend(handles, labels, ncols=2, **_LEGEND)

    def _dose(self, word: str) -> str:
        return self._fonts.spell(labelled(word, self._result.trial.subjects.dose_unit))


def _curve_height(rows: int) -> float:
    return 2.0 if rows == 1 else 1.2
