"""The exponents of a block at a singular point. Where an eps-form exists each is a + lambda eps, with a its weight."""

from __future__ import annotations

import random
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from flint import fmpq, fmpq_mat, fmpq_poly

from epsframe.algebra.linear import Echelon
from epsframe.algebra.matrix import Matrix
from epsframe.algebra.place import Place
from epsframe.algebra.printing import product_text, sum_text
from epsframe.algebra.rational import EPS, RationalFunction
from epsframe.errors import ImpossibleError

# A value of eps so small that an exponent's weight can be read off from its value.
_TINY_EPS = fmpq(1, 2**61 - 1)


@dataclass(frozen=True)
class Exponent:
    """Conjugate exponents of one weight: the roots, in the place's variable, of a factor of the minimal polynomial.

    Where they are not of the form a + lambda eps, `flaw` says so, and the weight is that of their mean.
    """

    weight: fmpq
    polynomial: RationalFunction
    flaw: str = ""


def exponents(residue: Matrix[RationalFunction], place: Place, dice: random.Random) -> list[Exponent]:
    """The eigenvalues of a residue. Raises ImpossibleError for one that has no rational weight."""
    matrix = _over_constants(residue, place)
    return _from_numbers(matrix, place, dice) or _from_symbols(matrix, place)


def annihilator(
    residue: Matrix[RationalFunction], place: Place, chosen: Iterable[Exponent]
) -> Matrix[RationalFunction]:
    """The matrix that sends the generalised eigenrows of `chosen` to zero. Its rows span those of the others."""
    polynomial = place.field.one
    for exponent in chosen:
        polynomial *= exponent.polynomial
    coefficients = polynomial.coefficients(place.variable)
    unit = Matrix.identity(len(residue), place.field.one)
    result = unit * coefficients[max(coefficients)]
    for power in reversed(range(max(coefficients))):
        result = (result @ residue).map(place.value) + unit * coefficients.get(power, 0)
    return result


def _over_constants(residue: Matrix[RationalFunction], place: Place) -> Matrix[RationalFunction]:
    """The same linear map over the constants, with the powers of the variable as a basis of the values."""
    if place.degree == 1:
        return residue
    x, zero = place.field.symbol(place.variable), place.field.zero
    rows = []
    for row in residue:
        for _ in range(place.degree):
            parts = [entry.coefficients(place.variable) for entry in row]
            rows.append([part.get(k, zero) for part in parts for k in range(place.degree)])
            row = [place.value(entry * x) for entry in row]
    return Matrix(rows)


def _from_numbers(matrix: Matrix[RationalFunction], place: Place, dice: random.Random) -> list[Exponent] | None:
    """Read the exponents off at a tiny eps, and confirm them at another point."""
    field = place.field
    x, eps = field.symbol(place.variable), field.symbol(EPS)

    def minimal_polynomial(point: dict[str, fmpq]) -> fmpq_poly:
        values = [point.get(name, fmpq(0)) for name in field.symbols]
        return fmpq_mat([[entry.value(values) for entry in row] for row in matrix]).minpoly()

    first, second = (
        {s: fmpq(dice.randrange(2**10, 2**20)) for s in field.symbols if s != place.variable} for _ in "12"
    )
    found, product = [], field.one
    for factor, power in minimal_polynomial(first | {EPS: _TINY_EPS}).factor()[1]:
        degree = factor.degree()
        mean = -factor[degree - 1] / (degree * factor[degree])
        weight = fmpq(*Fraction(int(mean.p), int(mean.q)).limit_denominator(10**4).as_integer_ratio())
        slopes = factor(fmpq_poly([weight, _TINY_EPS]))
        terms = ((x - weight) ** k * eps ** (degree - k) * (slopes[k] / slopes[degree]) for k in range(degree + 1))
        found.append(Exponent(weight, field.sum(terms) ** power))
        product *= found[-1].polynomial
    expected = field.sum(x**k * c for k, c in enumerate(minimal_polynomial(second).coeffs()))
    return found if product.at(second) == expected else None


def _from_symbols(matrix: Matrix[RationalFunction], place: Place) -> list[Exponent]:
    """The slow way, which allows parameters in lambda and can name an exponent that is not allowed."""
    field, variable = place.field, place.variable
    x, eps = field.symbol(variable), field.symbol(EPS)
    powers, power = Echelon(), Matrix.identity(len(matrix), field.one)
    while not any(pivot[0] for pivot in powers.rows):
        powers.add({(0, i, j): entry for i, j, entry in power.entries()} | {(1, -len(powers), 0): field.one})
        power = power @ matrix
    minimal = field.sum(x ** -key[1] * value for key, value in powers.basis()[-1].items())
    found = []
    for factor, count in minimal.numerator.factor()[1]:
        if not (degree := factor.degree(variable)):
            continue
        parts = factor.coefficients(variable)
        monic, mean = factor / parts[degree], -parts.get(degree - 1, field.zero) / (degree * parts[degree])
        weight = mean if monic.denominator.depends_on(EPS) else mean.at({EPS: 0})
        slopes = monic.substitute({variable: weight + x * eps}) / eps**degree
        text = str(mean) if degree == 1 else f"a zero of {_in_placeholder(factor, variable)}"
        flaw = f"at {place} an exponent is {text}, which is not a rational number plus a multiple of eps"
        if not weight.is_number():
            raise ImpossibleError(flaw)
        found.append(Exponent(weight.number(), monic**count, flaw if slopes.depends_on(EPS) else ""))
    return found


def _in_placeholder(polynomial: RationalFunction, variable: str) -> str:
    """A polynomial in the exponent, which is written # as in Mathematica's Root."""
    terms = sorted(polynomial.coefficients(variable).items(), reverse=True)
    return sum_text(product_text(c.num, c.den, [("#", power)]) for power, c in terms)
