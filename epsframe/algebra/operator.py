"""Linear differential operators in one variable."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from epsframe.algebra.linear import Echelon
from epsframe.algebra.matrix import Matrix, derived_row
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


def minimal_operator(row: Sequence[RationalFunction], connection: Matrix[RationalFunction], variable: str) -> Operator:
    """The operator of least order that annihilates row.I, where dI/d(variable) = connection I."""
    field, span = connection.zero.field, Echelon()
    while not any(is_order for is_order, _ in span.rows):
        span.add({(False, j): entry for j, entry in enumerate(row)} | {(True, -len(span)): field.one})
        row = derived_row(row, connection, variable)
    relation = span.basis()[-1]
    return Operator(variable, tuple(field(relation.get((True, -k), 0)) for k in range(len(span))))
