"""Progress on standard error: live bars on a terminal, and now and then a line in a log."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from datetime import timedelta

from epsframe import progress
from epsframe.progress import Listener, Task

_FIRST_LOG_LINE, _LONGEST_SILENCE = 2.0, 60.0


class Display(Listener):
    """Keeps the tasks under way, outermost first, each with the time when it began."""

    def __init__(self) -> None:
        self.running: dict[Task, float] = {}

    def started(self, task: Task) -> None:
        self.running[task] = time.monotonic()

    def ended(self, task: Task) -> None:
        self.running.pop(task, None)

    def states(self) -> list[tuple[Task, str]]:
        return [(task, state(task, time.monotonic() - start)) for task, start in self.running.copy().items()]


def state(task: Task, elapsed: float) -> str:
    """How far a task is, and how long it will take at its pace so far.

    >>> state(Task("Sampling", total=400, done=100, detail="prime 2"), elapsed=30)
    '25%, 0:00:30 gone, about 0:01:30 left, prime 2'
    """
    parts = [f"{timedelta(seconds=round(elapsed))} gone"]
    if task.total:
        fraction = min(task.done / task.total, 1)
        parts.insert(0, f"{fraction:.0%}")
        if 0 < fraction < 1:
            parts.append(f"about {timedelta(seconds=round(min(elapsed * (1 / fraction - 1), 1e9)))} left")
    return ", ".join([*parts, task.detail] if task.detail else parts)


@contextmanager
def _bars(display: Display) -> Iterator[None]:
    from rich.console import Console
    from rich.live import Live
    from rich.progress_bar import ProgressBar
    from rich.table import Table
    from rich.text import Text

    def table() -> Table:
        grid = Table.grid(padding=(0, 2))
        for task, text in display.states():
            grid.add_row(Text(task.title), ProgressBar(task.total, task.done, width=20), Text(text, style="dim"))
        return grid

    with Live(console=Console(stderr=True), get_renderable=table, transient=True, redirect_stdout=False):
        yield


@contextmanager
def _log(display: Display) -> Iterator[None]:
    finished = threading.Event()

    def report() -> None:
        pause = _FIRST_LOG_LINE
        while not finished.wait(pause):
            if states := display.states():
                print(" > ".join(f"{task.title} ({text})" for task, text in states), file=sys.stderr, flush=True)
            pause = min(1.5 * pause, _LONGEST_SILENCE)

    reporter = threading.Thread(target=report, daemon=True)
    reporter.start()
    try:
        yield
    finally:
        finished.set()
        reporter.join()


@contextmanager
def showing_progress(quiet: bool = False) -> Iterator[None]:
    display = Display()
    screen = nullcontext() if quiet else _bars(display) if sys.stderr.isatty() else _log(display)
    with progress.listening(display), screen:
        yield
