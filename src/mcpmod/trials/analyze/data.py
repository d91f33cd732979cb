"""From subjects to a checked trial: its arms, follow-up, covariates, blocks and clusters."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Integral, Real

import numpy as np
import pandas as pd

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.errors import InputError, list_some
from mcpmod.methods.survival.follow_up import could_stop_at, events_before_end, is_later
from mcpmod.trials.analyze.prose import note, say
from mcpmod.trials.inference.clusters import spare_clusters
from mcpmod.trials.inference.diagnostics import is_confounder
from mcpmod.trials.inference.follow_up import settle_follow_up
from mcpmod.trials.inference.sample import TrialSample
from mcpmod.trials.inference.ties import merge_near_ties
from mcpmod.trials.notes import Note
from mcpmod.trials.presentation.numbers import listed, with_unit
from mcpmod.trials.reader.subjects import Subjects

_MOST_LEVELS = 30
_MOST_BLOCKS = 500
_MOST_CELLS = 20_000_000  # of the model matrix
_COLLINEAR = 1 - 1e-9  # an R²


@dataclass(frozen=True)
class Term:
    """One column: a numeric covariate, or one level of a categorical one against its reference."""

    covariate: str
    level: str | None
    medians_at: float | str  # the covariate's mean, or its reference level
    scale: float  # the column is the covariate, less `medians_at`, over this
    without_events: bool = False

    @property
    def step(self) -> float:
        """The change for which an effect is shown: one unit, unless that is far from the scale."""
        return 1.0 if 0.2 <= self.scale <= 100 else 10.0 ** round(math.log10(self.scale))


@dataclass(frozen=True, eq=False)
class Trial:
    """One trial, sorted by dose and time so that the order of its rows cannot matter."""

    doses: Floats
    time: Floats  # in the order of `sample`
    order: Ints  # their positions among `subjects`
    sample: TrialSample
    terms: list[Term]  # of the covariates
    levels_without_events: list[str]
    subjects: Subjects  # as they were read, with their headings, units and source
    censoring: dict[str, str]  # `source` is column, option or data; `text` says what was assumed
    notes: list[Note]
    confounders: dict[str, Ints]  # unused columns of batches that differ in dose and survival

    @property
    def one_sided_arms(self) -> Flags:
        """The arms without events, or with all events before the first inspection."""
        return np.logical_or(*self.sample.one_sided(self.sample.arm))

    def list_doses(self, which: Flags) -> str:
        """Such as "dose 5" or "doses 5 and 25 mg/kg"; empty for no arms."""
        doses = [f"{dose:g}" for dose in self.doses[which]]
        if not doses:
            return ""
        return with_unit(f"dose{'s' * (len(doses) > 1)} {listed(doses)}", self.subjects.dose_unit)


def check_trial(
    subjects: Subjects, censor_time: float | str | None, stop_after: int | None
) -> Trial:
    """Sort the subjects into arms, and settle how they were followed up and grouped."""
    doses, arm, sizes = np.unique(subjects.dose, return_inverse=True, return_counts=True)
    planned, source = _planned_end(subjects, censor_time, stop_after)
    subjects, planned = _with_ties(subjects, planned)
    _check_end(subjects, planned, stop_after)
    order = _order(subjects, planned)
    time, event, notes = subjects.time[order], subjects.event[order], list(subjects.notes)
    planned = None if planned is None else planned[order]
    follow_up = settle_follow_up(time, event, planned, int(stop_after or 0))
    if planned is not None and not stop_after and (early := ~event & is_later(planned, time)).any():
        notes.append(note("censored_early", count=early.sum(), follow_up=follow_up))
    terms: list[Term] = []
    covariates = log_last_seen = block = cluster = None
    table = subjects.covariates.iloc[order]
    if len(table.columns):
        terms, covariates = _covariate_columns(table, event)
    if subjects.last_seen is not None and (subjects.last_seen < subjects.time).any():
        with np.errstate(divide="ignore"):
            log_last_seen = np.log(subjects.last_seen[order])
    if subjects.block is not None:
        block = pd.factorize(subjects.block.codes[order])[0]  # so that labels cannot matter
    if subjects.cluster is not None:
        heading = subjects.columns["cluster"]
        cluster, more = _number_clusters(subjects.cluster[order], arm[order], heading)
        notes += more
    features = log_last_seen, covariates, block, cluster
    sample = TrialSample(np.log(time), event, sizes, follow_up, *features)
    _check_structure(sample, terms, subjects.columns)
    ends = np.exp([follow_up.log_end.min(), follow_up.log_end.max()])
    censoring = {"source": source, "text": say("notes.censoring", follow_up=follow_up, ends=ends)}
    empty = _levels_without_events(table, event)
    batches = {name: group[order] for name, group in subjects.unused_batches.items()}
    confounders = {name: group for name, group in batches.items() if is_confounder(sample, group)}
    notes = [each for each in notes if each.column not in confounders]  # those get a warning
    return Trial(doses, time, order, sample, terms, empty, subjects, censoring, notes, confounders)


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
    """Each subject's censoring time, or None if the data must show it, and where it comes from."""
    time, planned = subjects.time, None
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
    return planned, source


