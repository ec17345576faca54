"""Calabi-Yau manifolds of dimension three and more: chains of length 4 and more."""

from __future__ import annotations

from epsframe.geometry.interface import Geometry, MaximalCut, Periods
from epsframe.geometry.polarised import self_dual_periods
from epsframe.hookspecs import hookimpl


class CalabiYau:
    name = "Calabi-Yau"
    description = "a Calabi-Yau manifold of dimension three or more, with one holomorphic master"

    def recognise(self, cut: MaximalCut) -> Periods | None:
        return self_dual_periods(cut, self.name) if max(cut.levels) > 2 else None


@hookimpl
def epsframe_geometries() -> list[Geometry]:
    return [CalabiYau()]
