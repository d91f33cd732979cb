"""Which subjects had the event: by the user's option, by a legend, or by convention."""

import re
from typing import Any

import numpy as np
import pandas as pd

from mcpmod.arrays import Flags
from mcpmod.errors import InputError, list_some
from mcpmod.trials.reader.cells import (
    Labelled,
    code,
    codes,
    quote,
    require,
    require_filled,
    spelling,
)
from mcpmod.trials.reader.columns import key
from mcpmod.trials.reader.table import SourceTable
from mcpmod.trials.reader.table.ambiguity import Ambiguity
from mcpmod.trials.reader.units import TIME_UNITS, plain, words

_FIX = "Give the value that marks an event with --event-value, once for each such value."
_REVERSED = re.compile(
    r"\b0 ?[=:] ?(dead|died|death|event)|\b1 ?[=:] ?(alive|censor|surviv)"
    r"|\b(dead|died|death) ?= ?0\b|\b(alive|censored) ?= ?1\b"
)
_EVENT = {"dead", "died", "death", "deaths", "deceased", "event", "failed", "failure"}
_NO_EVENT = {"alive", "living", "live", "survived", "survivor", "survivors", "surviving"}
_NO_EVENT |= {"censored", "censor", "censoring", "cens", "cnsr", "lost", "withdrawn"}
_NEGATIONS = {"no", "not", "non", "without"}
_FILLERS = {"found", "still", "is", "if", "for", "means", "and", "or", "the", "at", "of", "to"}
_FILLERS |= {"end", "study", "follow", "up", "observed", "occurred", "right", "has", "had", "did"}
_FILLERS |= {"status", "animal", "subject", "patient", "was", "indicator", "flag", "coded", "as"}
ANSWERS = dict.fromkeys(["1", "true", "t", "yes", "y"], True)
ANSWERS |= dict.fromkeys(["0", "false", "f", "no", "n"], False)
OUTCOME_WORDS = _EVENT | _NO_EVENT


def read_status(table: SourceTable, column: pd.Series) -> Flags:
    """True for an event and False for a censored time."""
    values = codes(column)
    present = set(values)
    if len(present) != 2 or "" not in present:
        require_filled(column)
    elif table.options.event_value is None:  # a mark for one outcome, and none for the other
        _settle(values != "", column, "is missing")
    name, legend, origin = _legend(table, column, present)
    if table.options.event_value is not None:
        events = _chosen(column, present, legend, table.options.event_value)
        reason = "as requested"
        if any(meaning(legend.get(value, value)) is False for value in events):
            reason = "as requested, although the file's wording suggests the opposite"
    elif legend:
        events, reason = _by_legend(column, values, name, legend, origin), f"according to {origin}"
    elif key(column.name) == "cnsr" and all(value.isdigit() for value in present):
        events, reason = {"0"}, "following the CDISC convention"
    else:
        events, reason = _by_convention(table, column, values), ""
    if reason:
        shown = dict(zip(values, map(spelling, column), strict=True))
        shown |= {value: f"{shown[value]} = {legend[value]}" for value in present & legend.keys()}
        counts = values.value_counts()
        listed = {value: f"'{shown[value]}' ({_rows(counts[value])})" for value in sorted(present)}
        dead = list_some([text for value, text in listed.items() if value in events])
        others = list_some([text for value, text in listed.items() if value not in events], 50)
        table.assume(
            f"In '{column.name}', {dead or 'no value'} was read as an event, {reason}, and "
            f"{others or 'no value'} as censored."
        )
    return values.isin(events).to_numpy()


def _settle(holds: Any, column: pd.Series, problem: str, hint: str = "") -> None:
    """Refuse a coding that is not clear, and say what each value would give as the event."""
    try:
        require(holds, column, problem, _FIX + hint)
    except InputError as error:
        values = sorted(set(map(spelling, column)))
        readings = {f"'{value}' marks the event": {"event_value": value} for value in values}
        raise Ambiguity(str(error), readings if len(values) == 2 else {}) from None


def _rows(count: int) -> str:
    return "1 row" if count == 1 else f"{count} rows"


def _legend(
    table: SourceTable, column: pd.Series, present: set[str]
) -> tuple[str, dict[str, str], str]:
    """The name of the column, the words for its codes, and where the file gives them."""
    heading, label = str(column.name), table.label(column)
    labels = {code(cell): cell.label for cell in column if isinstance(cell, Labelled)}
    if labels:
        return f"{heading} {label}", labels, "its value labels"
    name, legend = _find_legend(heading, present)
    if not legend and label:
        name, legend = _find_legend(label, present)
        return name.strip() or heading, legend, "the legend in its label"
    return name, legend, "the legend in its heading"


