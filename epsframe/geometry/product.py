"""A block whose periods are the products of those of two earlier chains, as for a graph that factorises."""

from __future__ import annotations

import itertools
from collections.abc import Mapping

from epsframe.algebra.exponential import exponential
from epsframe.algebra.matrix import Entry, Matrix, derived_obliquely, gauge
from epsframe.algebra.rational import RationalFunction
from epsframe.geometry.chain import ChainPeriods
from epsframe.geometry.interface import MaximalCut, Periods

Rational = Matrix[RationalFunction]


def product_periods(cut: MaximalCut, geometry: str) -> Periods | None:
    """The periods of such a block, which needs no new one."""
    chains = [(periods, periods.cut) for periods in cut.known if isinstance(periods, ChainPeriods) and periods.cut]
    for (first, a), (second, b) in itertools.combinations(chains, 2):
        levels = [i + j for i in a.levels for j in b.levels]
        own, left, right = (block.rational_matrices() for block in (cut, a, b))
        if sorted(levels) != sorted(cut.levels) or not (own and left and right):
            continue
        units = [Matrix.identity(len(block), cut.ring.field.one) for block in (a, b)]
        model = {v: _kronecker(left[v], units[1]) + _kronecker(units[0], right[v]) for v in own}
        try:
            traces = [_cyclic(*pair)[1] for pair in ((own, cut.levels.index(0)), (model, levels.index(0)))]
            slopes = {v: (traces[0][v].trace() - traces[1][v].trace()) / len(cut) for v in own}
            twisted = {v: matrix + Matrix.identity(len(cut), slopes[v]) for v, matrix in model.items()}
            (basis, mine), (other, theirs) = _cyclic(own, cut.levels.index(0)), _cyclic(twisted, levels.index(0))
        except ZeroDivisionError:
            continue
        if mine == theirs and (factor := exponential(cut.ring, slopes)) is not None:
            order = sorted(range(len(cut)), key=lambda k: sum(divmod(k, len(b))))
            wronskian = _kronecker(first.semisimple, second.semisimple).block(range(len(cut)), order) * factor
            facts = {"product of": f"{first.geometry} ({first.names[0]}) and {second.geometry} ({second.names[0]})"}
            semisimple = (basis.inverse() @ other).map(cut.ring) @ wronskian
            return Periods(geometry, semisimple, first.names + second.names, None, facts)
    return None


def _kronecker(left: Matrix[Entry], right: Matrix[Entry]) -> Matrix[Entry]:
    return Matrix([a * b for a in upper for b in lower] for upper in left for lower in right)


def _cyclic(matrices: Mapping[str, Rational], top: int) -> tuple[Rational, dict[str, Rational]]:
    """The basis of one row's derivatives, and the matrices in it. Raises ZeroDivisionError if that is no basis."""
    first = next(iter(matrices.values()))
    rows = [Matrix.identity(len(first), first.zero + 1).block([top], range(len(first)))]
    while len(rows) < len(first):
        rows.append(derived_obliquely(rows[-1], matrices))
    basis = Matrix(row for (row,) in rows)
    inverse = basis.inverse()
    return basis, {v: gauge(basis, inverse, matrix, v) for v, matrix in matrices.items()}
