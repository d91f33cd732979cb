"""`mcpmod plan`."""

import argparse
import json
from typing import Any

from mcpmod.cli.reading import add_reading_options, read_table
from mcpmod.cli.terminal import compilation_notice, print_text
from mcpmod.presentation.paths import check_name


def add_command(commands: Any) -> None:
    """Add the command with its options."""
    parser = commands.add_parser(
        "plan", help="find how many subjects a trial needs", allow_abbrev=False
    )
    parser.set_defaults(run=run)
    add = parser.add_argument
    add("design", help="a YAML file with doses, censoring, sigma, control_median and max_effect")
    add("--n-per-dose", type=int, metavar="N", help="give the power of this size; do not search")
    add(
        "--pilot",
        metavar="FILE",
        help="take sigma and the control median from an earlier trial, or from controls alone",
    )
    add("--json", action="store_true", help="print JSON for programs")
    add("--plot", metavar="FILE", help="save power against n as .png, .pdf or .svg")
    add("--seed", type=int, default=1, help="default 1")
    add("--cores", type=int, metavar="N", help="default all, up to 8; the answer is the same")
    add_reading_options(parser)


def run(options: argparse.Namespace) -> None:
    """Print the plan before it is plotted, so that a plot that fails loses nothing."""
    if options.plot is not None:
        check_name("plot", options.plot)
    pilot = None
    reading: dict[str, Any] = {}
    if options.pilot is not None:
        pilot, reading = read_table(options.pilot, options)

    from mcpmod.planning.plan import plan_trial

    with compilation_notice():
        plan = plan_trial(
            options.design,
            n_per_dose=options.n_per_dose,
            pilot=pilot,
            seed=options.seed,
            cores=options.cores,
            **reading,
        )
    print_text(json.dumps(plan.to_dict(), indent=1) if options.json else str(plan))
    if options.plot is not None:
        plan.plot(options.plot)
