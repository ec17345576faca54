"""The periods of a K3 block with several masters on the middle level.

The block preserves a quadratic form, on whose null cone the holomorphic solution lies. The components of a generic
null solution are the new functions, all but the last, which the quadratic relation gives. The middle rows then form
a block of the same kind with two rows fewer, to which the same is done.
"""

from __future__ import annotations

import random
from collections.abc import Mapping, Sequence

from epsframe.algebra.exponential import exact_root, exponential
from epsframe.algebra.linear import Echelon, Probe, Vector, accumulate, sparse
from epsframe.algebra.matrix import Matrix, combine, derived_row, gauge
from epsframe.algebra.rational import RationalFunction
from epsframe.algebra.ring import Element, Function, Ring
from epsframe.geometry.facts import describe
from epsframe.geometry.holomorphic import adjoin_period, holomorphic
from epsframe.geometry.interface import MaximalCut, Periods

Rational = Matrix[RationalFunction]


def quadric_periods(cut: MaximalCut, geometry: str) -> Periods | None:
    if (top := holomorphic(cut)) is None:
        return None
    ring, size, x = cut.ring, len(cut), top.operator.variable
    unit = Matrix.identity(size, ring.field.one).rows
    slopes = [derived_row(top.row, top.matrices[v], v) for v in sorted(ring.variables, key=lambda v: v != x)]
    candidates = [top.row, *slopes, *(unit[i] for i in sorted(range(size), key=lambda i: cut.levels[i]))]
    basis = Matrix(
        candidates[k] for k in Probe(ring.field, random.Random(0)).independent(list(map(sparse, candidates)))
    )
    matrices = {v: gauge(basis, basis.inverse(), matrix, v) for v, matrix in top.matrices.items()}
    if (gram := _invariant_form(ring, matrices)) is None:
        return None
    first = len(ring.functions)
    functions = adjoin_period(ring, "w0", 1)
    functions += [ring.adjoin(ring.fresh_name("tau"), "period_derivative") for _ in range(size - 3)]
    inverse = _triangularising(ring, {v: matrix.map(Element.of) for v, matrix in matrices.items()}, gram, functions)
    names = tuple(function.name for function in ring.functions[first:] if function.kind == "period")
    semisimple = basis.inverse().map(Element.of) @ inverse.inverse()
    return Periods(geometry, semisimple, names, top.operator, describe(top.operator))


def _invariant_form(ring: Ring, matrices: Mapping[str, Rational]) -> Matrix[Element] | None:
    """The products of the rows under the flat symmetric form for which the first pairs with the last alone."""
    field, size = ring.field, len(next(iter(matrices.values())))

    def derivative(condition: Vector, v: str) -> Vector:
        result = {cell: slope for cell, c in condition.items() if (slope := c.derivative(v))}
        for (i, j), c in condition.items():
            for a, b in ((i, j), (j, i)):
                accumulate(
                    result, {(min(k, b), max(k, b)): entry for k, entry in sparse(matrices[v].rows[a]).items()}, c
                )
        return result

    conditions, queue = Echelon(), [{(0, j): field.one} for j in range(size - 1)]
    for condition in queue:
        condition = conditions.reduce(condition)
        if conditions.add(condition):
            queue += [derivative(condition, v) for v in matrices]
    solutions = conditions.kernel([(i, j) for i in range(size) for j in range(i, size)])
    if len(solutions) != 1 or (0, size - 1) not in solutions[0]:
        return None
    gram = Matrix([field(solutions[0].get((min(i, j), max(i, j)), 0)) for j in range(size)] for i in range(size))
    corner = gram[0, size - 1]
    slopes = {v: (m @ gram + gram @ m.transpose())[0, size - 1] - corner.derivative(v) for v, m in matrices.items()}
    scale = exponential(ring, {v: slope / corner for v, slope in slopes.items()})
    return None if scale is None else gram.map(lambda entry: scale * entry)


def _triangularising(
    ring: Ring, matrices: Mapping[str, Matrix[Element]], gram: Matrix[Element], functions: Sequence[Function]
) -> Matrix[Element]:
    """W_ss^-1, where the first row is null and pairs with the last alone. `functions` get their rules here."""
    size, zero = len(gram), ring.zero
    unit, middle = Matrix.identity(size, ring.one).rows, range(1, size - 1)
    w, *components = map(ring, functions)
    # A last row that is null, pairs to 1 with the first, and is orthogonal to the middle.
    inner = gram.block(middle).inverse() if middle else None
    weights = (gram.block([size - 1], middle) @ inner).rows[0] if inner else []
    last = [entry / gram[0, size - 1] for entry in [zero, *(-weight for weight in weights), ring.one]]
    last[0] = -(Matrix([last]) @ gram @ Matrix([last]).transpose())[0, 0] / 2
    witt = Matrix([*unit[:-1], last])
    raised = (Matrix([components]) @ inner).rows[0] if inner else []
    solution = [w, *components, -Element.dot(ring.field, zip(components, raised)) / (2 * w)]
    column = witt.inverse() @ Matrix([entry] for entry in solution)
    for v, matrix in matrices.items():
        for function, (slope,) in zip(functions, matrix @ column):
            function.derivatives[v] = slope
    first = [entry / w for entry in unit[0]]
    flat = combine(zero, [solution[-1], *raised, w], witt.rows)
    if not middle:
        return Matrix([first, flat])
    rows = Matrix(combine(zero, [ring.one, -y], [unit[i], first]) for i, y in zip(middle, components))
    whole = Matrix([first, *rows, flat])
    blocks = {v: gauge(whole, whole.inverse(), matrix, v).block(middle) for v, matrix in matrices.items()}
    return Matrix([first, *(_middle_rotation(ring, blocks, gram.block(middle)) @ rows), flat])


def _middle_rotation(ring: Ring, matrices: Mapping[str, Matrix[Element]], gram: Matrix[Element]) -> Matrix[Element]:
    """W_ss^-1 of a block with an algebraic invariant form, in which a null row has to be found first."""
    size = len(gram)
    if size == 1:
        return Matrix([[1 / exact_root(ring, gram[0, 0])]])
    unit = Matrix.identity(size, ring.one).rows
    null = unit[0]
    if gram[0, 0]:
        root = exact_root(ring, gram[0, 1] ** 2 - gram[0, 0] * gram[1, 1])
        null = [root - gram[0, 1], gram[0, 0], *unit[0][2:]] if gram[1, 1] else unit[1]
    (products,) = Matrix([null]) @ gram
    partner = next(i for i in range(size) if products[i])
    replaced = next(i for i in range(size) if null[i] and i != partner)
    others = [i for i in range(size) if i not in (partner, replaced)]
    rows = [combine(ring.zero, [ring.one, -products[i] / products[partner]], [unit[i], unit[partner]]) for i in others]
    basis = Matrix([null, *rows, unit[partner]])
    functions = [ring.adjoin(ring.fresh_name(stem), "period") for stem in ["rho", *["sigma"] * (size - 2)]]
    rotated = {v: gauge(basis, basis.inverse(), matrix, v) for v, matrix in matrices.items()}
    return _triangularising(ring, rotated, basis @ gram @ basis.transpose(), functions) @ basis
