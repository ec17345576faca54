"""Rational functions over Q in several symbols, on FLINT's polynomials."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cache, reduce
from typing import Any, TypeAlias

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz

from epsframe import deadline
from epsframe.algebra.printing import content, product_text

Polynomial: TypeAlias = fmpq_mpoly
Number: TypeAlias = int | fmpz | fmpq
EPS = "eps"
_MANY_TERMS = 100  # With these, a look at the clock costs nothing beside the arithmetic.


class Field:
    """The field Q(symbols), with monomials in lexicographic order. Get one from `field_of`."""

    def __init__(self, symbols: tuple[str, ...]) -> None:
        self.symbols = symbols
        self.context = fmpq_mpoly_ctx.get(symbols, "lex")
        self.unit = self.context.constant(1)
        self.zero = RationalFunction(self, self.context.constant(0), self.unit)
        self.one = self(1)

    def __call__(self, value: Number | Polynomial | RationalFunction) -> RationalFunction:
        """A number or polynomial as a member of this field; a function of another field is matched by name."""
        if isinstance(value, RationalFunction):
            return value if value.field is self else self._adopt(value)
        if not value:
            return self.zero
        num = value if isinstance(value, fmpq_mpoly) else self.context.constant(value)
        return RationalFunction(self, num, self.unit)

    def _adopt(self, value: RationalFunction) -> RationalFunction:
        if not value:
            return self.zero
        if foreign := [s for s in value.field.symbols if s not in self.symbols and value.depends_on(s)]:
            raise ValueError(f"{foreign[0]} is not a symbol of {self}")
        return self.coprime(value.num.project_to_context(self.context), value.den.project_to_context(self.context))

    def __repr__(self) -> str:
        return f"Q({', '.join(self.symbols)})"

    def __reduce__(self) -> tuple[Any, ...]:
        return field_of, (self.symbols,)

    def index(self, name: str) -> int:
        return self.symbols.index(name)

    def symbol(self, name: str) -> RationalFunction:
        return self(self.context.gen(self.index(name)))

    def fraction(self, num: Polynomial, den: Polynomial) -> RationalFunction:
        """num/den in lowest terms."""
        if den.is_zero():
            raise ZeroDivisionError("division by zero")
        if num.is_zero():
            return self.zero
        if len(num) > _MANY_TERMS:
            deadline.check()
        if not den.is_one() and not (common := num.gcd(den)).is_one():
            num, den = num / common, den / common
        return self.coprime(num, den)

    def coprime(self, num: Polynomial, den: Polynomial) -> RationalFunction:
        """num/den for polynomials known to share no factor."""
        lead = den.leading_coefficient()
        return RationalFunction(self, num, den) if lead == 1 else RationalFunction(self, num / lead, den / lead)

    def sum(self, terms: Iterable[RationalFunction]) -> RationalFunction:
        return self._collect([(term.num, term.den) for term in terms if term])

    def dot(self, pairs: Iterable[tuple[RationalFunction, RationalFunction]]) -> RationalFunction:
        """The sum of the products, with one cancellation at the end."""
        pairs = [(a, b) for a, b in pairs if a and b]
        if len(pairs) == 1:
            return pairs[0][0] * pairs[0][1]
        return self._collect([(a.num * b.num, _product(a.den, b.den)) for a, b in pairs])

    def _collect(self, fractions: list[tuple[Polynomial, Polynomial]]) -> RationalFunction:
        if not fractions:
            return self.zero
        fractions.sort(key=lambda fraction: len(fraction[1]))
        total, common = fractions[0]
        for num, den in fractions[1:]:
            if den == common:
                total = total + num
            else:
                shared = den.gcd(common)
                missing = den / shared
                total, common = total * missing + num * (common / shared), common * missing
        return self.fraction(total, common)


@cache
def field_of(symbols: tuple[str, ...]) -> Field:
    """The one field with these symbols, in this order.

    >>> x, eps = map(field_of(("x", "eps")).symbol, ("x", "eps"))
    >>> (x**2 - eps**2) / (2 * x * (x + eps))
    (x - eps)/(2*x)
    """
    return Field(symbols)


class RationalFunction:
    """num/den in lowest terms, with a monic denominator. Immutable."""

    __slots__ = ("den", "field", "num")

    def __init__(self, field: Field, num: Polynomial, den: Polynomial) -> None:
        self.field, self.num, self.den = field, num, den

    def __bool__(self) -> bool:
        return bool(self.num)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, RationalFunction):
            return self.field is other.field and self.num == other.num and self.den == other.den
        if isinstance(other, Number):
            return self.den.is_one() and self.num == other
        return NotImplemented

    def __hash__(self) -> int:
        return hash(self.number()) if self.is_number() else hash((str(self.num), str(self.den)))

    def __neg__(self) -> RationalFunction:
        return RationalFunction(self.field, -self.num, self.den)

    def __add__(self, other: RationalFunction | Number) -> RationalFunction:
        if not isinstance(other, RationalFunction):
            if not isinstance(other, Number):
                return NotImplemented
            other = self.field(other)
        if other.num.is_zero():
            return self
        if self.num.is_zero():
            return other
        if self.den == other.den:
            return self.field.fraction(self.num + other.num, self.den)
        shared = self.den.gcd(other.den)
        if shared.is_one():
            return RationalFunction(self.field, self.num * other.den + other.num * self.den, self.den * other.den)
        mine, theirs = self.den / shared, other.den / shared
        num = self.num * theirs + other.num * mine
        if not (common := num.gcd(shared)).is_one():
            num, shared = num / common, shared / common
        return RationalFunction(self.field, num, mine * theirs * shared)

    __radd__ = __add__

    def __sub__(self, other: RationalFunction | Number) -> RationalFunction:
        return self + -other

    def __rsub__(self, other: Number) -> RationalFunction:
        return -self + other

    def __mul__(self, other: RationalFunction | Number) -> RationalFunction:
        if not isinstance(other, RationalFunction):
            if not isinstance(other, Number):
                return NotImplemented
            return RationalFunction(self.field, self.num * other, self.den) if other else self.field.zero
        a, b, c, d = self.num, self.den, other.num, other.den
        if not a or not c:
            return self.field.zero
        if not d.is_one() and not (common := a.gcd(d)).is_one():
            a, d = a / common, d / common
        if not b.is_one() and not (common := c.gcd(b)).is_one():
            c, b = c / common, b / common
        return RationalFunction(self.field, _product(a, c), _product(b, d))

    __rmul__ = __mul__

    def inverse(self) -> RationalFunction:
        if not self:
            raise ZeroDivisionError("division by zero")
        return self.field.coprime(self.den, self.num)

    def __truediv__(self, other: RationalFunction | Number) -> RationalFunction:
        if isinstance(other, RationalFunction):
            return self * other.inverse()
        return self * (1 / fmpq(other)) if isinstance(other, Number) else NotImplemented

    def __rtruediv__(self, other: Number) -> RationalFunction:
        return self.inverse() * other

    def __pow__(self, power: int) -> RationalFunction:
        if power < 0:
            return self.inverse() ** -power
        return RationalFunction(self.field, self.num**power, self.den**power)

    @property
    def numerator(self) -> RationalFunction:
        return self.field(self.num)

    @property
    def denominator(self) -> RationalFunction:
        return self.field(self.den)

    def size(self) -> int:
        """The number of terms."""
        return len(self.num) + len(self.den) - 1

    def is_number(self) -> bool:
        return len(self.num) <= 1 and self.den.is_one() and self.num.is_constant()

    def number(self) -> fmpq:
        if not self.is_number():
            raise ValueError(f"{self} is not a number")
        return self.num.leading_coefficient() if self else fmpq(0)

    def depends_on(self, name: str) -> bool:
        k = self.field.index(name)
        return self.num.degrees()[k] > 0 or self.den.degrees()[k] > 0

    def degree(self, name: str) -> int:
        """The numerator's degree less the denominator's: the growth at infinity. Not for zero."""
        k = self.field.index(name)
        return int(self.num.degrees()[k] - self.den.degrees()[k])

    def derivative(self, name: str) -> RationalFunction:
        k = self.field.index(name)
        num, slope = self.num.derivative(k), self.den.derivative(k)
        if slope.is_zero():
            return self.field.fraction(num, self.den)
        repeated = self.den.gcd(slope)
        radical = self.den / repeated
        return self.field.fraction(num * radical - self.num * (slope / repeated), self.den * radical)

    def at(self, values: Mapping[str, Number]) -> RationalFunction:
        """Some symbols set to numbers. Raises ZeroDivisionError at a pole."""
        if not self or not values:
            return self
        numbers = {self.field.index(name): value for name, value in values.items()}
        return self.field.fraction(self.num.subs(numbers), self.den.subs(numbers))

    def value(self, point: Sequence[Number]) -> fmpq:
        """The value with every symbol set to a number, in the field's order."""
        return self.num(*point) / self.den(*point) if self else fmpq(0)

    def substitute(self, images: Mapping[str, RationalFunction], target: Field | None = None) -> RationalFunction:
        """Symbols replaced, all at once, by members of `target`; the others keep their names."""
        target = target or self.field
        if not self:
            return target.zero
        degrees = [max(pair) for pair in zip(self.num.degrees(), self.den.degrees())]
        values = [
            images[name] if name in images else target.symbol(name) if degree > 0 else target.zero
            for name, degree in zip(self.field.symbols, degrees)
        ]
        moved = [k for k, value in enumerate(values) if not value.den.is_one() and degrees[k] > 0]
        arguments = [value.num for value in values] + [values[k].den for k in moved]
        wide = fmpq_mpoly_ctx.get(("v", len(arguments)), "lex")

        def image(polynomial: Polynomial) -> Polynomial:
            if moved:  # Homogenise, so that the images' denominators cancel between num and den.
                terms = {(*m, *(degrees[k] - m[k] for k in moved)): c for m, c in polynomial.terms()}
                polynomial = wide.from_dict(terms)
            return polynomial.compose(*arguments, ctx=target.context)

        return target.fraction(image(self.num), image(self.den))

    def coefficients(self, name: str) -> dict[int, RationalFunction]:
        """The non-zero coefficients of a Laurent polynomial in one symbol, by power."""
        k = self.field.index(name)
        below = split_powers(self.den, k)
        if len(below) > 1:
            raise ValueError(f"{self} is not a Laurent polynomial in {name}")
        ((shift, den),) = below.items()
        return {power - shift: self.field.fraction(num, den) for power, num in split_powers(self.num, k).items()}

    def factor(self) -> tuple[fmpq, list[tuple[RationalFunction, int]]]:
        """A number, and irreducible integer polynomials with their exponents, negative for the denominator's."""
        (top, above), (bottom, below) = self.num.factor(), self.den.factor()
        factors = [(self.field(p), int(k)) for p, k in above] + [(self.field(p), -int(k)) for p, k in below]
        return fmpq(top) / bottom, sorted(factors, key=lambda pair: (pair[0].size(), str(pair[0].num)))

    def __str__(self) -> str:
        return product_text(self.num, self.den)

    __repr__ = __str__


def _product(a: Polynomial, b: Polynomial) -> Polynomial:
    """Most denominators are 1, and asking is ten times cheaper than multiplying."""
    return b if a.is_one() else a if b.is_one() else a * b


def split_powers(polynomial: Polynomial, index: int) -> dict[int, Polynomial]:
    """The non-zero coefficients of a polynomial in the symbol with this index, by power."""
    symbol, parts = polynomial.context().gen(index), {}
    for power in range(int(polynomial.degrees()[index]) + 1):
        polynomial, part = divmod(polynomial, symbol)
        if not part.is_zero():
            parts[power] = part
    return parts


def common_content(functions: Iterable[RationalFunction]) -> fmpq:
    """The number whose removal leaves coprime integer coefficients, and the first leading one positive."""
    numbers = [content(function.num) / content(function.den) for function in functions if function]
    return reduce(fmpq.gcd, numbers, fmpq(0)) * (1 if numbers[0] > 0 else -1)


def common_denominator(field: Field, functions: Iterable[RationalFunction]) -> RationalFunction:
    """The least common multiple of the denominators."""
    common = field.unit
    for function in functions:
        if not function.den.is_one() and function.den != common:
            common = common * (function.den / function.den.gcd(common))
    return field(common)
