"""Square roots in an input become roots of the ring, none of them a product of the others."""

from __future__ import annotations

from flint import fmpq

from epsframe.algebra.finite_point import nesting
from epsframe.algebra.rational import EPS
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
    """Takes square roots in a ring, adjoining those that it lacks. The root of -2 is that of -1 times that of 2."""

    def __init__(self, ring: Ring) -> None:
        self.ring = ring
        self.taken: dict[Element, Element] = {}

    def __call__(self, square: Element) -> Element:
        if square not in self.taken:
            self.taken[square] = self._root(square) if square else square
        return self.taken[square]

    def _root(self, square: Element) -> Element:
        ring = self.ring
        if square.is_rational() and square.rational().is_number():
            number: fmpq = square.rational().number()
            if number < 0 and number != -1:
                return self(ring(-1)) * self(-square)
        if (found := existing_root(square, ring.of_kind("root"), ring)) is not None:
            return found
        if square.is_rational() and (den := ring(square.rational().denominator)) != 1:
            return self(square * den * den) / den
        if len(ring.functions) == limits.ROOTS:
            raise InputError(f"there are too many independent roots; the limit is {limits.ROOTS}")
        return adjoin_checked_root(ring, "I" if square == -1 and "I" not in ring else ring.fresh_name("r"), square)
