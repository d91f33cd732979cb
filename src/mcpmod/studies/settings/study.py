"""A dose-finding study: what is simulated, and how it is analysed."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import Any

from mcpmod.errors import InputError, suggest
from mcpmod.kernels.dose import model_set
from mcpmod.methods.comparators import comparator
from mcpmod.methods.curves.candidates import Candidate
from mcpmod.methods.curves.specs import read_candidates, read_curve
from mcpmod.methods.custom.function import UserFunction
from mcpmod.methods.custom.strategy import custom_procedure
from mcpmod.methods.procedure import Procedure
from mcpmod.methods.survival.families import LOG_MEDIAN
from mcpmod.strategies import COMPARATORS, STRATEGIES
from mcpmod.studies.population import CensoringRule, Departures, Population
from mcpmod.studies.settings.censoring import check_rule, read_rule
from mcpmod.studies.settings.departures import TIME_KEYS, check_departures, read_departures
from mcpmod.studies.settings.problems import Settings, names_alike, noting, show
from mcpmod.studies.settings.procedure import check_procedure, read_procedure
from mcpmod.studies.settings.sweeps import sweep_label
from mcpmod.studies.settings.truth import Survival, Truth, read_effect

MOST_SUBJECTS = 100_000  # in one trial

CandidateReader = Callable[[Sequence[Settings], Sequence[float]], list[Candidate]]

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
    procedure: Procedure  # with the Weibull strategies, of which it may have none
    comparators: tuple[Procedure, ...]  # one for each other strategy
    custom: Mapping[str, UserFunction]  # behind those that are the user's
    statements: Mapping[str, tuple[str, ...]]  # that gave each candidate its guess
    calibrate: bool
    permutations: int
    target_power: float

    @property
    def label(self) -> str:
        """Its name in the tidy tables."""
        return sweep_label(self.name, self.swept)

    @property
    def procedures(self) -> list[Procedure]:
        """All that have a strategy."""
        return [each for each in (self.procedure, *self.comparators) if each.strategies]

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
        return arm_sizes(self.allocation, n_per_dose)


def read_study(
    name: str,
    written: Settings,
    path: str,
    problems: list[str],
    *,
    swept: Settings = _NONE,
    comparators: Sequence[str] = COMPARATORS,
    custom: Mapping[str, UserFunction] = _NONE,
    candidate_reader: CandidateReader = read_candidates,
) -> Study | None:
    """Check a study's settings against one another, and turn them into numbers.

    Args:
        name: The study's name.
        written: Its settings, which fit the schema.
        path: What stands before a key in a message, such as "studies.paper.".
        problems: A sentence is added for each thing that is wrong.
        swept: In a sweep, the values of this combination.
        comparators: The comparators that it may name.
        custom: The users' strategies that it may name.
        candidate_reader: Makes the candidates from their settings and the doses.

    Returns:
        The study, or None if anything is wrong with it.
    """
    written = {**written, **swept}
    doses, specs = written["doses"], written.get("candidates", [])
    errors = check_procedure(path, written, (*comparators, *custom))
    with noting(errors, f"{path}max_effect", written["max_effect"]):
        read_effect(written["max_effect"], written["direction"], may_be_none="max_effect" in swept)
    if doses != sorted(doses):  # all else is checked at the doses
        problems += [*errors, f"{path}doses is {show(doses)}. Give them in increasing order."]
        return None

    candidates: dict[str, Candidate] = {}
    with noting(errors, f"{path}candidates"):
        candidates = _with_usable_bounds(candidate_reader(specs, doses), specs)
    statements: dict[str, tuple[str, ...]] = dict.fromkeys(candidates, ())
    statements |= zip(candidates, map(_statements, specs), strict=False)

    scenarios = []
    if not errors:  # a scenario builds on the candidates and the effects
        for title, spec in written["scenarios"].items():
            with noting(errors, f"{path}scenarios.{title}", spec):
                scenario = _read_scenario(title, spec, written, candidates, statements, bool(swept))
                scenarios.append(scenario)
    errors += names_alike(f"{path}scenarios", list(written["scenarios"]))

    allocation = tuple(written.get("allocation", [1] * len(doses)))
    rules = tuple(map(read_rule, written["censoring"]))
    errors += _check_sizes(path, written, allocation, rules)
    if errors:
        problems += errors
        return None

    survival = _survival(written)
    delta = survival.delta.log_time(survival.sigma)
    others = [each for each in written["strategies"] if each in custom or each not in STRATEGIES]
    weibull = [each for each in written["strategies"] if each not in others]
    procedure = read_procedure(written | {"strategies": weibull}, candidates.values(), delta)
    return Study(
        name=name,
        swept=dict(swept),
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
            for each in others
        ),
        custom={each: custom[each] for each in others if each in custom},
        statements=statements,
        calibrate=written.get("calibrate", False),
        permutations=written["permutations"],
        target_power=written.get("target_power", math.nan),
    )


def _with_usable_bounds(
    candidates: Sequence[Candidate], specs: Sequence[Settings]
) -> dict[str, Candidate]:
    """The candidates by name, once it is known that a fit can start within any stated bounds."""
    for spec, candidate in zip(specs, candidates, strict=False):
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
    """A scenario from its `written` settings, within those of its `study`."""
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
    if curve is not None and not in_sweep:  # a sweep may pass through effects without an MED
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


def arm_sizes(allocation: Sequence[float], n_per_dose: int) -> tuple[int, ...]:
    """The subjects in each arm: its multiple of `n_per_dose`, rounded half up."""
    return tuple(math.floor(n_per_dose * multiple + 0.5) for multiple in allocation)


def _check_sizes(
    path: str, written: Settings, allocation: Sequence[float], rules: Sequence[CensoringRule]
) -> list[str]:
    """What is wrong with the numbers of subjects, events and permutations."""
    if len(allocation) != len(written["doses"]):
        return [f"{path}allocation is {show(allocation)}. Give one number per dose, or null."]
    problems = []
    for n in written["n_per_dose"]:
        sizes = arm_sizes(allocation, n)
        if min(sizes) < 1 or not len(sizes) + 2 <= sum(sizes) <= MOST_SUBJECTS:
            problems.append(
                f"{path}n_per_dose has {n}, which makes arms of {show(sizes)}. Give every arm a "
                f"subject, and a trial {len(sizes) + 2} to {MOST_SUBJECTS:,} subjects."
            )
    smallest = arm_sizes(allocation, min(written["n_per_dose"]))
    for index, rule in enumerate(rules):
        with noting(problems, f"{path}censoring[{index + 1}]", rule.stated()):
            check_rule(rule, rules[:index], smallest)
    fewest = math.ceil(1 / written["alpha"] - 1 - 1e-9)  # with which a p-value can reach α
    if 0 < written["permutations"] < fewest:
        problems.append(f"{path}permutations is {written['permutations']}. Give at least {fewest}.")
    return problems
