"""Square roots in an input become roots of the ring, none of them a product of the others."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from flint import fmpq
from flint.utils.flint_exceptions import DomainError

from epsframe.algebra.finite_point import nesting
from epsframe.algebra.rational import EPS
from epsframe.algebra.ring import Element, Function, Ring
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


def _rational_root(square: Element) -> Element | None:
    value = square.rational()
    try:
        num, den = value.num.sqrt(), value.den.sqrt()
    except (DomainError, ValueError):
        return None
    return Element.of(value.field.coprime(num, den))


def _existing_root(square: Element, roots: Sequence[Function], ring: Ring) -> Element | None:
    """A square root in the field that `roots` generate, if there is one."""
    if not roots:
        return _rational_root(square)
    *earlier, last = roots
    assert last.square is not None
    odd = square.partial(last)
    even = square - odd * ring(last)
    if not odd:
        if (found := _existing_root(even, earlier, ring)) is not None:
            return found
        found = _existing_root(even / last.square, earlier, ring)
        return None if found is None else found * ring(last)
    if (norm := _existing_root(even * even - odd * odd * last.square, earlier, ring)) is not None:
        for half in ((even + norm) / 2, (even - norm) / 2):
            if found := _existing_root(half, earlier, ring):
                return found + odd * ring(last) / (2 * found)
    return None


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
        if (found := _existing_root(square, ring.of_kind("root"), ring)) is not None:
            return found
        if square.is_rational() and (den := ring(square.rational().denominator)) != 1:
            return self(square * den * den) / den
        if len(ring.functions) == limits.ROOTS:
            raise InputError(f"there are too many independent roots; the limit is {limits.ROOTS}")
        return adjoin_checked_root(ring, "I" if square == -1 and "I" not in ring else ring.fresh_name("r"), square)


def needed_roots(elements: Iterable[Element]) -> list[Function]:
    """The roots in the elements, and those under them, earliest first."""
    found = {function for element in elements for function in element.functions() if function.kind == "root"}
    squares = [root.square for root in found if root.square is not None]
    return sorted(found.union(needed_roots(squares))) if found else []
