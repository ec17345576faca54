"""Algebraic solutions of dy = form * y: products of polynomials to rational powers."""

from __future__ import annotations

import random
from collections.abc import Iterable, Mapping
from functools import reduce
from math import prod

from flint import fmpq

from epsframe.algebra.expansion import lowest_term
from epsframe.algebra.linear import Echelon
from epsframe.algebra.rational import RationalFunction, common_denominator
from epsframe.algebra.ring import Element, Ring
from epsframe.algebra.square_roots import existing_root

Radicand = frozenset[RationalFunction]


def power_product(form: Mapping[str, RationalFunction]) -> dict[RationalFunction, fmpq] | None:
    """The irreducible polynomials q and numbers a with form = sum of a dlog(q), or None if there are none."""
    field, dice = next(iter(form.values())).field, random.Random(0)
    factors = [q for q, _ in common_denominator(field, form.values()).factor()[1] if any(map(q.depends_on, form))]
    columns = [*({v: q.derivative(v) / q for v in form} for q in factors), form]
    equations = Echelon()
    for _ in factors:
        point = [dice.randrange(2**20, 2**30) for _ in field.symbols]
        for v in form:
            equations.add({k: column[v].value(point) for k, column in enumerate(columns)})
    solution = equations.solution({len(factors): fmpq(-1)})
    powers = [solution.get(k, fmpq(0)) for k in range(len(factors))]
    if any(field.sum(column[v] * a for column, a in zip(columns, powers)) != form[v] for v in form):
        return None
    return dict(zip(factors, powers))


def odd_factors(function: RationalFunction) -> Radicand:
    """What is left under a square root of the function, apart from a number."""
    return frozenset(factor for factor, power in function.factor()[1] if power % 2)


def _positive_at_origin(factor: RationalFunction) -> RationalFunction:
    return factor if lowest_term(factor)[1] > 0 else -factor


def root_of(ring: Ring, radicand: Iterable[RationalFunction], constant: int | None = None) -> Element:
    """A constant times the square root of a product of distinct irreducible polynomials.

    It is made of the ring's roots if it can be. Otherwise the root of `constant` times the product is adjoined; by
    default that is positive near the origin.
    """
    wanted = frozenset(radicand)
    square = prod(wanted, start=ring.field.one)
    basis: list[tuple[RationalFunction, Radicand, Element]] = []

    def reduced(factors: Radicand, root: Element) -> tuple[Radicand, Element]:
        for pivot, others, known in basis:
            if pivot in factors:
                factors, root = factors ^ others, root * known
        return factors, root

    for function in ring.of_kind("root"):
        if function.square and function.square.is_rational():
            factors, root = reduced(odd_factors(function.square.rational()), ring(function))
            if factors:
                basis.append((min(factors, key=str), factors, root))
    missing, root = reduced(wanted, ring.one)
    if missing:
        return ring.adjoin_root(
            ring.fresh_name("r"), ring(square * constant if constant else _positive_at_origin(square))
        )
    ((monomial, _),) = root.terms.items()
    root = Element.of(ring.field.one, monomial)
    excess = ((root * root).rational() / square).factor()[1]
    return root / prod((_positive_at_origin(factor) ** (power // 2) for factor, power in excess), start=ring.field.one)


def exact_root(ring: Ring, square: Element) -> Element:
    """A square root of an algebraic function, with as simple a new root as will do."""
    if (found := existing_root(square, ring.of_kind("root"), ring)) is not None:
        return found
    if not square.is_rational():
        return _nested_root(ring, square)
    factors = odd_factors(square.rational())
    root = root_of(ring, factors, square_class((square.rational() / prod(factors, start=ring.field.one)).factor()[0]))
    if existing_root(square, ring.of_kind("root"), ring) is None:
        ring.adjoin_root(ring.fresh_name("r"), ring(square_class((square / root**2).rational().factor()[0])))
    return exact_root(ring, square)


def _nested_root(ring: Ring, square: Element) -> Element:
    """The root of a + b r is a sum of simpler roots if its norm is a square. Otherwise it is adjoined."""
    last = square.functions()[-1]
    conjugate = square.conjugate(last)
    if (
        norm := existing_root(square * conjugate, [root for root in ring.of_kind("root") if root < last], ring)
    ) is not None:
        exact_root(ring, (square + conjugate) / 4 + norm / 2)
        return exact_root(ring, square)
    below = common_denominator(ring.field, square.terms.values())
    numerators = [(coefficient * below**2).num for coefficient in square.terms.values()]
    common = ring.field(reduce(lambda a, b: a.gcd(b), numerators))
    outside = prod((q ** (power // 2) for q, power in common.factor()[1]), start=ring.field.one) / below
    number = (square / outside**2).content()
    outside *= fmpq(number / square_class(number)).sqrt()
    return ring.adjoin_root(ring.fresh_name("r"), square / outside**2) * outside


def square_class(number: fmpq) -> int:
    """The squarefree integer that differs from a non-zero number by a square."""
    integer = number.p * number.q
    return prod((int(prime) for prime, power in integer.factor() if power % 2), start=1 if integer > 0 else -1)


def exponential(ring: Ring, form: Mapping[str, RationalFunction]) -> Element | None:
    """A solution of dy = form * y made of square roots, which are adjoined as needed; None if there is none.

    >>> ring = Ring(["x"])
    >>> x = ring.field.symbol("x")
    >>> exponential(ring, {"x": 2 / x + 2 / (1 - 4 * x)}), ring.function("r1").square
    (-x^2*r1/(4*x - 1), -(4*x - 1))
    """
    powers = power_product(form)
    if powers is None or any(power.q & (power.q - 1) for power in powers.values()):
        return None
    return _from_powers(ring, powers)


def _from_powers(ring: Ring, powers: Mapping[RationalFunction, fmpq]) -> Element:
    whole = prod((_positive_at_origin(q) ** int(power.floor()) for q, power in powers.items()), start=ring.field.one)
    doubled = {q: 2 * (power - power.floor()) for q, power in powers.items() if power.q > 1}
    if all(power == 1 for power in doubled.values()):
        return root_of(ring, doubled) * whole
    return exact_root(ring, _from_powers(ring, doubled)) * whole
