"""Sections: combinations of a sector's masters that lie in the local lattice at every point of a line.

A section's degree measures how much better than logarithmic it behaves. All degrees vanish in genus zero, where
the sections are the pure integrals up to a constant matrix. A holomorphic integral has positive degree.
"""

from __future__ import annotations

import itertools
import random
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from flint import fmpq

from epsframe.algebra.fuchsian.exponents import Exponent, annihilator, exponents
from epsframe.algebra.fuchsian.lattice import local_lattice
from epsframe.algebra.linear import Echelon, Probe, Vector, combination, modular_relations, sparse
from epsframe.algebra.matrix import Matrix, combine, gauge
from epsframe.algebra.place import Place, multiplicity, poles, primitive_row, remainder
from epsframe.algebra.rational import RationalFunction, common_denominator

Row = list[RationalFunction]


@dataclass(frozen=True)
class Shape:
    """A section's degree and its twist: the polynomials at which it has a fractional weight, with those weights.

    A twist of 1/2 means that the pure integral is the section divided by a square root.
    """

    degree: fmpq
    twist: frozenset[tuple[RationalFunction, fmpq]] = frozenset()

    def weight(self, place: Place) -> fmpq:
        if place.polynomial is None:
            return self.degree - sum(weight * factor.degree(place.variable) for factor, weight in self.twist)
        return next((weight for factor, weight in self.twist if factor == place.polynomial), fmpq(0))


@dataclass(frozen=True)
class Sections:
    """A basis of sections, by falling degree. `flaw` names an exponent that forbids an eps-form, if there is one."""

    basis: Matrix[RationalFunction]
    shapes: tuple[Shape, ...]
    flaw: str = ""

    def connection(self, block: Matrix[RationalFunction], variable: str) -> Matrix[RationalFunction]:
        return gauge(self.basis, self.basis.inverse(), block, variable)


def is_split(shapes: Iterable[Shape]) -> bool:
    """Whether a basis of sections with these shapes generates the lattice of every weight at every point."""
    return sum(shape.degree for shape in shapes) == 0


def sections(block: Matrix[RationalFunction], variable: str, dice: random.Random) -> Sections:
    """The independent sections of the highest degrees, over all twists.

    Where they do not split, those of negative degree are left untwisted, which spares large apparent singularities.
    """
    plain = untwisted_sections(block, variable, dice)
    return plain if is_split(plain.shapes) else _twisted_sections(plain, block, variable, dice)


@dataclass(frozen=True)
class Flag:
    """The filtration by weight at one place. Rows times `frame` are regular there; the residue acts on their values."""

    place: Place
    frame: Matrix[RationalFunction]
    residue: Matrix[RationalFunction]
    exponents: Sequence[Exponent]

    @property
    def weights(self) -> list[fmpq]:
        return sorted({exponent.weight for exponent in self.exponents})

    def test(self, weight: fmpq) -> Matrix[RationalFunction]:
        """The matrix that sends the values of this weight or more to zero."""
        return annihilator(self.residue, self.place, (e for e in self.exponents if e.weight >= weight))

    def span(self, weight: fmpq) -> Matrix[RationalFunction]:
        """Rows that span the values of this weight or more."""
        return annihilator(self.residue, self.place, (e for e in self.exponents if e.weight < weight))


def flags(plain: Sections, block: Matrix[RationalFunction], variable: str, dice: random.Random) -> list[Flag]:
    """The flags of a block at all its singular points, in the basis of its untwisted sections."""
    field, connection, found = block.zero.field, plain.connection(block, variable), []
    for place in [*poles(field, (entry for _, _, entry in connection.entries()), variable), Place(field, variable)]:
        scale = place.uniformiser if place.polynomial is None else field.one
        frame = Matrix.diagonal([scale ** int(shape.degree) for shape in plain.shapes])
        residue = place.residue(gauge(frame.inverse(), frame, connection, variable))
        found.append(Flag(place, frame, residue, exponents(residue, place, dice)))
    return found


