"""What a reducer plugin is asked, and what it answers."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

from epsframe.checkpoint import Checkpoints
from epsframe.errors import UnfinishedError
from epsframe.family.model import Combination, Family, Integral
from epsframe.system import System

# Each integral as a sum of others, with coefficients in `family.field`. An empty sum is zero.
Table = Mapping[Integral, Combination]


@dataclass(frozen=True)
class Settings:
    """How a reduction is run. None of this changes its result.

    `jobs` is the number of cores to use, and None means all. A reducer may make its own folder inside `directory`.
    `client` is a dask.distributed client. `options` are the reducer's own, as the user typed them. `scope` is
    closed once the answer has been checked, so a reducer that enters its files there learns whether to keep them.
    """

    jobs: int | None = None
    directory: Path | None = None
    checkpoints: Checkpoints | None = None
    client: Any = None
    options: Mapping[str, str] = field(default_factory=dict)
    scope: ExitStack | None = None

    @property
    def cores(self) -> int:
        """`jobs`, or else all that this process may use, which under a batch system is fewer than the machine has."""
        return self.jobs or (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)


class Postponed(UnfinishedError):
    """The reducer has written a job for the user to run. The message says how.

    The same family always leads to the same question, so that a later run can pick up the answer.
    """


@runtime_checkable
class Reducer(Protocol):
    """Reduces integrals. `description` is one line for `epsframe plugins`: what is installed, or how to get it."""

    @property
    def name(self) -> str: ...

    @property
    def description(self) -> str: ...

    def reduce(self, family: Family, integrals: Sequence[Integral], settings: Settings) -> Table:
        """Every one of `integrals` in terms of masters of the reducer's choice, a master in terms of itself.

        The masters need not be independent: symmetries and the change of basis are applied afterwards. The integrals
        in `family.masters` are the ones to prefer.
        """


@runtime_checkable
class SystemReducer(Reducer, Protocol):
    """A reducer that derives the differential equations itself, and is asked for them in place of a table."""

    def derive(self, family: Family, settings: Settings) -> System:
        """The system of `family.masters`, completed to a basis."""
