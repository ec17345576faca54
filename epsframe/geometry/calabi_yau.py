"""Calabi-Yau manifolds of dimension three and more: chains of length 4 and more."""

from __future__ import annotations

from epsframe.geometry.chain import chain_periods
from epsframe.geometry.interface import Geometry, MaximalCut, Periods
from epsframe.hookspecs import hookimpl


class CalabiYau:
    name = "Calabi-Yau"
    description = "a Calabi-Yau manifold of dimension three or more, with one master on each level"

    def recognise(self, cut: MaximalCut) -> Periods | None:
        return chain_periods(cut, self.name) if len(cut) > 3 else None


@hookimpl
def epsframe_geometries() -> list[Geometry]:
    return [CalabiYau()]
