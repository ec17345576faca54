"""A change of variable that makes an inner root rational, so that the roots above it are no longer nested."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from math import prod

from epsframe.algebra.rational import EPS, RationalFunction
from epsframe.algebra.ring import Element, Function, Ring
from epsframe.algebra.square_roots import existing_root
from epsframe.alphabet.constants import square_free_part
from epsframe.alphabet.patience import NoLetters
from epsframe.alphabet.span import OneForm, is_constant


def _parametrisations(ring: Ring, root: Function) -> Iterator[tuple[str, RationalFunction, Element]]:
    """A symbol x; x as a rational function of a new y, which takes its name; and y in the old x and the root."""
    assert root.square is not None
    radicand = square_free_part(root.square.rational())
    scale = existing_root(root.square / radicand, [], ring)
    assert scale is not None
    r, zero = ring(root) / scale, ring.field.zero
    for x in sorted((s for s in ring.field.symbols if s != EPS and radicand.depends_on(s)), key=radicand.degree):
        y, parts = ring.field.symbol(x), radicand.coefficients(x)
        c, b, a = (parts.get(power, zero) for power in range(3))
        if max(parts) == 1:
            yield x, (y * y - c) / b, r
        if max(parts) != 2:
            continue
        if (gap := existing_root(ring(b * b - 4 * a * c), [], ring)) is not None:
            first, second = ((sign * gap.rational() - b) / (2 * a) for sign in (1, -1))
            yield x, (second * y * y - a * first) / (y * y - a), r / (ring[x] - second)
        if (slope := existing_root(ring(a), [], ring)) is not None:
            yield x, (y * y - c) / (b + 2 * slope.rational() * y), r + slope * ring[x]
        if (height := existing_root(ring(c), [], ring)) is not None:
            yield x, (b - 2 * height.rational() * y) / (y * y - a), (r - height) / ring[x]


def _image(element: Element, x: str, value: Element, functions: Mapping[Function, Element]) -> Element:
    """An algebraic element with x and the roots replaced."""
    total = zero = element * 0
    for monomial, coefficient in element.terms.items():
        top, bottom = (
            sum((value**power * c for power, c in part.coefficients(x).items()), zero)
            for part in (coefficient.numerator, coefficient.denominator)
        )
        total += prod((functions[root] for root, _ in monomial), start=top / bottom)
    return total


class Cover:
    """The same function field as the ring's, in a variable in which one root is rational.

    Raises NoLetters unless the root is that of a line, or of a conic with a visible rational point.
    """

    def __init__(self, base: Ring, root: Function) -> None:
        if (found := next(_parametrisations(base, root), None)) is None:
            raise NoLetters
        self.base, self.ring = base, Ring(base.variables, base.parameters)
        self.x, self.old_variable, self.new_variable = found
        # The new variable is linear in the root: solve for it.
        slope = self.new_variable.partial(root)
        offset = self.new_variable - slope * base(root)
        self.upwards: dict[Function, Element] = {}
        self.upwards[root] = (self.ring[self.x] - self._up(offset)) / self._up(slope)
        self.downwards: dict[Function, Element] = {}
        for other in base.functions:
            if other is not root and other.square is not None:
                self.upwards[other] = self.ring.adjoin_root(other.name, self._up(other.square))
                self.downwards[self.ring.functions[-1]] = base(other)

    def _up(self, element: Element) -> Element:
        return _image(element, self.x, self.ring(self.old_variable), self.upwards)

    def pull_back(self, form: OneForm) -> OneForm:
        components = dict(zip(self.ring.variables, map(self._up, form)))
        along = components.pop(self.x, self.ring.zero)
        return tuple(along * self.old_variable.derivative(v) + components.get(v, 0) for v in self.ring.variables)

    def push_down(self, element: Element) -> Element:
        """An element in the old variables. Roots of constants that the cover has gained are adjoined to the base."""
        for root in self.ring.functions:
            if root not in self.downwards and root.square is not None and is_constant(root):
                square = _image(root.square, self.x, self.new_variable, self.downwards)
                name = self.base.fresh_name("r") if root.name in self.base else root.name
                self.downwards[root] = self.base.adjoin_root(name, square)
        return _image(element, self.x, self.new_variable, self.downwards)
