"""The errors that mcpmod raises on purpose, and the wording that they share."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches


class McpModError(Exception):
    """Base class. The message is written for the user and needs no traceback."""


class InputError(McpModError, ValueError):
    """An argument, a setting or a file cannot be used as given."""


class EstimationError(McpModError, ArithmeticError):
    """The input is valid, but the estimate that was asked for does not exist."""


def suggest(word: object, choices: Iterable[str]) -> str:
    """Tell the user what to write in place of an unknown word."""
    by_lower = {choice.lower(): choice for choice in choices}
    close = get_close_matches(str(word).lower(), by_lower, n=1)
    if close:
        return f"Did you mean '{by_lower[close[0]]}'?"
    return f"Choose from: {', '.join(by_lower.values())}."


def list_some(items: Sequence[object], most: int = 20) -> str:
    """Join the first few items and count the rest."""
    shown = ", ".join(str(item) for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most} more"


class TrialError(McpModError):
    """A user's function went wrong in one trial. Each caller renumbers `trial` as it counts."""

    def __init__(self, problem: str, trial: int) -> None:
        super().__init__(problem)
        self.trial = trial
