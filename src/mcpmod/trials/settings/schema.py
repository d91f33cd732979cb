"""The schema of design files, which builds on that of the workflow's config."""

from pathlib import Path

from mcpmod.studies.settings.schema import SCHEMA_FILE, Schema, read_schemas


def schema_of(part: str) -> Schema:
    """A named part of either schema.yaml."""
    return read_schemas(SCHEMA_FILE, Path(__file__).with_name("schema.yaml"))[part]
