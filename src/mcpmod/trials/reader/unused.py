"""Telling the user about the columns that were not used."""

import numpy as np
import pandas as pd

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.trials.reader.cells import codes, has_repeats, quote
from mcpmod.trials.reader.columns import BATCHES, HOUSING, has_word, key
from mcpmod.trials.reader.table import Records, SourceTable
from mcpmod.trials.reader.values.numbers import is_whole, peek

_LAST_SEEN = "lastseen", "lastalive", "lastcheck", "lastinspect", "lastobserv", "lastknown"
_OTHER_RUNS = "exp expt study trial run round series replicate rep repeat assay plate lot wave lab"
_EXPERIMENTS = set(_OTHER_RUNS.split())
_MOST_BATCHES = 100
_EXAMINED = 100  # columns
_ADVICE = {
    "may_be_last_seen": (
        "may be the last inspection at which a subject was alive. If deaths are known only to "
        "lie between inspections (interval censoring), name it with --last-seen-column."
    ),
    "may_be_cluster": (
        "may identify cages or tanks, but subjects were treated as independent. If each cage "
        "or tank received one dose, name it with --cluster-column. If each contains several "
        "doses, as a litter may, name it with --block-column."
    ),
    "may_be_block": (
        "may identify litters, batches or sites. If doses were randomised within each, name it "
        "with --block-column. If each received one dose, name it with --cluster-column."
    ),
    "may_be_count": (
        "may be a count. If a row represents several subjects, name it with --count-column."
    ),
}


def note_unused(table: SourceTable, records: Records) -> tuple[str, ...]:
    """Add the notes, and return the headings."""
    picked_by = table.attrs.get("picked_by", [])
    free = [i for i in table.free() if table.headings[i] not in picked_by]
    free = [i for i in free if table.headings[i] or (table.codes(i) != "").any()]
    unused = tuple(table.headings[i] or f"column {i + 1}" for i in free)
    if len(unused) == 1:
        table.note("unused_columns", f"The column {quote(unused)} was not used.")
    elif unused:
        table.note("unused_columns", f"The columns {quote(unused, _EXAMINED)} were not used.")
    for position, name in zip(free[:_EXAMINED], unused, strict=False):
        code = _possible_role(table, table.column(position), records)
        if code == "may_be_count":
            table.assume(f"Column '{name}' {_ADVICE[code]}")
        elif code is not None:
            table.note(code, f"Column '{name}' {_ADVICE[code]}", name)
    return unused


def unused_batches(table: SourceTable, rows: Ints) -> dict[str, Ints]:
    """The unused columns that are named like an experiment or a batch: each subject's group."""
    batches = {}
    for position in table.free()[:_EXAMINED]:
        if has_word(table.headings[position], BATCHES | _EXPERIMENTS):
            groups = pd.factorize(table.codes(position)[rows])[0]
            if 2 <= groups.max() + 1 <= min(len(rows) / 2, _MOST_BATCHES):
                batches[table.headings[position]] = groups
    return batches


def _possible_role(table: SourceTable, column: pd.Series, records: Records) -> str | None:
    """The code of the advice on an unused column, if it needs any."""
    values = codes(column)
    if values.nunique() < 2:
        return None
    dose, time, event = records.measures["dose"], records.measures["time"], records.event
    single = len(records.rows) == len(table) and (records.count == 1).all()
    if single and "last_seen" not in records.measures and _is_last_seen(column, time, event):
        return "may_be_last_seen"
    doses_per_level = pd.Series(dose).groupby(values).nunique()
    nested = (doses_per_level == 1).all() and len(set(dose)) < values.nunique() <= len(values) / 2
    shared = values.value_counts().min() > 1
    housing, batch = has_word(column.name, HOUSING), has_word(column.name, BATCHES)
    is_cage = housing or (nested and (batch or shared))
    if is_cage and "cluster" not in table.roles and not values.is_unique:
        return "may_be_cluster"
    if batch and "block" not in table.roles and not values.is_unique:
        return "may_be_block"
    if single and "id" not in table.roles and _may_count(column, dose, time, event):
        return "may_be_count"
    return None


def _is_last_seen(column: pd.Series, time: Floats, event: Flags) -> bool:
    if any(word in key(column.name) for word in _LAST_SEEN):
        return True
    seen = peek(column)
    if not event.any() or not (seen[event] <= time[event]).all():
        return False
    # The inspection before a death is the same for all who were found dead at one time.
    fixed = pd.Series(seen[event]).groupby(time[event]).nunique().max() == 1
    rises = (np.diff(seen[event][np.argsort(time[event], kind="stable")]) >= 0).all()
    earlier = (seen[event] < time[event]).all() and len(set(seen[event])) > 2
    return bool(fixed and rises and earlier and not (seen[~event] < time[~event]).any())


def _may_count(column: pd.Series, dose: Floats, time: Floats, event: Flags) -> bool:
    """A table of counts has each combination once, although its times repeat."""
    numbers = peek(column)
    once = not has_repeats(dose, time, event)
    varies = pd.Series(numbers).groupby(dose).nunique().max() > 1
    return bool(is_whole(numbers).all() and once and varies and len(set(time)) <= len(time) / 2)
