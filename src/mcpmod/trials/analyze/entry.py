"""`analyze_trial` and `read_trial`: from a table to the analysis of one real trial."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from mcpmod.progress import progress_bar
from mcpmod.trials.analyze.analysis import TrialAnalysis
from mcpmod.trials.analyze.as_planned import read_as_planned, require_groups
from mcpmod.trials.analyze.data import check_trial
from mcpmod.trials.analyze.fitting import fit_trial
from mcpmod.trials.flags import names_arguments
from mcpmod.trials.reader.reading import load
from mcpmod.trials.settings.design import check_count, load_design
from mcpmod.trials.settings.written import merge_design


@names_arguments
def analyze_trial(
    data: pd.DataFrame | str | Path,
    design: Mapping[str, Any] | str | Path | None = None,
    *,
    strategies: Sequence[str] | None = None,
    censor_time: float | Literal["dropout"] | None = None,
    stop_after: int | None = None,
    columns: Mapping[str, str] | None = None,
    event_value: object | None = None,
    censored_value: object | None = None,
    decimal: Literal[".", ","] | None = None,
    outcome: str | None = None,
    group_size: int | str | Mapping[Any, int] | None = None,
    group_dose: Mapping[Any, float | str] | None = None,
    study_end: float | str | date | None = None,
    start: float | str | date | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    where: str | Sequence[str] | None = None,
    ignore: str | Sequence[str] | None = None,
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
            direction, alpha, test, model, selection, strategies, sigma_estimator, covariates;
            and at, strata, inspect_every, dose_unit and time_unit. Defaults are reported.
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
        EstimationError: The strategies or the model that were asked for cannot be fitted, but the
            default ones can. If none can, the result has only the rank test.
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
            is_for_analysis=True,
        )
        subjects = read_as_planned(frame, reading, written)
        require_groups(subjects, written)
        trial = check_trial(subjects, censor_time, stop_after)
        return fit_trial(trial, settings, permutations, draws, seed)


@names_arguments
def read_trial(
    path: str | Path | pd.DataFrame,
    design: Mapping[str, Any] | str | Path | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    event_value: object | None = None,
    censored_value: object | None = None,
    decimal: Literal[".", ","] | None = None,
    outcome: str | None = None,
    group_size: int | str | Mapping[Any, int] | None = None,
    group_dose: Mapping[Any, float | str] | None = None,
    study_end: float | str | date | None = None,
    start: float | str | date | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    where: str | Sequence[str] | None = None,
    ignore: str | Sequence[str] | None = None,
    sheet: str | None = None,
    cells: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read a table as `analyze_trial` does, and return it with one row per subject.

    docs/files.md has an example of each option.

    Args:
        path: A file, or a DataFrame.
        design: A YAML file or a mapping. Its keys with the names below are used, and an
            argument overrides its key. Its units, strata and inspections apply too.
        columns: Other headings, such as {"time": "days"}, and those of a "block", a "cluster",
            the time "last_seen" alive, a "count" or an "id".
        event_value: The status that marks an event, where the coding does not say.
        censored_value: A status that marks a censored time, although it reads like a death.
        decimal: The decimal mark of numbers given as text, where it is ambiguous.
        outcome: What the event column, or each cell of a wide table, gives: "status", "checks",
            "times", "alive", "cumulative-deaths", "new-deaths", "percent-alive" or "percent-dead".
        group_size: The subjects in each group at the start: a number, a heading, or by label.
        group_dose: The dose that each label stands for, such as {"low": 2.5}. The dose "none"
            leaves a group out.
        study_end: The time or date at which subjects with no time, or a later one, were alive.
        start: The date from which time counts, or the heading of its column.
        date_order: The order of day, month and year, where it is ambiguous.
        where: Conditions that select rows, such as "sex=F" or "treatment!=reference".
        ignore: Columns that have no part in the trial, whatever their headings suggest.
        sheet: The sheet of a workbook, or the table of a Prism file.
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
        return read_as_planned(frame, reading, written).tidy()
