"""A root of a function of one number. Importing SciPy's takes longer than analysing a trial."""

from collections.abc import Callable


def crossing(is_past: Callable[[float], bool], low: float, high: float, width: float = 0) -> float:
    """Where `is_past` turns true between `low` and `high`, by bisection.

    It stops at a bracket of this width, or else at the precision of a float.
    """
    middle = (low + high) / 2
    while high - low > width and low < middle < high:
        if is_past(middle):
            high = middle
        else:
            low = middle
        middle = (low + high) / 2
    return middle
