"""The account of one trial: the facts that every template may use, and its warnings in words."""

import math
from functools import cached_property
from typing import Any, NamedTuple

from mcpmod.methods.survival.families import WEIBULL
from mcpmod.trials.analyze.causes import OF_THE_DETAILS, covering, rank
from mcpmod.trials.analyze.prose import say
from mcpmod.trials.analyze.result import TrialResult, TrialWarning
from mcpmod.trials.analyze.warnings import Finding, find_candidate_warnings, find_warnings
from mcpmod.trials.inference.dose_response import matched_survival
from mcpmod.trials.presentation.numbers import (
    SPACE,
    equals,
    listed,
    nominal_p,
    permutation_p,
    with_unit,
)


class EstimatedDose(NamedTuple):
    """A dose with its 95% confidence limits."""

    place: str  # "within", "below" or "past" the active doses
    value: float | None
    low: float
    high: float
    has_lower: bool
    has_upper: bool


class Target(NamedTuple):
    """The effect that defines the MED, in the direction of the test."""

    name: str
    ratio: float
    matching_time_ratio: float | None  # if the model has no hazard ratio
    at_median: bool  # where that matches; otherwise at the end of follow-up


class Account:
    """Puts a result into words. Nothing is estimated here."""

    def __init__(self, result: TrialResult) -> None:
        self.result = result

    def say(self, block: str, /, **facts: Any) -> str:
        """A block of a template, with the common facts and these further ones."""
        return say(block, **self._facts | facts)

    @cached_property
    def _facts(self) -> dict[str, Any]:
        result, trial = self.result, self.result.trial
        increasing = result.procedure.sign > 0
        return {
            # The parts of the result.
            "result": result,
            "trial": trial,
            "sample": trial.sample,
            "subjects": trial.subjects,
            "settings": result.settings,
            "analysis": result.analysis,
            "conclusion": result.conclusion,
            "test": result.test,
            "fit": result.fit,
            "family": result.family,
            # What follows from them.
            "is_weibull": result.family is WEIBULL,
            "sigma_is_estimated": isinstance(result.procedure.sigma, str),
            "alpha": result.procedure.alpha,
            "p": self.p_statement,
            "lowest": trial.doses[1],
            "highest": trial.doses[-1],
            "med": self.med,
            "target": self._target(),
            "at": result.survival_at,
            "median": self.median_dose,
            # Words that differ between trials.
            "change": "increase" if increasing else "decrease",
            "opposite": "decrease" if increasing else "increase",
            "units": "subjects" if trial.sample.cluster is None else "clusters",
            "median_name": self.median_name,
            "when": self.when,
            "adjusted_for": self._adjustments(),
            # Functions.
            "say": self.say,
            "dose": lambda dose: with_unit(self.dose_number(dose), trial.subjects.dose_unit),
            "dose_number": self.dose_number,
            "doses": trial.list_doses,
            "time": lambda time: with_unit(f"{time:.6g}", trial.subjects.time_unit),
            "nominal": lambda p: equals("p", nominal_p(p, result.procedure.alpha)),
        }

    @cached_property
    def findings(self) -> list[Finding]:
        """The facts behind the warnings that can reach the first screen."""
        return find_warnings(self.result)

    @cached_property
    def warnings(self) -> list[TrialWarning]:
        """All of them, the gravest first. One that another covers gives no advice."""
        return self._as_warnings([*self.findings, *find_candidate_warnings(self.result)])

    @cached_property
    def main_warnings(self) -> list[TrialWarning]:
        """Those that bear on what the first screen shows, and that no other covers."""
        return list(filter(self._is_main, self._as_warnings(self.findings)))

    def _as_warnings(self, findings: list[Finding]) -> list[TrialWarning]:
        in_order = sorted(findings, key=lambda finding: rank(finding.code))
        causes = covering([finding.code for finding in in_order])
        return [self._in_words(finding, causes.get(finding.code)) for finding in in_order]

    def _is_main(self, warning: TrialWarning) -> bool:
        is_remedied = warning.code == "poor_weibull_fit" and self.result.family is not WEIBULL
        return not (warning.covered_by or warning.code in OF_THE_DETAILS or is_remedied)

    def _in_words(self, finding: Finding, covered_by: str | None) -> TrialWarning:
        code, facts = finding
        if "check" in facts:
            facts = facts | {"check_p": equals("p", nominal_p(facts["check"].value, 1.0))}
        blocks = [code] if covered_by else [code, f"{code}_advice"]
        text = " ".join(self.say(f"warnings.{block}", **facts) for block in blocks)
        warning = TrialWarning(code=code, text=text.replace(SPACE, " "))
        warning.covered_by = covered_by
        return warning

    def shown_p(self, p: float, used: int) -> str:
        """A p-value from so many permutations, with a sign before it if it is a bound."""
        if not self.result.analysis.permutations:
            return nominal_p(p, self.result.procedure.alpha)
        return permutation_p(p, self.result.procedure.alpha, used)

    @property
    def p_statement(self) -> str:
        """Such as "p = 0.02" or "p ≤ 0.0001", for the conclusion."""
        return equals("p", self.shown_p(self.result.conclusion.p, self.result.test.used))

    @property
    def med(self) -> EstimatedDose | None:
        """None without a signal or a model."""
        conclusion = self.result.conclusion
        if conclusion.med_interval is None or conclusion.med_place is None:
            return None
        low, high = conclusion.med_interval
        has_lower, has_upper = low > self.result.trial.doses[0], high < math.inf
        return EstimatedDose(conclusion.med_place, conclusion.med, low, high, has_lower, has_upper)

    @property
    def median_dose(self) -> EstimatedDose | None:
        """The LD50 or ED50, if it is reported."""
        at = self.result.survival_at
        if at is None or at.fit is None or at.place is None:
            return None
        low, high = at.fit.interval
        return EstimatedDose(at.place, at.median_dose, low, high, low > 0, high < math.inf)

    @property
    def median_name(self) -> str:
        """What the median dose is called."""
        return "ED50" if self.result.procedure.sign > 0 else "LD50"

    @property
    def when(self) -> str:
        """The time of `survival_at`, such as "day 21", "96 hours" or "time 21"; or empty."""
        if self.result.survival_at is None:
            return ""
        time, unit = f"{self.result.survival_at.time:g}", self.result.trial.subjects.time_unit
        before = {"": "time", "days": "day", "weeks": "week", "months": "month", "years": "year"}
        return f"{before[unit]}{SPACE}{time}" if unit in before else with_unit(time, unit)

    def dose_number(self, dose: float) -> str:
        """Three digits, and more if the doses lie far from zero or it would read as one of them."""
        doses = self.result.trial.doses
        if dose in doses:
            return f"{dose:g}"
        digits = 3 + int(math.log10(doses[-1] / (doses[-1] - doses[0])))
        while (shown := float(f"{dose:.{digits}g}")) in doses and digits < 6:
            digits += 1
        return f"{shown:.12g}"

    def _target(self) -> Target:
        result, delta, sign = self.result, self.result.analysis.delta, self.result.procedure.sign

        def time_ratio(on_log_time: float) -> float:
            return math.exp(sign * min(on_log_time, 700))

        if delta.scale != "hazard_ratio":
            return Target("time ratio", time_ratio(delta.log_time(None)), None, True)
        matching = None
        if result.fit is not None and result.family is not WEIBULL:
            matching = time_ratio(result.analysis.delta_on_log_time(result.fit.arms))
        at_median = matched_survival(result.trial.sample, sign) == 0.5
        return Target(
            "hazard ratio", max(delta.value, 1 / delta.value) ** -sign, matching, at_median
        )

    def _adjustments(self) -> str:
        """The covariates and blocks in the model; empty if there are none."""
        subjects = self.result.trial.subjects
        names = [f"'{name}'" for name in subjects.covariates.columns]
        if subjects.block is not None:
            names.append(f"the blocks in '{subjects.columns['block']}'")
        return listed(names) if names else ""
