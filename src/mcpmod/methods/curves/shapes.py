"""The dose-response shapes. All that is particular to a shape stands in its class here.

A fitted curve is e0 + slope·f(dose; a, b), equation (7). The parametrisations and default bounds
are those of the R package DoseFinding. `curve` and `dose_at` are compiled into the kernels, and
`curve` also runs on NumPy arrays.
"""

import math
from typing import Any, ClassVar

import numpy as np

from mcpmod.errors import InputError
from mcpmod.methods.curves.roots import crossing

Number = Any  # a float in kernels, a float or an array in Python
Curve = tuple[Number, Number, Number, Number, Number, Number]  # f, f_a, f_b, f_aa, f_ab, f_bb
Points = list[tuple[float, float]]  # (dose, fraction of the effect)


class Shape:
    """The defaults, which are those of a straight line in the first term."""

    name: ClassVar[str]
    alias: ClassVar[str] = ""  # its name in DoseFinding, where that differs
    guesses: ClassVar[tuple[str, ...]] = ()  # the names of a and b
    constant: ClassVar[str] = ""  # the name of a setting that is never fitted
    constant_default: ClassVar[float] = 0.0  # as a multiple of the highest dose
    slope_name: ClassVar[str] = "slope"
    n_parameters: ClassVar[int] = 2
    points: ClassVar[int] = 0  # how many statements of a fraction fix a and b
    has_peak: ClassVar[bool] = False  # whether the dose of the peak must be stated too

    @staticmethod
    def terms(dose: Number, constant: float) -> tuple[Number, Number]:
        """The functions of dose, u and v, that `curve` takes. They are computed once."""
        return dose, dose

    @staticmethod
    def curve(u: Number, v: Number, a: Number, b: Number) -> Curve:
        """f, with its first and second derivatives in a and b."""
        return u, 0.0, 0.0, 0.0, 0.0, 0.0

    @staticmethod
    def dose_at(level: float, rising: bool, a: float, b: float, constant: float) -> float:
        """The dose at which f is `level`, on its rising or its falling limb; NaN if none."""
        return level

    @staticmethod
    def bounds(highest: float) -> list[tuple[float, float]]:
        """The default bounds of the parameters that are found by search."""
        return []

    @staticmethod
    def solve(points: Points, peak: float, constant: float, highest: float) -> tuple[float, ...]:
        """The guesses that make the statements true."""
        return ()

    @staticmethod
    def height(a: float, b: float) -> float:
        """The value of f that the reported slope refers to."""
        return 1.0


class Linear(Shape):
    """dose."""

    name = "linear"


class LinearLog(Shape):
    """log(dose + offset)."""

    name, alias = "linear_log", "linlog"
    constant, constant_default = "offset", 0.01

    @staticmethod
    def terms(dose: Number, constant: float) -> tuple[Number, Number]:
        return np.log(dose + constant), dose

    @staticmethod
    def dose_at(level: float, rising: bool, a: float, b: float, constant: float) -> float:
        return math.exp(level) - constant


class Quadratic(Shape):
    """a·dose² + b·dose. A guess has a = delta and b = 1; a fit has both free and slope 1."""

    name, guesses, n_parameters = "quadratic", ("delta",), 3
    points, has_peak = 0, True

    @staticmethod
    def curve(u: Number, v: Number, a: Number, b: Number) -> Curve:
        return (a * u + b) * u, u * u, u, 0.0, 0.0, 0.0

    @staticmethod
    def dose_at(level: float, rising: bool, a: float, b: float, constant: float) -> float:
        root = math.sqrt(b * b + 4.0 * a * level)
        if not rising:
            root = -root
        # Of the two forms of the same root, take the one in which nothing cancels.
        return 2.0 * level / (b + root) if b * root > 0.0 else (root - b) / (2.0 * a)

    @staticmethod
    def solve(points: Points, peak: float, constant: float, highest: float) -> tuple[float, ...]:
        return (-0.5 / peak,)


