"""`mcpmod analyze`."""

import argparse
import csv
from pathlib import Path
from typing import Any

from mcpmod.cli.reading import add_reading_options, read_table
from mcpmod.cli.terminal import compilation_notice, print_result
from mcpmod.errors import InputError
from mcpmod.trials.presentation.paths import check_name


def add_command(commands: Any) -> None:
    """Add the command with its options."""
    about = "test for a dose-response signal and estimate the minimum effective dose (MED)"
    parser = commands.add_parser("analyze", help=about, description=about, allow_abbrev=False)
    parser.set_defaults(run=run)
    add = parser.add_argument
    add("trial", help="a text, xlsx, xls, ods, pzfx, Stata, SPSS or SAS file with the trial")
    add("--design", metavar="YAML", help="a file with candidate models, delta, direction and alpha")
    choice = parser.add_mutually_exclusive_group().add_argument
    choice(
        "--strategy", help="the estimation method: MLE, MLE1, MLE2, BCE, BCE2 or Firth (default)"
    )
    choice("--all-strategies", action="store_true", help="compare the paper's five strategies")
    add("--details", action="store_true", help="also print the models, the tests and the notes")
    add("--json", action="store_true", help="print JSON, with full precision")
    add("--plot", metavar="FILE", help="save a plot as .png, .pdf or .svg")
    add(
        "--panel",
        choices=["survival", "dose", "check"],
        help="plot only this panel, one column wide and without a caption",
    )
    add("--report", metavar="FILE", help="save a report, with plot and methods, as .pdf")
    design = parser.add_argument_group("design", "Each option overrides the design file.")
    add, effect = design.add_argument, design.add_mutually_exclusive_group().add_argument
    add(
        "--direction",
        choices=["increasing", "decreasing"],
        help="whether survival is expected to increase (default) or decrease with dose",
    )
    add("--alpha", type=float, help="the one-sided significance level; default 0.05")
    effect("--hazard-ratio", type=float, metavar="HR", help="the effect at the MED; default 2")
    effect(
        "--time-ratio", type=float, metavar="TR", help="that effect as a ratio of survival times"
    )
    add(
        "--at",
        type=float,
        metavar="TIME",
        help="give survival, and the LD50 or ED50, at this time (default: the end of follow-up)",
    )
    add(
        "--test",
        choices=["combined", "weibull", "rank"],
        help="the statistic of the permutation test; the default combines the other two",
    )
    add(
        "--model",
        choices=["auto", "weibull", "loglogistic", "lognormal"],
        help="the distribution behind the estimates; the default, auto, is the Weibull unless "
        "another fits clearly better",
    )
    add("--covariates", metavar="NAME,NAME", help="the columns to adjust for")
    add = parser.add_argument_group("follow-up").add_argument
    add(
        "--censor-time",
        type=_limit,
        metavar="TIME",
        help="the planned end of follow-up, inf for none, or dropout to estimate its distribution "
        "(default: the column censor_time, or else inferred from the data)",
    )
    add("--stop-after", type=int, metavar="R", help="the trial was to stop after R events")
    add = parser.add_argument_group("resampling").add_argument
    add(
        "--permutations",
        type=int,
        default=10_000,
        metavar="N",
        help="default 10000; 0 uses the nominal test instead",
    )
    add(
        "--draws",
        type=int,
        default=2_000,
        metavar="N",
        help="bootstrap samples for the candidate models; default 2000",
    )
    add("--seed", type=int, default=1, help="random seed; default 1")
    add_reading_options(parser)


def _limit(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _design_options(options: argparse.Namespace) -> dict[str, Any]:
    given = {key: getattr(options, key) for key in ("direction", "alpha", "at", "test", "model")}
    design = {key: value for key, value in given.items() if value is not None}
    for scale in "hazard_ratio", "time_ratio":
        if (ratio := getattr(options, scale)) is not None:
            design["delta"] = {scale: ratio}
    if options.covariates is not None:
        names = next(csv.reader([options.covariates], skipinitialspace=True))
        design["covariates"] = [name.strip() for name in names if name.strip()]
    return design


def _check_names(plot: str | None, report: str | None) -> None:
    if plot is not None:
        check_name("plot", plot)
    if report is not None:
        check_name("report", report)
    if plot and report and Path(plot).resolve() == Path(report).resolve():
        raise InputError(f"The plot and the report have one name, '{plot}'. Rename one.")


def run(options: argparse.Namespace) -> None:
    """Check the files first, so that a bad one is refused before the numerical code is loaded."""
    _check_names(options.plot, options.report)
    if options.panel is not None and options.plot is None:
        raise InputError("--panel says what to plot. Also give --plot the name of a file.")
    frame, reading = read_table(options.trial, options)

    from mcpmod.strategies import PAPER_STRATEGIES
    from mcpmod.trials.analyze.entry import analyze_trial
    from mcpmod.trials.settings.written import merge_design

    strategies = [options.strategy] if options.strategy else None
    with compilation_notice():
        analysis = analyze_trial(
            frame,
            merge_design(options.design, _design_options(options)),
            strategies=list(PAPER_STRATEGIES) if options.all_strategies else strategies,
            censor_time=options.censor_time,
            stop_after=options.stop_after,
            permutations=options.permutations,
            draws=options.draws,
            seed=options.seed,
            **reading,
        )
        try:
            if options.plot is not None:
                analysis.plot(options.plot, options.panel)
            if options.report is not None:
                analysis.report(options.report)
        finally:  # a file that cannot be written must not cost the result
            details = options.details or options.all_strategies
            print_result(analysis if options.json else analysis.summary(details), options.json)
