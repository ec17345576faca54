"""A family's propagators in Kira's spelling, and the factors by which its integrals then differ from ours."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement, product
from math import prod

from epsframe import Family
from epsframe.external import Integral, RationalFunction


@dataclass(frozen=True)
class Line:
    """The propagator factor * (A^2 - mass) if A is a momentum, and factor * (A - mass) if A is made of products.

    `terms` are the coefficients in A, by the momenta that they multiply. Kira carries numerators through a symmetry
    only along lines of the first kind, so that is the one chosen wherever possible.
    """

    factor: RationalFunction
    terms: Mapping[tuple[int, ...], RationalFunction]
    mass: RationalFunction


def kira_lines(family: Family) -> list[Line]:
    general = [Line(family.field.one, dict(line.products.items()), -line.constant) for line in family.propagators]
    return [_as_square(family, line) or line for line in general]


def normalisation(lines: Sequence[Line], integral: Integral) -> RationalFunction:
    """Our integral over Kira's."""
    return prod((line.factor**-index for line, index in zip(lines, integral)), start=lines[0].factor.field.one)


def _as_square(family: Family, line: Line) -> Line | None:
    loops, products = len(family.loop_momenta), line.terms
    first = min(i for i, _ in products)
    if not (factor := products.get((first, first))):
        return None
    momentum = {j: c / factor / (1 if j == first else 2) for (i, j), c in sorted(products.items()) if i == first}
    square = {
        (i, j): factor * momentum[i] * momentum[j] * (1 if i == j else 2)
        for i, j in combinations_with_replacement(momentum, 2)
        if i < loops
    }
    if square != dict(products):
        return None
    external = [j for j in momentum if j >= loops]
    rest = family.field.sum(
        momentum[i] * momentum[j] * family.gram[i - loops][j - loops] for i, j in product(external, repeat=2)
    )
    return Line(factor, {(j,): c for j, c in momentum.items()}, rest + line.mass / factor)
