"""The tests of the candidates: the conclusion's, the paper's, and all strategies side by side."""

from collections.abc import Mapping

from mcpmod.presentation.document import Section, Table
from mcpmod.presentation.numbers import fixed, labelled, nominal_p, parameters
from mcpmod.trial.present.content import med
from mcpmod.trial.present.content.conclusion import curve_label, shown_p
from mcpmod.trial.result import StrategyFit, TrialResult


def permutation_test(result: TrialResult, name: str) -> Section:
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


def papers_procedure(result: TrialResult, name: str) -> Section:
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


def side_by_side(result: TrialResult) -> Section:
    """A row for each strategy that was asked for."""
    ours, papers = [], []
    for name in result.design.strategies:
        if name in result.fits:
            ours.append([name, *_our_row(result, result.fits[name])])
            papers.append([name, *_papers_row(result, result.fits[name])])
        else:
            ours.append([name, "-", "not analysed", "-"])
            papers.append([name, "-", "-", "-", "not analysed", "-"])
    test = result.fits[result.lead].conclusion.test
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
