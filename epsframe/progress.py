"""Long computations report here; whoever runs them may listen."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


@dataclass(eq=False)
class Task:
    """A piece of work under way. `total` is None while its size is unknown."""

    title: str
    total: float | None = None
    done: float = 0
    detail: str = ""

    def advance(self, amount: float = 1, detail: str | None = None) -> None:
        self.done += amount
        if detail is not None:
            self.detail = detail
        _listener.get().changed(self)


class Listener:
    """Hears of every task, and does nothing. A display overrides the methods."""

    def started(self, task: Task) -> None:
        pass

    def changed(self, task: Task) -> None:
        pass

    def ended(self, task: Task) -> None:
        pass


_SILENT = Listener()
_listener: ContextVar[Listener] = ContextVar("listener", default=_SILENT)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def task(title: str, total: float | None = None) -> Iterator[Task]:
    running = Task(title, total)
    _listener.get().started(running)
    try:
        yield running
    finally:
        _listener.get().ended(running)
