"""The couplings of the chains, which Lee's equation leaves open because they are no pure powers of eps.

They are made polynomials in u = 1/eps. Each positive power of u costs a new function later, so of several ways to do
that the cheapest is taken.
"""

from __future__ import annotations

import itertools
import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import inf

from flint import fmpq

from epsframe.algebra.linear import Echelon, Vector, plain, transposed
from epsframe.algebra.rational import EPS, Field, RationalFunction, common_denominator
from epsframe.procedure.basis.least_degree import least_degree
from epsframe.procedure.basis.lee import Commutant, Normalisation, Sparse, cells, combined, from_cells, inverse, product


@dataclass(frozen=True)
class Position:
    """A row's level and its place in a chain of some length."""

    length: int
    level: int
    index: int


@dataclass(frozen=True)
class Sample:
    """The connection over eps at one point, from one position of the chains to another, by chain.

    It is `turning` if it holds the term by which middle rows turn into each other at eps = 0.
    """

    source: Position
    target: Position
    first_variable: bool
    entries: Sparse
    turning: bool = False

    @property
    def always_pure(self) -> bool:
        """Whether it is free of eps in the good basis, whatever the new functions are."""
        to_single = self.source.level == 0 and self.target.length == 1 and not self.turning
        return self.target.level == self.source.level + 1 or to_single

    @property
    def often_pure(self) -> bool:
        """Whether that is so where no integral of the third kind needs a new function."""
        third_kind = self.source.length == 1 or (self.target.length == 1 and self.first_variable)
        return self.always_pure or (third_kind and not self.turning)

    @property
    def expected_degree(self) -> int:
        return max(self.source.level - self.target.level + (self.target.length > 1), 0)


def degree_in_u(entry: RationalFunction) -> int | None:
    """The degree of a non-zero polynomial in 1/eps; None for any other function."""
    depth = entry.denominator.degree(EPS)
    pure = not (entry.denominator / entry.field.symbol(EPS) ** depth).depends_on(EPS)
    return depth if pure and entry.degree(EPS) <= 0 else None


@dataclass(frozen=True)
class Side:
    """The couplings of a chain to the pure rows or to the other chains; or theirs to it, seen in the transpose."""

    chain: int
    incoming: bool
    to_chains: bool = False

    def seen(self, matrix: Sparse) -> Sparse:
        return transposed(matrix.items()) if self.incoming else matrix

    def rows(self, samples: Sequence[Sample]) -> list[tuple[Vector, int]]:
        """The chain's row in each sample, with the degree that it is expected to have."""
        return [
            (row, sample.expected_degree)
            for sample in samples
            if ((sample.source if self.incoming else sample.target).length > 1) == self.to_chains
            and (row := {d: v for d, v in self.seen(sample.entries).get(self.chain, {}).items() if d != self.chain})
        ]


