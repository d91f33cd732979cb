"""The sections that follow the conclusion, in the text and in the PDF. `sections` orders them."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from mcpmod.arrays import Ints
from mcpmod.presentation.document import Section, Table, render
from mcpmod.presentation.numbers import (
    counted,
    decimals_for,
    fixed,
    labelled,
    listed,
    nominal_p,
    number,
    parameters,
    rounded,
    with_limits,
)
from mcpmod.trial.data import Trial
from mcpmod.trial.present import med
from mcpmod.trial.present.conclusion import (
    assumption,
    conclusion,
    expected_change,
    model_label,
    shown_p,
)
from mcpmod.trial.result import StrategyFit, TrialResult, list_failures

_ROLES = {"censor_time": "end of follow-up", "last_seen": "last seen alive"}
_SOURCES = {
    "column": "from the column '{censor_time}'",
    "option": "as specified",
    "data": "inferred from the data",
}


def as_text(result: TrialResult) -> str:
    """The conclusion, its warnings, and then all that it rests on."""
    warnings = [f"Warning [{warning.code}]: {warning.text}" for warning in result.warnings]
    opening = [Section("", conclusion(result)), Section("", warnings)]
    return render([*opening, *sections(result, result.fits)])


def sections(result: TrialResult, others: Iterable[str] = ()) -> list[Section]:
    """The data, the lead strategy and any `others` in full, a comparison, and the notes."""
    setting = [*_data(result), *_structure(result.trial), *_design(result)]
    shown = [Section("Data and design", setting)]
    for name in dict.fromkeys([result.lead, *others]):
        shown.append(_estimates(result, name))
        if result.resampling.permutations:
            shown.append(_permutation_test(result, name))
        shown.append(_nominal_test(result, name))
    if len(result.design.strategies) > 1:
        shown.append(_side_by_side(result))
    notes = [*list_failures(result.failures), *result.notes, assumption(result, result.lead_fit)]
    return [*shown, Section("Notes", notes)]


def _data(result: TrialResult) -> Iterator[str]:
    trial, arms = result.trial, result.arms
    subjects = trial.subjects
    origin = ""
    if subjects.source is not None:
        origin = f", from '{subjects.source.name}'"
        if subjects.source.sheet is not None:
            origin += f", sheet '{subjects.source.sheet}'"
    yield (
        f"{counted(arms.subjects.sum(), 'subject')} at {len(arms)} doses, with "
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
    yield f"Censoring, {source}: {trial.censoring['text']}."


def _structure(trial: Trial) -> Iterator[str]:
    sample = trial.sample
    if sample.block is not None:
        yield f"Blocks: {_groups(sample.block)}. Doses are compared within blocks."
    if sample.cluster is not None:
        yield f"Clusters: {_groups(sample.cluster)}. Each cluster received one dose."
    if sample.log_last_seen is not None:
        between = int(np.sum(sample.event & (sample.lower < sample.log_time)))
        first = int(np.isinf(sample.lower).sum())
        yield (
            f"Inspections: {between:,} of the event times are interval-censored. Of these, "
            f"{first:,} lie before the first inspection."
        )


def _groups(group: Ints) -> str:
    sizes = np.bincount(group)
    each = f"{sizes.min()}" if sizes.min() == sizes.max() else f"{sizes.min()} to {sizes.max()}"
    return f"{len(sizes)}, of {each} subjects each"


def _design(result: TrialResult) -> Iterator[str]:
    design = result.design
    default = "" if "direction" in design.stated else " (default; see --direction)"
    yield f"Alternative hypothesis{default}: survival {expected_change(result)}s with dose."
    if not result.lead_fit.conclusion.signal:  # else the conclusion has said it
        yield med.definition(result)
    default = " (default; see --design)" if "candidates" in design.defaults else ""
    models = [_candidate(candidate.describe()) for candidate in result.procedure.candidates]
    yield f"Candidate models{default}: {'; '.join(models)}."


def _candidate(spec: Mapping[str, Any]) -> str:
    """A candidate's guesstimates, with its shape unless its name says that."""
    hidden = {"name", "bounds"}
    if spec["name"].rstrip("0123456789") == spec["shape"]:
        hidden.add("shape")
    values = {key: value for key, value in spec.items() if key not in hidden}
    guess = parameters(values, "{:.5g}".format)
    return f"{spec['name']} ({guess})" if guess else spec["name"]


def _estimates(result: TrialResult, name: str) -> Section:
    """The tables, with all that it takes to read them."""
    fit, trial = result.fits[name], result.trial
    parts: list[str | Table] = [*_legend(result, fit), _arms(result, fit)]
    if trial.terms:
        parts.append("Effects of the covariates, adjusted for dose:")
        parts.append(_covariates(trial, fit))
    return Section(f"{name}: estimates from the Weibull model", parts)


def reference_values(trial: Trial) -> str:
    """Such as "for weight = 21.3 (its mean) and sex = F"; empty without covariates or blocks."""
    values = {}
    for term in trial.terms:
        at = term.medians_at
        values[term.covariate] = at if isinstance(at, str) else f"{number(at)} (its mean)"
    places = []
    if values:
        places.append("for " + listed([f"{name} = {at}" for name, at in values.items()]))
    if trial.sample.block is not None:
        places.append("in the average block")
    return ", ".join(places)


