"""The masters as series around a singular point, with the constants that given boundary values lead to.

Each coefficient of J in eps joins the ring as one more integral, whose series has an unknown constant term. The values
of J, carried to a point where the series converge fast, then fix these constants order by order.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from math import inf

from flint import acb

from epsframe.algebra.rational import EPS
from epsframe.algebra.ring import Element, Function
from epsframe.algebra.series import Chart, Series
from epsframe.numerics.approach import Approach
from epsframe.numerics.assignment import Assignment, Specialisation
from epsframe.numerics.constants import Constants
from epsframe.numerics.enclosure import PrecisionLost, disc
from epsframe.numerics.laurent import Laurent
from epsframe.numerics.local import Germs
from epsframe.numerics.path import Flow
from epsframe.numerics.points import Line, Point, Sides
from epsframe.numerics.tails import Tails, Terms
from epsframe.numerics.transport import canonical_values, inverse_rotation
from epsframe.system import Result

Slot = tuple[int, int]  # A row of J and a power of eps.


@dataclass(frozen=True)
class BallSeries:
    """The sum of coefficient * t^power * log(u)^logs over `terms`, up to O(t^precision)."""

    chart: Chart
    terms: Terms
    precision: int

    @staticmethod
    def of(series: Series, values: Assignment[acb]) -> BallSeries:
        terms = [(power, logs, values(coefficient)) for power, logs, coefficient in series.terms()]
        return BallSeries(series.chart, terms, int(series.precision))


def _in_eps(element: Element, order: int) -> tuple[int, dict[int, Element]]:
    """The lowest power of eps, and the coefficients of `order` powers from there."""
    field, found = element.field, dict[int, Element]()
    chart = Chart(field, EPS, field.zero, max(order, 1))
    expanded = {monomial: chart.expand(coefficient) for monomial, coefficient in element.terms.items()}
    lowest = int(min(series.valuation for series in expanded.values()))
    for monomial, series in expanded.items():
        for power, _, coefficient in series.truncated(lowest + order).terms():
            found[power] = Element.of(field(coefficient.rational()), monomial) + found.get(power, 0)
    return lowest, found


class Matching:
    """J around the singular point of `way`, for boundary values at the start of a path that leads towards it.

    `way` is in the ring of `special`, where the other variables are numbers.
    """

    def __init__(
        self,
        result: Result,
        special: Specialisation,
        way: Approach,
        masters: Sequence[Laurent],
        path: Sequence[Point],
        sides: Sides,
    ) -> None:
        self.result, self.special, self.way, self.sides = result, special, way, sides
        self.here, values = way.launch()
        self.functions = {function: values[counterpart] for function, counterpart in special.counterparts.items()}
        path = [*path, self.here]
        start = Flow(sorted(self.functions), sides, way.accuracy).carry(self.functions, path[::-1])
        self.canonical = canonical_values(result, masters, path[0], Assignment(Line(path[0]).value, start))
        back = self.canonical.carry(start, path, sides, way.accuracy).values
        if not all(back[function].overlaps(value) for function, value in self.functions.items()):
            raise PrecisionLost
        self.integrals: dict[Slot, Function] = {}
        self.unknowns: dict[Function, Function] = {}  # The constant term of each integral.
        self.constants = self._extended(way.constants)

    def _extended(self, constants: Constants) -> Constants:
        ring, limits, variable = self.special.ring.copy(), constants.limits.ring.copy(), constants.chart.variable
        for power, i in sorted((power, i) for i, value in enumerate(self.canonical.values) for power in value.terms):
            integral = self.integrals[i, power] = ring.adjoin(f"J({i}, {power})", "integral")
            self.unknowns[integral] = limits.adjoin(integral.name, "integral")
            row = ((entry, (j, power - 1)) for j, entry in enumerate(self.result.epsform[variable].rows[i]))
            pairs = [
                (self.special.change(entry), ring(self.integrals[slot]))
                for entry, slot in row
                if slot in self.integrals
            ]
            integral.derivatives[variable] = Element.dot(ring.field, pairs)
        coefficients = dict(constants.coefficients)
        coefficients.update({(integral, 0): limits(unknown) for integral, unknown in self.unknowns.items()}.items())
        return replace(
            constants,
            functions=[*constants.functions, *self.unknowns],
            coefficients=coefficients,
        )

    def _fit(self, germs: Germs, t: acb, log: acb, tails: Mapping[Function, acb]) -> dict[Function, acb]:
        """The unknowns with which the series and their tails give the present values of J."""
        found: dict[Function, acb] = {}
        for (i, power), integral in self.integrals.items():
            values = self.way.specialised.trying({**found, self.unknowns[integral]: acb(0)})
            known = sum(values(c) * t**n * log**logs for n, logs, c in germs.series.values[integral].terms())
            found[self.unknowns[integral]] = self.canonical.values[i][power] - known - tails.get(integral, 0)
        return found

    def values(self) -> Assignment[acb]:
        """Balls for the coefficients of the series. The tails are bounded for a wide range of the unknowns."""
        way = self.way
        for germs in way.longer_germs(self.constants):
            rough = self._fit(germs, *way.local(self.here), {})
            size = max(abs(value).upper() for value in rough.values())
            wide = {unknown: disc(2 * size) for unknown in rough}
            if found := way.bounds(Tails(germs, way.numbers, way.specialised.trying(wide))):
                there, tails = found
                path, self.here = [self.here, there], there
                self.functions = self.canonical.carry(self.functions, path, self.sides, way.accuracy).values
                fitted = self._fit(germs, *way.local(there), tails)
                if all(wide[unknown].contains(value) for unknown, value in fitted.items()):
                    return way.specialised.trying(fitted)
        raise PrecisionLost

    def masters(self) -> list[dict[int, Element]]:
        """Each master's coefficients in eps, as far as they are known, in terms of the ring with the integrals."""
        rows, ring, canonical = [], self.special.ring, self.canonical.values
        for row in inverse_rotation(self.result, self.special):
            terms: dict[int, Element] = {}
            known = inf
            for j, (entry, value) in enumerate(zip(row, canonical)):
                if entry:
                    lowest, parts = _in_eps(entry, int(value.order - value.lowest) + 1)
                    known = min(known, lowest + value.order)
                    for (shift, part), power in product(parts.items(), value.terms):
                        terms[power + shift] = part * ring(self.integrals[j, power]) + terms.get(power + shift, 0)
            rows.append({power: terms[power] for power in sorted(terms) if power <= known})
        return rows