def _chosen(
    column: pd.Series, present: set[str], legend: dict[str, str], given: object
) -> set[str]:
    events = set()
    for wanted in given if isinstance(given, list | tuple | set) else [given]:
        by_legend = {value for value in present if code(legend.get(value, value)) == code(wanted)}
        found = present & {code(wanted)} or by_legend
        if not found:
            raise InputError(
                f"Column '{column.name}' never has the value '{wanted}'. Give --event-value one of "
                f"{quote(sorted(present))}."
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
        ends = "censor" in legend[first].casefold() or _mentions_event(legend.get(second, ""))
        if usual or second not in legend or (ends and not is_event):
            known[second] = not is_event
    listed = list_some([f"{value} = {text}" for value, text in legend.items() if text])
    problem = f"has a code whose meaning does not follow from {origin} ({listed or 'unpaired'})"
    _settle(values.isin(known), column, problem)
    return {value for value, is_event in known.items() if is_event}


def _answer(question: str, yes: bool) -> bool | None:
    """Whether 'yes' or 'no' under a heading is an event."""
    if not _asks_for_survivors(question):
        return yes
    sense = meaning(question)
    return None if sense is None else sense == yes


def _by_convention(table: SourceTable, column: pd.Series, values: pd.Series) -> set[str]:
    present = set(values)
    known = {value: sense for value in present if (sense := meaning(value)) is not None}
    if _asks_for_survivors(f"{key(column.name)} {_outside_brackets(column)} {table.label(column)}"):
        problem = "could mark either events or survivors"
        _settle(values.isin(known), column, problem)
    if present <= {"1", "2"}:
        problem = "is coded 1/2, so either value could mark the event. The value 2 occurs"
        _settle(values != "2", column, problem)
    if present & {"0", "1"} and (found := _REVERSED.search(table.attrs.get("title", "").lower())):
        problem = f"may follow the coding given above the header ('{found[0]}')"
        _settle(np.zeros(len(column)), column, problem)
    known |= ANSWERS
    sas_format = table.attrs.get("unknown_formats", {}).get(column.name)
    if sas_format and table.options.group_dose:  # the doses were codes too
        problem = f"has codes with the SAS format {sas_format}, whose catalogue is missing,"
        _settle(np.zeros(len(column)), column, problem)
    problem = "is not 1/0, TRUE/FALSE, yes/no or dead/alive"
    counts = " If it counts subjects, give its meaning with --outcome."
    _settle(values.isin(known), column, problem, counts * all(map(str.isdigit, present)))
    return {value for value, is_event in known.items() if is_event}


def _outside_brackets(column: pd.Series) -> str:
    """The heading, without a list of both outcomes such as '(dead/alive)'."""
    heading = str(column.name)
    inside = re.search(r"[(\[](.*?)[)\]]", heading[:200])
    if inside and meaning(inside[1]) is None:
        return heading.replace(inside[0], " ")
    return heading


def meaning(text: str) -> bool | None:
    """True for 'found dead', False for 'still alive', and None for 'accidental death'."""
    name = set(words(text)) - _FILLERS
    negated = bool(name & _NEGATIONS)
    name -= _NEGATIONS
    if name and name <= _EVENT:
        return not negated
    if name and name <= _NO_EVENT | {"survival"}:
        return negated
    return True if name == {"uncensored"} else None


def _asks_for_survivors(heading: str) -> bool:
    """Whether 'yes' under a heading could mean that there was no event."""
    name = {word.removeprefix("is") for word in words(heading)}
    return not name.isdisjoint(_NO_EVENT | _NEGATIONS)


def _mentions_event(text: str) -> bool:
    """Whether a text is some kind of event, as 'natural death' is."""
    name = set(words(text))
    return bool(name & _EVENT) and not name & (_NEGATIONS | _NO_EVENT)


def _with_plain_codes(heading: str) -> str:
    """'dead0', 'zero means dead' and '0/1 = dead/alive' in the more usual ways."""
    text = plain(heading[:300]).casefold().replace("_", " ")
    text = re.sub(r"\bzero\b", "0", text)
    text = re.sub(r"\b(dead|died|alive|censored)(\d)\b", r"\1 \2", text)
    text = re.sub(r"\b(\d)/(\d) ?[=:] ?([a-z]+)/([a-z]+)", r"\1=\3 \2=\4", text)
    return re.sub(r"\b([a-z]+)/([a-z]+) ?[=:] ?(\d)/(\d)\b", r"\3=\1 \4=\2", text)


def _find_legend(heading: str, present: set[str]) -> tuple[str, dict[str, str]]:
    """The name in a heading, and the words that its legend gives to each code.

    A code has the words '' if there is a legend, but it cannot be paired up.
    """
    text = _with_plain_codes(heading)
    values = sorted(present)
    short = [value for value in values if value.isalpha() and (len(value) < 3 or value in ANSWERS)]
    numbers = [value for value in values if value.lstrip("-").isdigit()]
    any_code = "|".join([r"\d", *map(re.escape, [*short, *numbers][:50])])
    pattern = re.compile(rf"(?<![\w.])({any_code})(?!\w|\.\d)")
    name = ""
    if (opening := re.search(r"[(\[]", text)) and pattern.search(text, opening.end()):
        name, text = text[: opening.start()], text[opening.end() :]
    elif (colon := re.match(r"([^:=\d]*):(?=.*=)", text)) is not None:
        name, text = colon[1], text[colon.end() :]
    pieces = pattern.split(text)
    found = pieces[1::2]
    between = [" ".join(words(piece)) for piece in pieces[::2]]
    if not found:
        return heading, {}
    if between[-1] and (len(found) > 1 or not pieces[0].rstrip().endswith("=")):
        name, texts = f"{name} {between[0]}", between[1:]
    else:
        texts = between[:-1]
    has_outcome = any(OUTCOME_WORDS.intersection(words(phrase)) for phrase in texts)
    if all(texts):
        defines = found[0] in present and not between[0] and between[1] not in TIME_UNITS
        explicit = "=" in text or len(found) > 1 or (name.strip() and (has_outcome or defines))
        return (name, dict(zip(found, texts, strict=True))) if explicit else (heading, {})
    if "=" in text or (has_outcome and name.strip()):
        return name, dict.fromkeys(found, "")
    return heading, {}
