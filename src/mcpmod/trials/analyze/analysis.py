"""`analyze_trial`: the whole analysis of one real trial."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields, replace
from datetime import date
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from mcpmod.progress import progress_bar
from mcpmod.trials.analyze.as_planned import read_as_planned, read_with_groups
from mcpmod.trials.analyze.data import check_trial
from mcpmod.trials.analyze.fitting import fit_trial
from mcpmod.trials.analyze.present.conclusion import assumption, model_reason
from mcpmod.trials.analyze.present.sections import as_text
from mcpmod.trials.analyze.result import Conclusion, StrategyFit, TrialResult
from mcpmod.trials.inference.fits import SurvivalFit
from mcpmod.trials.presentation.numbers import finite, map_values
from mcpmod.trials.presentation.paths import check_name
from mcpmod.trials.reader.reading import load
from mcpmod.trials.settings.design import check_count, load_design, merge_design

_FORMAT = 1


class TrialAnalysis:
    """The analysis of a trial. Printing it gives the output of `mcpmod analyze`.

    Attributes:
        conclusion: The recommended conclusion: the test, the estimates by dose and the MED.
        kaplan_meier: By dose: the `median`, with its 95% confidence limits `median_lower` and
            `median_upper`. NaN is not reached. With clusters there are no limits.
        logrank: The log-rank tests. None with clusters, or if inspection times differ by subject.
        comparisons: By active dose: the one-sided `p` against the control, adjusted by Holm's
            method. NaN without permutations.
        models: By distribution: the `loglik` and `sigma` of its maximum likelihood fit, or NaN.
        arms: By dose: `subjects`, `events` and `censored`.
        fits: The analysis by each strategy that could run.
        failures: Why each of the others could not.
        design: The design that was used, with its defaults.
        warnings: Reasons for caution, each with a `code` and a `text`.
        assumptions: How the table was read, where that affects the subjects or events.
        notes: What else the reader should know about the data.
    """

    def __init__(self, result: TrialResult) -> None:
        self.conclusion = result.conclusion
        self.kaplan_meier = result.kaplan_meier
        self.logrank = result.logrank
        self.comparisons = result.comparisons
        self.models = _model_table(result)
        self.arms = result.arms
        self.fits = result.fits
        self.failures = result.failures
        self.design = result.describe_design()
        self.warnings = result.warnings
        self.assumptions = list(result.trial.subjects.assumptions)
        self.notes = result.notes
        self._result = result

    def __str__(self) -> str:
        return as_text(self._result)

    def __repr__(self) -> str:
        return f"<TrialAnalysis of {self.arms.subjects.sum()} subjects by {', '.join(self.fits)}>"

    def to_dict(self) -> dict[str, Any]:
        """Everything, as plain values that JSON can hold."""
        return _as_plain(self._result)

    def plot(self, path: str | Path) -> None:
        """Save the survival curves, a check of the fit and the dose response: PNG, PDF or SVG."""
        from mcpmod.trials.analyze.present.figure import save_plot  # Matplotlib is slow to load

        check_name("plot", path)
        with progress_bar("Drawing the plot"):
            save_plot(self._result, path)

    def report(self, path: str | Path) -> None:
        """Save a PDF with the conclusion, warnings, plot, tables, methods and versions."""
        from mcpmod.trials.analyze.present.report import save_report  # slow to load too

        check_name("report", path)
        with progress_bar("Writing the report"):
            save_report(self._result, path)


def analyze_trial(
    data: pd.DataFrame | str | Path,
    design: Mapping[str, Any] | str | Path | None = None,
    *,
    strategies: Sequence[str] | None = None,
    censor_time: float | Literal["dropout"] | None = None,
    stop_after: int | None = None,
    columns: Mapping[str, str] | None = None,
    event_value: object | None = None,
    decimal: Literal[".", ","] | None = None,
    outcome: str | None = None,
    group_size: int | str | Mapping[Any, int] | None = None,
    group_dose: Mapping[Any, float | str] | None = None,
    study_end: float | str | date | None = None,
    start: float | str | date | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    where: str | Sequence[str] | None = None,
    sheet: str | None = None,
    cells: str | None = None,
    encoding: str | None = None,
    permutations: int = 10_000,
    draws: int = 2_000,
    seed: int = 1,
) -> TrialAnalysis:
    """Test for a dose-response signal, compare the doses, and estimate the MED.

    Args:
        data: One row per subject, with the columns dose, time and event, and optionally
            censor_time, the subject's planned end of follow-up; or a layout of docs/files.md.
            A DataFrame, or the path of a file.
        design: A YAML file or a mapping with the keys of config.yaml: candidates, delta,
            direction, alpha, test, model, selection, strategies, sigma_estimator, covariates.
            Defaults are reported.
        strategies: Overrides the design's; the default is Firth, or MLE for interval censoring.
        censor_time: The end of follow-up for all subjects, or "dropout" to estimate its
            distribution. By default it comes from the column, or else from the data.
        stop_after: The number of events at which the trial was to stop (type II censoring).
        columns: This and the arguments up to `encoding` say how to read the table, as in
            `read_trial`.
        permutations: The number of permutations; 0 uses the nominal test instead.
        draws: The number of bootstrap samples behind each strategy's `curve`.
        seed: The random seed of the permutations and the bootstrap.

    Raises:
        InputError: The data or the design are wrong or ambiguous. Rows are named by the index.
        EstimationError: None of the strategies can analyse the trial.
    """
    given = dict(locals())
    check_count("permutations", permutations, 0, 10**7)
    check_count("draws", draws, 100, 10**5)
    check_count("seed", seed, 0, 2**63)
    written = merge_design(design, {})
    settings = load_design(written, {} if strategies is None else {"strategies": strategies})
    with progress_bar("Analysing"):
        frame, reading = load(data, written, given)
        reading = replace(
            reading,
            use_censor_time=censor_time is None,
            covariates=settings.covariates,
            planned_doses=settings.doses,
        )
        subjects = read_as_planned(frame, reading, settings.features)
        trial = check_trial(subjects, censor_time, stop_after)
        return TrialAnalysis(fit_trial(trial, settings, permutations, draws, seed))


def read_trial(
    path: str | Path | pd.DataFrame,
    design: Mapping[str, Any] | str | Path | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    event_value: object | None = None,
    decimal: Literal[".", ","] | None = None,
    outcome: str | None = None,
    group_size: int | str | Mapping[Any, int] | None = None,
    group_dose: Mapping[Any, float | str] | None = None,
    study_end: float | str | date | None = None,
    start: float | str | date | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    where: str | Sequence[str] | None = None,
    sheet: str | None = None,
    cells: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read a table as `analyze_trial` does, and return it with one row per subject.

    docs/files.md has an example of each option.

    Args:
        path: A file, or a DataFrame.
        design: A YAML file or a mapping. Only its keys with the names below are used, and an
            argument overrides its key.
        columns: Other headings, such as {"time": "days"}, and those of a "block", a "cluster",
            the time "last_seen" alive, a "count" or an "id".
        event_value: The status that marks an event, where the coding does not say.
        decimal: The decimal mark of numbers given as text, where it is ambiguous.
        outcome: What the event column, or each cell of a wide table, gives: "status", "checks",
            "times", "alive", "cumulative-deaths", "new-deaths", "percent-alive" or "percent-dead".
        group_size: The subjects in each group at the start: a number, a heading, or by label.
        group_dose: The dose that each label stands for, such as {"low": 2.5}.
        study_end: The time or date at which subjects with no time, or a later one, were alive.
        start: The date from which time counts, or the heading of its column.
        date_order: The order of day, month and year, where it is ambiguous.
        where: Conditions that select rows, such as "sex=F" or "treatment!=reference".
        sheet: The sheet of a workbook.
        cells: The range of the table with its header, such as "A3:D43".
        encoding: The encoding of the file's text.

    Returns:
        The columns dose, time and event (1 or 0); last_seen, censor_time, block, cluster, dose_unit
        and time_unit where they apply; the table's other columns; and source_row. Its `attrs` has
        the `assumptions` and the `notes`. `analyze_trial` reads it without options.

    Raises:
        InputError: The table is wrong, or has several readings. The message gives the options.
    """
    given, written = dict(locals()), merge_design(design, {})
    with progress_bar("Reading"):
        frame, reading = load(path, written, given)
        reading = replace(reading, fewest_doses=1, needs_dose=True)
        return read_with_groups(frame, reading, written).tidy()


