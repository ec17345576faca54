"""Step 3: rescale by powers of eps and reorder, so that what is not factorised lies below the diagonal."""

from __future__ import annotations

from dataclasses import replace

from epsframe.algebra.matrix import Matrix
from epsframe.algebra.rational import EPS
from epsframe.algebra.ring import Element
from epsframe.procedure.powers import levels_of, terms_of
from epsframe.procedure.rotation import rotate
from epsframe.procedure.sectors import with_sectors
from epsframe.system import System


def triangular_form(system: System) -> tuple[System, Matrix[Element]]:
    """Step 3: divide each derivative by eps. No power of eps above the first is left.

    In each sector the holomorphic integrals come first, their highest derivatives last, and the others in between.
    """
    system = with_sectors(system)
    levels = levels_of(len(system), terms_of(system))
    heights = dict.fromkeys(range(len(system)), 0)
    for block in system.blocks:
        middle = min(levels[i] for i in block.rows) + max(levels[i] for i in block.rows)
        heights |= {i: 2 * levels[i] - middle for i in block.rows}
    position = {i: new for s in system.sectors for new, i in zip(s.rows, sorted(s.rows, key=heights.__getitem__))}
    rotation = Matrix.identity(len(system), system.ring.zero)
    for i, new in position.items():
        rotation[new, i] = system.ring[EPS] ** -levels[i]
    blocks = tuple(replace(block, rows=tuple(sorted(position[i] for i in block.rows))) for block in system.blocks)
    return rotate(replace(system, blocks=blocks), rotation), rotation
