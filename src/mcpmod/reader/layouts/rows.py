"""A row for each subject, or for several with the same dose, time and status."""

from collections import Counter

import numpy as np
import pandas as pd

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.errors import InputError
from mcpmod.reader.cells import codes, each, has_repeats, missing, quote, spelling
from mcpmod.reader.columns import HOUSING, NOT_STATUS, has_word, key, rank
from mcpmod.reader.layouts.counts import sparse_counts
from mcpmod.reader.table import Records, Table, how_to_pick, separating
from mcpmod.reader.values.doses import find_dose, take_dose
from mcpmod.reader.values.numbers import is_whole, peek, read_counts
from mcpmod.reader.values.status import ANSWERS, OUTCOME_WORDS, meaning, read_status
from mcpmod.reader.values.times import is_date
from mcpmod.reader.values.variables import read_measures

_STATUS_WORDS = OUTCOME_WORDS | {"status", "fate", "outcome", "mortality", "survival", "delta"}
_ALL_DIED = "If every subject died, add --event-column none."


def read_rows(table: Table) -> Records:
    """The layout of any table that has no other."""
    _check_ids(table)
    _check_endpoints(table)
    take_dose(table)
    table.need("time", _hint_at_dates(table))
    adtte = [i for i in table.candidates("time") if key(table.headings[i]) == "aval"]
    if adtte and "event" not in table.options.columns:
        for position in [i for i in table.free() if key(table.headings[i]) == "cnsr"][:1]:
            table.assign("event", position)
    status = table.take("event")
    measures = read_measures(table)
    event = _all_died(table, measures) if status is None else read_status(table, status)
    count = _counts(table, measures)
    if status is not None and {"count", "id"}.isdisjoint([*table.roles, *table.options.columns]):
        _check_single_subjects(table, measures, event)
    return Records(np.arange(len(table)), count, event, measures)


def _hint_at_dates(table: Table) -> str:
    first = table.frame.iloc[0]
    if dated := [i for i in table.free() if is_date(first.iloc[i])]:
        return (
            f"Calendar dates were found in {table.names(dated)}. To obtain survival times, "
            "subtract the start date from the end date."
        )
    return ""


def _check_single_subjects(table: Table, measures: dict[str, Floats], event: Flags) -> None:
    """Counts of deaths look like a status if no row has more than one death."""
    dose, time = measures["dose"], measures["time"]
    if not has_repeats(dose, time):
        last = time == pd.Series(time).groupby(dose).transform("max").to_numpy()
        for position, numbers in sparse_counts(table, dose).items():
            explains = not event.all() and (numbers[~event] > 0).all()
            if numbers.max() > 1 and (explains or not numbers[~last].any()):
                raise InputError(
                    f"Column '{table.headings[position]}' seems to count survivors. If it does, "
                    "rename it to 'censored'. If each row is one subject, add --count-column none."
                )
    if _same_times_in_each_dose(measures):
        table.assume(
            "Every dose has the same times, but each row was read as one subject. If the rows are "
            "inspections, give the number alive in a column 'alive'."
        )


def _same_times_in_each_dose(measures: dict[str, Floats]) -> bool:
    """Whether there is a row for every dose and time, and equally many of each."""
    sizes = Counter(zip(measures["dose"], measures["time"], strict=True)).values()
    doses, times = len(set(measures["dose"])), len(set(measures["time"]))
    return doses > 1 and times > 2 and len(sizes) == doses * times and len(set(sizes)) == 1


def _all_died(table: Table, measures: dict[str, Floats]) -> Flags:
    """Without a column of events every subject died, unless the table shows otherwise."""
    time = measures["time"]
    if table.options.event_value is not None:
        table.need("event")
    if "event" not in table.options.columns:
        if suspects := [i for i in table.free() if _may_be_status(table.column(i), measures)]:
            hint = (
                f"It may be {table.names(suspects)}. If that is the number alive, rename it to "
                "'alive'. If it counts deaths, rename it to 'deaths' and add a column 'censored'. "
                f"{_ALL_DIED}"
            )
            table.need("event", hint)
        if (time >= measures.get("censor_time", np.inf)).any():
            table.need("event", f"Some times reach the end of follow-up. {_ALL_DIED}")
        alike = _same_times_in_each_dose(measures)
        if "count" not in table.roles and table.free() and (alike or (time == 0).any()):
            hint = (
                "The rows look like inspections. If a column gives the number alive, rename it to "
                f"'alive'. If one counts deaths, name it with --count-column. {_ALL_DIED}"
            )
            table.need("event", hint)
    note = "There is no event column, so it was assumed that every subject died."
    if (last := int((time == time.max()).sum())) > 2:
        note += f" That includes the {last} rows at the last time, {time.max():g}."
    table.assume(note)
    return np.ones(len(table), dtype=bool)


def _may_be_status(column: pd.Series, measures: dict[str, Floats]) -> bool:
    if has_word(column.name, _STATUS_WORDS):
        return True
    values = codes(column)
    levels = set(values)
    if len(levels) <= 20 and any(meaning(level) is not None for level in levels):
        return True
    if has_word(column.name, NOT_STATUS) or not 2 <= len(levels) <= 5:
        return False
    if (values.groupby(measures["dose"]).nunique() == 1).all():
        return False
    if levels <= {*ANSWERS, "2", "", "x", "*", "+"}:
        return True
    at_end = values[measures["time"] == measures["time"].max()]
    proportion = len(at_end) / (values == at_end.iloc[0]).sum()
    return len(at_end) > 1 and at_end.nunique() == 1 and proportion >= 0.5


