"""What a design says about a tidy table.

The design describes the laboratory's file. Its keys that decode that file have done their work,
but those that select or censor subjects, or name their blocks and clusters, still apply.
"""

from collections.abc import Mapping
from itertools import groupby
from typing import Any

import numpy as np

from mcpmod.trials.reader.cells import code, quote, spelling
from mcpmod.trials.reader.column import Column
from mcpmod.trials.reader.headings import ABSENT, has_known_role, named, rank
from mcpmod.trials.reader.options import ReadingOptions, as_list, by_label
from mcpmod.trials.reader.parsing.dates import is_date, read_moment
from mcpmod.trials.reader.parsing.doses import split_dose
from mcpmod.trials.reader.raw import RawTable
from mcpmod.trials.reader.selection import Condition, has_value, split_condition
from mcpmod.trials.reader.units import factor

_GROUPS_AND_LIMITS = "block", "cluster", "last_seen", "censor_time"  # roles


def for_tidy_table(raw: RawTable, design: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """The keys that apply, in the tidy table's terms, and a sentence for any that cannot."""
    written = ReadingOptions().updated(design)
    where, unusable = _conditions(raw, written)
    keys = {
        "where": where,
        "columns": _columns(raw, written),
        "study_end": _study_end(written),
        "start": written.start if _has_numbers(raw, written.start) else None,
        "ignore": [name for name in as_list(written.ignore) if _other_column(raw, name)] or None,
        "group_dose": _groups_to_leave_out(raw, written) or None,
    }
    if keys["study_end"] is None and written.study_end is not None:
        unusable.append(f"study_end: {written.study_end}")
    if not unusable:
        return keys, []
    return keys, [
        f"The design's {quote(unusable)} refers to the original file, and was not applied to the "
        "tidy table. It holds only if the table was made with it."
    ]


def _other_column(raw: RawTable, name: object) -> Column | None:
    """One that the tidy table has taken over as it was."""
    renamed = [each for each in raw.columns if each.heading == f"{name} (original)"]
    found = renamed or raw.named(name)
    is_decoded = any(each.heading in ("dose", "time", "event") for each in found)
    return found[0] if len(found) == 1 and not is_decoded else None


def _has_numbers(raw: RawTable, name: object) -> bool:
    column = None if name is None else _other_column(raw, name)
    return column is not None and bool(np.isfinite(column.numbers).all())


def _columns(raw: RawTable, written: ReadingOptions) -> dict[str, str]:
    """A column that the table has under the name of its role needs no key."""
    given = {role: written.columns[role] for role in _GROUPS_AND_LIMITS if role in written.columns}
    return {
        role: name
        for role, name in given.items()
        if name == ABSENT or role not in raw.headings or _other_column(raw, name)
    }


def _study_end(written: ReadingOptions) -> Any:
    """A date becomes a number of days, if the design also has the date of the start."""
    end, start = written.study_end, written.start
    if not is_date(end) and ":" not in str(end):
        return end
    if not (is_date(end) and is_date(start)):
        return None
    orders = [written.date_order] if written.date_order else ["dmy", "mdy"]
    days = np.array(
        [read_moment(end, each).local - read_moment(start, each).local for each in orders]
    )
    possible = set(days[days > 0].round(9))
    return f"{possible.pop()} days" if len(possible) == 1 else None


def _groups_to_leave_out(raw: RawTable, written: ReadingOptions) -> dict[str, str]:
    """Those whose labels are still in some column. A label in numbers could be anything."""
    given = by_label(written.group_dose, "--group-dose")
    labels = Column.of(label for label, dose in given.items() if code(dose) == ABSENT)
    return {
        label: ABSENT
        for label in labels.cells[np.isnan(labels.numbers)]
        if any(has_value(column, label).any() for column in raw.columns)
    }


def _conditions(raw: RawTable, written: ReadingOptions) -> tuple[list[str], list[str]]:
    """Those of `where` that change something, and those that cannot be applied."""
    conditions = [split_condition(str(text), raw.headings) for text in as_list(written.where)]
    usable: list[str] = []
    unusable: list[str] = []
    for _, group in groupby(sorted(conditions), lambda each: (each.name, each.excludes)):
        originals = list(group)
        translated = [_translated(raw, written, each) for each in originals]
        known = [each for each in translated if each is not None]
        if len(known) < len(originals):
            unusable += [f"where: {each}" for each in originals]
            continue
        occurring = [each for each in known if _occurs(raw, each)]
        # A selection that finds nothing is an error, which applying it reports.
        usable += map(str, occurring if occurring or known[0].excludes else known)
    return usable, unusable


def _occurs(raw: RawTable, condition: Condition) -> bool:
    return any(has_value(column, condition.value).any() for column in raw.named(condition.name))


def _translated(raw: RawTable, written: ReadingOptions, condition: Condition) -> Condition | None:
    """None if its column or its value was decoded, and cannot be traced."""
    name = condition.name
    if column := _other_column(raw, name):
        return condition._replace(name=column.name)
    roles = [role for role, heading in written.columns.items() if named([heading], name)]
    if roles and roles[0] in ("block", "cluster") and roles[0] in raw.headings:
        return condition._replace(name=roles[0])
    if roles == ["dose"] or (
        not roles and any(rank(name, each) is not None for each in ("dose", "group"))
    ):
        dose = _as_dose(raw, written, condition.value)
        return None if dose is None else Condition("dose", condition.excludes, spelling(dose))
    return None if roles or has_known_role(name) or condition.excludes else condition


def _as_dose(raw: RawTable, written: ReadingOptions, label: str) -> float | None:
    """Only a plain amount can be traced, since 'sham' and 'vehicle' both became 0."""
    doses = {code(k): v for k, v in by_label(written.group_dose, "--group-dose").items()}
    if doses:
        given = doses.get(code(label))
        if given is None or list(doses.values()).count(given) > 1:
            return None
        label = str(given)
    dose, units = split_dose(label), raw.named("dose_unit")
    by = factor(dose.unit, units[0].spellings[0]) if dose.unit and units else 1.0
    (number,) = Column.of([dose.number]).numbers
    return None if dose.name or by is None or np.isnan(number) else float(f"{number * by:.13g}")
