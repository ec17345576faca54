"""Laurent series in eps with balls for coefficients, and the rotation at a point as such series."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import inf

from flint import acb, fmpq

from epsframe.algebra.rational import EPS, RationalFunction
from epsframe.algebra.ring import Element
from epsframe.numerics.assignment import Assignment
from epsframe.numerics.points import Exact, Line, Point, singular_point


@dataclass(frozen=True)
class Laurent:
    """The sum of terms[k] eps^k, known through eps^order. A power up to the order that is not listed is zero."""

    terms: Mapping[int, acb]
    order: float = inf

    @staticmethod
    def total(terms: Iterable[tuple[int, acb]], order: float) -> Laurent:
        sums: dict[int, acb] = {}
        for power, term in terms:
            if power <= order:
                sums[power] = sums.get(power, 0) + term
        return Laurent({power: sums[power] for power in sorted(sums) if not sums[power].is_zero()}, order)

    @property
    def lowest(self) -> float:
        return min(self.terms, default=self.order + 1)

    def __getitem__(self, power: int) -> acb:
        if power > self.order:
            raise IndexError(f"the series is known through eps^{self.order} only")
        return self.terms.get(power, acb(0))

    def truncated(self, order: float) -> Laurent:
        return Laurent.total(self.terms.items(), min(order, self.order))

    def __add__(self, other: Laurent) -> Laurent:
        return Laurent.total([*self.terms.items(), *other.terms.items()], min(self.order, other.order))

    def __mul__(self, other: Laurent) -> Laurent:
        products = ((j + k, a * b) for j, a in self.terms.items() for k, b in other.terms.items())
        return Laurent.total(products, min(self.order + other.lowest, other.order + self.lowest))


class InEps:
    """An element at a point, as a function of eps."""

    def __init__(self, element: Element, point: Point, values: Assignment[acb]) -> None:
        self.point, self.line = point, Line(point, {EPS: Exact(fmpq(1))})
        self.parts = [
            (values(Element.of(element.field.one, monomial)), *self._fraction(coefficient))
            for monomial, coefficient in element.terms.items()
        ]
        self.lowest = min((min(num) - min(den) for _, num, den in self.parts if num), default=inf)

    def _fraction(self, function: RationalFunction) -> tuple[dict[int, acb], dict[int, acb]]:
        num, den = (self.line.restrict(part).balls().coeffs() for part in (function.num, function.den))
        if not den:
            raise singular_point(self.point, function.denominator)
        return {k: c for k, c in enumerate(num) if not c.is_zero()}, {
            k: c for k, c in enumerate(den) if not c.is_zero()
        }

    def through(self, order: int) -> Laurent:
        """The series through eps^order; all of it if it ends."""
        terms, finite = [], all(len(den) == 1 for _, _, den in self.parts)
        for factor, num, den in self.parts:
            shift, quotient = min(den), dict[int, acb]()
            for k in range(min(num), max(num) + 1 if finite else order + shift + 1) if num else ():
                known = sum(den[j] * quotient[k + shift - j] for j in den if k + shift - j in quotient)
                quotient[k] = (num.get(k, 0) - known) / den[shift]
            terms += [(k - shift, factor * c) for k, c in quotient.items()]
        return Laurent.total(terms, inf if finite else order)
