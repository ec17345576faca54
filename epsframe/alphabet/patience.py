"""The search for letters ends: with letters, or with NoLetters."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from epsframe.algebra.ring import Element

_MOST_TERMS = 40_000  # Beyond this, a single operation could outlast the time limit.
_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)


class NoLetters(Exception):
    """A one-form is not a combination of dlogs that we can write down."""


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Processor time, so that the outcome does not depend on what else the machine does."""
    token = _deadline.set(time.process_time() + seconds)
    try:
        yield
    finally:
        _deadline.reset(token)


def go_on_with(element: Element) -> None:
    """Raise NoLetters if the time is up or an intermediate expression has swollen."""
    if element.size() > _MOST_TERMS or time.process_time() > _deadline.get():
        raise NoLetters
