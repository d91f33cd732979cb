"""What the user has said about a table, in flags, in arguments or in a design."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from mcpmod.errors import InputError, suggest
from mcpmod.trials.reader.cells import quote, spelling
from mcpmod.trials.reader.headings import ABSENT, DATE_ORDERS, OPTIONS, OUTCOMES

# Each is a flag, an argument and a key of a design. `columns` has a flag for each role.
FILE_KEYS = "sheet", "cells", "encoding"
KEYS: tuple[str, ...] = ("columns", "event_value", "outcome", "group_size", "group_dose")
KEYS += ("study_end", "start", "date_order", "decimal", "where", "censored_value", "ignore")
KEYS += FILE_KEYS
_CHOICES = {"outcome": OUTCOMES, "date_order": DATE_ORDERS}


@dataclass(frozen=True)
class ReadingOptions:
    """`read_trial` describes the options. The fields after `encoding` come from the command."""

    columns: Mapping[str, str] = field(default_factory=dict)  # the heading of each role
    event_value: object | None = None  # or a list of them
    censored_value: object | None = None
    decimal: str | None = None
    outcome: str | None = None
    group_size: Any = None  # a number, a heading, or by label
    group_dose: Any = None  # by label
    study_end: Any = None  # a time or a date
    start: Any = None  # a date, a time or a heading
    date_order: str | None = None
    where: str | Sequence[str] | None = None
    ignore: str | Sequence[str] | None = None  # headings
    sheet: str | None = None
    cells: str | None = None
    encoding: str | None = None
    use_censor_time: bool = True  # False if an option overrides that column
    covariates: tuple[str, ...] = ()  # their headings
    strata: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # levels, by heading
    planned_doses: tuple[float, ...] | None = None  # doses within rounding of these become them
    fewest_doses: int = 2  # with 1, a table without doses is one arm at dose 0
    needs_dose: bool = False  # unless this is set, and the user does not say that there is none
    is_for_analysis: bool = False  # then a table that can be read but not analysed is refused

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"decimal is {self.decimal!r}, but must be '.' or ','.")
        for key, choices in _CHOICES.items():
            if (value := getattr(self, key)) not in (None, *choices):
                raise InputError(f"{key} is {value!r}. {suggest(value, choices)}")
        if unknown := self.columns.keys() - OPTIONS.keys():
            raise InputError(
                f"columns has unknown keys: {quote(unknown)}. Choose from: {', '.join(OPTIONS)}."
            )

    def updated(self, given: Mapping[str, Any]) -> "ReadingOptions":
        """These options, with those of `given` that are set.

        Columns are replaced one by one. COLUMN=VALUE replaces only the values of that column.
        """
        changes = {key: given[key] for key in KEYS if given.get(key) is not None}
        columns = changes.get("columns", {})
        if not hasattr(columns, "items"):
            raise InputError(f"columns is {columns!r}. Give headings by role, as {{time: days}}.")
        changes["columns"] = {**self.columns, **columns}
        where = list(map(str, as_list(changes.get("where"))))
        chosen = {text.partition("=")[0] for text in where if "!=" not in text}
        kept = [
            text for text in map(str, as_list(self.where)) if text.partition("=")[0] not in chosen
        ]
        changes["where"] = list(dict.fromkeys(kept + where))
        return replace(self, **changes)


def as_list(given: Any) -> list[Any]:
    """The values of an option that may be repeated."""
    if isinstance(given, list | tuple | set):
        return list(given)
    return [] if given is None else [given]


def as_option(values: Sequence[Any]) -> Any:
    """The reverse of `as_list`."""
    return values[0] if len(values) == 1 else list(values)


def by_label(given: Any, flag: str) -> dict[str, Any]:
    """A mapping, or texts of the form LABEL=VALUE. A label may itself hold a '='."""
    if hasattr(given, "items"):
        pairs = [(label, ABSENT if value is None else value) for label, value in given.items()]
    else:
        pairs = [str(text).rpartition("=")[::2] for text in as_list(given)]
    labelled: dict[str, Any] = {}
    for label, value in pairs:
        if not spelling(label) or not spelling(value):
            raise InputError(f"Cannot read {flag} {given!r}. Give LABEL=VALUE for each group.")
        if labelled.setdefault(spelling(label), value) != value:
            raise InputError(f"The option {flag} has two values for '{label}'. Give one.")
    return labelled


def positive(number: float, given: Any, flag: str) -> float:
    """The number that was read from an option, which must be above 0."""
    if not 0 < number < math.inf:
        raise InputError(f"The option {flag} is '{given}', but must be a positive number.")
    return number
