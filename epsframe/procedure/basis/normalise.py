"""The matrix in eps alone that fixes all normalisations and mixings of the chains.

With each derivative divided by eps, the goal is that the connection over eps is a polynomial in u = 1/eps.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from epsframe.algebra.graph import components
from epsframe.algebra.linear import transposed
from epsframe.algebra.matrix import Matrix
from epsframe.algebra.rational import EPS, Field, RationalFunction
from epsframe.errors import SectorError
from epsframe.procedure.basis.chains import Chain
from epsframe.procedure.basis.frame import pure_part
from epsframe.procedure.basis.least_degree import least_degree
from epsframe.procedure.basis.lee import Sparse, cells, free_of_eps, from_cells, inverse, product
from epsframe.procedure.basis.slices import Rational, Slice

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
    rotation, commutant, nodes = found.rotation, found.commutant, range(len(chains))

    def conjugated(rest: Sequence[_Sample], left: Sparse, right: Sparse) -> list[_Sample]:
        return [replace(sample, entries=product(product(left, sample.entries), right)) for sample in rest]

    rest = conjugated([sample for sample in samples if not is_pure(sample)], rotation, found.inverse)
    long = [c for sector in sectors for c in sector if chains[c].length > 1]
    # First each chain's couplings to pure rows, then theirs to it, and last those between chains.
    for incoming, to_chains in ((False, False), (True, False), (False, True)):
        flip = (lambda matrix: transposed(matrix.items())) if incoming else (lambda matrix: matrix)
        for c in long:
            ends = [(s, s.source if incoming else s.target, flip(s.entries).get(c, {})) for s in rest]
            rows = [
                (others, sample.expected_degree)
                for sample, end, row in ends
                if (end.length > 1) == to_chains and (others := {d: value for d, value in row.items() if d != c})
            ]
            if not rows:
                continue
            seen = replace(commutant, basis=[flip(member) for member in commutant.basis])
            if (change := least_degree(field, rows, c, seen, len(chains), dice)) is None:
                raise SectorError("no constant matrix makes its couplings polynomials in eps", (c,))
            fixed = [flip(product({c: row}, change)) for row, _ in rows]
            left, right = flip(inverse(field, change, nodes)), flip(change)
            left, right = (right, left) if incoming else (left, right)
            rotation, rest = product(left, rotation), conjugated(rest, left, right)
            commutant = commutant.commuting_with(fixed)
    for sample in rest:
        for (c, _), value in cells(sample.entries).items():
            if degree_in_u(field(value)) is None:
                raise SectorError("no constant matrix makes its equations polynomials in eps", (c,))
    return rotation
