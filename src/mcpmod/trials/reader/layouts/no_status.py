"""Rows without a status. Every subject died, unless the table has a sign of the contrary."""

import re

import numpy as np
import pandas as pd

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.trials.reader.cells import BLANK, codes, flag, list_rows
from mcpmod.trials.reader.columns import ABSENT, NOT_STATUS, has_word, rank
from mcpmod.trials.reader.layouts.outcomes import as_counts
from mcpmod.trials.reader.layouts.series import count_columns, is_balanced, is_grid, is_tally, trend
from mcpmod.trials.reader.table import SourceTable
from mcpmod.trials.reader.table.ambiguity import TIME, Ambiguity, Changes
from mcpmod.trials.reader.values.numbers import is_whole, peek
from mcpmod.trials.reader.values.status import ANSWERS, OUTCOME_WORDS, meaning
from mcpmod.trials.reader.values.times import sign_of

_STATUS_WORDS = OUTCOME_WORDS | {"status", "fate", "outcome", "mortality", "survival", "delta"}
_NONE: Changes = {"event_column": ABSENT}
_ALL_DIED = {"each row is a death, and no subject survived": _NONE}


def refuse_hidden_status(table: SourceTable, measures: dict[str, Floats]) -> None:
    """Refuse a column under an unknown heading that may be the status, or may count subjects."""
    says_status = (
        table.options.outcome in ("status", "checks") and "event" not in table.options.columns
    )
    if table.options.event_value is not None or says_status:
        table.need("event")
    if "event" in table.options.columns:
        return
    dose, time = measures["dose"], measures["time"]
    tally = is_tally(table, [dose], time, 6) and not table.candidates("count")
    inspections = "count" not in table.roles and (is_grid(dose, time) or (time == 0).any() or tally)
    readings: dict[str, Changes] = {}
    suspects: list[int] = []
    for position in table.free()[:100]:
        column = table.column(position)
        numbers = np.where(codes(column).isin(BLANK), 0, peek(column))
        counts = _may_count(table, position, numbers, measures, inspections)
        if (counts or _may_be_status(column, measures)) and len(suspects) < 3:
            suspects.append(position)
            if counts and np.isinf(time).any():
                readings[f"'{column.name}' counts subjects"] = {"count_column": column.name}
            elif counts or (np.isfinite(numbers).all() and numbers.max() > 2):
                readings |= as_counts(table, position, dose, time, f"'{column.name}'")
            if codes(column).nunique() <= (2 if counts else 20):
                readings[f"'{column.name}' is the status"] = {"event_column": column.name}
    if suspects:
        problem = f"There is no column 'event'. It may be {table.names(suspects)}."
        marked = np.isinf(time).any() or flag(table.column(table.roles["time"]), sign_of).any()
        if marked or "study_end" in measures:
            raise Ambiguity(problem, readings | {"only the times show who survived": _NONE})
        raise Ambiguity(problem, readings | _ALL_DIED)
    stem = re.sub(r"[\d.]+", "0", table.headings[table.roles["time"]])
    alike = [i for i in table.free() if re.sub(r"[\d.]+", "0", table.headings[i]) == stem]
    if (alike and "0" in stem) or (inspections and table.free() and len(set(time)) > 2):
        raise Ambiguity(
            "There is no column 'event', and the table looks like inspections. Name the counts "
            "with --event-column, or omit --time-column if each inspection has a column.",
            _ALL_DIED,
        )


def _may_count(
    table: SourceTable,
    position: int,
    numbers: Floats,
    measures: dict[str, Floats],
    inspections: bool,
) -> bool:
    """Counts run with time, have equally many rows at each time, and stay within a total."""
    heading, dose, time = table.headings[position], measures["dose"], measures["time"]
    known = np.isfinite(numbers)
    if known.mean() < 0.8 or has_word(heading, NOT_STATUS) or len(set(time)) > len(time) / 2:
        return False
    by_time = pd.Series(numbers).groupby(time).nunique().max() == 1
    by_dose = pd.Series(numbers).groupby(dose).nunique().max() == 1
    if by_time or (by_dose and len(set(time)) > 1) or len(set(numbers)) == len(numbers) > 20:
        return False
    totals = [peek(table.column(i)) for i in count_columns(table, "start") if i != position]
    within = any((numbers[known] <= total[known]).all() for total in totals)
    few, many = sorted(trend(numbers, dose, time))
    signs = [many >= 4 and few * 8 <= many, is_balanced([dose], time)]
    if sum([*signs, within and is_whole(numbers[known]).all()]) >= 2:
        return True
    return (
        inspections and (not totals or rank(heading, "start") is None) and numbers[known].min() >= 0
    )