def _with_ties(subjects: Subjects, planned: Floats | None) -> tuple[Subjects, Floats | None]:
    """Make times equal that differ only by rounding, whichever column they are in."""
    columns = {"time": subjects.time, "last_seen": subjects.last_seen, "planned": planned}
    present = {name: times for name, times in columns.items() if times is not None}
    merged = dict(zip(present, merge_near_ties(*present.values()), strict=True))
    subjects = replace(subjects, time=merged["time"], last_seen=merged.get("last_seen"))
    return subjects, merged.get("planned")


def _check_end(subjects: Subjects, planned: Floats | None, stop_after: int | None) -> None:
    """Refuse times that contradict the rule by which follow-up was to end."""
    time, event = subjects.time, subjects.event
    if planned is not None:
        subjects.require(~is_later(time, planned), "time", "is later than the end of follow-up")
    if stop_after is None:
        return
    if not (isinstance(stop_after, Integral) and could_stop_at(stop_after, time, event, planned)):
        raise InputError(
            f"The trial cannot have stopped at event {stop_after}: it has {event.sum()} "
            f"events, {events_before_end(time, event)} of them before follow-up ends."
        )
    if planned is None or (planned != planned[0]).any():
        raise InputError("--stop-after needs one censoring time for all subjects, or none.")


def _covariate_columns(covariates: pd.DataFrame, event: Flags) -> tuple[list[Term], Floats]:
    """The terms and their columns. The reference is the first level that has events."""
    terms, columns = [], []
    for heading, values in covariates.items():
        name = str(heading)
        if values.nunique() < 2:
            raise InputError(f"The covariate '{name}' is the same for all subjects. Leave it out.")
        if not isinstance(values.dtype, pd.CategoricalDtype):
            numbers = values.to_numpy(dtype=float)
            mean, sd = float(numbers.mean()), float(numbers.std())
            terms.append(Term(name, None, mean, sd))
            columns.append((numbers - mean) / sd)
            continue
        levels = list(values.cat.remove_unused_categories().cat.categories)
        if len(levels) > _MOST_LEVELS:
            raise InputError(
                f"The covariate '{name}' has {len(levels)} levels ({list_some(levels, 5)}), but "
                f"the limit is {_MOST_LEVELS}. Name litters with --block-column, and cages with "
                "--cluster-column."
            )
        members = {str(level): (values == level).to_numpy() for level in levels}
        reference = next(level for level, is_member in members.items() if event[is_member].any())
        for level, is_member in members.items():
            if level != reference:
                terms.append(Term(name, level, reference, 1.0, not event[is_member].any()))
                columns.append(is_member.astype(float))
    return terms, np.column_stack(columns)


def _levels_without_events(covariates: pd.DataFrame, event: Flags) -> list[str]:
    """Such as "sex = M". A numeric covariate with two values counts as having two levels."""
    names = []
    for name, values in covariates.items():
        if isinstance(values.dtype, pd.CategoricalDtype) or values.nunique() == 2:
            with_events = set(values[event])
            for level in sorted(set(values) - with_events):
                names.append(
                    f"{name} = {level:g}" if isinstance(level, float) else f"{name} = {level}"
                )
    return names


