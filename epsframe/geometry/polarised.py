"""The periods of a K3 or Calabi-Yau block with several masters on a level.

The block preserves a bilinear form, symmetric or antisymmetric, for which the holomorphic solution is null. The
components of a generic null solution are the new functions; in the symmetric case the quadratic relation gives the
last one. The middle rows then form a block of the same kind with two rows fewer, to which the same is done.
"""

from __future__ import annotations

import itertools
import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from epsframe.algebra.exponential import exact_root, exponential
from epsframe.algebra.linear import Echelon, Probe, Vector, accumulate, sparse
from epsframe.algebra.matrix import Matrix, combine, derived_row, gauge
from epsframe.algebra.rational import RationalFunction
from epsframe.algebra.ring import Element, Function, Ring
from epsframe.geometry.chain import chain_periods
from epsframe.geometry.facts import describe
from epsframe.geometry.holomorphic import Holomorphic, adjoin_period, holomorphic
from epsframe.geometry.interface import MaximalCut, Periods
from epsframe.geometry.product import product_periods

Rational = Matrix[RationalFunction]


@dataclass(frozen=True)
class _Block:
    """Rows by rising level, their matrices, and their products under the invariant form."""

    levels: Sequence[int]
    matrices: Mapping[str, Matrix[Element]]
    gram: Matrix[Element]

    def rotated(self, rows: Matrix[Element]) -> _Block:
        matrices = {v: gauge(rows, rows.inverse(), matrix, v) for v, matrix in self.matrices.items()}
        return _Block(self.levels, matrices, rows @ self.gram @ rows.transpose())


def self_dual_periods(cut: MaximalCut, geometry: str) -> Periods | None:
    """The periods of a block with one holomorphic row, if it is self-dual: a chain, a product of two, or any other."""
    if len(cut) == max(cut.levels) + 1:
        return chain_periods(cut, geometry)
    return product_periods(cut, geometry) or _polarised_periods(cut, geometry)


def _polarised_periods(cut: MaximalCut, geometry: str) -> Periods | None:
    ring, levels = cut.ring, sorted(cut.levels)
    symmetric = levels == [levels[-1] - level for level in reversed(levels)]
    if not symmetric or levels.count(0) > 1 or (top := holomorphic(cut)) is None:
        return None
    basis = _derivatives_first(top, cut.levels)
    matrices = {v: gauge(basis, basis.inverse(), matrix, v) for v, matrix in top.matrices.items()}
    if (gram := _invariant_form(ring, matrices, levels)) is None:
        return None
    first = len(ring.functions)
    functions = adjoin_period(ring, "w0", 1)
    block = _Block(levels, {v: matrix.map(ring) for v, matrix in matrices.items()}, gram)
    if len(levels) > 4 and (chains := _orthogonal_chains(block, top.operator.variable)) is not None:
        block, basis = block.rotated(chains.map(ring)), chains @ basis
    semisimple = basis.inverse().map(ring) @ _triangularising(ring, block, functions).inverse()
    names = tuple(function.name for function in ring.functions[first:] if function.kind == "period")
    return Periods(geometry, semisimple, names, top.operator, describe(top.operator))


def _derivatives_first(top: Holomorphic, levels: Sequence[int]) -> Rational:
    """A basis by rising level, which starts with the holomorphic row and its derivative in the operator's variable."""
    field, variable = top.row[0].field, top.operator.variable
    unit = Matrix.identity(len(levels), field.one).rows
    slopes = [derived_row(top.row, top.matrices[v], v) for v in sorted(top.matrices, key=lambda v: v != variable)]
    candidates = [top.row, *slopes, *(unit[i] for i in sorted(range(len(levels)), key=levels.__getitem__))]
    return Matrix(candidates[k] for k in Probe(field, random.Random(0)).independent(list(map(sparse, candidates))))


def _orthogonal_chains(block: _Block, variable: str) -> Rational | None:
    """A basis by rising level, of chains of derivatives that are orthogonal to each other; None if one is degenerate.

    The highest terms of the periods' derivatives are then products, which keeps the clean-up from swelling.
    """
    levels, matrix = block.levels, block.matrices[variable].map(Element.rational)
    gram = (block.gram * (1 / block.gram[0, len(levels) - 1])).map(Element.rational)
    unit = Matrix.identity(len(levels), gram.zero + 1)
    found: list[tuple[int, list[RationalFunction]]] = []
    projection = unit
    for row, level in zip(unit, levels):
        chain = Matrix([row]) @ projection
        if any(chain.entries()) and 2 * level <= levels[-1]:
            for _ in range(levels[-1] - 2 * level):
                chain.rows += Matrix([derived_row(chain.rows[-1], matrix, variable)]) @ projection
            try:
                projection -= gram @ chain.transpose() @ (chain @ gram @ chain.transpose()).inverse() @ chain
            except ZeroDivisionError:
                return None
            found += enumerate(chain, start=level)
    return Matrix(row for _, row in sorted(found, key=lambda pair: pair[0])) if len(found) == len(levels) else None


