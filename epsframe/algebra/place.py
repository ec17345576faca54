"""Points of the projective line in one variable, with the other symbols in the field of constants."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from flint.utils.flint_exceptions import DomainError

from epsframe.algebra.linear import Echelon, sparse
from epsframe.algebra.matrix import Matrix
from epsframe.algebra.rational import Field, Polynomial, RationalFunction, common_denominator, split_powers


def _leading(polynomial: Polynomial, index: int) -> Polynomial:
    return polynomial // polynomial.context().gen(index) ** polynomial.degrees()[index]


def _pseudo_divide(a: Polynomial, b: Polynomial, index: int) -> tuple[Polynomial, Polynomial, Polynomial]:
    """(scale, quotient, remainder) with scale * a = quotient * b + remainder, and the scale free of the variable."""
    lead = _leading(b, index)
    steps = 0 if lead.is_constant() else max(a.degrees()[index] - b.degrees()[index] + 1, 0)
    scale = lead**steps
    return scale, *divmod(a * scale if steps else a, b)


def remainder(function: RationalFunction, modulus: RationalFunction, variable: str) -> RationalFunction:
    """The remainder of one polynomial in `variable` by another. No earlier symbol of the field may occur."""
    scale, _, rest = _pseudo_divide(function.num, modulus.num, function.field.index(variable))
    return function.field.fraction(rest, function.den * scale)


def multiplicity(polynomial: Polynomial, factor: Polynomial) -> int:
    """How often a non-zero polynomial can be divided by a factor."""
    count = 0
    try:
        while True:
            polynomial, count = polynomial / factor, count + 1
    except DomainError:
        return count


class Place:
    """The zeros of an irreducible polynomial, or infinity where that is None.

    A value at the place is a polynomial in the variable of lower degree. No symbol that comes before the variable
    in the field may occur, here or in any argument.

    >>> from epsframe.algebra.rational import field_of
    >>> x = field_of(("x",)).symbol("x")
    >>> Place(x.field, "x", x**2 + 1).value(1 / x)
    -x
    """

    def __init__(self, field: Field, variable: str, polynomial: RationalFunction | None = None) -> None:
        self.field, self.variable, self.polynomial = field, variable, polynomial
        self._index = field.index(variable)
        self.degree = 1 if polynomial is None else polynomial.degree(variable)
        self.uniformiser = 1 / field.symbol(variable) if polynomial is None else polynomial
        # euler * d/dx multiplies the k-th power of the uniformiser by k.
        self.euler = self.uniformiser / self.uniformiser.derivative(variable)

    def __str__(self) -> str:
        if self.polynomial is None:
            return f"{self.variable} = infinity"
        if self.degree == 1:
            return f"{self.variable} = {self.value(self.field.symbol(self.variable))}"
        return f"{self.polynomial} = 0"

    def order(self, function: RationalFunction) -> int:
        """The order of the zero of a non-zero function; negative for a pole."""
        if self.polynomial is None:
            return -function.degree(self.variable)
        return -multiplicity(function.den, self.polynomial.num) or multiplicity(function.num, self.polynomial.num)

    def lowest_order(self, functions: Iterable[RationalFunction]) -> int:
        """The least order of the functions; 0 if all vanish."""
        return min((self.order(function) for function in functions if function), default=0)

    def value(self, function: RationalFunction) -> RationalFunction:
        """The value of a function that has no pole here."""
        if not function:
            return function
        index, field = self._index, self.field
        if self.polynomial is None:
            if function.degree(self.variable) < 0:
                return field.zero
            return field.fraction(_leading(function.num, index), _leading(function.den, index))
        modulus = self.polynomial.num
        if function.den.degrees()[index] == 0:
            if function.num.degrees()[index] < self.degree:
                return function
            return remainder(function, self.polynomial, self.variable)
        above, _, num = _pseudo_divide(function.num, modulus, index)
        if num.is_zero():
            return field.zero
        below, _, den = _pseudo_divide(function.den, modulus, index)
        cofactor, norm = self._invert(den)
        return self.value(field.fraction(num * cofactor, norm) * field.fraction(below, above))

    def _invert(self, unit: Polynomial) -> tuple[Polynomial, Polynomial]:
        """(cofactor, norm) with cofactor * unit = norm at the place, and the norm free of the variable."""
        previous, current = (self.uniformiser.num, self.field.zero.num), (unit, self.field.unit)
        while current[0].degrees()[self._index] > 0:
            scale, quotient, rest = _pseudo_divide(previous[0], current[0], self._index)
            cofactor = scale * previous[1] - quotient * current[1]
            common = rest.gcd(cofactor)
            previous, current = current, (rest / common, cofactor / common)
        return current[1], current[0]

    def residue(self, connection: Matrix[RationalFunction]) -> Matrix[RationalFunction]:
        """The residue of a connection with at most a simple pole here."""
        return connection.map(lambda entry: self.value(entry * self.euler))

    def row_space(self, rows: Iterable[Sequence[RationalFunction]]) -> Echelon:
        """The span of rows of values."""
        return Echelon(map(sparse, rows), lambda row: min(row, key=lambda j: (row[j].size(), j)), self.value)


def irreducible_factors(function: RationalFunction, variable: str) -> list[RationalFunction]:
    """The irreducible factors of a numerator that contain the variable."""
    index = function.field.index(variable)
    if function.num.degrees()[index] <= 0:
        return []
    moving = function.field(function.num / constant_content([function.num], index))
    return [factor for factor, _ in moving.factor()[1]]


def constant_content(polynomials: Iterable[Polynomial], index: int) -> Polynomial:
    """The greatest common divisor that is free of the symbol with this index. Some polynomial must be non-zero."""
    first, *parts = sorted((part for p in polynomials for part in split_powers(p, index).values()), key=len)
    for part in [first, *parts]:
        if (first := first.gcd(part)).is_one():
            break
    return first


def primitive_row(row: Sequence[RationalFunction], variable: str) -> list[RationalFunction]:
    """A non-zero row, divided by the common factor of its entries that is free of the variable."""
    field, index = row[0].field, row[0].field.index(variable)
    above = constant_content((entry.num for entry in row), index)
    below = constant_content([common_denominator(field, row).num], index)
    scale = field.fraction(below, above)
    return [entry * scale for entry in row]


def poles(field: Field, functions: Iterable[RationalFunction], variable: str) -> list[Place]:
    """The finite places at which one of the functions has a pole."""
    return [Place(field, variable, q) for q in irreducible_factors(common_denominator(field, functions), variable)]
