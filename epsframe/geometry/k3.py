"""K3 surfaces: chains of length 3, with or without further masters on the middle level."""

from __future__ import annotations

from epsframe.geometry.interface import Geometry, MaximalCut, Periods
from epsframe.geometry.polarised import self_dual_periods
from epsframe.hookspecs import hookimpl


class K3:
    name = "K3"
    description = "a K3 surface, with any number of masters on the middle level"

    def recognise(self, cut: MaximalCut) -> Periods | None:
        if len(cut) < 3 or sorted(cut.levels) != [0, *[1] * (len(cut) - 2), 2]:
            return None
        return self_dual_periods(cut, self.name)


@hookimpl
def epsframe_geometries() -> list[Geometry]:
    return [K3()]
