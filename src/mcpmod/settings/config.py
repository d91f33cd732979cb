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
from mcpmod.settings.schema import validate
from mcpmod.settings.study import Study, read_study
from mcpmod.streams import job_ranges

MOST_JOBS = 10_000
_SECTIONS = "studies", "validation"  # that hold named studies


@dataclass(frozen=True)
class Config:
    """docs/config.md describes each setting."""

    seed: int
    chunk_size: int
    studies: Mapping[str, Study]
    regression: RegressionStudy | None
    validation: Mapping[str, Study]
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
    for section in _SECTIONS:
        if isinstance(named := raw.get(section), dict):
            raw = {**raw, section: {name: _inherit(section, named, [name]) for name in named}}
    written, problems = validate(raw, "config")
    refuse(_once(problems), "config")
    if "replicates" in written:
        studies = [study for section in _SECTIONS for study in written.get(section, {}).values()]
        for study in [*studies, written.get("regression", {})]:
            study["replicates"] = written["replicates"]
    simulated = _read_section("studies", written, problems)
    validation = _read_section("validation", written, problems)
    regression = None
    if "regression" in written:
        regression = read_regression(written["regression"], problems)
    refuse(_once(problems), "config")
    seed, chunk_size = written["seed"], written.pop("chunk_size")
    return Config(seed, chunk_size, simulated, regression, validation, json.dumps(written))


def _read_section(section: str, written: Settings, problems: list[str]) -> Mapping[str, Study]:
    named, as_real, studies = written.get(section, {}), section == "validation", {}
    problems += names_alike(section, list(named))
    for name, settings in named.items():
        if study := read_study(name, settings, f"{section}.{name}.", problems, as_real=as_real):
            studies[name] = study
    return MappingProxyType(studies)


def _inherit(section: str, studies: Settings, chain: list[str]) -> Any:
    """A study's settings over those of the study that it is based on."""
    settings = studies[chain[-1]]
    if not isinstance(settings, dict) or "based_on" not in settings:
        return settings
    parent, others = str(settings["based_on"]), [name for name in studies if name not in chain]
    if parent not in others:
        fix = suggest(parent, others) if others else "Name another study."
        refuse([f"{section}.{chain[-1]}.based_on is {show(parent)}. {fix}"], "config")
    base = _inherit(section, studies, [*chain, parent])
    base = dict(base) if isinstance(base, dict) else {}
    if "doses" in settings:
        base.pop("allocation", None)
    return base | {key: value for key, value in settings.items() if key != "based_on"}


def _once(problems: list[str]) -> list[str]:
    """Keep the first report of a mistake that other studies inherit."""
    first: dict[str, str] = {}
    for problem in problems:
        mistake = problem.split(".", 2)[-1] if problem.startswith(_SECTIONS) else problem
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
    if not jobs and not config.validation:
        return ["studies is empty and there is no regression. Give at least one study."]
    if sum(jobs.values()) <= MOST_JOBS:
        return []
    largest = max(jobs, key=jobs.__getitem__)
    return [
        f"{largest} takes {jobs[largest]:,} jobs, and the config {sum(jobs.values()):,}, past "
        f"the limit of {MOST_JOBS:,}. Shorten its lists or raise chunk_size."
    ]
