"""The matrix in eps alone that fixes all normalisations and mixings of the chains.

With each derivative divided by eps, the goal is that the connection over eps is a polynomial in u = 1/eps.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce

from epsframe.algebra.graph import components
from epsframe.algebra.linear import transposed
from epsframe.algebra.matrix import Matrix
from epsframe.algebra.rational import EPS, Field, RationalFunction
from epsframe.errors import SectorError
from epsframe.procedure.basis.chains import Chain
from epsframe.procedure.basis.frame import pure_part
from epsframe.procedure.basis.least_degree import least_degree
from epsframe.procedure.basis.lee import Commutant, Sparse, cells, free_of_eps, from_cells, inverse, product
from epsframe.procedure.basis.slices import Rational, Slice
from epsframe.procedure.basis.summands import summands

_CHAIN_SAMPLES = 8


@dataclass(frozen=True)
class _Position:
    """A row's level and its place in a chain of some length."""

    length: int
    level: int
    index: int


@dataclass(frozen=True)
class _Sample:
    """The connection over eps at one point, from one position of the chains to another, by chain."""

    source: _Position
    target: _Position
    first_variable: bool
    entries: Sparse

    @property
    def always_pure(self) -> bool:
        """Whether it is free of eps in the good basis, whatever the new functions are."""
        return self.target.level == self.source.level + 1 or (self.source.level == 0 and self.target.length == 1)

    @property
    def often_pure(self) -> bool:
        """Whether that is so where no integral of the third kind needs a new function."""
        return self.always_pure or self.source.length == 1 or (self.target.length == 1 and self.first_variable)

    @property
    def expected_degree(self) -> int:
        return max(self.source.level - self.target.level + (self.target.length > 1), 0)


def degree_in_u(entry: RationalFunction) -> int | None:
    """The degree of a non-zero polynomial in 1/eps; None for any other function."""
    depth = entry.denominator.degree(EPS)
    pure = not (entry.denominator / entry.field.symbol(EPS) ** depth).depends_on(EPS)
    return depth if pure and entry.degree(EPS) <= 0 else None


def normalisation(
    slices: Sequence[Slice], chains: Sequence[Chain], sectors: Sequence[Sequence[int]], points: int, dice: random.Random
) -> Sparse:
    """The matrix, by chain. Lee's equation is solved at `points` points of each line."""
    field = slices[0].matrix.zero.field
    samples = [sample for sample in _samples(slices, chains, points, dice) if sample.entries]
    groups = [[c for c, chain in enumerate(chains) if chain.rows[0] in rows] for rows in sectors]
    choices: list[Callable[[_Sample], bool]] = [lambda sample: sample.often_pure, lambda sample: sample.always_pure]
    failure = None
    for order in _sector_orders(samples, groups, chains):
        for is_pure in choices[: 1 + any(chain.length > 1 for chain in chains)]:
            try:
                return _solve(field, samples, is_pure, order, chains, dice)
            except SectorError as error:
                failure = SectorError(error.cause, tuple(i for c in error.rows for i in chains[c].rows))
    assert failure
    raise failure


def spread(field: Field, matrix: Sparse, chains: Sequence[Chain]) -> Rational:
    """A matrix by chain as one by row: it acts alike on all positions."""
    result = Matrix.identity(sum(len(chain.rows) for chain in chains), field.zero)
    for (c, d), value in cells(matrix).items():
        for i, j in zip(chains[c].rows, chains[d].rows):
            result[i, j] = field(value)
    return result


def _samples(slices: Sequence[Slice], chains: Sequence[Chain], points: int, dice: random.Random) -> Iterator[_Sample]:
    eps = slices[0].matrix.zero.field.symbol(EPS)
    places = {
        row: (c, _Position(chain.length, level, index))
        for c, chain in enumerate(chains)
        for index, (row, level) in enumerate(zip(chain.rows, chain.levels))
    }
    shapes = [chains[places[row][0]].shape for row in range(len(places))]
    for line in slices:
        entries = list(pure_part(line, shapes).entries())
        for count in range(max(points, _CHAIN_SAMPLES)):
            point = line.sample_point([other.variable for other in slices], dice)
            found: dict[tuple[_Position, _Position], dict[tuple[int, int], RationalFunction]] = {}
            for i, j, entry in entries:
                (c, source), (d, target) = places[i], places[j]
                if c == d and chains[c].shape.degree < 0:
                    continue  # A stable part keeps a term in eps^0, and no normalisation changes its own block.
                if (count < points or source.length + target.length > 2) and (value := entry.at(point)):
                    found.setdefault((source, target), {})[c, d] = value * eps ** (target.level - source.level)
            yield from (_Sample(*key, line is slices[0], from_cells(values)) for key, values in found.items())


def _sector_orders(
    samples: Sequence[_Sample], groups: Sequence[Sequence[int]], chains: Sequence[Chain]
) -> Iterator[list[tuple[int, ...]]]:
    """The sectors; and then, since sectors with equal equations may have to mix, with those merged that could."""
    edges = {cell for sample in samples for cell in cells(sample.entries)}
    yield (plain := components(len(chains), edges, groups))
    alike: dict[object, list[int]] = {}
    for group in plain:
        traces = (sum(sample.entries.get(c, {}).get(c, 0) for c in group) for sample in samples)
        alike.setdefault((frozenset(chains[c].kind for c in group), len(group), *map(str, traces)), []).extend(group)
    if len(alike) < len(plain):
        yield components(len(chains), edges, alike.values())


