"""What a plan assumes of a trial that is still to be run."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from mcpmod.studies.population import CensoringRule
from mcpmod.studies.settings.censoring import read_rule
from mcpmod.studies.settings.problems import Settings, is_problem, noting, refuse, show
from mcpmod.studies.settings.schema import validate
from mcpmod.studies.settings.study import Scenario
from mcpmod.trials.features import Features
from mcpmod.trials.inspections import Inspections
from mcpmod.trials.reader.headings import ABSENT
from mcpmod.trials.settings.design import Design, load_design
from mcpmod.trials.settings.doses import suited_candidates
from mcpmod.trials.settings.features import read_features
from mcpmod.trials.settings.list_columns import clashes, list_headings
from mcpmod.trials.settings.recording import read_gaps
from mcpmod.trials.settings.schema import schema_of
from mcpmod.trials.settings.study import TrialStudy, read_trial_study

MOST_PLANNED = 2_000  # subjects in one trial

_OF_A_STUDY = "n_per_dose", "replicates", "calibrate", "permutations"  # allowed, and unused
_BY_ARM = {"sigma_by_arm", "survivors_by_arm"}
_NO_DELTA = {"log_time": 1e-9}  # which every curve reaches
_NO_CENSORING = (
    "censoring is missing. "
    "Give the rule by which follow-up ends, such as {time: 60}, or 0 for none."
)


@dataclass(frozen=True)
class Assumptions:
    """docs/plan.md describes each setting."""

    study: TrialStudy  # with one strategy and one censoring rule
    power_over: Literal["worst", "mean"]
    design: Design  # as `analyze` will read it
    sizes: range  # the n per dose that can be planned
    has_med: bool  # False if some scenario never reaches the default Δ
    notes: tuple[str, ...]
    written: str  # the checked settings, as JSON

    @property
    def covariates(self) -> tuple[str, ...]:
        """Their headings."""
        return self.design.covariates

    @property
    def rule(self) -> CensoringRule:
        """How follow-up ends."""
        return self.study.censoring[0]

    @property
    def has_common_end(self) -> bool:
        """Whether all follow-up ends together."""
        return self.rule.dropout is None and self.rule.accrual is None and not self.rule.by_arm

    @property
    def is_exact(self) -> bool:
        """Whether the permutation test is exact in every flat scenario."""
        sigmas = (scenario.departures.sigma_by_arm or () for scenario in self.flat)
        return self.has_common_end and all(len(set(each)) < 2 for each in sigmas)

    @property
    def rising(self) -> list[Scenario]:
        """The scenarios in which dose has an effect."""
        return [scenario for scenario in self.study.scenarios if not scenario.flat]

    @property
    def flat(self) -> list[Scenario]:
        """Those in which it has none. There is always one."""
        return [scenario for scenario in self.study.scenarios if scenario.flat]

    def assignments(self, n_per_dose: int, arms: Sequence[int] | None = None) -> int:
        """In how many ways the doses, or those of some arms, can be assigned at random."""
        sizes, features = self.study.arm_sizes(n_per_dose), self.study.features
        sizes = sizes if arms is None else tuple(sizes[arm] for arm in arms)
        if features.litter_sd is not None:
            return math.factorial(len(sizes)) ** sizes[0]
        units = [size // self.study.unit for size in sizes]  # cages or subjects, in one stratum
        in_stratum = math.factorial(sum(units)) // math.prod(map(math.factorial, units))
        return in_stratum ** (features.strata or 1)

    def describe(self) -> dict[str, Any]:
        """The design in the user's words, with our defaults and the candidates in numbers."""
        candidates = [candidate.describe() for candidate in self.study.procedure.candidates]
        return json.loads(self.written) | {"candidates": candidates}


def read_assumptions(raw: Settings) -> Assumptions:
    """Check a design, both for planning and for the analysis that it is to serve later."""
    written = _validated({key: value for key, value in raw.items() if key not in _OF_A_STUDY})
    design = load_design(raw, {})
    notes = _unused(raw) + _not_simulated(written, design)
    strategies = design.analysis.procedure.strategies
    lead = "Firth" if "Firth" in strategies else strategies[0]
    if "inspect_every" in written and ("strategies" not in raw or "MLE" in strategies):
        lead = "MLE"  # the corrections assume exact times
    refuse(_check_as_run(written) + clashes(list_headings(written), design), "design")
    if len(strategies) > 1:
        notes.append(f"Of the strategies, the plan is for {lead}, which leads the analysis.")
    written |= {"strategies": [lead], "delta": design.analysis.delta.stated()}
    written["scenarios"] = _scenarios(written)
    features = read_features(written)
    largest = _largest_size(written, features)
    settings = written | {"n_per_dose": [largest], "replicates": 0, "permutations": 0}
    problems: list[str] = []
    study = read_trial_study("plan", settings, "", problems)
    has_med = study is not None
    if not has_med and "delta" not in design.stated:
        problems = []
        study = read_trial_study("plan", settings | {"delta": _NO_DELTA}, "", problems)
        notes.append(
            "A scenario never reaches the default delta, a hazard ratio of 2, so the plan says "
            "nothing about the MED. Give a smaller delta."
        )
    refuse(problems, "design")
    assert study is not None
    if all(scenario.flat for scenario in study.scenarios):
        refuse(["scenarios are all flat. Add one with an effect, or leave the key out."], "design")
    study = replace(study, unit=features.unit)
    return Assumptions(
        study=study,
        power_over=written["power_over"],
        design=design,
        sizes=range(
            _smallest_size(study, len(design.covariates), largest), largest + 1, study.unit
        ),
        has_med=has_med,
        notes=tuple(notes),
        written=json.dumps(written, default=lambda value: value.tolist()),
    )


