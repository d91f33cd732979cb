"""The command line: `mcpmod analyze` and `mcpmod reproduce`."""

import argparse
import json
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from mcpmod import __version__
from mcpmod.errors import McpModError
from mcpmod.trial.columns import OPTIONS


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. The exit status is 2 for bad input and for a trial that has no estimate."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    if words[:1] == ["reproduce"] and words[1:] not in (["-h"], ["--help"]):
        command = [sys.executable, "-m", "snakemake", *words[1:]]
        command[3:3] = ["--snakefile", str(project_folder() / "Snakefile")]
        os.execv(sys.executable, command)
    options = _parser().parse_args(words)
    try:
        _analyze(options)
    except (McpModError, OSError) as error:
        print(f"mcpmod: {error}", file=sys.stderr)
        return 2
    return 0


def project_folder() -> Path:
    """Where the Snakefile is: inside an installed package, or at the top of a checkout."""
    package = Path(__file__).parent
    return package / "_project" if (package / "_project").is_dir() else package.parents[1]


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="mcpmod", description="Dose finding for small survival trials."
    )
    parser.add_argument("--version", action="version", version=f"mcpmod {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser(
        "reproduce",
        help="run the workflow that reproduces the paper",
        usage="mcpmod reproduce --cores N [--directory DIR] [TARGET ...] [options of Snakemake]",
        description="Runs Snakemake on the workflow of this package, and passes on every argument.",
        epilog=f"Its config, examples and profiles are in {project_folder()}".replace("%", "%%"),
    )
    analyze = commands.add_parser("analyze", help="analyse a trial of your own", allow_abbrev=False)
    add = analyze.add_argument
    add("trial", help="a CSV, TSV or xlsx file with the columns dose, time and event")
    add(
        "--design", metavar="YAML", help="candidates, delta, direction and alpha, as in config.yaml"
    )
    choice = analyze.add_mutually_exclusive_group().add_argument
    choice("--strategy", help="MLE, MLE2, BCE, BCE2 or Firth (the default)")
    choice("--all-strategies", action="store_true", help="all five, side by side")
    add("--json", action="store_true", help="print JSON for programs")
    add("--plot", metavar="FILE", help="save a plot as .png, .pdf or .svg")
    add = analyze.add_argument_group("follow-up").add_argument
    add(
        "--censor-time",
        type=_limit,
        metavar="TIME",
        help="the planned end for all, inf, or dropout to estimate it "
        "(default: the column censor_time, or else the data)",
    )
    add("--stop-after", type=int, metavar="R", help="the trial was to stop at its R-th event")
    add = analyze.add_argument_group("resampling").add_argument
    add(
        "--permutations", type=int, default=10_000, metavar="N", help="default 10000; 0 for no test"
    )
    add("--draws", type=int, default=2_000, metavar="N", help="of the bootstrap; default 2000")
    add("--seed", type=int, default=1, help="default 1")
    add = analyze.add_argument_group("reading the file").add_argument
    for role, option in OPTIONS.items():
        add(option, metavar="NAME", help=f"if it is not called {role}")
    add("--event-value", metavar="VALUE", help="the status that marks an event, such as 2")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, . or ,")
    add("--encoding", help="such as cp1250, if headings are read wrongly")
    add("--sheet", help="the sheet of a workbook")
    return parser


def _limit(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _analyze(options: argparse.Namespace) -> None:
    from mcpmod.trial.reading import read_trial

    columns = {role: name for role in OPTIONS if (name := getattr(options, f"{role}_column"))}
    frame = read_trial(options.trial, columns, options.sheet, options.encoding)

    from mcpmod.compiled import on_first_compilation
    from mcpmod.trial.analysis import analyze_trial
    from mcpmod.weibull.strategies import STRATEGIES

    names = "censor_time", "stop_after", "event_value", "decimal", "permutations", "draws", "seed"
    passed: dict[str, Any] = {name: getattr(options, name) for name in names}
    strategies = (
        list(STRATEGIES) if options.all_strategies else options.strategy and [options.strategy]
    )
    notice = "Compiling the numerical code. This takes up to half a minute, on the first run only."
    with on_first_compilation(lambda: print(notice, file=sys.stderr, flush=True)):
        analysis = analyze_trial(
            frame, options.design, strategies=strategies, columns=columns, **passed
        )
    if options.plot:
        analysis.plot(options.plot)
    text = json.dumps(analysis.to_dict(), indent=1) if options.json else str(analysis)
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, errors="replace").decode(encoding))
