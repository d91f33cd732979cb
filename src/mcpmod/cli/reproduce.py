"""`mcpmod reproduce`: Snakemake, on the workflow of this package."""

import argparse
import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from mcpmod.sources import PROJECT


def add_command(commands: Any) -> None:
    """Only for the help: the arguments are Snakemake's."""
    commands.add_parser(
        "reproduce",
        help="run the workflow that reproduces the paper",
        usage="mcpmod reproduce --cores N [--directory DIR] [TARGET ...] [options of Snakemake]",
        description="Runs Snakemake on the workflow of this package, and passes on every argument.",
        epilog=f"Its config, examples and profiles are in {PROJECT}".replace("%", "%%"),
    )


def profile_arguments(arguments: Sequence[str]) -> list[str]:
    """Snakemake takes one workflow profile, and prefers the user's. Ours then goes under theirs."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--workflow-profile")
    parser.add_argument("--profile", action="append", default=[])
    given, ours = parser.parse_known_args(arguments)[0], PROJECT / "profiles/default"
    found = [name for name in ("default", "profiles/default") if Path(name).exists()]
    theirs = given.workflow_profile or next(iter(found), ours)
    if Path(theirs).resolve() == ours.resolve() or "none" in (theirs, *given.profile):
        return []
    print(f"The settings of your profile {theirs} override those of {ours}.", file=sys.stderr)
    usual = [] if given.profile else [os.getenv("SNAKEMAKE_PROFILE")]  # --profile displaces it
    return [f"--profile={profile}" for profile in (ours, *usual) if profile]


def run(arguments: Sequence[str]) -> NoReturn:
    """Hand over to Snakemake. With -P, no file of the user's folder hides a module."""
    snakefile = str(PROJECT / "Snakefile")
    command = [sys.executable, "-P", "-m", "snakemake", "--snakefile", snakefile]
    command += [*profile_arguments(arguments), *arguments]
    if sys.platform != "win32":
        os.execv(sys.executable, command)
    # Windows cannot replace a process. Ctrl-C reaches both, and Snakemake decides when to stop.
    signal.signal(signal.SIGINT, lambda _number, _frame: None)
    sys.exit(subprocess.call(command))
