"""`mcpmod plan`."""

import argparse
from typing import Any

from mcpmod.cli.reading import add_reading_options, read_file_subjects
from mcpmod.cli.terminal import compilation_notice, print_result
from mcpmod.presentation.paths import check_name
from mcpmod.reader.columns import SOURCE_ROW


def add_command(commands: Any) -> None:
    """Add the command with its options."""
    about = "find the sample size or the power of a trial by simulation"
    parser = commands.add_parser("plan", help=about, description=about, allow_abbrev=False)
    parser.set_defaults(run=run)
    add = parser.add_argument
    add("design", help="a YAML file with doses, censoring, sigma, control_median and max_effect")
    add("--n-per-dose", type=int, metavar="N", help="compute the power at this sample size")
    add("--pilot", metavar="FILE", help="estimate sigma and the control median from earlier data")
    add("--json", action="store_true", help="print JSON, with full precision")
    add("--plot", metavar="FILE", help="save the power curves as .png, .pdf or .svg")
    add("--seed", type=int, default=1, help="random seed; default 1")
    add("--cores", type=int, metavar="N", help="default all, up to 8; does not change the result")
    add_reading_options(parser)


def run(options: argparse.Namespace) -> None:
    """Print the plan before it is plotted, so that a plot that fails loses nothing."""
    if options.plot is not None:
        check_name("plot", options.plot)
    pilot = None
    if options.pilot is not None:
        pilot = read_file_subjects(options.pilot, options, needs_dose=False).tidy()
        pilot = pilot.set_index(SOURCE_ROW, drop=False)  # so that errors name the file's rows

    from mcpmod.planning.plan import plan_trial

    with compilation_notice():
        plan = plan_trial(
            options.design,
            n_per_dose=options.n_per_dose,
            pilot=pilot,
            seed=options.seed,
            cores=options.cores,
        )
    print_result(plan, options.json)
    if options.plot is not None:
        plan.plot(options.plot)
