"""A dose-finding study: what is simulated, and how it is analysed."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import Any

from mcpmod.errors import InputError, suggest
from mcpmod.kernels.dose import model_set
from mcpmod.methods.comparators import comparator, custom_procedure
from mcpmod.methods.curves.candidates import Candidate, read_candidates, read_curve
from mcpmod.methods.procedure import Procedure
from mcpmod.methods.survival.custom import UserFunction
from mcpmod.methods.survival.families import LOG_MEDIAN
from mcpmod.methods.survival.first_stage import WeibullStage
from mcpmod.strategies import COMPARATORS, STRATEGIES
from mcpmod.studies.population import CensoringRule, Departures, Population
from mcpmod.studies.settings.censoring import check_rule, read_rule
from mcpmod.studies.settings.departures import TIME_KEYS, check_departures, read_departures
from mcpmod.studies.settings.problems import Settings, names_alike, noting, show
from mcpmod.studies.settings.sweeps import sweep_label
from mcpmod.studies.settings.truth import Survival, Truth, read_effect
from mcpmod.trials.inference.conclusion import Analysis
from mcpmod.trials.inference.p_values import TestName
from mcpmod.trials.settings.design import check_analysis, sigma_of_corrections
from mcpmod.trials.settings.doses import default_candidates, suited_candidates
from mcpmod.trials.settings.features import Features, check_features, read_features

MOST_SUBJECTS = 100_000  # in one trial

_NONE: Mapping[str, Any] = MappingProxyType({})


@dataclass(frozen=True)
class Scenario:
    """A true curve, with the distribution of the times around it."""

    name: str
    truth: Truth
    distribution: str
    departures: Departures
    flat: bool  # whether it was written as having no effect of dose
    candidate: str | None  # the candidate whose curve it takes
    statements: tuple[str, ...]


@dataclass(frozen=True)
class Study:
    """docs/config.md describes each setting."""

    name: str
    swept: Settings  # the values that make it one combination of a sweep
    replicates: int
    doses: tuple[float, ...]
    n_per_dose: tuple[int, ...]
    allocation: tuple[float, ...]
    censoring: tuple[CensoringRule, ...]
    survival: Survival
    scenarios: tuple[Scenario, ...]
    procedure: Procedure  # with the paper's strategies, of which it may have none
    comparators: tuple[Procedure, ...]  # one for each other strategy
    custom: Mapping[str, UserFunction]  # behind those that are the user's
    statements: Mapping[str, tuple[str, ...]]  # that gave each candidate its guess
    calibrate: bool
    permutations: int
    target_power: float
    # The rest is for trials that are analysed as real ones.
    test: TestName
    model: str
    draws: int
    comparisons: bool  # whether each dose is also compared with the control
    features: Features
    unit: int = 1  # every arm is a whole number of such units: in a plan, of cages

    @property
    def label(self) -> str:
        """Its name in the tidy tables."""
        return sweep_label(self.name, self.swept)

    @property
    def procedures(self) -> list[Procedure]:
        """All that have a strategy."""
        return [each for each in (self.procedure, *self.comparators) if each.strategies]

    @property
    def analysis(self) -> Analysis:
        """How `analyze` would treat its trials."""
        delta = self.survival.delta
        return Analysis(self.procedure, delta, self.test, self.model, self.permutations, self.draws)

    def population(self, scenario: Scenario, rule: CensoringRule, n_per_dose: int) -> Population:
        """The population from which one cell draws its trials."""
        return Population(
            sizes=self.arm_sizes(n_per_dose),
            means=scenario.truth.means(self.doses),
            sigma=self.survival.sigma,
            distribution=scenario.distribution,
            censoring=rule,
            departures=scenario.departures,
        )

    def cell_labels(
        self, scenario: Scenario, rule: CensoringRule, n_per_dose: int
    ) -> dict[str, Any]:
        """The columns that name that cell in a tidy table."""
        return {
            "study": self.label,
            "scenario": scenario.name,
            "censoring": rule.quantile,
            "n_per_dose": n_per_dose,
            "censoring_rule": rule.label,
        }

    def arm_sizes(self, n_per_dose: int) -> tuple[int, ...]:
        """The subjects in each arm."""
        units = _arm_sizes(self.allocation, n_per_dose // self.unit)
        return tuple(self.unit * count for count in units)


def read_study(
    name: str,
    written: Settings,
    path: str,
    problems: list[str],
    *,
    as_real: bool = False,
    swept: Settings = _NONE,
    custom: Mapping[str, UserFunction] = _NONE,
) -> Study | None:
    """The study, or None once all that is wrong with it has been added to `problems`.

    If its trials are analysed `as_real` ones, it takes the default candidates and bounds of those.
    """
    written = {**written, **swept}
    doses, strategies = written["doses"], written["strategies"]
    errors = check_analysis(path, written, () if as_real else (*COMPARATORS, *custom))
    with noting(errors, f"{path}max_effect", written["max_effect"]):
        read_effect(written["max_effect"], written["direction"], may_be_none="max_effect" in swept)
    if doses != sorted(doses):
        problems += [*errors, f"{path}doses is {show(doses)}. Give them in increasing order."]
        return None
    specs = written.get("candidates") or default_candidates(doses)
    candidates: dict[str, Candidate] = {}
    with noting(errors, f"{path}candidates"):
        candidates = _read_candidates(specs, doses, as_real)
    statements = dict(zip(candidates, map(_statements, specs), strict=False))
    scenarios = []
    if not errors:
        for title, spec in written["scenarios"].items():
            with noting(errors, f"{path}scenarios.{title}", spec):
                scenario = _read_scenario(title, spec, written, candidates, statements, bool(swept))
                scenarios.append(scenario)
    errors += names_alike(f"{path}scenarios", list(written["scenarios"]))
    allocation = tuple(written.get("allocation", [1] * len(doses)))
    rules = tuple(map(read_rule, written["censoring"]))
    errors += _check_sizes(path, written, allocation, rules)
    features = read_features(written)
    arms = [_arm_sizes(allocation, n) for n in written["n_per_dose"]]
    unmet = check_features(features, arms, rules, written["strategies"])
    errors += [path + text for text in unmet]
    if not as_real and written["permutations"] and any(rule.by_arm for rule in rules):
        errors.append(
            f"{path}permutations needs follow-up that is alike in all arms. Move the study under "
            "validation, whose permutations keep each arm's follow-up."
        )
    if errors:
        problems += errors
        return None
    survival, of_the_paper = _survival(written), [each for each in strategies if each in STRATEGIES]
    procedure = Procedure(
        candidates=tuple(candidates.values()),
        first_stage=WeibullStage(tuple(of_the_paper), sigma_of_corrections(written)),
        direction=written["direction"],
        alpha=written["alpha"],
        delta=survival.delta.log_time(survival.sigma),
        selection=written["selection"],
    )
    return Study(
        name=name,
        swept=swept,
        replicates=written["replicates"],
        doses=tuple(doses),
        n_per_dose=tuple(written["n_per_dose"]),
        allocation=allocation,
        censoring=rules,
        survival=survival,
        scenarios=tuple(scenarios),
        procedure=procedure,
        comparators=tuple(
            custom_procedure(each, procedure, custom[each])
            if each in custom
            else comparator(each, procedure, survival.sigma)
            for each in strategies
            if each not in STRATEGIES
        ),
        custom={each: custom[each] for each in strategies if each in custom},
        statements=MappingProxyType(statements),
        calibrate=written.get("calibrate", False),
        permutations=written["permutations"],
        target_power=written.get("target_power", math.nan),
        test=written.get("test", "weibull"),
        model=written.get("model", "weibull"),
        draws=written.get("draws", 0),
        comparisons=written.get("comparisons", False),
        features=features,
    )


def _read_candidates(
    specs: Sequence[Settings], doses: Sequence[float], as_real: bool
) -> dict[str, Candidate]:
    candidates = suited_candidates(specs, doses) if as_real else read_candidates(specs, doses)
    for spec, candidate in zip(specs, candidates, strict=True):
        if "bounds" in spec:
            model_set([candidate])  # refuses bounds within which the shape is flat
    return {candidate.name: candidate for candidate in candidates}


def _statements(spec: Settings) -> tuple[str, ...]:
    given = spec.get("statements", ())
    return (given,) if isinstance(given, str) else tuple(given)


def _survival(written: Settings) -> Survival:
    direction = written["direction"]
    return Survival(
        sigma=written["sigma"],
        control_median=written["control_median"],
        direction=direction,
        max_effect=read_effect(written["max_effect"], direction, may_be_none=True),
        delta=read_effect(written["delta"], direction),
    )


def _read_scenario(
    name: str,
    written: Settings,
    study: Settings,
    candidates: Mapping[str, Candidate],
    statements: Mapping[str, tuple[str, ...]],
    in_sweep: bool,
) -> Scenario:
    spec = {k: v for k, v in written.items() if k not in ("max_effect", *TIME_KEYS)}
    source = str(spec["candidate"]) if "candidate" in spec else None
    curve: Candidate | None = None
    if source is None and spec.get("shape") != "constant":
        curve = read_curve(spec, study["doses"], "truth")
    elif len(spec) > 1:
        allowed = ", ".join(("max_effect", *TIME_KEYS))
        raise InputError(f"With a candidate or a constant, give only these keys: {allowed}.")
    elif source is not None:
        if source not in candidates:
            raise InputError(f"There is no such candidate. {suggest(source, candidates)}")
        curve = candidates[source]
    survival = _survival(study)
    if curve is not None and "max_effect" in written:
        max_effect = read_effect(written["max_effect"], survival.direction)
        survival = replace(survival, max_effect=max_effect)
    truth, departures = survival.true_curve(curve), read_departures(written, study)
    if curve is not None and not in_sweep:
        survival.require_med()
    shortest = math.exp(min(truth.means(study["doses"])) + survival.sigma * LOG_MEDIAN)
    check_departures(departures, shortest, list(map(read_rule, study["censoring"])))
    return Scenario(
        name=name,
        truth=replace(truth, med=None) if departures.survivors_differ else truth,
        distribution=written.get("distribution", study["distribution"]),
        departures=departures,
        flat=curve is None and not departures.survivors_differ,
        candidate=source,
        statements=_statements(spec) if source is None else statements[source],
    )


def _arm_sizes(allocation: Sequence[float], n_per_dose: int) -> tuple[int, ...]:
    """Rounded half up."""
    return tuple(math.floor(n_per_dose * multiple + 0.5) for multiple in allocation)


def _check_sizes(
    path: str, written: Settings, allocation: Sequence[float], rules: Sequence[CensoringRule]
) -> list[str]:
    """What is wrong with the numbers of subjects, events and permutations."""
    if len(allocation) != len(written["doses"]):
        return [f"{path}allocation is {show(allocation)}. Give one number per dose, or null."]
    problems = []
    for n in written["n_per_dose"]:
        sizes = _arm_sizes(allocation, n)
        if min(sizes) < 1 or not len(sizes) + 2 <= sum(sizes) <= MOST_SUBJECTS:
            problems.append(
                f"{path}n_per_dose has {n}, which makes arms of {show(sizes)}. Give every arm a "
                f"subject, and a trial {len(sizes) + 2} to {MOST_SUBJECTS:,} subjects."
            )
    smallest = _arm_sizes(allocation, min(written["n_per_dose"]))
    for index, rule in enumerate(rules):
        with noting(problems, f"{path}censoring[{index + 1}]", rule.stated()):
            check_rule(rule, rules[:index], smallest)
    fewest = math.ceil(1 / written["alpha"] - 1 - 1e-9)
    if 0 < written["permutations"] < fewest:
        problems.append(f"{path}permutations is {written['permutations']}. Give at least {fewest}.")
    return problems