def _counts(table: Table, measures: dict[str, Floats]) -> Ints:
    found = table.candidates("count")
    if "count" not in table.roles:
        found = [i for i in found if _is_count(table, i, measures)]
    if not found:
        return np.ones(len(table), dtype=np.int64)
    column = table.assign("count", table.only(found, "count"))
    count = read_counts(table, column)
    table.assume(
        f"Column '{column.name}' was read as the number of subjects in each row: {len(table):,} "
        f"rows represent {count.sum():,} subjects."
    )
    return count


def _is_count(table: Table, position: int, measures: dict[str, Floats]) -> bool:
    """Whether a heading such as 'n' counts subjects. It may also number them, or count cells."""
    column = table.column(position)
    numbers = peek(column)
    if (is_whole(numbers) | missing(column)).mean() <= 0.5:
        return False
    if (numbers == 1).all():
        return True
    by_dose = pd.Series(numbers).groupby(measures["dose"])
    vague = rank(column.name, "count") != 0
    serial = len(table) >= 8 and _is_run(numbers)
    group_size = (by_dose.transform("size") == numbers).all()
    if vague and (serial or group_size or "id" in table.roles):
        return False
    others = [i for i in range(len(table.headings)) if i != position]
    repeats = has_repeats(*map(table.codes, others))
    alone = repeats and vague and len(others) <= len(table.roles)
    distinct = len(table) >= 8 and len(set(numbers)) == len(table)
    numbering = vague and (distinct or by_dose.agg(lambda arm: _is_run(arm.to_numpy())).all())
    if "id" in table.roles or alone or numbering or (by_dose.nunique() == 1).all():
        raise InputError(
            f"It is unclear whether column '{column.name}' gives the number of subjects in each "
            f'row. If it does, add --count-column "{column.name}". Otherwise, add --count-column '
            "none."
        )
    return True


def _is_run(numbers: Floats) -> bool:
    return bool((np.diff(np.sort(numbers)) == 1).all())


def _check_ids(table: Table) -> None:
    """Refuse repeated ids, unless the numbers start again in each dose or cage."""
    for position in table.candidates("id")[:1]:
        column = table.column(position)
        ids = np.array(each(column, spelling), dtype=object)
        is_sure = "id" in table.options.columns or rank(column.name, "id") == 0
        if not is_sure and len(set(ids)) == 1:
            continue  # such as the species, under the heading "animal"
        table.assign("id", position)
        blank = missing(column)
        ids[blank] = [f"row {row}" for row in np.flatnonzero(blank)]
        repeated = pd.Series(ids).duplicated(keep=False).to_numpy()
        if repeated.any() and (is_sure or not _start_again(table, ids, repeated)):
            raise InputError(_repeats(table, column, ids, repeated))


def _check_endpoints(table: Table) -> None:
    """Refuse a mixture of endpoints, which need not repeat an id."""
    for position in table.candidates("endpoint")[:1]:
        heading = table.headings[position]
        if heading.upper() in ("PARAM", "PARAMCD") and table.codes(position).nunique() > 1:
            raise InputError(
                f"The table contains several endpoints. {how_to_pick(table, position)}"
            )


def _start_again(table: Table, ids: np.ndarray, repeated: np.ndarray) -> bool:
    if repeated.mean() < 0.5 or "1" not in ids or not all(text.isdigit() for text in ids):
        return False
    within = find_dose(table)[:1]
    units = [table.roles[role] for role in ("cluster", "block") if role in table.roles]
    units += [i for i in table.free() if has_word(table.headings[i], HOUSING | {"litter"})]
    for groups in (within, within + units):
        if groups and not has_repeats(ids, *map(table.codes, groups)):
            table.assume(
                f"The IDs in '{table.headings[table.roles['id']]}' restart for each value of "
                f"{table.names(groups)}, so each row was read as a different subject. The analysis "
                "is not valid if a subject received several doses."
            )
            return True
    return False


def _repeats(table: Table, column: pd.Series, ids: np.ndarray, repeated: np.ndarray) -> str:
    twice = list(dict.fromkeys(ids[repeated]))
    rows = ", ".join(map(str, column.index[ids == twice[0]][:5]))
    outcomes = {*table.candidates("time"), *table.candidates("event"), table.roles["id"]}
    others = [i for i in range(len(table.headings)) if i not in outcomes]
    doses = [table.codes(i).to_numpy() for i in find_dose(table)[:1]]
    apart = separating(table, [ids], others) or separating(table, [ids, *doses], others)
    fix = "Correct the IDs, or keep one row for each subject."
    if apart and (repeated.mean() >= 0.5 or apart[0] in table.candidates("endpoint")):
        fix = how_to_pick(table, apart[0])
    return (
        f"Column '{column.name}' repeats the IDs {quote(twice, 5)} (the first in rows {rows}), but "
        f"each subject must appear only once. {fix} If they are different subjects, add "
        "--id-column none."
    )
