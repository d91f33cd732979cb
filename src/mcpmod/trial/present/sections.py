"""The sections that follow the conclusion, in the text and in the PDF. `sections` orders them."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from mcpmod.arrays import Ints
from mcpmod.presentation.document import Section, Table, render
from mcpmod.presentation.numbers import (
    counted,
    fixed,
    labelled,
    listed,
    nominal_p,
    parameters,
    with_limits,
)
from mcpmod.trial.data import Trial
from mcpmod.trial.present import med
from mcpmod.trial.present.conclusion import (
    assumption,
    conclusion,
    curve_label,
    expected_change,
    shown_p,
)
from mcpmod.trial.result import StrategyFit, TrialResult

_ROLES = {"censor_time": "end of follow-up", "last_seen": "last seen alive"}
_SOURCES = {
    "column": "from the column '{censor_time}'",
    "option": "from the option",
    "data": "from the data",
}


def as_text(result: TrialResult) -> str:
    """The conclusion, its warnings, and then all that it rests on."""
    warnings = [f"Warning [{warning.code}]: {warning.text}" for warning in result.warnings]
    opening = [Section("", conclusion(result)), Section("", warnings)]
    return render([*opening, *sections(result, result.fits)])


def sections(result: TrialResult, others: Iterable[str] = ()) -> list[Section]:
    """The data, the lead strategy and any `others` in full, a comparison, and the notes."""
    found = [_setting(result)]
    for name in dict.fromkeys([result.lead, *others]):
        found.append(_estimates(result, name))
        if result.resampling.permutations:
            found.append(_permutation_test(result, name))
        found.append(_papers_procedure(result, name))
    if len(result.design.strategies) > 1:
        found.append(_side_by_side(result))
    notes = [*_failures(result), *result.notes]
    notes.append(assumption(result, result.lead_fit))
    found.append(Section("Notes", notes))
    return found


def _failures(result: TrialResult) -> list[str]:
    """One note for all the strategies that fail for one reason."""
    by_reason: dict[str, list[str]] = {}
    for name, why in result.failures.items():
        by_reason.setdefault(why, []).append(name)
    return [
        f"{listed(names)} cannot analyse this trial: {why}." for why, names in by_reason.items()
    ]


def _setting(result: TrialResult) -> Section:
    """All that a reader should check before trusting the rest."""
    lines = [*_data(result), *_structure(result.trial), *_design(result)]
    return Section("Data and design", list(lines))


def _data(result: TrialResult) -> Iterator[str]:
    trial, arms = result.trial, result.arms
    subjects = trial.subjects
    origin = ""
    if subjects.source is not None:
        origin = f", from '{subjects.source.name}'"
        if subjects.source.sheet is not None:
            origin += f", sheet '{subjects.source.sheet}'"
    yield (
        f"Trial of {counted(arms.subjects.sum(), 'subject')} at {len(arms)} doses, with "
        f"{counted(arms.events.sum(), 'event')} and {arms.censored.sum():,} censored{origin}."
    )
    read = [
        f"{_ROLES.get(role, role.replace('_', ' '))} from '{heading}'"
        for role, heading in subjects.columns.items()
    ]
    if len(subjects.covariates.columns):
        read.append("covariates " + listed([f"'{name}'" for name in subjects.covariates.columns]))
    yield f"Columns: {', '.join(read)}."
    units = {"dose": subjects.dose_unit, "time": subjects.time_unit}
    if known := [f"{role} in {unit}" for role, unit in units.items() if unit]:
        yield f"Units: {', '.join(known)}."
    source = _SOURCES[trial.censoring["source"]].format_map(subjects.columns)
    yield f"Censoring limit, {source}: {trial.censoring['text']}."


def _structure(trial: Trial) -> Iterator[str]:
    sample = trial.sample
    if sample.block is not None:
        yield f"Blocks: {_groups(sample.block)}. Doses are compared within them."
    if sample.cluster is not None:
        yield f"Clusters: {_groups(sample.cluster)}. Each got one dose."
    if sample.log_last_seen is not None:
        between = int(np.sum(sample.event & (sample.lower < sample.log_time)))
        first = int(np.isinf(sample.lower).sum())
        yield (
            f"Inspections: the time of {between:,} of the events is known only to lie between "
            f"two inspections or, for {first:,} of them, before the first."
        )


def _groups(number: Ints) -> str:
    sizes = np.bincount(number)
    each = f"{sizes.min()}" if sizes.min() == sizes.max() else f"{sizes.min()} to {sizes.max()}"
    return f"{len(sizes)}, of {each} subjects each"


def _design(result: TrialResult) -> Iterator[str]:
    design = result.design
    default = "" if "direction" in design.stated else " (our default; see --direction)"
    yield (
        f"Direction: {design.direction}{default}. "
        f"The test asks if dose {expected_change(result)} survival."
    )
    if not result.lead_fit.conclusion.signal:  # else the conclusion has said it
        yield f"An MED would be the least dose that {med.effect(result)}."
    default = " (our default; set them in a design file)" if "candidates" in design.defaults else ""
    guesses = [_candidate(candidate.describe()) for candidate in result.procedure.candidates]
    yield f"Candidates{default}: {'; '.join(guesses)}."


def _candidate(spec: Mapping[str, Any]) -> str:
    """A candidate's guess, with its shape unless its name says that."""
    hidden = {"name", "bounds"}
    if spec["name"].rstrip("0123456789") == spec["shape"]:
        hidden.add("shape")
    guess = parameters({key: value for key, value in spec.items() if key not in hidden})
    return f"{spec['name']} ({guess})" if guess else spec["name"]


