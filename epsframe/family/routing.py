"""The change of momenta behind a permutation of lines, which tells what it does to numerators."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import product

from flint import fmpq, fmpq_mat

from epsframe.algebra.rational import RationalFunction
from epsframe.family.identities import Linear, Motion, ScalarProducts
from epsframe.family.model import Family, Propagator

# Each line of a sector with its image.
Permutation = dict[int, int]
# The coefficients of the external momenta.
_Vector = list[RationalFunction]


def _momentum(propagator: Propagator, size: int) -> list[fmpq] | None:
    """q, if this is q^2 - m^2, with 1 as its first coefficient."""
    first = next((i for i, j in sorted(propagator.products) if i == j), None)
    if first is None or not all(c.is_number() for c in propagator.products.values()):
        return None
    row = {j: c.number() for (i, j), c in propagator.products.items() if i == first}
    return [fmpq(1) if j == first else row.get(j, 0) / (2 * row[first]) for j in range(size)]


class Routing:
    """The momenta that flow through a family's lines."""

    def __init__(self, family: Family) -> None:
        self.family, self.field, self.products = family, family.field, ScalarProducts(family)
        self.loops, self.external = len(family.loop_momenta), len(family.gram)
        momenta = [_momentum(p, self.loops + self.external) for p in family.propagators[: family.lines]]
        self.momenta = {line: momentum for line, momentum in enumerate(momenta) if momentum}

    def images(self, lines: Permutation, signs: Mapping[int, int]) -> tuple[Linear, ...]:
        """All propagators after a change of momenta that permutes the lines so, or nothing if none is found."""
        for motion in self._motions(lines):
            if all(self._image(line, motion) == {image: signs[line]} for line, image in lines.items()):
                others = range(len(self.family.propagators))
                return tuple({lines[j]: self.field(signs[j])} if j in lines else self._image(j, motion) for j in others)
        return ()

    def _image(self, index: int, motion: Motion) -> Linear:
        propagator = self.family.propagators[index]
        terms = [
            (a, b, c * x * y)
            for (i, j), c in propagator.products.items()
            for a, x in motion[i].items()
            for b, y in motion[j].items()
        ]
        return self.products.linear(terms, propagator.constant)

    def _motions(self, lines: Permutation) -> Iterator[Motion]:
        """Changes of momenta that keep the external products, and send each line's momentum to +- its image's."""
        flowing = [line for line in lines if line in self.momenta and lines[line] in self.momenta]
        if not flowing:
            return
        loops = self.loops
        # Both sides in terms of the momenta of the first independent lines, and of the external ones.
        source, rank = fmpq_mat([self.momenta[j][:loops] for j in flowing]).transpose().rref()
        if rank < loops:
            return
        chords = [flowing[next(k for k, c in enumerate(row) if c)] for row in source.tolist()]
        units = [[int(k == loops + a) for k in range(loops + self.external)] for a in range(self.external)]
        before = fmpq_mat([self.momenta[j] for j in chords] + units)
        after = fmpq_mat([self.momenta[lines[j]] for j in chords] + units)
        if not after.det():
            return
        to_chords = before.inv()
        old = (fmpq_mat([self.momenta[j] for j in flowing]) * to_chords).tolist()
        new = (fmpq_mat([self.momenta[lines[j]] for j in flowing]) * after.inv()).tolist()
        for flips in product((1, -1), repeat=loops):
            if (pairs := self._external_pairs(old, new, flips)) is None or (turn := self._isometry(pairs)) is None:
                continue
            moved = [[self.field(flip * c) for c in row] for flip, row in zip(flips, after.tolist())]
            moved += [[self.field.zero] * loops + row for row in turn]
            motion: dict[int, Linear] = {}
            for i, weights in enumerate(to_chords.tolist()):
                sums = (self.field.sum(c * w for c, w in zip(column, weights) if w and c) for column in zip(*moved))
                motion[i] = {j: c for j, c in enumerate(sums) if c}
            yield motion

    def _external_pairs(
        self, old: list[list[fmpq]], new: list[list[fmpq]], flips: Sequence[int]
    ) -> list[tuple[_Vector, _Vector]] | None:
        """The sums of external momenta that must go into each other, if the loop parts agree up to signs."""
        pairs = []
        for source, target in zip(old, new):
            flipped = [flip * c for flip, c in zip(flips, source)]
            sign = next((s for s in (1, -1) if flipped == [s * c for c in target[: self.loops]]), None)
            if sign is None:
                return None
            if any(source[self.loops :]) or any(target[self.loops :]):
                pairs.append((source[self.loops :], [sign * c for c in target[self.loops :]]))
        return [([*map(self.field, source)], [*map(self.field, target)]) for source, target in pairs]

    def _isometry(self, pairs: list[tuple[_Vector, _Vector]]) -> list[_Vector] | None:
        """The images of the external momenta under reflections that take each vector to its partner."""
        field, span = self.field, range(self.external)
        turn = [[field(int(a == b)) for b in span] for a in span]
        for source, target in pairs:
            normal = [field.dot(zip(source, column)) - c for column, c in zip(zip(*turn), target)]
            if any(normal):
                dual = [field.dot(zip(row, normal)) for row in self.family.gram]
                if not (square := field.dot(zip(normal, dual))):
                    return None
                weights = [2 * field.dot(zip(row, dual)) / square for row in turn]
                turn = [[c - weight * n for c, n in zip(row, normal)] for row, weight in zip(turn, weights)]
        return turn
