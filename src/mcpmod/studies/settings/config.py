"""The workflow's config: loaded, merged, and checked as a whole."""

import json
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

from mcpmod.errors import suggest
from mcpmod.methods.custom.function import UserFunction
from mcpmod.strategies import STRATEGIES
from mcpmod.studies.settings.censoring import read_rule
from mcpmod.studies.settings.custom import check_functions, find_functions
from mcpmod.studies.settings.problems import Settings, names_alike, refuse, show
from mcpmod.studies.settings.reading import merge, read_with_included
from mcpmod.studies.settings.regression import RegressionStudy, fill_from, read_regression
from mcpmod.studies.settings.schema import SCHEMA_FILE, Schema, read_schemas, validate
from mcpmod.studies.settings.study import Study, read_study
from mcpmod.studies.settings.sweeps import combinations, count_combinations, spell_out, values_of
from mcpmod.studies.streams import job_ranges

MOST_JOBS = 10_000
IN_THE_PAPER = "paper", "table1", "permutation"  # the studies that the report is about

_SECTIONS = "studies", "validation", "robustness"  # the keys that hold named studies
_READ_ELSEWHERE = {"validation"}  # left out, unless an `AddedSection` says how to read it


class AddedSection(NamedTuple):
    """How to read a section of named studies whose code lies outside this package."""

    key: str
    schema: Schema
    # From a study's name, its settings, the start of its keys, and the list of problems.
    read_study: Callable[[str, Settings, str, list[str]], Study | None]


@dataclass(frozen=True)
class Config:
    """docs/config.md describes each setting."""

    seed: int
    chunk_size: int
    studies: Mapping[str, Study]  # by label, so with each combination of a sweep
    regression: RegressionStudy | None
    regressions: Mapping[str, RegressionStudy]  # the user's, by name
    robustness: Mapping[str, Study]
    added: Mapping[str, Mapping[str, Study]]  # the studies of each added section, by its key
    figures: Settings  # how they look
    written: str  # the checked settings that results depend on, as JSON

    def describe(self) -> dict[str, Any]:
        """The settings in the user's words, as provenance.json holds them."""
        return json.loads(self.written)


def load_config(
    files: Sequence[str | Path],
    overrides: Settings | None = None,
    added: Sequence[AddedSection] = (),
) -> Config:
    """Merge the files in order, then the overrides, and check the result.

    Raises:
        InputError: One message with all that is wrong.
    """
    raw: dict[str, Any] = {}
    for layer in [*map(read_with_included, files), overrides or {}]:
        raw = merge(raw, layer)
    written = _validated(raw, added)
    references = written.get("custom_strategies", {})
    custom = find_functions(references, files)
    refuse(check_functions(references, custom) + _check_size(written), "config")
    return _build(written, custom, added)


def read_config(
    raw: Settings, files: Sequence[str | Path] = (), added: Sequence[AddedSection] = ()
) -> Config:
    """A config from whole settings, such as those in a provenance.json.

    A user's strategy may lie beside one of the config `files`, and need not exist.
    """
    written = _validated(raw, added)
    return _build(written, find_functions(written.get("custom_strategies", {}), files), added)


def by_name(studies: Mapping[str, Study]) -> dict[str, list[Study]]:
    """The combinations of each study's sweep, or else the study alone."""
    named: dict[str, list[Study]] = {}
    for study in studies.values():
        named.setdefault(study.name, []).append(study)
    return named


def _validated(raw: Settings, added: Sequence[AddedSection]) -> dict[str, Any]:
    """The settings with their types and defaults, and with each study written out in full."""
    more = {section.key: section.schema for section in added}
    whole = {key: value for key, value in raw.items() if key in more or key not in _READ_ELSEWHERE}
    for section in _SECTIONS:
        if isinstance(named := whole.get(section), dict):
            whole[section] = {name: spell_out(_inherit(section, named, [name])) for name in named}
    if isinstance(named := whole.get("regressions"), dict):
        usual = whole["regression"] if isinstance(whole.get("regression"), dict) else {}
        whole["regressions"] = {
            name: fill_from(usual, each) if isinstance(each, dict) else each
            for name, each in named.items()
        }

    schema = read_schemas(SCHEMA_FILE)["config"]
    written, problems = validate(whole, {**schema, "properties": schema["properties"] | more})
    refuse(_once(problems), "config")

    if "replicates" in written:  # which overrides those of every study
        studies = [study for section in _SECTIONS for study in written.get(section, {}).values()]
        for study in [*studies, *_regressions(written).values()]:
            study["replicates"] = written["replicates"]
    return written