def _as_plain(result: TrialResult) -> dict[str, Any]:
    """docs/analyze.md describes the keys. What does not exist or is infinite is None."""
    subjects = result.trial.subjects
    values = {
        "format": _FORMAT,
        "conclusion": _plain_recommendation(result),
        "kaplan_meier": _records(result.kaplan_meier),
        "logrank": None if result.logrank is None else asdict(result.logrank),
        "comparisons": _records(result.comparisons),
        "models": _model_table(result).to_dict("index"),
        "source": None if subjects.source is None else asdict(subjects.source),
        "columns": subjects.columns,
        "units": {"dose": subjects.dose_unit or None, "time": subjects.time_unit or None},
        "censoring": result.trial.censoring,
        "design": result.describe_design(),
        "defaults": result.design.defaults,
        "arms": _records(result.arms),
        "lead_strategy": result.lead,
        "covariates": _covariates(result, result.lead_fit.covariates),
        "strategies": {name: _plain_fit(result, fit) for name, fit in result.fits.items()},
        "failures": result.failures,
        "assumptions": list(subjects.assumptions),
        "notes": result.notes,
        "warnings": result.warnings,
    }
    return map_values(finite, values)


def _model_table(result: TrialResult) -> pd.DataFrame:
    rows = {
        name: (fit.loglik, fit.sigma) if isinstance(fit, SurvivalFit) else (math.nan, math.nan)
        for name, fit in result.models.items()
    }
    return pd.DataFrame.from_dict(rows, "index", columns=["loglik", "sigma"]).rename_axis("model")


