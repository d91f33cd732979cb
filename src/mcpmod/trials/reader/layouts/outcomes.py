"""What a column of counts means: proved by the table, or else asked of the user."""

import numpy as np

from mcpmod.arrays import Floats, Ints
from mcpmod.trials.reader.cells import BLANK, has_repeats
from mcpmod.trials.reader.layouts.series import (
    count_columns,
    is_balanced,
    place,
    series_columns,
    split,
    trend,
)
from mcpmod.trials.reader.table import SourceTable
from mcpmod.trials.reader.table.ambiguity import SIZE, Ambiguity, Changes, Unknown
from mcpmod.trials.reader.units import words
from mcpmod.trials.reader.values.numbers import is_whole, peek

MEANINGS = {
    "cumulative-deaths": "the number dead so far (cumulative deaths)",
    "new-deaths": "the number of deaths since the previous time",
    "alive": "the number alive",
    "percent-alive": "the percentage alive",
    "percent-dead": "the percentage dead so far",
}
_CUMULATIVE = "cumulative-deaths"
_RELATIVE = {"percent", "percentage", "pct", "proportion", "fraction", "prop"}
_LARGEST_GROUP = 60  # of which percentages can be told from counts out of 100


def says_percent(text: object) -> bool:
    """Whether a heading speaks of percentages or proportions."""
    return "%" in str(text) or not _RELATIVE.isdisjoint(words(text))


def as_counts(
    table: SourceTable, position: int, dose: Floats, time: Floats, subject: str = "it"
) -> dict[str, Changes]:
    """The readings of a column as counts that its course over time allows."""
    heading, numbers = table.headings[position], peek(table.column(position))
    rises, falls = trend(numbers, dose, time)
    relative = says_percent(heading) or (np.nan_to_num(numbers) % 1 > 0).any()
    fits = {_CUMULATIVE: rises >= 3 * falls, "new-deaths": True, "alive": falls >= 3 * rises}
    outcomes = [outcome for outcome in fits if fits[outcome] and not relative]
    if relative or np.nanmax(numbers, initial=0) == 100:
        outcomes += ["percent-alive"] * fits["alive"] + ["percent-dead"] * fits[_CUMULATIVE]
    base = {} if table.attrs.get("stacked") else {"event_column": heading}
    size = _size_option(table, position, dose)
    readings: dict[str, Changes] = {}
    for outcome in outcomes:
        condition, changes = f"{subject} gives {MEANINGS[outcome]}", {**base, "outcome": outcome}
        sized = changes if outcome == "alive" and (time == 0).any() else changes | size
        if isinstance(sized.get("group_size"), Unknown):
            if outcome == "new-deaths":
                readings[f"{condition}, and no subject is left out"] = changes | {
                    "group_size": "none"
                }
            condition += ", in groups of SIZE subjects"
        readings[condition] = sized
    if falls and not (relative or fits["alive"] or isinstance(size.get("group_size"), Unknown)):
        separate = {**base, "outcome": _CUMULATIVE, **size, "id_column": "none"}
        readings[f"each row is a different group, and {subject} counts its deaths"] = separate
    return readings


def _size_option(table: SourceTable, position: int, dose: Floats) -> dict[str, str]:
    """The column that may hold the size of each group, unless it is known by its heading."""
    known = [i for i in count_columns(table, "start") if i != position]
    if table.options.group_size is not None or len(known) == 1:
        return {}
    counts = np.nan_to_num(peek(table.column(position)))
    for other in [i for i in table.free()[:100] if i != position]:
        sizes = peek(table.column(other))
        steady = is_whole(sizes).all() and sizes.min() > 1 and sizes.max() <= 1.5 * sizes.min()
        if steady and (sizes >= counts).all() and len(set(sizes)) <= len(set(dose)) + 2:
            return {"group_size": table.headings[other]}
    return {"group_size": SIZE}


def alive_or_percent(table: SourceTable, measures: dict[str, Floats], size: Floats | None) -> str:
    """Numbers that start at 100 in every group are percentages if they fit smaller groups."""
    column, dose, time = table.column(table.roles["event"]), measures["dose"], measures["time"]
    numbers = peek(column)
    whole, first = is_whole(numbers[np.isfinite(numbers)]).all(), numbers[time == 0]
    full = np.nanmax(numbers, initial=0) == 100 and (first == 100).all()
    stated = says_percent(column.name) or (full and says_percent(table.attrs.get("title", "")))
    if size is not None and (stated or (full and size.max() < 100)):
        return "percent-alive"
    keys = [dose, *map(table.codes, series_columns(table))]
    counted = not table.attrs.get("stacked") and words(column.name)[0][0] == "n"  # as 'Nsurv' is
    coarse = full and not counted and _fit_small_groups([numbers[r] for r in split(keys, time)])
    if size is None and (stated or coarse or (not whole and (full or (first == 1).all()))):
        readings: dict[str, Changes] = {
            "they are, and each group had SIZE subjects (or give LABEL=SIZE for each)": {
                "outcome": "percent-alive",
                "group_size": SIZE,
            }
        }
        if whole and not stated:
            readings["each group had 100 subjects"] = {"outcome": "alive"}
        raise Ambiguity(
            f"The values in '{column.name}' seem to be percentages or proportions, which do not "
            "give the number of subjects.",
            readings,
        )
    return "alive"