class Emax(Shape):
    """dose/(ed50 + dose). A statement gives a fraction of the asymptote."""

    name, guesses, slope_name, n_parameters = "emax", ("ed50",), "emax", 3
    points = 1

    @staticmethod
    def curve(u: Number, v: Number, a: Number, b: Number) -> Curve:
        scale = 1.0 / (a + u)
        f = u * scale
        return f, -f * scale, 0.0, 2.0 * f * scale * scale, 0.0, 0.0

    @staticmethod
    def dose_at(level: float, rising: bool, a: float, b: float, constant: float) -> float:
        return a * level / (1.0 - level) if 0.0 < level < 1.0 else np.nan

    @staticmethod
    def bounds(highest: float) -> list[tuple[float, float]]:
        return [(0.001 * highest, 1.5 * highest)]

    @staticmethod
    def solve(points: Points, peak: float, constant: float, highest: float) -> tuple[float, ...]:
        ((dose, fraction),) = points
        return (dose * (1 - fraction) / fraction,)


class SigmoidEmax(Shape):
    """dose^hill/(ed50^hill + dose^hill). Statements give fractions of the asymptote."""

    name, alias, slope_name, n_parameters = "sigmoid_emax", "sigEmax", "emax", 4
    guesses, points = ("ed50", "hill"), 2

    @staticmethod
    def terms(dose: Number, constant: float) -> tuple[Number, Number]:
        return _log(dose), dose

    @staticmethod
    def curve(u: Number, v: Number, a: Number, b: Number) -> Curve:
        gap = u - np.log(a)
        return _sigmoid(b * gap, -b / a, gap, b / (a * a), -1.0 / a, 0.0)

    @staticmethod
    def dose_at(level: float, rising: bool, a: float, b: float, constant: float) -> float:
        return a * math.exp(_logit(level) / b)

    @staticmethod
    def bounds(highest: float) -> list[tuple[float, float]]:
        return [(0.001 * highest, 1.5 * highest), (0.5, 10.0)]

    @staticmethod
    def solve(points: Points, peak: float, constant: float, highest: float) -> tuple[float, ...]:
        midpoint, width = _logit_line([(math.log(dose), fraction) for dose, fraction in points])
        return math.exp(midpoint), 1 / width


class Exponential(Shape):
    """exp(dose/delta) − 1. A statement gives a fraction of the effect at the highest dose."""

    name, guesses, slope_name, n_parameters = "exponential", ("delta",), "e1", 3
    points = 1

    @staticmethod
    def curve(u: Number, v: Number, a: Number, b: Number) -> Curve:
        rate = 1.0 / a
        power = u * rate
        grown = np.exp(power)
        first = -grown * power * rate
        return grown - 1.0, first, 0.0, -first * (power + 2.0) * rate, 0.0, 0.0

    @staticmethod
    def dose_at(level: float, rising: bool, a: float, b: float, constant: float) -> float:
        return a * math.log1p(level)

    @staticmethod
    def bounds(highest: float) -> list[tuple[float, float]]:
        return [(0.1 * highest, 2.0 * highest)]

    @staticmethod
    def solve(points: Points, peak: float, constant: float, highest: float) -> tuple[float, ...]:
        ((dose, fraction),) = points

        def excess(rate: float) -> float:
            return math.expm1(rate * dose / highest) / math.expm1(rate) - fraction

        if dose >= highest or not excess(1e-9) > 0 > excess(300):
            raise InputError(
                "An exponential curve is convex. The dose must be below the highest dose, "
                f"{highest:g}, and the percentage below that of a straight line, here "
                f"{min(dose / highest, 1):.0%}."
            )
        return (highest / crossing(lambda rate: excess(rate) < 0, 1e-9, 300),)


class Logistic(Shape):
    """1/(1 + exp((ed50 − dose)/delta)). Statements give fractions of the asymptote."""

    name, guesses, slope_name, n_parameters = "logistic", ("ed50", "delta"), "emax", 4
    points = 2

    @staticmethod
    def curve(u: Number, v: Number, a: Number, b: Number) -> Curve:
        rate = 1.0 / b
        z = (u - a) * rate
        return _sigmoid(z, -rate, -z * rate, 0.0, rate * rate, 2.0 * z * rate * rate)

    @staticmethod
    def dose_at(level: float, rising: bool, a: float, b: float, constant: float) -> float:
        return a + b * _logit(level)

    @staticmethod
    def bounds(highest: float) -> list[tuple[float, float]]:
        return [(0.001 * highest, 1.5 * highest), (0.01 * highest, 0.5 * highest)]

    @staticmethod
    def solve(points: Points, peak: float, constant: float, highest: float) -> tuple[float, ...]:
        return _logit_line(points)


