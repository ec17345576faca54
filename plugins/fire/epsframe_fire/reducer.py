"""One run of FIRE, from the family to its table."""

from __future__ import annotations

from collections.abc import Sequence

from epsframe import Family, Settings
from epsframe.external import Integral, Program, Table
from epsframe_fire.job import TABLES, fire_job
from epsframe_fire.tables import read_tables

_FORK = "FIRE"
_PROGRAM = Program("FIRE", ("FIRE7", "FIRE6", _FORK), "https://gitlab.com/feynmanintegrals/fire")


class FireReducer:
    name = "fire"

    @property
    def description(self) -> str:
        return _PROGRAM.status()

    def reduce(self, family: Family, integrals: Sequence[Integral], settings: Settings) -> Table:
        job = fire_job(family, integrals, settings.cores, is_fork=_PROGRAM.binary(settings).name == _FORK)
        return _PROGRAM.run(job, lambda directory: read_tables(directory / TABLES, family, integrals), settings)
