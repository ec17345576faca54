"""Euclid's algorithm on polynomials in one symbol, whose coefficients are algebraic in the other symbols."""

from __future__ import annotations

from collections.abc import Iterator

from epsframe.algebra.printing import content
from epsframe.algebra.rational import common_denominator
from epsframe.algebra.ring import Element
from epsframe.alphabet.patience import go_on_with


def degree(polynomial: Element, x: str) -> int:
    """-1 for zero."""
    return max((coefficient.degree(x) for coefficient in polynomial.terms.values()), default=-1)


def leading(polynomial: Element, x: str) -> Element:
    return polynomial.coefficients(x)[degree(polynomial, x)]


def divide(dividend: Element, divisor: Element, x: str) -> tuple[Element, Element]:
    """Quotient and remainder."""
    symbol, scale, quotient = dividend.field.symbol(x), leading(divisor, x).inverse(), dividend * 0
    while (excess := degree(dividend, x) - degree(divisor, x)) >= 0:
        go_on_with(dividend)
        term = leading(dividend, x) * scale * symbol**excess
        quotient, dividend = quotient + term, dividend - term * divisor
    return quotient, dividend


def remainder(dividend: Element, divisor: Element, x: str) -> Element:
    return divide(dividend, divisor, x)[1]


def remainder_sequence(modulus: Element, value: Element, x: str) -> Iterator[tuple[Element, Element]]:
    """Pairs (p, q) with p = q * value modulo the modulus. The degree of p falls, and the last p is zero."""
    zero = modulus * 0
    before, current = (modulus, zero), (remainder(value, modulus, x), zero + 1)
    yield before
    while current[0]:
        scale = leading(current[0], x).inverse()
        current = (current[0] * scale, current[1] * scale)
        yield current
        quotient, rest = divide(before[0], current[0], x)
        before, current = current, (rest, before[1] - quotient * current[1])
    yield current


def gcd(left: Element, right: Element, x: str) -> Element:
    """Monic. `left` is not zero."""
    while right:
        left, right = right, remainder(left, right, x)
    return left / leading(left, x)


def inverse_modulo(value: Element, modulus: Element, x: str) -> Element:
    for rest, factor in remainder_sequence(modulus, value, x):
        if rest == 1:
            return factor
    raise ZeroDivisionError(f"{value} has no inverse modulo {modulus}")


def without_denominators(element: Element) -> Element:
    """The multiple by a rational function whose coefficients are coprime integer polynomials."""
    field = element.field
    element = element * common_denominator(field, element.terms.values())
    first, *others = (element.terms[monomial].num for monomial in sorted(element.terms))
    common, number = first / first.leading_coefficient(), content(first)
    for other in others:
        common, number = common.gcd(other), number.gcd(content(other))
    return element / field(common / content(common) * (abs(number) if content(first) > 0 else -abs(number)))