class Beta(Shape):
    """(dose/scale)^delta1·(1 − dose/scale)^delta2. A statement gives a fraction of the peak."""

    name, alias, slope_name, n_parameters = "beta", "betaMod", "emax", 4
    guesses, constant, constant_default = ("delta1", "delta2"), "scale", 1.2
    points, has_peak = 1, True

    @staticmethod
    def terms(dose: Number, constant: float) -> tuple[Number, Number]:
        return _log(dose / constant), _log(1 - dose / constant)

    @staticmethod
    def curve(u: Number, v: Number, a: Number, b: Number) -> Curve:
        f = np.exp(a * u + b * v)
        return f, f * u, f * v, f * u * u, f * u * v, f * v * v

    @staticmethod
    def dose_at(level: float, rising: bool, a: float, b: float, constant: float) -> float:
        if not 0.0 < level <= _beta_peak(a, b):
            return np.nan
        near, far = (a, b) if rising else (b, a)
        # log f is concave in the log distance from the near end, so Newton's method cannot pass.
        log_level = math.log(level)
        log_distance = log_level / near
        for _ in range(100):
            distance = math.exp(log_distance)
            excess = near * log_distance + far * math.log1p(-distance) - log_level
            if excess > -1e-13:
                break
            log_distance -= excess / (near - far * distance / (1.0 - distance))
        return constant * (distance if rising else 1.0 - distance)

    @staticmethod
    def bounds(highest: float) -> list[tuple[float, float]]:
        return [(0.05, 4.0), (0.05, 4.0)]

    @staticmethod
    def solve(points: Points, peak: float, constant: float, highest: float) -> tuple[float, ...]:
        ((dose, fraction),) = points
        if dose == peak or max(dose, peak) >= constant:
            raise InputError(f"The two doses must differ and be below the scale, {constant:g}.")
        ratio = (constant - peak) / peak  # delta2/delta1, which the place of the peak fixes
        # log(f(dose)/f(peak)), for delta1 = 1
        drop = math.log(dose / peak) + ratio * math.log((constant - dose) / (constant - peak))
        return math.log(fraction) / drop, ratio * math.log(fraction) / drop

    @staticmethod
    def height(a: float, b: float) -> float:
        return _beta_peak(a, b)


class Interpolation(Shape):
    """Straight lines between the doses. It has a parameter per dose, so it fits exactly."""

    name, alias = "linear_interpolation", "linInt"


SHAPES: tuple[type[Shape], ...] = (
    Linear,
    LinearLog,
    Quadratic,
    Emax,
    SigmoidEmax,
    Exponential,
    Logistic,
    Beta,
    Interpolation,
)


def _log(x: Number) -> Number:
    """log x, with a finite stand-in for log 0 so that f·log x comes out as 0."""
    return np.where(x > 0, np.log(np.maximum(x, 1e-300)), -1e6)


def _logit(fraction: float) -> float:
    return math.log(fraction / (1.0 - fraction)) if 0.0 < fraction < 1.0 else np.nan


def _beta_peak(a: float, b: float) -> float:
    return math.exp(a * math.log(a / (a + b)) + b * math.log(b / (a + b)))


def _sigmoid(
    z: Number, z_a: Number, z_b: Number, z_aa: Number, z_ab: Number, z_bb: Number
) -> Curve:
    """1/(1 + exp(−z)), with the chain rule."""
    odds_against = np.exp(np.minimum(-z, 700.0))
    f = 1.0 / (1.0 + odds_against)
    first = f * odds_against * f
    second = first * (1.0 - 2.0 * f)
    return (
        f,
        first * z_a,
        first * z_b,
        second * z_a * z_a + first * z_aa,
        second * z_a * z_b + first * z_ab,
        second * z_b * z_b + first * z_bb,
    )


def _logit_line(points: Points) -> tuple[float, float]:
    """The midpoint and the width of the logistic curve through two points."""
    (low, low_fraction), (high, high_fraction) = sorted(points)
    if not (low < high and low_fraction < high_fraction):
        raise InputError("The curve rises, so the higher of two doses needs the larger percentage.")
    width = (high - low) / (_logit(high_fraction) - _logit(low_fraction))
    return low - width * _logit(low_fraction), width


HELPERS = _logit, _beta_peak, _sigmoid  # what `curve` and `dose_at` call, to be compiled with them
