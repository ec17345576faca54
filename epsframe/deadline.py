"""Limits on time, which the arithmetic looks at as it goes."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# The default for the five steps, in seconds.
TIME_LIMIT = 1800.0

_limit: ContextVar[tuple[float, Callable[[], Exception]]] = ContextVar("limit", default=(math.inf, TimeoutError))


@contextmanager
def within(seconds: float, error: Callable[[], Exception]) -> Iterator[None]:
    """In place of any outer limit. It counts this thread's processor time, whatever else the machine does."""
    token = _limit.set((time.thread_time() + seconds, error))
    try:
        yield
    finally:
        _limit.reset(token)


def check() -> None:
    """Raise the limit's error if its time is up."""
    end, error = _limit.get()
    if time.thread_time() > end:
        raise error()
