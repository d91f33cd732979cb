"""The tidy tables of a run, with its provenance."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mcpmod.workflow.report.catalogue import full_size, read_provenance, scenarios, values

VALUES = ["estimate", "mcse", "n_used"]
_TEXT = dict.fromkeys(["study", "scenario", "censoring_rule", "versus"], str)


@dataclass(frozen=True)
class Results:
    """What the report stage knows."""

    provenance: dict[str, Any]
    tables: dict[str, pd.DataFrame]  # by name, as far as they were read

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
        """The fewest replicates in a cell of a study, or with None of the supplement."""
        settings = self.config["studies"][study] if study else self.config["regression"]
        return min(values(settings, "replicates"))

    def warning(self, *studies: str | None) -> str:
        """What a reader must be told if any of these studies ran at few replicates."""
        few = [self.replicates(s) for s in studies if self.replicates(s) < full_size(s)]
        return quick_run(min(few)) if few else ""


def quick_run(replicates: int, enough: float = math.inf) -> str:
    """The warning on a figure, a table or a document; none if the replicates are `enough`."""
    return f"Quick run with only {replicates:,} replicates per cell" if replicates < enough else ""


def read_parts(provenance: str | Path, **tables: Iterable[str | Path]) -> Results:
    """Read a provenance.json and, for each keyword, the files of the tidy table of that name."""
    read = partial(pd.read_csv, dtype=_TEXT, keep_default_na=False, na_values=[""])
    frames = {
        name: pd.concat(map(read, files), ignore_index=True) for name, files in tables.items()
    }
    return Results(read_provenance(provenance), frames)


def read_results(files: Sequence[str | Path]) -> Results:
    """Read a provenance.json followed by whole tidy tables, each in the file of its name."""
    return read_parts(files[0], **{Path(file).stem: [file] for file in files[1:]})


def matching(frame: pd.DataFrame, **wanted: Any) -> pd.DataFrame:
    """The rows whose columns have the wanted value, or one of a list of them."""
    for column, value in wanted.items():
        frame = frame[frame[column].isin(value if isinstance(value, list) else [value])]
    return frame


def power_over_all_trials(rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """The calibrated power by `keys`, with a trial that was not analysed as not significant.

    A strategy then gains nothing by failing in the hard trials.
    """
    power = matching(rows, measure="calibrated_rejection").set_index(keys)[["estimate", "mcse"]]
    power = power.fillna(0)
    analysed = matching(rows, measure="convergence").set_index(keys).reindex(power.index)
    mcse = np.hypot(power.mcse * analysed.estimate, power.estimate * analysed.mcse)
    return power.assign(estimate=power.estimate * analysed.estimate, mcse=mcse).reset_index()


def curve_title(name: str) -> str:
    """The name of a scenario for print: a single word in lower case gets a capital."""
    return name.capitalize() if name.isalpha() and name.islower() else name


def rule_title(label: str) -> str:
    """A censoring rule in words, from its name in the tables."""
    if label == "quantile=0":
        return "no censoring"
    words = {
        "quantile": "{percent} censored",
        "accrual": "accrual over {value}",
        "time": "end at time {value}",
        "events": "end at event {value}",
        "event_share": "end at {percent} events",
        "dropout": "{percent} dropout",
    }
    phrases = []
    for item in label.split():
        key, value = item.split("=")
        percent = "/".join(f"{float(number) * 100:g}" for number in value.split("/"))  # by arm
        phrases.append(words[key].format(value=value, percent=f"{percent}%"))
    return ", ".join(phrases)
