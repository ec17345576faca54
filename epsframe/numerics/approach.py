"""From exact series at a singular point to proven values close to it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from flint import acb, arb, fmpq

from epsframe.algebra.ring import Function, Ring
from epsframe.algebra.series import TruncationError
from epsframe.numerics.assignment import Assignment, divisors, rules
from epsframe.numerics.constants import Constants
from epsframe.numerics.enclosure import Accuracy, disc
from epsframe.numerics.local import Germs, NoSeries
from epsframe.numerics.path import Flow, side_of
from epsframe.numerics.points import Exact, Line, Point, Sides, point_text, rational_values
from epsframe.numerics.regular import from_regular_point
from epsframe.numerics.tails import Tails, TooFar


class Approach:
    """The straight way between the singular point of some constants and a point, at fixed values of the other symbols.

    `limits` gives the values of the constants' coefficients, and `specialised` those of the series from `germs`.
    """

    def __init__(self, ring: Ring, constants: Constants, point: Point, sides: Sides, accuracy: Accuracy) -> None:
        chart, self.point, self.accuracy = constants.chart, point, accuracy
        symbols = {*ring.variables, *ring.parameters} - {chart.variable}
        self.numbers = {name: value for name, value in rational_values(point).items() if name in symbols}
        for divisor in divisors(rules(constants.functions, [chart.variable])):
            if not Line(point).exact(chart.fraction(divisor)[0].leading()[1].rational()):
                raise NoSeries(f"{divisor} = 0 meets {chart} at these values of the other variables")
        self.constants, special = constants.specialised(self.numbers)
        limits, used = constants.limits, constants.used
        others = {name: sign for name, sign in sides.items() if name != chart.variable}
        values, anchor = from_regular_point(limits.ring, used, limits.formulas, point, Flow(used, others, accuracy))
        self.limits = Assignment(Line(point).value, values)
        self.specialised = special.renamed(self.limits)
        self.notes = [
            f"{f.name} is {int(f.kind == 'period')} at {point_text({v: anchor[v] for v in limits.ring.variables})}, "
            "and is continued straight from there."
            for f in constants.free
        ]
        self._centre = Line(point).exact(chart.point or ring.field.zero)
        self._offset = point[chart.variable] - self._centre or Exact(fmpq(1))
        distance = ring.field.symbol(chart.variable) - (chart.point or 0)
        self._below = side_of(Line(point, {chart.variable: Exact(fmpq(1))}), distance.numerator, acb(0), sides) < 0

    def _stop(self, halvings: int) -> Point:
        """The point at which u has been halved so often."""
        chart = self.constants.chart
        factor = fmpq(2) ** (halvings if chart.point is None else -halvings)
        return {**self.point, chart.variable: self._centre + self._offset.scaled(factor)}

    def local(self, point: Point) -> tuple[acb, acb]:
        """t and log(u) at a point of the way."""
        chart = self.constants.chart
        offset, sign = point[chart.variable] - self._centre, -1 if chart.point is None else 1
        log = offset.ball().log()
        log = (log.conjugate() if self._below and not offset.imag else log) * sign
        return (log / chart.ramification).exp() if chart.ramification > 1 else offset.ball() ** sign, log

    def longer_germs(self, constants: Constants) -> Iterator[Germs]:
        """Series of rising length, of which the first will mostly do."""
        bits = self.accuracy.bits
        for order in (12 + bits // 16, 36 + bits // 8, 108 + bits // 4):
            with suppress(TruncationError):
                yield constants.germs(order * constants.chart.ramification, self.numbers)

    def bounds(self, tails: Tails) -> tuple[Point, dict[Function, acb]] | None:
        """The furthest point of the way at which the tails are negligible, and balls that hold them there."""
        chart, outer = tails.chart, tails.outer_radius()
        inside = float((abs(self.local(self._stop(0))[0]) / outer).log() / arb(2).log())
        estimate = int((inside + self.accuracy.bits / chart.length) * chart.ramification)
        has_logs = any(logs for terms in tails.terms.values() for _, logs, _ in terms)
        for point in (self._stop(max(0, estimate + extra)) for extra in (0, 1, 2, 3, 5, 8, 12, 20)):
            t, log = self.local(point)
            with suppress(TooFar):
                errors = tails.bounds(t, log, outer)
                sizes = {f: max((abs(part).upper() for part in tails.parts(f, t, log)), default=1) for f in errors}
                if all(errors[function] < size * self.accuracy.tolerance for function, size in sizes.items()):
                    numbers = (
                        t,
                        log if has_logs else t,
                        *tails.limits.values.values(),
                        *map(Exact.ball, point.values()),
                    )
                    real = all(number.imag.is_zero() for number in numbers)
                    return point, {function: disc(error, real) for function, error in errors.items()}
        return None

    def launch(self) -> tuple[Point, dict[Function, acb]]:
        """A point close to the singular one, and the functions' values there."""
        for germs in self.longer_germs(self.constants):
            tails = Tails(germs, self.numbers, self.specialised)
            if found := self.bounds(tails):
                point, errors = found
                return point, {f: sum(tails.parts(f, *self.local(point)), error) for f, error in errors.items()}
        raise NoSeries(f"the series at {self.constants.chart} could not be bounded")
