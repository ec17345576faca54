"""Truncated series with logarithms around a point of one variable. Other symbols stay exact in the coefficients."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from math import inf

from flint import fmpq

from epsframe.algebra.printing import sum_text
from epsframe.algebra.rational import EPS, Field, Polynomial, RationalFunction, field_of
from epsframe.algebra.ring import Element, Monomial, Operand

# Symbols that no input can hold: the series variable, the logarithm of the local coordinate, and an unknown exponent.
LOCAL_SYMBOLS = T, LOG, EXPONENT = "#t", "#log", "#rho"


class TruncationError(ArithmeticError):
    """A series has too few terms for what is asked of it."""


@dataclass(frozen=True)
class Chart:
    """The local coordinate u = variable - point, or u = 1/variable where `point` is None, and t = u^(1/ramification).

    `source` is the field of the functions that are expanded. Their series get `length` powers of t. A `name` marks
    another coordinate at the same point, such as the nome, and is printed for u.
    """

    source: Field
    variable: str
    point: RationalFunction | None
    length: int
    ramification: int = 1
    name: str = ""

    @cached_property
    def field(self) -> Field:
        """The field that holds the terms of a series."""
        others = (name for name in self.source.symbols if name not in (self.variable, EPS))
        return field_of((*others, *LOCAL_SYMBOLS, EPS))

    @cached_property
    def t(self) -> RationalFunction:
        return self.field.symbol(T)

    @cached_property
    def position(self) -> RationalFunction:
        """The variable as a function of t."""
        u = self.t**self.ramification
        return 1 / u if self.point is None else self.field(self.point) + u

    @cached_property
    def scale(self) -> RationalFunction:
        """u d(variable)/du, which turns d/d(variable) into theta = u d/du."""
        return -self.position if self.point is None else self.t**self.ramification

    def resized(self, length: int) -> Chart:
        return replace(self, length=length)

    def exact(self, value: Operand) -> Series:
        """A constant, or a Laurent polynomial in t."""
        return Series(self, value if isinstance(value, Element) else Element.of(self.field(value)), inf)

    def fraction(self, function: RationalFunction) -> tuple[Series, Series]:
        """Numerator and denominator as polynomials in t."""
        local = function.substitute({self.variable: self.position}, self.field)
        return self.exact(local.numerator), self.exact(local.denominator)

    def expand(self, function: RationalFunction) -> Series:
        num, den = self.fraction(function)
        return num.truncated(num.valuation + self.length) / den

    def __str__(self) -> str:
        return f"{self.variable} = {'infinity' if self.point is None else self.point}"

    def _distance_text(self) -> str:
        if not self.point:
            return self.variable
        return sum_text([self.variable, str(-self.point)])

    def power_text(self, power: int) -> str:
        """t^power in the user's variable."""
        exponent = fmpq(-power if self.point is None and not self.name else power, self.ramification)
        base = self.name or (f"({self._distance_text()})" if self.point else self.variable)
        if exponent == 1:
            return base
        return f"{base}^{exponent}" if exponent.q == 1 and exponent > 0 else f"{base}^({exponent})"

    def order_text(self, power: int) -> str:
        """O(t^power)."""
        is_distance = power == self.ramification and self.point and not self.name
        return f"O({self._distance_text() if is_distance else self.term_text(power) or 1})"

    def term_text(self, power: int, logs: int = 0) -> str:
        """t^power log(u)^logs; empty for 1."""
        factors = [self.power_text(power)] if power else []
        factors += [self.log_text() + (f"^{logs}" if logs > 1 else "")] if logs else []
        return "*".join(factors)

    def log_text(self) -> str:
        if self.point is None and not self.name:
            return f"log(1/{self.variable})"
        return f"log({self.name or self._distance_text()})"


def lowest_power(polynomial: Polynomial, index: int) -> int:
    """The lowest power of the symbol with this index in a non-zero polynomial."""
    return int(polynomial.term_content().degrees()[index])