def _validated(raw: Settings) -> dict[str, Any]:
    written, problems = validate(raw, schema_of("plan"))
    problems = [_NO_CENSORING if is_problem(p, "censoring", "required") else p for p in problems]
    if len(rules := written.get("censoring", [])) > 1:
        problems.append(f"censoring is {show(rules)}. A trial has one rule, so keep one.")
    refuse(problems, "design")
    if written["target_power"] <= written["alpha"]:
        target = written["target_power"]
        refuse([f"target_power is {target}. Give a power that is larger than alpha."], "design")
    return written


def _check_as_run(written: Settings) -> list[str]:
    problems, rule = [], read_rule(written["censoring"][0])
    if "cage_size" in written and "cage_correlation" not in written:
        problems.append(
            "cage_correlation is missing. Give the correlation of cage mates' survival, such as "
            "0.2, or estimate it from earlier data with --pilot."
        )
    gaps = read_gaps(written)
    if gaps is not None and Inspections(gaps).gaps[0] >= np.max(rule.time or math.inf):
        problems.append(
            f"inspect_every is {show(gaps)}, which leaves no inspection before "
            "follow-up ends. Give it in the unit of the censoring time."
        )
    return problems


def _unused(raw: Settings) -> list[str]:
    keys = [key for key in _OF_A_STUDY if key in raw]
    if not keys:
        return []
    note = f"A plan does not use the design's {', '.join(keys)}."
    if "n_per_dose" in keys:
        note += " For the power of a given sample size, use --n-per-dose."
    return [note]


def _not_simulated(written: Settings, design: Design) -> list[str]:
    """Columns that would change the analysis, without the keys that put them into the plan."""
    keys = {"block": "litter_sd", "cluster": "cage_size", "last_seen": "inspect_every"}
    return [
        f"The analysis will use the column '{heading}' ({role}), but the power and the protocol "
        f"paragraph do not allow for it. Add {keys[role]} if the trial will have that column."
        for role, heading in written.get("columns", {}).items()
        if role in keys and keys[role] not in written and heading not in (ABSENT, *design.strata)
    ]


def _scenarios(written: Settings) -> dict[str, Settings]:
    """The stated scenarios, or else one for each candidate; and a flat one."""
    scenarios = dict(written.get("scenarios", {}))
    if not scenarios and written["doses"] == sorted(written["doses"]):
        problems: list[str] = []
        with noting(problems, "candidates"):
            for candidate in suited_candidates(written.get("candidates"), written["doses"]):
                scenarios[candidate.name] = {"candidate": candidate.name}
        refuse(problems, "design")
    if all(spec.get("shape") != "constant" or _BY_ARM & spec.keys() for spec in scenarios.values()):
        name = "flat"
        while name in map(str.casefold, scenarios):
            name += "+"
        scenarios[name] = {"shape": "constant"}
    return scenarios


def _largest_size(written: Settings, features: Features) -> int:
    allocation = written.get("allocation", [1] * len(written["doses"]))
    largest = math.floor(MOST_PLANNED / sum(allocation))
    if not 2 <= largest <= MOST_PLANNED:
        fix = "Give multiples of n_per_dose, such as 2 for an arm that is twice as large."
        refuse([f"allocation is {show(allocation)}. {fix}"], "design")
    cage_size = features.cage_size or 1
    if largest < 2 * cage_size:
        fix = f"Two cages to each dose must fit within a plan's {MOST_PLANNED:,} subjects."
        refuse([f"cage_size is {cage_size}. {fix}"], "design")
    if largest < features.unit:
        fix = f"Every arm must have them all within a plan's {MOST_PLANNED:,} subjects."
        refuse([f"strata has {features.strata:,} combinations of levels. {fix}"], "design")
    largest -= largest % features.unit
    events = read_rule(written["censoring"][0]).events or 0
    if events > largest * sum(allocation):
        fix = f"A plan has at most {MOST_PLANNED:,} subjects, so give fewer."
        refuse([f"censoring stops at {events:,} events. {fix}"], "design")
    return largest


def _smallest_size(study: TrialStudy, covariates: int, largest: int) -> int:
    """The smallest n per dose that fills every arm, leaves room for σ, and can have its events."""
    coefficients = len(study.doses) + covariates + (study.features.strata or 1) - 1
    fewest = max(coefficients + 2, study.censoring[0].events or 0)
    for n in range(max(2, study.unit), largest, study.unit):
        sizes = study.arm_sizes(n)
        if min(sizes) >= 1 and sum(sizes) >= fewest:
            return n
    return largest
