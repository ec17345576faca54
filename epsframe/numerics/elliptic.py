"""Elliptic curves: tau, the nome, and the period as a complete elliptic integral of the first kind."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from flint import acb, arb

from epsframe.algebra.operator import Operator
from epsframe.algebra.ring import Element, Function, Ring
from epsframe.geometry.frobenius import singular_points
from epsframe.geometry.modular import Curve, elliptic_curve
from epsframe.numerics.assignment import coupled_groups
from epsframe.numerics.constants import Constants
from epsframe.numerics.functions import FunctionValues
from epsframe.numerics.local import Chain
from epsframe.numerics.points import Line


@dataclass(frozen=True)
class Ratio:
    """An elliptic period, and a function that is a constant times the ratio of a second period to it."""

    period: Function
    derivative: Function
    ratio: Function

    def operator(self, variable: str) -> Operator | None:
        """The Picard-Fuchs operator, if the rules in this variable are a plain chain with rational coefficients."""
        rule = self.derivative.derivatives[variable]
        slopes = [-rule.partial(function) for function in (self.period, self.derivative)]
        if not Chain([self.period, self.derivative], variable).is_plain or not all(s.is_rational() for s in slopes):
            return None
        return Operator(variable, (*(slope.rational() for slope in slopes), rule.field.one))


def with_ratios(ring: Ring) -> tuple[Ring, list[Ratio]]:
    """A copy of the ring with the Wronskian and the ratio of each pair of functions that have linear rules."""
    ring, ratios = ring.copy(), []
    for group in coupled_groups(list(ring.functions), ring.variables):
        if sorted(function.kind for function in group) != ["period", "period_derivative"]:
            continue
        period, derivative = sorted(group, key=lambda function: function.kind)
        jacobian = {
            v: [[f.derivatives[v].partial(g) for g in (period, derivative)] for f in (period, derivative)]
            for v in ring.variables
        }
        if all(entry.is_algebraic() for matrix in jacobian.values() for row in matrix for entry in row):
            wronskian = ring.adjoin(f"Wronskian({period.name})", "period")
            ratio = ring.adjoin(f"ratio({period.name})", "integral")
            for variable, ((a, b), (_, d)) in jacobian.items():
                wronskian.derivatives[variable] = (a + d) * ring(wronskian)
                ratio.derivatives[variable] = b * ring(wronskian) / ring(period) ** 2
            ratios.append(Ratio(period, derivative, ratio))
    return ring, ratios


@dataclass(frozen=True)
class Cusp:
    """A curve at the point of the constants, where ratio = residue * log(u) + ..."""

    ratio: Ratio
    constants: Constants
    residue: Element

    @staticmethod
    def of(ratio: Ratio, constants: Constants) -> Cusp | None:
        if ratio.period not in constants.unipotent:
            return None
        return Cusp(ratio, constants, constants.germs(0).series.values[ratio.ratio].coefficient(0, logs=1))

    @cached_property
    def curve(self) -> Curve | None:
        chart = self.constants.chart
        if (operator := self.ratio.operator(chart.variable)) is None:
            return None
        points = (point for point in singular_points(operator) if point.degree == 1 and point.location == chart.point)
        return elliptic_curve(operator, next(points))

    def relation(self, curve: Curve) -> str:
        """The period through K, in words and formulas."""
        period, chart = self.ratio.period, self.constants.chart
        leading = self.constants.coefficients[period, int(self.constants.chosen[period] * chart.ramification)]
        factors = [f"({base})" + ("" if power == 1 else f"^({power})") for base, power in curve.e4]
        front = "(2/pi) K(k^2)" + ("" if leading == 1 else f" ({leading})")
        return (
            f"{period.name} = {front} ((1 - k^2 + k^4)/A)^(1/4) with A = {'*'.join(factors) or 1}, "
            f"where k^2 vanishes at {chart} and solves 256 (1 - k^2 + k^4)^3/(k^4 (1 - k^2)^2) = j = {curve}."
        )


@dataclass(frozen=True)
class EllipticValues:
    """A curve at a point: q = exp(2 pi i tau), and period = prefactor * K with K = K(ksq) on the sheet of tau.

    Where no j-invariant was found, tau is w1 / (2 pi i w0) with w1 = w0 log(u) + ..., and the rest is None.
    """

    tau: acb
    q: acb
    j: acb | None = None
    ksq: acb | None = None
    K: acb | None = None
    prefactor: acb | None = None


def elliptic_values(cusp: Cusp, found: FunctionValues) -> EllipticValues:
    assert found.way is not None
    values, limits, curve = found.values.values, found.way.limits, cusp.curve
    log_q = values[cusp.ratio.ratio] / limits(cusp.residue)
    if curve is not None:
        constant = limits(cusp.constants.coefficients[cusp.ratio.ratio, 0]) / limits(cusp.residue)
        log_q = (log_q - constant) * curve.width + Line(found.way.point).value(curve.scale).log()
    tau = log_q / acb(0, 2 * arb.pi())
    if curve is None:
        return EllipticValues(tau, log_q.exp())
    complete = acb(0).modular_theta(tau)[2] ** 2 * arb.pi() / 2
    j = found.values.coefficient(curve.j)
    return EllipticValues(tau, log_q.exp(), j, tau.modular_lambda(), complete, values[cusp.ratio.period] / complete)
