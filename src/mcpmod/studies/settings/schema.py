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
from mcpmod.studies.settings.problems import show

_BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


@cache
def _definitions() -> dict[str, Any]:
    text = Path(__file__).with_name("schema.yaml").read_text(encoding="utf-8")
    return yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))


def definition(name: str) -> dict[str, Any]:
    """One of the schema's named parts."""
    return _definitions()[name]


def validate(raw: Mapping[str, Any], part: str) -> tuple[dict[str, Any], list[str]]:
    """Settings with their types and defaults, and what is wrong with them."""
    schema = definition(part) | {"$defs": _definitions()}
    problems: list[str] = []
    typed = _coerce(raw, schema, "", problems)
    errors = Draft202012Validator(schema).iter_errors(typed)
    for error in sorted(errors, key=lambda error: _position(typed, error.path)):
        problems.extend(_explain(error))
    return typed, list(dict.fromkeys(problems))


def _position(settings: Any, path: Iterable[str | int]) -> list[int]:
    """Where a value stands, so that problems are told in the order of the file."""
    position = []
    for step in path:
        position.append(step if isinstance(step, int) else list(settings).index(step))
        settings = settings[step]
    return position


def _coerce(value: Any, schema: Mapping[str, Any], path: str, problems: list[str]) -> Any:
    if "$ref" in schema:
        schema = definition(schema["$ref"].rsplit("/", 1)[1])
    value = value.tolist() if hasattr(value, "tolist") else value
    if "then" in schema:  # one value, or a list of them
        schema = schema["then" if isinstance(value, list | tuple) else "else"]
    types = schema.get("type", [])
    if types == "array" or ("array" in types and isinstance(value, list | tuple)):
        items = value if isinstance(value, list | tuple) else [value]
        return [_coerce(item, schema["items"], path, problems) for item in items]
    if isinstance(value, Mapping):
        return _coerce_mapping(value, schema, path, problems) if "object" in types else dict(value)
    text = str(value).strip()
    if "boolean" in types:
        return _BOOLEANS.get(text.lower(), value)
    if "number" in types or "integer" in types:
        return _to_number(text, value)
    return next((word for word in schema.get("enum", []) if word == text.lower()), value)


def _coerce_mapping(
    value: Mapping[str, Any], schema: Mapping[str, Any], path: str, problems: list[str]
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


def _explain(error: ValidationError) -> Iterator[str]:
    steps = (f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in error.path)
    key, value, schema = "".join(steps).lstrip("."), error.instance, error.schema
    if error.validator == "required":
        for name in error.validator_value:
            if name not in value:
                part = schema["properties"][name]
                wanted = part.get("else", part).get("description", "a list")
                yield f"{key}.{name} is missing. Give {wanted}.".lstrip(".")
    elif "propertyNames" in error.schema_path:
        yield f"{key} has the name {show(value)}. Give {schema['description']}."
    elif error.validator == "enum":
        yield f"{key} is {show(value)}. {suggest(value, error.validator_value)}"
    elif error.validator == "uniqueItems":
        yield f"{key} is {show(value)}. Give each value once."
    elif error.validator in ("minItems", "maxItems"):
        yield f"{key} is {show(value)}. Give {schema['minItems']} to {schema['maxItems']} items."
    else:
        yield f"{key} is {show(value)}. Give {schema['description']}."
