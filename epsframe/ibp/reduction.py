"""Laporta's algorithm at one point, with seeds that grow in each sector until its masters are certain."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from flint import nmod

from epsframe import progress
from epsframe.algebra.linear import Echelon, Vector
from epsframe.errors import ReductionError
from epsframe.family.identities import Linear, Shifts, derivatives, identities
from epsframe.family.integrals import integral_text, sector_name, sector_of
from epsframe.family.model import Combination, Family, Integral
from epsframe.family.symmetries import Symmetry, sector_symmetries
from epsframe.ibp import _kernel
from epsframe.ibp.tape import ONE, Row, Tape

# Numbers of dots and of numerator powers.
Shell = tuple[int, int]

_FIRST_DEPTH = 2
_GREATEST_WIDTH = 8


def _shells_within(dots: int, rank: int) -> set[Shell]:
    return {(d, s) for d in range(dots + 1) for s in range(rank + 1)}


def _seeds_of_width(width: int) -> set[Shell]:
    return {shell for shell in _shells_within(width, width) if sum(shell) <= width + 2}


def _in_order(shells: Iterable[Shell]) -> list[Shell]:
    return sorted(shells, key=lambda shell: (sum(shell), shell[1]))


class Reduction:
    """The identities of a family, solved far enough for its masters, their derivatives and all that is required.

    Integrals are known by their numbers, and sums of them are rows. `masters` are the simplest independent integrals,
    in Laporta's order. Each sector has a depth: its masters are sought among the integrals with at most so many dots
    and numerator powers together, and the depth grows until the deepest of these all reduce.
    """

    def __init__(self, family: Family) -> None:
        if len(family.propagators) > _kernel.MOST_INDICES:
            raise ReductionError(
                f"the family has {len(family.propagators)} scalar products with a loop momentum, and epsframe reduces "
                f"at most {_kernel.MOST_INDICES}; drop any momentum that no propagator needs, or derive the equations "
                "with another program and give them to `epsframe transform`"
            )
        self.family, self.tape = family, Tape(family.field)
        symmetries = sector_symmetries(family)
        self._positions = {sector: k for k, sector in enumerate(symmetries)}
        sectors = [(sector, [*map(self._symmetry, found)]) for sector, found in symmetries.items()]
        self._equations = _kernel.Equations(self.tape, len(family.propagators), sectors)
        self._laporta = _kernel.Laporta(self._equations, [*map(self._shifts, identities(family))])
        self._derivatives = {v: self._shifts(shifts) for v, shifts in derivatives(family).items()}
        self._seeds: dict[int, set[Shell]] = {}
        self._depths: dict[int, int] = {}
        self._free: dict[int, list[int]] = {}
        self._required: list[Row] = []
        self.masters: list[int] = []
        unmapped = [sector for sector in symmetries if self.shell(sector, 0, 0)]
        with progress.task("Finding the masters", len(unmapped)) as task:
            for sector in unmapped:
                task.advance(0, f"sector {sector_name(sector, family.lines)}")
                self._seeds[sector] = set()
                self._survey(sector, _FIRST_DEPTH)
                task.advance()
        given = family.masters
        self.require([*map(self.row, given), *(self.derivative(m, v) for m in given for v in family.variables)])

    def integral(self, number: int) -> Integral:
        return tuple(self._equations.indices(number))

    def shell(self, sector: int, dots: int, rank: int) -> list[int]:
        """The integrals that no change of momenta simplifies, simplest first."""
        return self._equations.shell(self._positions[sector], dots, rank)

    def row(self, combination: Combination) -> Row:
        numbered = [(self._equations.number(integral), c) for integral, c in combination.items() if c]
        return [(number, self.tape.node(c)) for number, c in numbered if number is not None]

    def derivative(self, combination: Combination, variable: str) -> Row:
        row = self.row({integral: c.derivative(variable) for integral, c in combination.items()})
        for number, c in self.row(combination):
            row += [(term, self.tape.multiply(c, node)) for term, node in self.slopes([number], variable)[0]]
        return row

    def slopes(self, numbers: Sequence[int], variable: str) -> list[Row]:
        """The derivatives of single integrals."""
        return self._equations.apply(self._derivatives[variable], numbers)

    def is_reducible(self, row: Row) -> bool:
        """Whether the present seeds are enough for it."""
        return self._laporta.is_reducible(row)

    def coordinates(self, row: Row) -> Vector:
        """A reducible row at the tape's point, by positions in `masters`."""
        return {self._places[key]: c for key, c in self._relations.reduce(self._remainder(row)).items()}

    def express(self, targets: Sequence[Row], basis: Sequence[Row]) -> list[Row]:
        """Reducible rows by positions in a basis, with recorded coefficients."""
        return _kernel.record(self._equations, self._laporta, targets, basis, self._vanishing)

    def require(self, rows: Iterable[Row]) -> None:
        """Add seeds until these rows reduce. This may change the masters."""
        self._required += rows
        while True:
            free = [number for numbers in self._free.values() for number in numbers]
            wanted = [*self._required, *(row for v in self._derivatives for row in self.slopes(free, v))]
            left: dict[int, list[Integral]] = {}
            for number, _ in self._laporta.remainder(wanted, True):
                if number not in free:
                    left.setdefault(sector_of(self.integral(number)), []).append(self.integral(number))
            if not left:
                break
            with progress.task("Adding seeds", len(left)) as task:
                for sector, integrals in left.items():
                    self._reach(sector, integrals)
                    task.advance()
        self._laporta.settle(free)
        self._order = {number: k for k, number in enumerate(free)}
        self._relations = Echelon(pivot=max)
        self._vanishing = [row for row in self._laporta.hidden_relations() if self._relations.add(self._remainder(row))]
        self.masters = [number for k, number in enumerate(free) if k not in self._relations.rows]
        self._places = {self._order[number]: k for k, number in enumerate(self.masters)}

    def _remainder(self, row: Row) -> Vector:
        return {self._order[n]: nmod(c, _kernel.BASE_PRIME) for n, c in self._laporta.remainder([row], False)}

    def _survey(self, sector: int, depth: int) -> None:
        """Find a sector's masters. A free integral at the edge of the depth is believed once wider seeds agree."""
        width, before = depth, None
        self._depths[sector] = depth
        # More seeds can only remove masters, so a few are enough for the many sectors that have none.
        self._eliminate(sector, {shell for shell in _seeds_of_width(width) if sum(shell) <= depth})
        if self._free[sector]:
            self._eliminate(sector, _seeds_of_width(width))
        while any(sum(_shell_of(self.integral(number))) == self._depths[sector] for number in self._free[sector]):
            if self._free[sector] == before:
                self._depths[sector] += 1
                self._eliminate(sector, set())
                continue
            if (width := width + 1) > _GREATEST_WIDTH:
                raise ReductionError(
                    f"sector {sector_name(sector, self.family.lines)}: the masters do not settle with up to "
                    f"{_GREATEST_WIDTH} dots and numerator powers"
                )
            before = self._free[sector]
            self._eliminate(sector, _seeds_of_width(width))

    def _eliminate(self, sector: int, seeds: set[Shell]) -> None:
        if seeds - self._seeds[sector]:
            self._seeds[sector] |= seeds
            self._laporta.eliminate(self._positions[sector], _in_order(self._seeds[sector]))
        shallow = _in_order(shell for shell in self._seeds[sector] if sum(shell) <= self._depths[sector])
        self._free[sector] = [n for shell in shallow for n in self.shell(sector, *shell) if self._laporta.is_free(n)]

    def _reach(self, sector: int, integrals: Sequence[Integral]) -> None:
        """Seed a little further around integrals that did not reduce. If that has been done, they are masters."""
        seeds: set[Shell] = set()
        for dots, rank in map(_shell_of, integrals):
            corners = [(max(dots - 1, 0), rank), (dots, rank), (dots, rank + 1), (dots + 1, rank + 1)]
            if corner := next((corner for corner in corners if corner not in self._seeds[sector]), None):
                seeds |= _shells_within(*corner)
        if seeds:
            self._eliminate(sector, seeds)
        elif (depth := sum(_shell_of(integrals[0]))) < _GREATEST_WIDTH:
            self._survey(sector, depth + 1)
        else:
            raise ReductionError(f"{integral_text(integrals[0])} does not reduce to simpler integrals")

    def _linear(self, linear: Linear) -> Row:
        return [(j, self.tape.node(c)) for j, c in linear.items()]

    def _shifts(self, shifts: Shifts) -> list[tuple[tuple[int, ...], Row]]:
        return [(shift, self._linear(linear)) for shift, linear in shifts.items()]

    def _symmetry(self, symmetry: Symmetry) -> tuple[Row, list[int], list[Row]]:
        flipped = [line for line, sign in symmetry.signs.items() if sign < 0]
        return list(symmetry.lines.items()), flipped, [*map(self._linear, symmetry.images)]


def _shell_of(integral: Integral) -> Shell:
    return sum(index - 1 for index in integral if index > 0), -sum(index for index in integral if index < 0)


def single(number: int) -> Row:
    """The row of one integral."""
    return [(number, ONE)]
