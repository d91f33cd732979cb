"""A row for each subject, or for several with the same dose, time and status."""

import numpy as np
import pandas as pd

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.errors import InputError
from mcpmod.trials.reader.cells import flag, has_repeats, require
from mcpmod.trials.reader.columns import key
from mcpmod.trials.reader.layouts.ids import check_ids, read_checks, take_id
from mcpmod.trials.reader.layouts.no_status import read_without_status, refuse_hidden_status
from mcpmod.trials.reader.layouts.outcomes import as_counts
from mcpmod.trials.reader.layouts.series import count_columns, group_sizes, is_grid, is_tally, trend
from mcpmod.trials.reader.layouts.tallies import sparse_counts
from mcpmod.trials.reader.layouts.weights import read_weights
from mcpmod.trials.reader.table import Records, SourceTable, how_to_pick
from mcpmod.trials.reader.table.ambiguity import TIME, Ambiguity
from mcpmod.trials.reader.values.dates import take_time
from mcpmod.trials.reader.values.doses import take_dose
from mcpmod.trials.reader.values.numbers import is_whole, peek
from mcpmod.trials.reader.values.status import read_status
from mcpmod.trials.reader.values.times import sign_of
from mcpmod.trials.reader.values.variables import read_measures


def read_rows(table: SourceTable) -> Records:
    """The layout of any table that has no other."""
    _check_endpoints(table)
    take_id(table)
    take_dose(table)
    times = take_time(table)
    if key(times.name) == "aval" and "event" not in table.options.columns:
        for position in [i for i in table.free() if key(table.headings[i]) == "cnsr"][:1]:
            table.assign("event", position)
    status = table.take("event")
    measures = read_measures(table, open_ended=True)
    if status is None:
        refuse_hidden_status(table, measures)
        check_ids(table)
        count = read_weights(table, measures, np.ones(len(table), dtype=bool))
        rest = _unlisted(table, measures, count)
        event = read_without_status(table, measures, count, has_unlisted=bool(rest.any()))
    else:
        _refuse_counts(table, measures)
        event = _read_status(table, status)
        _check_times(table, times, measures, event)
        count = read_weights(table, measures, event)
        if checks := read_checks(table, measures, event, count):
            return checks
        check_ids(table)
        if {"count", "id"}.isdisjoint([*table.roles, *table.options.columns]):
            _check_single_subjects(table, measures, event)
        rest = _unlisted(table, measures, count)
    return Records(np.arange(len(table)), count, event, measures).with_survivors(rest)


def _read_status(table: SourceTable, status: pd.Series) -> Flags:
    """Beside a count, a column 'censored' may be a second count, and the first one of deaths."""
    try:
        return read_status(table, status)
    except Ambiguity as ambiguity:
        counts = [table.headings[i] for i in table.candidates("count")]
        if not counts or table.roles["event"] not in count_columns(table, "censored"):
            raise
        tally = {"event_column": counts[0], "outcome": "new-deaths"}
        both = {f"'{counts[0]}' counts deaths, and '{status.name}' censored subjects": tally}
        raise Ambiguity(str(ambiguity), both | dict(ambiguity.readings)) from None


def _refuse_counts(table: SourceTable, measures: dict[str, Floats]) -> None:
    """Counts of deaths pass for a status if none is above 1, or if --event-value is given."""
    position, dose, time = table.roles["event"], measures["dose"], measures["time"]
    numbers = peek(table.column(position))
    if table.options.outcome or np.isnan(numbers).any() or len(set(time)) > len(table) / 2:
        return
    rises, falls = trend(numbers, dose, time)
    running = len(set(numbers)) > 4 and rises >= 4 and not falls
    rows = pd.Series(dose).groupby([dose, time]).transform("size")
    sizes = [peek(table.column(i)) for i in count_columns(table, "start")]
    in_dose = pd.Series(dose).groupby(dose).transform("size")
    out_of = any(
        (size > rows).all() and (size != in_dose).any() and np.ptp(size) < size.min()
        for size in sizes
    )
    if running or (out_of and is_grid(dose, time) and "count" not in table.options.columns):
        raise Ambiguity(
            f"Column '{table.headings[position]}' could count subjects, or be their status.",
            as_counts(table, position, dose, time) | {"it is a status": {"outcome": "status"}},
        )


