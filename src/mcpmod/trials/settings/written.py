"""A design as it was written, before its keys are checked."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mcpmod.studies.settings.reading import merge, read_yaml

# Their values are cells of a table, and a cell may well say "None" or "null".
_VERBATIM = "event_value", "censored_value", "group_dose", "group_size", "sheet", "ignore"


def merge_design(
    source: str | Path | Mapping[str, Any] | None, overrides: Mapping[str, Any]
) -> dict[str, Any]:
    """The settings in a file or a mapping, with some keys replaced."""
    written = (
        read_yaml(source, may_be_empty=False) if isinstance(source, str | Path) else source or {}
    )
    verbatim = {key: written[key] for key in _VERBATIM if written.get(key) is not None}
    return merge({}, written) | verbatim | dict(overrides)
