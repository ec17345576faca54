"""Sums, products and powers for the parser: quick on polynomials, and refused before they grow too large."""

from __future__ import annotations

from math import comb, prod
from typing import TypeAlias

from flint import fmpz

from epsframe.algebra.rational import Field, Polynomial
from epsframe.algebra.ring import Element
from epsframe.errors import InputError
from epsframe.formats import limits

# A value stays a polynomial for as long as it can.
Value: TypeAlias = Polynomial | Element


def _dense_terms(degrees: list[int], total: int) -> int:
    """How many monomials there are within these degrees and this total degree."""
    present = [degree for degree in degrees if degree > 0]
    return min(prod(degree + 1 for degree in present), comb(total + len(present), len(present)))


def _bits(polynomial: Polynomial) -> int:
    """The length of the coefficients; in a long polynomial, of a sample."""
    if (count := len(polynomial)) < 50:
        return polynomial.leading_coefficient().height_bits()
    return max(polynomial.coefficient(k).height_bits() for k in range(0, count, count // 4))


class Arithmetic:
    """The operations of one input, which share one allowance of work."""

    def __init__(self, field: Field) -> None:
        self.field = field
        self.allowance = limits.EXPANSION_WORDS

    def allow_for(self, text: str) -> None:
        self.allowance += limits.EXPANSION_WORDS_PER_CHARACTER * len(text)

    def element(self, value: Value) -> Element:
        if isinstance(value, Element):
            return value
        self._check_degrees(value.degrees())
        return Element.of(self.field(value))

    def sum(self, terms: list[Value]) -> Value:
        """Added in pairs, so that a long sum takes no quadratic time."""
        polynomials = [term for term in terms if not isinstance(term, Element)]
        others = [term for term in terms if isinstance(term, Element)]
        if len(polynomials) > 100:  # FLINT keeps all coefficients over one denominator.
            common = fmpz(1)
            for polynomial in polynomials:
                common = common.lcm(polynomial.leading_coefficient().q)
                self._spend(1, common.bit_length())
        while len(polynomials) > 1:
            pairs = [a + b for a, b in zip(polynomials[::2], polynomials[1::2])]
            polynomials = pairs + polynomials[2 * len(pairs) :]
        if not others:
            return polynomials[0]
        others += map(self.element, polynomials)
        while len(others) > 1:
            sums = [self._add(a, b) for a, b in zip(others[::2], others[1::2])]
            others = sums + others[2 * len(sums) :]
        return others[0]

    def quotient(self, above: list[Value], below: list[Value]) -> Value:
        """The product of `above` over the product of `below`."""
        num, den = self.field.unit, self.field.unit
        others = []
        for factor in above:
            if isinstance(factor, Element):
                others.append(factor)
            else:
                num = self._times(num, factor)
        for factor in below:
            if isinstance(factor, Element):
                others.append(self._inverse(factor))
            else:
                den = self._times(den, factor)
        if den.is_zero():
            raise InputError("this divides by zero")
        if den.is_constant():
            value = num if den.is_one() else num / den.leading_coefficient()
        else:
            self._check_cancellation(num, den)
            value = Element.of(self.field.fraction(num, den))
        for factor in others:
            value = self._multiply(self.element(value), factor)
        return value

    def power(self, base: Value, exponent: int) -> Value:
        if abs(exponent) > limits.DEGREE:
            raise InputError(f"the power is too large; the limit is {limits.DEGREE}")
        if exponent <= 0 and not base:
            raise InputError("this divides by zero")
        if exponent < 0:
            return self.quotient([], [self.power(base, -exponent)])
        if not isinstance(base, Element):
            return self._polynomial_power(base, exponent)
        if base and base.is_rational():
            num, den = (self._polynomial_power(part, exponent) for part in (base.rational().num, base.rational().den))
            return Element.of(self.field.coprime(num, den))
        value = self.element(self.field.unit)
        for _ in range(exponent):
            value = self._multiply(value, base)
        return value

    def _spend(self, terms: int, bits: int = 0) -> None:
        if bits > 4 * limits.DIGITS:
            raise InputError(f"a number is too large; the limit is {limits.DIGITS} digits")
        self.allowance -= terms * (1 + bits // 64)
        if self.allowance < 0:
            raise InputError("the expression is too large once it is expanded; look for a mistyped power")

    @staticmethod
    def _check_degrees(degrees: list[int]) -> None:
        if max(degrees) > limits.DEGREE:
            raise InputError(f"the degree is too high; the limit is {limits.DEGREE} in each symbol")

    def _check_cancellation(self, num: Polynomial, den: Polynomial) -> None:
        for part in (num, den):
            self._check_degrees(part.degrees())
            dense = _dense_terms(list(map(int, part.degrees())), int(part.total_degree())) if part else 0
            if len(num) > 1 and len(den) > 1 and dense > max(limits.DENSE_TERMS, 10_000 * len(part)):
                raise InputError("the degrees of this fraction are too high; look for a mistyped power")

    def _spend_on_product(self, a: Polynomial, b: Polynomial) -> None:
        terms = len(a) * len(b)
        if terms > 1000:
            degrees = [int(i + j) for i, j in zip(a.degrees(), b.degrees())]
            self._check_degrees(degrees)
            terms = max(min(terms, _dense_terms(degrees, int(a.total_degree() + b.total_degree()))), terms // 100)
        self._spend(terms, _bits(a) + _bits(b))

    def _times(self, a: Polynomial, b: Polynomial) -> Polynomial:
        if a is self.field.unit:
            return b
        self._spend_on_product(a, b)
        return a * b

    def _polynomial_power(self, base: Polynomial, exponent: int) -> Polynomial:
        if len(base) == 1 and base.leading_coefficient() == 1 and base.total_degree() * exponent <= limits.DEGREE:
            return base**exponent
        if base and exponent > 1:
            degrees = [int(degree) * exponent for degree in base.degrees()]
            self._check_degrees(degrees)
            dense = _dense_terms(degrees, int(base.total_degree()) * exponent)
            terms = min(comb(len(base) + exponent - 1, exponent), dense)
            self._spend(terms * (1 + len(base) // 100), exponent * (_bits(base) + len(base).bit_length() - 1))
        return base**exponent

    def _add(self, a: Element, b: Element) -> Element:
        for monomial in a.terms.keys() & b.terms.keys():
            left, right = a.terms[monomial], b.terms[monomial]
            if left.den != right.den:
                self._spend_on_product(left.num, right.den)
                self._spend_on_product(right.num, left.den)
                self._spend_on_product(left.den, right.den)
            self._check_cancellation(left.num + right.num, left.den)
        return a + b

    def _multiply(self, a: Element, b: Element) -> Element:
        self._spend(100 * len(a.terms) * len(b.terms))
        for left in a.terms.values():
            for right in b.terms.values():
                self._spend_on_product(left.num, right.num)
                self._spend_on_product(left.den, right.den)
                self._check_cancellation(left.num, right.den)
                self._check_cancellation(right.num, left.den)
        return a * b

    def _inverse(self, value: Element) -> Element:
        """Roots leave the denominator one by one, each at the price of a product with the conjugate."""
        if not value:
            raise InputError("this divides by zero")
        if roots := [function for function in value.functions() if function.kind == "root"]:
            conjugate = value.conjugate(roots[-1])
            return self._multiply(conjugate, self._inverse(self._multiply(value, conjugate)))
        if len(value.terms) > 1:
            raise InputError("this divides by a sum of functions, which is not possible here")
        return value.inverse()
