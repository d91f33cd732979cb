"""Fields of a result that are computed when they are first read.

The first screen of `analyze` needs none of the candidates' fits, whose code is slow to compile.
"""

from collections.abc import Callable
from dataclasses import MISSING
from functools import partial
from typing import Any, TypeVar, cast

Value = TypeVar("Value")


class _Later(partial[Any]):
    """A call that has not been made yet."""


def later(function: Callable[..., Value], *arguments: Any) -> Value:
    """Stands for `function(*arguments)` in a field that is declared `deferrable`."""
    return cast(Value, _Later(function, *arguments))


def deferrable(default: Any = MISSING) -> Any:
    """Declares a field of a dataclass that takes a value, or one from `later`."""
    return _Deferrable(default)


class _Deferrable:
    def __init__(self, default: Any) -> None:
        self.default = default

    def __set_name__(self, _owner: type, name: str) -> None:
        self.name = name

    def __set__(self, instance: object, value: Any) -> None:
        vars(instance)[self.name] = value

    def __get__(self, instance: object | None, _owner: type) -> Any:
        if instance is None:  # a dataclass asks for the default
            return self.default
        values = vars(instance)
        if isinstance(values[self.name], _Later):
            values[self.name] = values[self.name]()
        return values[self.name]