def r_squared(column: Floats, others: Floats) -> float:
    """R² of a column on others, which span a constant."""
    residual = column - others @ np.linalg.lstsq(others, column)[0]
    return float(1 - residual @ residual / np.sum((column - column.mean()) ** 2))


def _number_clusters(labels: pd.Categorical, arm: Ints, heading: str) -> tuple[Ints, list[Note]]:
    """Each subject's cluster, and notes. Labels may start again at each dose, as tanks often do."""
    cells = pd.crosstab(labels.codes, arm)
    shared = cells.index[(cells > 0).sum(axis=1) > 1]
    numbers = pd.factorize(arm * len(labels.categories) + labels.codes)[0]
    if shared.empty:
        return numbers, []
    in_every_arm = (cells > 0).all(axis=1).mean() >= 0.5
    if not in_every_arm or np.median(np.bincount(numbers)) < 2:
        raise InputError(
            f"A cluster must receive one dose, but these in column '{heading}' have several: "
            f"{list_some(list(labels.categories[shared]), 5)}. If doses were assigned within "
            "these groups, name the column with --block-column."
        )
    return numbers, [note("cluster_labels_repeat", heading=heading, count=numbers.max() + 1)]


def _check_structure(
    sample: TrialSample, terms: Sequence[Term], headings: Mapping[str, str]
) -> None:
    """Refuse, by name, what leaves the effects of dose without an estimate or a standard error."""
    if sample.covariates is None and sample.block is None and sample.cluster is None:
        return
    arms, blocks = len(sample.sizes), 0 if sample.block is None else sample.block.max() + 1
    if blocks > _MOST_BLOCKS or len(sample.arm) * (sample.reported + blocks) > _MOST_CELLS:
        raise InputError(
            f"The model is too large, with {len(sample.arm):,} subjects, {blocks:,} blocks and "
            f"{len(terms)} covariate terms. The limits are {_MOST_BLOCKS} blocks, and "
            f"{_MOST_CELLS:,} for subjects times coefficients. Merge some blocks."
        )
    x = sample.matrix(np.ones(len(sample.arm), dtype=bool))
    known = np.delete(x, np.s_[arms : sample.reported], axis=1)
    if np.linalg.matrix_rank(known) < known.shape[1]:
        raise InputError(
            f"The blocks in '{headings['block']}' are confounded with dose: they do not link all "
            "the doses to one another. If each group received one dose, name the column with "
            "--cluster-column."
        )
    for position, term in enumerate(terms, start=arms):
        column = x[:, position]
        earlier = np.hstack([known, x[:, arms:position]])
        confounders = {
            "dose": x[:, :arms],
            "the blocks": known,
            "the covariates before it": earlier,
        }
        for confounder, others in confounders.items():
            if r_squared(column, others) > _COLLINEAR:
                raise InputError(
                    f"The covariate '{term.covariate}' is confounded with {confounder}, so their "
                    "effects cannot be separated. Leave it out."
                )

    if sample.cluster is not None:
        _check_clusters(sample, sample.cluster, x, headings)


def _check_clusters(
    sample: TrialSample, cluster: Ints, x: np.ndarray, headings: Mapping[str, str]
) -> None:
    name, count = headings["cluster"], cluster.max() + 1
    if sample.block is not None and len(set(zip(cluster, sample.block, strict=True))) > count:
        raise InputError(
            f"Some clusters in '{name}' lie in several blocks of '{headings['block']}'. Blocks "
            "and clusters can be combined only if each cluster lies within one block."
        )
    if spare_clusters(x, cluster) < 1:
        raise InputError(
            f"There are too few clusters in '{name}': with {count} for {len(sample.sizes)} doses, "
            "the variance between clusters cannot be estimated, so there are no confidence "
            f"intervals (and no p-value can be below {1 / sample.assignments:.2g}). The trial "
            "needs more clusters. Without --cluster-column, subjects are treated as independent."
        )
