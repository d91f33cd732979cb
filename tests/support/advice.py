"""Every table that a user can reach by following the advice in our refusals."""

import re
from typing import Any, NamedTuple

from trial_files import read

from mcpmod import InputError

OFFER = re.compile(r"^.* add (--.*?)(?: \((\S+) subjects, (\S+) events\))?\.$", re.MULTILINE)
DEPTH = 4  # refusals in a row


class Ending(NamedTuple):
    flags: str
    subjects: Any  # None if the last refusal offers nothing
    is_first: bool  # whether the first offer was taken at every step


def endings(path, known, flags="", is_first=True, depth=DEPTH):
    """`known` has what only the user knows, by its placeholder, such as {"SIZE": 20}."""
    try:
        yield Ending(flags, read(path, flags), is_first)
    except InputError as refusal:
        offers = OFFER.findall(str(refusal)) if depth else []
        if not offers:
            yield Ending(flags, None, is_first)
        for place, (added, subjects, events) in enumerate(offers):
            for placeholder, value in known.items():
                added = re.sub(rf"(?<!column )\b{placeholder}\b", str(value), added)
            further = f"{flags} {added}".strip()
            for ending in endings(path, known, further, is_first and place == 0, depth - 1):
                if subjects:  # the numbers that the offer promised
                    event = ending.subjects.event
                    assert (subjects, events) == (f"{len(event):,}", f"{event.sum():,}")
                yield ending
