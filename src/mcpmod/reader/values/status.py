"""Which subjects had the event."""

import re

import numpy as np
import pandas as pd

from mcpmod.arrays import Flags
from mcpmod.errors import InputError, list_some
from mcpmod.reader.cells import (
    Labelled,
    code,
    codes,
    require,
    require_filled,
    spelling,
)
from mcpmod.reader.columns import key
from mcpmod.reader.table import Table
from mcpmod.reader.values.legend import (
    ANSWERS,
    asks_for_survivors,
    find_legend,
    meaning,
    mentions_event,
)

_MEND = "Say which value marks an event with --event-value; repeat it if several do."
_REVERSED = re.compile(
    r"\b0 ?[=:] ?(dead|died|death|event)|\b1 ?[=:] ?(alive|censor|surviv)"
    r"|\b(dead|died|death) ?= ?0\b|\b(alive|censored) ?= ?1\b"
)


def read_status(table: Table, column: pd.Series) -> Flags:
    """True for an event and False for a censored time."""
    require_filled(column)
    values = codes(column)
    present = set(values)
    name, legend, origin = _legend(table, column, present)
    if table.options.event_value is not None:
        events = _chosen(column, present, legend, table.options.event_value)
        reason = "as asked"
        if any(meaning(legend.get(value, value)) is False for value in events):
            reason = "as asked, although the file's own words say otherwise"
    elif legend:
        events, reason = _by_legend(column, values, name, legend, origin), f"by {origin}"
    elif key(column.name) == "cnsr" and all(value.isdigit() for value in present):
        events, reason = {"0"}, "as CDISC defines it"
    else:
        events, reason = _by_convention(table, column, values), ""
    if reason:
        shown = dict(zip(values, map(spelling, column), strict=True))
        shown |= {value: f"{shown[value]} = {legend[value]}" for value in present & legend.keys()}
        counts = values.value_counts()
        listed = {value: f"'{shown[value]}' ({_rows(counts[value])})" for value in sorted(present)}
        dead = list_some([text for value, text in listed.items() if value in events])
        others = list_some([text for value, text in listed.items() if value not in events], 50)
        table.notes.append(
            f"In '{column.name}', {dead or 'nothing'} counted as an event, {reason}, "
            f"and {others or 'nothing'} as censored."
        )
    return values.isin(events).to_numpy()


def _rows(count: int) -> str:
    return "1 row" if count == 1 else f"{count} rows"


def _legend(table: Table, column: pd.Series, present: set[str]) -> tuple[str, dict[str, str], str]:
    """The name of the column, the words for its codes, and where the file gives them."""
    heading, label = str(column.name), table.label(column)
    labels = {code(cell): cell.label for cell in column if isinstance(cell, Labelled)}
    if labels:
        return f"{heading} {label}", labels, "its value labels"
    name, legend = find_legend(heading, present)
    if not legend and label:
        name, legend = find_legend(label, present)
        return name.strip() or heading, legend, "the legend in its label"
    return name, legend, "the legend in its heading"


def _chosen(
    column: pd.Series, present: set[str], legend: dict[str, str], given: object
) -> set[str]:
    events = set()
    for wanted in given if isinstance(given, list | tuple | set) else [given]:
        found = present & {code(wanted)}
        found = found or {own for own in present if code(legend.get(own, own)) == code(wanted)}
        if not found:
            raise InputError(
                f"Column '{column.name}' never holds '{wanted}', only {list_some(sorted(present))}."
            )
        events |= found
    return events


def _by_legend(
    column: pd.Series, values: pd.Series, name: str, legend: dict[str, str], origin: str
) -> set[str]:
    known: dict[str, bool] = {}
    for value, text in legend.items():
        sense = meaning(text)
        if text.casefold() in ANSWERS:
            sense = _answer(name, ANSWERS[text.casefold()])
        if sense is not None:
            known[value] = sense
    unknown = (set(values) | legend.keys()) - known.keys()
    if len(known) == 1 and len(unknown) == 1:  # the second of two codes is the opposite
        ((first, is_event),) = known.items()
        (second,) = unknown
        usual = {first: is_event, second: not is_event} == {"1": True, "0": False}
        ends = "censor" in legend[first].casefold() or mentions_event(legend.get(second, ""))
        if usual or second not in legend or (ends and not is_event):
            known[second] = not is_event
    listed = list_some([f"{value} = {text}" for value, text in legend.items() if text])
    problem = f"has a code whose meaning does not follow from {origin} ({listed or 'unpaired'})"
    require(values.isin(known), column, problem, _MEND)
    return {value for value, is_event in known.items() if is_event}


def _answer(question: str, yes: bool) -> bool | None:
    """Whether 'yes' or 'no' under a heading is an event."""
    if not asks_for_survivors(question):
        return yes
    sense = meaning(question)
    return None if sense is None else sense == yes


def _by_convention(table: Table, column: pd.Series, values: pd.Series) -> set[str]:
    present = set(values)
    known = {value: sense for value in present if (sense := meaning(value)) is not None}
    if asks_for_survivors(f"{key(column.name)} {_outside_brackets(column)} {table.label(column)}"):
        problem = "does not say whether it marks events or survivors"
        require(values.isin(known), column, problem, _MEND)
    if present <= {"1", "2"}:
        problem = "is coded 1/2, and either could mark the event; 2 stands"
        require(values != "2", column, problem, _MEND)
    if present & {"0", "1"} and (found := _REVERSED.search(table.attrs.get("title", "").lower())):
        problem = f"may be coded as the text above the header says, '{found[0]}',"
        require(np.zeros(len(column)), column, problem, _MEND)
    known |= ANSWERS
    mend = _MEND
    if all(value.isdigit() for value in present):
        mend += " If it counts deaths, call it 'deaths', and put a column 'censored' beside it."
    require(values.isin(known), column, "is not 1/0, TRUE/FALSE, yes/no or dead/alive", mend)
    return {value for value, is_event in known.items() if is_event}


def _outside_brackets(column: pd.Series) -> str:
    """The heading, less a list of both fates such as '(dead/alive)'."""
    heading = str(column.name)
    inside = re.search(r"[(\[](.*?)[)\]]", heading[:200])
    if inside and meaning(inside[1]) is None:
        return heading.replace(inside[0], " ")
    return heading
