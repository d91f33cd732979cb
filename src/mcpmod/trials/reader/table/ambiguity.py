"""Refusing a table that has several readings, with the options that choose each."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from mcpmod.errors import InputError
from mcpmod.trials.flags import as_arguments, is_in_python
from mcpmod.trials.reader.table.options import ReadingOptions, as_list

Changes = Mapping[str, Any]  # by flag, as in {"event_column": "dead", "outcome": "alive"}


class Unknown(str):
    """In place of a value that only the user knows, such as the size of a group."""


SIZE, TIME, DATE = Unknown("SIZE"), Unknown("TIME"), Unknown("DATE")


class Ambiguity(InputError):
    """`readings` maps a condition, such as 'it counts deaths', to the options that state it."""

    def __init__(self, problem: str, readings: Mapping[str, Changes]) -> None:
        super().__init__(problem)
        self.readings = readings

    def explain(self, options: ReadingOptions, read: Callable[[ReadingOptions], str]) -> str:
        """Offer each reading with what `read` says of its result, or say why it fails."""
        lines = [str(self)]
        for condition, changes in self.readings.items():
            typed = as_arguments(changes) if is_in_python() else as_flags(changes)
            offer = f"- If {condition}, add {typed}"
            try:
                if not any(isinstance(as_list(value)[0], Unknown) for value in changes.values()):
                    offer += f" ({read(_changed(options, changes))})"
            except Ambiguity:
                pass  # that reading needs a further option, which its own refusal will name
            except InputError as error:
                offer = f"- If {condition}, the table has an error: {str(error).split('. ')[0]}"
            lines.append(offer.removesuffix(".") + ".")
        return "\n".join(lines)


def as_flags(changes: Changes) -> str:
    """Options as they are typed in a shell."""
    words = []
    for key, values in changes.items():
        for value in map(str, as_list(values)):
            mark = "'" if re.search(r'[$`"\\]|![^=]', value) and "'" not in value else '"'
            text = value if re.fullmatch(r"\w[\w.:=-]*", value) else f"{mark}{value}{mark}"
            words.append(f"--{key.replace('_', '-')} {text}")
    return " ".join(words)


def _changed(options: ReadingOptions, changes: Changes) -> ReadingOptions:
    roles = [key for key in changes if key.endswith("_column")]
    columns = {key.removesuffix("_column"): changes[key] for key in roles}
    return options.updated({**changes, "columns": columns})