def _solve(
    field: Field,
    samples: Sequence[_Sample],
    is_pure: Callable[[_Sample], bool],
    sectors: Sequence[Sequence[int]],
    chains: Sequence[Chain],
    dice: random.Random,
) -> Sparse:
    pure = [sample.entries for sample in samples if is_pure(sample)]
    found = free_of_eps(field, pure, sectors, [chain.kind for chain in chains], dice.randrange(5, 50))
    long = [c for sector in sectors for c in sector if chains[c].length > 1]
    if not long:
        return found.rotation
    split, parts = summands(field, found.commutant, len(chains), dice)
    unsplit = inverse(field, split, range(len(chains)))
    commutant = replace(found.commutant, basis=[product(product(split, m), unsplit) for m in found.commutant.basis])
    failure = None
    for incoming_first in (False, True):
        state = _Couplings(field, [sample for sample in samples if not is_pure(sample)], len(chains), commutant)
        state.rotate(product(split, found.rotation), product(found.inverse, unsplit))
        try:
            for c in long:
                state.lower_degree(c, incoming_first, False, dice)
                state.lower_degree(c, not incoming_first, False, dice)
                for part in (part for part in parts if all(chains[d].length == 1 for d in part)):
                    state.share_factor(c, part)
            for c in long:
                state.lower_degree(c, False, True, dice)
            state.check()
        except SectorError as error:
            failure = failure or error
        else:
            return state.rotation
    assert failure
    raise failure


class _Couplings:
    """The samples that Lee's equation has left, under a rotation that makes more and more of them polynomials in u."""

    def __init__(self, field: Field, samples: Sequence[_Sample], size: int, commutant: Commutant) -> None:
        self.field, self.samples, self.nodes, self.commutant = field, samples, range(size), commutant
        self.rotation: Sparse = {c: {c: 1} for c in self.nodes}

    def rotate(self, rotation: Sparse, undo: Sparse) -> None:
        self.rotation = product(rotation, self.rotation)
        self.samples = [replace(s, entries=product(product(rotation, s.entries), undo)) for s in self.samples]

    def lower_degree(self, chain: int, incoming: bool, to_chains: bool, dice: random.Random) -> None:
        """Fix the couplings of a chain to the pure rows or to the other chains, or theirs to it."""

        def flip(matrix: Sparse) -> Sparse:
            return transposed(matrix.items()) if incoming else matrix

        rows = [
            (row, sample.expected_degree)
            for sample in self.samples
            if ((sample.source if incoming else sample.target).length > 1) == to_chains
            and (row := {d: value for d, value in flip(sample.entries).get(chain, {}).items() if d != chain})
        ]
        if not rows:
            return
        seen = replace(self.commutant, basis=[flip(member) for member in self.commutant.basis])
        if (change := least_degree(self.field, rows, chain, seen, len(self.nodes), dice)) is None:
            raise SectorError("no constant matrix makes its couplings polynomials in eps", (chain,))
        pair = [flip(change), flip(inverse(self.field, change, self.nodes))]
        self.rotate(*(pair if incoming else reversed(pair)))
        self.commutant = self.commutant.commuting_with([flip(product({chain: row}, change)) for row, _ in rows])

    def check(self) -> None:
        for sample in self.samples:
            for (c, _), value in cells(sample.entries).items():
                if degree_in_u(self.field(value)) is None:
                    raise SectorError("no constant matrix makes its equations polynomials in eps", (c,))

    def share_factor(self, chain: int, part: Sequence[int]) -> None:
        """Balance the couplings between a chain and rows of the third kind that no subsector ties down.

        The first search has then moved a factor such as 1 + 2 eps from the chain's side to theirs.
        """
        field = self.field
        entries = [(cell, field(value)) for sample in self.samples for cell, value in cells(sample.entries).items()]
        theirs = [value for (c, d), value in entries if c in part and d == chain]
        own = [value for (c, d), value in entries if c == chain and d in part]
        high, low = (max((degree_in_u(value) or 0 for value in side), default=0) for side in (theirs, own))
        if not own or high < low + 2:
            return
        common = field(reduce(lambda a, b: a.gcd(b), (value.num for value in theirs)))
        roots = [-q.at({EPS: 0}) / q.derivative(EPS) for q, _ in common.factor()[1] if q.degree(EPS) == 1]
        if numbers := [root.number() for root in roots if root and root.is_number()]:
            undo: Sparse = {c: {c: 1 - min(numbers) / field.symbol(EPS) if c in part else 1} for c in self.nodes}
            rotation = inverse(field, undo, self.nodes)
            self.rotate(rotation, undo)
            basis = [product(product(rotation, member), undo) for member in self.commutant.basis]
            self.commutant = replace(self.commutant, basis=basis)