class Series:
    """value + O(t^precision). `value` is a Laurent polynomial in t and a polynomial in log(u). Immutable.

    >>> x = field_of(("x",)).symbol("x")
    >>> Chart(x.field, "x", x.field.zero, 3).expand(1 / (x - x**2)).integral()
    log(x) + x + 1/2*x^2 + O(x^3)
    """

    __slots__ = ("chart", "precision", "valuation", "value")

    def __init__(self, chart: Chart, value: Element, precision: float) -> None:
        field, k = chart.field, chart.field.index(T)
        terms, lowest = {}, precision
        for monomial, coefficient in value.terms.items():
            num, pole = coefficient.num, int(coefficient.den.degrees()[k])
            if int(num.degrees()[k]) - pole >= precision:
                num = num % chart.t.num ** max(0, int(precision) + pole)
                if num.is_zero():
                    continue
                coefficient = field.fraction(num, coefficient.den)
            terms[monomial], lowest = coefficient, min(lowest, lowest_power(num, k) - pole)
        self.chart, self.value, self.precision = chart, Element(field, terms), precision
        self.valuation: float = lowest  # The lowest power of t; the precision where no term is known.

    def _lift(self, other: Series | Operand) -> Series:
        return other if isinstance(other, Series) else self.chart.exact(other)

    def __bool__(self) -> bool:
        """Whether any known term is not zero."""
        return bool(self.value)

    def truncated(self, precision: float) -> Series:
        return Series(self.chart, self.value, precision) if precision < self.precision else self

    def map(self, change: Callable[[Element], Element]) -> Series:
        """`change`, which must not mix powers of t, applied to the known terms."""
        return Series(self.chart, change(self.value), self.precision)

    def coefficient(self, power: int, logs: int = 0) -> Element:
        """The coefficient of t^power log(u)^logs."""
        if power >= self.precision:
            raise TruncationError(f"{self} is too short")
        terms = self.truncated(power + 1).terms()
        return next((coefficient for n, k, coefficient in terms if (n, k) == (power, logs)), self.value * 0)

    def terms(self) -> Iterator[tuple[int, int, Element]]:
        """The power of t, the power of log(u) and the coefficient of each known term, the largest term first."""
        field, k = self.chart.field, self.chart.field.index(T)  # LOG is the next symbol.
        parts: dict[tuple[int, int], dict[Monomial, RationalFunction]] = {}
        for monomial, coefficient in self.value.terms.items():
            pole, den = int(coefficient.den.degrees()[k]), coefficient.den.subs({T: 1})
            pieces: dict[tuple[int, int], dict[tuple[int, ...], fmpq]] = {}
            for powers, number in coefficient.num.terms():
                piece = pieces.setdefault((int(powers[k]) - pole, -int(powers[k + 1])), {})
                piece[(*powers[:k], 0, 0, *powers[k + 2 :])] = number
            for key, piece in pieces.items():
                parts.setdefault(key, {})[monomial] = field.fraction(field.context.from_dict(piece), den)
        return ((power, -logs, Element(field, parts[power, logs])) for power, logs in sorted(parts))

    def leading(self) -> tuple[int, Element]:
        """The lowest power of t and its coefficient, which must be free of logarithms."""
        if not self:
            raise (
                ZeroDivisionError("division by zero") if self.precision == inf else TruncationError("no term is known")
            )
        power = int(self.valuation)
        lead = self.truncated(power + 1).value * self.chart.t**-power
        if lead.depends_on(LOG):
            raise ValueError(f"{self} starts with a logarithm")
        return power, lead

    def __neg__(self) -> Series:
        return Series(self.chart, -self.value, self.precision)

    def __add__(self, other: Series | Operand) -> Series:
        other = self._lift(other)
        return Series(self.chart, self.value + other.value, min(self.precision, other.precision))

    __radd__ = __add__

    def __sub__(self, other: Series | Operand) -> Series:
        return self + -other

    def __rsub__(self, other: Operand) -> Series:
        return -self + other

    def __mul__(self, other: Series | Operand) -> Series:
        other = self._lift(other)
        precision = min(self.precision + other.valuation, other.precision + self.valuation)
        if not self or not other:
            return Series(self.chart, self.value * 0, precision)
        left, right = self.truncated(precision - other.valuation), other.truncated(precision - self.valuation)
        return Series(self.chart, left.value * right.value, precision)

    __rmul__ = __mul__

    def _refined(self, start: Element, improve: Callable[[Series], Series]) -> Series:
        """Newton's iteration from a leading term, to as many terms as this series has."""
        guess, known = self.chart.exact(start), 1
        power, length = guess.valuation, min(self.precision - self.valuation, self.chart.length)
        while known < length:
            known = min(2 * known, int(length))
            guess = improve(Series(self.chart, guess.value, power + known))
        return guess.truncated(power + length)

    def inverse(self) -> Series:
        power, lead = self.leading()
        start = lead.inverse() * self.chart.t**-power
        if self.precision == inf and self.value * start == 1:
            return self.chart.exact(start)
        return self._refined(start, lambda guess: guess * (2 - self * guess))

    def sqrt(self, leading: Element) -> Series:
        """The square root with this leading coefficient. The lowest power must be even."""
        start = leading.inverse() * self.chart.t ** -(int(self.valuation) // 2)
        return self * self._refined(start, lambda guess: guess * (3 - self * guess * guess) * fmpq(1, 2))

    def exp(self) -> Series:
        """For a series with positive powers only."""
        total = term = self.chart.exact(1).truncated(min(self.precision, self.chart.length))
        for k in range(1, int(total.precision)):
            term = term * self * fmpq(1, k)
            total += term
        return total

    def __truediv__(self, other: Series | Operand) -> Series:
        return self * self._lift(other).inverse()

    def __rtruediv__(self, other: Operand) -> Series:
        return self.inverse() * other

    def __pow__(self, power: int) -> Series:
        if power < 0:
            return self.inverse() ** -power
        if power < 2:
            return self if power else self._lift(1)
        half = self ** (power // 2)
        return half * half * self if power % 2 else half * half

    def theta(self) -> Series:
        """u d/du."""
        factor = self.chart.t / self.chart.ramification
        return self.map(lambda value: value.map(lambda c: c.derivative(T) * factor + c.derivative(LOG)))

    def derivative(self) -> Series:
        """d/d(variable)."""
        return self.theta() * self.chart.scale.inverse()

    def integral(self) -> Series:
        """The primitive in the variable that has no constant term."""
        chart, log = self.chart, self.chart.field.symbol(LOG)
        integrand, pairs = self * chart.scale, []
        for power, logs, coefficient in integrand.terms():
            if power:  # By parts, until no logarithm is left.
                rate, weight, primitive = fmpq(power, chart.ramification), fmpq(1), chart.field.zero
                for k in range(logs, -1, -1):
                    primitive += log**k * (weight / rate)
                    weight *= -k / rate
            else:
                primitive = log ** (logs + 1) / (logs + 1)
            pairs.append((coefficient, Element.of(primitive * chart.t**power)))
        return Series(chart, Element.dot(chart.field, pairs), integrand.precision)

    def ramified(self, chart: Chart) -> Series:
        """The same series in a chart that differs in its ramification. Raises ValueError if a power does not fit."""
        stretch, log = fmpq(chart.ramification, self.chart.ramification), chart.field.symbol(LOG)
        terms = [(coefficient, power * stretch, logs) for power, logs, coefficient in self.terms()]
        if any(power.q != 1 for _, power, _ in terms):
            raise ValueError(f"{self} needs a higher root of the local coordinate")
        value = Element.dot(chart.field, ((c, Element.of(chart.t ** int(n) * log**logs)) for c, n, logs in terms))
        return Series(chart, value, int((int(self.precision) * stretch).ceil()))

    def compose(self, t: Series, log: Series | None = None) -> Series:
        """This series with another, of lowest power 1, put in for t, and one for log(u) if that occurs."""
        total = Series(t.chart, t.value * 0, self.precision)
        powers: dict[int, Series] = {}
        for power, logs, coefficient in self.terms():
            if power not in powers:
                powers[power] = powers[power - 1] * t if power > 1 and power - 1 in powers else t**power
            term = powers[power] * coefficient
            total += term * log**logs if log is not None else term
        return total

    def __str__(self) -> str:
        texts = [_times(coefficient, self.chart.term_text(power, logs)) for power, logs, coefficient in self.terms()]
        if self.precision < inf:
            texts.append(self.chart.order_text(int(self.precision)))
        return sum_text(texts)

    __repr__ = __str__


def _times(coefficient: Element, factors: str) -> str:
    text = str(coefficient)
    if not factors:
        return text
    if text in ("1", "-1"):
        return text[:-1] + factors
    depths = accumulate((character == "(") - (character == ")") for character in text)
    is_sum = any(character == " " and not depth for character, depth in zip(text, depths))
    return f"({text})*{factors}" if is_sum else f"{text}*{factors}"
