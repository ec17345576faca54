"""What a user needs to know of a sector that resists, and what can be saved."""

from __future__ import annotations

import random
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

from epsframe import deadline
from epsframe.algebra.graph import reachable
from epsframe.algebra.matrix import Matrix
from epsframe.algebra.operator import Operator, minimal_operator
from epsframe.algebra.rational import EPS
from epsframe.algebra.ring import Element
from epsframe.errors import ImpossibleError, SectorError
from epsframe.procedure.basis.slices import generic_point
from epsframe.procedure.sectors import edges_of, subsystem
from epsframe.system import Result, System

# In a block with more terms, the other variables are set to numbers, to keep the operator quick and readable.
_LARGEST_SYMBOLIC_BLOCK = 300
_SECONDS_FOR_AN_OPERATOR = 20


def explain(error: SectorError, system: System, solve: Callable[[System], Result]) -> None:
    """Give the error its sector's name and operator, and the result for the sectors that do not depend on it."""
    failed = [sector for sector in system.sectors if set(sector.rows) & set(error.rows)]
    if not failed:
        failed = [max(reversed(system.sectors), key=lambda sector: len(sector.rows))]
        error.cause += " in work on the whole system, of which this is the largest sector" * (len(system.sectors) > 1)
    error.sector = "+".join(sector.name for sector in failed)
    rows = [i for sector in failed for i in sector.rows]
    if not error.operator and not isinstance(error, ImpossibleError):
        error.operator = operator_text(
            {v: matrix.block(rows) for v, matrix in system.matrices.items()}, range(len(rows))
        )
    ties = [(i, j) for sector in system.sectors for i in sector.rows for j in sector.rows]
    below = reachable(len(system), [*edges_of(system.matrices.values()), *ties])
    if others := [i for i in range(len(system)) if below[i].isdisjoint(rows)]:
        try:
            error.finished = solve(subsystem(system, others))
        except SectorError as further:
            error.finished = further.finished


def operator_text(block: Mapping[str, Matrix[Element]], rows: Sequence[int]) -> str:
    """The highest operator that one of these rows of a block has at eps = 0; empty if not rational, or too slow."""
    if all(entry.is_rational() for matrix in block.values() for _, _, entry in matrix.entries()):
        with suppress(TimeoutError), deadline.within(_SECONDS_FOR_AN_OPERATOR, TimeoutError):
            return _highest_operator(block, rows)
    return ""


def _highest_operator(block: Mapping[str, Matrix[Element]], rows: Sequence[int]) -> str:
    found = []
    for variable, matrix in block.items():
        others = [v for v in block if v != variable] if matrix.size() > _LARGEST_SYMBOLIC_BLOCK else []
        point = generic_point(others, random.Random(0))
        connection = matrix.map(lambda entry, point=point: entry.rational().at(point))  # type: ignore[misc]
        if all(entry.denominator.at({EPS: 0}) for _, _, entry in connection.entries()):
            connection = connection.map(lambda entry: entry.at({EPS: 0}))
        for i in rows:
            operator = minimal_operator(Matrix.identity(len(matrix), connection.zero + 1).rows[i], connection, variable)
            *limit, top = [c.at({EPS: 0}) for c in operator.polynomials()]
            operator = Operator(variable, tuple(c / top for c in [*limit, top])) if top else operator
            place = "".join(f", at {name} = {value}" for name, value in point.items())
            if operator.order == len(matrix) > 1:
                return f"{operator}{place}"
            found.append((operator.order, f"{operator}{place}"))
    if len(next(iter(block.values()))) == 1:
        return "; ".join(text for _, text in found)
    return max(found, key=lambda pair: pair[0])[1]
