"""Step 2: rotate each block by the inverse of the semi-simple part of its Wronskian at eps = 0."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from epsframe import plugins
from epsframe.algebra.graph import components
from epsframe.algebra.matrix import Matrix, embedded
from epsframe.algebra.ring import Element, Ring
from epsframe.errors import GeometryError, InputError
from epsframe.geometry.interface import MaximalCut, Periods
from epsframe.procedure.disentangle import disentangling
from epsframe.procedure.failure import operator_text
from epsframe.procedure.powers import Terms, levels_of, terms_of
from epsframe.procedure.radicands import adjoin_natural_roots
from epsframe.procedure.rotation import rotate
from epsframe.procedure.sectors import with_sectors
from epsframe.system import Block, System


def semisimple_part(system: System) -> tuple[System, Matrix[Element]]:
    """Step 2: offer each block at eps = 0 to the geometry plugins, and rotate by W_ss^-1.

    This brings in the roots and the periods. The new system's `blocks` say what was found.
    """
    system, unit = with_sectors(system), Matrix.identity(len(system), system.ring.one)
    terms, separation = terms_of(system), unit
    levels = levels_of(len(system), terms)
    for rows in _entangled(system, terms, levels):
        cut = _maximal_cut(system.ring, terms, levels, rows)
        if (matrices := cut.rational_matrices()) and (found := disentangling(matrices, cut.levels)):
            separation = embedded(found.map(Element.of), rows, separation)
    if separation != unit:
        system = rotate(system, separation)
        terms = terms_of(system)

    ring, blocks, wronskian = system.ring.copy(), [], unit
    known: list[Periods] = []
    adjoin_natural_roots(ring, terms, (rows[0] for rows in _blocks(system, terms) if len(rows) == 1))
    for rows in sorted(_blocks(system, terms), key=len):  # A surface may be made of a curve's periods.
        ring, periods = _recognise(replace(_maximal_cut(ring, terms, levels, rows), known=tuple(known)), rows)
        known.append(periods)
        blocks.append(Block(rows, periods.geometry, periods.names, periods.operator, periods.facts))
        wronskian = embedded(periods.semisimple, rows, wronskian)
    rotation = wronskian.inverse()
    return rotate(
        replace(system, ring=ring, blocks=tuple(sorted(blocks, key=lambda block: block.rows))), rotation, wronskian
    ), rotation @ separation


def _blocks(system: System, terms: Terms) -> list[tuple[int, ...]]:
    return components(len(system), (cell for cell, parts in terms.items() if min(parts) <= 0))


def _entangled(system: System, terms: Terms, levels: Sequence[int]) -> list[tuple[int, ...]]:
    """The rows of blocks that span the same levels and are coupled at eps = 0, if only one way."""
    blocks = [rows for rows in _blocks(system, terms) if len(rows) > 1]
    spans = {i: {levels[j] for j in rows} for rows in blocks for i in rows}
    ties = [(i, j) for (i, j), parts in terms.items() if min(parts) == 0 and i in spans and spans[i] == spans.get(j)]
    return [rows for rows in components(len(system), [], [*blocks, *ties]) if len(rows) > 1]


def _maximal_cut(ring: Ring, terms: Terms, levels: Sequence[int], rows: tuple[int, ...]) -> MaximalCut:
    parts: list[list[Mapping[int, Sequence[Element]]]] = [[terms.get((i, j), {}) for j in rows] for i in rows]
    if any(min(entry, default=0) < 0 for row in parts for entry in row):
        raise InputError(f"the block of row {rows[0] + 1} has a pole at eps = 0; take good_basis first")
    matrices = {
        v: Matrix([entry[0][k] if 0 in entry else ring.zero for entry in row] for row in parts)
        for k, v in enumerate(ring.variables)
    }
    return MaximalCut(ring, matrices, tuple(levels[i] - min(levels[j] for j in rows) for i in rows))


def _recognise(cut: MaximalCut, rows: tuple[int, ...]) -> tuple[Ring, Periods]:
    for geometry in plugins.geometries():
        ring = cut.ring.copy()
        if (periods := geometry.recognise(replace(cut, ring=ring))) is not None:
            return ring, periods
    counts = [cut.levels.count(level) for level in range(max(cut.levels) + 1)]
    if len(rows) == 1:
        error = GeometryError("a leading singularity is not made of square roots", rows)
    else:
        error = GeometryError(f"at eps = 0, {len(rows)} masters stay coupled, with Hodge numbers {tuple(counts)}", rows)
    error.operator = operator_text(cut.matrices, [i for i, level in enumerate(cut.levels) if level == 0])
    raise error
