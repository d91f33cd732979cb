"""`mcpmod plan`."""

import argparse
import sys
from typing import Any

from mcpmod.cli.reading import add_reading_options, read_file_subjects
from mcpmod.cli.terminal import compilation_notice, print_result
from mcpmod.trials.presentation.paths import check_name, check_new_name


def add_command(commands: Any) -> None:
    """Add the command with its options."""
    about = "find the sample size or the power of a trial by simulation"
    parser = commands.add_parser("plan", help=about, description=about, allow_abbrev=False)
    parser.set_defaults(run=run)
    add = parser.add_argument
    add("design", help="a YAML file with the doses, the censoring, the effect and the control")
    add("--n-per-dose", type=int, metavar="N", help="compute the power at this sample size")
    add("--pilot", metavar="FILE", help="estimate sigma and the control median from earlier data")
    add("--json", action="store_true", help="print JSON, with full precision")
    add("--plot", metavar="FILE", help="save the power curves as .png, .pdf or .svg")
    add("--allocation-list", metavar="FILE", help="save a randomisation list as a new .csv file")
    add("--seed", type=int, help="random seed; by default 1, and a fresh one for the list")
    add("--cores", type=int, metavar="N", help="default all, up to 8; does not change the result")
    add_reading_options(parser)


def run(options: argparse.Namespace) -> None:
    """Print the plan before it is plotted, so that a plot that fails loses nothing."""
    if options.plot is not None:
        check_name("plot", options.plot)
    if options.allocation_list is not None:
        check_new_name("allocation list", options.allocation_list)
    pilot: Any = None  # its subjects, to which `plan_trial` does not apply the design again
    if options.pilot is not None:
        pilot = read_file_subjects(options.pilot, options, is_pilot=True)

    from mcpmod.trials.planning.plan import plan_trial

    with compilation_notice():
        plan = plan_trial(
            options.design,
            n_per_dose=options.n_per_dose,
            pilot=pilot,
            seed=1 if options.seed is None else options.seed,
            cores=options.cores,
        )
    print_result(plan, options.json)
    if options.allocation_list is not None:
        _save_list(plan, options.allocation_list, options.seed)
    if options.plot is not None:
        plan.plot(options.plot)


def _save_list(plan: Any, path: str, seed: int | None) -> None:
    from mcpmod.trials.planning.allocation import save_list

    allocation = plan.allocation_list(seed)
    save_list(allocation, path)
    again = f"--n-per-dose {plan.n_per_dose} --seed {allocation.attrs['seed']}"
    print(f"The allocation list is in '{path}'. To draw it again, give {again}.", file=sys.stderr)
