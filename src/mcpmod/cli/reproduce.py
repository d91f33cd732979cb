"""`mcpmod reproduce`: Snakemake, on the workflow of this package."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn


def project_folder() -> Path:
    """Where the Snakefile is: inside an installed package, or at the top of a checkout."""
    package = Path(__file__).parents[1]
    return package / "_project" if (package / "_project").is_dir() else package.parents[1]


def add_command(commands: Any) -> None:
    """Only for the help: the arguments are Snakemake's."""
    commands.add_parser(
        "reproduce",
        help="run the workflow that reproduces the paper",
        usage="mcpmod reproduce --cores N [--directory DIR] [TARGET ...] [options of Snakemake]",
        description="Runs Snakemake on the workflow of this package, and passes on every argument.",
        epilog=f"Its config, examples and profiles are in {project_folder()}".replace("%", "%%"),
    )


def profile_arguments(arguments: Sequence[str]) -> list[str]:
    """Snakemake takes one workflow profile, and prefers the user's. Ours then goes under theirs."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--workflow-profile")
    parser.add_argument("--profile", action="append", default=[])
    given, ours = parser.parse_known_args(arguments)[0], project_folder() / "profiles/default"
    found = [name for name in ("default", "profiles/default") if Path(name).exists()]
    theirs = given.workflow_profile or next(iter(found), ours)
    if Path(theirs).resolve() == ours.resolve() or "none" in (theirs, *given.profile):
        return []
    print(f"The settings of your profile {theirs} override those of {ours}.", file=sys.stderr)
    usual = [] if given.profile else [os.getenv("SNAKEMAKE_PROFILE")]  # --profile displaces it
    return [f"--profile={profile}" for profile in (ours, *usual) if profile]


def run(arguments: Sequence[str]) -> NoReturn:
    """Replace this process by Snakemake. With -P, no file of the user's folder hides a module."""
    snakefile = str(project_folder() / "Snakefile")
    command = [sys.executable, "-P", "-m", "snakemake", "--snakefile", snakefile]
    os.execv(sys.executable, [*command, *profile_arguments(arguments), *arguments])
