"""Fitting raw settings to the schema: types, defaults, and errors that say what to write."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import yaml
from jsonschema import Draft202012Validator, ValidationError

from mcpmod.errors import suggest
from mcpmod.studies.settings.problems import Problem, show

_BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


Schema = Mapping[str, Any]

SCHEMA_FILE = Path(__file__).with_name("schema.yaml")


@cache
def read_schemas(*files: Path) -> dict[str, Schema]:
    """The named parts of some files. A later file may refer to the parts of an earlier one."""
    text = "\n".join(file.read_text(encoding="utf-8") for file in files)
    return yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))


def validate(raw: Mapping[str, Any], schema: Schema) -> tuple[dict[str, Any], list[str]]:
    """Fit settings, whose values may still be text, to a schema.

    Returns:
        The settings with their types and defaults, and a sentence for each thing that is wrong.
    """
    problems: list[str] = []
    typed = _coerce(raw, schema, "", problems)
    errors = Draft202012Validator(schema).iter_errors(typed)
    for error in sorted(errors, key=lambda error: _position(typed, error.path)):
        problems.extend(Problem(text).about(key, error.validator) for key, text in _explain(error))
    return typed, list(dict.fromkeys(problems))


def _position(settings: Any, path: Iterable[str | int]) -> list[int]:
    """Where a value stands, so that problems are told in the order of the file."""
    position = []
    for step in path:
        position.append(step if isinstance(step, int) else list(settings).index(step))
        settings = settings[step]
    return position


def _coerce(value: Any, schema: Schema, path: str, problems: list[str]) -> Any:
    """The value in the type that the schema asks for. One that does not fit is left as it is."""
    if hasattr(value, "tolist"):  # a NumPy array or number
        value = value.tolist()
    if "then" in schema:  # one value, or a list of them
        schema = schema["then" if isinstance(value, list | tuple) else "else"]
    types = schema.get("type", [])
    if types == "array" or ("array" in types and isinstance(value, list | tuple)):
        items = value if isinstance(value, list | tuple) else [value]
        return [_coerce(item, schema["items"], path, problems) for item in items]
    if isinstance(value, Mapping):
        return _coerce_mapping(value, schema, path, problems) if "object" in types else dict(value)
    text = str(value).strip()
    if "boolean" in types and text.lower() in _BOOLEANS:
        return _BOOLEANS[text.lower()]
    if "number" in types or "integer" in types:
        return _to_number(text, value)
    return next((word for word in schema.get("enum", []) if word == text.lower()), value)


def _coerce_mapping(
    value: Mapping[str, Any], schema: Schema, path: str, problems: list[str]
) -> dict[str, Any]:
    known, others = schema.get("properties", {}), schema.get("additionalProperties", False)
    defaults = {key: part["default"] for key, part in known.items() if "default" in part}
    typed = {}
    for key, item in (defaults | dict(value)).items():
        if key in known or isinstance(others, Mapping):
            typed[key] = _coerce(item, known.get(key, others), f"{path}{key}.", problems)
        elif others:
            typed[key] = item
        else:
            problems.append(
                f"{path}{key} (set to {show(item)}) is not a known setting. {suggest(key, known)}"
            )
    return typed


def _to_number(text: str, value: Any) -> Any:
    """The number that a text spells, as an integer if it is whole; or else the text."""
    with suppress(ValueError):
        return int(text)
    with suppress(ValueError):
        if math.isfinite(number := float(text)):
            return int(number) if number.is_integer() else number
    return None if value is None else text


def _explain(error: ValidationError) -> Iterator[tuple[str, str]]:
    """The key that is wrong, and a sentence that says what it is and what to write."""
    steps = (f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in error.path)
    key, value, schema = "".join(steps).lstrip("."), error.instance, error.schema
    if error.validator == "required":
        for name in error.validator_value:
            if name not in value:
                part, missing = schema["properties"][name], f"{key}.{name}".lstrip(".")
                wanted = part.get("else", part).get("description", "a list")
                yield missing, f"{missing} is missing. Give {wanted}."
    elif "propertyNames" in error.schema_path:
        yield key, f"{key} has the name {show(value)}. Give {schema['description']}."
    else:
        yield key, f"{key} is {show(value)}. {_remedy(error)}"


def _remedy(error: ValidationError) -> str:
    if error.validator == "enum":
        return suggest(error.instance, error.validator_value)
    if error.validator == "uniqueItems":
        return "Give each value once."
    if error.validator in ("minItems", "maxItems"):
        return f"Give {error.schema['minItems']} to {error.schema['maxItems']} items."
    return f"Give {error.schema['description']}."
