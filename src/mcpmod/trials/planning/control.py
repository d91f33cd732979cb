"""The control's survival in everyday terms, and the σ and median that follow from such terms."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.special import ndtr

from mcpmod.arrays import Floats
from mcpmod.errors import InputError
from mcpmod.methods.survival.families import LOG_MEDIAN
from mcpmod.studies.dose.event_times import log_times
from mcpmod.studies.population import CensoringRule, Departures, Population
from mcpmod.studies.settings.problems import refuse
from mcpmod.trials.presentation.numbers import number
from mcpmod.trials.settings.known import Known

_SCORES = np.linspace(-8, 8, 3201)  # standard normal quantiles
_LITTERS, _LITTER_WEIGHTS = np.linspace(-6, 6, 241), np.exp(-(np.linspace(-6, 6, 241) ** 2) / 2)
_SIGMAS = np.geomspace(0.01, 10, 25)
_IMPLAUSIBLE = 1.5  # a σ past which a tenth of the subjects die before 6% of the median


@dataclass(frozen=True)
class Control:
    """The distribution of a control subject's time, over all litters and before censoring."""

    known: Known
    sigma: float
    median: float  # of those who have the event, in the average litter

    @cached_property
    def _log_quantiles(self) -> Floats:
        mean, lag = (
            math.log(self.median) - self.sigma * LOG_MEDIAN,
            Departures(self.known.lag or None),
        )
        settings = self.sigma, self.known.distribution, CensoringRule(quantile=0), lag
        population = Population((len(_SCORES),), (mean,), *settings)
        errors = population.family.from_normal(_SCORES.copy())
        return log_times(population, errors[None], np.random.default_rng(0))[0]

    def survival(self, time: float) -> float:
        """The proportion alive at a time."""
        log_time = math.log(time) - self.known.litter_sd * _LITTERS
        alive = ndtr(-np.interp(log_time, self._log_quantiles, _SCORES))
        susceptible = 1 - self.known.survivors
        return self.known.survivors + susceptible * float(
            np.average(alive, weights=_LITTER_WEIGHTS)
        )

    def quantile(self, score: float) -> float:
        """In the average litter, the time of those with an event at this normal quantile."""
        return math.exp(np.interp(score, _SCORES, self._log_quantiles))

    @property
    def sd(self) -> float:
        """Of the times of those who have the event; inf if a log-logistic tail is too heavy."""
        if self.known.distribution == "loglogistic" and self.sigma >= math.sqrt(0.5):
            return math.inf
        first, second = (
            np.average(np.exp(power * self._log_quantiles), weights=np.exp(-(_SCORES**2) / 2))
            * math.exp((power * self.known.litter_sd) ** 2 / 2)
            for power in (1, 2)
        )
        return math.sqrt(second - first**2)

    def usual_times(self) -> list[float]:
        """Round times that span the deaths, with those that the design names."""
        stated = set(self.known.control_survival)
        spanning = [float(f"{self.quantile(score):.2g}") for score in (-1.3, -0.6, 0, 0.6, 1.3)]
        apart = {time for time in spanning if all(abs(time / each - 1) > 0.08 for each in stated)}
        return sorted(stated | apart)

    def question(self) -> str:
        """A warning if the stated σ looks like a standard deviation in units of time."""
        if self.known.sigma is None or self.sigma <= _IMPLAUSIBLE:
            return ""
        early, late = (f"{self.quantile(score):.2g}" for score in (-1.2816, 1.2816))
        return (
            f"Is sigma = {self.sigma:g} really meant? It is the scale of log time, and is usually "
            f"0.1 to 1. With a median of {number(self.median)}, it makes 10% of the controls die "
            f"before time {early} and 10% live beyond {late}. If {self.sigma:g} is a standard "
            f"deviation in units of time, replace it by 'control_sd: {self.sigma:g}'."
        )


def find_control(known: Known) -> Control:
    """The control that has all that is known. Keys that say different things are refused."""
    at_median = (1 + known.survivors) / 2  # a survival that says nothing about σ
    points = sorted(known.control_survival.items(), key=lambda point: abs(point[1] - at_median))
    spare = points if known.control_median is not None else points[1:]

    def with_sigma(sigma: float) -> Control:
        if known.control_median is not None:
            return Control(known, sigma, known.control_median)
        return _with_survival(Control(known, sigma, math.nan), *points[0])

    if known.sigma is not None:
        control = with_sigma(known.sigma)
    elif spare and not math.isclose(spare[-1][1], at_median):
        time, survival = spare[-1]
        control = with_sigma(
            _find_sigma(lambda sigma: with_sigma(sigma).survival(time) - survival, known)
        )
    elif known.control_sd is not None:
        sd = known.control_sd
        control = with_sigma(_find_sigma(lambda s: min(with_sigma(s).sd / sd, 9) - 1, known))
    else:
        refuse(_contradictions(with_sigma(0.5)), "design")
        raise InputError(
            "The design cannot be used:\n  - sigma is missing. Give control_sd (the standard "
            "deviation of the control's times), or its survival at two times as control_survival, "
            "or sigma (1/shape of the Weibull, such as 0.5), or an earlier trial with --pilot."
        )
    refuse(_contradictions(control), "design")
    return replace(
        control, sigma=float(f"{control.sigma:.10g}"), median=float(f"{control.median:.10g}")
    )


def _with_survival(control: Control, time: float, survival: float) -> Control:
    from scipy.optimize import brentq

    lag = control.known.lag

    def with_median(log_after_lag: float) -> Control:
        return replace(control, median=lag + math.exp(log_after_lag))

    def excess(log_after_lag: float) -> float:
        return with_median(log_after_lag).survival(time) - survival

    ends = math.log(time) + np.array([-25.0 if lag else -100.0, 100.0])
    if excess(ends[0]) > 0:  # only with a lag, which litters stretch or a large σ outweighs
        return with_median(ends[0])
    return with_median(brentq(excess, *ends, xtol=1e-12))


def _find_sigma(excess: Callable[[float], float], known: Known) -> float:
    """The smallest σ at which `excess` changes sign."""
    from scipy.optimize import brentq

    sigmas = np.append(_SIGMAS[_SIGMAS < 1], 1) if known.distribution == "gompertz" else _SIGMAS
    first = np.sign(excess(sigmas[0]))
    for low, high in pairwise(sigmas):
        if np.sign(excess(high)) != first:
            return brentq(excess, low, high, xtol=1e-12)
    litters = f", with litter_sd {known.litter_sd:g}," if known.litter_sd else ""
    raise InputError(
        f"The design cannot be used:\n  - No sigma from 0.01 to {sigmas[-1]:g} gives{litters} "
        f"{known.in_words()}. Check that they are right, and all in one unit of time."
    )


def _contradictions(control: Control) -> list[str]:
    known, problems = control.known, []
    if known.control_sd is not None and not math.isclose(
        control.sd, known.control_sd, rel_tol=1e-3
    ):
        problems.append(f"a standard deviation of {number(control.sd)}")
    problems += [
        f"a survival of {control.survival(time):.3f} at time {time:g}"
        for time, survival in known.control_survival.items()
        if abs(control.survival(time) - survival) > 5e-4
    ]
    if not problems:
        return []
    return [
        f"These contradict one another: {known.in_words()}. The others imply {problems[0]}. Two "
        "values fix the control's distribution, so remove the least certain."
    ]
