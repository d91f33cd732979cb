"""When each warning is given. Their words are in templates/warnings.jinja."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from mcpmod.arrays import Flags
from mcpmod.strategies import Failure
from mcpmod.trials.analyze.data import Trial, r_squared
from mcpmod.trials.analyze.failures import explain
from mcpmod.trials.analyze.result import TrialResult
from mcpmod.trials.inference.arm_estimates import ArmEstimates
from mcpmod.trials.inference.comparisons import smallest_adjusted_p
from mcpmod.trials.inference.findings import EarlyDeaths
from mcpmod.trials.inference.patterns import check_candidate
from mcpmod.trials.presentation.numbers import parameters
from mcpmod.trials.reader.cells import list_rows, spelling
from mcpmod.trials.reader.refusal import as_flags

_SMALL_FOR_MLE = 100  # events
_FEW_DEGREES = 8  # of freedom between clusters
_MANY_BLOCKS = 0.1  # the proportion of blocks without an estimate from which the medians suffer
_FOLLOWS_DOSE = 0.5  # the proportion of a covariate's variance that lies between the arms
_MOST_CONDITIONS = 6  # of --where, in advice that is to be typed


class Finding(NamedTuple):
    """A warning, before it has words."""

    code: str
    facts: dict[str, Any]  # for its template


def find_warnings(result: TrialResult) -> list[Finding]:
    """All that hold, in no particular order, but for those of `find_candidate_warnings`."""
    findings = [*_on_confounding(result.trial), *_on_the_tests(result), *_on_assumptions(result)]
    if isinstance(result.inference, Failure):
        cause = explain(result.trial, result.inference, with_remedy=False)
        return [*findings, Finding("no_model", {"failure": result.inference, "cause": cause})]
    return [*findings, *_on_estimates(result.trial, result.inference.arms), *_on_the_curve(result)]


def find_candidate_warnings(result: TrialResult) -> list[Finding]:
    """Those on the selected candidate, which the first screen does without."""
    if result.fit is None or result.fit.curve is None:
        return []
    findings = [Finding(check.code, {"check": check}) for check in check_candidate(result.fit)]
    if on_bound := result.fit.curve.on_bound:
        findings.append(Finding("at_bound", {"values": parameters(on_bound)}))
    return findings


def _on_confounding(trial: Trial) -> Iterator[Finding]:
    sample, arms = trial.sample, len(trial.doses)
    for name, batch in trial.confounders.items():
        batches = len(set(batch))
        is_nested = len(set(zip(batch, sample.arm, strict=True))) == batches  # each has one dose
        code = "one_batch_per_dose" if is_nested and batches == arms else "unused_batch"
        yield Finding(code, {"name": name, "is_nested": is_nested})
    explained = {}
    if sample.covariates is not None:
        for term, column in zip(trial.terms, sample.covariates.T, strict=True):
            if (proportion := r_squared(column, np.eye(arms)[sample.arm])) > _FOLLOWS_DOSE:
                explained[term.covariate] = proportion
    for name, proportion in explained.items():
        yield Finding("covariate_follows_dose", {"name": name, "proportion": proportion})


def _on_the_tests(result: TrialResult) -> Iterator[Finding]:
    sample, alpha = result.trial.sample, result.procedure.alpha
    is_permuted = result.analysis.permutations > 0
    smallest = np.append(0.0, smallest_adjusted_p(sample))
    if 1 / sample.assignments > alpha:
        yield Finding("too_few_subjects" if sample.cluster is None else "too_few_clusters", {})
    elif is_permuted and 1 / (1 + result.test.used) > alpha:
        yield Finding("too_few_permutations", {})
    elif is_permuted and (hopeless := smallest > alpha).any():
        facts = {"arms": hopeless, "smallest": smallest[hopeless].min()}
        yield Finding("too_few_for_comparisons", facts)
    if not is_permuted and sample.cluster is not None:
        yield Finding("nominal_test_of_clusters", {})
    if sample.inspections_differ:
        yield Finding("inspections_differ", {})


def _on_assumptions(result: TrialResult) -> Iterator[Finding]:
    trial = result.trial
    for check in result.diagnostics:
        facts: dict[str, Any] = {"check": check}
        if isinstance(check, EarlyDeaths):
            facts |= _early_deaths(trial, check.subjects)
        if check.code == "heavy_ties":
            hints = (note.column for note in trial.notes if note.code == "may_be_last_seen")
            facts["last_seen"] = next(hints, None)
        yield Finding(check.code, facts)


def _early_deaths(trial: Trial, early: Flags) -> dict[str, Any]:
    """Where they are in the file, and the options that leave them out."""
    subjects, last = trial.subjects, trial.time[early].max()
    column = subjects.cells["time"]
    cells = column.spellings[trial.order]
    # A date can be that of an early death in one row, and of a late one in another.
    is_direct = subjects.has_row_each and trial.time[np.isin(cells, cells[early])].max() <= last
    if is_direct:
        unwanted = [f"{column.heading}!={cell}" for cell in dict.fromkeys(cells[early])]
    else:  # in the tidy table
        times = np.unique(subjects.time[trial.order[early]])
        unwanted = [f"time!={spelling(time)}" for time in times.tolist()]
    options = as_flags({"where": unwanted})
    return {
        "count": early.sum(),
        "arms": np.bincount(trial.sample.arm, early) > 0,
        "rows": list_rows(column.rows[np.sort(trial.order[early])]),
        "last": last,
        "next": trial.time[trial.sample.event & ~early].min(),
        "options": options if len(unwanted) <= _MOST_CONDITIONS else None,
        "is_direct": is_direct,
    }


def _on_estimates(trial: Trial, arms: ArmEstimates) -> Iterator[Finding]:
    sample, fit = trial.sample, arms.fit
    log_median = arms.estimate[: len(sample.sizes)] + fit.sigma * fit.family.median
    last = np.maximum.reduceat(sample.log_time, np.cumsum(sample.sizes) - sample.sizes)
    extrapolated = (log_median > last) & (sample.events < sample.sizes) & ~arms.open_above
    by_code = {
        "arm_without_events": arms.open_above,
        "arm_dead_at_first_inspection": arms.open_below,
        "median_past_follow_up": extrapolated,
    }
    yield from (Finding(code, {"arms": which}) for code, which in by_code.items() if which.any())
    if fit.is_survreg and arms.df == np.inf and sample.events.sum() < _SMALL_FOR_MLE:
        yield Finding("small_for_mle", {})
    if sample.cluster is not None and round(arms.df, 6) < _FEW_DEGREES:
        yield Finding("few_clusters", {})
    if trial.levels_without_events:
        yield Finding("level_without_events", {})
    if sample.block is not None:
        lost = np.logical_or(*sample.one_sided(sample.block))
        if lost.mean() >= _MANY_BLOCKS:
            yield Finding("blocks_without_events", {"lost": lost.sum(), "blocks": len(lost)})


def _on_the_curve(result: TrialResult) -> Iterator[Finding]:
    doses, conclusion = len(result.trial.doses), result.conclusion
    if doses == 2 or (doses == 3 and conclusion.signal):
        yield Finding("few_doses", {})
    if conclusion.med_place == "below":
        yield Finding("med_below_lowest_dose", {})
    if conclusion.med_place == "past":
        yield Finding("med_past_top_dose", {})
