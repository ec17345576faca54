"""The places where one-forms f(x) sqrt(R) dx have simple poles, and their residues there."""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from epsframe.algebra.rational import EPS, RationalFunction
from epsframe.algebra.ring import Element, Ring
from epsframe.alphabet.constants import constant_root, constant_zeros
from epsframe.alphabet.patience import NoLetters
from epsframe.alphabet.univariate import degree, gcd, inverse_modulo, leading, remainder

_HIGHEST_SPLIT_DEGREE = 24


@dataclass(frozen=True)
class Place:
    """Where `polynomial`, monic in x, vanishes and sqrt(R) equals `branch`. Each form has one residue on all of it."""

    polynomial: Element
    branch: Element
    residues: tuple[Element, ...] = ()


def irreducible_factors(polynomials: Iterable[RationalFunction], symbols: Sequence[str]) -> list[RationalFunction]:
    """The distinct factors that depend on one of the symbols, shortest first."""
    factors = {factor for polynomial in set(polynomials) for factor, _ in polynomial.factor()[1]}
    moving = [factor for factor in factors if any(map(factor.depends_on, symbols))]
    return sorted(moving, key=lambda factor: (factor.size(), factor.num.total_degree(), str(factor.num)))


def generic_point(ring: Ring, x: str, parameters: Sequence[str] = ()) -> dict[str, int]:
    """Numbers for the variables other than x, and for these parameters."""
    draw = random.Random(0)
    return {name: draw.randrange(10**5, 10**6) for name in (*ring.variables, *parameters) if name != x}


def _values(ring: Ring, function: RationalFunction, pole: RationalFunction, x: str) -> list[Element]:
    """The values that a function takes on the zeros of `pole`, if they are constants."""
    point = generic_point(ring, x)
    function, unknown = function.at(point), ring.field.symbol(EPS).num  # An eps-form leaves this symbol free.
    norm = pole.at(point).num.resultant(function.den * unknown - function.num, x)
    return constant_zeros(ring, ring.field(norm), EPS)


def _reduced(ring: Ring, function: RationalFunction, modulus: Element, x: str) -> Element:
    """The polynomial of least degree that agrees with a function on the zeros of the modulus."""
    if not function:
        return ring.zero
    number, factors = function.factor()
    value = ring(number)
    for factor, power in sorted(factors, key=lambda pair: -pair[1]):
        small = remainder(ring(factor), modulus, x) if power > 0 else inverse_modulo(ring(factor), modulus, x)
        value = remainder(value * small ** abs(power), modulus, x)
    return value


def fixed(element: Element, point: Mapping[str, int]) -> Element:
    return element.map(lambda coefficient: coefficient.at(point))


def _branches(
    ring: Ring, pole: RationalFunction, cofactor: RationalFunction, radicand: RationalFunction, x: str
) -> Iterator[Place]:
    """One of each two places above `pole`. A form's residue there, cofactor * sqrt(R), tells what sqrt(R) is."""
    square = cofactor * cofactor * radicand
    values = _values(ring, square, pole, x)
    for value in values:
        piece = gcd(ring(pole), value * square.denominator - square.numerator if values[1:] else ring.zero, x)
        yield Place(piece, _reduced(ring, cofactor * radicand, piece, x) / constant_root(ring, value))


def places_above(
    ring: Ring, pole: RationalFunction, forms: Sequence[RationalFunction], radicand: RationalFunction, x: str
) -> list[Place]:
    """The zeros of an irreducible polynomial that does not divide R, told apart by the residues of f sqrt(R) dx.

    R may be 1. Otherwise the places with the opposite branch, where the residues are opposite, are left out.
    """
    if pole.degree(x) > _HIGHEST_SPLIT_DEGREE or any((form * pole).den % pole.num == 0 for form in forms):
        raise NoLetters
    zero = ring.field.zero
    cofactors = [form * pole / pole.derivative(x) if form.den % pole.num == 0 else zero for form in forms]
    if radicand == 1:
        places = [Place(ring(pole) / leading(ring(pole), x), ring.one)]
    else:
        places = list(_branches(ring, pole, min(filter(None, cofactors), key=RationalFunction.size), radicand, x))
    for cofactor in cofactors:
        places = [finer for place in places for finer in _refined(ring, place, pole, cofactor, radicand, x)]
    if sum(degree(place.polynomial, x) for place in places) != pole.degree(x):
        raise NoLetters  # The residues are not constants.
    return places


def _refined(
    ring: Ring, place: Place, pole: RationalFunction, cofactor: RationalFunction, radicand: RationalFunction, x: str
) -> Iterator[Place]:
    """The parts of a place on which one more form has one residue each."""
    point = generic_point(ring, x)
    modulus = fixed(place.polynomial, point)
    residue = remainder(_reduced(ring, cofactor.at(point), modulus, x) * fixed(place.branch, point), modulus, x)
    if not residue.depends_on(x):
        yield Place(place.polynomial, place.branch, (*place.residues, residue))
        return
    if radicand == 1:
        values = _values(ring, cofactor, pole, x)
    else:
        squares = _values(ring, cofactor * cofactor * radicand, pole, x)
        values = [sign * constant_root(ring, square) for square in squares for sign in (1, -1)]
    for value in values:
        piece = gcd(place.polynomial, place.branch * cofactor.numerator - value * cofactor.denominator, x)
        if piece != 1:
            yield Place(piece, remainder(place.branch, piece, x), (*place.residues, value))
