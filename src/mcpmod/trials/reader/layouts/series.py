"""The columns that layouts of counts share, and the series that they form.

A series is the rows that follow one group of subjects through time.
"""

import numpy as np

from mcpmod.arrays import Floats, Ints
from mcpmod.trials.reader.cells import list_rows, quote
from mcpmod.trials.reader.column import Column
from mcpmod.trials.reader.grouping import (
    Keys,
    count_groups,
    distinct,
    group_size,
    has_repeats,
    is_balanced,
    place,
    split,
)
from mcpmod.trials.reader.guesses.columns import is_stratum, may_label_vessels
from mcpmod.trials.reader.guesses.counts import is_mostly_numbers, is_sparse_count
from mcpmod.trials.reader.headings import BATCHES, HOUSING, has_word, rank
from mcpmod.trials.reader.refusal import Offer, Refusal
from mcpmod.trials.reader.table import Measures, SourceTable, names

_COUNTS = "alive", "deaths", "toll", "censored", "at_risk"  # roles that never label a vessel


def count_columns(table: SourceTable, role: str) -> list[Column]:
    """The columns of numbers whose headings fit a role, even if named as the event or the count."""
    if table.is_declared_absent(role):
        return []
    given = [table.roles.get(name) for name in ("event", "count", "group_size")]
    found = table.candidates(role) if role in table.options.columns else []
    for column in table.columns:
        fits = rank(column.heading, role) is not None and "=" not in column.heading
        if fits and (column not in table.used or column in given) and is_mostly_numbers(column):
            found.append(column)
    return found


def sparse_counts(table: SourceTable, dose: Floats) -> list[Column]:
    """The free columns that could count further outcomes."""
    return [column for column in table.examined() if is_sparse_count(column, dose)]


def series_columns(table: SourceTable) -> list[Column]:
    """The columns that tell groups of one dose apart."""
    given = [table.roles[role] for role in ("id", "block", "cluster") if role in table.roles]
    housing = [each for each in table.free() if has_word(each.heading, HOUSING | BATCHES)]
    return [*given, *table.strata.values(), *table.covariates, *housing]


def series_keys(table: SourceTable, dose: Floats) -> list[np.ndarray]:
    """The dose and those columns."""
    return [dose, *(column.groups for column in series_columns(table))]


def tally_keys(table: SourceTable, dose: Floats) -> list[np.ndarray]:
    """All that a tally could be split by."""
    return [
        *series_keys(table, dose),
        *(each.groups for each in table.examined() if is_stratum(each)),
    ]


def find_series(
    table: SourceTable, measures: Measures, size: Floats | None, values: np.ndarray
) -> list[Ints]:
    """Replicates without a label are paired by the order of `values`.

    Any pairing that is possible gives the same subjects.
    """
    dose, time = measures["dose"], measures["time"]
    keys = series_keys(table, dose)
    is_alive = table.options.outcome is None and rank(table.roles["event"].heading, "alive") == 0
    if table.is_declared_absent("id") and size is not None and not is_alive:
        table.assume("Each row was read as a different group, which was inspected once.")
        keys.append(np.arange(len(table)))
    if has_repeats(*keys, time):
        keys += _further_keys(table, keys, time, size)
    if has_repeats(*keys, time):
        _accept_unlabelled_vessels(table, keys, time, size)
        keys.append(place(keys, time, values))
    series = split(keys, time)
    housing = [column for column in series_columns(table) if column not in table.used]
    if housing and len(series) > distinct(dose):
        table.note(
            "may_be_cluster",
            f"The replicates were identified by {names(housing)}, but subjects were treated "
            "as independent. If each replicate was housed together, name that column with "
            "--cluster-column.",
        )
    table.used.update(housing)  # it can still be named as the cluster
    return series


def _accept_unlabelled_vessels(
    table: SourceTable, keys: Keys, time: Floats, size: Floats | None
) -> None:
    rows = list_rows(table.rows[group_size(*keys, time) > 1])
    problem = f"There are several counts for the same dose and time in {rows}."
    if not is_balanced(keys, time):
        raise Refusal(problem, "Name the column of the vessels with --id-column.")
    if size is None and table.options.outcome is None:
        offer = Offer("these rows are different vessels", {"outcome": "alive"})
        raise Refusal(problem, offers=[offer])
    table.assume("Rows with the same dose and time were read as different vessels.")


def vessel_columns(table: SourceTable, keys: Keys, time: Floats) -> list[Column]:
    """The free columns that tell rows with the same keys and time apart, the best first."""
    free = [
        each
        for each in table.examined()
        if all(rank(each.heading, role) is None for role in _COUNTS)
    ]
    groups = {each: count_groups(*keys, each.groups, time) for each in free}
    without = count_groups(*keys, time)
    found = [
        each for each in groups if groups[each] > without and may_label_vessels(each, keys, time)
    ]
    return sorted(found, key=lambda each: -groups[each])


def _further_keys(
    table: SourceTable, keys: Keys, time: Floats, size: Floats | None
) -> list[np.ndarray]:
    found = vessel_columns(table, keys, time)
    if found and "id" not in table.options.columns:
        name, levels = found[0].name, list(dict.fromkeys(found[0].labels))
        raise Refusal(
            f"There are several counts for the same dose and time. Column '{name}' distinguishes "
            f"these rows ({quote(levels, 6)}).",
            offers=[
                Offer("they are replicates", {"id_column": name}),
                Offer(f"only '{levels[0]}' is to be analysed", {"where": f"{name}={levels[0]}"}),
            ],
        )
    if found:
        table.assume(f"The series with different values of {names(found)} were pooled.")
    return [*(column.groups for column in found), *([] if size is None else [size])]
