"""Genus zero: leading singularities that are made of square roots."""

from __future__ import annotations

from epsframe.algebra.exponential import exponential
from epsframe.algebra.matrix import Matrix
from epsframe.geometry.dihedral import nested_wronskian
from epsframe.geometry.interface import Geometry, MaximalCut, Periods
from epsframe.hookspecs import hookimpl


class GenusZero:
    name = "genus zero"
    description = "leading singularities that are rational or made of square roots, nested ones too"

    def recognise(self, cut: MaximalCut) -> Periods | None:
        if len(cut) > 2 or any(cut.levels) or (matrices := cut.rational_matrices()) is None:
            return None
        if len(cut) == 2:
            wronskian = nested_wronskian(cut.ring, matrices)
        else:
            solution = exponential(cut.ring, {v: matrix[0, 0] for v, matrix in matrices.items()})
            wronskian = None if solution is None else Matrix([[solution]])
        return None if wronskian is None else Periods(self.name, wronskian)


@hookimpl
def epsframe_geometries() -> list[Geometry]:
    return [GenusZero()]
