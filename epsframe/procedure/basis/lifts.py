"""Shifts by subsector integrals that turn a sector's sections into sections of the whole system, along one line."""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from flint import fmpq

from epsframe.algebra.fuchsian.sections import Shape, hom_connection, is_split, untwisted_sections
from epsframe.algebra.linear import Echelon, Vector, accumulate
from epsframe.algebra.matrix import Matrix, combine, gauge
from epsframe.algebra.place import Place, irreducible_factors
from epsframe.algebra.rational import Field, RationalFunction, common_denominator

Rational = Matrix[RationalFunction]


@dataclass(frozen=True)
class SectorBlock:
    """A sector's diagonal block in a basis of sections, `own` times its input rows, with their shapes."""

    rows: tuple[int, ...]
    connection: Rational
    shapes: tuple[Shape, ...]
    own: Rational

    @cached_property
    def original(self) -> Rational:
        return self.own.inverse()

    def without_apparent_poles(self, variable: str) -> tuple[Rational, Rational, Rational]:
        """A connection, the sections in its basis, and the inverse. Only unsplit holomorphic ones have such poles."""
        if is_split(self.shapes) or self.shapes[0].degree <= 0:
            unit = Matrix.identity(len(self.rows), self.own.zero + 1)
            return self.connection, unit, unit
        return gauge(self.original, self.own, self.connection, variable), self.own, self.original

    def residue(self, place: Place) -> dict[tuple[int, int], RationalFunction]:
        """The action on leading coefficients, which joins only rows whose weights differ by an integer."""
        weights = [shape.weight(place) for shape in self.shapes]
        return {
            (i, j): place.value(entry * place.euler * place.uniformiser ** int(gap))
            for i, j, entry in self.connection.entries()
            if (gap := weights[j] - weights[i]).q == 1
        }


class Line:
    """A basis of sections along one variable, built from the lowest sector upwards.

    `basis` holds the sections in terms of the input's rows, and `connection` is the matrix in that basis.

    A shift by a holomorphic integral may be needed at infinity that no polynomial provides. It then gets a pole at a
    spare point, which is never looked at. That does no harm: the normal form of the chains undoes all such shifts.
    Such a shift by a pure integral stays, so its pole is put where the row is singular anyway.
    """

    def __init__(self, field: Field, variable: str, size: int, dice: random.Random) -> None:
        self.field, self.variable, self._dice = field, variable, dice
        self._spare = field.symbol(variable) - dice.randrange(1001, 2000)
        self.basis, self.inverse = Matrix.identity(size, field.one), Matrix.identity(size, field.one)
        self.connection = Matrix.identity(size, field.zero)
        self.blocks: list[SectorBlock] = []

    def lift(self, upper: SectorBlock, coupling: Rational) -> tuple[Rational, Rational]:
        """The shift of a new sector by the sections so far, and its coupling to them afterwards."""
        zero = self.field.zero
        shift, coupling = coupling * 0, Matrix(coupling)
        for lower in reversed(self.blocks):
            columns = self.connection.block(range(len(self.connection)), lower.rows).rows
            part = Matrix(
                combine(zero, [self.field.one, *weights], [[row[j] for j in lower.rows], *columns])
                for row, weights in zip(coupling, shift)
            )
            step, part = self._lift_block(upper, lower, part)
            for i in range(len(part)):
                for k, j in enumerate(lower.rows):
                    shift[i, j], coupling[i, j] = step[i, k], part[i, k]
        return shift, coupling

    def rows_of(self, upper: SectorBlock, shift: Rational) -> Rational:
        """In terms of the input, the sections of a new sector plus `shift` times the sections so far."""
        return _with_columns(shift @ self.basis, upper.rows, upper.own)

    def append(self, upper: SectorBlock, shift: Rational, coupling: Rational) -> None:
        for target, source in (
            (self.basis, self.rows_of(upper, shift)),
            (self.inverse, _with_columns(-upper.original @ shift, upper.rows, upper.original)),
            (self.connection, _with_columns(coupling, upper.rows, upper.connection)),
        ):
            for i, row in zip(upper.rows, source):
                target.rows[i] = row
        self.blocks.append(upper)

    def _lift_block(self, upper: SectorBlock, lower: SectorBlock, coupling: Rational) -> tuple[Rational, Rational]:
        if not any(coupling.entries()):
            return coupling, coupling
        if is_split(upper.shapes) and is_split(lower.shapes):
            return self._without_powers(upper, lower, coupling)
        # The weights cannot be read off the rows. The whole shift is then one row of the connection on such matrices.
        (above, to_upper, from_upper), (below, to_lower, from_lower) = (
            block.without_apparent_poles(self.variable) for block in (upper, lower)
        )
        hom = hom_connection(above, below)
        found, width = untwisted_sections(hom, self.variable, self._dice), len(lower.rows)
        one, entries = Matrix([[self.field.one]]), from_upper @ coupling @ to_lower
        rows = self._without_powers(
            SectorBlock((0,), one * 0, (Shape(fmpq(0)),), one),
            SectorBlock(tuple(range(len(hom))), found.connection(hom, self.variable), found.shapes, found.basis),
            Matrix([[entry for row in entries for entry in row]]) @ found.basis.inverse(),
        )
        shift, rest = (
            to_upper @ Matrix(row[k : k + width] for k in range(0, len(hom), width)) @ from_lower
            for (row,) in (part @ found.basis for part in rows)
        )
        return shift, rest

    def _without_powers(self, upper: SectorBlock, lower: SectorBlock, coupling: Rational) -> tuple[Rational, Rational]:
        """Remove the power-like terms of one off-diagonal block, at the finite places first and then at infinity."""
        total = coupling * 0
        finite = [p for p in _suspect_places(upper, coupling, self.variable) if p.polynomial != self._spare]
        for place in [*finite, Place(self.field, self.variable)]:
            while step := _leading_shift(upper, lower, coupling, place, self._spare):
                total += step
                coupling = shifted_coupling(coupling, step, upper.connection, lower.connection, self.variable)
        return total, coupling


