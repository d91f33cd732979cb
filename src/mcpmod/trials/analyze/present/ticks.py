"""Ticks that are written as plain numbers."""

import math

import numpy as np
from matplotlib.axis import Axis
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator, NullLocator

from mcpmod.arrays import Floats


def even_ticks(low: float, high: float, most: int) -> Floats:
    """Round values at equal steps."""
    ticks = np.asarray(MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(low, high))
    return ticks[(ticks >= low) & (ticks <= high)]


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
