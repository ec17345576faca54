"""The search for letters ends: with letters, or with NoLetters."""

from __future__ import annotations

from epsframe import deadline
from epsframe.algebra.ring import Element

_MOST_TERMS = 40_000  # Beyond this, a single operation could outlast the time limit.


class NoLetters(Exception):
    """A one-form is not a combination of dlogs that we can write down."""


def go_on_with(element: Element) -> None:
    """Raise NoLetters if the time is up or an intermediate expression has swollen."""
    deadline.check()
    if element.size() > _MOST_TERMS:
        raise NoLetters
