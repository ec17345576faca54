"""The holomorphic period of a block: its normalisation, its Picard-Fuchs operator and its name."""

from __future__ import annotations

import itertools
import string
from collections.abc import Mapping
from dataclasses import dataclass

from epsframe.algebra.expansion import lowest_term
from epsframe.algebra.matrix import Matrix
from epsframe.algebra.operator import Operator, minimal_operator
from epsframe.algebra.rational import RationalFunction
from epsframe.algebra.ring import Function, Ring
from epsframe.geometry.frobenius import singular_points
from epsframe.geometry.interface import MaximalCut


@dataclass(frozen=True)
class Holomorphic:
    """A rational block, the row whose solution is the period, and its simplest operator of the highest order."""

    matrices: Mapping[str, Matrix[RationalFunction]]
    row: list[RationalFunction]
    operator: Operator


def holomorphic(cut: MaximalCut) -> Holomorphic | None:
    """The row of level 0, scaled so that the period's lowest exponent lies in [0, 1) at every finite point."""
    if (matrices := cut.rational_matrices()) is None:
        return None
    row = Matrix.identity(len(cut), cut.ring.field.one).rows[cut.levels.index(0)]
    operators = {v: minimal_operator(row, matrix, v) for v, matrix in matrices.items()}
    points = [point for operator in operators.values() for point in singular_points(operator)]
    powers = {p.polynomial: int(p.exponents[0].floor()) for p in points if p.polynomial and p.exponents}
    for factor, power in powers.items():
        row = [entry / (factor / lowest_term(factor)[1]) ** power for entry in row]
    if any(powers.values()):
        operators = {v: minimal_operator(row, matrix, v) for v, matrix in matrices.items()}
    operator = min(reversed(operators.values()), key=lambda op: (-op.order, sum(c.size() for c in op.coefficients)))
    return Holomorphic(matrices, row, operator)


def adjoin_period(ring: Ring, stem: str, derivatives: int) -> list[Function]:
    """A period and its first derivatives, such as w0, dw0, ddw0. A stem that is taken gets a letter: w0b."""
    for suffix in itertools.chain([""], string.ascii_lowercase[1:], (f"z{k}" for k in itertools.count())):
        names = ["d" * k + stem + suffix for k in range(derivatives + 1)]
        if not any(name in ring for name in names):
            break
    return [ring.adjoin(name, "period_derivative" if k else "period") for k, name in enumerate(names)]
