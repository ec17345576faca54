"""Local solutions of a Picard-Fuchs operator: exponents, the Frobenius basis, and what is built from it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import factorial, lcm

from flint import fmpq, fmpq_poly

from epsframe.algebra.operator import Operator
from epsframe.algebra.rational import Number, RationalFunction, common_denominator
from epsframe.algebra.ring import Element
from epsframe.algebra.series import EXPONENT, LOG, Chart, Series, T
from epsframe.errors import UnfinishedError


@dataclass(frozen=True)
class SingularPoint:
    """The zeros of an irreducible polynomial, or infinity where `polynomial` is None.

    The exponents refer to the polynomial, or to 1/variable, and are sorted. They are None where the point is irregular
    or they are not all rational numbers.
    """

    variable: str
    polynomial: RationalFunction | None
    exponents: tuple[fmpq, ...] | None

    @property
    def degree(self) -> int:
        """The number of points."""
        return 1 if self.polynomial is None else self.polynomial.degree(self.variable)

    @property
    def location(self) -> RationalFunction | None:
        """The value of the variable at a point of degree 1; None at infinity."""
        return None if self.polynomial is None else zero_of(self.polynomial, self.variable)

    @property
    def is_mum(self) -> bool:
        """Whether the monodromy is maximally unipotent, up to a factor."""
        return self.exponents is not None and len(self.exponents) > 1 and len(set(self.exponents)) == 1

    def __str__(self) -> str:
        if self.degree > 1:
            return f"{self.polynomial} = 0"
        return f"{self.variable} = {'infinity' if self.polynomial is None else self.location}"


def zero_of(linear: RationalFunction, variable: str) -> RationalFunction:
    return -linear.at({variable: 0}) / linear.derivative(variable)


def simplest_first(polynomial: RationalFunction | None, variable: str) -> tuple[int, ...]:
    """A sort key for points: zero, infinity, and then the others by their size."""
    if polynomial is None:
        return (1,)
    return (0,) if polynomial.size() == 1 else (2, polynomial.degree(variable), polynomial.size(), len(str(polynomial)))


def _falling(start: fmpq_poly, count: int) -> fmpq_poly:
    product = fmpq_poly(1)
    for k in range(count):
        product *= start - k
    return product


def _limit(function: RationalFunction, polynomial: RationalFunction | None, variable: str) -> fmpq | None:
    """The value on the zeros of a polynomial, or at infinity, if it is one finite number."""
    if not function or (polynomial is None and function.degree(variable) < 0):
        return fmpq(0)
    if polynomial is None:
        if function.degree(variable) > 0:
            return None
        num, den = (
            max(part.coefficients(variable).items())[1].num for part in (function.numerator, function.denominator)
        )
    else:
        num, den = function.num % polynomial.num, function.den % polynomial.num
    if den.is_zero():
        return None
    value = function.field.fraction(num, den)
    return value.number() if value.is_number() else None


def _point(operator: Operator, polynomial: RationalFunction | None) -> SingularPoint:
    variable, order = operator.variable, operator.order
    x = operator.coefficients[0].field.symbol(variable)
    distance = x if polynomial is None else polynomial / polynomial.derivative(variable)
    power, indicial = fmpq_poly([0, -1 if polynomial is None else 1]), fmpq_poly(0)
    for k, coefficient in enumerate(operator.coefficients):
        value = _limit(coefficient * distance ** (order - k), polynomial, variable)
        if value is None:
            return SingularPoint(variable, polynomial, None)
        indicial += _falling(power, k) * value
    exponents = tuple(sorted(root for root, count in indicial.roots() for _ in range(count)))
    return SingularPoint(variable, polynomial, exponents if len(exponents) == order else None)


def singular_points(operator: Operator) -> list[SingularPoint]:
    """The poles of the coefficients, apparent ones included, and infinity in any case. The simplest come first."""
    variable, field = operator.variable, operator.coefficients[0].field
    _, factors = common_denominator(field, operator.coefficients).factor()
    places = [None, *(factor for factor, _ in factors if factor.depends_on(variable))]
    return [_point(operator, place) for place in sorted(places, key=lambda place: simplest_first(place, variable))]


def mum_point(operator: Operator) -> SingularPoint | None:
    """A rational point of maximal unipotent monodromy: zero if it is one, else infinity, else the simplest."""
    return next((point for point in singular_points(operator) if point.is_mum and point.degree == 1), None)


def point_of(operator: Operator, location: RationalFunction | Number | None) -> SingularPoint:
    """A value of the variable, or infinity, with its exponents. It need not be singular."""
    field = operator.coefficients[0].field
    return _point(operator, None if location is None else (field.symbol(operator.variable) - field(location)).numerator)


def _chosen_point(operator: Operator, point: SingularPoint | RationalFunction | Number | None) -> SingularPoint:
    if point is None:
        point = mum_point(operator) or 0
    if not isinstance(point, SingularPoint):
        point = point_of(operator, point)
    if point.degree > 1 or point.exponents is None:
        raise UnfinishedError(f"no series is available at {point}: the point and its exponents must be rational")
    return point


def _theta_form(operator: Operator, chart: Chart) -> dict[int, dict[int, RationalFunction]]:
    """A multiple of the operator as the sum of t^shift * form[shift][k] * theta^k, with form[0] monic."""
    field, sign = chart.field, -1 if chart.point is None else 1
    theta, total, falling = field.symbol(EXPONENT), field.zero, field.one
    for k, coefficient in enumerate(operator.coefficients):
        local = coefficient.substitute({chart.variable: chart.position}, field)
        total += local * falling / (chart.scale * sign) ** k
        falling *= theta * sign - k
    parts = total.numerator.coefficients(T)
    lowest = min(parts)
    lead = parts[lowest].coefficients(EXPONENT)[operator.order]
    return {power - lowest: (part / lead).coefficients(EXPONENT) for power, part in parts.items()}


def _apply(polynomial: dict[int, RationalFunction], exponent: fmpq, term: RationalFunction) -> RationalFunction:
    """polynomial(theta) applied to u^exponent * term, divided by u^exponent. `term` is a polynomial in log(u)."""
    pairs = []
    for k in range(max(polynomial) + 1):
        if k in polynomial:
            pairs.append((polynomial[k], term))
        term = term * exponent + term.derivative(LOG)
    return term.field.dot(pairs)


def _solve(indicial: dict[int, RationalFunction], exponent: fmpq, source: RationalFunction) -> RationalFunction:
    """Undo `_apply`. Where the exponent is a root, the power of the logarithm rises."""
    shifted = fmpq_poly([indicial[k].number() if k in indicial else 0 for k in range(max(indicial) + 1)])
    rise, pivot = next((k, c) for k, c in enumerate(shifted(fmpq_poly([exponent, 1])).coeffs()) if c)
    log, solution = source.field.symbol(LOG), source.field.zero
    while source:
        logs, top = max(source.coefficients(LOG).items())
        term = top * log ** (logs + rise) * (fmpq(factorial(logs), factorial(logs + rise)) / pivot)
        solution, source = solution + term, source - _apply(indicial, exponent, term)
    return solution


def frobenius_basis(
    operator: Operator, order: int, point: SingularPoint | RationalFunction | Number | None = None
) -> list[Series]:
    """All solutions around a point, each with `order` terms. The default is `mum_point`, or else zero.

    They start with u^exponent log(u)^k / k!, by rising exponent and then rising k, and none holds the first term of
    another. At a point of maximal unipotent monodromy they are the paper's w0, w1, ...

    >>> from epsframe.algebra.rational import field_of
    >>> z = field_of(("z",)).symbol("z")
    >>> legendre = Operator("z", (4 / (z * (16 * z - 1)), (32 * z - 1) / (z * (16 * z - 1)), z**0))
    >>> frobenius_basis(legendre, 2)
    [1 + 4*z + O(z^2), log(z) + 4*z*log(z) + 8*z + O(z^2)]
    """
    point = _chosen_point(operator, point)
    exponents = point.exponents or ()
    step = lcm(*(int(exponent.q) for exponent in exponents))
    chart = Chart(operator.coefficients[0].field, operator.variable, point.location, order * step, step)
    form, field, basis = _theta_form(operator, chart), chart.field, []
    for position, exponent in enumerate(exponents):
        logs = position - exponents.index(exponent)
        terms = [field.symbol(LOG) ** logs / factorial(logs)]
        for n in range(1, order):
            known = [m for m in range(n) if (n - m) * step in form]
            source = -field.sum(_apply(form[(n - m) * step], exponent + m, terms[m]) for m in known)
            terms.append(_solve(form[0], exponent + n, source))
        first = int(exponent * step)
        value = field.dot((term, chart.t ** (first + n * step)) for n, term in enumerate(terms))
        basis.append(Series(chart, Element.of(value), first + order * step))
    return basis


def unipotent_part(operator: Operator, order: int, point: SingularPoint | None = None) -> list[list[Series]]:
    """W_u of W = W_ss W_u at a point of maximal unipotent monodromy. Its first row is 1, w1/w0, w2/w0, ...

    Every further row is the derivative of the one above, divided by its first non-zero entry.
    """
    point = point or mum_point(operator)
    if point is None or not point.is_mum:
        raise UnfinishedError(f"the operator {operator} has no such point of maximal unipotent monodromy")
    row = frobenius_basis(operator, order, point)
    chart, rows = row[0].chart, []
    for k in range(len(row)):
        scale = row[0].inverse()
        right = [entry * scale for entry in row[1:]]
        rows.append([*[chart.exact(0)] * k, chart.exact(1), *right])
        row = [entry.theta() for entry in right]
    return rows


def structure_series(operator: Operator, order: int, point: SingularPoint | None = None) -> list[Series]:
    """The non-zero entries of (theta W_u) / W_u, which lie just above the diagonal. Each starts with 1."""
    return [row[k + 1].theta() for k, row in enumerate(unipotent_part(operator, order, point)[:-1])]


def invert_nome(log_nome: Series) -> tuple[Series, Series]:
    """From log(q) = log(u) + O(t), the series t and log(u) in q."""
    chart = log_nome.chart
    log = chart.field.symbol(LOG)
    excess = (log_nome - log) * fmpq(1, chart.ramification)
    target = replace(chart, name="nome" if "q" in chart.source.symbols else "q")
    q = target.exact(chart.t)
    t = q.truncated(2)
    for _ in range(int(excess.precision) - 1):
        t = q * (-excess.compose(t).truncated(t.precision)).exp()
    return t, log - excess.compose(t) * chart.ramification


def mirror_map(operator: Operator, order: int, point: SingularPoint | None = None) -> Series:
    """The local coordinate u as a series in the nome q = exp(w1/w0) = u + O(u^2)."""
    t, _ = invert_nome(unipotent_part(operator, order, point)[0][1])
    return t**t.chart.ramification
