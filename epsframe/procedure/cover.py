"""Double covers. Conjugate curves and nested roots only separate in a variable that makes a square root rational."""

from __future__ import annotations

import itertools
import random
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

from epsframe import progress
from epsframe.algebra.exponential import odd_factors, square_class
from epsframe.algebra.fuchsian.exponents import exponents
from epsframe.algebra.fuchsian.lattice import local_lattice
from epsframe.algebra.fuchsian.sections import sections
from epsframe.algebra.matrix import Matrix
from epsframe.algebra.place import Place, poles
from epsframe.algebra.rational import EPS, RationalFunction
from epsframe.algebra.ring import Element, Ring
from epsframe.errors import ImpossibleError, SectorError
from epsframe.procedure.basis.slices import generic_point
from epsframe.procedure.basis.step import good_basis
from epsframe.procedure.descent import Descent
from epsframe.procedure.outcome import finished
from epsframe.procedure.sectors import with_sectors
from epsframe.procedure.semisimple import semisimple_part
from epsframe.system import Result, System

_MOST_COVERS = 3
_MOST_TRIALS = 40


@dataclass(frozen=True)
class Cover:
    """The conic r^2 = square, where `square` is quadratic or linear in `variable`.

    It has the value 1 at `base`, or the leading coefficient 1 if that is None. The new variable is the slope of a
    line through that point of the conic.
    """

    variable: str
    square: RationalFunction
    base: RationalFunction | None

    def lifted(self, system: System) -> tuple[System, RationalFunction]:
        """The system on the cover, and the old variable in the new."""
        name = system.ring.fresh_name("y")
        ring = Ring([name if v == self.variable else v for v in system.variables], system.ring.parameters)
        field, x = ring.field, self.square.field.symbol(self.variable)
        centred = self.square.substitute({self.variable: x + (self.base or 0)}).coefficients(self.variable)
        y, (c, b, a) = field.symbol(name), (field(centred.get(k, 0)) for k in range(3))
        position = (y**2 - c) / (b - 2 * y) if self.base is None else field(self.base) + (b - 2 * y) / (y**2 - a)
        moved = {
            v: matrix.map(lambda entry: entry.rational().substitute({self.variable: position}, field))
            for v, matrix in system.matrices.items()
        }
        along = moved.pop(self.variable)
        matrices = {
            v: (along * position.derivative(v) + moved.get(v, along * 0)).map(Element.of) for v in ring.variables
        }
        return replace(system, ring=ring, matrices=matrices), position

    def slope(self, root: Element) -> Element:
        x = self.square.field.symbol(self.variable)
        return root - x if self.base is None else (root - 1) / (x - self.base)


def on_a_cover_if_needed(system: System, solve: Callable[[System], Result], covers: int = _MOST_COVERS) -> Result:
    """Solve a rational system; if a sector resists but would yield on a double cover, solve it there and come back."""
    try:
        return solve(system)
    except SectorError as error:
        cover = None
        if covers and not isinstance(error, ImpossibleError):
            with suppress(SectorError):  # Should the time run out in the search, the first cause says more.
                cover = _cover_for(system, error.rows)
        if cover is None:
            raise
        lifted, position = cover.lifted(system)
        try:
            result = finished(on_a_cover_if_needed(lifted, solve, covers - 1))
        except SectorError as further:
            further.cause += f" (on the double cover {cover.variable} = {position})"
            raise further from None
    return Descent(system, result, cover.variable, position, cover.square, cover.slope).result()


def _cover_for(system: System, rows: tuple[int, ...]) -> Cover | None:
    """A cover on which the first two steps succeed for the failed sector's maximal cut, along one line."""
    rows = tuple(i for sector in with_sectors(system).sectors if set(sector.rows) & set(rows) for i in sector.rows)
    if len(rows) < 2:
        return None
    block = {v: matrix.block(rows).map(Element.rational) for v, matrix in system.matrices.items()}
    with progress.task("Looking for a double cover"):
        for variable in system.variables:
            point = generic_point([v for v in system.variables if v != variable], random.Random(0))
            ring = Ring([variable], system.ring.parameters)

            def on_line(
                function: RationalFunction, ring: Ring = ring, point: Mapping[str, int] = point
            ) -> RationalFunction:
                return ring.field(function.at(point))

            line = System(
                ring, tuple(system.masters[i] for i in rows), {variable: block[variable].map(on_line).map(Element.of)}
            )
            if _has_one_holomorphic_integral(line) or _is_solved(line):
                continue
            for cover in itertools.islice(_covers(block[variable], variable, on_line), _MOST_TRIALS):
                base = None if cover.base is None else on_line(cover.base)
                if _is_solved(Cover(variable, on_line(cover.square), base).lifted(line)[0]):
                    return cover
    return None


def _has_one_holomorphic_integral(line: System) -> bool:
    """Which then has no conjugate that a cover could tell it from."""
    ((variable, matrix),) = line.matrices.items()
    found = sections(matrix.map(Element.rational), variable, random.Random(0))
    return sum(shape.degree > 0 for shape in found.shapes) == 1


def _is_solved(system: System) -> bool:
    try:
        with progress.listening(progress.Listener()):
            semisimple_part(good_basis(system)[0])
    except SectorError:
        return False
    return True


def _covers(
    block: Matrix[RationalFunction], variable: str, on_line: Callable[[RationalFunction], RationalFunction]
) -> Iterator[Cover]:
    """The conics branched at two points where weights differ by 1/2, with a rational point above a third point."""
    field, line, dice = block.zero.field, block.map(on_line), random.Random(0)
    branches: list[Place] = []
    bases: list[RationalFunction | None] = [None]
    for place in [Place(field, variable), *poles(field, (entry for _, _, entry in block.entries()), variable)]:
        if place.degree > 2 or (place.polynomial and place.polynomial.depends_on(EPS)):
            continue
        local = Place(line.zero.field, variable, place.polynomial and on_line(place.polynomial))
        residue = local.residue(local_lattice(line, local, dice).connection(line))
        weights = [exponent.weight for exponent in exponents(residue, local, dice)]
        if any((a - b).q == 2 for a in weights for b in weights):
            branches.append(place)
        if place.polynomial and place.degree == 1:
            bases.append(-place.polynomial.at({variable: 0}) / place.polynomial.derivative(variable))
    pairs: list[tuple[Place, ...]] = [(place,) for place in branches if place.degree == 2]
    pairs += itertools.combinations((place for place in branches if place.degree == 1), 2)
    seen = set()
    for base, pair in itertools.product([*bases, field.zero, field.one, -field.one], pairs):
        square = field.one
        for place in pair:
            square *= place.polynomial or 1
        value = square.coefficients(variable).get(2) if base is None else square.substitute({variable: base})
        if value and (key := (pair, odd_factors(value), square_class(value.factor()[0]))) not in seen:
            seen.add(key)
            yield Cover(variable, square / value, base)