def _fit_small_groups(groups: list[Floats]) -> bool:
    """Whether rounded percentages of smaller groups explain the values better than chance does.

    A number out of 100 fits a group of n subjects by chance in n cases out of 100.
    """
    sizes = np.arange(1, _LARGEST_GROUP + 1)
    fitting, chance = [], 1.0
    for group in groups:
        values = np.setdiff1d(group[np.isfinite(group)], [0, 100])[:, None]
        exact = np.round(values * sizes / 100) * 100 / sizes
        fits = (np.abs(exact - values) <= 0.5).all(axis=0) | (np.floor(exact) == values).all(axis=0)
        fitting.append(fits)
        chance *= min(((sizes / 100) ** len(values))[sizes <= sizes[fits.argmax()]].sum(), 1)
    common = sizes[np.all(fitting, axis=0)]
    distinct = len(np.setdiff1d(np.concatenate(groups), [0, 100]))
    if len(common) and (common[0] <= 10 or (common[0] / 100) ** distinct < 0.002):
        return True
    return bool(np.any(fitting, axis=1).all() and chance < 1e-4)


def _is_at_risk(series: list[Ints], size: Floats, dead: Ints) -> bool:
    """Whether the size is the number at risk, which falls by at least the deaths."""
    return 0 not in size and all((-np.diff(size[r]) >= dead[r[:-1]]).all() for r in series)


def new_or_cumulative(
    table: SourceTable,
    measures: dict[str, Floats],
    size: Floats | None,
    dead: Ints,
    removed: Ints | None,
) -> str:
    """Counts that fall are new deaths, and counts that add up to too many are cumulative."""
    position, dose, time = table.roles["event"], measures["dose"], measures["time"]
    name = set(words(table.headings[position]))
    if "new" in name or name & {"cum", "cumulative", "cumul", "cumdead", "cumdeaths"}:
        return "new-deaths" if "new" in name else "cumulative-deaths"
    if table.options.columns.get("id") == "none" and size is not None and removed is None:
        return _CUMULATIVE
    keys = [dose, *map(table.codes, series_columns(table))]
    if has_repeats(*keys, time) and is_balanced(keys, time):
        keys.append(place(keys, time, dead))
    series = split(keys, time)
    # Without a censoring column, an empty cell may be an inspection that was not made.
    written = ~table.codes(position).isin(BLANK).to_numpy() | (removed is not None)
    steps = np.concatenate([np.diff(dead[rows[written[rows]]]) for rows in series])
    rises, falls = (steps > 0).sum(), (steps < 0).sum()
    left = np.zeros_like(dead) if removed is None else removed
    if size is not None and not any(dead[rows[:-1]].any() for rows in series):
        return _CUMULATIVE if removed is None else "new-deaths"  # both readings agree
    if size is not None and removed is None and _is_at_risk(series, size, dead):
        return "new-deaths"
    if size is not None:
        arm = np.unique(dose[[rows[0] for rows in series]], return_inverse=True)[1]
        totals = [(size[r].max(), dead[r].sum(), dead[r[-1]], left[r].sum()) for r in series]
        start, summed, last, gone = (np.bincount(arm, each) for each in np.transpose(totals))
        too_many = (summed + gone > start).any()
        if removed is not None and (summed + gone == start).all():
            return "new-deaths"
        if not falls and too_many and (removed is None or (last + gone <= start).all()):
            return _CUMULATIVE
        if not too_many and falls * 8 > rises:
            return "new-deaths"
    checked = size is None or too_many or bool(count_columns(table, "at_risk"))
    if removed is not None and (falls or (rises < 4 and checked)):
        return "new-deaths"
    problem = f"Column '{table.headings[position]}' seems to count deaths"
    if rises and not falls:
        problem += ". It never decreases, so it may be cumulative"
    elif size is None:
        problem += ", but the table does not count the survivors"
    readings = as_counts(table, position, dose, time)
    readings = {text: each for text, each in readings.items() if "alive" not in each["outcome"]}
    if removed is not None:  # the censored subjects make up the groups
        readings = {f"it gives {MEANINGS[each]}": {"outcome": each} for each in list(MEANINGS)[:2]}
    elif size is None and not table.attrs.get("stacked") and dead.max() < 10:
        readings["it is the status of one subject"] = {"event_value": Unknown("VALUE")}
    raise Ambiguity(f"{problem}.", readings)