def _with_columns(matrix: Rational, columns: Sequence[int], entries: Rational) -> Rational:
    result = Matrix(matrix)
    for i, row in enumerate(entries):
        for j, entry in zip(columns, row):
            result[i, j] = entry
    return result


def shifted_coupling(coupling: Rational, shift: Rational, upper: Rational, lower: Rational, variable: str) -> Rational:
    """The coupling after adding `shift` times the lower rows to the upper ones; `upper`, `lower` are their matrices."""
    zero = coupling.zero
    one, slope = zero + 1, shift.derivative(variable)
    return Matrix(
        combine(zero, [one, one, *shift.rows[i], *minus], [coupling.rows[i], slope.rows[i], *lower.rows, *shift.rows])
        for i, minus in enumerate(-upper)
    )


def _suspect_places(upper: SectorBlock, coupling: Rational, variable: str) -> list[Place]:
    """The multiple poles, and the places at which even a simple pole may be too much."""
    field = coupling.zero.field
    common = common_denominator(field, (entry for _, _, entry in coupling.entries())).num
    repeated = field(common.gcd(common.derivative(field.index(variable))))
    twisted = [factor for shape in upper.shapes for factor, _ in shape.twist if factor.depends_on(variable)]
    factors = {*irreducible_factors(repeated, variable), *twisted}
    return [Place(field, variable, factor) for factor in sorted(factors, key=lambda q: (-q.size(), str(q.num)))]


def _leading_shift(
    upper: SectorBlock, lower: SectorBlock, coupling: Rational, place: Place, spare: RationalFunction
) -> Rational | None:
    """The shift that cancels the worst power-like term at a place, by Sylvester's equation; None if there is none."""
    above, below = ([shape.weight(place) for shape in block.shapes] for block in (upper, lower))
    euler = place.order(place.euler)
    excess = {(i, j): place.order(entry) + euler + below[j] - above[i] for i, j, entry in coupling.entries()}
    if (worst := min(excess.values(), default=0)) >= 0:
        return None
    powers = {
        (i, j): int(power)
        for i, a in enumerate(above)
        for j, b in enumerate(below)
        if (power := fmpq(worst + a - b)).q == 1
    }
    given, left, right = (len(above), 0), upper.residue(place), lower.residue(place)
    equations = Echelon(simplify=place.value)
    for (i, j), power in powers.items():
        equation: Vector = {(i, k): value for (k, column), value in right.items() if column == j and value}
        accumulate(equation, {(k, j): value for (row, k), value in left.items() if row == i}, -1)
        accumulate(equation, {(i, j): place.field.one}, power)
        if excess.get((i, j)) == worst:
            equation[given] = place.value(coupling[i, j] * (place.euler * place.uniformiser**-power))
        equations.add(equation)
    step = coupling * 0
    for (i, j), value in equations.solution({given: place.field.one}).items():
        if (i, j) != given:
            step[i, j] = _harmless_elsewhere(value, powers[i, j], place, upper.shapes[i], lower.shapes[j], spare)
    return step


def _harmless_elsewhere(
    value: RationalFunction, power: int, place: Place, upper: Shape, lower: Shape, spare: RationalFunction
) -> RationalFunction:
    """A function that starts as value * uniformiser^power, and spoils the weight at no other finite place."""
    weights, variable = dict(lower.twist), place.variable
    zeros = [q for q, weight in upper.twist if weight > weights.get(q, 0) and q != place.polynomial]
    zeros = sorted((q for q in zeros if q.depends_on(variable)), key=lambda q: (q.size(), str(q.num)), reverse=True)
    vanishing = math.prod(zeros, start=place.field.one)
    if place.polynomial is not None:
        return place.value(value / vanishing) * vanishing * place.uniformiser**power
    while lower.degree == 0 and zeros and power + vanishing.degree(variable) > 0:
        vanishing /= zeros.pop()
    degree = vanishing.degree(variable)
    growth = spare ** -(power + degree) if power + degree > 0 else place.uniformiser ** (power + degree)
    return value / place.value(vanishing * place.uniformiser**degree) * vanishing * growth
