"""Units of dose and time: finding them in a heading, and converting between them."""

import re
import unicodedata
from collections.abc import Iterable

_SPELLINGS = {
    "seconds": "s sec secs second",
    "minutes": "min mins minute",
    "hours": "h hr hrs hour hpi",
    "days": "d day dpi",
    "weeks": "wk wks week",
    "months": "mo mos month",
    "years": "y yr yrs year",
}
TIME_UNITS = {word: unit for unit, forms in _SPELLINGS.items() for word in (unit, *forms.split())}
# A month has no fixed number of days, so months and years convert only to each other.
_SIZES = {
    "seconds": ("clock", 1.0),
    "minutes": ("clock", 60.0),
    "hours": ("clock", 3600.0),
    "days": ("clock", 86400.0),
    "weeks": ("clock", 604800.0),
    "months": ("calendar", 1.0),
    "years": ("calendar", 12.0),
    "ppm": ("parts", 1e-6),
    "ppb": ("parts", 1e-9),
}
_PREFIXES = {"": 1.0, "k": 1e3, "c": 1e-2, "d": 0.1, "m": 1e-3, "n": 1e-9, "p": 1e-12}
_PREFIXES |= dict.fromkeys(["u", "μ", "mc"], 1e-6) | {"mega": 1e6}
_METRIC = re.compile(r"(mc|mega|[kcdmuμnp]?)(g|l|mol|m|gy|v)( .*)?")
_CAPITAL_M = re.compile(r"M((?i:g|l|gy|v|u|iu|bq|j|w|pa|hz))\b")
_OTHER = {"ppm", "ppb", "iu", "u", "cfu", "pfu", "ffu", "percent", "pct", "mpk", "cycles", "kcal"}
_LINKS = {"in", "per", "bw", "m2"}
_PLAIN_SIGNS = {0xFEE0 + sign: chr(sign) for sign in range(33, 127)} | {0x2212: "-", 0x200B: ""}
_BRACKETS = re.compile(r"[(\[]([^()\[\]=]{1,30})[)\]]")


def unescaped(text: str) -> str:
    """Excel stores a line break as _x000D_, which other programs pass on as it stands."""
    return re.sub("_x00(0[9ADad]|[Aa]0|20)_\\s*", " ", text) if "_x00" in text else text


def plain(text: str) -> str:
    """Text with one spelling for accents, spaces and full-width signs. 10⁶ does not become 106."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_PLAIN_SIGNS)
    return " ".join(unescaped(text).split())


def words(text: object) -> list[str]:
    """The words and numbers of a text, in small letters."""
    return re.findall(r"[^\W_]+", plain(str(text)[:200]).casefold())


def has_dose_unit(text: str) -> bool:
    """Whether a text holds a unit of amount that we know."""
    return "%" in text or "°" in text or any(map(_is_amount, words(text)))


def _is_amount(word: str) -> bool:
    return word in _OTHER or bool(_METRIC.fullmatch(word))


def without_unit(name: list[str]) -> list[str]:
    """The words of a heading, less those at its end that spell a unit."""
    stem = list(name)
    while stem and (_is_amount(stem[-1]) or stem[-1] in TIME_UNITS or stem[-1] in _LINKS):
        stem.pop()
    return stem


def dose_unit_in(heading: str) -> str:
    """The unit of 'Dose (mg/kg)', 'Dose mg/kg' or 'dose_mg_kg', or else ''."""
    heading = plain(heading[:200])
    for inside in _BRACKETS.findall(heading):
        if has_dose_unit(inside):
            return inside.strip().removeprefix("in ")
    spelled = list(re.finditer(r"[^\W_]+", heading))
    stem = without_unit([word[0].casefold() for word in spelled])
    for word in spelled[len(stem) :]:
        if _is_amount(word[0].casefold()):
            return re.sub(r"_per_|_", "/", heading[word.start() :].strip())
    return "%" if heading.endswith("%") else ""


def time_unit_in(heading: str) -> str:
    """The unit of 'Time (h)', 'time_days' or 'Day of death', or else ''."""
    heading = plain(heading[:200])
    for inside in _BRACKETS.findall(heading):
        for word in words(inside):
            if word in TIME_UNITS or word == "cycles":
                return TIME_UNITS.get(word, word)
    name = words(heading)
    unambiguous = [word for word in name if len(word) > 2 and word != "second"]
    found = {TIME_UNITS[word] for word in unambiguous if word in TIME_UNITS}
    if len(name) > 1 and name[-1] in TIME_UNITS:
        found.add(TIME_UNITS[name[-1]])
    return found.pop() if len(found) == 1 else ""


def capital_m(unit: str, others: Iterable[str]) -> str | None:
    """Whether the M of 'Mg' is "mega", "milli" or "unclear", by the prefixes of the other units.

    It is None if the unit has no such M, or if no other unit measures the same.
    """
    if not (found := _CAPITAL_M.match(unit)):
        return None
    alike = (
        re.match(rf"(|mc|[kcdmuμnp]){found[1].casefold()}\b", u.casefold())
        for u in others
        if not _CAPITAL_M.match(u)
    )
    sizes = [_PREFIXES[each[1]] for each in alike if each]
    if not sizes:
        return None
    if min(sizes) >= 1 and max(sizes) > 1 and not unit.isupper():
        return "mega"
    # No trial has megagrams beside milligrams, but it may have megaunits beside milliunits.
    is_metric = _METRIC.fullmatch(found[0].casefold())
    return "milli" if is_metric and (max(sizes) < 1 or unit.isupper()) else "unclear"


def factor(unit: str, target: str) -> float | None:
    """What turns a number in `unit` into one in `target`, or None if nothing does.

    Capitals are not told from small letters, so a capital M for a million must be spelled 'mega'.
    """
    kinds, size = _measure(unit)
    target_kinds, target_size = _measure(target)
    return size / target_size if kinds == target_kinds else None


def _measure(unit: str) -> tuple[list[str], float]:
    """What a unit measures, part by part, and its size."""
    top, *below = re.split(r" ?/ ?| per ", " ".join(unit.casefold().split()))
    kind, size = _measure_part(top)
    kinds = [kind]
    for part in below:
        if part in TIME_UNITS:  # a weekly dose is another treatment than a seventh of it daily
            kinds.append(TIME_UNITS[part])
        else:
            kind, divisor = _measure_part(part)
            kinds.append(kind)
            size /= divisor
    return kinds, size


def _measure_part(part: str) -> tuple[str, float]:
    if (name := TIME_UNITS.get(part, part)) in _SIZES:
        return _SIZES[name]
    if metric := _METRIC.fullmatch(part):
        return metric[2] + (metric[3] or ""), _PREFIXES[metric[1]]
    return part, 1.0
