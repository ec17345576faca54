"""Several curves in one block are separated before a geometry sees them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from epsframe.algebra.linear import Echelon, sparse
from epsframe.algebra.matrix import Matrix, derived_obliquely, gauge
from epsframe.algebra.place import primitive_row
from epsframe.algebra.rational import EPS, RationalFunction, common_denominator
from epsframe.procedure.sectors import edges_of

Rational = Matrix[RationalFunction]


def disentangling(matrices: Mapping[str, Rational], levels: Sequence[int]) -> Rational | None:
    """A rotation, which keeps the levels, to rows of which each chain might stand alone; None if there is none.

    The holomorphic rows obey s^(n) = K s^(n-1) + L s^(n-2) + ..., and a combination of K and L changes only by
    conjugation when they are mixed. Its eigenrows belong to single curves.
    """
    tops = [i for i, level in enumerate(levels) if level == 0]
    count, length = len(tops), max(levels) + 1
    if count < 2 or length < 2 or sorted(levels) != sorted(list(range(length)) * count):
        return None
    field = next(iter(matrices.values())).zero.field

    def towers(first: Rational) -> list[Rational]:
        found = [first]
        while len(found) <= length:
            found.append(derived_obliquely(found[-1], matrices))
        return found

    unit = Matrix.identity(len(levels), field.one).block(tops, range(len(levels)))
    *lower, highest = towers(unit)
    try:
        equation = highest @ Matrix(row for rows in lower for row in rows).inverse()
    except ZeroDivisionError:
        return None
    last, before = (equation.block(range(count), range(k * count, (k + 1) * count)) for k in (length - 1, length - 2))
    slope = sum((last.derivative(v) * (k + 1) for k, v in enumerate(matrices)), last * 0)
    invariant = before + (last @ last - slope * length) * (field(length - 1) / (2 * length))
    for candidate in (invariant, last):
        rows = sorted((row for space in _eigenspaces(candidate) for row in space), key=lambda row: max(sparse(row)))
        if len(rows) == count:
            chains = [iter(rows) for rows in towers(Matrix(rows) @ unit)]
            rotation = Matrix(next(chains[level]) for level in levels)
            rotated = [gauge(rotation, rotation.inverse(), matrix, v) for v, matrix in matrices.items()]
            if len(edges_of(rotated)) < len(edges_of(matrices.values())):
                return rotation
    return None


def _eigenspaces(matrix: Rational) -> list[list[list[RationalFunction]]]:
    """The eigenrows with rational eigenvalues of a matrix free of eps, as polynomials, by eigenvalue."""
    field, size = matrix.zero.field, len(matrix)
    unit, spaces = Matrix.identity(size, field.one), []
    resolvent = (matrix - unit * field.symbol(EPS)).inverse()
    for factor, _ in common_denominator(field, (entry for _, _, entry in resolvent.entries())).factor()[1]:
        if factor.degree(EPS) == 1:
            shifted = matrix + unit * (factor.at({EPS: 0}) / factor.derivative(EPS))
            kernel = Echelon(map(sparse, shifted.transpose())).kernel(range(size))
            spaces.append([primitive_row([field(vector.get(j, 0)) for j in range(size)], EPS) for vector in kernel])
    return spaces
