"""From the steps' rotations to a result."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import reduce

from epsframe import progress
from epsframe.algebra.matrix import Matrix
from epsframe.algebra.rational import EPS
from epsframe.algebra.ring import Element, Function, Ring
from epsframe.alphabet.letters import find_letters
from epsframe.system import Result, System


def result_of(initial: System, final: System, rotations: Mapping[str, Matrix[Element]]) -> Result:
    transformation = reduce(Matrix.__matmul__, reversed(list(rotations.values())))
    epsform = {v: matrix * final.ring[EPS].inverse() for v, matrix in final.matrices.items()}
    return Result(initial, final.ring, transformation, epsform, final.sectors, final.blocks, rotations)


def finished(result: Result) -> Result:
    """The result without the functions that nothing uses, and with its letters if it is algebraic."""
    matrices = [*result.initial.matrices.values(), *result.epsform.values(), *result.rotations.values()]
    queue = [*(entry for matrix in matrices for _, _, entry in matrix.entries()), *(result.letters or ())]
    used: set[Function] = set()
    for element in queue:
        for function in set(element.functions()) - used:
            used.add(function)
            queue += [*function.derivatives.values(), function.square or result.ring.zero]
    ring = Ring(result.ring.variables, result.ring.parameters, sorted(used))
    if result.letters is not None or any(function.kind != "root" for function in used):
        return replace(result, ring=ring)
    with progress.task("Finding letters"):
        return replace(result, ring=ring, letters=find_letters(ring, result.epsform))
