"""The tests of the candidate models: the conclusion's, and the paper's by each strategy."""

from collections.abc import Mapping

from mcpmod.methods.dose.analysis import McpModResult
from mcpmod.trials.analyze.present.account import Account
from mcpmod.trials.analyze.present.estimates import strategy_estimates
from mcpmod.trials.analyze.result import StrategyFit, TrialResult
from mcpmod.trials.presentation.document import Section, TextTable
from mcpmod.trials.presentation.numbers import fixed, labelled, nominal_p, parameters


def tests(account: Account) -> Section:
    """The statistics behind the conclusion, beside the paper's test and the log-rank test."""
    result, conclusion = account.result, account.result.conclusion
    columns = {"candidate": [str(name) for name in conclusion.candidates.index]}
    above, below = [], []
    if result.analysis.permutations:
        columns |= _statistics(result)
        used = result.test.used
        columns["permutation p"] = [account.shown_p(p, used) for p in conclusion.candidates.p]
        above.append(account.say("details.permutations"))
    if result.lead is not None:
        paper = result.fits[result.lead].mcp_mod
        columns |= _nominal_columns(result, paper)
        below.append(account.say("details.paper", paper=paper))
    if conclusion.selected is not None and conclusion.parameters is not None:
        below.append(_selected(account, conclusion.selected, conclusion.parameters))
    below += [account.say("details.assumption"), account.say("details.logrank")]
    return Section("Tests", [*above, TextTable.of_columns(columns), *below])


def _statistics(result: TrialResult) -> dict[str, list[str]]:
    title = "Weibull t" if result.trial.sample.is_plain else "Weibull score t"
    statistics = {"rank t" if result.test.name == "rank" else title: result.test.t}
    if result.test.name == "combined" and result.fit and result.fit.permutations:
        statistics["rank t"] = result.fit.permutations.rank.observed
    return {name: [fixed(t, 2) for t in values] for name, values in statistics.items()}


def _nominal_columns(result: TrialResult, paper: McpModResult) -> dict[str, list[str]]:
    columns = {
        "nominal t": [fixed(t, 2) for t in paper.table.t],
        "nominal p": [nominal_p(p, result.procedure.alpha) for p in paper.table.p],
        "gAIC": [fixed(aic, 1) for aic in paper.table.aic],
    }
    if result.procedure.selection == "average":
        columns["weight"] = [fixed(weight, 2) for weight in paper.table.weight]
    return columns


def _selected(account: Account, name: str, values: Mapping[str, float]) -> str:
    return account.say("details.selected", name=name, values=parameters(values))


def one_strategy(account: Account, name: str) -> list[Section]:
    """A strategy's Weibull estimates, and both steps at the nominal critical value."""
    paper = account.result.fits[name].mcp_mod
    columns = {"candidate": [str(candidate) for candidate in paper.table.index]}
    parts: list[str | TextTable] = [
        TextTable.of_columns(columns | _nominal_columns(account.result, paper)),
        account.say("details.critical_value", paper=paper),
    ]
    if paper.selected is not None:
        parts.append(_selected(account, paper.selected, paper.parameters[paper.selected]))
    return [
        Section(f"{name}: estimates from the Weibull model", strategy_estimates(account, name)),
        Section(f"{name}: nominal test, as in Diniz et al. (2023)", parts),
    ]


def side_by_side(account: Account) -> Section:
    """A row for each strategy that was asked for."""
    result = account.result
    header = ["strategy", "permutation p", "maximum t", "critical value", "nominal p", "selected"]
    header.append(labelled("dose", result.trial.subjects.dose_unit))
    not_analysed = ["-", "-", "-", "-", "not analysed", "-"]
    rows = [
        [name, *(_row(account, result.fits[name]) if name in result.fits else not_analysed)]
        for name in result.procedure.strategies
    ]
    return Section("Side by side", [account.say("details.side_by_side"), TextTable(header, rows)])


def _row(account: Account, fit: StrategyFit) -> list[str]:
    paper, permuted = fit.mcp_mod, fit.permutation_p
    return [
        "-" if permuted is None else account.shown_p(permuted, fit.permutations_used),
        fixed(paper.table.t.max(), 2),
        fixed(paper.critical_value, 2),
        nominal_p(paper.table.p.min(), account.result.procedure.alpha),
        paper.selected or "no signal",
        _target_dose(account, paper.med),
    ]


def _target_dose(account: Account, dose: float | None) -> str:
    """No number is given where no dose was studied."""
    doses = account.result.trial.doses
    if dose is None:
        return "-"
    if dose < doses[1]:
        return f"below {doses[1]:g}"
    return f"above {doses[-1]:g}" if dose > doses[-1] else account.dose_number(dose)
