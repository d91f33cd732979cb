"""From a table to a checked trial, with the law of its follow-up."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np
import pandas as pd

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.errors import InputError, list_some
from mcpmod.study.trials import Trials
from mcpmod.trial.columns import find_columns
from mcpmod.trial.reading import MOST_ROWS
from mcpmod.trial.values import read_numbers, read_status, require
from mcpmod.weibull.follow_up import censored_together, could_stop_at, events_before_end, is_later
from mcpmod.weibull.limits import Limits, common_limit, dropout_limits, subject_limits

MOST_DOSES = 30


@dataclass(frozen=True, eq=False)
class Trial:
    """One trial, sorted by dose and time so that the order of its rows cannot matter."""

    doses: Floats
    time: Floats
    batch: Trials  # of this one trial
    columns: dict[str, str]  # the heading that was read for each role
    censoring: dict[str, str]  # `source` is column, option or data; `text` says what was assumed
    notes: list[str]


def check_trial(
    frame: pd.DataFrame,
    columns: Mapping[str, str],
    event_value: object | None,
    decimal: str | None,
    censor_time: float | str | None,
    stop_after: int | None,
) -> Trial:
    """Check every row. Errors name rows by the frame's index."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"The trial must be a pandas DataFrame, not {type(frame).__name__}.")
    raw = {role: frame.iloc[:, i] for role, i in find_columns(list(frame.columns), columns).items()}
    if not 0 < len(frame) <= MOST_ROWS:
        raise InputError(f"The trial has {len(frame):,} rows, but needs 1 to {MOST_ROWS:,}.")
    if censor_time is not None:
        raw.pop("censor_time", None)
    numeric = [role for role in raw if role != "event"]
    parsed = read_numbers(
        [raw[role] for role in numeric], decimal, frame.attrs.get("delimiter", "")
    )
    values = {role: column.to_numpy() for role, column in zip(numeric, parsed, strict=True)}
    dose, time, event = (
        values["dose"],
        values["time"],
        read_status(raw["event"], event_value).to_numpy(),
    )
    require((dose >= 0) & np.isfinite(dose), raw["dose"], "is negative or infinite")
    mend = "A Weibull time must be positive: correct those rows, or remove them and say so."
    require((time > 0) & np.isfinite(time), raw["time"], "is zero, negative or infinite", mend)
    doses, sizes = np.unique(dose, return_counts=True)
    if not 2 <= len(doses) <= MOST_DOSES:
        count = "only one dose" if len(doses) == 1 else f"{len(doses)} doses"
        raise InputError(
            f"Column '{raw['dose'].name}' has {count} ({list_some([f'{d:g}' for d in doses], 5)}), "
            f"but the analysis needs 2 to {MOST_DOSES}."
        )
    if not event.any():
        raise InputError(f"Column '{raw['event'].name}' shows no events: every time is censored.")
    planned, censoring = _planned_end(values, raw, event, censor_time, stop_after)
    order = np.lexsort((time if planned is None else planned, event, time, dose))
    log_time, seen = np.log(time[order])[None], event[order][None]
    limits = _limits(log_time, seen, sizes, None if planned is None else planned[order], stop_after)
    notes = list(frame.attrs.get("notes", []))
    if planned is not None and not stop_after and (early := ~event & is_later(planned, time)).any():
        notes.append(
            f"{early.sum()} subjects were censored before the planned end. The corrections use "
            "the planned end; --censor-time dropout estimates the follow-up instead."
        )
    headings = {role: str(column.name) for role, column in raw.items()}
    return Trial(
        doses, time[order], Trials(log_time, seen, sizes, limits), headings, censoring, notes
    )


def _planned_end(
    values: Mapping[str, Floats],
    raw: Mapping[str, pd.Series],
    event: Flags,
    option: float | str | None,
    stop_after: int | None,
) -> tuple[Floats | None, dict[str, str]]:
    """Each subject's time limit, or None if it is to be estimated, and where it comes from."""
    time, planned = values["time"], None
    if isinstance(option, Real) and float(option) > 0:
        source, planned = "option", np.full(len(time), float(option))
    elif option == "dropout":
        source = "option"
    elif option is not None:
        raise InputError(
            f"The censoring time is {option!r}, but must be positive, inf or 'dropout'."
        )
    elif "censor_time" in values:
        source, planned = "column", values["censor_time"]
    elif event.all() or stop_after:
        source, planned = "option" if stop_after else "data", np.full(len(time), np.inf)
    else:
        source = "data"
        planned = np.full(len(time), time.max()) if censored_together(time, event) else None
    if planned is None:
        text = "follow-up differs by subject, so its distribution is estimated by Kaplan–Meier"
    else:
        require(~is_later(time, planned), raw["time"], "is later than the end of follow-up")
        low, high = planned.min(), planned.max()
        text = f"follow-up ends at {low:g}" + f" to {high:g}, by subject" * bool(low < high)
        text = "there is no time limit" if low == np.inf else text
    if stop_after is not None:
        if not (
            isinstance(stop_after, Integral) and could_stop_at(stop_after, time, event, planned)
        ):
            raise InputError(
                f"The trial cannot have stopped at event {stop_after}: it has {event.sum()} "
                f"events, {events_before_end(time, event)} of them before follow-up ends."
            )
        text += f"; the trial stops at event {stop_after}"
    return planned, {"source": source, "text": text}


def _limits(
    log_time: Floats, event: Flags, sizes: Ints, planned: Floats | None, stop_after: int | None
) -> Limits:
    if planned is not None and (planned == planned[0]).all():
        return common_limit(np.log(planned[:1]), len(sizes), int(stop_after or 0))
    if stop_after:
        raise InputError("Stopping at an event needs one time limit for all subjects, or none.")
    if planned is None:
        return dropout_limits(log_time, event, len(sizes))
    return subject_limits(np.log(planned)[None], sizes)
