"""The workflow's config and a trial's design: loaded, merged, and checked as a whole."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from mcpmod.dose.candidates import read_candidates
from mcpmod.dose.starts import starting_points
from mcpmod.errors import InputError, suggest
from mcpmod.settings.meaning import (
    Settings,
    arm_sizes,
    censoring_rule,
    log_effect,
    tested_counts,
    true_curve,
)
from mcpmod.settings.reading import merge, read_yaml
from mcpmod.settings.validation import definition, refuse, show, validate
from mcpmod.weibull.strategies import STRATEGIES

MOST_JOBS = 10_000
MOST_SUBJECTS = 100_000  # in one trial
_COMBINATIONS = [{"time", "events"}, {"time", "event_share"}, {"time", "dropout"}]


def load_config(files: Sequence[str | Path], overrides: Settings | None = None) -> dict[str, Any]:
    """Merge the files in order and then the overrides. Raises one error with all that is wrong."""
    raw: dict[str, Any] = {}
    for layer in [*map(read_yaml, files), overrides or {}]:
        raw = merge(raw, layer)
    if isinstance(studies := raw.get("studies"), dict):
        raw["studies"] = {name: _inherit(studies, [name]) for name in studies}
    config, problems = validate(raw)
    refuse(_once(problems), "config")
    if "replicates" in config:
        for study in [*config["studies"].values(), config.get("regression", {})]:
            study["replicates"] = config["replicates"]
    problems += _check_names("studies", list(config["studies"]))
    for name, study in config["studies"].items():
        problems += _check_study(f"studies.{name}.", study)
    if "regression" in config:
        problems += _check_regression(config["regression"])
    refuse(_once(problems) or list(_check_size(config)), "config")
    return config


def load_design(source: str | Path | Settings | None, overrides: Settings) -> dict[str, Any]:
    """The design of a real trial. Keys that only a simulation needs are allowed, and unused."""
    raw = merge({}, read_yaml(source) if isinstance(source, str | Path) else source or {})
    raw |= overrides
    unused = definition("study")["properties"].keys() - definition("design")["properties"].keys()
    design, problems = validate({k: v for k, v in raw.items() if k not in unused}, "design")
    refuse(problems, "design")
    if design["sigma_estimator"] == "known" and "sigma" not in design:
        problems.append("sigma is missing. Give its value, as sigma_estimator is 'known'.")
    refuse(problems + _check_analysis("", design), "design")
    return design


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
        first.setdefault(
            problem.split(".", 2)[-1] if problem.startswith("studies.") else problem, problem
        )
    return list(first.values())


@contextmanager
def _noting(problems: list[str], key: str, value: Any) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        problems.append(f"{key} is {show(value)}. {error}" if value else f"{key}: {error}")


def _check_names(key: str, names: list[str]) -> list[str]:
    """Some file systems do not tell capitals from small letters."""
    folded = [name.casefold() for name in names]
    return [
        f"{key} has the name {show(name)} twice, apart from case. Rename one."
        for index, name in enumerate(names)
        if folded.index(folded[index]) < index
    ]


def _check_analysis(path: str, settings: Settings) -> list[str]:
    problems = [
        f"{path}strategies has {show(name)}. {suggest(name, STRATEGIES)}"
        for name in settings["strategies"]
        if name not in STRATEGIES
    ]
    for key in ("max_effect", "delta"):
        if key in settings:
            with _noting(problems, path + key, settings[key]):
                log_effect(settings[key], 1.0, settings["direction"])
    return problems


def _check_study(path: str, study: Settings) -> list[str]:
    problems, doses = _check_analysis(path, study), study["doses"]
    if doses != sorted(doses):
        return [*problems, f"{path}doses is {show(doses)}. Give them in increasing order."]
    with _noting(problems, f"{path}candidates", None):
        for spec, candidate in zip(
            study["candidates"], read_candidates(study["candidates"], doses), strict=True
        ):
            if "bounds" in spec:
                starting_points(candidate)
    if not problems:
        for name, scenario in study["scenarios"].items():
            with _noting(problems, f"{path}scenarios.{name}", scenario):
                true_curve(study, scenario)
    problems += _check_names(f"{path}scenarios", list(study["scenarios"]))
    if len(study.get("allocation", doses)) != len(doses):
        allocation = show(study["allocation"])
        return [*problems, f"{path}allocation is {allocation}. Give one number per dose, or null."]
    for n in study["n_per_dose"]:
        sizes = arm_sizes(study, n)
        if min(sizes) < 1 or not len(sizes) + 2 <= sum(sizes) <= MOST_SUBJECTS:
            problems.append(
                f"{path}n_per_dose has {n}, which makes arms of {show(sizes)}. Give every arm a "
                f"subject, and a trial {len(sizes) + 2} to {MOST_SUBJECTS:,} subjects."
            )
    rules = [censoring_rule(item) for item in study["censoring"]]
    for index, rule in enumerate(rules):
        with _noting(problems, f"{path}censoring[{index + 1}]", rule):
            _check_rule(rule, rules[:index], sum(arm_sizes(study, min(study["n_per_dose"]))))
    if 0 < study["permutations"] < (fewest := math.ceil(1 / study["alpha"] - 1 - 1e-9)):
        problems.append(f"{path}permutations is {study['permutations']}. Give at least {fewest}.")
    return problems


def _check_rule(rule: Settings, earlier: Sequence[Settings], subjects: int) -> None:
    if len(rule) > 1 and set(rule) not in _COMBINATIONS:
        raise InputError("Give one key, or time with one of events, event_share and dropout.")
    if rule in earlier:
        raise InputError("Give each rule once.")
    if rule.get("events", 0) > subjects:
        raise InputError(
            f"The smallest trial has {subjects} subjects. Lower it or use event_share."
        )


def _check_regression(study: Settings) -> list[str]:
    problems, p = [], max(study["p"])
    if p > len(study["beta"]):
        problems.append(f"regression.p has {p}. Give beta at least that many values.")
    if not all(tested_counts(study, size) for size in study["p"]):
        problems.append(f"regression.q is {show(study['q'])}. Give one from 1 to p for every p.")
    fewest = math.ceil((p + 2) / (1 - max(study["censoring"])) - 1e-9)
    return problems + [
        f"regression.{key} has {min(study[key])}, which leaves too few events for {p} "
        f"coefficients. Give at least {fewest}."
        for key in ("n", "power_n")
        if min(study[key]) < fewest
    ]


def _check_size(config: Settings) -> Iterator[str]:
    def chunks(study: Settings, *keys: str) -> int:
        per_cell = math.ceil(study["replicates"] / max(config["chunk_size"], 10_000))
        return per_cell * math.prod(len(study[key]) for key in keys)

    jobs = {
        f"studies.{name}": chunks(study, "scenarios", "censoring", "n_per_dose")
        for name, study in config["studies"].items()
    }
    if study := config.get("regression"):
        grid = "p", "sigma", "censoring"
        power = chunks(study, *grid, "power_n", "power_sigma_methods", "q", "psi")
        jobs["regression"] = chunks(study, *grid, "n", "sigma_methods") + power
    if not jobs:
        yield "studies is empty and there is no regression. Give at least one study."
    elif sum(jobs.values()) > MOST_JOBS:
        largest = max(jobs, key=jobs.__getitem__)
        yield (
            f"{largest} takes {jobs[largest]:,} jobs, and the config {sum(jobs.values()):,}, past "
            f"the limit of {MOST_JOBS:,}. Shorten its lists or raise chunk_size."
        )
