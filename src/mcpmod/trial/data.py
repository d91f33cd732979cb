"""From subjects to a checked trial, with the law of its follow-up."""

from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.errors import InputError
from mcpmod.procedure.trials import Trials
from mcpmod.trial.intake.subjects import Subjects
from mcpmod.weibull.follow_up import censored_together, could_stop_at, events_before_end, is_later
from mcpmod.weibull.limits import Limits, common_limit, dropout_limits, subject_limits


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
    subjects: Subjects, censor_time: float | str | None, stop_after: int | None
) -> Trial:
    """Sort the subjects into arms, and settle how their follow-up ended."""
    dose, time, event = subjects.dose, subjects.time, subjects.event
    doses, sizes = np.unique(dose, return_counts=True)
    planned, censoring = _planned_end(subjects, censor_time, stop_after)
    order = np.lexsort((time if planned is None else planned, event, time, dose))
    log_time, seen = np.log(time[order])[None], event[order][None]
    limits = _limits(log_time, seen, sizes, None if planned is None else planned[order], stop_after)
    notes = list(subjects.notes)
    if planned is not None and not stop_after and (early := ~event & is_later(planned, time)).any():
        notes.append(
            f"{early.sum()} subjects were censored before the planned end. The corrections use "
            "the planned end; --censor-time dropout estimates the follow-up instead."
        )
    batch = Trials(log_time, seen, sizes, limits)
    return Trial(doses, time[order], batch, subjects.columns, censoring, notes)


def _planned_end(
    subjects: Subjects, option: float | str | None, stop_after: int | None
) -> tuple[Floats | None, dict[str, str]]:
    """Each subject's time limit, or None if it is to be estimated, and where it comes from."""
    time, event, planned = subjects.time, subjects.event, None
    if isinstance(option, Real) and float(option) > 0:
        source, planned = "option", np.full(len(time), float(option))
    elif option == "dropout":
        source = "option"
    elif option is not None:
        raise InputError(
            f"The censoring time is {option!r}, but must be positive, inf or 'dropout'."
        )
    elif subjects.censor_time is not None:
        source, planned = "column", subjects.censor_time
    elif event.all() or stop_after:
        source, planned = "option" if stop_after else "data", np.full(len(time), np.inf)
    else:
        source = "data"
        planned = np.full(len(time), time.max()) if censored_together(time, event) else None
    if planned is not None:
        subjects.require(~is_later(time, planned), "time", "is later than the end of follow-up")
    text = _describe(planned)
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


def _describe(planned: Floats | None) -> str:
    if planned is None:
        return "follow-up differs by subject, so its distribution is estimated by Kaplan–Meier"
    low, high = planned.min(), planned.max()
    if low == np.inf:
        return "there is no time limit"
    if low == high:
        return f"follow-up ends at {low:g}"
    return f"follow-up ends at {low:g} to {high:g}, by subject"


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
