"""Functions on the interval 0 <= t <= 1, enclosed by polynomials whose coefficients are balls (Taylor models)."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from flint import acb, acb_poly, acb_series, arb, ctx

_GUARD_BITS = 32


class StepTooLong(ArithmeticError):
    """A Taylor series does not converge fast enough on the interval."""


class PrecisionLost(ArithmeticError):
    """The balls have grown too wide to go on. More working precision may help."""


@dataclass(frozen=True)
class Accuracy:
    """A step aims at a relative error of 2^-bits. If `rough`, it forgets the errors before it, so nothing is proven."""

    bits: int
    rough: bool = False

    @property
    def length(self) -> int:
        """The terms of a series on a third of its disc of convergence."""
        return 2 * self.bits // 3 + 12

    @property
    def tolerance(self) -> arb:
        return arb(2) ** -self.bits

    @contextmanager
    def applied(self) -> Iterator[None]:
        """FLINT's global precision, for as long as the block runs."""
        before = ctx.prec, ctx.cap
        ctx.prec, ctx.cap = self.bits + _GUARD_BITS + self.bits // 8, self.length
        try:
            yield
        finally:
            ctx.prec, ctx.cap = before


def disc(radius: arb, real: bool = False) -> acb:
    """A ball that holds every number, or every real number, up to this size."""
    interval = arb(0, radius.upper())
    return acb(interval, 0 if real else interval)


def _spread(polynomial: acb_poly) -> acb:
    """A ball that holds every value on the interval."""
    return polynomial(acb(arb(0, 1)))


class Enclosure:
    """For each t in the interval, the function's value lies in the ball polynomial(t)."""

    __slots__ = ("accuracy", "polynomial")

    def __init__(self, polynomial: acb_poly, accuracy: Accuracy) -> None:
        if len(polynomial) > (length := accuracy.length):
            polynomial = polynomial.truncate(length) + _spread(polynomial.right_shift(length)) * arb(0, 1)
        self.polynomial, self.accuracy = polynomial, accuracy

    @staticmethod
    def near(series: acb_series, accuracy: Accuracy) -> Enclosure:
        """The polynomial with the midpoints of an approximate series."""
        return Enclosure(acb_poly([c.mid() for c in series.coeffs()]), accuracy)

    def series(self) -> acb_series:
        return acb_series(self.polynomial.coeffs(), prec=self.accuracy.length)

    def range(self) -> acb:
        return _spread(self.polynomial)

    def end(self) -> acb:
        return self.polynomial(acb(1))

    def __add__(self, other: Enclosure | acb) -> Enclosure:
        return Enclosure(self.polynomial + (other.polynomial if isinstance(other, Enclosure) else other), self.accuracy)

    def __mul__(self, other: Enclosure | acb) -> Enclosure:
        return Enclosure(self.polynomial * (other.polynomial if isinstance(other, Enclosure) else other), self.accuracy)

    def integral(self, start: acb) -> Enclosure:
        return Enclosure(self.polynomial.integral() + start, self.accuracy)

    def check_convergence(self) -> None:
        """Raise StepTooLong unless the last terms are negligible beside the first."""
        length = self.accuracy.length
        first = max(abs(self.polynomial[k].mid()).upper() for k in range(4))
        if not all(abs(self.polynomial[k].mid()) <= first * self.accuracy.tolerance for k in range(length - 4, length)):
            raise StepTooLong

    def _near_one(self) -> acb:
        if not abs((values := self.range()) - 1) < 0.5:
            raise StepTooLong
        return values

    def _guess(self, series: acb_series) -> Enclosure:
        guess = Enclosure.near(series, self.accuracy)
        guess.check_convergence()
        return guess

    def __rtruediv__(self, number: int) -> Enclosure:
        if self.polynomial[0].contains(0):
            raise StepTooLong
        guess = self._guess(1 / self.series())
        return guess * (number / (self * guess)._near_one())

    def sqrt(self, start: acb) -> Enclosure:
        """The continuous square root whose value at t = 0 lies in `start`."""
        if self.polynomial[0].contains(0) or start.contains(0):
            raise StepTooLong
        first = self.polynomial[0].mid()
        scale = 1 / first.sqrt() if (start / first.sqrt()).real > 0 else -1 / first.sqrt()
        guess = self._guess((self.series() / first).rsqrt() * scale)
        root = self * guess
        root *= (root * guess)._near_one().rsqrt()
        if (-root.polynomial[0]).overlaps(start):
            raise StepTooLong
        return root
