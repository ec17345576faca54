"""Genus zero: a single master whose leading singularity is made of square roots."""

from __future__ import annotations

from epsframe.algebra.exponential import exponential
from epsframe.algebra.matrix import Matrix
from epsframe.geometry.interface import Geometry, MaximalCut, Periods
from epsframe.hookspecs import hookimpl


class GenusZero:
    name = "genus zero"
    description = "leading singularities that are rational or made of square roots"

    def recognise(self, cut: MaximalCut) -> Periods | None:
        if len(cut) > 1 or not all(matrix[0, 0].is_rational() for matrix in cut.matrices.values()):
            return None
        solution = exponential(cut.ring, {v: matrix[0, 0].rational() for v, matrix in cut.matrices.items()})
        return None if solution is None else Periods(self.name, Matrix([[solution]]))


@hookimpl
def epsframe_geometries() -> list[Geometry]:
    return [GenusZero()]