def hom_connection(upper: Matrix[RationalFunction], lower: Matrix[RationalFunction]) -> Matrix[RationalFunction]:
    """The connection under which a matrix X, written as one row, has the derivative X' + X lower - upper X."""
    width, zero = len(lower), upper.zero
    cells = list(itertools.product(range(len(upper)), range(width)))
    return Matrix(
        [(lower[j, n] if i == m else zero) - (upper[m, i] if j == n else zero) for m, n in cells] for i, j in cells
    )


class _Conditions:
    """What one place demands of the unknown coefficients of the row (factor_i * polynomial_i).

    The row times `test` must be regular at a finite place, and must vanish to a given order at infinity.
    """

    def __init__(self, place: Place, test: Matrix[RationalFunction], factors: Row, probe: Probe) -> None:
        self.place, self._probe = place, probe
        self._columns: list[tuple[Row, int]] = []
        self._known: dict[tuple[int, int], tuple[Vector, Vector]] = {}
        for column in test.transpose():
            column = [factor * entry for factor, entry in zip(factors, column)]
            common = common_denominator(place.field, column)
            if place.polynomial is None:
                self._columns.append(([entry * common for entry in column], common.degree(place.variable)))
            elif depth := multiplicity(common.num, place.polynomial.num):
                self._columns.append((_without_common_factor([entry * common for entry in column]), depth))

    def _compute(self, i: int, power: int) -> Vector:
        place, vector = self.place, {}
        for j, (column, depth) in enumerate(self._columns):
            entry, offset = column[i] * place.field.symbol(place.variable) ** power, depth
            if place.polynomial is not None:
                entry, offset = remainder(entry, place.polynomial**depth, place.variable), 0
            vector.update({(j, k - offset): part for k, part in entry.coefficients(place.variable).items()})
        return vector

    def of(self, unknown: tuple[int, int], order: int, exact: bool) -> Vector:
        """What must cancel of the unknown that multiplies x^power in entry i, for unknown = (i, power)."""
        if unknown not in self._known:
            vector = self._compute(*unknown)
            self._known[unknown] = self._probe.vector(vector), vector
        finite = self.place.polynomial is not None
        return {key: value for key, value in self._known[unknown][exact].items() if finite or key[1] > -order}


class _Search:
    """Collects independent rows (factor_i * polynomial_i), where degree(polynomial_i) <= bounds[i] - order."""

    def __init__(self, factors: Row, bounds: Sequence[int], variable: str, probe: Probe) -> None:
        self.factors, self.bounds, self.variable, self.probe = factors, bounds, variable, probe
        self.rows: list[Row] = []
        self.shapes: list[Shape] = []
        self._span = Echelon()

    @property
    def complete(self) -> bool:
        return len(self.rows) == len(self.factors)

    def collect(self, conditions: Sequence[_Conditions], order: int, shape: Shape) -> None:
        """Add the new solutions. They are computed exactly only if the probe sees one."""
        field, size = self.factors[0].field, len(self.factors)
        x = field.symbol(self.variable)
        unknowns = [(i, power) for i in range(size) for power in range(self.bounds[i] - order + 1)]

        def vectors(exact: bool) -> list[Vector]:
            return [
                {
                    (c, key): value
                    for c, place in enumerate(conditions)
                    for key, value in place.of(u, order, exact).items()
                }
                for u in unknowns
            ]

        position = self.probe(x)
        terms = [{i: position**power} for i, power in unknowns]
        if not any(self._span.reduce(combination(found, terms)) for found in modular_relations(vectors(False))):
            return
        monomials = [{i: x**power} for i, power in unknowns]
        candidates = [combination(found, monomials) for found in self.probe.relations(vectors(True))]
        for candidate in sorted(candidates, key=lambda vector: sum(entry.size() for entry in vector.values())):
            if self._span.add(self.probe.vector(candidate)):
                row = [factor * candidate.get(i, 0) for i, factor in enumerate(self.factors)]
                self.rows.append(primitive_row(row, self.variable))
                self.shapes.append(shape)

    def replace_negative(self, shapes: Sequence[Shape]) -> None:
        """Put unit rows, which have these shapes, in place of the rows of negative degree."""
        kept = [(row, shape) for row, shape in zip(self.rows, self.shapes) if shape.degree >= 0]
        kept += zip(Matrix.diagonal(self.factors), shapes)
        chosen = self.probe.independent([sparse(row) for row, _ in kept])
        self.rows, self.shapes = [kept[k][0] for k in chosen], [kept[k][1] for k in chosen]

    def result(self, basis: Iterable[Row], flaw: str) -> Sections:
        return Sections(Matrix(basis), tuple(self.shapes), flaw)


