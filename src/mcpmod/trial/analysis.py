"""`analyze_trial`: the whole analysis of one real trial."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Integral
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from mcpmod.arrays import Floats
from mcpmod.dose.analysis import analyse
from mcpmod.errors import EstimationError, InputError, list_some
from mcpmod.settings.config import load_design
from mcpmod.settings.meaning import Settings, log_effect
from mcpmod.study.permutation import permutation_p
from mcpmod.study.procedure import Procedure
from mcpmod.study.streams import stream
from mcpmod.trial.data import Trial, check_trial
from mcpmod.trial.inference import bootstrap, estimate_table
from mcpmod.trial.result import StrategyFit, TrialAnalysis
from mcpmod.weibull.strategies import EXPLANATIONS, Cause


def analyze_trial(
    data: pd.DataFrame,
    design: Settings | str | Path | None = None,
    *,
    strategies: Sequence[str] | None = None,
    censor_time: float | Literal["dropout"] | None = None,
    stop_after: int | None = None,
    columns: Mapping[str, str] | None = None,
    event_value: object | None = None,
    decimal: Literal[".", ","] | None = None,
    permutations: int = 10_000,
    draws: int = 2_000,
    seed: int = 1,
) -> TrialAnalysis:
    """Fit a Weibull model by arm, test for a dose-response signal, and estimate the MED.

    Args:
        data: One row per subject, with the columns dose, time and event, and optionally
            censor_time, the subject's planned end of follow-up.
        design: A YAML file or a mapping in the words of config.yaml: candidates, delta,
            direction, alpha, selection, strategies, sigma_estimator. Defaults are reported.
        strategies: Overrides the design's; the default is Firth alone.
        censor_time: The end of follow-up for everybody, or "dropout" to estimate its
            distribution. By default it comes from the column, or else from the data.
        stop_after: The event at which the trial stopped, if that was its rule.
        columns: Other headings, such as {"time": "days"}.
        event_value: The status that marks an event, where the coding does not say.
        decimal: The decimal mark of numbers given as text, where it is in doubt.
        permutations: Of the permutation test; 0 leaves it out.
        draws: Of the bootstrap.
        seed: Of both.

    Raises:
        InputError: The data or the design are wrong or ambiguous. Rows are named by the index.
        EstimationError: None of the strategies can analyse the trial.
    """
    _check_counts(permutations=(permutations, 0), draws=(draws, 100), seed=(seed, 0))
    if decimal not in (None, ".", ","):
        raise InputError(f"decimal is {decimal!r}, but must be '.' or ','.")
    settings = load_design(design, {} if strategies is None else {"strategies": strategies})
    trial = check_trial(data, columns or {}, event_value, decimal, censor_time, stop_after)
    defaults = {
        key: value for key, value in _default_design(trial.doses).items() if key not in settings
    }
    settings |= defaults | {"permutations": permutations, "draws": draws, "seed": seed}
    procedure = _procedure(settings, trial.doses)
    settings["candidates"] = [candidate.describe() for candidate in procedure.candidates]

    fits, sizes = procedure.estimate(trial.batch), trial.batch.sizes
    events = fits.events[0].astype(int)
    empty = list_some([f"{dose:g}" for dose in trial.doses[events == 0]])
    failures = {
        name: EXPLANATIONS[Cause(cause)]
        + f" (no events at dose {empty})" * (cause == Cause.NO_FINITE_ESTIMATE)
        for name, cause in zip(procedure.strategies, fits.cause[0].tolist(), strict=True)
        if cause != Cause.NONE
    }
    if len(failures) == len(procedure.strategies):
        raise EstimationError(
            "\n".join(f"{name} cannot analyse this trial: {why}." for name, why in failures.items())
        )
    largest = procedure.largest_t(procedure.contrast(fits))
    p, used = permutation_p(
        procedure, trial.batch, largest, permutations, stream(seed, 0, "permutations")
    )
    results, notes = {}, list(trial.notes)
    for s, name in enumerate(procedure.strategies):
        if name not in failures:
            estimate = fits.mean[0, s], fits.precision[0, s], float(fits.sigma[0, s])
            test = float(p[0, s]) if permutations else None, int(used[0, s])
            results[name] = _strategy_fit(procedure, settings, trial, *estimate, *test)
            if np.isinf(fits.mean[0, s]).any():
                notes.append(f"{name} gives no weight to the arms without events, at dose {empty}.")
    counts = {"subjects": sizes, "events": events, "censored": sizes - events}
    arms = pd.DataFrame(counts, pd.Index(trial.doses, name="dose"))
    return TrialAnalysis(arms, results, failures, settings, notes, trial, list(defaults))


def _check_counts(**counts: tuple[object, int]) -> None:
    for name, (value, least) in counts.items():
        most = 2**63 if name == "seed" else 10**5 if name == "draws" else 10**7
        if not isinstance(value, Integral) or not least <= int(value) <= most:
            raise InputError(
                f"{name} is {value!r}, but must be a whole number from {least} to {most:,}."
            )


def _default_design(doses: Floats) -> dict[str, Any]:
    """Straight, concave, convex and S-shaped curves, as far as the doses can fit them."""
    top = float(doses[-1])
    candidates: list[dict[str, Any]] = [{"shape": "linear"}]
    if len(doses) >= 3:
        candidates += [
            {"shape": "emax", "ed50": top / 5},
            {"shape": "exponential", "delta": top / 3},
        ]
    if len(doses) >= 4:
        candidates += [{"shape": "sigmoid_emax", "ed50": top / 2.5, "hill": 4}]
    return {"candidates": candidates, "delta": {"hazard_ratio": 2}}


def _procedure(settings: Settings, doses: Floats) -> Procedure:
    planned = sorted(settings.get("doses", doses))
    if len(planned) != len(doses) or not np.allclose(planned, doses, rtol=1e-9, atol=0):
        raise InputError(f"The design has the doses {planned}, but the data have {doses.tolist()}.")
    return Procedure.from_settings(settings, doses.tolist(), delta=np.nan)


def _strategy_fit(
    procedure: Procedure,
    settings: Settings,
    trial: Trial,
    mean: Floats,
    precision: Floats,
    sigma: float,
    p: float | None,
    used: int,
) -> StrategyFit:
    """A Δ given as a hazard ratio becomes a log time through this strategy's σ."""
    delta = log_effect(settings["delta"], sigma, procedure.direction)
    result = analyse(
        procedure.candidates, mean, precision,
        alpha=procedure.alpha, delta=delta, direction=procedure.direction,
        selection=procedure.selection,
    )  # fmt: skip
    resampled = None
    if result.selected is not None:
        rng = stream(settings["seed"], 0, "bootstrap")
        resampled = bootstrap(
            replace(procedure, delta=delta), mean, precision, settings["draws"], rng
        )
    beyond = result.med is not None and bool(result.med > trial.doses[-1])
    estimates = estimate_table(trial.doses, mean, precision, sigma)
    return StrategyFit(sigma, estimates, result, delta, beyond, p, used, resampled)
