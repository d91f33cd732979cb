"""Distributions of survival time: log T = μ + σ·Z, where Z has a family's standard form.

A new family is a class and its entry in `FAMILIES`. The likelihood and the simulator take it from
there.
"""

import math
from typing import Protocol

import numpy as np
from scipy.special import expit, log_ndtr

from mcpmod.arrays import Floats

WithSlopes = tuple[Floats, Floats, Floats]  # a function of z, and its first two derivatives

LOG_MEDIAN = math.log(math.log(2))  # of a standard exponential time


class Family(Protocol):
    """The distribution of Z. Its density must be log-concave, which makes the likelihood so."""

    title: str
    median: float
    sd: float

    def log_density(self, z: Floats) -> WithSlopes:
        """log f(z)."""

    def log_survival(self, z: Floats) -> WithSlopes:
        """log P(Z > z)."""

    def draw(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Floats:
        """Independent values."""

    def from_normal(self, scores: Floats) -> Floats:
        """The values at the same quantiles as these standard normal scores."""


class _Shared:
    """Families are told apart by identity, so a copy or a pickle leads back to `FAMILIES`."""

    def __reduce__(self) -> tuple[object, tuple[str]]:
        return _named, (next(name for name in FAMILIES if type(FAMILIES[name]) is type(self)),)


def _named(name: str) -> Family:
    return FAMILIES[name]


class Weibull(_Shared):
    """Z = log E for a standard exponential E: the minimum extreme value distribution."""

    title = "Weibull"
    median, sd = LOG_MEDIAN, math.pi / math.sqrt(6)

    def log_density(self, z: Floats) -> WithSlopes:
        hazard = np.exp(z)
        return z - hazard, 1 - hazard, -hazard

    def log_survival(self, z: Floats) -> WithSlopes:
        value = -np.exp(z)
        return value, value, value

    def draw(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Floats:
        draws = rng.standard_exponential(shape)
        return np.log(draws, out=draws)

    def from_normal(self, scores: Floats) -> Floats:
        return np.log(-log_ndtr(-scores))


class LogLogistic(_Shared):
    """Z is standard logistic."""

    title = "log-logistic"
    median, sd = 0.0, math.pi / math.sqrt(3)

    def log_density(self, z: Floats) -> WithSlopes:
        value, slope, curvature = self.log_survival(z)
        return z + 2 * value, 1 + 2 * slope, 2 * curvature

    def log_survival(self, z: Floats) -> WithSlopes:
        return -np.logaddexp(0, z), -expit(z), -expit(z) * expit(-z)

    def draw(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Floats:
        return rng.logistic(size=shape)

    def from_normal(self, scores: Floats) -> Floats:
        return log_ndtr(scores) - log_ndtr(-scores)


class LogNormal(_Shared):
    """Z is standard normal."""

    title = "log-normal"
    median, sd = 0.0, 1.0

    def log_density(self, z: Floats) -> WithSlopes:
        return -(z * z + math.log(2 * math.pi)) / 2, -z, np.full_like(z, -1.0)

    def log_survival(self, z: Floats) -> WithSlopes:
        value = log_ndtr(-z)
        hazard = np.exp(self.log_density(z)[0] - value)
        return value, -hazard, hazard * (z - hazard)

    def draw(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Floats:
        return rng.standard_normal(shape)

    def from_normal(self, scores: Floats) -> Floats:
        return scores


WEIBULL = Weibull()
FAMILIES: dict[str, Family] = {
    "weibull": WEIBULL,
    "lognormal": LogNormal(),
    "loglogistic": LogLogistic(),
}
