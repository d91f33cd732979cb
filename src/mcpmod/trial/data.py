"""From subjects to a checked trial, with the law of its follow-up."""

from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np
import pandas as pd

from mcpmod.arrays import Floats, Ints
from mcpmod.errors import InputError
from mcpmod.procedure.sample import Sample
from mcpmod.reader.subjects import Subjects
from mcpmod.survival.follow_up import (
    FollowUp,
    could_stop_at,
    events_before_end,
    is_later,
    settle_follow_up,
)
from mcpmod.trial.covariates import Term, covariate_columns, levels_without_events
from mcpmod.trial.structure import check_structure, number_clusters


@dataclass(frozen=True, eq=False)
class Trial:
    """One trial, sorted by dose and time so that the order of its rows cannot matter."""

    doses: Floats
    time: Floats  # in the order of `sample`
    sample: Sample
    terms: list[Term]  # of the covariates
    levels_without_events: list[str]
    subjects: Subjects  # as they were read, with their headings, units and source
    censoring: dict[str, str]  # `source` is column, option or data; `text` says what was assumed
    notes: list[str]


def check_trial(
    subjects: Subjects, censor_time: float | str | None, stop_after: int | None
) -> Trial:
    """Sort the subjects into arms, and settle how they were followed up and grouped."""
    doses, arm, sizes = np.unique(subjects.dose, return_inverse=True, return_counts=True)
    planned, source = _planned_end(subjects, censor_time, stop_after)
    order = _order(subjects, planned)
    time, event, notes = subjects.time[order], subjects.event[order], list(subjects.notes)
    planned = None if planned is None else planned[order]
    follow_up = settle_follow_up(time, event, planned, int(stop_after or 0))
    if planned is not None and not stop_after and (early := ~event & is_later(planned, time)).any():
        notes.append(_early_note(int(early.sum()), follow_up))
    terms: list[Term] = []
    covariates = log_last_seen = block = cluster = None
    table = subjects.covariates.iloc[order]
    if len(table.columns):
        terms, covariates = covariate_columns(table, event)
    if subjects.last_seen is not None and (subjects.last_seen < subjects.time).any():
        with np.errstate(divide="ignore"):
            log_last_seen = np.log(subjects.last_seen[order])
    if subjects.block is not None:
        block = pd.factorize(subjects.block.codes[order])[0]  # so that labels cannot matter
    if subjects.cluster is not None:
        heading = subjects.columns["cluster"]
        cluster, more = number_clusters(subjects.cluster[order], arm[order], heading)
        notes += more
    features = log_last_seen, covariates, block, cluster
    sample = Sample(np.log(time), event, sizes, follow_up, *features)
    check_structure(sample, terms, subjects.columns)
    censoring = {"source": source, "text": _describe(follow_up)}
    empty = levels_without_events(table, event)
    return Trial(doses, time, sample, terms, empty, subjects, censoring, notes)


def _order(subjects: Subjects, planned: Floats | None) -> Ints:
    """By dose, time and event, and then by all else that tells subjects apart."""
    keys = [subjects.dose, subjects.time, subjects.event, planned, subjects.last_seen]
    keys += [groups.codes for groups in (subjects.block, subjects.cluster) if groups is not None]
    for _, values in subjects.covariates.items():
        keys.append(values.factorize(sort=True)[0])
    return np.lexsort([key for key in reversed(keys) if key is not None])


def _planned_end(
    subjects: Subjects, option: float | str | None, stop_after: int | None
) -> tuple[Floats | None, str]:
    """Each subject's time limit, or None if the data must show it, and where it comes from."""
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
    elif stop_after:
        source, planned = "option", np.full(len(time), np.inf)
    else:
        source = "data"
    if planned is not None:
        subjects.require(~is_later(time, planned), "time", "is later than the end of follow-up")
    if stop_after is None:
        return planned, source
    if not (isinstance(stop_after, Integral) and could_stop_at(stop_after, time, event, planned)):
        raise InputError(
            f"The trial cannot have stopped at event {stop_after}: it has {event.sum()} "
            f"events, {events_before_end(time, event)} of them before follow-up ends."
        )
    if planned is None or (planned != planned[0]).any():
        raise InputError("Stopping at an event needs one time limit for all subjects, or none.")
    return planned, source


def _early_note(count: int, follow_up: FollowUp) -> str:
    seen = f"{count} of the subjects were censored before the planned end"
    if follow_up.kind == "estimated":
        return f"{seen}, so follow-up is estimated from the data."
    return f"{seen}. The corrections use the planned end."


def _describe(follow_up: FollowUp) -> str:
    low, high = np.exp(follow_up.log_end.min()), np.exp(follow_up.log_end.max())
    if follow_up.kind == "estimated":
        return "follow-up differs by subject, so Kaplan–Meier estimates its law in each arm"
    if follow_up.kind == "planned":
        return f"follow-up ends at {low:g} to {high:g}, by subject"
    text = "there is no time limit" if low == np.inf else f"follow-up ends at {low:g}"
    if follow_up.stop_after:
        text += f"; the trial stops at event {follow_up.stop_after}"
    return text
