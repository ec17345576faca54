"""The direct summands of a set of constant matrices, from their commutant."""

from __future__ import annotations

import random

from flint import fmpq, fmpq_mat

from epsframe.algebra.linear import Echelon, sparse
from epsframe.algebra.rational import Field
from epsframe.procedure.basis.lee import Commutant, Sparse, cells, combined


def summands(field: Field, commutant: Commutant, size: int, dice: random.Random) -> tuple[Sparse, list[list[int]]]:
    """A constant rotation after which no matrix joins two of the returned parts. It is as triangular as may be.

    The parts are the generalised eigenspaces of a generic member of the commutant.
    """
    unit: Sparse = {i: {i: fmpq(1)} for i in range(size)}
    generic = cells(combined({k: fmpq(dice.randrange(1, 10**6)) for k in range(len(commutant.basis))}, commutant.basis))
    if not all(field(value).is_number() for value in generic.values()):
        return unit, [list(unit)]
    matrix = fmpq_mat([[generic.get((i, j), 0) for j in range(size)] for i in range(size)])
    identity, minimal = matrix**0, matrix.minpoly()
    rotation: Sparse = {}
    parts = []
    for factor, power in minimal.factor()[1]:
        image = identity * 0
        for coefficient in reversed((minimal / factor**power).coeffs()):
            image = image * matrix + identity * coefficient
        space = Echelon(map(sparse, image.tolist()), pivot=max)
        if not rotation.keys().isdisjoint(space.rows):
            return unit, [list(unit)]
        rotation |= {pivot: {pivot: fmpq(1), **rest} for pivot, rest in space.rows.items()}
        parts.append(sorted(space.rows))
    return rotation, parts
