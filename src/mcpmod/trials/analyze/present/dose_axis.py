"""The dose axis of a panel, and the bar of an estimated dose above it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from mcpmod.arrays import Floats
from mcpmod.trials.analyze.present.account import EstimatedDose
from mcpmod.trials.analyze.present.ticks import dose_labels, even_ticks, log_ticks, set_ticks
from mcpmod.trials.settings.doses import is_wide
from mcpmod.workflow.report.style import look

CURVE, _BAR = look(4)["color"], look(5)["color"]
_BAR_HEIGHT = 0.04  # as a proportion of the panel


@dataclass(frozen=True, eq=False)
class DoseAxis:
    """On a log axis, a dose of zero stands left of a break, and curves start right of it."""

    start: float  # of the curves
    control: float  # where the control's dose stands
    highest: float

    def place(self, doses: Floats) -> Floats:
        return np.clip(doses, self.control, self.highest)


def set_dose_axis(axes: Axes, doses: Floats, log_from: float | None = None) -> DoseAxis:
    """A log axis for doses that span a wide range, or from the dose `log_from` if that is given."""
    control, highest, labels = doses[0], doses[-1], dose_labels(doses)
    if log_from is None and not is_wide(doses.tolist()):
        margin = 0.04 * (highest - control)
        axes.set_xlim(control - margin, highest + margin)
        set_ticks(axes.xaxis, even_ticks(control, highest, 7))
        if _are_apart(doses, labels, np.ptp(doses)):
            axes.set_xticks(doses, labels)
        return DoseAxis(control, control, highest)
    axes.set_xscale("log")
    start = log_from or control or doses[1] / 10
    step, has_zero = (highest / start) ** 0.05, control == 0
    zero = start / step**2.4 if has_zero else start
    axes.set_xlim(zero / step, highest * step)
    ticks = np.maximum(doses, zero)
    if log_from is None or not _are_apart(np.log(ticks), labels, np.log(highest / zero)):
        values = np.append(doses[:1][: int(has_zero)], log_ticks(start, highest, 6))
        ticks, labels = np.maximum(values, zero), dose_labels(values)
    set_ticks(axes.xaxis, ticks)
    axes.set_xticks(ticks, labels)
    if has_zero:
        gap = {"facecolor": "white", "linewidth": 0, "pad": 0}
        on_axis = axes.get_xaxis_transform()
        axes.text(start / step**1.2, 0, "//", ha="center", va="center", transform=on_axis, bbox=gap)
    return DoseAxis(start, zero, highest)


def _are_apart(positions: Floats, labels: list[str], length: float) -> bool:
    """Whether each dose has room for its label."""
    return bool(np.diff(positions).min() > 0.022 * (max(map(len, labels)) + 1) * length)


def draw_estimated_dose(axes: Axes, axis: DoseAxis, estimate: EstimatedDose, label: str) -> None:
    """The interval as a bar over the dose axis, with an arrowhead where it goes on."""
    ends = axis.place(np.array([estimate.low, estimate.high]))
    style: dict[str, Any] = {"color": _BAR, "mew": 1.2, "markersize": 4.5}
    style["transform"] = axes.get_xaxis_transform()
    axes.plot(ends, [_BAR_HEIGHT] * 2, linewidth=1.4, label=label, **style)
    is_open_below = not estimate.has_lower or estimate.low < axis.start
    axes.plot(ends[0], _BAR_HEIGHT, "<" if is_open_below else "|", **style)
    axes.plot(ends[1], _BAR_HEIGHT, ">" if estimate.high > axis.highest else "|", **style)
    if estimate.value is not None and estimate.place == "within":
        axes.plot(estimate.value, _BAR_HEIGHT, "D", **style)
        axes.axvline(estimate.value, _BAR_HEIGHT, color=_BAR, linestyle=":")