def _plain_conclusion(conclusion: Conclusion) -> dict[str, Any]:
    values = {field.name: getattr(conclusion, field.name) for field in fields(Conclusion)}
    return values | {"candidates": _records(conclusion.candidates)}


def _plain_recommendation(result: TrialResult) -> dict[str, Any]:
    conclusion = result.conclusion
    return _plain_conclusion(conclusion) | {
        "model": conclusion.model,
        "model_reason": model_reason(result),
        "sigma": conclusion.sigma,
        "estimates": _records(conclusion.estimates),
        "covariates": _covariates(result, conclusion.covariates),
        "curve": None if conclusion.curve is None else _records(conclusion.curve),
    }


def _plain_fit(result: TrialResult, fit: StrategyFit) -> dict[str, Any]:
    paper = fit.mcp_mod
    return {
        "conclusion": _plain_conclusion(fit.conclusion),
        "sigma": fit.sigma,
        "estimates": _records(fit.estimates),
        "covariates": _covariates(result, fit.covariates),
        "design_effect": fit.design_effect,
        "degrees_of_freedom": fit.degrees_of_freedom,
        "candidates": _records(paper.table.assign(parameters=list(paper.parameters.values()))),
        "critical_value": paper.critical_value,
        "selected": paper.selected,
        "delta_log_time": fit.delta,
        "med": paper.med,
        "med_interval": fit.med_interval,
        "med_past_top_dose": fit.past_top_dose,
        "permutation": {
            "p": fit.permutation_p,
            "used": fit.permutations_used,
            "assumption": assumption(result),
        },
    }


def _covariates(result: TrialResult, table: pd.DataFrame) -> list[dict[str, Any]]:
    effects = zip(table.to_dict("records"), result.trial.terms, strict=True)
    return [effect | {"medians_at": term.medians_at} for effect, term in effects]


def _records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    return frame.reset_index().to_dict("records")
