"""Algebraic constants that square roots can express: the residues of one-forms."""

from __future__ import annotations

from math import prod

from epsframe.algebra.exponential import exact_root, odd_factors
from epsframe.algebra.rational import RationalFunction
from epsframe.algebra.ring import Element, Ring
from epsframe.alphabet.patience import NoLetters
from epsframe.alphabet.span import is_constant

_MOST_CONSTANT_ROOTS = 8
_LARGEST_RADICAND = 10**30
_SMOOTH_BITS = 24


def square_free_part(value: RationalFunction) -> RationalFunction:
    """An integer polynomial that differs from `value` by a square, and has no repeated factor but huge primes."""
    number = value.factor()[0]
    primes = [prime for prime, power in abs(number.p * number.q).factor_smooth(_SMOOTH_BITS) if power % 2]
    return prod([*primes, *odd_factors(value)], start=value.field(1 if number > 0 else -1))


def constant_root(ring: Ring, square: Element) -> Element:
    """A square root of a constant. Where the ring has none, the simplest root that gives one is adjoined."""
    if square and square.is_rational():
        part = square_free_part(square.rational())
        if abs(part.num.leading_coefficient()) > _LARGEST_RADICAND:
            raise NoLetters
        exact_root(ring, ring(part))  # First without the square factor, whose primes might be hard to find.
    root = exact_root(ring, square)
    if sum(map(is_constant, ring.functions)) > _MOST_CONSTANT_ROOTS or not all(map(is_constant, root.functions())):
        raise NoLetters
    return root


def constant_zeros(ring: Ring, polynomial: RationalFunction, t: str) -> list[Element]:
    """The zeros of a polynomial in t with constant coefficients. Raises NoLetters if square roots do not give them.

    >>> ring = Ring(("t",))
    >>> constant_zeros(ring, (ring["t"] ** 2 + ring["t"] + 1).rational(), "t"), ring.functions[0].square
    ([-1/2 + r1/2, -1/2 - r1/2], -3)
    """
    factors = [factor for factor, _ in polynomial.factor()[1] if factor.depends_on(t)]
    return [zero for factor in factors for zero in _zeros_of_irreducible(ring, factor, t)]


def _zeros_of_irreducible(ring: Ring, polynomial: RationalFunction, t: str) -> list[Element]:
    field, symbol, degree = ring.field, ring.field.symbol(t), polynomial.degree(t)
    coefficients = polynomial.coefficients(t)
    centre = -coefficients.get(degree - 1, field.zero) / (degree * coefficients[degree])
    if degree == 1:
        return [ring(centre)]
    depressed = (polynomial.substitute({t: symbol + centre}) / coefficients[degree]).coefficients(t)
    if degree & (degree - 1):
        raise NoLetters
    if not any(power % 2 for power in depressed):
        halved = field.sum(c * symbol ** (power // 2) for power, c in depressed.items())
        roots = [constant_root(ring, square) for square in constant_zeros(ring, halved, t)]
        return [sign * root + centre for root in roots for sign in (1, -1)]
    if degree > 4:
        raise NoLetters
    # Descartes: the quartic is a product of quadratics t^2 +- u t + ..., where u^2 is a zero of this cubic.
    r, q, p = (depressed.get(power, field.zero) for power in range(3))
    resolvent = symbol**3 + 2 * p * symbol**2 + (p * p - 4 * r) * symbol - q * q
    simplest = min((f for f, _ in resolvent.factor()[1] if f.depends_on(t)), key=lambda f: f.degree(t))
    root = constant_root(ring, _zeros_of_irreducible(ring, simplest, t)[0])
    halves = [(u, constant_root(ring, -u * u - 2 * p - ring(2 * q) / u)) for u in (root, -root)]
    return [(u + sign * v) / 2 + centre for u, v in halves for sign in (1, -1)]