def _estimates(result: TrialResult, name: str) -> Section:
    """The tables, with all that it takes to read them."""
    fit, trial = result.fits[name], result.trial
    parts: list[str | Table] = [*_legend(result, fit), _arms(result, fit)]
    if trial.terms:
        parts.append("The effects of the covariates, at any one dose:")
        parts.append(_covariates(trial, fit))
    return Section(f"{name}: estimates", parts)


def where_medians_stand(trial: Trial) -> str:
    """Such as "for weight = 21.3 (its mean) and sex = F"; empty without covariates or blocks."""
    values = {}
    for term in trial.terms:
        at = term.medians_at
        values[term.covariate] = at if isinstance(at, str) else f"{at:.5g} (its mean)"
    places = []
    if values:
        places.append("for " + listed([f"{name} = {at}" for name, at in values.items()]))
    if trial.sample.block is not None:
        places.append("in the average block")
    return ", ".join(places)


def _legend(result: TrialResult, fit: StrategyFit) -> Iterator[str]:
    trial = result.trial
    yield f"sigma = {fit.sigma:.6g} (Weibull shape 1/sigma = {1 / fit.sigma:.4g})."
    yield "Ratios are to the control, and 95% intervals stand in brackets."
    if trial.sample.log_last_seen is not None:
        yield "The fit uses the interval-censored likelihood."
    if trial.one_sided_arms.any():
        yield "Where the data bound a value from one side only, that limit alone is shown."
    if place := where_medians_stand(trial):
        yield f"The medians stand {place}."
    if trial.sample.cluster is not None:
        yield (
            f"Clusters multiply a typical arm's variance by {fit.design_effect:.3g} (the design "
            "effect). The ratios compare subjects from different clusters."
        )


def _arms(result: TrialResult, fit: StrategyFit) -> Table:
    subjects, sample = result.trial.subjects, result.trial.sample
    one_sided, rows = result.trial.one_sided_arms, []
    for arm, (dose, row) in enumerate(fit.estimates.iterrows()):
        events = f"{sample.events[arm]} of {sample.sizes[arm]}"
        log_scale = None if one_sided[arm] else row.log_scale
        ratios = _ratios(row) if arm else ["control", "control"]
        rows.append([f"{dose:g}", events, fixed(log_scale, 6), _cell(row, "median"), *ratios])
    dose, median = labelled("dose", subjects.dose_unit), labelled("median", subjects.time_unit)
    return Table([dose, "events", "log scale", median, "time ratio", "hazard ratio"], rows)


def _covariates(trial: Trial, fit: StrategyFit) -> Table:
    rows = []
    for term, (_, row) in zip(trial.terms, fit.covariates.iterrows(), strict=True):
        label = f"{term.covariate}, per unit"
        if term.level is not None:
            label = f"{term.covariate}: {term.level} against {term.medians_at}"
        coef = "-" if term.without_events else f"{row.coef:.5g} ({row.se:.5g})"
        rows.append([label, coef, *_ratios(row)])
    return Table(["covariate", "on log time (se)", "time ratio", "hazard ratio"], rows)


def _ratios(row: pd.Series) -> list[str]:
    return [_cell(row, "time_ratio"), _cell(row, "hazard_ratio")]