def _without_common_factor(polynomials: Row) -> Row:
    common = polynomials[0].num
    for polynomial in polynomials:
        common = common.gcd(polynomial.num)
    return [polynomial.field(polynomial.num / common) for polynomial in polynomials]


def untwisted_sections(block: Matrix[RationalFunction], variable: str, dice: random.Random) -> Sections:
    """The sections of the highest degrees if all weights are rounded down to integers."""
    field = block.zero.field
    infinity, probe = Place(field, variable), Probe(field, dice)
    places = [*poles(field, (entry for _, _, entry in block.entries()), variable), infinity]
    *finite, last = lattices = [local_lattice(block, place, dice) for place in places]
    factors = [field.one] * len(block)
    for lattice in finite:
        place = lattice.place
        factors = [f * place.uniformiser ** place.lowest_order(c) for f, c in zip(factors, lattice.basis.transpose())]
    bounds = [-infinity.lowest_order(c) - f.degree(variable) for f, c in zip(factors, last.basis.transpose())]
    conditions = [_Conditions(lattice.place, lattice.inverse, factors, probe) for lattice in lattices]
    search, order = _Search(factors, bounds, variable, probe), max(bounds)
    while not search.complete:
        search.collect(conditions, order, Shape(fmpq(order)))
        order -= 1
    return search.result(search.rows, next((lattice.flaw for lattice in lattices if lattice.flaw), ""))


def _twisted_sections(plain: Sections, block: Matrix[RationalFunction], variable: str, dice: random.Random) -> Sections:
    field = block.zero.field
    ones, probe = [field.one] * len(block), Probe(field, dice)
    bounds = [int(shape.degree) for shape in plain.shapes]

    def condition(flag: Flag, weight: fmpq) -> _Conditions:
        return _Conditions(flag.place, flag.frame @ flag.test(weight) * flag.place.uniformiser.inverse(), ones, probe)

    choices = [[(w, condition(flag, w)) for w in flag.weights] for flag in flags(plain, block, variable, dice)]
    trials = [
        (order + sum(weight * condition.place.degree for weight, condition in twist), order, twist)
        for twist in itertools.product(*choices)
        for order in _orders(bounds, twist)
    ]
    search = _Search(ones, bounds, variable, probe)
    for degree, order, twist in sorted(trials, key=lambda trial: (-trial[0], -trial[1])):
        weights = frozenset((c.place.polynomial, weight) for weight, c in twist if weight and c.place.polynomial)
        search.collect([condition for _, condition in twist], order, Shape(degree, weights))
        if search.complete:
            break
    if not is_split(search.shapes):
        search.replace_negative(plain.shapes)
    rows = (primitive_row(combine(field.zero, row, plain.basis.rows), variable) for row in search.rows)
    return search.result(rows, plain.flaw)


def _orders(bounds: Sequence[int], twist: Iterable[tuple[fmpq, _Conditions]]) -> range:
    """The orders at infinity that could give a degree no lower than the untwisted sections have."""
    gain = sum(weight * condition.place.degree for weight, condition in twist)
    return range(min(bounds) - int(fmpq(gain).floor()), max(bounds) + 1)
