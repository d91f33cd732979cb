"""Ticks that are written as plain numbers."""

import math

import numpy as np
from matplotlib.axis import Axis
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator, NullLocator

from mcpmod.arrays import Floats

_CALENDAR_STEPS = 5, 10, 20, 50, 100, 7, 14, 28, 24, 12, 6, 30, 4  # in order of preference


def even_ticks(low: float, high: float, most: int) -> Floats:
    """Round values at equal steps."""
    ticks = np.asarray(MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(low, high))
    return ticks[(ticks >= low) & (ticks <= high)]


def time_ticks(last: float, most: int) -> Floats:
    """Round times from 0. If the last time is whole weeks, days or the like, they end there."""
    for step in _CALENDAR_STEPS:
        count = last / step
        if math.isclose(count, round(count)) and 3 <= round(count) <= most:
            return np.linspace(0, last, round(count) + 1)
    return even_ticks(0, last, most)


def dose_labels(doses: Floats) -> list[str]:
    """All in one notation, and with the same decimals unless that would take over two."""
    shown = [float(f"{dose:.6g}") for dose in doses]
    if any(dose and not 1e-5 <= dose < 1e6 for dose in shown):
        return [np.format_float_scientific(d, trim="-", exp_digits=1) if d else "0" for d in shown]
    labels = [np.format_float_positional(dose, trim="-") for dose in shown]
    decimals = max(len(label.partition(".")[2]) for label in labels)
    if decimals > 2 or max(shown) >= 100:
        return labels
    return [f"{dose:.{decimals}f}" if dose else "0" for dose in shown]


def log_ticks(low: float, high: float, most: int) -> Floats:
    """Round values for a log axis: 1, 2 and 5 times the powers of ten, or fewer."""
    if high < 6 * low:
        return even_ticks(low, high, most)
    powers = 10.0 ** np.arange(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for multiples in ([1, 2, 5], [1, 3], [1]):
        ticks = np.outer(powers, multiples).ravel()
        ticks = ticks[(ticks >= low) & (ticks <= high * (1 + 1e-9))]
        if len(ticks) <= most:
            return ticks
    return ticks[:: math.ceil(len(ticks) / most)]


def set_ticks(axis: Axis, ticks: Floats) -> None:
    """These ticks and no others."""
    axis.set_major_locator(FixedLocator(ticks.tolist()))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_locator(NullLocator())
