"""Digests of settings, which key the random streams and name the files of cells."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any


def digest(value: object) -> str:
    """Sixteen hex digits that identify any value that JSON can hold."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def identity(value: Any) -> Any:
    """A value with its numbers to ten digits, where platforms agree and 1 is the same as 1.0."""
    if isinstance(value, Mapping):
        return {key: identity(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [identity(item) for item in value]
    if isinstance(value, int | float):
        return f"{value + 0.0:.10g}"  # adding 0.0 turns −0.0 into 0.0
    return value
