"""A system in several variables, seen along one line for each of them."""

from __future__ import annotations

import random
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from epsframe.algebra.matrix import Matrix, gauge
from epsframe.algebra.rational import EPS, RationalFunction

Rational = Matrix[RationalFunction]


@dataclass(frozen=True)
class Slice:
    """The matrix of one variable, with the earlier variables set to numbers and the later ones left symbolic."""

    variable: str
    point: Mapping[str, int]
    matrix: Rational

    def restrict(self, matrix: Rational) -> Rational:
        return matrix.map(lambda entry: entry.at(self.point)) if self.point else matrix

    def block(self, rows: Iterable[int]) -> Slice:
        return replace(self, matrix=self.matrix.block(rows))

    def rotated(self, rotation: Rational, inverse: Rational) -> Slice:
        return replace(self, matrix=gauge(self.restrict(rotation), self.restrict(inverse), self.matrix, self.variable))

    def sample_point(self, variables: Sequence[str], dice: random.Random) -> dict[str, int]:
        """Numbers for the variables that are still symbolic."""
        return generic_point([variable for variable in variables if variable not in self.point], dice)


def generic_point(variables: Sequence[str], dice: random.Random) -> dict[str, int]:
    """Small distinct integers. They may be unlucky, in which case the caller's caller draws again."""
    return dict(zip(variables, dice.sample(range(101, 1000), len(variables))))


def generic_eps(dice: random.Random) -> int:
    return generic_point([EPS], dice)[EPS]


def slices_of(matrices: Mapping[str, Rational], dice: random.Random) -> list[Slice]:
    variables = list(matrices)
    values = generic_point(variables, dice)
    bare = [
        Slice(v, {earlier: values[earlier] for earlier in variables[:k]}, matrices[v]) for k, v in enumerate(variables)
    ]
    return [replace(line, matrix=line.restrict(line.matrix)) for line in bare]


@dataclass(frozen=True)
class Basis:
    """Rows in terms of the masters, the masters in terms of the rows, and the rows' matrices along the lines."""

    rotation: Rational
    inverse: Rational
    slices: Sequence[Slice]

    def rotated(self, rotation: Rational, inverse: Rational) -> Basis:
        slices = [line.rotated(rotation, inverse) for line in self.slices]
        return Basis(rotation @ self.rotation, self.inverse @ inverse, slices)
