"""The series of a table of counts, and their sizes.

A series is the rows that follow one group of subjects through time.
"""

import re

import numpy as np
import pandas as pd

from mcpmod.arrays import Floats, Ints
from mcpmod.errors import InputError
from mcpmod.trials.reader.cells import (
    BLANK,
    code,
    each,
    has_repeats,
    label_of,
    list_rows,
    quote,
    require,
)
from mcpmod.trials.reader.columns import ABSENT, BATCHES, HOUSING, has_word, named, rank
from mcpmod.trials.reader.table import SourceTable
from mcpmod.trials.reader.table.ambiguity import Ambiguity, Changes
from mcpmod.trials.reader.table.options import as_list, by_label
from mcpmod.trials.reader.values.doses import peek_doses
from mcpmod.trials.reader.values.numbers import is_whole, like, peek, read_counts


def count_columns(table: SourceTable, role: str) -> list[int]:
    """The columns of numbers whose headings fit a role, even if named as the event or the count."""
    if table.options.columns.get(role) == ABSENT:
        return []
    given = [table.roles[name] for name in ("event", "count", "group_size") if name in table.roles]
    found = table.candidates(role) if role in table.options.columns else []
    for position in sorted({*table.free(), *given}):
        heading = table.headings[position]
        if rank(heading, role) is not None and "=" not in heading:
            numbers = peek(table.column(position))[~table.codes(position).isin(BLANK)]
            if np.isnan(numbers).sum() <= len(numbers) / 2:
                found.append(position)
    return found


def series_columns(table: SourceTable) -> list[int]:
    """The columns that tell groups of one dose apart."""
    given = [table.roles[role] for role in ("id", "block", "cluster") if role in table.roles]
    housing = [i for i in table.free() if has_word(table.headings[i], HOUSING | BATCHES)]
    return [*given, *table.covariates, *housing]


def split(keys: list, time: np.ndarray) -> list[Ints]:
    """The rows that agree in the keys, in the order of time."""
    label, _ = pd.MultiIndex.from_arrays(keys).factorize()
    order = np.lexsort((time, label))
    return np.split(order, np.flatnonzero(np.diff(label[order])) + 1)


def place(keys: list, time: Floats, values: np.ndarray) -> Floats:
    """The rank of each row's value among the rows with its keys and time."""
    groups = [np.asarray(key) for key in (*keys, time)]
    return pd.Series(values).groupby(groups, dropna=False).rank(method="first").to_numpy()


def is_balanced(keys: list, time: Floats) -> bool:
    """Whether the rows that agree in the keys are equally many at each of their times."""
    rows = pd.Series(time).groupby([np.asarray(key) for key in keys], dropna=False).value_counts()
    return rows.groupby(level=list(range(len(keys)))).nunique().max() == 1


def is_grid(dose: Floats, time: Floats) -> bool:
    """Whether every dose has the same times, with equally many rows at each."""
    doses, pairs = len(set(dose)), len(set(zip(dose, time, strict=True)))
    return doses > 1 and pairs == doses * len(set(time)) and is_balanced([dose], time)


def is_tally(table: SourceTable, keys: list, time: Floats, ties: int) -> bool:
    """Whether no rows share a time, although so many single subjects would have `ties` or more."""
    free = [table.codes(i) for i in table.free()[:100]]
    labels = [each for each in free if each.nunique() <= 10 and np.isnan(peek(each)).all()]
    keys = [*keys, *labels, *map(table.codes, series_columns(table))]
    pairs = sum(len(rows) * (len(rows) - 1) / 2 for rows in split(keys, time))
    times = len(set(time))
    return times <= 0.7 * len(time) and pairs >= ties * times and not has_repeats(*keys, time)


def trend(numbers: Floats, dose: Floats, time: Floats) -> tuple[int, int]:
    """How often the mean of a column rises and falls from one time to the next, within doses."""
    steps = pd.Series(numbers).groupby([dose, time]).mean().groupby(level=0).diff()
    return int((steps > 1e-9).sum()), int((steps < -1e-9).sum())