def _may_be_status(column: pd.Series, measures: dict[str, Floats]) -> bool:
    if has_word(column.name, _STATUS_WORDS):
        return True
    values = codes(column)
    levels = set(values)
    if len(levels) <= 20 and any(meaning(level) is not None for level in levels):
        return True
    if has_word(column.name, NOT_STATUS | {"date"}) or not 2 <= len(levels) <= 5:
        return False
    if (values.groupby(measures["dose"]).nunique() == 1).all():
        return False
    if levels <= {*ANSWERS, "2", "", "x", "*", "+"}:
        return True
    is_last = measures["time"] == measures["time"].max()
    at_end = values[is_last]
    if (~at_end.isin(values[~is_last])).sum() > 1 and len(levels) == 2:
        return True  # one of two values occurs only at the end
    proportion = len(at_end) / (values == at_end.iloc[0]).sum()
    return len(at_end) > 1 and at_end.nunique() == 1 and proportion >= 0.5


def read_without_status(
    table: SourceTable, measures: dict[str, Floats], count: Ints, *, has_unlisted: bool
) -> Flags:
    """Survivors show by a sign such as 28+, by having no time, or by a tie at the last time."""
    column, time = table.column(table.roles["time"]), measures["time"]
    signed, untimed = flag(column, sign_of), np.isinf(time)
    if untimed.any() and {"study_end", "last_seen"}.isdisjoint(measures):
        raise Ambiguity(
            f"Column '{column.name}' is empty or has no time in {list_rows(table.index[untimed])}. "
            "There is no status, so these may be survivors. Enter the time of any that died.",
            {"they were alive at the end of the study": {"study_end": TIME}},
        )
    if table.options.outcome is None and flag(column, lambda cell: "*" in sign_of(cell)).any():
        problem = f"Some times in '{column.name}' have a star."
        raise Ambiguity(problem, {"it marks a censored time": {"outcome": "times"}})
    if "last_seen" in measures and untimed.any():
        table.assume(
            f"The {count[untimed].sum():,} subjects with no time were censored when last seen."
        )
    if signed.any():
        table.assume(
            f"The {count[signed].sum():,} times with a sign in '{column.name}' were read as "
            "censored, and the others as events."
        )
    end = measures.get("study_end", np.inf)
    if signed.any() or (time > end).any() or untimed.any() or has_unlisted:
        if not signed.any():
            table.assume("There is no event column, so all but the survivors were read as deaths.")
        return ~signed & ~untimed
    if (time == end).any():
        table.assume(
            f"There is no event column, so the {count[time == end].sum():,} subjects whose time "
            "is the end of the study were read as survivors, and the others as deaths."
        )
        return time < end
    tied = count[time == time.max()].sum()
    sentence = "There is no event column, so it was assumed that every subject died."
    if "event" not in table.options.columns:
        _refuse_tie(table, measures, count)
        sentence += f" If the {tied} at the last time survived, add --study-end." * bool(tied > 1)
    table.assume(sentence)
    return np.ones(len(table), dtype=bool)


def _refuse_tie(table: SourceTable, measures: dict[str, Floats], count: Ints) -> None:
    """Deaths thin out towards the last time, whereas survivors pile up at it."""
    time = measures["time"]
    times = pd.Series(count).groupby(time).sum().loc[lambda tally: tally > 0]
    if times.empty:
        return
    last, tied, before = times.index[-1], int(times.iloc[-1]), times.iloc[-4:-1]
    piled = tied >= 3 and (tied > before.iloc[-2:].max() or (tied > 3 and tied > before.mean()))
    whole_arm = tied >= 3 and (pd.Series(time).groupby(measures["dose"]).min() == last).any()
    unlikely = tied > 1 and len(times) >= 20 and times.iloc[:-1].max() == 1
    is_code = last in (99, 999, 9999) and not before.empty and last > 1.5 * before.index[-1]
    planned = (time >= measures.get("censor_time", np.inf)).any()
    if piled or whole_arm or unlikely or is_code or planned:
        problem = f"{tied:,} subjects are tied at the last time, {last:g}"
        survived = (
            f"they survived ({count.sum():,} subjects, {count.sum() - tied:,} events), and the "
            f"study ended at a TIME of {last:g} or earlier"
        )
        raise Ambiguity(
            "There is no column 'event', and "
            f"{'some times reach the end of follow-up' if planned else problem}.",
            {survived: {"study_end": TIME}} | _ALL_DIED,
        )
