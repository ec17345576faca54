"""Steps 4 and 5: integrate out the terms that do not vanish with eps."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from epsframe.algebra.graph import Edge, least_heights
from epsframe.algebra.integration import Integrator
from epsframe.algebra.matrix import Matrix
from epsframe.algebra.rational import EPS
from epsframe.algebra.reduction import Form
from epsframe.algebra.ring import Element
from epsframe.errors import SectorError, blaming
from epsframe.procedure.powers import Terms, terms_of
from epsframe.procedure.sectors import with_sectors
from epsframe.system import System


def homogeneous_cleanup(system: System) -> tuple[System, Matrix[Element]]:
    """Step 4: factorise eps inside each sector, with a new function wherever a term has no primitive."""
    system = with_sectors(system)
    sector = {i: sector.rows for sector in system.sectors for i in sector.rows}
    return _integrate_out(system, lambda cell: cell[1] in sector[cell[0]])


def inhomogeneous_cleanup(system: System) -> tuple[System, Matrix[Element]]:
    """Step 5: factorise eps between the sectors in the same way. The matrices are then eps times the eps-form."""
    return _integrate_out(with_sectors(system), lambda cell: True)


def _integrate_out(system: System, wanted: Callable[[Edge], bool]) -> tuple[System, Matrix[Element]]:
    """Shift row i by eps^k g times row j, for each term eps^k dg with k <= 0. A shift makes only later terms."""
    ring, terms = system.ring.copy(), terms_of(system)
    rotation, integrator, eps = Matrix.identity(len(system), ring.one), Integrator(ring), ring[EPS]
    order = _order(system, terms)
    while left := [(cell, k) for cell, parts in terms.items() for k in parts if k <= 0 and wanted(cell)]:
        (i, j), power = min(left, key=lambda term: (order(*term), term))
        with blaming([i]):
            primitive = integrator.primitive(terms[i, j].pop(power))
        for column in range(len(system)):
            for k, form in list(terms.get((j, column), {}).items()):
                _add(terms, (i, column), k + power, form, -primitive)
        for row in range(len(system)):
            for k, form in list(terms.get((row, i), {}).items()):
                _add(terms, (row, j), k + power, form, primitive)
        rotation.rows[i] = [a - b * primitive * eps**power for a, b in zip(rotation.rows[i], rotation.rows[j])]
    matrices = {v: Matrix.identity(len(system), ring.zero) for v in ring.variables}
    for cell, parts in terms.items():
        for n, matrix in enumerate(matrices.values()):
            matrix[cell] = sum((form[n] * eps**k for k, form in parts.items()), ring.zero)
    return replace(system, ring=ring, matrices=matrices), rotation


def _add(terms: Terms, cell: Edge, power: int, form: Form, factor: Element) -> None:
    parts = terms.setdefault(cell, {})
    total = [entry * factor for entry in form]
    total = [a + b for a, b in zip(total, parts.pop(power))] if power in parts else total
    if any(total):
        parts[power] = total


def _order(system: System, terms: Terms) -> Callable[[Edge, int], int]:
    """A positive degree for every term, which adds up in products. It exists if no cycle of terms survives eps = 0."""
    unit = len(system) + 1
    gaps = {cell: 1 - unit * min(parts) for cell, parts in terms.items()}
    if (heights := least_heights(len(system), gaps)) is None:
        inside = ({(i, j): gap for (i, j), gap in gaps.items() if i in s.rows} for s in system.sectors)
        rows = next(s.rows for s, part in zip(system.sectors, inside) if least_heights(len(system), part) is None)
        raise SectorError("it is not triangular at eps = 0; the semi-simple part is missing or wrong", rows)
    return lambda cell, power: unit * power + heights[cell[0]] - heights[cell[1]]
