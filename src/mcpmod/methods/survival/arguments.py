"""The arguments of `fit_weibull` as pandas gives them: with an index, and with types of time."""

import datetime
from typing import Any

import numpy as np
import pandas as pd

from mcpmod.errors import InputError, list_some

_DURATIONS = datetime.timedelta, np.timedelta64
_DATES = datetime.date, datetime.time, np.datetime64, pd.Period


def align(arguments: dict[str, Any]) -> dict[str, Any]:
    """The arguments with their rows in the order of the first that has an index."""
    labelled = {
        name: value
        for name, value in arguments.items()
        if isinstance(value, pd.Series | pd.DataFrame)
    }
    if not labelled:
        return arguments
    first = next(iter(labelled))
    index = labelled[first].index
    plain = [name for name in arguments if name not in labelled and np.iterable(arguments[name])]
    aligned = dict(arguments)
    for name, value in labelled.items():
        if value.index.equals(index):
            continue
        unshared = {*index}.symmetric_difference(value.index)
        if unshared:
            problem = f"only one of them has {list_some(sorted(map(str, unshared)), 5)}"
        elif not (index.is_unique and value.index.is_unique):
            problem = "labels repeat, so rows cannot be paired"
        elif plain:
            problem = f"{plain[0]} has none, so its rows could go with either order"
        else:
            aligned[name] = value.reindex(index)
            continue
        raise InputError(
            f"The indexes of {first} and {name} differ, and {problem}. Take all from one "
            "DataFrame, or pass .to_numpy() to pair rows by position."
        )
    return aligned


def _holds(values: Any, kind: str, types: tuple[type, ...]) -> bool:
    if isinstance(values, pd.DataFrame):
        return any(_holds(column, kind, types) for _, column in values.items())
    try:
        array = np.asarray(values)
    except ValueError:  # ragged, which the conversion to numbers reports
        return False
    if array.dtype == object:
        return any(isinstance(value, types) for value in array.flat)
    return array.dtype.kind == kind


def refuse_non_numbers(arguments: dict[str, Any]) -> None:
    """Refuse what NumPy would turn into numbers without a word."""
    for name, values in arguments.items():
        if _holds(values, "M", _DATES):
            raise InputError(
                f"{name} holds calendar dates or times of day, not durations. "
                "Subtract each subject's start from them."
            )
        if name in ("x", "event") and _holds(values, "m", _DURATIONS):
            raise InputError(f"{name} holds timedeltas. Divide them by pd.Timedelta(days=1).")
        if np.ma.is_masked(values):
            raise InputError(f"{name} has masked values. Fill them in, or remove those subjects.")


def in_days(time: Any, censor_time: Any) -> tuple[Any, Any, str]:
    """The times as numbers, and their unit: days for timedeltas, and else unknown."""
    timed, limited = _holds(time, "m", _DURATIONS), _holds(censor_time, "m", _DURATIONS)
    unlimited = censor_time is None or (isinstance(censor_time, float) and censor_time == np.inf)
    if timed != limited and not unlimited:
        raise InputError("time and censor_time must both be timedeltas, or both be numbers.")
    if limited:
        censor_time = _days(censor_time, "censor_time")
    if timed:
        return _days(time, "time"), censor_time, "days"
    return time, censor_time, ""


def _days(values: Any, name: str) -> Any:
    array = np.asarray(values)
    if array.dtype == object and not all(isinstance(value, _DURATIONS) for value in array.flat):
        raise InputError(f"{name} mixes timedeltas with other or missing values.")
    days = pd.to_timedelta(array.ravel()) / pd.Timedelta(days=1)
    return days.to_numpy().reshape(array.shape)
