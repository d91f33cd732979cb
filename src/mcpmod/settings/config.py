"""The workflow's config: loaded, merged, and checked as a whole."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import MappingProxyType
from typing import Any

from mcpmod.errors import suggest
from mcpmod.settings.problems import Settings, names_alike, refuse, show
from mcpmod.settings.reading import merge, read_yaml
from mcpmod.settings.regression import RegressionStudy, read_regression
from mcpmod.settings.study import Study, read_study
from mcpmod.settings.validation import validate
from mcpmod.streams import job_ranges

MOST_JOBS = 10_000


@dataclass(frozen=True)
class Config:
    """docs/config.md describes each setting."""

    seed: int
    chunk_size: int
    studies: Mapping[str, Study]
    regression: RegressionStudy | None
    written: str  # the checked settings that results depend on, as JSON

    def describe(self) -> dict[str, Any]:
        """The settings in the user's words, as provenance.json holds them."""
        return json.loads(self.written)


def load_config(files: Sequence[str | Path], overrides: Settings | None = None) -> Config:
    """Merge the files in order and then the overrides. Raises one error with all that is wrong."""
    raw: dict[str, Any] = {}
    for layer in [*map(read_yaml, files), overrides or {}]:
        raw = merge(raw, layer)
    config = read_config(raw)
    refuse(_check_size(config), "config")
    return config


def read_config(raw: Settings) -> Config:
    """A config from whole settings, such as those in a provenance.json."""
    if isinstance(studies := raw.get("studies"), dict):
        raw = {**raw, "studies": {name: _inherit(studies, [name]) for name in studies}}
    written, problems = validate(raw, "config")
    refuse(_once(problems), "config")
    if "replicates" in written:
        for own in [*written["studies"].values(), written.get("regression", {})]:
            own["replicates"] = written["replicates"]
    problems += names_alike("studies", list(written["studies"]))
    checked = {}
    for name, own in written["studies"].items():
        if study := read_study(name, own, f"studies.{name}.", problems):
            checked[name] = study
    regression = None
    if "regression" in written:
        regression = read_regression(written["regression"], problems)
    refuse(_once(problems), "config")
    chunk_size = written.pop("chunk_size")
    studies = MappingProxyType(checked)
    return Config(written["seed"], chunk_size, studies, regression, json.dumps(written))


def _inherit(studies: Settings, chain: list[str]) -> Any:
    """A study's settings over those of the study that it is based on."""
    own = studies[chain[-1]]
    if not isinstance(own, dict) or "based_on" not in own:
        return own
    parent, others = str(own["based_on"]), [name for name in studies if name not in chain]
    if parent not in others:
        mend = suggest(parent, others) if others else "Name another study."
        refuse([f"studies.{chain[-1]}.based_on is {show(parent)}. {mend}"], "config")
    base = _inherit(studies, [*chain, parent])
    base = dict(base) if isinstance(base, dict) else {}
    if "doses" in own:
        base.pop("allocation", None)
    return base | {key: value for key, value in own.items() if key != "based_on"}


def _once(problems: list[str]) -> list[str]:
    """Keep the first report of a mistake that other studies inherit."""
    first: dict[str, str] = {}
    for problem in problems:
        mistake = problem.split(".", 2)[-1] if problem.startswith("studies.") else problem
        first.setdefault(mistake, problem)
    return list(first.values())


def _check_size(config: Config) -> list[str]:
    jobs = {}
    for name, study in config.studies.items():
        cells = len(study.scenarios) * len(study.censoring) * len(study.n_per_dose)
        jobs[f"studies.{name}"] = cells * len(job_ranges(study.replicates, config.chunk_size))
    if regression := config.regression:
        per_cell = len(job_ranges(regression.replicates, config.chunk_size))
        jobs["regression"] = regression.cells * per_cell
    if not jobs:
        return ["studies is empty and there is no regression. Give at least one study."]
    if sum(jobs.values()) <= MOST_JOBS:
        return []
    largest = max(jobs, key=jobs.__getitem__)
    return [
        f"{largest} takes {jobs[largest]:,} jobs, and the config {sum(jobs.values()):,}, past "
        f"the limit of {MOST_JOBS:,}. Shorten its lists or raise chunk_size."
    ]
