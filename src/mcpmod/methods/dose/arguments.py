"""The arguments of `mcp_mod`: checked, and paired by the labels that pandas gives them."""

import re
from typing import Any

import numpy as np
import pandas as pd

from mcpmod.arrays import Floats, Ints
from mcpmod.errors import InputError, list_some
from mcpmod.methods.arguments import as_floats

_NUMBER = re.compile(r"(?<![\d.])(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?", re.IGNORECASE)
_CONTROL = {"control", "placebo", "vehicle"}


def check_estimates(
    doses: Any, estimates: Any, cov: Any, placebo_adjusted: bool
) -> tuple[Floats, Floats, Floats]:
    """The doses in increasing order from the control, with their estimates and precision."""
    levels, mean, matrix = _align(doses, estimates, cov)
    fewest, in_words = (1, "one") if placebo_adjusted else (2, "two")
    is_short = levels.ndim != 1 or len(levels) < fewest
    if is_short or len(set(levels)) < len(levels) or levels.min() < 0:
        raise InputError(
            f"doses must be {in_words} or more distinct numbers, none negative: {levels}."
        )
    if placebo_adjusted and levels.min() == 0:
        raise InputError(
            "With placebo_adjusted, leave dose 0 out of doses, estimates and cov: every estimate "
            "is a difference from it."
        )
    if mean.shape != levels.shape or matrix.shape != levels.shape * 2:
        raise InputError(
            f"{len(levels)} doses need as many estimates and a square cov of that size, "
            f"but the shapes are {mean.shape} and {matrix.shape}."
        )
    if np.abs(matrix - matrix.T).max() > 1e-8 * np.abs(matrix).max():
        raise InputError("cov is not symmetric.")
    se = np.sqrt(np.abs(np.diag(matrix)))
    if not se.all() or np.linalg.eigvalsh(matrix / np.outer(se, se))[0] < 1e-13:
        raise InputError("cov is not positive definite.")
    if placebo_adjusted:  # an error that all arms share changes no contrast and no fit
        levels, mean = np.append(0.0, levels), np.append(0.0, mean)
        matrix = np.pad(matrix, (1, 0)) + se.min() ** 2
    order = np.argsort(levels)
    precision = np.linalg.inv(matrix[np.ix_(order, order)])
    return levels[order], mean[order], np.ascontiguousarray((precision + precision.T) / 2)


def _align(doses: Any, estimates: Any, cov: Any) -> tuple[Floats, Floats, Floats]:
    """The three as arrays in the order of `doses`. Shapes that differ are left for the caller."""
    levels, mean = as_floats(doses, "doses"), as_floats(estimates, "estimates")
    matrix = as_floats(cov, "cov")
    if levels.ndim != 1 or mean.shape != levels.shape or matrix.shape != levels.shape * 2:
        return levels, mean, matrix
    order = np.arange(len(levels))
    if isinstance(estimates, pd.Series):
        order = _order(estimates.index, doses, levels, "estimates")
    if isinstance(cov, pd.DataFrame) and _has_labels(cov, estimates):
        rows = cov.columns if _is_default(cov.index) else cov.index
        columns = rows if _is_default(cov.columns) else cov.columns
        down = _order_of_cov(rows, estimates, order, doses, levels)
        across = _order_of_cov(columns, estimates, order, doses, levels)
        return levels, mean[order], matrix[np.ix_(down, across)]
    if (matrix[np.ix_(order, order)] != matrix).any():
        raise InputError(
            f"The labels of estimates ({list_some(list(estimates.index), 8)}) are in another order "
            "than doses, and cov has no labels, so it could follow either. Give cov as a DataFrame "
            "with the same labels, or doses in the order of estimates."
        )
    return levels, mean[order], matrix


def _has_labels(cov: pd.DataFrame, estimates: Any) -> bool:
    """Whether the labels of `cov` say anything. Default ones do if the estimates have them too."""
    if isinstance(estimates, pd.Series) and _is_default(estimates.index):
        return True
    return not (_is_default(cov.index) and _is_default(cov.columns))


def _is_default(index: pd.Index) -> bool:
    """Whether labels only count from 0, as pandas makes them when none are given."""
    return isinstance(index, pd.RangeIndex) and index.equals(pd.RangeIndex(len(index)))


def _same_labels(one: pd.Index, other: pd.Index) -> bool:
    return one.is_unique and other.is_unique and set(one) == set(other)


def _order_of_cov(
    labels: pd.Index, estimates: Any, order: Ints, doses: Any, levels: Floats
) -> Ints:
    if isinstance(estimates, pd.Series) and _same_labels(labels, estimates.index):
        return labels.get_indexer(estimates.index)[order]
    return _order(labels, doses, levels, "cov")


def _dose_in(label: object) -> float:
    """The dose in a label such as 10, '10 mg' or 'C(dose)[10]', or NaN."""
    if str(label).casefold() in _CONTROL:
        return 0.0
    if re.fullmatch(r"x\d+", str(label)):  # a name that fit_weibull gave
        return np.nan
    numbers = _NUMBER.findall(re.sub(r"\[T\.|/m2", " ", str(label)))
    return float(numbers[0]) if len(numbers) == 1 else np.nan


def _order(labels: pd.Index, doses: Any, levels: Floats, name: str) -> Ints:
    """For each dose, the position of its label."""
    as_given = np.arange(len(levels))
    if isinstance(doses, pd.Series) and doses.index.equals(labels):
        return as_given
    named = np.array([_dose_in(label) for label in labels])
    fits = np.isclose(levels[:, None], named, rtol=1e-6, atol=0)  # (doses, labels)
    is_one_to_one = (fits.sum(axis=0) == 1).all() and (fits.sum(axis=1) == 1).all()
    if is_one_to_one:
        order = fits.argmax(axis=1)
        if not _is_default(labels) or (order == as_given).all():
            return order
        problem = "could be doses or positions"
    elif isinstance(doses, pd.Series) and _same_labels(labels, doses.index):
        return labels.get_indexer(doses.index)
    elif _is_default(labels) or not _claims_doses(labels, named, levels):
        return as_given
    else:
        problem = f"are not the doses ({list_some([f'{dose:g}' for dose in levels], 8)})"
    raise InputError(
        f"The labels of {name} ({list_some(list(labels), 8)}) {problem}. "
        "Label them with the doses, in the same order, or pass .to_numpy() to go by position."
    )


def _claims_doses(labels: pd.Index, named: Floats, levels: Floats) -> bool:
    """Names such as 'low' and 'arm 2' say nothing against the doses; other numbers do."""
    if all(_NUMBER.fullmatch(str(label)) for label in labels):
        return True
    known = named[~np.isnan(named) & (named != 0)]
    counting = len(known) > 0 and known[0] == 1 and (np.diff(known) == 1).all()
    in_place = np.isclose(named, levels, rtol=1e-6, atol=0) | np.isnan(named)
    return not counting and not in_place.all()
