"""Bringing the cells of a column to one unit."""

import numpy as np
import pandas as pd

from mcpmod.arrays import Floats
from mcpmod.reader.cells import Percent, is_number, quote, require
from mcpmod.reader.table import Table
from mcpmod.reader.units import factor


def scaled(numbers: Floats, by: float) -> Floats:
    """A product without its rounding error, so that 300 µg is exactly 0.3 mg."""
    if by == 1:
        return numbers
    return np.array([float(f"{number:.13g}") for number in numbers * by])


def in_one_unit(
    table: Table, column: pd.Series, numbers: Floats, units: list[str], stated: str
) -> tuple[Floats, str]:
    """The numbers in the unit `stated` for the column, or else in that of most distinct cells."""
    own = np.array(units, dtype=object)
    matters = np.isfinite(numbers) & (numbers != 0)
    if any(isinstance(cell, Percent) for cell in column):
        plain = np.array([is_number(cell) and not isinstance(cell, Percent) for cell in column])
        mend = "Such a cell may be a share or a percentage. Format the whole column alike."
        require(~(plain & matters), column, "has plain numbers among percent cells", mend)
    present = sorted(set(own[matters]) - {""})
    if not present:
        return numbers, stated
    if not stated:
        mend = "Give every row its unit, or put the unit of the others in the heading."
        bare = matters & (own == "")
        odd = bare if bare.sum() <= matters.sum() / 2 else matters & ~bare
        require(~odd | ~bare.any(), column, "mixes numbers with and without a unit", mend)
    target = stated or max(present, key=lambda unit: len(set(numbers[matters & (own == unit)])))
    result = numbers.copy()
    converted = []
    for unit in present:
        rows = matters & (own == unit)
        by = factor(unit, target)
        if by is None and target.startswith(f"{unit} "):  # as % is in "% in diet"
            by = 1.0
        if by is None:
            problem = f"has a unit that cannot be converted to '{target}'"
            require(~rows, column, problem, "Write the whole column in one unit.")
        elif by != 1:
            result[rows] = scaled(numbers[rows], by)
            converted.append(unit)
    if converted:
        table.notes.append(f"In '{column.name}', {quote(converted)} was converted to {target}.")
    return result, target
