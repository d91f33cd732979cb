"""A progress bar for work that turns out to be long."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Progress = Callable[[float], object]  # is called with the amount of work just completed

_PATIENCE = 2.0  # seconds before a bar appears


def silent(_amount: float) -> None:
    """Show no progress."""


@contextmanager
def progress_bar(title: str, total: float) -> Iterator[Progress]:
    """A bar on a terminal, which vanishes at the end. In a pipe, nothing is written."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield silent
        return
    from tqdm import tqdm

    form = "{desc} {percentage:3.0f}% |{bar}| {remaining} left"
    with tqdm(total=total, desc=title, bar_format=form, delay=_PATIENCE, leave=False) as bar:
        yield bar.update