@dataclass(frozen=True)
class Couplings:
    """Samples after a `rotation`, and the `commutant` of all that is fixed so far."""

    field: Field
    samples: Sequence[Sample]
    rotation: Sparse
    inverse: Sparse
    commutant: Commutant

    @staticmethod
    def after(field: Field, samples: Sequence[Sample], found: Normalisation) -> Couplings:
        unit: Sparse = {c: {c: 1} for c in found.rotation}
        return Couplings(field, samples, unit, unit, found.commutant)._rotated(found.rotation, found.inverse)

    def lowered(self, side: Side, dice: random.Random) -> Couplings | None:
        """With the least degree on one side, which is then fixed."""
        if not (rows := side.rows(self.samples)):
            return self
        commutant = replace(self.commutant, basis=[side.seen(member) for member in self.commutant.basis])
        start = side.seen(self.rotation if side.incoming else self.inverse)
        change = least_degree(self.field, rows, side.chain, commutant, start, dice)
        return self._changed(side, change)._fixing(side) if change else None

    def balanced(self, chain: int, dice: random.Random) -> Couplings | None:
        """With both sides fixed between a chain and the pure rows.

        The side that is lowered first may take too much. A factor such as 1 + 2 eps, of the way out and back through an
        integral of the third kind, is then handed back to it.
        """
        found = []
        for first, second in itertools.permutations([Side(chain, False), Side(chain, True)]):
            best = (half := self.lowered(first, dice)) and half.lowered(second, dice)
            while best and best.cost(chain):
                found.append(best)
                trials = replace(best, commutant=self.commutant)._handed_back(first, second, dice)
                best = next((trial for trial in trials if trial and trial.cost(chain) < found[-1].cost(chain)), None)
            if best:
                return best
        return min(found, key=lambda couplings: couplings.cost(chain), default=None)

    def _handed_back(self, first: Side, second: Side, dice: random.Random) -> Iterator[Couplings | None]:
        """With a factor taken from the second side. If the first then has no pole it is kept, else the second is."""
        for change in self._divisions(second):
            changed = self._changed(second, change)
            kept, other = (first, second) if changed.cost(first.chain) < inf else (second, first)
            yield changed._fixing(kept).lowered(other, dice)

    def with_constants(self, constants: set[int], alike: set[int], dice: random.Random) -> Couplings | None:
        """With the least degree in the columns of constants, which may mix, and may shift the rows `alike`."""
        size = len(self.rotation)  # Also the number of a further row, which holds the normalisation.
        fixed = {c: {c: fmpq(1)} for c in range(size + 1) if c not in constants}
        members: list[Sparse] = [{c: {d: fmpq(1)}} for c in sorted(alike) for d in sorted(constants)]
        identity = {k: fmpq(1) for k, member in enumerate(members) for c, row in member.items() if c in row}
        freedom = Commutant([*members, fixed], identity | {len(members): fmpq(1)})
        rows = [(row, s.expected_degree) for s in self.samples if s.target.length == 1 for row in s.entries.values()]
        change = least_degree(self.field, rows, size, freedom, self.inverse | {size: {size: 1}}, dice)
        return self._changed(Side(size, False), {c: change[c] for c in self.rotation}) if change else None

    def unfinished(self) -> list[int]:
        """The chains whose rows are not yet polynomials in u."""
        entries = (item for sample in self.samples for item in cells(sample.entries).items())
        return sorted({c for (c, _), value in entries if degree_in_u(self.field(value)) is None})

    def _rotated(self, rotation: Sparse, undo: Sparse) -> Couplings:
        samples = [replace(s, entries=product(product(rotation, s.entries), undo)) for s in self.samples]
        return replace(
            self, samples=samples, rotation=product(rotation, self.rotation), inverse=product(self.inverse, undo)
        )

    def _changed(self, side: Side, change: Sparse) -> Couplings:
        """With the rows of a side multiplied by a member of the commutant."""
        pair = [side.seen(change), side.seen(inverse(self.field, change, range(len(self.rotation))))]
        return self._rotated(*(pair if side.incoming else reversed(pair)))

    def _fixing(self, side: Side) -> Couplings:
        matrices = [side.seen({side.chain: row}) for row, _ in side.rows(self.samples)]
        return replace(self, commutant=self.commutant.commuting_with(matrices))

    def cost(self, chain: int) -> float:
        """The independent coefficients of the positive powers of u, of which the higher ones count for more."""
        by_power: dict[tuple[bool, int], Sparse] = {}
        for incoming in (False, True):
            for k, (row, _) in enumerate(Side(chain, incoming).rows(self.samples)):
                for d, value in row.items():
                    if degree_in_u(self.field(value)) is None:
                        return inf
                    for power, coefficient in self.field(value).coefficients(EPS).items():
                        by_power.setdefault((incoming, power), {}).setdefault(d, {})[k] = plain(coefficient)
        return sum(power**2 * len(Echelon(columns.values())) for (_, power), columns in by_power.items() if power)

    def _divisions(self, side: Side) -> Iterator[Sparse]:
        """Changes that divide a summand of a side by a linear factor in u, and lower the highest degree if they can."""
        field, eps, rows = self.field, self.field.symbol(EPS), side.rows(self.samples)
        members = [side.seen(member) for member in self.commutant.basis]
        excess = max(((degree_in_u(field(v)) or 0) - cap for row, cap in rows for v in row.values()), default=0)
        given = {k: row for k, (row, _) in enumerate(rows)}
        top = from_cells(
            {(k, d): field(v).coefficients(EPS).get(-rows[k][1] - excess, 0) for (k, d), v in cells(given).items()}
        )
        own = [{(-1, d): value for d, value in member.get(side.chain, {}).items()} for member in members]
        images = [cells(product(given, member)) | row for member, row in zip(members, own)]
        for root in _dependent_at(field, images):
            equations = Echelon()
            for equation in transposed(enumerate(images)).values():
                equations.add({a: plain(field(value).at({EPS: root})) for a, value in equation.items()})
            wishes = transposed(enumerate([*(cells(product(top, member)) for member in members), cells(top)]))
            for wish in wishes.values():
                if min(equations.reduce(wish), default=len(members)) < len(members):
                    equations.add(wish)
            weights = equations.solution({len(members): fmpq(-1)})
            if projector := combined({a: w for a, w in weights.items() if a < len(members)}, members):
                unit: Sparse = {c: {c: 1} for c in self.rotation}
                yield combined({0: 1, 1: root / (eps - root)}, [unit, projector])


def _dependent_at(field: Field, vectors: Sequence[Vector]) -> list[fmpq]:
    """Some non-zero values of eps, among which are the rational ones at which the vectors' rank falls."""
    graph = Echelon(
        {(0, *cell): v for cell, v in vector.items()} | {(1, a, 0): fmpq(1)} for a, vector in enumerate(vectors)
    )
    common = common_denominator(field, (field(value) for value in cells(graph.rows).values()))
    poles = common_denominator(field, (field(value) for vector in vectors for value in vector.values()))
    roots = (-q.at({EPS: 0}) / q.derivative(EPS) for q, _ in common.factor()[1] if q.degree(EPS) == 1)
    return sorted(r.number() for r in roots if r and r.is_number() and poles.at({EPS: r.number()}))
