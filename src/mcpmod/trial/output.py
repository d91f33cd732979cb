"""The analysis of a trial as text for people, and as plain values for programs."""

import math
import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from mcpmod.trial.result import StrategyFit, TrialAnalysis

_FORMAT = 1
_ASSUMPTION = (
    "The permutation p-value is exact for any distribution of survival times, provided that "
    "doses were assigned at random and censoring does not depend on dose."
)
_SOURCES = {
    "column": "from the column '{censor_time}'",
    "option": "from the option",
    "data": "from the data",
}


def as_plain(analysis: TrialAnalysis) -> dict[str, Any]:
    """docs/analyze.md describes the keys. What does not exist or is infinite is None."""
    return _finite({
        "format": _FORMAT,
        "columns": analysis._trial.columns,
        "censoring": analysis._trial.censoring,
        "design": analysis.design,
        "defaults": analysis._defaults,
        "arms": _records(analysis.arms),
        "strategies": {name: _plain_fit(fit) for name, fit in analysis.fits.items()},
        "failures": analysis.failures,
        "notes": analysis.notes,
    })  # fmt: skip


def _plain_fit(fit: StrategyFit) -> dict[str, Any]:
    result = fit.mcp_mod
    return {
        "sigma": fit.sigma,
        "estimates": _records(fit.estimates),
        "candidates": _records(result.table.assign(parameters=list(result.parameters.values()))),
        "critical_value": result.critical_value,
        "selected": result.selected,
        "delta_log_time": fit.delta,
        "med": result.med,
        "med_interval": fit.med_interval,
        "med_past_top_dose": fit.past_top_dose,
        "permutation": {
            "p": fit.permutation_p,
            "used": fit.permutations_used,
            "assumption": _ASSUMPTION,
        },
    }


def _records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    return frame.reset_index().to_dict("records")


def _finite(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def as_text(analysis: TrialAnalysis) -> str:
    """The report: data and design, each strategy, and with several a comparison."""
    blocks = list(_setting(analysis))
    for name, fit in analysis.fits.items():
        blocks += _strategy(name, fit, analysis)
    blocks += [
        _wrap(f"{name} cannot analyse this trial: {why}.")
        for name, why in analysis.failures.items()
    ]
    if len(analysis.design["strategies"]) > 1:
        blocks += ["== Side by side ==", _comparison(analysis)]
    notes = [*analysis.notes, *[_ASSUMPTION] * bool(analysis.design["permutations"])]
    return "\n\n".join([*blocks, *(_wrap(f"Note: {note}") for note in notes)])


def _setting(analysis: TrialAnalysis) -> Iterator[str]:
    trial, design = analysis._trial, analysis.design
    default = dict.fromkeys(analysis._defaults, " (our default; set it in a design file)")
    ((scale, size),) = design["delta"].items()
    read = ", ".join(f"{role} from '{heading}'" for role, heading in trial.columns.items())
    source = _SOURCES[trial.censoring["source"]].format(**trial.columns)
    lines = [
        f"Trial of {analysis.arms.subjects.sum()} subjects: {read}.",
        f"Censoring limit, {source}: {trial.censoring['text']}.",
        f"One-sided test at level {design['alpha']:g} that dose "
        f"{'lengthens' if design['direction'] == 'increasing' else 'shortens'} survival "
        f"(direction: {design['direction']}).",
        f"Effect that defines the MED: {scale.replace('_', ' ')} {size:g}"
        f"{default.get('delta', '')}.",
        f"Candidates{default.get('candidates', '')}:",
    ]
    yield "\n".join([*map(_wrap, lines), *map(_candidate, design["candidates"])])
    yield _table([{"dose": f"{dose:g}"} | row.to_dict() for dose, row in analysis.arms.iterrows()])


def _candidate(spec: Mapping[str, Any]) -> str:
    """A candidate's guess, with its shape unless its name says that."""
    hidden = {"name", "bounds"} | ({"shape"} if spec["shape"] == spec["name"] else set())
    guess = _parameters({key: value for key, value in spec.items() if key not in hidden})
    return f"  {spec['name']}: {guess}" if guess else f"  {spec['name']}"


def _strategy(name: str, fit: StrategyFit, analysis: TrialAnalysis) -> Iterator[str]:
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
    yield _table([
        {
            "candidate": candidate, "t": _number(row.t, ".5f"), "adjusted p": _p(row.p),
            "significant": "yes" if row.significant else "no", "gAIC": _number(row.aic, ".2f"),
        }
        | ({"weight": f"{row.weight:.3f}"} if analysis.design["selection"] == "average" else {})
        for candidate, row in result.table.iterrows()
    ])  # fmt: skip
    lines = [f"Critical value: {result.critical_value:.4f}"]
    if fit.permutation_p is not None:
        used = f"{fit.permutations_used:,} of {analysis.design['permutations']:,}"
        lines.append(
            f"Permutation p-value: {fit.permutation_p:.3g} "
            f"({used} permutations analysed, seed {analysis.design['seed']})"
        )
    yield "\n".join(map(_wrap, [*lines, *_conclusion(fit, analysis)]))


def _conclusion(fit: StrategyFit, analysis: TrialAnalysis) -> Iterator[str]:
    result, top = fit.mcp_mod, analysis.arms.index[-1]
    if result.selected is None or fit._bootstrap is None:
        yield "No dose-response signal, so no curve is selected and there is no MED."
        if (result.table.t[result.table.t > -math.inf] < -result.critical_value).any():
            yield "The data run the other way. Check that 'direction' is the one that was planned."
        return
    lead = (
        "Averaged curve, led by" if analysis.design["selection"] == "average" else "Selected curve:"
    )
    parameters = _parameters(result.parameters[result.selected])
    yield f"{lead} {result.selected} ({parameters}), on the log scale"
    low, high = (
        f"{end:.4g}" if end < math.inf else "never reached" for end in fit._bootstrap.med_interval
    )
    med = (
        "none, as the curve never reaches the effect" if result.med is None else f"{result.med:.5g}"
    )
    yield f"Minimum effective dose (MED): {med}; 95% bootstrap interval {low} to {high}"
    if fit.past_top_dose:
        yield f"WARNING: the MED lies past the top dose, {top:g}. It is an extrapolation."
    elif fit._bootstrap.med_interval[1] > top:
        yield f"The interval runs past the top dose, {top:g}."
    if fit._bootstrap.without_med:
        yield f"{fit._bootstrap.without_med:.1%} of the bootstrap curves never reach the effect."


def _comparison(analysis: TrialAnalysis) -> str:
    rows = []
    for name in analysis.design["strategies"]:
        row = {"strategy": name, "largest t": "not analysed"}
        if fit := analysis.fits.get(name):
            result = fit.mcp_mod
            row |= {
                "largest t": f"{result.table.t.max():.3f}",
                "critical": f"{result.critical_value:.3f}",
                "adjusted p": _p(result.table.p.min()),
                "permutation p": _number(fit.permutation_p, ".3g"),
                "selected": result.selected or "no signal",
                "MED": _number(result.med, ".5g") + " (past the top dose)" * fit.past_top_dose,
            }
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
