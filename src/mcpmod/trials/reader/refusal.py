"""Refusing a table, with the options that would declare each of its readings."""

import re
import shlex
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from mcpmod.errors import InputError
from mcpmod.trials.flags import as_arguments, is_in_python
from mcpmod.trials.reader.options import ReadingOptions, as_list, by_label

Changes = Mapping[str, Any]  # by flag, as in {"event_column": "dead", "outcome": "alive"}

MOST_OFFERS = 6  # of one kind, such as the columns that could be the start


class Unknown(str):
    """In place of a value that only the user knows, such as the size of a group."""


SIZE, TIME, DATE = Unknown("SIZE"), Unknown("TIME"), Unknown("DATE")


@dataclass(frozen=True)
class Offer:
    """One reading: a condition such as 'it counts deaths', and the options that state it."""

    condition: str
    changes: Changes

    @property
    def is_complete(self) -> bool:
        """Whether it can be tried as it stands."""
        values = (value for each in self.changes.values() for value in as_list(each))
        return not any(isinstance(value, Unknown) for value in values)

    def extended(self, condition: str, changes: Changes) -> "Offer":
        """With a further condition, and the options that state it."""
        return Offer(f"{self.condition}, and {condition}", {**self.changes, **changes})

    def added_to(self, options: ReadingOptions) -> "Offer":
        """With the earlier values of an option that it extends, since a flag replaces a key."""
        doses = by_label(options.group_dose, "--group-dose")
        earlier = {
            "group_dose": [f"{label}={dose}" for label, dose in doses.items()],
            "censored_value": as_list(options.censored_value),
            "ignore": as_list(options.ignore),
        }
        changes = dict(self.changes)
        for key in earlier.keys() & changes.keys():
            changes[key] = [*earlier[key], *as_list(changes[key])]
        return Offer(self.condition, changes)

    def applied_to(self, options: ReadingOptions) -> ReadingOptions:
        """The options of a user who takes the offer."""
        roles = [key for key in self.changes if key.endswith("_column")]
        columns = {key.removesuffix("_column"): self.changes[key] for key in roles}
        return options.updated({**self.changes, "columns": columns})

    def __str__(self) -> str:
        typed = as_arguments(self.changes) if is_in_python() else as_flags(self.changes)
        return f"If {self.condition}, add {typed}"


class Refusal(InputError):
    """What is wrong or ambiguous, how to fix the file, and the readings, the likeliest first."""

    def __init__(self, problem: str, fix: str = "", offers: Iterable[Offer] = ()) -> None:
        super().__init__(f"{problem} {fix}".strip())
        self.problem, self.fix, self.offers = problem, fix, list(offers)

    def explain(self, options: ReadingOptions, read: Callable[[ReadingOptions], str]) -> list[str]:
        """Try each offer, and give it with what `read` says of its result, or say why it fails."""
        working, failing = [], []
        for offer in (each.added_to(options) for each in self.offers):
            try:
                result = f" ({read(offer.applied_to(options))})" if offer.is_complete else ""
                working.append(f"- {offer}{result}.")
            except Refusal as refusal:
                if refusal.offers or isinstance(refusal, NoColumn):
                    working.append(f"- {offer}.")  # the next refusal names a further option
                else:
                    failing.append(
                        f"- If {offer.condition}, the table has an error: {refusal.problem}"
                    )
        return working + failing


class NoColumn(Refusal):
    """A column is not found, which may be the fault of the header or the delimiter."""


def as_flags(changes: Changes) -> str:
    """Options as they are typed in a shell."""
    words = []
    for key, values in changes.items():
        words += [f"--{key.replace('_', '-')} {_as_typed(str(each))}" for each in as_list(values)]
    return " ".join(words)


def _as_typed(value: str) -> str:
    """In double quotes, which Windows knows too, unless a Unix shell would expand it there."""
    if re.fullmatch(r"\w[\w.:=-]*", value):
        return value
    if sys.platform == "win32":
        return '"' + value.replace('"', '""') + '"'
    return shlex.quote(value) if re.search(r'[$`"\\]|![^=]', value) else f'"{value}"'