def _build(
    written: dict[str, Any], custom: Mapping[str, UserFunction], added: Sequence[AddedSection]
) -> Config:
    problems: list[str] = []
    studies = _read_section("studies", written, custom, problems)
    further = {section.key: _read_added(section, written, problems) for section in added}
    robustness = _read_section("robustness", written, custom, problems)
    read = {
        key: read_regression(each, problems, key) for key, each in _regressions(written).items()
    }
    problems += names_alike("regressions", list(written.get("regressions", {})))
    refuse(_once(problems), "config")
    # No result depends on these two, so they are not recorded.
    chunk_size, figures = written.pop("chunk_size"), written.pop("figures", {})
    return Config(
        seed=written["seed"],
        chunk_size=chunk_size,
        studies=studies,
        regression=read.get("regression"),
        regressions={name: read[f"regressions.{name}"] for name in written.get("regressions", {})},
        robustness=robustness,
        added=further,
        figures=figures,
        written=json.dumps(written),
    )


def _regressions(written: Settings) -> dict[str, Any]:
    """The settings of the supplement's study and of the user's, by their keys in the config."""
    found = {"regression": written["regression"]} if "regression" in written else {}
    named = written.get("regressions", {})
    return found | {f"regressions.{name}": settings for name, settings in named.items()}


def _read_section(
    section: str, written: Settings, custom: Mapping[str, UserFunction], problems: list[str]
) -> Mapping[str, Study]:
    """The dose-finding studies of a section, by label."""
    named, studies = written.get(section, {}), {}
    problems += names_alike(section, list(named))
    for name, settings in named.items():
        path = f"{section}.{name}."
        for swept in combinations(settings):
            if swept and section == "studies" and name in IN_THE_PAPER:
                problems.append(
                    f"{path}{next(iter(swept))} is a list, but the report needs one value in this "
                    f"study. Put the sweep in a study with another name and 'based_on: paper'."
                )
            elif study := read_study(name, settings, path, problems, swept=swept, custom=custom):
                studies[study.label] = study
        by_arm = any(read_rule(rule).by_arm for rule in settings["censoring"])
        if by_arm and any(values_of(settings, "permutations")):
            problems.append(
                f"{path}permutations needs follow-up that is alike in all arms. Move the study "
                "under validation, whose permutations keep each arm's follow-up."
            )
    return MappingProxyType(studies)


def _read_added(
    section: AddedSection, written: Settings, problems: list[str]
) -> Mapping[str, Study]:
    named, studies = written.get(section.key, {}), {}
    problems += names_alike(section.key, list(named))
    for name, settings in named.items():
        if study := section.read_study(name, settings, f"{section.key}.{name}.", problems):
            studies[name] = study
    return MappingProxyType(studies)


def _inherit(section: str, studies: Settings, chain: list[str]) -> Any:
    """The settings of the last study in `chain`, over those of the study that it is based on.

    The chain holds the studies that led here, so that none can be based on itself.
    """
    settings = studies[chain[-1]]
    if not isinstance(settings, dict) or "based_on" not in settings:
        return settings
    parent, others = str(settings["based_on"]), [name for name in studies if name not in chain]
    if parent not in others:
        fix = suggest(parent, others) if others else "Name another study."
        refuse([f"{section}.{chain[-1]}.based_on is {show(parent)}. {fix}"], "config")
    base = _inherit(section, studies, [*chain, parent])
    base = dict(base) if isinstance(base, dict) else {}
    if "doses" in settings:  # the parent's allocation is for other arms
        base.pop("allocation", None)
    return base | {key: value for key, value in settings.items() if key != "based_on"}


def _once(problems: list[str]) -> list[str]:
    """Keep the first report of a mistake that other studies inherit."""
    first: dict[str, str] = {}
    for problem in problems:
        # Without its leading "section.study.", a report is the same in each of those studies.
        mistake = problem.split(".", 2)[-1] if problem.startswith(_SECTIONS) else problem
        first.setdefault(mistake, problem)
    return list(first.values())


def _check_size(written: Settings) -> list[str]:
    """Count the jobs of the default run and of `robustness`, before any cell is made."""
    if not any(written.get(key) for key in (*_SECTIONS, "regression", "regressions")):
        return ["studies is empty and there is no regression. Give at least one study."]
    default = _count_jobs(written, "studies")
    for key, settings in _regressions(written).items():
        regression = read_regression(settings, [])
        chunks = job_ranges(regression.replicates, written["chunk_size"])
        default[key] = regression.cells * len(chunks)
    problems = []
    for jobs in default, _count_jobs(written, "robustness"):
        if sum(jobs.values()) > MOST_JOBS:
            largest = max(jobs, key=jobs.__getitem__)
            problems.append(
                f"{largest} takes {jobs[largest]:,} jobs, and the config {sum(jobs.values()):,}, "
                f"past the limit of {MOST_JOBS:,}. Shorten its lists or raise chunk_size."
            )
    return problems


def _count_jobs(written: Settings, section: str) -> dict[str, int]:
    """The jobs of each study. The Weibull strategies share a job, and each other has its own."""
    jobs = {}
    for name, study in written.get(section, {}).items():
        procedures = {"" if each in STRATEGIES else each for each in study["strategies"]}
        chunks = job_ranges(max(values_of(study, "replicates")), written["chunk_size"])
        factors = study["scenarios"], study["censoring"], study["n_per_dose"], procedures, chunks
        jobs[f"{section}.{name}"] = count_combinations(study) * math.prod(map(len, factors))
    return jobs
