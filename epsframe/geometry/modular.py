"""The elliptic curve behind an operator of order two, found from its periods.

With the nome Q = scale * q^width of the curve and its period w0, the ratios E4(Q)/w0^4 and Delta(Q)/w0^12 are
algebraic, and the exponents of the operator bound their zeros and poles. That fixes width and scale, and
j = E4^3/Delta. An operator knows its curve up to isogeny only; the curve of least width is taken.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from flint import fmpq, fmpq_mat, fmpq_poly, fmpz

from epsframe.algebra.operator import Operator
from epsframe.algebra.printing import product_text
from epsframe.algebra.rational import RationalFunction
from epsframe.algebra.series import LOG, Chart, Series
from epsframe.geometry.frobenius import SingularPoint, frobenius_basis, singular_points

_HIGHEST_DEGREE = 48
_SPARE_TERMS = 4  # Conditions beyond those that determine the unknowns.
_LARGEST_EXPANSION = 12  # Terms with symbols in their coefficients; more would take seconds.


@dataclass(frozen=True)
class Curve:
    """j(Q) = 1/Q + 744 + ... with Q = scale * q^width, where q = u + O(u^2) is the operator's nome at `cusp`.

    E4(Q) / w0^4, with w0 = u^exponent (1 + O(u)), is the product of the powers in `e4`.
    """

    j: RationalFunction
    cusp: SingularPoint
    width: int
    scale: RationalFunction
    e4: tuple[tuple[RationalFunction, fmpq], ...]

    def __str__(self) -> str:
        """j in factors."""
        number, factors = self.j.factor()
        names = [(str(f) if f.size() == 1 else f"({f.num})", power) for f, power in factors]
        return product_text(self.j.field(number).num, self.j.field.unit, names)


@dataclass(frozen=True)
class _Expansion:
    """At the cusp: the nome, w0 / u^exponent, and the other singular points as polynomials 1 + O(u)."""

    nome: Series
    period: Series
    factors: list[Series]

    @staticmethod
    def of(operator: Operator, cusp: SingularPoint, others: list[SingularPoint], length: int) -> _Expansion:
        w0, w1 = frobenius_basis(operator, length, cusp)
        chart = Chart(w0.chart.source, cusp.variable, cusp.location, length)
        power, factors = w0.chart.t ** w0.leading()[0], []
        period, second = ((solution / power).ramified(chart) for solution in (w0, w1))
        for point in others:
            factor = chart.exact(1) if point.polynomial is None else chart.fraction(point.polynomial)[0]
            factors.append(factor / factor.leading()[1])
        return _Expansion((second / period - chart.field.symbol(LOG)).exp() * chart.t, period, factors)

    def product(self, powers: Iterable[fmpq]) -> Series:
        """The factors to these powers."""
        chart = self.period.chart
        rate = sum((f.theta() / f * power for f, power in zip(self.factors, powers) if power), chart.exact(0))
        return (rate / chart.scale).integral().exp()


def _spread(point: SingularPoint) -> tuple[fmpq, fmpq]:
    low, high = point.exponents or ()
    return low, high - low


def _zero_of_e4(point: SingularPoint) -> fmpq:
    """The fractional part of the order of E4 at the point."""
    spread = _spread(point)[1]
    return spread - spread.floor() if spread.q == 3 else fmpq(0)


def _e4_terms(expansion: _Expansion, others: list[SingularPoint], width: int) -> list[Series]:
    """By power of the scale, the terms of E4(Q)/w0^4 with its known zeros and poles removed. It is a polynomial."""
    term = expansion.product(4 * _spread(point)[0] - _zero_of_e4(point) for point in others) / expansion.period**4
    terms, step = [term], expansion.nome**width
    for n in range(1, (term.chart.length - 1) // width + 1):
        term = term * step
        terms.append(term * (240 * fmpz(n).divisor_sigma(3)))
    return terms


def _numbers(series: Series, count: int) -> list[fmpq]:
    known = {power: c.rational().number() for power, _, c in series.terms()}
    return [known.get(power, fmpq(0)) for power in range(count)]


def _discriminant_rate(expansion: _Expansion, others: list[SingularPoint], width: int) -> Series:
    """With E2 set to 1, theta log of Delta(Q) / (u^width w0^12) without the poles that come from w0."""
    period = expansion.period / expansion.product(_spread(point)[0] for point in others)
    return (expansion.nome.theta() / expansion.nome - 1) * width - 12 * period.theta() / period


def _cusp_widths(expansion: _Expansion, others: list[SingularPoint], width: int, scale: fmpq) -> list[fmpq] | None:
    """The order of the pole of j at each other finite point, if Delta(Q)/w0^12 has the form that it must."""
    length, nome = expansion.period.chart.length, expansion.nome**width * scale
    e2 = sum((nome**n * (-24 * fmpz(n).divisor_sigma(1)) for n in range(1, length // width + 1)), nome * 0)
    rate = _discriminant_rate(expansion, others, width) + e2 * nome.theta() / nome
    cusps = [k for k, point in enumerate(others) if point.is_mum and expansion.factors[k].value != 1]
    columns = [expansion.factors[k].theta() / expansion.factors[k] for k in cusps]
    echelon, rank = fmpq_mat([_numbers(column, length) for column in (*columns, rate)]).transpose().rref()
    widths = {k: echelon[row, len(cusps)] for row, k in enumerate(cusps)}
    if rank > len(cusps) or any(n.q != 1 or n <= 0 for n in widths.values()):
        return None
    return [widths.get(k, fmpq(0)) for k in range(len(others))]


def _widths(
    operator: Operator, cusp: SingularPoint, others: list[SingularPoint], degree: int
) -> tuple[int, list[fmpq]] | None:
    """The widths of this cusp and of the others. They are found with the other symbols set to numbers."""
    field = operator.coefficients[0].field
    numbers = {name: fmpq(101 + 58 * k * k, 7 + 6 * k) for k, name in enumerate(field.symbols) if name != cusp.variable}
    operator = Operator(cusp.variable, tuple(c.at(numbers) for c in operator.coefficients))
    cusp, *others = (
        SingularPoint(p.variable, p.polynomial and p.polynomial.at(numbers), p.exponents) for p in (cusp, *others)
    )
    for widths in (range(1, 3), range(3, degree - sum(point.degree for point in others if point.is_mum) + 1)):
        length = max(degree // 3, len(others)) + _SPARE_TERMS + 2 * max(widths, default=0)
        expansion = _Expansion.of(operator, cusp, others, length)
        for width in widths:
            terms = [_numbers(term, length) for term in _e4_terms(expansion, others, width)]
            condition = fmpq_poly(0)
            for power in range(degree // 3 + 1, length):
                condition = condition.gcd(fmpq_poly([term[power] for term in terms]))
            for scale in sorted((root for root, _ in condition.roots() if root), reverse=True):
                if (found := _cusp_widths(expansion, others, width, scale)) is not None:
                    return width, found
    return None


def elliptic_curve(operator: Operator, cusp: SingularPoint | None = None) -> Curve | None:
    """A curve with these periods, or None where there is no rational cusp or the search would take long."""
    points = singular_points(operator)
    cusp = cusp or next((point for point in points if point.is_mum and point.degree == 1), None)
    if operator.order != 2 or cusp is None or any(point.exponents is None for point in points):
        return None
    others = [point for point in points if point != cusp]
    area = sum(((1 - _spread(point)[1]) * point.degree for point in points), fmpq(-2))
    degree = 6 * area  # Of j, by Gauss and Bonnet.
    if degree.q != 1 or not 0 < degree <= _HIGHEST_DEGREE:
        return None
    found = _widths(operator, cusp, others, int(degree))
    if found is None:
        return None
    width, widths = found
    field, length = operator.coefficients[0].field, max(width, int(degree) // 3) + 1
    symbols = [name for name in field.symbols if any(c.depends_on(name) for c in operator.coefficients)]
    if length > _LARGEST_EXPANSION and len(symbols) > 1:
        return None

    expansion = _Expansion.of(operator, cusp, others, length)
    discriminant = expansion.product(widths)
    rate = _discriminant_rate(expansion, others, width) - discriminant.theta() / discriminant
    scale = rate.coefficient(width).rational() / (24 * width)
    e4 = sum((term * scale**n for n, term in enumerate(_e4_terms(expansion, others, width))), rate * 0)

    x = field.symbol(cusp.variable)
    u = 1 / x if cusp.location is None else x - cusp.location
    polynomial, *factors = (
        field.sum(field(c.rational()) * u**power for power, _, c in series.terms())
        for series in (e4.truncated(int(degree) // 3 + 1), *expansion.factors)
    )
    j = polynomial**3 / (field(scale) * u**width)
    powers = [(polynomial, fmpq(1)), (u, -4 * _spread(cusp)[0])]
    for factor, point, pole in zip(factors, others, widths):
        j *= factor ** int(3 * _zero_of_e4(point) - pole)
        powers.append((factor, _zero_of_e4(point) - 4 * _spread(point)[0]))
    return Curve(j, cusp, width, field(scale), tuple((base, power) for base, power in powers if power and base != 1))