def _check_times(
    table: SourceTable, times: pd.Series, measures: dict[str, Floats], event: Flags
) -> None:
    """Only a censored subject can do without a time, or have a sign after it."""
    timed = np.isfinite(measures["time"])
    fix = "Enter the time of each event."
    require(timed | ~event, times, "is missing", fix)
    signed = flag(times, sign_of)
    require(~(signed & event), times, "marks an event as censored", "Correct the time or status.")
    if not timed.all() and {"study_end", "last_seen"}.isdisjoint(measures):
        try:
            require(timed, times, "is missing", "Enter the time at which each was last seen.")
        except InputError as error:
            end = {"they were alive at the end of the study": {"study_end": TIME}}
            raise Ambiguity(str(error), end) from None


def _check_single_subjects(table: SourceTable, measures: dict[str, Floats], event: Flags) -> None:
    dose, time = measures["dose"], measures["time"]
    if not has_repeats(dose, time):
        last = time == pd.Series(time).groupby(dose).transform("max").to_numpy()
        for position, numbers in sparse_counts(table, dose).items():
            explains = not event.all() and (numbers[~event] > 0).all()
            if numbers.max() > 1 and (explains or not numbers[~last].any()):
                raise Ambiguity(
                    f"Column '{table.headings[position]}' seems to count survivors.",
                    {
                        "it does": {"censored_column": table.headings[position]},
                        "each row is one subject": {"count_column": "none"},
                    },
                )
    for position in table.free()[:100] if is_tally(table, [dose, event], time, 3) else ():
        name, numbers = table.headings[position], peek(table.column(position))
        varies = pd.Series(numbers).groupby(dose).nunique().max() > 1
        likely = numbers.min() < 4 or is_tally(table, [dose, event], time, 6)
        if is_whole(numbers).all() and likely and varies and len(set(numbers)) < len(table):
            raise Ambiguity(
                f"No two rows have the same dose, time and status, so '{name}' may be a count.",
                {
                    "it is": {"count_column": name},
                    "each row is one subject": {"count_column": "none"},
                },
            )
    if is_grid(dose, time) and len(set(time)) > 2:
        table.assume(
            "Every dose has the same times, but each row was read as one subject. If the rows are "
            "inspections, give their meaning with --outcome."
        )


def _unlisted(table: SourceTable, measures: dict[str, Floats], count: Ints) -> Ints:
    """The survivors that a list of deaths leaves out, at the first row of their dose."""
    rest = np.zeros_like(count)
    if table.options.group_size is None:
        return rest
    size, origin = group_sizes(table, measures["dose"])
    if size is None:
        return rest
    _, first, arm = np.unique(measures["dose"], return_index=True, return_inverse=True)
    rest[first] = size[first] - np.bincount(arm, count)
    fits = (rest >= 0) & (size == size[first][arm])
    column = table.column(table.roles["time"])
    require(fits, column, "does not fit the size of its dose group", "Check --group-size.")
    if rest.any() and (table.covariates or {"block", "cluster"} & table.roles.keys()):
        raise InputError("Subjects without a row have no covariates, block or cluster. Add them.")
    if rest.any() and "study_end" not in measures:
        raise Ambiguity(
            f"The group sizes leave {rest.sum():,} subjects without a row.",
            {"these were alive at the end of the study": {"study_end": TIME}},
        )
    table.assume(f"According to {origin}, {rest.sum():,} subjects without a row survived.")
    return rest


def _check_endpoints(table: SourceTable) -> None:
    """Refuse a mixture of endpoints, which need not repeat an id."""
    for position in table.candidates("endpoint")[:1]:
        heading = table.headings[position]
        if heading.upper() in ("PARAM", "PARAMCD") and table.codes(position).nunique() > 1:
            raise InputError(
                f"The table contains several endpoints. {how_to_pick(table, position)}"
            )
