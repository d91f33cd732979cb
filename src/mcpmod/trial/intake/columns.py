"""Finding the columns of a trial by their headings."""

import re
from collections.abc import Mapping, Sequence

from mcpmod.errors import InputError, list_some

REQUIRED = "dose", "time", "event"
_UNITS = "days", "day", "weeks", "months", "years", "hours"
# Headings under which 1 or "yes" could as well mean that the subject lived.
UNCLEAR = "censored", "censor", "cens", "cnsr", "censoring", "is_censored", "alive", "survived"
_SYNONYMS = {
    "dose": ("dosage", "dose_level", "dose_group", "concentration", "dose_mg", "dose_mg_kg"),
    "time": ("survival_time", "time_to_event", *_UNITS, *(f"time_{unit}" for unit in _UNITS)),
    "event": ("status", "dead", "death", "died"),
    "censor_time": ("censoring_time", "censortime", "planned_end"),
    "count": (),
    "id": (),
    "block": (),
    "cluster": (),
    "last_seen": (),
}
OPTIONS = {role: f"--{role.replace('_', '-')}-column" for role in _SYNONYMS}


def normalise(heading: object) -> str:
    """A heading in small letters, without a unit in brackets and with _ between its words."""
    text = re.sub(r"[(\[].*?[)\]]", "", str(heading)[:200].casefold())
    return re.sub(r"[\W_]+", "_", text).strip("_")


def matches(headings: Sequence[object], role: str, given: str | None) -> list[int]:
    """The positions of the headings that fit a role best."""
    if given is not None:
        if exact := [i for i, heading in enumerate(headings) if str(heading).strip() == given]:
            return exact
        tiers = [(normalise(given),)]
    elif role in ("block", "cluster", "last_seen"):
        return []
    else:
        tiers = [(role,), _SYNONYMS[role], UNCLEAR if role == "event" else ()]  # type: ignore[list-item]
    names = [normalise(heading) for heading in headings]
    found = ([i for i, name in enumerate(names) if name and name in tier] for tier in tiers)
    return next(filter(None, found), [])


def find_columns(
    headings: Sequence[object], given: Mapping[str, str], required: Sequence[str] = REQUIRED
) -> dict[str, int]:
    """The position of each role's column. The censoring time may have none."""
    if unknown := given.keys() - _SYNONYMS.keys():
        raise InputError(f"columns can name {', '.join(_SYNONYMS)}, but not {', '.join(unknown)}.")
    positions = {}
    for role, option in OPTIONS.items():
        found = matches(headings, role, given.get(role))
        if len(found) > 1:
            names = " and ".join(f"'{headings[i]}' (column {i + 1})" for i in found)
            raise InputError(f"The {role} could be {names}. Rename one, or choose with {option}.")
        if found:
            positions[role] = found[0]
        elif role in required or role in given:
            raise InputError(
                f"There is no column '{given.get(role, role)}' among "
                f"{list_some([repr(str(heading)[:40]) for heading in headings])}. "
                f"Name it with {option}."
            )
    if len(set(positions.values())) < len(positions):
        raise InputError("The same column is named for two purposes.")
    return positions
