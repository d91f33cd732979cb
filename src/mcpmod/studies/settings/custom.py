"""The key `custom_strategies`: users' functions, which are found and checked but never run here."""

import symtable
from collections.abc import Mapping, Sequence
from pathlib import Path

from mcpmod.errors import InputError
from mcpmod.methods.custom.function import MAIN, UserFunction
from mcpmod.strategies import COMPARATORS, PAPER_STRATEGIES
from mcpmod.studies.settings.problems import names_alike, noting, show


def find_functions(
    written: Mapping[str, str], configs: Sequence[str | Path]
) -> dict[str, UserFunction]:
    """By strategy. A file is sought in the working directory, and then beside the config files."""
    functions, folders = {}, [Path(), *(Path(config).parent for config in reversed(configs))]
    for strategy, reference in written.items():
        file, _, name = reference.rpartition(":")
        places = [(folder / file).absolute() for folder in folders]
        functions[strategy] = UserFunction(next(filter(Path.is_file, places), places[0]), name)
    return functions


def check_functions(written: Mapping[str, str], functions: Mapping[str, UserFunction]) -> list[str]:
    """What is wrong with their names and their files."""
    problems = names_alike("custom_strategies", list(written))
    # MLE1 is not reserved, since configs are older than it. A user's MLE1 takes the place of ours.
    taken = {name.casefold() for name in (*PAPER_STRATEGIES, *COMPARATORS)}
    for strategy, function in functions.items():
        if strategy.casefold() in taken:
            problems.append(
                f"custom_strategies has the name {show(strategy)}, which is built in. Rename it."
            )
        with noting(problems, f"custom_strategies.{strategy}", written[strategy]):
            _check_file(function)
    return problems


def _check_file(function: UserFunction) -> None:
    try:
        names = symtable.symtable(function.sources[MAIN], str(function.path), "exec")  # type: ignore[arg-type]
    except FileNotFoundError:
        raise InputError(
            f"There is no file {function.path}, nor one of that name beside the config."
        ) from None
    except (OSError, SyntaxError, ValueError) as error:
        raise InputError(f"It cannot be read as Python: {error}.") from None
    if function.name not in names.get_identifiers():
        raise InputError(f"The file defines no function {function.name}(dose, time, event).")
