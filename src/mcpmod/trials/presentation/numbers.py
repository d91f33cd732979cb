"""Numbers, confidence limits, units and lists, for people and for JSON."""

import math
from collections.abc import Callable, Mapping, Sequence
from decimal import ROUND_CEILING, Context
from typing import Any

SPACE = "\N{NO-BREAK SPACE}"
AT_MOST = f"≤{SPACE}"
_SMALLEST_NOMINAL_P = 1e-4
_HUGE = 1e300


def fixed(value: float | None, decimals: int) -> str:
    """With a fixed number of decimals, or a dash for what does not exist."""
    if value is None or not math.isfinite(value):
        return "-"
    return f"{value:z.{decimals}f}"


def decimals_for(standard_error: float) -> int:
    """The decimals that an estimate supports: those that give its standard error two digits."""
    if not 0 < standard_error < math.inf:
        return 2
    return max(1 - math.floor(math.log10(standard_error)), 0)


def rounded(value: float) -> str:
    """For a table: three significant digits, or all those before the decimal point."""
    if 99.95 <= value < 1e7:
        return f"{value:.0f}"
    return f"{value:#.3g}"


def number(value: float) -> str:
    """For a sentence: the same, without trailing zeros."""
    return f"{value:.0f}" if abs(value) >= 999.5 else f"{value:.3g}"


def percent(proportion: float) -> str:
    """A proportion that the user stated, with all its digits."""
    return f"{100 * proportion:.6g}%"


def percentage(proportion: float) -> str:
    """An estimate in whole percent. Only a proportion of 0 or 1 reads as 0% or 100%."""
    for decimals in range(6):
        shown = f"{100 * proportion:.{decimals}f}"
        if proportion in (0, 1) or 0 < float(shown) < 100:
            break
    return f"{shown}%"


def with_limits(value: float, lower: float, upper: float) -> str:
    """A positive estimate with its confidence interval, or a one-sided confidence limit alone."""
    lower, upper = min(lower, _HUGE), max(upper, 1 / _HUGE)  # so that a limit is never infinite
    has_lower, has_upper = lower > 0, upper < math.inf
    if not has_lower and not has_upper:
        return "not estimable"
    if not has_upper:
        return f">{SPACE}{rounded(lower)}"
    if not has_lower:
        return f"<{SPACE}{rounded(upper)}"
    values = [value, lower, upper]
    shown = [rounded(each) for each in values]
    if len(set(shown)) < 3:  # such as the ratio for one gram of body weight
        digits = next((n for n in range(4, 12) if len({f"{v:.{n}g}" for v in values}) == 3), 3)
        shown = [f"{each:#.{digits}g}".rstrip(".") for each in values]
    interval = f"[{shown[1]},{SPACE}{shown[2]}]"
    return interval if math.isnan(value) else f"{shown[0]} {interval}"


def p_value(p: float, alpha: float) -> str:
    """Two digits, or as many as it takes to stay on its side of α."""
    for digits in range(2, 12):
        shown = f"{p:.{digits}g}"
        if p == alpha or (float(shown) - alpha) * (p - alpha) > 0:
            break
    return shown


def nominal_p(p: float, alpha: float) -> str:
    """A p-value by the normal approximation, whose far tail means little."""
    smallest = min(_SMALLEST_NOMINAL_P, alpha)
    return f"<{SPACE}{smallest:g}" if p < smallest else p_value(p, alpha)


def permutation_p(p: float, alpha: float, used: int) -> str:
    """If no permutation was as extreme as the trial, the p-value is only a bound."""
    if not is_at_floor(p, used):
        return p_value(p, alpha)
    bound = Context(prec=2, rounding=ROUND_CEILING).create_decimal(f"{p:.12g}")
    return f"{AT_MOST}{float(bound):g}"


def equals(name: str, shown: str) -> str:
    """Such as "p = 0.02", or with a bound "p < 0.0001"."""
    return f"{name}{SPACE}={SPACE}{shown}" if shown[0].isdigit() else f"{name}{SPACE}{shown}"


def is_at_floor(p: float, used: int) -> bool:
    """Whether p is the smallest that so many permutations can give."""
    return p * (1 + used) < 1 + 1e-9


def with_unit(number: str, unit: str) -> str:
    """Such as "2.5 mg/kg". The unit may be empty."""
    return f"{number}{SPACE}{unit}" if unit else number


def labelled(name: str, unit: str) -> str:
    """Such as "dose (mg/kg)". The unit may be empty."""
    return f"{name} ({unit})" if unit else name


def counted(count: int, noun: str) -> str:
    """Such as "1 event" or "1,200 events"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def listed(items: Sequence[object]) -> str:
    """Such as "a, b and c"."""
    *first, last = (f"{item:.10g}" if isinstance(item, float) else str(item) for item in items)
    return f"{', '.join(first)} and {last}" if first else last


def parameters(values: Mapping[str, Any], show: Callable[[float], str] = number) -> str:
    """Such as "e0 = 1.57, ed50 = 50"."""

    def text(value: Any) -> str:
        if isinstance(value, list):
            return " ".join(map(text, value))
        return show(value) if isinstance(value, float) else str(value)

    return ", ".join(f"{name}{SPACE}={SPACE}{text(value)}" for name, value in values.items())


def map_values(change: Callable[[Any], Any], nested: Any) -> Any:
    """Change each value within nested mappings, lists and tuples."""
    if isinstance(nested, Mapping):
        return {key: map_values(change, item) for key, item in nested.items()}
    if isinstance(nested, list | tuple):
        return [map_values(change, item) for item in nested]
    return change(nested)


def finite(value: Any) -> Any:
    """A value as JSON can hold it, with None for NaN and infinity."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value
