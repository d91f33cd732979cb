"""The tests of the candidate models: the conclusion's, and the paper's by each strategy."""

from collections.abc import Mapping

from mcpmod.trials.analyze.present import med
from mcpmod.trials.analyze.present.conclusion import model_label, shown_p
from mcpmod.trials.analyze.present.estimates import strategy_estimates
from mcpmod.trials.analyze.result import StrategyFit, TrialResult
from mcpmod.trials.presentation.document import Section, TextTable
from mcpmod.trials.presentation.numbers import fixed, labelled, nominal_p, parameters


def candidates(result: TrialResult) -> Section:
    """The statistics behind the conclusion, beside the paper's procedure by the lead strategy."""
    conclusion, permuted, fit = result.conclusion, result.inference.permutations, result.lead_fit
    paper, used, alpha = fit.mcp_mod, result.inference.test.used, result.procedure.alpha
    columns = {"candidate": [str(name) for name in conclusion.candidates.index]}
    parts: list[str | TextTable] = []
    if permuted is not None:
        if conclusion.test != "rank":
            title = "Weibull t" if result.trial.sample.is_plain else "Weibull score t"
            columns[title] = [fixed(t, 2) for t in permuted.weibull.observed]
        if conclusion.test != "weibull":
            columns["rank t"] = [fixed(t, 2) for t in permuted.rank.observed]
        columns["permutation p"] = [shown_p(result, p, used) for p in conclusion.candidates.p]
        parts.append(
            f"{used:,} of {result.analysis.permutations:,} permutations analysed (seed "
            f"{result.seed}). The p-values are adjusted for multiplicity."
        )
    columns["nominal t"] = [fixed(t, 2) for t in paper.table.t]
    columns["nominal p"] = [nominal_p(p, alpha) for p in paper.table.p]
    columns["gAIC"] = [fixed(aic, 1) for aic in paper.table.aic]
    if result.procedure.selection == "average":
        columns["weight"] = [fixed(weight, 2) for weight in paper.table.weight]
    parts.append(
        TextTable(list(columns), [list(row) for row in zip(*columns.values(), strict=True)])
    )
    if conclusion.selected is not None and conclusion.parameters is not None:
        parts.append(_model(result, conclusion.selected, conclusion.parameters))
    outcome = "finds no signal."
    if paper.selected is not None:
        outcome = f"selects {paper.selected}. Its MED is {med.of_the_paper(result, fit)}"
    parts.append(
        f"The procedure of Diniz et al. (2023), with strategy {result.lead} and the nominal "
        f"critical value {paper.critical_value:.2f}, {outcome}"
    )
    if permuted is not None and (paper.selected is not None) != conclusion.signal:
        parts.append("The two tests disagree. Rely on the permutation test.")
    return Section("Candidate models", parts)


def one_strategy(result: TrialResult, name: str) -> list[Section]:
    """A strategy's Weibull estimates, and both steps at the nominal critical value."""
    fit = result.fits[name]
    paper = fit.mcp_mod
    parts: list[str | TextTable] = [
        _nominal_table(result, fit),
        f"Critical value: {paper.critical_value:.2f}, by the normal approximation.",
    ]
    if paper.selected is None:
        parts.append("There is no dose-response signal, so no model is selected.")
    else:
        parts.append(_model(result, paper.selected, paper.parameters[paper.selected]))
        parts.append(med.LABEL + med.of_the_paper(result, fit))
    return [
        Section(f"{name}: estimates from the Weibull model", strategy_estimates(result.trial, fit)),
        Section(f"{name}: nominal test, as in Diniz et al. (2023)", parts),
    ]


def side_by_side(result: TrialResult) -> Section:
    """A row for each strategy that was asked for."""
    concluded, papers = [], []
    for name in result.procedure.strategies:
        if name in result.fits:
            concluded.append([name, *_conclusion_row(result, result.fits[name])])
            papers.append([name, *_papers_row(result, result.fits[name])])
        else:
            concluded.append([name, "-", "not analysed", "-"])
            papers.append([name, "-", "-", "-", "not analysed", "-"])
    test = result.lead_fit.conclusion.test
    dose = labelled("MED", result.trial.subjects.dose_unit)
    parts: list[str | TextTable] = [
        "Weibull test alone, with the MED of the selected candidate:",
        TextTable(["strategy", f"{test} p", "selected", f"{dose} [95% CI]"], concluded),
        "Nominal test, as in Diniz et al. (2023):",
        TextTable(
            ["strategy", "maximum t", "critical value", "adjusted p", "selected", dose], papers
        ),
    ]
    return Section("Side by side", parts)


def _conclusion_row(result: TrialResult, fit: StrategyFit) -> list[str]:
    conclusion = fit.conclusion
    p = shown_p(result, conclusion.p, fit.permutations_used)
    return [p, conclusion.selected or "no signal", med.in_brief(result, conclusion)]


def _papers_row(result: TrialResult, fit: StrategyFit) -> list[str]:
    paper = fit.mcp_mod
    return [
        fixed(paper.table.t.max(), 2),
        fixed(paper.critical_value, 2),
        nominal_p(paper.table.p.min(), result.procedure.alpha),
        paper.selected or "no signal",
        med.of_the_paper_in_brief(result, fit),
    ]


def _nominal_table(result: TrialResult, fit: StrategyFit) -> TextTable:
    averaged = result.procedure.selection == "average"
    header, rows = ["candidate", "t", "adjusted p", "significant", "gAIC"], []
    if averaged:
        header.append("weight")
    for candidate, row in fit.mcp_mod.table.iterrows():
        p = nominal_p(row.p, result.procedure.alpha)
        rows.append([str(candidate), fixed(row.t, 2), p, _yes(row.significant), fixed(row.aic, 1)])
        if averaged:
            rows[-1].append(fixed(row.weight, 2))
    return TextTable(header, rows)


def _model(result: TrialResult, selected: str, values: Mapping[str, float]) -> str:
    return f"{model_label(result)} {selected} ({parameters(values)}), on the log scale."


def _yes(significant: bool) -> str:
    return "yes" if significant else "no"
