"""Where the workflow takes its settings from."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mcpmod.pipeline import engine
from mcpmod.pipeline.record import RECORD, stored_record
from mcpmod.settings.config import Config, load_config, read_config


def command_config(workflow: engine.Workflow, home: Path) -> Config:
    """config.yaml, then --configfile, then --config. A report has the settings of its run."""
    files, overrides = engine.given_config(workflow)
    base = home / "config.yaml"
    own = Path("config.yaml").resolve()
    if own.exists() and own not in [file.resolve() for file in files]:
        base = own
    config = load_config([base, *files], overrides)
    if engine.only_reports() and (record := stored_record(RECORD)):
        return read_config(record["config"] | {"chunk_size": config.chunk_size})
    return config


def module_config(home: Path, overrides: Mapping[str, Any]) -> Config:
    """For a workflow that imports ours: our config.yaml, then the `config` of its `module`."""
    return load_config([home / "config.yaml"], dict(overrides))
