"""Two masters whose leading singularities are conjugate nested roots, sqrt(a + b r) and sqrt(a - b r).

Such a block has three anticommuting endomorphisms that are flat up to a square root. A nilpotent combination of two
of them is a solution times itself.
"""

from __future__ import annotations

import itertools
import random
from collections.abc import Mapping

from epsframe.algebra.exponential import exact_root, exponential
from epsframe.algebra.fuchsian.sections import hom_connection, sections
from epsframe.algebra.matrix import Matrix
from epsframe.algebra.rational import RationalFunction
from epsframe.algebra.ring import Element, Ring

Rational = Matrix[RationalFunction]


def nested_wronskian(ring: Ring, matrices: Mapping[str, Rational]) -> Matrix[Element] | None:
    """The Wronskian of a 2 by 2 block, if it is of this kind. The fewest and simplest roots are adjoined."""
    for variable, matrix in sorted(matrices.items(), key=lambda item: item[1].size()):
        found = sections(hom_connection(matrix, matrix), variable, random.Random(0))
        flat = [row for row, shape in zip(found.basis, found.shapes) if shape.degree == 0]
        traceless = [Matrix([[a - d, 2 * b], [2 * c, d - a]]) for a, b, c, d in flat if b or c or a != d]
        options = []
        for first, second in itertools.permutations(traceless, 2):
            trial = ring.copy()
            if not (first @ second).trace() and (wronskian := _solutions(trial, matrices, first, second)):
                squares = [root.square or trial.zero for root in trial.functions[len(ring.functions) :]]
                options.append((len(squares), sum(square.size() for square in squares), trial, wronskian))
        for *_, best, wronskian in sorted(options, key=lambda option: option[:2]):
            if all(wronskian.derivative(v) == m.map(best) @ wronskian for v, m in matrices.items()):
                ring.functions[:] = best.functions
                return wronskian
    return None


def _solutions(
    ring: Ring, matrices: Mapping[str, Rational], first: Rational, second: Rational
) -> Matrix[Element] | None:
    a, b = (first @ first)[0, 0], (second @ second)[0, 0]
    if not (a and b):
        return None
    nilpotent = first.map(ring) + second.map(ring) * exact_root(ring, ring(-a / b))
    scale = exponential(ring, {v: matrix.trace() - a.derivative(v) / (2 * a) for v, matrix in matrices.items()})
    if scale is None or not nilpotent[0, 1]:
        return None
    scale /= (nilpotent[0, 1] * scale).content()
    top = exact_root(ring, nilpotent[0, 1] * scale)
    solution = Matrix([[top], [-nilpotent[0, 0] * scale / top]])
    size = exponential(ring, {v: a.derivative(v) / (2 * a) for v in matrices})
    assert size is not None
    return Matrix(x + y for x, y in zip(solution, first.map(ring) @ solution * size.inverse()))
