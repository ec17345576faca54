"""Linear differential operators in one variable."""

from __future__ import annotations

from dataclasses import dataclass

from epsframe.algebra.printing import content, product_text, sum_text
from epsframe.algebra.rational import RationalFunction, common_denominator


@dataclass(frozen=True)
class Operator:
    """The sum of coefficients[k] * D^k with D = d/d(variable). The last coefficient is 1.

    Other symbols of the coefficients are constants to it.
    """

    variable: str
    coefficients: tuple[RationalFunction, ...]

    @property
    def order(self) -> int:
        return len(self.coefficients) - 1

    def polynomials(self) -> list[RationalFunction]:
        """The coefficients of the multiple that has no denominators."""
        common = common_denominator(self.coefficients[0].field, self.coefficients)
        return [coefficient * common / content(common.num) for coefficient in self.coefficients]

    def __str__(self) -> str:
        name = f"D_{self.variable}"
        terms = reversed(list(enumerate(self.polynomials())))
        return sum_text(product_text(c.num, c.den, [(name, k)]) for k, c in terms if c)
