"""The errors that epsframe raises on purpose. Anything else that escapes is a bug."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any


class EpsframeError(Exception):
    """Base of every error below."""


class InputError(EpsframeError):
    """Bad input or usage. The command line exits with 2."""


class UnfinishedError(EpsframeError):
    """The input is fine, but the job could not be finished. The command line exits with 1."""


class ReductionError(UnfinishedError):
    """A reducer failed, or returned something that does not hold."""


class VerificationError(UnfinishedError):
    """A result does not satisfy its own equations."""


class SectorError(UnfinishedError):
    """A sector could not be brought to eps-form.

    `rows` are its masters, counted from 0. The orchestrator adds the sector's name and its operator at eps = 0,
    and as `finished` the verified Result of the sectors that do not depend on it, if there are any.
    """

    verdict = "epsframe's method did not reach an eps-form, though one may exist"

    def __init__(self, cause: str, rows: tuple[int, ...] = ()) -> None:
        super().__init__(cause)
        self.cause = cause
        self.rows = rows
        self.sector = ""
        self.operator = ""
        self.finished: Any = None

    def __str__(self) -> str:
        place = f"sector {self.sector}: " if self.sector else ""
        operator = f"\nIts operator at eps = 0 is\n  {self.operator}" if self.operator else ""
        return f"{place}{self.verdict}: {self.cause}{operator}"


class ImpossibleError(SectorError):
    """No eps-form with logarithmic singularities exists: an irregular singularity or an exponent forbids it."""

    verdict = "no eps-form with logarithmic singularities exists"


class GeometryError(SectorError):
    """No installed geometry plugin takes a block."""

    verdict = "no installed geometry takes it, though an eps-form may exist"


@contextmanager
def blaming(rows: Iterable[int]) -> Iterator[None]:
    """A SectorError from inside is about these rows."""
    try:
        yield
    except SectorError as error:
        error.rows = tuple(rows)
        raise
