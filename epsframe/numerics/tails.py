"""Proven bounds on what a truncated series of the functions leaves out, close to a regular singular point.

The norm of a series is the sum of its terms' absolute values at |t| = radius and |log u| = log. It is
submultiplicative, and integrating a series that starts at u^n shrinks it n times. So the tails e of the solution obey
|e| <= (L |e| + |defect|) / n, where L bounds the Jacobian of the rules. The defect of the truncated series starts at a
high power, so a crude bound at a large radius becomes a tiny one at a smaller radius.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from math import inf

from flint import acb, arb

from epsframe.algebra.graph import least_heights
from epsframe.algebra.rational import Number, RationalFunction
from epsframe.algebra.ring import Function
from epsframe.algebra.series import Series
from epsframe.numerics.assignment import Assignment, by_identity
from epsframe.numerics.local import Germs, NoSeries

Terms = list[tuple[int, int, acb]]  # The power of t, the power of log(u), and the coefficient.
_SMALLEST_RADIUS = 4000  # As a power of 1/2.
_ITERATIONS = 24


class TooFar(ArithmeticError):
    """There is no bound at this radius."""


@dataclass(frozen=True)
class Norm:
    """A series lead * (t/radius)^valuation + g, where g has no lower power, and a norm of at most `rest`.

    Its degree in log(u) is at most `logs`. The first term is kept apart so that it can cancel in a sum.
    """

    valuation: float
    logs: int
    lead: acb
    rest: arb

    @property
    def upper(self) -> arb:
        return (abs(self.lead) + self.rest).upper()

    def __add__(self, other: Norm) -> Norm:
        if other.valuation < self.valuation:
            return other + self
        lead, rest = (other.lead, other.rest) if other.valuation == self.valuation else (0, other.upper)
        return Norm(self.valuation, max(self.logs, other.logs), self.lead + lead, self.rest + rest)

    def __mul__(self, other: Norm) -> Norm:
        rest = abs(self.lead) * other.rest + self.rest * other.upper
        return Norm(self.valuation + other.valuation, self.logs + other.logs, self.lead * other.lead, rest)

    def __rtruediv__(self, one: int) -> Norm:
        size = abs(self.lead)
        if not self.rest < size * 0.75 or self.logs:
            raise TooFar
        return Norm(-self.valuation, 0, 1 / self.lead, self.rest / (size * (size - self.rest)))


def _norm(terms: Terms, radius: arb, log: arb, tail: arb, tail_valuation: float = inf) -> Norm:
    valuation, lead, rest = terms[0][0] if terms else tail_valuation, acb(0), tail
    for power, logs, c in terms:
        if (power, logs) == (valuation, 0):
            lead = c * radius**power
        else:
            rest += abs(c) * radius**power * log**logs
    return Norm(valuation, max((logs for _, logs, _ in terms), default=0), lead, rest)


class Tails:
    """The series of `germs` with numbers for their coefficients, and bounds on their tails."""

    def __init__(self, germs: Germs, numbers: Mapping[str, Number], limits: Assignment[acb]) -> None:
        chart, series = germs.chart, germs.series.values
        self.chart, self.limits, self.functions = chart, limits, list(series)
        self.rules = [function.derivatives[chart.variable] for function in series]
        self.terms = {function: self._terms(own) for function, own in series.items()}
        self.precisions = {function: own.precision for function, own in series.items()}
        self.jacobian = {
            (i, self.functions.index(function)): rule.partial(function)
            for i, rule in enumerate(self.rules)
            for function in rule.functions()
        }
        self.numbers, self.fraction = numbers, by_identity(self._fraction)
        self.scale = self._terms(chart.exact(chart.scale))
        defects = [germs.series(rule) * chart.scale - own.theta() for rule, own in zip(self.rules, series.values())]
        if any(defects):
            raise NoSeries(f"the series at {chart} do not obey the rules")
        self.starts = [min(defect.precision, 2 * own.precision) for defect, own in zip(defects, series.values())]
        self.slopes = [self._terms(own.theta()) for own in series.values()]

    def _terms(self, series: Series) -> Terms:
        return [(power, logs, self.limits(c)) for power, logs, c in series.terms()]

    def _fraction(self, function: RationalFunction) -> list[Terms]:
        return [self._terms(part) for part in self.chart.fraction(function.at(self.numbers))]

    def _norms(self, radius: arb, log: arb, tube: list[arb]) -> Assignment[Norm]:
        def coefficient(function: RationalFunction) -> Norm:
            num, den = (_norm(part, radius, log, arb(0)) for part in self.fraction(function))
            return num * (1 / den)

        norms = {f: _norm(self.terms[f], radius, log, e, self.precisions[f]) for f, e in zip(self.functions, tube)}
        return Assignment(by_identity(coefficient), norms)

    def _defects(self, radius: arb, log: arb) -> list[arb]:
        norms, scale = self._norms(radius, log, [arb(0)] * len(self.rules)), _norm(self.scale, radius, log, arb(0))
        return [
            (scale * norms(rule)).upper + _norm(slope, radius, log, arb(0)).upper
            for rule, slope in zip(self.rules, self.slopes)
        ]

    def outer_radius(self) -> arb:
        """A radius at which the truncated series and the rules have finite norms."""
        halvings = -16
        while halvings < _SMALLEST_RADIUS:
            try:
                self._defects(radius := arb(2) ** -halvings, arb(1))
                return radius
            except TooFar:
                halvings += 1 if halvings < 32 else halvings // 8
        raise NoSeries(f"no disc of convergence was found at {self.chart}")

    def _errors(self, radius: arb, log: arb, defects: list[arb], tube: list[arb]) -> list[arb]:
        size, norms = len(defects), self._norms(radius, log, tube)
        scale = _norm(self.scale, radius, log, arb(0))
        slopes = {cell: scale * norms(entry) for cell, entry in self.jacobian.items()}
        if least_heights(size, {(j, i): -int(min(s.valuation, 1000)) for (i, j), s in slopes.items()}) is None:
            raise NoSeries(f"the rules are not logarithmic at {self.chart}")
        logs = self._degree_in_logs(norms)
        shrink = []
        for function in self.functions:
            margin = self.precisions[function] / arb(self.chart.ramification) - logs / log
            if not margin > 0:
                raise TooFar
            shrink.append(1 / margin)
        errors = [arb(0)] * size
        for _ in range(size + _ITERATIONS):
            sums = list(defects)
            for (i, j), slope in slopes.items():
                sums[i] += slope.upper * errors[j]
            if all(total * factor < error for total, factor, error in zip(sums, shrink, errors)):
                return errors
            errors = [(total * factor * 1.125).upper() for total, factor in zip(sums, shrink)]
        raise TooFar

    def _degree_in_logs(self, norms: Assignment[Norm]) -> int:
        """A tail has no higher power of the logarithm than its rule, as integrating it raises none."""
        values = dict(norms.values)
        for function, rule in zip(self.functions, self.rules):
            if function.kind == "integral":
                own, logs = values[function], norms.with_values(values)(rule).logs
                values[function] = replace(own, logs=max(own.logs, logs))
        return max(norm.logs for norm in values.values())

    def bounds(self, t: acb, log: acb, outer: arb) -> dict[Function, arb]:
        """The size of each tail at a point within the outer radius. Raises TooFar."""
        radius, size = abs(t).upper(), max(abs(log).upper(), arb(1))
        if not radius < outer:
            raise TooFar
        crude = self._defects(outer, size)
        floor = [radius ** int(start) * arb(2) ** -_SMALLEST_RADIUS for start in self.starts]
        defects = [bound * (radius / outer) ** int(n) + least for bound, n, least in zip(crude, self.starts, floor)]
        tube = [2 * error for error in self._errors(radius, size, defects, [arb(0)] * len(defects))]
        errors = self._errors(radius, size, defects, tube)
        if not all(error < width for error, width in zip(errors, tube)):
            raise TooFar
        return dict(zip(self.functions, errors))

    def parts(self, function: Function, t: acb, log: acb) -> list[acb]:
        """The known terms of a function at a point."""
        return [c * t**power * log**logs for power, logs, c in self.terms[function]]
