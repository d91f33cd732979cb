"""`mcpmod reproduce`: Snakemake, on the workflow of this package."""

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


def run(arguments: Sequence[str]) -> NoReturn:
    """Replace this process by Snakemake."""
    snakefile = str(project_folder() / "Snakefile")
    command = [sys.executable, "-m", "snakemake", "--snakefile", snakefile, *arguments]
    os.execv(sys.executable, command)
