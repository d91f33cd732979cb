"""What the words for a fate mean, and legends such as '0=dead, 1=alive'."""

import re

from mcpmod.reader.units import TIME_UNITS, plain, words

_EVENT = {"dead", "died", "death", "deaths", "deceased", "event", "failed", "failure"}
_NO_EVENT = {"alive", "living", "live", "survived", "survivor", "survivors", "surviving"}
_NO_EVENT |= {"censored", "censor", "censoring", "cens", "cnsr", "lost", "withdrawn"}
_NEGATIONS = {"no", "not", "non", "without"}
_FILLERS = {"found", "still", "is", "if", "for", "means", "and", "or", "the", "at", "of", "to"}
_FILLERS |= {"end", "study", "follow", "up", "observed", "occurred", "right", "has", "had", "did"}
_FILLERS |= {"status", "animal", "subject", "patient", "was", "indicator", "flag", "coded", "as"}
ANSWERS = dict.fromkeys(["1", "true", "t", "yes", "y"], True)
ANSWERS |= dict.fromkeys(["0", "false", "f", "no", "n"], False)
FATE_WORDS = _EVENT | _NO_EVENT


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


def _with_plain_codes(heading: str) -> str:
    """'dead0', 'zero means dead' and '0/1 = dead/alive' in the more usual ways."""
    text = plain(heading[:300]).casefold().replace("_", " ")
    text = re.sub(r"\bzero\b", "0", text)
    text = re.sub(r"\b(dead|died|alive|censored)(\d)\b", r"\1 \2", text)
    text = re.sub(r"\b(\d)/(\d) ?[=:] ?([a-z]+)/([a-z]+)", r"\1=\3 \2=\4", text)
    return re.sub(r"\b([a-z]+)/([a-z]+) ?[=:] ?(\d)/(\d)\b", r"\3=\1 \4=\2", text)


def find_legend(heading: str, present: set[str]) -> tuple[str, dict[str, str]]:
    """A heading's own name, and the words that it gives to each code.

    A code has the words '' if there is a legend, but it cannot be paired up.
    """
    text = _with_plain_codes(heading)
    short = [own for own in sorted(present) if own.isalpha() and (len(own) < 3 or own in ANSWERS)]
    numbers = [own for own in sorted(present) if own.lstrip("-").isdigit()]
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
    has_fate = any(FATE_WORDS.intersection(words(own)) for own in texts)
    if all(texts):
        defines = found[0] in present and not between[0] and between[1] not in TIME_UNITS
        explicit = "=" in text or len(found) > 1 or (bool(name.strip()) and (has_fate or defines))
        return (name, dict(zip(found, texts, strict=True))) if explicit else (heading, {})
    if "=" in text or (has_fate and name.strip()):
        return name, dict.fromkeys(found, "")
    return heading, {}
