"""One-forms modulo exact ones: integration by parts removes what it can of the periods' derivatives.

The order of a monomial is its number of derivatives. The part of the derivation that raises the order is linear
over the rational functions, so the reduction is linear algebra, and its remainder is a normal form.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from flint import fmpq

from epsframe.algebra.linear import Echelon, Vector, combination, sparse
from epsframe.algebra.rational import RationalFunction
from epsframe.algebra.ring import Element, Function, Monomial, Ring

# The components of a one-form, in the order of the ring's variables.
Form = Sequence[Element]

_HIGHEST_DEGREE = 4


def differential(ring: Ring, element: Element) -> list[Element]:
    return [element.derivative(variable) for variable in ring.variables]


def minus(left: Form, right: Form) -> list[Element]:
    return [a - b for a, b in zip(left, right)]


def form_size(form: Form) -> int:
    return sum(entry.size() for entry in form)


def by_new_functions(element: Element) -> dict[Monomial, Element]:
    """The coefficients of the products of functions of kind `integral`."""
    parts: dict[Monomial, dict[Monomial, RationalFunction]] = {}
    for monomial, coefficient in element.terms.items():
        new = tuple(factor for factor in monomial if factor[0].kind == "integral")
        parts.setdefault(new, {})[tuple(factor for factor in monomial if factor not in new)] = coefficient
    return {new: Element(element.field, terms) for new, terms in parts.items()}


def scalings(functions: Sequence[Function]) -> list[Vector]:
    """A basis of the weights under which every function's derivatives are homogeneous."""
    terms = ((f, monomial) for f in functions for rule in f.derivatives.values() for monomial in rule.terms)
    equations = Echelon({f: fmpq(1)} for f in functions if f.kind == "root")
    for function, monomial in terms:
        equations.add(combination({0: fmpq(1), 1: fmpq(-1)}, [dict(monomial), {function: 1}]))
    return equations.kernel(functions)


def _diagonal_periods(ring: Ring) -> set[Function]:
    """The periods that can be rescaled independently of those before them."""
    symmetries, span = scalings([f for f in ring.functions if f.kind != "integral"]), Echelon()
    return {f for f in ring.of_kind("period") if span.add(sparse(scaling.get(f, 0) for scaling in symmetries))}


class Reduction:
    """The reduction along one direction, given by its component in each variable."""

    def __init__(self, ring: Ring, direction: Mapping[str, RationalFunction]) -> None:
        self.ring, self._direction = ring, direction
        self._orders = dict.fromkeys(ring.of_kind("period"), 0)
        self._raised: dict[Function, Element] = {}
        self._images: dict[Monomial, tuple[dict[Monomial, int], list[Monomial], Echelon]] = {}
        self._inverted = _diagonal_periods(ring)
        queue = list(self._orders)
        for function in queue:
            for other in self._along(ring(function)).functions():
                if other.kind == "period_derivative" and other not in self._orders:
                    self._orders[other] = self._orders[function] + 1
                    queue.append(other)
        for function, order in self._orders.items():
            terms = self._along(ring(function)).terms
            self._raised[function] = Element(ring.field, {m: c for m, c in terms.items() if self._order(m) > order})

    @property
    def moves_every_period(self) -> bool:
        return all(function in self._orders for function in self.ring.of_kind("period_derivative"))

    @property
    def effort(self) -> int:
        """The terms of highest order in the periods' derivatives. Where these are sums, the elimination swells."""
        return sum(len(raised.terms) for raised in self._raised.values())

    def reduce(self, form: Form) -> tuple[Element, Form]:
        """(p, form - dp), such that the latter is in normal form along the direction."""
        ring = self.ring
        rest = sum((entry * self._direction.get(v, 0) for v, entry in zip(ring.variables, form)), ring.zero)
        primitive = ring.zero
        while rest:
            new, part = max(by_new_functions(rest).items(), key=lambda item: item[0][::-1])
            order = max(map(self._order, part.terms))
            top = Element(ring.field, {m: c for m, c in part.terms.items() if self._order(m) == order})
            factor = Element.of(ring.field.one, new)
            preimage, left = self._divide(top) if order else (ring.zero, top)
            primitive += preimage * factor
            rest -= self._along(preimage * factor) + left * factor
        return primitive, minus(form, differential(ring, primitive))

    def _along(self, element: Element) -> Element:
        return sum((element.derivative(v) * component for v, component in self._direction.items()), self.ring.zero)

    def _order(self, monomial: Monomial) -> int:
        return sum(self._orders.get(function, 0) * power for function, power in monomial)

    def _raise(self, monomial: Monomial) -> Element:
        element = Element.of(self.ring.field.one, monomial)
        pairs = ((element.partial(f), self._raised[f]) for f, _ in monomial if f in self._raised)
        return Element.dot(self.ring.field, pairs)

    def _divide(self, element: Element) -> tuple[Element, Element]:
        """(p, element - raised p), with the latter in normal form."""
        field, terms = self.ring.field, dict(element.terms)
        preimage: Vector = {}
        left: Vector = {}
        while terms:
            targets, sources, echelon = self._image(next(iter(terms)))
            rest = echelon.reduce({(False, k): terms.pop(m) for m, k in targets.items() if m in terms})
            left |= {m: rest[False, k] for m, k in targets.items() if (False, k) in rest}
            preimage |= {m: -rest[True, k] for k, m in enumerate(sources) if (True, k) in rest}
        return Element(field, preimage), Element(field, left)

    def _image(self, start: Monomial) -> tuple[dict[Monomial, int], list[Monomial], Echelon]:
        """The monomials that are tied to one by raising, those of one order less, and the graph of the raising."""
        if start not in self._images:
            one, found, images = self.ring.field.one, [start], {}
            for target in found:
                for function, raised in self._raised.items():
                    for monomial in raised.terms:
                        for source in (self.ring(function) * Element.of(one, target) / Element.of(one, monomial)).terms:
                            if source not in images and self._may_try(source):
                                images[source] = self._raise(source)
                                found += [m for m in images[source].terms if m not in found]
            targets = {m: k for k, m in enumerate(sorted(found, key=self._highest_first, reverse=True))}
            sources = sorted(images, key=self._highest_first, reverse=True)
            graph = (
                {(False, targets[m]): c for m, c in images[s].terms.items()} | {(True, k): one}
                for k, s in enumerate(sources)
            )
            self._images.update(dict.fromkeys(found, (targets, sources, Echelon(graph))))
        return self._images[start]

    def _may_try(self, monomial: Monomial) -> bool:
        """Only the periods on the diagonal of W_ss are ever inverted, and the others occur to a bounded power."""
        others = [power for f, power in monomial if f.kind == "period" and f not in self._inverted]
        return sum(others) <= _HIGHEST_DEGREE and all(power > 0 or f in self._inverted for f, power in monomial)

    def _highest_first(self, monomial: Monomial) -> list[tuple[int, int, int]]:
        return sorted(((self._orders.get(f, 0), f.position, power) for f, power in monomial), reverse=True)
