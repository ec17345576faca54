"""The sectors of a system, as its matrices show them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from epsframe.algebra.graph import Edge, components
from epsframe.algebra.matrix import Matrix
from epsframe.system import Sector, System


def edges_of(matrices: Iterable[Matrix[Any]]) -> list[Edge]:
    """The pairs of rows of which the first couples to the second."""
    return list({(i, j) for matrix in matrices for i, j, _ in matrix.entries()})


def with_sectors(system: System) -> System:
    """The system with its sectors, subsectors first. Given sectors are kept, and merged where they couple both ways."""
    found = components(len(system), edges_of(system.matrices.values()), [sector.rows for sector in system.sectors])

    def name(rows: Sequence[int]) -> str:
        given = [sector.name for sector in system.sectors if sector.rows[0] in rows]
        return "+".join(given) or ",".join(system.masters[i] for i in rows)

    return replace(system, sectors=tuple(Sector(name(rows), rows) for rows in found))


def subsystem(system: System, rows: Sequence[int]) -> System:
    """The equations of whole sectors that couple to no other rows."""
    sectors = [Sector(s.name, tuple(rows.index(i) for i in s.rows)) for s in system.sectors if s.rows[0] in rows]
    matrices = {v: matrix.block(rows) for v, matrix in system.matrices.items()}
    return replace(system, masters=tuple(system.masters[i] for i in rows), matrices=matrices, sectors=tuple(sectors))