def _legend(result: TrialResult, fit: StrategyFit) -> Iterator[str]:
    trial = result.trial
    yield f"sigma = {rounded(fit.sigma)} (Weibull shape 1/sigma = {rounded(1 / fit.sigma)})."
    yield "Ratios are to the control. Brackets give 95% confidence intervals (CI)."
    if trial.sample.log_last_seen is not None:
        yield "The fit uses the interval-censored likelihood."
    if trial.one_sided_arms.any():
        yield "A value after > or < is the only finite limit of its confidence interval."
    if values := reference_values(trial):
        yield f"The medians are estimated {values}."
    if trial.sample.cluster is not None:
        yield (
            f"Clustering multiplies the variance of a typical arm by {fit.design_effect:.1f} (the "
            "design effect). The ratios compare subjects from different clusters."
        )


def _arms(result: TrialResult, fit: StrategyFit) -> Table:
    trial, rows = result.trial, []
    one_sided = trial.one_sided_arms
    decimals = decimals_for(fit.estimates.se[~one_sided].min())
    for arm, (dose, row) in enumerate(fit.estimates.iterrows()):
        events = f"{trial.sample.events[arm]} of {trial.sample.sizes[arm]}"
        log_scale = fixed(None if one_sided[arm] else row.log_scale, decimals)
        ratios = _ratios(row) if arm else ["reference", "reference"]
        rows.append([f"{dose:g}", events, log_scale, _cell(row, "median"), *ratios])
    dose = labelled("dose", trial.subjects.dose_unit)
    median = labelled("median", trial.subjects.time_unit)
    return Table([dose, "events", "log scale", median, "time ratio", "hazard ratio"], rows)


def _covariates(trial: Trial, fit: StrategyFit) -> Table:
    rows = []
    for term, (_, row) in zip(trial.terms, fit.covariates.iterrows(), strict=True):
        label = f"{term.covariate}, per unit"
        if term.level is not None:
            label = f"{term.covariate}: {term.level} versus {term.medians_at}"
        decimals = decimals_for(row.se)
        coef = f"{fixed(row.coef, decimals)} ({fixed(row.se, decimals)})"
        rows.append([label, "-" if term.without_events else coef, *_ratios(row)])
    return Table(["covariate", "effect on log time (SE)", "time ratio", "hazard ratio"], rows)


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
        [str(candidate), fixed(row.t, 2), shown_p(result, fit, row.p), _yes(row.significant)]
        for candidate, row in conclusion.candidates.iterrows()
    ]
    parts: list[str | Table] = [
        f"{fit.permutations_used:,} of {resampling.permutations:,} permutations analysed "
        f"(seed {resampling.seed}). The p-values are adjusted for multiplicity.",
        Table(["candidate", statistic, "permutation p", "significant"], rows),
    ]
    if conclusion.selected is not None and conclusion.parameters is not None:
        parts.append(_model(result, conclusion.selected, conclusion.parameters))
    if name != result.lead:
        parts.append(med.LABEL + med.concluded(result, conclusion))
    return Section(f"{name}: permutation test of the contrasts (basis of the conclusion)", parts)


def _nominal_test(result: TrialResult, name: str) -> Section:
    """Both steps at the nominal critical value."""
    fit = result.fits[name]
    paper = fit.mcp_mod
    parts: list[str | Table] = [
        _nominal_table(result, fit),
        f"Critical value: {paper.critical_value:.2f}, by the normal approximation.",
    ]
    if paper.selected is None:
        parts.append("There is no dose-response signal, so no model is selected.")
    else:
        parts.append(_model(result, paper.selected, paper.parameters[paper.selected]))
        parts.append(med.LABEL + med.of_the_paper(result, fit))
    if (paper.selected is not None) != fit.conclusion.signal:
        parts.append("The two tests disagree. In a small trial, rely on the permutation test.")
    return Section(f"{name}: nominal test, as in Diniz et al. (2023)", parts)


def _side_by_side(result: TrialResult) -> Section:
    """A row for each strategy that was asked for."""
    concluded, papers = [], []
    for name in result.design.strategies:
        if name in result.fits:
            concluded.append([name, *_conclusion_row(result, result.fits[name])])
            papers.append([name, *_papers_row(result, result.fits[name])])
        else:
            concluded.append([name, "-", "not analysed", "-"])
            papers.append([name, "-", "-", "-", "not analysed", "-"])
    test = result.lead_fit.conclusion.test
    dose = labelled("MED", result.trial.subjects.dose_unit)
    parts: list[str | Table] = [
        "Conclusion by each strategy:",
        Table(["strategy", f"{test} p", "selected", f"{dose} [95% CI]"], concluded),
        "Nominal test, as in Diniz et al. (2023):",
        Table(["strategy", "maximum t", "critical value", "adjusted p", "selected", dose], papers),
    ]
    return Section("Side by side", parts)


def _conclusion_row(result: TrialResult, fit: StrategyFit) -> list[str]:
    conclusion = fit.conclusion
    p = shown_p(result, fit, conclusion.p)
    return [p, conclusion.selected or "no signal", med.in_brief(result, conclusion)]


def _papers_row(result: TrialResult, fit: StrategyFit) -> list[str]:
    paper = fit.mcp_mod
    return [
        fixed(paper.table.t.max(), 2),
        fixed(paper.critical_value, 2),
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
        rows.append([str(candidate), fixed(row.t, 2), p, _yes(row.significant), fixed(row.aic, 1)])
        if averaged:
            rows[-1].append(fixed(row.weight, 2))
    return Table(header, rows)


def _model(result: TrialResult, selected: str, values: Mapping[str, float]) -> str:
    return f"{model_label(result)} {selected} ({parameters(values)}), on the log scale."


def _yes(significant: bool) -> str:
    return "yes" if significant else "no"
