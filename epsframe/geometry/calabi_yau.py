"""Calabi-Yau manifolds of dimension three and more: chains of length 4 and more."""

from __future__ import annotations

from epsframe.geometry.chain import chain_periods
from epsframe.geometry.interface import Geometry, MaximalCut, Periods
from epsframe.geometry.polarised import polarised_periods
from epsframe.hookspecs import hookimpl


class CalabiYau:
    name = "Calabi-Yau"
    description = "a Calabi-Yau manifold of dimension three or more, with one holomorphic master"

    def recognise(self, cut: MaximalCut) -> Periods | None:
        if max(cut.levels) < 3:
            return None
        return (chain_periods if len(cut) == max(cut.levels) + 1 else polarised_periods)(cut, self.name)


@hookimpl
def epsframe_geometries() -> list[Geometry]:
    return [CalabiYau()]
