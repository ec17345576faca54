"""Exact complex numbers, kinematic points, and the side on which a singular point is passed."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from flint import acb, acb_poly, fmpq, fmpq_mpoly_ctx, fmpq_poly, fmpz

from epsframe.algebra.rational import Polynomial, RationalFunction
from epsframe.algebra.ring import Ring
from epsframe.errors import InputError

_REAL = r"(\d++\.?+\d*+|\.\d++)(?:(?:[eE]|\*\^|\*10\^)([-+]?\d{1,4}+))?"
_PART = re.compile(rf"([-+]?)(?:(I\*|i\*)?{_REAL})?(\*?[Iij])?(?:/(\d++))?(\*?[Iij])?", re.ASCII)
_LONGEST_NUMBER = 100_000
_PLANE = fmpq_mpoly_ctx.get(("i", "t"), "lex")
_I, _T = _PLANE.gens()


@dataclass(frozen=True)
class Exact:
    """A complex number with rational parts."""

    real: fmpq
    imag: fmpq = fmpq(0)

    @staticmethod
    def of(value: object) -> Exact:
        """Read a number from its text. A decimal stands for exactly that fraction.

        >>> str(Exact.of("0.25 - 2*I/3")), str(Exact.of(1e-2))
        ('1/4 - 2/3*I', '1/100')
        """
        if isinstance(value, Exact):
            return value
        text = "".join(str(value).replace("−", "-").split()).removeprefix("(").removesuffix(")")
        parts, position = [fmpq(0), fmpq(0)], 0
        while match := len(text) <= _LONGEST_NUMBER and _PART.match(text, position):
            sign, before, digits, exponent, between, below, after = match.groups()
            units = sum(map(bool, (before, between, after)))
            if not (digits or between) or units > 1 or (position and not sign) or (below and not fmpz(below)):
                break
            whole, _, decimals = (digits or "1").partition(".")
            size = fmpq(fmpz(whole + decimals), fmpz(below or 1)) * fmpq(10) ** (int(exponent or 0) - len(decimals))
            parts[units] += -size if sign == "-" else size
            if (position := match.end()) == len(text):
                return Exact(*parts)
        raise InputError(f"{text[:40]!r} is not a number; write it like -3, 1/100, 2.5e-3 or 1+2*I")

    def __bool__(self) -> bool:
        return bool(self.real or self.imag)

    def __add__(self, other: Exact) -> Exact:
        return Exact(self.real + other.real, self.imag + other.imag)

    def __sub__(self, other: Exact) -> Exact:
        return self + other.scaled(-1)

    def scaled(self, factor: fmpq | int) -> Exact:
        return Exact(self.real * factor, self.imag * factor)

    def ball(self) -> acb:
        return acb(self.real, self.imag)

    def __str__(self) -> str:
        return f"{self.real} {'-' if self.imag < 0 else '+'} {abs(self.imag)}*I" if self.imag else str(self.real)


Point: TypeAlias = Mapping[str, Exact]
# Each variable with the sign of its imaginary part. Each imaginary part is infinitely larger than the next.
Sides: TypeAlias = Mapping[str, int]


def rational_values(point: Point) -> dict[str, fmpq]:
    """Those that are real, and so can be put into exact formulas."""
    return {name: value.real for name, value in point.items() if not value.imag}


def point_text(point: Point) -> str:
    return ", ".join(f"{name} = {value}" for name, value in point.items())


def check_names(names: Iterable[str], symbols: Iterable[str]) -> None:
    symbols = list(symbols)
    if foreign := [name for name in names if name not in symbols]:
        raise InputError(f"{str(foreign[0])[:40]!r} is not a symbol of this result; it has {', '.join(symbols)}")


def read_point(ring: Ring, values: Mapping[str, object], defaults: Point | None = None) -> dict[str, Exact]:
    """A value for every variable and parameter."""
    symbols = (*ring.variables, *ring.parameters)
    check_names(values, symbols)
    point = {**(defaults or {}), **{name: Exact.of(value) for name, value in values.items()}}
    if missing := [name for name in symbols if name not in point]:
        raise InputError(f"the point needs a value for {', '.join(missing)}")
    return {name: point[name] for name in symbols}


def read_sides(ring: Ring, side: str | Mapping[str, str]) -> Sides:
    """From "+i0" or "-i0" for all variables, or for some by name. Those come first, and the others get +i0."""
    named = dict.fromkeys(ring.variables, side) if isinstance(side, str) else side
    check_names(named, ring.variables)
    if wrong := [text for text in named.values() if text not in ("+i0", "-i0")]:
        raise InputError(f"a side is +i0 or -i0, not {str(wrong[0])[:40]!r}")
    return {name: -1 if named.get(name) == "-i0" else 1 for name in (*named, *ring.variables)}


def sides_text(sides: Sides) -> str:
    return ", then ".join(f"{name} {'+' if sign > 0 else '-'} i0" for name, sign in sides.items())


@dataclass(frozen=True)
class Restricted:
    """A polynomial on a line, as its real and imaginary parts for a real parameter."""

    real: fmpq_poly
    imag: fmpq_poly

    def __mul__(self, other: Restricted) -> Restricted:
        return Restricted(
            self.real * other.real - self.imag * other.imag, self.real * other.imag + self.imag * other.real
        )

    def conjugate(self) -> Restricted:
        return Restricted(self.real, -self.imag)

    def at(self, t: int) -> Exact:
        return Exact(self.real(t), self.imag(t))

    def balls(self) -> acb_poly:
        return acb_poly([acb(self.real[k], self.imag[k]) for k in range(max(len(self.real), len(self.imag)))])


class Line:
    """The points start + t * direction. A symbol that is not named stays at zero."""

    def __init__(self, start: Point, direction: Point | None = None) -> None:
        self.start, self.direction = start, {name: value for name, value in (direction or {}).items() if value}
        self._images = {name: _PLANE.constant(0) for name in (*start, *self.direction)}
        for factor, point in ((1, start), (_T, self.direction)):
            for name, value in point.items():
                self._images[name] += (value.real + _I * value.imag) * factor

    @staticmethod
    def between(start: Point, end: Point) -> Line:
        return Line(start, {name: end[name] - start[name] for name in start})

    def restrict(self, polynomial: Polynomial) -> Restricted:
        images = [self._images.get(name, _PLANE.constant(0)) for name in polynomial.context().names()]
        parts = [fmpq_poly(), fmpq_poly()]
        for (imaginary, power), c in (polynomial.compose(*images, ctx=_PLANE) % (_I**2 + 1)).terms():
            parts[imaginary][power] = c
        return Restricted(*parts)

    def vanishing(self, polynomials: Iterable[RationalFunction]) -> RationalFunction | None:
        """The first of the polynomials that is zero at the start."""
        return next((polynomial for polynomial in polynomials if not self.restrict(polynomial.num).at(0)), None)

    def exact(self, function: RationalFunction) -> Exact:
        """The value at the start."""
        num, den = self.restrict(function.num), self.restrict(function.den)
        if not den.at(0):
            raise singular_point(self.start, function.denominator)
        return (num * den.conjugate()).at(0).scaled(1 / (den * den.conjugate()).real(0))

    def value(self, function: RationalFunction) -> acb:
        return self.exact(function).ball()


def singular_point(point: Point, polynomial: RationalFunction) -> InputError:
    factor = Line(point).vanishing(factor for factor, _ in polynomial.factor()[1])
    return InputError(
        f"the result is singular at {point_text(point)}, where {factor} = 0; "
        "take a point beside it, or ask for the series there"
    )
