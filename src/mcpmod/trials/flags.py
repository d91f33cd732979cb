"""Errors are written for the command line. In Python they name the arguments instead."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from mcpmod.errors import McpModError

_IN_DESIGN = {"alpha", "at", "covariates", "direction", "model", "test"}
_ARGUMENTS = {"cells", "censor_time", "date_order", "decimal", "draws", "encoding", "event_value"}
_ARGUMENTS |= {"group_dose", "group_size", "n_per_dose", "outcome", "permutations", "pilot", "seed"}
_ARGUMENTS |= {"censored_value", "ignore", "sheet", "start", "stop_after", "study_end", "where"}
# Text in single quotes is the user's, and stays as it is. A flag's value is in double quotes, has a
# sign or a digit, or is one of a few words.
_FLAG = re.compile(
    r"""(?<!\w)'[^'\n]*'
    | (?<![\w-])--(?P<flag>[a-z][a-z-]*)
      (?:\ (?P<value>"[^"\n]*" | [^\s'(]*[=:\d]\w[^\s,]*?(?=[.,]?(?:\s|$)) | [^\s'(]*\d\b
           | (?:none|times|weibull)\b))?""",
    re.VERBOSE,
)

_caller: ContextVar[str | None] = ContextVar("caller", default=None)

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")


@contextmanager
def called_from(caller: str) -> Iterator[None]:
    """Note that the user is in the "shell" or in "python". The outermost call decides."""
    token = _caller.set(_caller.get() or caller)
    try:
        yield
    finally:
        _caller.reset(token)


def is_in_python() -> bool:
    """Whether the user called a function, and not a command."""
    return _caller.get() == "python"


def names_arguments(function: Callable[Parameters, Result]) -> Callable[Parameters, Result]:
    """For a public function: its errors name arguments, unless a command has called it."""

    @wraps(function)
    def translated(*arguments: Parameters.args, **options: Parameters.kwargs) -> Result:
        with called_from("python"):
            try:
                return function(*arguments, **options)
            except McpModError as error:
                if is_in_python():
                    error.args = (_FLAG.sub(_replace, str(error)),)
                raise

    return translated


def as_arguments(options: Mapping[str, Any]) -> str:
    """Options by the names of their flags, such as "dose_column", as they are typed in a call."""
    columns = {k.removesuffix("_column"): v for k, v in options.items() if k.endswith("_column")}
    others = {key: value for key, value in options.items() if not key.endswith("_column")}
    arguments = ({"columns": columns} if columns else {}) | others
    return ", ".join(f"{name}={value!r}" for name, value in arguments.items())


def _replace(match: re.Match[str]) -> str:
    name, value = (match["flag"] or "").replace("-", "_"), match["value"]
    if name in _IN_DESIGN:
        return f"the design's '{name}: {value}'" if value else f"the design's '{name}'"
    if not (name in _ARGUMENTS or name.endswith("_column")):
        return match[0]
    if value is not None:
        return as_arguments({name: value.strip('"')})
    return f"columns[{name.removesuffix('_column')!r}]" if name.endswith("_column") else f"`{name}`"
