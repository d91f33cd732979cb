"""Progress on the standard error, for work that turns out to be long.

A terminal gets a bar, which vanishes at the end. Anything else gets a line now and then. A thread
shows them, so the time goes on also within a step that reports nothing.
"""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, TextIO

Progress = Callable[[float], object]  # is called with the amount of work just completed

# Seconds before the first display, and between the others.
_ON_A_TERMINAL = 2.0, 0.25
_ELSEWHERE = 10.0, 10.0


def silent(_amount: float) -> None:
    """Show no progress."""


@dataclass
class _Step:
    title: str
    total: float | None
    done: float = 0.0
    start: float = field(default_factory=time.monotonic)

    def advance(self, amount: float) -> None:
        self.done += amount

    def describe(self, since: float, bar: str) -> str:
        from tqdm import tqdm

        now = time.monotonic()
        if self.total is None or self.done == 0:
            return f"{self.title}, {tqdm.format_interval(now - since)} so far"
        form = "{desc} {percentage:3.0f}%" + bar + " {remaining} left"
        done, elapsed = min(self.done, self.total), now - self.start
        return tqdm.format_meter(done, self.total, elapsed, 60, self.title, True, bar_format=form)


_open_steps: ContextVar[list[_Step]] = ContextVar("open_steps")
_delays: list[_Step] = []  # they hold up every thread, and so every step


@contextmanager
def progress_bar(title: str, total: float | None = None) -> Iterator[Progress]:
    """A step, with its `total` work if that is known. One within another is shown in its place."""
    step = _Step(title, total)
    with _display() as steps:
        steps.append(step)
        try:
            yield step.advance
        finally:
            steps.pop()


@contextmanager
def delay(title: str) -> Iterator[None]:
    """Work that is no part of the open steps. It is shown in their place, and stops their time."""
    start = time.monotonic()
    _delays.append(_Step(title, None))
    try:
        yield
    finally:
        _delays.pop()
        for step in _open_steps.get([]):
            step.start += time.monotonic() - start


@contextmanager
def _display() -> Iterator[list[_Step]]:
    if _open_steps.get(None) is not None:
        yield _open_steps.get()
        return
    steps: list[_Step] = []
    token, ended = _open_steps.set(steps), threading.Event()
    thread = threading.Thread(target=_show, args=(steps, ended, sys.stderr), daemon=True)
    thread.start()
    try:
        yield steps
    finally:
        ended.set()
        thread.join()
        _open_steps.reset(token)


def _show(steps: list[_Step], ended: threading.Event, stream: TextIO | None) -> None:
    if stream is None:
        return
    with suppress(OSError, ValueError):  # a stream that has been closed
        terminal, since, width = stream.isatty(), time.monotonic(), 0
        wait, interval = _ON_A_TERMINAL if terminal else _ELSEWHERE
        while not ended.wait(wait):
            for step in (steps + _delays)[-1:]:
                line = step.describe(since, " |{bar}|" if terminal else ",")
                width = max(width, len(line))
                stream.write(f"\r{line:{width}}" if terminal else f"{line}\n")
                stream.flush()
            wait = interval
        if terminal and width:
            stream.write(f"\r{'':{width}}\r")
            stream.flush()


def interruptibly(function: Callable[..., object], *arguments: Any) -> None:
    """Call compiled code in a thread, as Python sees no Ctrl-C until such code has returned."""
    outcome: Future[object] = Future()

    def call() -> None:
        try:
            outcome.set_result(function(*arguments))
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=call, daemon=True).start()
    outcome.result()
