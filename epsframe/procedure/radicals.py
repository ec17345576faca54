"""Systems with square roots in their matrices are solved through systems without."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from dataclasses import replace
from math import prod

from epsframe.algebra.linear import Echelon, sparse
from epsframe.algebra.matrix import Matrix
from epsframe.algebra.rational import EPS
from epsframe.algebra.ring import Element, Function
from epsframe.algebra.square_roots import needed_roots
from epsframe.errors import InputError, SectorError
from epsframe.procedure.rotation import rotate
from epsframe.procedure.sectors import with_sectors
from epsframe.system import Result, Sector, System

_MOST_ROOTS = 4
_GENERIC_EPS = 1009


def over_the_rationals(system: System, solve: Callable[[System], Result]) -> Result:
    """Solve an algebraic system with a solver for rational ones."""
    entries = [entry for matrix in system.matrices.values() for _, _, entry in matrix.entries()]
    if not all(entry.is_algebraic() for entry in entries):
        raise InputError("the matrices hold periods or new functions; only the single steps take such a system")
    if not needed_roots(entries):
        return solve(system)
    scaling = _scaling_by_roots(system)
    scaled = with_sectors(rotate(system, scaling))
    roots = needed_roots(entry for matrix in scaled.matrices.values() for _, _, entry in matrix.entries())
    result = _with_conjugates(scaled, roots, solve) if roots else solve(scaled)
    (name, first), *later = result.rotations.items()
    rotations = {name: first @ scaling, **dict(later)}
    return replace(result, initial=system, transformation=result.transformation @ scaling, rotations=rotations)


def _scaling_by_roots(system: System) -> Matrix[Element]:
    """Products of roots for the masters, which remove every root that only normalises them."""
    one, ties = system.ring.field.one, {}
    for matrix in system.matrices.values():
        for i, j, entry in matrix.entries():
            if len(entry.terms) == 1:
                ties[i, j] = ties[j, i] = frozenset(entry.functions())
    scales: dict[int, frozenset[Function]] = {}
    for start in range(len(system)):
        queue = [] if start in scales else [start]
        scales.setdefault(start, frozenset())
        for i in queue:
            for j in range(len(system)):
                if (i, j) in ties and j not in scales:
                    scales[j] = scales[i] ^ ties[i, j]
                    queue.append(j)
    return Matrix.diagonal(
        [Element.of(one, tuple((root, 1) for root in sorted(scales[i]))) for i in range(len(system))]
    )


def _with_conjugates(system: System, roots: list[Function], solve: Callable[[System], Result]) -> Result:
    """The masters times all products of the roots obey a rational system, of whose eps-form this one's is a summand."""
    if len(roots) > _MOST_ROOTS:
        raise SectorError(f"the matrices mix {len(roots)} square roots with rational terms; the limit is {_MOST_ROOTS}")
    ring, size = system.ring, len(system)
    products = [
        prod(map(ring, some), start=ring.one)
        for k in range(len(roots) + 1)
        for some in itertools.combinations(roots, k)
    ]
    position = {monomial: k for k, product in enumerate(products) for monomial in product.terms}
    matrices = {v: Matrix.identity(size * len(products), ring.zero) for v in ring.variables}
    for v, matrix in matrices.items():
        for k, product in enumerate(products):
            rows = system.matrices[v] * product + Matrix.identity(size, product.derivative(v))
            for i, j, entry in rows.entries():
                for monomial, coefficient in entry.terms.items():
                    matrix[k * size + i, position[monomial] * size + j] = ring(coefficient)
    copies = range(0, size * len(products), size)
    sectors = tuple(Sector(s.name, tuple(i + offset for offset in copies for i in s.rows)) for s in system.sectors)
    try:
        large = solve(System(ring, system.masters * len(products), matrices, sectors))
    except SectorError as error:
        error.rows = tuple(i % size for i in error.rows)
        raise
    return _summand(system, large, products)


def _summand(system: System, large: Result, products: list[Element]) -> Result:
    ring, size = large.ring, len(system)
    unit = Matrix.identity(size, ring.one)
    inclusion = Matrix(row for product in products for row in unit * product)
    projection = Matrix(row for product in products for row in unit * product.inverse()).transpose()
    # At a fixed eps the projection onto the summand is a constant matrix, which commutes with the eps-form.
    fixed = large.transformation.map(lambda entry: entry.map(lambda c: c.at({EPS: _GENERIC_EPS})))
    span = Echelon(map(sparse, (fixed @ inclusion) @ (projection @ fixed.inverse())))
    rows: dict[int, int] = {}
    for sector in system.sectors:
        rows |= dict(zip(sector.rows, (pivot for pivot in sorted(span.rows) if pivot % size in sector.rows)))
    if len(rows) != size or len(span) != size:
        raise SectorError("its masters could not be told from their conjugates under the square roots")
    pivots = [rows[i] for i in range(size)]
    choice = Matrix([ring({p: 1, **span.rows[p]}.get(j, 0)) for j in range(len(fixed))] for p in pivots)
    transformation = choice @ large.transformation @ inclusion
    epsform = {v: choice @ matrix.block(range(len(fixed)), pivots) for v, matrix in large.epsform.items()}
    blocks = [replace(block, rows=tuple(i for i in range(size) if rows[i] in block.rows)) for block in large.blocks]
    rotations = {"all five steps": transformation}
    return Result(system, ring, transformation, epsform, system.sectors, tuple(b for b in blocks if b.rows), rotations)
