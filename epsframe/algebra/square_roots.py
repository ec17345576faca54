"""Square roots that a ring already has."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from flint.utils.flint_exceptions import DomainError

from epsframe.algebra.ring import Element, Function, Ring


def _rational_root(square: Element) -> Element | None:
    value = square.rational()
    try:
        num, den = value.num.sqrt(), value.den.sqrt()
    except (DomainError, ValueError):
        return None
    return Element.of(value.field.coprime(num, den))


def existing_root(square: Element, roots: Sequence[Function], ring: Ring) -> Element | None:
    """A square root in the field that `roots` generate, if there is one."""
    if not roots:
        return _rational_root(square)
    *earlier, last = roots
    assert last.square is not None
    odd = square.partial(last)
    even = square - odd * ring(last)
    if not odd:
        if (found := existing_root(even, earlier, ring)) is not None:
            return found
        found = existing_root(even / last.square, earlier, ring)
        return None if found is None else found * ring(last)
    if (norm := existing_root(even * even - odd * odd * last.square, earlier, ring)) is not None:
        for half in ((even + norm) / 2, (even - norm) / 2):
            if found := existing_root(half, earlier, ring):
                return found + odd * ring(last) / (2 * found)
    return None


def needed_roots(elements: Iterable[Element]) -> list[Function]:
    """The roots in the elements, and those under them, earliest first."""
    found = {function for element in elements for function in element.functions() if function.kind == "root"}
    squares = [root.square for root in found if root.square is not None]
    return sorted(found.union(needed_roots(squares))) if found else []
