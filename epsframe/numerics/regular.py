"""Functions that start at a regular point, and the search for such points."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count

from flint import acb, fmpq

from epsframe.algebra.rational import RationalFunction
from epsframe.algebra.ring import Function, Ring
from epsframe.errors import InputError
from epsframe.numerics.assignment import Assignment, divisors, rules
from epsframe.numerics.enclosure import PrecisionLost
from epsframe.numerics.path import Flow
from epsframe.numerics.points import Exact, Line, Point, singular_point


def principal_root(square: acb) -> acb:
    """The root with a positive real part; of a number that is negative within its error, the one above the axis."""
    if square.contains(0):
        raise PrecisionLost
    return (-square).sqrt() * acb(0, 1) if square.real < 0 and square.imag.contains(0) else square.sqrt()


def with_roots(functions: Iterable[Function], point: Point, known: Mapping[Function, acb]) -> Assignment[acb]:
    """The known values, and the principal value of every other root."""
    values = Assignment(Line(point).value, known)
    for function in functions:
        if function.square is not None and function not in known:
            if function.square.is_rational() and Line(point).vanishing([function.square.rational()]):
                raise singular_point(point, function.square.rational().numerator)
            values.values[function] = principal_root(values(function.square))
    return values


def nearby_points(point: Point, moved: Sequence[str]) -> Iterator[dict[str, Exact]]:
    """Real points ever further from this one, with small denominators."""
    real = {name: Exact(point[name].real) for name in moved}
    yield {**point, **real}
    for k in count(1):
        shifts = {name: (abs(real[name].real) or 1) * fmpq(k, 32 + 7 * n) for n, name in enumerate(moved)}
        yield {**point, **{name: real[name] + Exact(shift) for name, shift in shifts.items()}}


def simple_point(variables: Sequence[str], point: Point, singular: Sequence[RationalFunction]) -> dict[str, Exact]:
    """The point with small numbers for the variables, at which none of the polynomials vanishes."""
    for k in range(1, 100):
        trial = {**point, **{name: Exact(fmpq(k + n * n * k * k + 2 * n, 2)) for n, name in enumerate(variables)}}
        if (divisor := Line(trial).vanishing(singular)) is None:
            return trial
    raise InputError(f"the result is singular for these values of the parameters, where {divisor} = 0")


def from_regular_point(
    ring: Ring,
    functions: Sequence[Function],
    formulas: Mapping[Function, tuple[RationalFunction, int]],
    point: Point,
    flow: Flow,
) -> tuple[dict[Function, acb], Point]:
    """The values at a point, and where they start: periods are 1 there, the rest 0, roots and formulas principal."""
    free = [function for function in functions if function.square is None and function not in formulas]
    start = simple_point(ring.variables, point, divisors(rules(functions, ring.variables))) if free else point
    known = {function: acb(function.kind == "period") for function in free}
    for function in set(functions) & set(formulas):
        base, index = formulas[function]
        known[function] = (Line(start).value(base).log() / index).exp() if index else Line(start).value(base).log()
    return flow.carry(with_roots(functions, start, known).values, [start, point]), start
