"""The stable part of a genus-zero sector: what its sections of degree 0 leave over, as with nested square roots.

No rows of it are pure by themselves. But its flags do not depend on eps in a basis of pure integrals, so the basis
in which they are those of one fixed value of eps differs from that by a matrix free of eps.
"""

from __future__ import annotations

import random
from collections.abc import Sequence

from epsframe.algebra.fuchsian.sections import Sections, flags, sections, untwisted_sections
from epsframe.algebra.linear import Echelon, Probe, coefficient_vectors, sparse
from epsframe.algebra.matrix import Matrix
from epsframe.algebra.rational import EPS
from epsframe.errors import SectorError
from epsframe.procedure.basis.slices import Rational, Slice, generic_eps


def with_stable_part(found: Sections, lines: Sequence[Slice], dice: random.Random) -> Sections:
    """The sections of degree 0, and a basis of the stable part in which its block is linear in eps."""
    block, variable, field = lines[0].matrix, lines[0].variable, lines[0].matrix.zero.field
    pure = [(row, shape) for row, shape in zip(found.basis, found.shapes) if shape.degree == 0]
    dual = sections(-block.transpose(), variable, dice)
    pairings = Echelon(sparse(row) for row, shape in zip(dual.basis, dual.shapes) if shape.degree >= 0)
    if len(pairings) != len(pure):
        raise SectorError("its masters do not separate into pure integrals")
    rest = Matrix([field(row.get(j, 0)) for j in range(len(block))] for row in pairings.kernel(range(len(block))))

    def own_block(rows: Rational, line: Slice) -> Rational:
        basis = Matrix([*(row for row, _ in pure), *rows])
        return line.rotated(basis, basis.inverse()).matrix.block(range(len(pure), len(block)))

    quotient = own_block(rest, lines[0])
    plain = untwisted_sections(quotient, variable, dice)
    rest = _with_fixed_flags(plain, quotient, variable, dice) @ plain.basis @ rest
    for line in lines[1:]:
        mean = Matrix([[own_block(rest, line).trace() / len(rest)]])
        rest *= untwisted_sections(mean, line.variable, dice).basis[0, 0]
    return Sections(Matrix([*(row for row, _ in pure), *rest]), (*(shape for _, shape in pure), *plain.shapes))


def _with_fixed_flags(plain: Sections, block: Rational, variable: str, dice: random.Random) -> Rational:
    """The one map, up to a constant, that respects the degrees and takes the flags to those at a fixed eps."""
    field, size, fixed = block.zero.field, len(block), {EPS: generic_eps(dice)}
    maps = []
    for i, row_shape in enumerate(plain.shapes):
        for j, column_shape in enumerate(plain.shapes):
            for power in range(int(column_shape.degree - row_shape.degree) + 1):
                maps.append(Matrix.identity(size, field.zero))
                maps[-1][i, j] = field.symbol(variable) ** power
    images: list[list] = [[] for _ in maps]
    for flag in flags(plain, block, variable, dice):
        for weight in flag.weights[1:]:
            span, test = flag.span(weight).map(lambda entry: entry.at(fixed)), flag.test(weight)
            for image, candidate in zip(images, maps):
                local = span @ flag.frame.inverse() @ candidate @ flag.frame @ test
                image += [flag.place.value(entry) for row in local for entry in row]
    solutions = Probe(field, dice).relations(coefficient_vectors(images, variable))
    if len(solutions) != 1:
        raise SectorError("it needs nested square roots, and of more than one kind")
    return sum((maps[k] * weight for k, weight in solutions[0].items()), maps[0] * 0)