def _invariant_form(ring: Ring, matrices: Mapping[str, Rational], levels: Sequence[int]) -> Matrix[Element] | None:
    """The flat form for which rows are orthogonal if their levels sum to less than the highest level."""
    field, size, sign = ring.field, len(levels), (-1) ** levels[-1]
    cells = [(i, j) for i, j in itertools.combinations_with_replacement(range(size), 2) if i != j or sign > 0]

    def product(i: int, j: int) -> Vector:
        return {(i, j): field.one} if (i, j) in cells else {} if i == j else {(j, i): field(sign)}

    def derivative(condition: Vector, v: str) -> Vector:
        result = {cell: slope for cell, c in condition.items() if (slope := c.derivative(v))}
        for (i, j), c in condition.items():
            for k in range(size):
                accumulate(result, product(k, j), c * matrices[v][i, k])
                accumulate(result, product(i, k), c * matrices[v][j, k])
        return result

    conditions, queue = Echelon(), [product(i, j) for i, j in cells if levels[i] + levels[j] < levels[-1]]
    for condition in queue:
        condition = conditions.reduce(condition)
        if conditions.add(condition):
            queue += [derivative(condition, v) for v in matrices]
    solutions = conditions.kernel(cells)
    if len(solutions) != 1 or (0, size - 1) not in solutions[0]:
        return None
    gram = Matrix(
        [field.sum(c * solutions[0].get(cell, 0) for cell, c in product(i, j).items()) for j in range(size)]
        for i in range(size)
    )
    corner = gram[0, size - 1]
    slopes = {v: (m @ gram + gram @ m.transpose())[0, size - 1] - corner.derivative(v) for v, m in matrices.items()}
    scale = exponential(ring, {v: slope / corner for v, slope in slopes.items()})
    return None if scale is None else gram.map(lambda entry: scale * entry)


def _triangularising(ring: Ring, block: _Block, functions: list[Function]) -> Matrix[Element]:
    """W_ss^-1 of a block whose first row is null and pairs with the last alone. `functions` start its solution."""
    gram, levels, size = block.gram, block.levels, len(block.levels)
    unit, middle = Matrix.identity(size, ring.one).rows, range(1, size - 1)
    symmetric = gram[0, size - 1] == gram[size - 1, 0]
    for level in levels[len(functions) : size - symmetric]:
        alike = level == levels[0]
        functions.append(
            ring.adjoin(ring.fresh_name("sigma" if alike else "tau"), "period" if alike else "period_derivative")
        )
    w, *components = map(ring, functions)
    # The solution as a row of the block; it is flat, and replaces the last row.
    inverse = gram.inverse()
    if symmetric:
        (partial,) = Matrix([[w, *components, ring.zero]]) @ inverse
        components.append(-Element.dot(ring.field, zip(partial, [w, *components])) / (2 * w * inverse[0, size - 1]))
    solution = Matrix([entry] for entry in [w, *components])
    for v, matrix in block.matrices.items():
        for function, (slope,) in zip(functions, matrix @ solution):
            function.derivatives[v] = slope
    first, (flat,) = [entry / w for entry in unit[0]], solution.transpose() @ inverse
    if not middle:
        return Matrix([first, flat])
    rows = Matrix(combine(ring.zero, [ring.one, -solution[i, 0]], [unit[i], first]) for i in middle)
    rotated = block.rotated(Matrix([first, *rows, flat]))
    inner = _Block(levels[1:-1], {v: m.block(middle) for v, m in rotated.matrices.items()}, gram.block(middle))
    return Matrix([first, *(_inner_rotation(ring, inner) @ rows), flat])


def _inner_rotation(ring: Ring, block: _Block) -> Matrix[Element]:
    """W_ss^-1 of a block with an algebraic invariant form, in which a null row has to be found first."""
    gram, size = block.gram, len(block.levels)
    if size == 1:
        return Matrix([[1 / exact_root(ring, gram[0, 0])]])
    unit = Matrix.identity(size, ring.one).rows
    null = unit[0]
    if gram[0, 0]:
        root = exact_root(ring, gram[0, 1] ** 2 - gram[0, 0] * gram[1, 1])
        null = [root - gram[0, 1], gram[0, 0], *unit[0][2:]] if gram[1, 1] else unit[1]
    (products,) = Matrix([null]) @ gram
    partner = max(i for i in range(size) if products[i])
    replaced = next(i for i in range(size) if null[i] and i != partner)
    others = [i for i in range(size) if i not in (partner, replaced)]
    rows = [combine(ring.zero, [ring.one, -products[i] / products[partner]], [unit[i], unit[partner]]) for i in others]
    basis = Matrix([null, *rows, unit[partner]])
    return _triangularising(ring, block.rotated(basis), [ring.adjoin(ring.fresh_name("rho"), "period")]) @ basis
