"""The number of subjects that each group began with."""

import re
from typing import NamedTuple

import numpy as np

from mcpmod.arrays import Floats
from mcpmod.trials.reader.cells import code, quote
from mcpmod.trials.reader.column import Column
from mcpmod.trials.reader.headings import ABSENT
from mcpmod.trials.reader.layouts.series import count_columns
from mcpmod.trials.reader.options import as_list, by_label
from mcpmod.trials.reader.parsing.numbers import is_whole
from mcpmod.trials.reader.refusal import Refusal
from mcpmod.trials.reader.table import SourceTable
from mcpmod.trials.reader.values.numbers import read_counts


class Sizes(NamedTuple):
    """For each row the size of its group, or 0 where it is not repeated. None is unknown."""

    by_row: Floats | None
    origin: str = ""


def has_no_survivors(table: SourceTable) -> bool:
    """Whether the user has said that a table of deaths leaves no subject out."""
    return table.options.group_size in (ABSENT, [ABSENT])


def group_sizes(table: SourceTable, dose: Floats) -> Sizes:
    """From the option, or else from a column, or else from labels such as 'Vehicle (n=8)'."""
    given = table.options.group_size
    labels = table.original(table.roles["dose"]) if "dose" in table.roles else Column.of(dose)
    if hasattr(given, "items") or "=" in "".join(map(str, as_list(given))):
        return Sizes(_sizes_by_label(table, labels, dose), "--group-size")
    if as_list(given):
        return _sizes_as_given(table, as_list(given)[-1])
    found = count_columns(table, "start") or count_columns(table, "at_risk")
    if len(found) == 1 and is_whole(found[0].counts).all():
        return _sizes_in(table, found[0])
    stated = [re.search(r"\bn ?= ?(\d+)", label, re.IGNORECASE) for label in labels.labels]
    if all(stated):
        return Sizes(
            np.array([float(size[1]) for size in stated if size]), "the labels of the groups"
        )
    return Sizes(None)


def _sizes_as_given(table: SourceTable, given: object) -> Sizes:
    if given == ABSENT:
        return Sizes(None)
    (number,) = Column.of([given]).numbers
    if is_whole(number) and number > 0:
        return Sizes(np.full(len(table), number), "--group-size")
    if not (found := table.named(given)):
        raise table.no_column(str(given), "Give --group-size a column or a whole number.")
    return _sizes_in(table, table.only(found, "group size"))


def _sizes_in(table: SourceTable, column: Column) -> Sizes:
    table.assign("group_size", column)
    sizes = read_counts(table, column.filled_with(0, column.blank))
    return Sizes(sizes.astype(float), f"'{column.name}'")


def _sizes_by_label(table: SourceTable, labels: Column, dose: Floats) -> Floats:
    given = by_label(table.options.group_size, "--group-size")
    labels, sizes = labels.with_cells(labels.labels), np.zeros(len(table))
    for label, size in zip(given, Column.of(given.values()).numbers, strict=True):
        rows = labels.codes == code(label)
        rows = rows if rows.any() else dose == Column.of([label]).doses[0]
        if not (rows.any() and is_whole(size) and size > 0):
            raise Refusal(
                f"Cannot use --group-size {label}={given[label]}.",
                f"Give a whole number for each of {quote(dict.fromkeys(labels.cells))}.",
            )
        sizes[rows] = size
    fix = "Give --group-size LABEL=SIZE for every group."
    labels.require(sizes > 0, "has a group without a size", fix)
    return sizes