def _cell(row: pd.Series, key: str) -> str:
    return with_limits(row[key], row[f"{key}_lower"], row[f"{key}_upper"])


def _permutation_test(result: TrialResult, name: str) -> Section:
    """The test behind a strategy's conclusion. The lead's answer has opened the output."""
    fit, resampling = result.fits[name], result.resampling
    conclusion = fit.conclusion
    statistic = "t" if result.trial.sample.is_plain else "score t"
    rows = [
        [str(candidate), fixed(row.t, 5), shown_p(result, fit, row.p), _yes(row.significant)]
        for candidate, row in conclusion.candidates.iterrows()
    ]
    parts: list[str | Table] = [
        f"{fit.permutations_used:,} of {resampling.permutations:,} permutations analysed, "
        f"seed {resampling.seed}. Each p is adjusted for all the candidates.",
        Table(["candidate", statistic, "permutation p", "significant"], rows),
    ]
    if conclusion.selected is not None and conclusion.parameters is not None:
        parts.append(_curve(result, conclusion.selected, conclusion.parameters))
    if name != result.lead:
        parts.append(med.LABEL + med.concluded(result, conclusion))
    return Section(f"{name}: the permutation test, which the conclusion follows", parts)


def _papers_procedure(result: TrialResult, name: str) -> Section:
    """Both steps at the nominal critical value."""
    fit = result.fits[name]
    paper = fit.mcp_mod
    parts: list[str | Table] = [
        _nominal_table(result, fit),
        f"Critical value: {paper.critical_value:.4f}, by the normal approximation.",
    ]
    if paper.selected is None:
        parts.append("No dose-response signal, so no curve is selected and there is no MED.")
    else:
        parts.append(_curve(result, paper.selected, paper.parameters[paper.selected]))
        parts.append(med.LABEL + med.of_the_paper(result, fit))
    if (paper.selected is not None) != fit.conclusion.signal:
        parts.append("The two tests disagree. In a small trial, trust the permutation test.")
    return Section(
        f"{name}: the paper's procedure (Diniz et al. 2023), at the nominal critical value", parts
    )


def _side_by_side(result: TrialResult) -> Section:
    """A row for each strategy that was asked for."""
    ours, papers = [], []
    for name in result.design.strategies:
        if name in result.fits:
            ours.append([name, *_our_row(result, result.fits[name])])
            papers.append([name, *_papers_row(result, result.fits[name])])
        else:
            ours.append([name, "-", "not analysed", "-"])
            papers.append([name, "-", "-", "-", "not analysed", "-"])
    test = result.lead_fit.conclusion.test
    dose = labelled("MED", result.trial.subjects.dose_unit)
    parts: list[str | Table] = [
        "Each strategy's conclusion:",
        Table(["strategy", f"{test} p", "selected", dose], ours),
        "The paper's procedure:",
        Table(["strategy", "largest t", "critical", "adjusted p", "selected", dose], papers),
    ]
    return Section("Side by side", parts)


def _our_row(result: TrialResult, fit: StrategyFit) -> list[str]:
    conclusion = fit.conclusion
    p = shown_p(result, fit, conclusion.p)
    return [p, conclusion.selected or "no signal", med.in_brief(result, conclusion)]


def _papers_row(result: TrialResult, fit: StrategyFit) -> list[str]:
    paper = fit.mcp_mod
    return [
        fixed(paper.table.t.max(), 3),
        fixed(paper.critical_value, 3),
        nominal_p(paper.table.p.min(), result.design.alpha),
        paper.selected or "no signal",
        med.of_the_paper_in_brief(result, fit),
    ]


def _nominal_table(result: TrialResult, fit: StrategyFit) -> Table:
    averaged = result.design.selection == "average"
    header, rows = ["candidate", "t", "adjusted p", "significant", "gAIC"], []
    if averaged:
        header.append("weight")
    for candidate, row in fit.mcp_mod.table.iterrows():
        p = nominal_p(row.p, result.design.alpha)
        rows.append([str(candidate), fixed(row.t, 5), p, _yes(row.significant), fixed(row.aic, 2)])
        if averaged:
            rows[-1].append(fixed(row.weight, 3))
    return Table(header, rows)


def _curve(result: TrialResult, selected: str, values: Mapping[str, float]) -> str:
    return f"{curve_label(result)} {selected} ({parameters(values)}), on the log scale."


def _yes(significant: bool) -> str:
    return "yes" if significant else "no"
