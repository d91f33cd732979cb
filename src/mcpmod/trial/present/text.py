"""The result of an analysis as text for people."""

import math
import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from mcpmod.trial.present.plain import ASSUMPTION
from mcpmod.trial.result import StrategyFit, TrialResult

_SOURCES = {
    "column": "from the column '{censor_time}'",
    "option": "from the option",
    "data": "from the data",
}


def as_text(analysis: TrialResult) -> str:
    """The report: data and design, each strategy, and with several a comparison."""
    blocks = list(_setting(analysis))
    for name, fit in analysis.fits.items():
        blocks += _strategy(name, fit, analysis)
    blocks += [
        _wrap(f"{name} cannot analyse this trial: {why}.")
        for name, why in analysis.failures.items()
    ]
    if len(analysis.design.strategies) > 1:
        blocks += ["== Side by side ==", _comparison(analysis)]
    notes = list(analysis.notes)
    if analysis.resampling.permutations:
        notes.append(ASSUMPTION)
    return "\n\n".join([*blocks, *(_wrap(f"Note: {note}") for note in notes)])


def _setting(analysis: TrialResult) -> Iterator[str]:
    trial, design = analysis.trial, analysis.design
    default = dict.fromkeys(analysis.design.defaults, " (our default; set it in a design file)")
    scale, size = design.delta.scale, design.delta.value
    read = ", ".join(f"{role} from '{heading}'" for role, heading in trial.subjects.columns.items())
    source = _SOURCES[trial.censoring["source"]].format(**trial.subjects.columns)
    lines = [
        f"Trial of {analysis.arms.subjects.sum()} subjects: {read}.",
        f"Censoring limit, {source}: {trial.censoring['text']}.",
        f"One-sided test at level {design.alpha:g} that dose "
        f"{'lengthens' if design.direction == 'increasing' else 'shortens'} survival "
        f"(direction: {design.direction}).",
        f"Effect that defines the MED: {scale.replace('_', ' ')} {size:g}"
        f"{default.get('delta', '')}.",
        f"Candidates{default.get('candidates', '')}:",
    ]
    yield "\n".join(
        [*map(_wrap, lines), *(_candidate(c.describe()) for c in analysis.procedure.candidates)]
    )
    yield _table([{"dose": f"{dose:g}"} | row.to_dict() for dose, row in analysis.arms.iterrows()])


def _candidate(spec: Mapping[str, Any]) -> str:
    """A candidate's guess, with its shape unless its name says that."""
    hidden = {"name", "bounds"} | ({"shape"} if spec["shape"] == spec["name"] else set())
    guess = _parameters({key: value for key, value in spec.items() if key not in hidden})
    return f"  {spec['name']}: {guess}" if guess else f"  {spec['name']}"


def _strategy(name: str, fit: StrategyFit, analysis: TrialResult) -> Iterator[str]:
    yield (
        f"== {name} ==\nsigma = {fit.sigma:.6g} (Weibull shape 1/sigma = {1 / fit.sigma:.4g}); "
        "95% intervals in brackets"
    )
    arms = [
        {
            "dose": f"{dose:g}",
            "log scale": _number(row.log_scale, ".6f"),
            "median time": _interval(row, "median"),
            "time ratio": _interval(row, "time_ratio"),
            "hazard ratio": _interval(row, "hazard_ratio"),
        }
        for dose, row in fit.estimates.iterrows()
    ]
    arms[0] |= {"time ratio": "control", "hazard ratio": "control"}
    yield _table(arms)
    result = fit.mcp_mod
    yield _table(
        [
            {
                "candidate": candidate,
                "t": _number(row.t, ".5f"),
                "adjusted p": _p(row.p),
                "significant": "yes" if row.significant else "no",
                "gAIC": _number(row.aic, ".2f"),
            }
            | ({"weight": f"{row.weight:.3f}"} if analysis.design.selection == "average" else {})
            for candidate, row in result.table.iterrows()
        ]
    )
    lines = [f"Critical value: {result.critical_value:.4f}"]
    if fit.permutation_p is not None:
        used = f"{fit.permutations_used:,} of {analysis.resampling.permutations:,}"
        lines.append(
            f"Permutation p-value: {fit.permutation_p:.3g} "
            f"({used} permutations analysed, seed {analysis.resampling.seed})"
        )
    yield "\n".join(map(_wrap, [*lines, *_conclusion(fit, analysis)]))


def _conclusion(fit: StrategyFit, analysis: TrialResult) -> Iterator[str]:
    result, top = fit.mcp_mod, analysis.arms.index[-1]
    if result.selected is None or fit.med_interval is None:
        yield "No dose-response signal, so no curve is selected and there is no MED."
        if (result.table.t[result.table.t > -math.inf] < -result.critical_value).any():
            yield "The data run the other way. Check that 'direction' is the one that was planned."
        return
    lead = "Averaged curve, led by" if analysis.design.selection == "average" else "Selected curve:"
    parameters = _parameters(result.parameters[result.selected])
    yield f"{lead} {result.selected} ({parameters}), on the log scale"
    low, high = (f"{end:.4g}" if end < math.inf else "never reached" for end in fit.med_interval)
    med = (
        "none, as the curve never reaches the effect" if result.med is None else f"{result.med:.5g}"
    )
    yield f"Minimum effective dose (MED): {med}; 95% bootstrap interval {low} to {high}"
    if fit.past_top_dose:
        yield f"WARNING: the MED lies past the top dose, {top:g}. It is an extrapolation."
    elif fit.med_interval[1] > top:
        yield f"The interval runs past the top dose, {top:g}."


def _comparison(analysis: TrialResult) -> str:
    rows = []
    for name in analysis.design.strategies:
        row = {"strategy": name, "largest t": "not analysed"}
        if fit := analysis.fits.get(name):
            result = fit.mcp_mod
            row |= {
                "largest t": f"{result.table.t.max():.3f}",
                "critical": f"{result.critical_value:.3f}",
                "adjusted p": _p(result.table.p.min()),
                "permutation p": _number(fit.permutation_p, ".3g"),
                "selected": result.selected or "no signal",
                "MED": _number(result.med, ".5g"),
            }
            if fit.past_top_dose:
                row["MED"] += " (past the top dose)"
        rows.append(row)
    return _table(rows)


def _table(rows: list[dict[str, Any]]) -> str:
    frame = pd.DataFrame(rows).fillna("-")
    return (
        frame.rename(columns=lambda name: f" {name}")
        .map(lambda cell: f" {cell}")
        .to_string(index=False)
    )


def _number(value: float | None, spec: str) -> str:
    return "-" if value is None or not math.isfinite(value) else format(value, spec)


def _p(value: float) -> str:
    return "<0.0001" if value < 1e-4 else f"{value:.4f}"


def _interval(row: pd.Series, key: str) -> str:
    if math.isnan(row[key]):
        return "not estimable"
    digits = [
        f"{row[key + end]:.0f}" if 1e2 <= row[key + end] < 1e7 else f"{row[key + end]:#.3g}"
        for end in ("", "_lower", "_upper")
    ]
    return "{} [{}, {}]".format(*digits)


def _parameters(values: Mapping[str, Any]) -> str:
    return ", ".join(
        f"{k} {v:.5g}" if isinstance(v, float) else f"{k} {v}" for k, v in values.items()
    )


def _wrap(text: str) -> str:
    return textwrap.fill(text, 98, subsequent_indent="  ")
