"""Elliptic curves: chains of length 2."""

from __future__ import annotations

from epsframe.geometry.chain import chain_periods
from epsframe.geometry.frobenius import singular_points
from epsframe.geometry.interface import Geometry, MaximalCut, Periods
from epsframe.hookspecs import hookimpl


class Elliptic:
    name = "elliptic"
    description = "an elliptic curve; several may share a sector"

    def recognise(self, cut: MaximalCut) -> Periods | None:
        periods = chain_periods(cut, self.name) if len(cut) == 2 else None
        if periods is None or periods.operator is None:
            return None
        # The monodromy of a family of curves lies in SL(2, Z), where no element has an order above 3 up to sign.
        exponents = [point.exponents for point in singular_points(periods.operator)]
        return periods if all(pair and (pair[1] - pair[0]).q <= 3 for pair in exponents) else None


@hookimpl
def epsframe_geometries() -> list[Geometry]:
    return [Elliptic()]
