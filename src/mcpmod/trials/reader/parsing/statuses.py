"""The words for a death and for a censored time, and legends that give them to codes."""

import re

from mcpmod.trials.reader.units import TIME_UNITS, plain, words

_EVENT = {"dead", "died", "death", "deaths", "deceased", "event", "failed", "failure"}
_NO_EVENT = {"alive", "living", "live", "survived", "survivor", "survivors", "surviving"}
_NO_EVENT |= {"censored", "censor", "censoring", "cens", "cnsr", "lost", "withdrawn"}
_NEGATIONS = {"no", "not", "non", "without"}
_FILLERS = {"found", "still", "is", "if", "for", "means", "and", "or", "the", "at", "of", "to"}
_FILLERS |= {"end", "study", "follow", "up", "observed", "occurred", "right", "has", "had", "did"}
_FILLERS |= {"status", "animal", "subject", "patient", "was", "indicator", "flag", "coded", "as"}
ANSWERS = dict.fromkeys(["1", "true", "t", "yes", "y"], True)
ANSWERS |= dict.fromkeys(["0", "false", "f", "no", "n"], False)
_ENDPOINTS = re.compile(r"\b(euthan|moribund|cull|killed|humane)")
_OTHER_CAUSES = re.compile(r"\b(accident|other|unrelated|unknown|sched|terminal|planned|end of)")
OUTCOME_WORDS = _EVENT | _NO_EVENT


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


def asks_for_survivors(heading: str) -> bool:
    """Whether 'yes' under a heading could mean that there was no event."""
    name = {word.removeprefix("is") for word in words(heading)}
    return not name.isdisjoint(_NO_EVENT | _NEGATIONS)


def mentions_event(text: str) -> bool:
    """Whether a text is some kind of event, as 'natural death' is."""
    name = set(words(text))
    return bool(name & _EVENT) and not name & (_NEGATIONS | _NO_EVENT)


def reads_as_death(text: str) -> bool:
    """Whether a status is a death that no one censors unawares, unlike 'accidental death'."""
    return meaning(text) is True or (mentions_event(text) and not _has(_OTHER_CAUSES, text))


def is_humane_endpoint(text: str) -> bool:
    """Whether a status is such as 'euthanised', which most protocols count as a death."""
    is_plain = not _has(_OTHER_CAUSES, text) and _NEGATIONS.isdisjoint(words(text))
    return is_plain and _has(_ENDPOINTS, text)


def _has(pattern: re.Pattern[str], text: str) -> bool:
    return bool(pattern.search(" ".join(words(text))))


def _with_plain_codes(heading: str) -> str:
    """'dead0', 'zero means dead' and '0/1 = dead/alive' in the more usual ways."""
    text = plain(heading[:300]).casefold().replace("_", " ")
    text = re.sub(r"\bzero\b", "0", text)
    text = re.sub(r"\b(dead|died|alive|censored)(\d)\b", r"\1 \2", text)
    text = re.sub(r"\b(\d)/(\d) ?[=:] ?([a-z]+)/([a-z]+)", r"\1=\3 \2=\4", text)
    return re.sub(r"\b([a-z]+)/([a-z]+) ?[=:] ?(\d)/(\d)\b", r"\3=\1 \4=\2", text)


def find_legend(heading: str, present: set[str]) -> tuple[str, dict[str, str]]:
    """The name in a heading, and the words that its legend gives to each code.

    A code has the words '' if there is a legend, but it cannot be paired up.
    """
    pattern = _any_code(present)
    name, text = _split_off_name(_with_plain_codes(heading), pattern)
    pieces = pattern.split(text)
    codes, between = pieces[1::2], [" ".join(words(piece)) for piece in pieces[::2]]
    if not codes:
        return heading, {}
    words_follow_codes = between[-1] and (len(codes) > 1 or not pieces[0].rstrip().endswith("="))
    texts = between[1:] if words_follow_codes else between[:-1]
    name = f"{name} {between[0]}" if words_follow_codes else name
    has_outcome = any(OUTCOME_WORDS.intersection(words(phrase)) for phrase in texts)
    is_legend = "=" in text or (has_outcome and bool(name.strip()))
    if not all(texts):
        return (name, dict.fromkeys(codes, "")) if is_legend else (heading, {})
    # "Status (0 tot)" defines a code, whereas "Death (1 year)" gives a time.
    defines = codes[0] in present and not between[0] and between[1] not in TIME_UNITS
    if is_legend or len(codes) > 1 or (defines and name.strip()):
        return name, dict(zip(codes, texts, strict=True))
    return heading, {}


def _any_code(present: set[str]) -> re.Pattern[str]:
    """A digit, or a number or a short word that the column has."""
    values = sorted(present)
    short = [value for value in values if value.isalpha() and (len(value) < 3 or value in ANSWERS)]
    numbers = [value for value in values if value.lstrip("-").isdigit()]
    choices = "|".join([r"\d", *map(re.escape, [*short, *numbers][:50])])
    return re.compile(rf"(?<![\w.])({choices})(?!\w|\.\d)")


def _split_off_name(text: str, any_code: re.Pattern[str]) -> tuple[str, str]:
    """What comes before a legend in brackets or after a colon, and the rest."""
    if (opening := re.search(r"[(\[]", text)) and any_code.search(text, opening.end()):
        return text[: opening.start()], text[opening.end() :]
    if colon := re.match(r"([^:=\d]*):(?=.*=)", text):
        return colon[1], text[colon.end() :]
    return "", text
