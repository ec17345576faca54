"""Square roots in an input become roots of the ring, none of them a product of the others."""

from __future__ import annotations

import random
from functools import cached_property

from flint import fmpq

from epsframe.algebra.finite_point import nesting
from epsframe.algebra.rational import EPS, RationalFunction
from epsframe.algebra.ring import Element, Ring
from epsframe.algebra.square_roots import existing_root
from epsframe.errors import InputError
from epsframe.formats import limits


def adjoin_checked_root(ring: Ring, name: str, square: Element) -> Element:
    if square.depends_on(EPS):
        raise InputError("eps stands under a root; change the basis so that the matrices are rational in eps")
    if not square or not square.is_algebraic():
        raise InputError("a root's square must be a non-zero function of the variables and of earlier roots")
    if any(nesting(inner) >= limits.ROOT_NESTING for inner in square.functions()):
        raise InputError(f"the roots are nested too deeply; the limit is {limits.ROOT_NESTING}")
    return ring.adjoin_root(name, square)


class Roots:
    """Takes square roots in a ring, adjoining those that it lacks. The root of -2 is that of -1 times that of 2.

    A root that is written through others needs a sign. It gets the one that makes it positive at a point where the
    squares so far are positive, since that is where the author of the input is likely to be.
    """

    def __init__(self, ring: Ring) -> None:
        self.ring = ring
        self.taken: dict[Element, Element] = {}

    @cached_property
    def region(self) -> list[list[fmpq]]:
        """Sample points of all sizes, those with positive symbols first."""
        draw = random.Random(0)

        def size() -> fmpq:
            return fmpq(draw.randrange(1000, 2000), 1009) * fmpq(2) ** draw.randint(-7, 7)

        choices = [(1,)] * 200 + [(1, -1)] * 200
        return [[draw.choice(signs) * size() for _ in self.ring.field.symbols] for signs in choices]

    def __call__(self, square: Element) -> Element:
        if square not in self.taken:
            self.taken[square] = self._root(square) if square else square
        return self.taken[square]

    def _root(self, square: Element) -> Element:
        if not square.is_algebraic():
            raise InputError("a period or a new function cannot stand under a root")
        if not square.is_rational():
            return self._any_root(square)
        value = square.rational()
        if value.is_number():
            imaginary = value.number() < 0 and value != -1
            return self(self.ring(-1)) * self(-square) if imaginary else self._any_root(square)
        den = self.ring(value.denominator)
        root = self._any_root(square * den * den) / den
        self.region = [point for point in self.region if _sign(value, point) > 0] or self.region
        return -root if all(_sign(factor, self.region[0]) < 0 for factor in root.terms.values()) else root

    def _any_root(self, square: Element) -> Element:
        ring, roots = self.ring, self.ring.of_kind("root")
        if (found := existing_root(square, roots, ring)) is not None:
            return found
        if len(roots) >= limits.ROOTS:
            raise InputError(f"there are too many independent roots; the limit is {limits.ROOTS}")
        return adjoin_checked_root(ring, "I" if square == -1 and "I" not in ring else ring.fresh_name("r"), square)


def _sign(value: RationalFunction, point: list[fmpq]) -> int:
    number = value.num(*point) * value.den(*point)
    return (number > 0) - (number < 0)
