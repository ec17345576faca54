"""Elements and one-forms on a line, each over one factored denominator, ready to be expanded at any of its points."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from flint import acb_poly, ctx, fmpq, fmpq_poly

from epsframe.algebra.ring import Element, Function, Monomial
from epsframe.numerics.assignment import by_identity
from epsframe.numerics.points import Exact, Line, Restricted

# The coefficient of each variable's differential.
OneForm: TypeAlias = Mapping[str, Element]


@dataclass(frozen=True)
class Fraction:
    """The sum of numerator * monomial, times a monomial in the factors of the denominators."""

    numerators: Mapping[Monomial, acb_poly]
    reciprocal: Monomial


class Pullback:
    """`form` gives the coefficient of dt, `element` the function of t. `factors` are the irreducible denominators."""

    def __init__(self, line: Line) -> None:
        self.line, self.bits = line, 2 * ctx.prec + 64  # Moving a polynomial's origin near to its zero costs digits.
        self.factors: dict[Function, acb_poly] = {}
        self._named: dict[str, Function] = {}
        self.form, self.element = by_identity(self._form), by_identity(self._element)

    def _form(self, form: OneForm) -> Fraction:
        return self._sum((form[v], change) for v, change in self.line.direction.items() if v in form)

    def _element(self, element: Element) -> Fraction:
        return self._sum([(element, Exact(fmpq(1)))])

    def _factor(self, polynomial: fmpq_poly) -> Function:
        if (name := str(polynomial)) not in self._named:
            self._named[name] = Function(name, "period", len(self._named))
            self.factors[self._named[name]] = acb_poly(polynomial.coeffs())
        return self._named[name]

    def _sum(self, pairs: Iterable[tuple[Element, Exact]]) -> Fraction:
        terms, common = [], fmpq_poly(1)
        for element, weight in pairs:
            for monomial, coefficient in element.terms.items():
                num, den = self.line.restrict(coefficient.num), self.line.restrict(coefficient.den)
                if den.imag:
                    num, den = num * den.conjugate(), den * den.conjugate()
                terms.append((monomial, num * Restricted(fmpq_poly(weight.real), fmpq_poly(weight.imag)), den.real))
                common *= den.real / den.real.gcd(common)
        number, factors = common.factor()
        numerators: dict[Monomial, acb_poly] = {}
        with ctx.workprec(self.bits):
            for monomial, num, below in terms:
                balls = (num * Restricted(common / below / number, fmpq_poly())).balls()
                numerators[monomial] = balls + numerators.get(monomial, 0)
            return Fraction(numerators, tuple(sorted((self._factor(factor), -power) for factor, power in factors)))
