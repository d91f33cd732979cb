"""The command line. Each command has a module."""

import argparse
import gc
import os
import sys
import threading
from collections.abc import Sequence

from mcpmod import __version__
from mcpmod.cli.analyze import add_command as add_analyze
from mcpmod.cli.plan import add_command as add_plan
from mcpmod.cli.read import add_command as add_read
from mcpmod.cli.reproduce import add_command as add_reproduce
from mcpmod.cli.reproduce import run as reproduce
from mcpmod.cli.terminal import prompt_interruption
from mcpmod.errors import McpModError
from mcpmod.trials.flags import called_from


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
    add_read(commands)
    add_analyze(commands)
    options = parser.parse_args(words)
    if arguments is not None or threading.current_thread() is not threading.main_thread():
        return _run(options)
    # The process is ours. Collecting the objects of the libraries, as they load and again at the
    # exit, would take a third of a second.
    gc.set_threshold(200_000)
    with prompt_interruption():
        status = _run(options)
    gc.freeze()
    return status


def _run(options: argparse.Namespace) -> int:
    try:
        with called_from("shell"):
            options.run(options)
        sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as head, has all that it wants
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # for the flush at the exit
    except (McpModError, OSError) as error:
        print(f"mcpmod: {error}", file=sys.stderr)
        return 2
    return 0
