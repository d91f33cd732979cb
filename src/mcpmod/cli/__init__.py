"""The command line. Each command has a module."""

import argparse
import sys
from collections.abc import Sequence

from mcpmod import __version__
from mcpmod.cli.analyze import add_command as add_analyze
from mcpmod.cli.plan import add_command as add_plan
from mcpmod.cli.reproduce import add_command as add_reproduce
from mcpmod.cli.reproduce import run as reproduce
from mcpmod.errors import McpModError


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. The exit status is 2 for bad input and for a trial that has no estimate."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    if words[:1] == ["reproduce"] and words[1:] not in (["-h"], ["--help"]):
        reproduce(words[1:])
    parser = argparse.ArgumentParser(
        prog="mcpmod", description="Dose finding for small survival trials."
    )
    parser.add_argument("--version", action="version", version=f"mcpmod {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    add_reproduce(commands)
    add_plan(commands)
    add_analyze(commands)
    options = parser.parse_args(words)
    try:
        options.run(options)
    except (McpModError, OSError) as error:
        print(f"mcpmod: {error}", file=sys.stderr)
        return 2
    return 0
