"""Which subjects had the event: by the user's option, by a legend, or by convention."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from mcpmod.arrays import Flags, Floats
from mcpmod.errors import list_some
from mcpmod.trials.reader.cells import Labelled, code, list_rows, quote
from mcpmod.trials.reader.column import Column
from mcpmod.trials.reader.guesses.statuses import likely_events
from mcpmod.trials.reader.headings import key
from mcpmod.trials.reader.options import as_list, as_option
from mcpmod.trials.reader.parsing.statuses import (
    ANSWERS,
    asks_for_survivors,
    find_legend,
    is_humane_endpoint,
    meaning,
    mentions_event,
    reads_as_death,
)
from mcpmod.trials.reader.refusal import Offer, Refusal
from mcpmod.trials.reader.table import SourceTable

_FIX = "Give the value that marks an event with --event-value, once for each such value."
_REVERSED = re.compile(
    r"\b0 ?[=:] ?(dead|died|death|event)|\b1 ?[=:] ?(alive|censor|surviv)"
    r"|\b(dead|died|death) ?= ?0\b|\b(alive|censored) ?= ?1\b"
)


class Legend(NamedTuple):
    """The words that a file gives to the codes of a status."""

    name: str  # of the column, without the legend
    texts: dict[str, str]  # by code; empty if there is no legend
    origin: str

    def text_of(self, value: str) -> str:
        """The words for a code, or else the code."""
        return self.texts.get(value, value)


class _UnclearCoding(Refusal):
    """It gets its offers from the values and the times."""


def read_status(table: SourceTable, column: Column, time: Floats) -> Flags:
    """True for an event and False for a censored time."""
    try:
        return _read(table, column)
    except _UnclearCoding as refusal:
        raise Refusal(refusal.problem, refusal.fix, _codings(column, time)) from None


def _read(table: SourceTable, column: Column) -> Flags:
    options = table.options
    is_declared = options.event_value is not None or options.censored_value is not None
    if len(column.levels) != 2 or "" not in column.levels:
        column.require_filled()
    elif not is_declared:  # a mark for one outcome, and none for the other
        _settle(column, column.codes != "", "is missing")
    legend = _legend(column)
    if is_declared:
        events, reason = _as_declared(table, column, legend), "as requested"
        if any(meaning(legend.text_of(value)) is False for value in events):
            reason = "as requested, although the file's wording suggests the opposite"
        else:
            _refuse_censored_deaths(table, column, legend, events)
    elif legend.texts:
        events, reason = _by_legend(column, legend), f"according to {legend.origin}"
    elif key(column.heading) == "cnsr" and all(map(str.isdigit, column.levels)):
        events, reason = {"0"}, "following the CDISC convention"
    else:
        return column.has_code(_by_convention(table, column))
    table.assume(_describe(column, legend, events, reason))
    return column.has_code(events)


def _as_declared(table: SourceTable, column: Column, legend: Legend) -> set[str]:
    """The events that the user names, or else all but the values named as censored."""
    censored = _chosen(column, legend, table.options.censored_value, "--censored-value")
    if table.options.event_value is None:
        return set(column.levels - censored)
    events = _chosen(column, legend, table.options.event_value, "--event-value")
    if both := events & censored:
        problem = f"The value {quote(sorted(both))} is given both as an event and as censored."
        raise Refusal(problem, "Correct --event-value or --censored-value.")
    return events


def _refuse_censored_deaths(
    table: SourceTable, column: Column, legend: Legend, events: set[str]
) -> None:
    """Whoever names one word for a death may have overlooked another."""
    confirmed = _chosen(column, legend, table.options.censored_value, "--censored-value")
    left = {v for v in column.levels - events - confirmed if reads_as_death(legend.text_of(v))}
    if not left:
        return
    offers = [Offer("they are censored", {"censored_value": _spelled(column, left)})]
    if table.options.event_value is not None:
        every = _spelled(column, events | left)
        offers.insert(0, Offer("they are events too", {"event_value": every}))
    words, rows = (
        quote(map(legend.text_of, sorted(left))),
        list_rows(column.rows[column.has_code(left)]),
    )
    raise Refusal(
        f"In '{column.name}', {words} reads as a death, but would be censored ({rows}).",
        offers=offers,
    )


def _spelled(column: Column, codes: Iterable[str]) -> list[str]:
    spellings = dict(zip(column.codes, column.spellings, strict=True))
    return [spellings[value] for value in sorted(codes)]


def _codings(column: Column, time: Floats) -> list[Offer]:
    """The values that may mark an event, the likeliest first. 'Alive' is never among them."""
    text_of = _legend(column).text_of
    deaths = {value for value in column.levels if reads_as_death(text_of(value))}
    endpoints = {value for value in column.levels if is_humane_endpoint(text_of(value))}
    choices = [deaths | endpoints, deaths]
    if len(column.levels) <= 2 and not deaths:
        possible = [each for each in column.levels if meaning(text_of(each)) is not False]
        choices += [{each} for each in likely_events(column, possible, time)]
    offers = []
    for values in dict.fromkeys(tuple(_spelled(column, each)) for each in choices if each):
        marks = "marks the event" if len(values) == 1 else "mark the events"
        offers.append(Offer(f"only {quote(values)} {marks}", {"event_value": as_option(values)}))
    return offers


def _describe(column: Column, legend: Legend, events: set[str], reason: str) -> str:
    spelled, counts = dict(zip(column.codes, column.spellings, strict=True)), Counter(column.codes)

    def shown(value: str) -> str:
        words = f" = {legend.texts[value]}" if value in legend.texts else ""
        return (
            f"'{spelled[value]}{words}' ({counts[value]} {'row' if counts[value] == 1 else 'rows'})"
        )

    dead = list_some([shown(value) for value in sorted(column.levels & events)])
    others = list_some([shown(value) for value in sorted(column.levels - events)], 50)
    return (
        f"In '{column.name}', {dead or 'no value'} was read as an event, {reason}, and "
        f"{others or 'no value'} as censored."
    )


def _settle(column: Column, holds: Any, problem: str, hint: str = "") -> None:
    """Refuse a coding that is not clear."""
    try:
        column.require(holds, problem, _FIX + hint)
    except Refusal as refusal:
        raise _UnclearCoding(refusal.problem, refusal.fix) from None


def _legend(column: Column) -> Legend:
    if labels := {code(cell): cell.label for cell in column.cells if isinstance(cell, Labelled)}:
        return Legend(f"{column.heading} {column.label}", labels, "its value labels")
    name, texts = find_legend(column.heading, set(column.levels))
    if not texts and column.label:
        name, texts = find_legend(column.label, set(column.levels))
        return Legend(name.strip() or column.heading, texts, "the legend in its label")
    return Legend(name, texts, "the legend in its heading")


def _chosen(column: Column, legend: Legend, given: object, flag: str) -> set[str]:
    """The codes that the user names, by themselves or by their words in the legend."""
    chosen: set[str] = set()
    for wanted in as_list(given):
        by_legend = {each for each in column.levels if code(legend.text_of(each)) == code(wanted)}
        found = column.levels & {code(wanted)} or by_legend
        if not found:
            problem = f"Column '{column.name}' never has the value '{wanted}'."
            raise Refusal(problem, f"Give {flag} one of {quote(sorted(column.levels))}.")
        chosen |= found
    return chosen


def _by_legend(column: Column, legend: Legend) -> set[str]:
    senses = {value: _sense(legend.name, text) for value, text in legend.texts.items()}
    known = {value: sense for value, sense in senses.items() if sense is not None}
    unknown = (column.levels | legend.texts.keys()) - known.keys()
    if len(known) == 1 and len(unknown) == 1:
        ((first, is_event),), (second,) = known.items(), unknown
        if _is_opposite(legend, first, is_event, second):
            known[second] = not is_event
    listed = list_some([f"{value} = {text}" for value, text in legend.texts.items() if text])
    problem = (
        f"has a code whose meaning does not follow from {legend.origin} ({listed or 'unpaired'})"
    )
    _settle(column, column.has_code(known), problem)
    return {value for value, is_event in known.items() if is_event}


def _sense(question: str, text: str) -> bool | None:
    """Whether some words of a legend mean an event. 'Yes' and 'no' answer the heading."""
    if (yes := ANSWERS.get(text.casefold())) is None:
        return meaning(text)
    if not asks_for_survivors(question):
        return yes
    sense = meaning(question)
    return None if sense is None else sense == yes


def _is_opposite(legend: Legend, first: str, is_event: bool, second: str) -> bool:
    """Whether the second of two codes means the opposite of the first, whose meaning is known."""
    is_usual = {first: is_event, second: not is_event} == {"1": True, "0": False}
    is_an_end = "censor" in legend.texts[first].casefold() or mentions_event(
        legend.texts.get(second, "")
    )
    return is_usual or second not in legend.texts or (is_an_end and not is_event)


def _by_convention(table: SourceTable, column: Column) -> set[str]:
    known = {value: sense for value in column.levels if (sense := meaning(value)) is not None}
    never = np.zeros(len(column), dtype=bool)
    if asks_for_survivors(
        f"{key(column.heading)} {_outside_brackets(column.heading)} {column.label}"
    ):
        _settle(column, column.has_code(known), "could mark either events or survivors")
    if column.levels <= {"1", "2"}:
        problem = "is coded 1/2, so either value could mark the event. The value 2 occurs"
        _settle(column, column.codes != "2", problem)
    if column.levels & {"0", "1"} and (found := _REVERSED.search(table.raw.title.lower())):
        _settle(column, never, f"may follow the coding given above the header ('{found[0]}')")
    if column.sas_format and table.options.group_dose:  # the doses were codes too
        problem = f"has codes with the SAS format {column.sas_format}, whose catalogue is missing,"
        _settle(column, never, problem)
    known |= ANSWERS
    may_count = all(map(str.isdigit, column.levels))
    hint = " If it counts subjects, give its meaning with --outcome." if may_count else ""
    _settle(column, column.has_code(known), "is not 1/0, TRUE/FALSE, yes/no or dead/alive", hint)
    return {value for value, is_event in known.items() if is_event}


def _outside_brackets(heading: str) -> str:
    """The heading, without a list of both outcomes such as '(dead/alive)'."""
    inside = re.search(r"[(\[](.*?)[)\]]", heading[:200])
    if inside and meaning(inside[1]) is None:
        return heading.replace(inside[0], " ")
    return heading
