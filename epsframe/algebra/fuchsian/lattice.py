"""The local lattice at a singular point: the combinations of masters with no power-like singularity there.

A row c stands for the integral c.I. The lattice is Deligne's canonical extension.
"""

from __future__ import annotations

import random
from dataclasses import dataclass

from epsframe.algebra.fuchsian.exponents import annihilator, exponents
from epsframe.algebra.matrix import Matrix, gauge
from epsframe.algebra.place import Place
from epsframe.algebra.rational import RationalFunction
from epsframe.errors import ImpossibleError, SectorError

_LARGEST_WEIGHT = 1000


@dataclass(frozen=True)
class Lattice:
    """The rows c for which c @ inverse is regular at the place. `flaw` is that of an exponent, if any has one."""

    place: Place
    basis: Matrix[RationalFunction]
    inverse: Matrix[RationalFunction]
    flaw: str = ""

    def enlarged(self, rows: Matrix[RationalFunction]) -> Lattice:
        """The lattice that also holds `rows`, given as values in this one's basis, divided by the uniformiser."""
        place = self.place
        step = Matrix.identity(len(rows), place.field.one)
        for pivot, rest in place.row_space(rows).rows.items():
            for j, value in {pivot: place.field.one, **rest}.items():
                step[pivot, j] = value / place.uniformiser
        return Lattice(place, step @ self.basis, self.inverse @ step.inverse())

    def connection(self, block: Matrix[RationalFunction]) -> Matrix[RationalFunction]:
        return gauge(self.basis, self.inverse, block, self.place.variable)


def _pole_order(matrix: Matrix[RationalFunction], place: Place) -> int:
    return -place.lowest_order(entry for _, _, entry in matrix.entries())


def local_lattice(block: Matrix[RationalFunction], place: Place, dice: random.Random) -> Lattice:
    """The lattice in which the block has a simple pole and all weights lie in [0, 1)."""
    lattice, connection = _with_simple_pole(block, place)
    lowest = None
    while True:
        residue = place.residue(connection)
        found = exponents(residue, place, dice)
        excess = [int(exponent.weight.floor()) for exponent in found]
        if abs(largest := max(excess, key=abs)) > _LARGEST_WEIGHT:
            raise SectorError(f"at {place} an exponent is near {largest}; scale it to within {_LARGEST_WEIGHT} of 0")
        if lowest is None:
            lowest, flaw = min(excess), max(exponent.flaw for exponent in found)
        if max(excess) > lowest:
            lattice = lattice.enlarged(annihilator(residue, place, (e for e, k in zip(found, excess) if k == lowest)))
        if max(excess) <= lowest + 1:
            scale = place.uniformiser**lowest
            return Lattice(place, lattice.basis * scale.inverse(), lattice.inverse * scale, flaw)
        connection = lattice.connection(block)


def _with_simple_pole(block: Matrix[RationalFunction], place: Place) -> tuple[Lattice, Matrix[RationalFunction]]:
    """Add derivatives to the lattice until it holds them all. By Gerard and Levelt, size - 1 rounds suffice."""
    unit = Matrix.identity(len(block), place.field.one)
    lattice, connection = Lattice(place, unit, unit), block
    deepest = (len(block) - 1) * _pole_order(block * place.euler, place)
    while (excess := _pole_order(connection * place.euler, place)) > 0:
        lattice = lattice.enlarged(place.residue(connection * place.uniformiser**excess))
        if _pole_order(lattice.basis, place) > deepest:
            raise ImpossibleError(f"{place} is an irregular singularity: no change of basis makes the pole simple")
        connection = lattice.connection(block)
    return lattice, connection