def find_series(
    table: SourceTable, measures: dict[str, Floats], size: Floats | None, values: np.ndarray
) -> list[Ints]:
    """Replicates without a label are paired by the order of `values`.

    Any pairing that is possible gives the same subjects.
    """
    dose, time, columns = measures["dose"], measures["time"], series_columns(table)
    keys = [dose, *map(table.codes, columns)]
    is_alive = (
        table.options.outcome is None and rank(table.headings[table.roles["event"]], "alive") == 0
    )
    if table.options.columns.get("id") == ABSENT and size is not None and not is_alive:
        table.assume("Each row was read as a different group, which was inspected once.")
        keys.append(np.arange(len(table)))
    if has_repeats(*keys, time):
        keys += _further_keys(table, keys, time, size)
    if has_repeats(*keys, time):
        rows = table.index[pd.MultiIndex.from_arrays([*keys, time]).duplicated(keep=False)]
        problem = f"There are several counts for the same dose and time in {list_rows(rows)}."
        if not is_balanced(keys, time):
            raise InputError(f"{problem} Name the column of the vessels with --id-column.")
        if size is None and table.options.outcome is None:
            raise Ambiguity(problem, {"these rows are different vessels": {"outcome": "alive"}})
        table.assume("Rows with the same dose and time were read as different vessels.")
        keys.append(place(keys, time, values))
    series = split(keys, time)
    housing = [i for i in columns if i not in table.used]
    if housing and len(series) > len(set(dose)):
        table.note(
            "may_be_cluster",
            f"The replicates were identified by {table.names(housing)}, but subjects were treated "
            "as independent. If each replicate was housed together, name that column with "
            "--cluster-column.",
        )
    table.used.update(housing)  # it can still be named as the cluster
    return series


def _further_keys(table: SourceTable, keys: list, time: Floats, size: Floats | None) -> list:
    """Columns such as the sex or the species, which stay the same along a series."""
    distinct, found = pd.MultiIndex.from_arrays([*keys, time]).nunique(), []
    for position in table.free()[:100]:
        values = table.codes(position)
        groups = split([*keys, values], time)
        lasting = np.mean([len(set(time[rows])) > 1 for rows in groups]) > 0.8
        splits = pd.MultiIndex.from_arrays([*keys, values, time]).nunique() > distinct
        is_label = np.isnan(peek(values)).all() and values.nunique() <= len(table) / 2
        if splits and (lasting or is_label):
            found.append(position)
    if found and "id" not in table.options.columns:
        name, levels = table.headings[found[0]], each(table.column(found[0]), label_of)
        readings: dict[str, Changes] = {"they are replicates": {"id_column": name}}
        readings[f"only '{levels[0]}' is to be analysed"] = {"where": f"{name}={levels[0]}"}
        raise Ambiguity(
            f"There are several counts for the same dose and time. Column '{name}' distinguishes "
            f"these rows ({quote(dict.fromkeys(levels), 6)}).",
            readings,
        )
    if found:
        table.assume(f"The series with different values of {table.names(found)} were pooled.")
    return [*map(table.codes, found), *([] if size is None else [size])]


def group_sizes(table: SourceTable, dose: Floats) -> tuple[Floats | None, str]:
    """For each row the size of its group, or 0 where it is not repeated, and its origin."""
    given = table.options.group_size
    items = [given] if hasattr(given, "items") else as_list(given)
    labels = table.frame.iloc[:, table.roles["dose"]] if "dose" in table.roles else pd.Series(dose)
    found = count_columns(table, "start") or count_columns(table, "at_risk")
    if items and not hasattr(given, "items") and "=" not in "".join(map(str, items)):
        number = peek(pd.Series(items[-1:]))[0]
        if items[-1] == ABSENT:
            return None, ""
        if is_whole(number) and number > 0:
            return np.full(len(table), number), "--group-size"
        if not (found := named(table.headings, str(items[-1]))):
            raise table.no_column(items[-1], "Give --group-size a column or a whole number.")
        found = [table.only(found, "group size")]
    elif items:
        return _sizes_by_label(table, labels, dose), "--group-size"
    if len(found) == 1:
        column = table.column(found[0])
        column = column.mask(table.codes(found[0]).isin(BLANK).to_numpy(), 0)
        if items or is_whole(peek(column)).all():
            table.assign("group_size", found[0])
            return read_counts(table, column).astype(float), f"'{column.name}'"
    stated = [re.search(r"\bn ?= ?(\d+)", label, re.I) for label in each(labels, label_of)]
    if all(stated):
        return np.array([float(size[1]) for size in stated if size]), "the labels of the groups"
    return None, ""


def _sizes_by_label(table: SourceTable, labels: pd.Series, dose: Floats) -> Floats:
    given = by_label(table.options.group_size, "--group-size")
    sizes = np.zeros(len(table))
    texts = pd.Series(each(labels, lambda cell: code(label_of(cell))))
    for label, size in zip(given, peek(pd.Series(list(given.values()))), strict=True):
        rows = (texts == code(label)).to_numpy()
        rows = rows if rows.any() else dose == peek_doses(pd.Series([label]))[0]
        if not (rows.any() and is_whole(size) and size > 0):
            raise InputError(
                f"Cannot use --group-size {label}={given[label]}. Give a whole number for each of "
                f"{quote(dict.fromkeys(each(labels, label_of)))}."
            )
        sizes[rows] = size
    fix = "Give --group-size LABEL=SIZE for every group."
    require(sizes > 0, like(labels, each(labels, label_of)), "has a group without a size", fix)
    return sizes
