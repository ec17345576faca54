"""Changes of basis."""

from __future__ import annotations

from dataclasses import replace

from epsframe.algebra.matrix import Matrix, gauge
from epsframe.algebra.ring import Element
from epsframe.system import System


def rotate(system: System, rotation: Matrix[Element], inverse: Matrix[Element] | None = None) -> System:
    """The system of J = rotation I."""
    inverse = rotation.inverse() if inverse is None else inverse
    return replace(system, matrices={v: gauge(rotation, inverse, matrix, v) for v, matrix in system.matrices.items()})
