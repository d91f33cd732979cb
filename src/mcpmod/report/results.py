"""The tidy tables of a run, with its provenance."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from mcpmod.report.catalogue import full_size, read_provenance, scenarios

VALUES = ["estimate", "mcse", "n_used"]
_TEXT = dict.fromkeys(["study", "scenario", "censoring_rule", "versus"], str)


@dataclass(frozen=True)
class Results:
    """What the report stage knows."""

    provenance: dict[str, Any]
    tables: dict[str, pd.DataFrame]  # by the stem of their file, as far as they were read

    @property
    def config(self) -> dict[str, Any]:
        """The settings of the run."""
        return self.provenance["config"]

    def rows(self, table: str, **wanted: Any) -> pd.DataFrame:
        """The rows whose columns have the wanted value, or one of a list of them."""
        return matching(self.tables[table], **wanted)

    def scenarios(self, study: str, flat: bool | None = None) -> list[str]:
        """A study's scenarios: all, or those without an effect, or those with one."""
        return scenarios(self.provenance, study, flat)

    def replicates(self, study: str | None) -> int:
        """The replicates per cell of a dose-finding study, or with None of the regression study."""
        settings = self.config["studies"][study] if study else self.config["regression"]
        return settings["replicates"]

    def warning(self, *studies: str | None) -> str:
        """What a reader must be told if any of these studies ran at few replicates."""
        few = [self.replicates(s) for s in studies if self.replicates(s) < full_size(s)]
        return f"Quick run with only {min(few):,} replicates per cell" if few else ""


def read_results(files: Sequence[str | Path]) -> Results:
    """Read a provenance.json, followed by tidy tables or parts of them."""
    provenance = read_provenance(files[0])
    pieces: dict[str, list[pd.DataFrame]] = {}
    for file in files[1:]:
        frame = pd.read_csv(file, dtype=_TEXT, keep_default_na=False, na_values=[""])
        pieces.setdefault(_table_name(frame), []).append(frame)
    return Results(
        provenance, {name: pd.concat(own, ignore_index=True) for name, own in pieces.items()}
    )


def _table_name(frame: pd.DataFrame) -> str:
    """A part's file may have any name, so its table is told from its content."""
    name = "mcpmod" if "study" in frame else "regression"
    if "versus" in frame:
        return f"{name}_audit"
    if name == "mcpmod" and frame.measure.isin(["size", "power"]).any():
        return "validation"
    return name


def matching(frame: pd.DataFrame, **wanted: Any) -> pd.DataFrame:
    """The rows whose columns have the wanted value, or one of a list of them."""
    for column, value in wanted.items():
        frame = frame[frame[column].isin(value if isinstance(value, list) else [value])]
    return frame


def rule_title(label: str) -> str:
    """A censoring rule in words, from its name in the tables."""
    words = {
        "quantile": "{percent} censored",
        "accrual": "entry over {value}",
        "time": "to time {value}",
        "events": "to event {value}",
        "event_share": "to {percent} events",
        "dropout": "{percent} dropout",
    }
    phrases = []
    for item in label.split():
        key, value = item.split("=")
        percent = "/".join(f"{float(share) * 100:g}" for share in value.split("/"))  # by arm
        phrases.append(words[key].format(value=value, percent=f"{percent}%"))
    return ", ".join(phrases)
