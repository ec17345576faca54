"""The values of a ring's functions at a point, for a stated choice of constants and branches."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from math import inf

from flint import acb

from epsframe.algebra.rational import EPS, RationalFunction
from epsframe.algebra.ring import Element, Function, Ring
from epsframe.algebra.series import Series
from epsframe.errors import InputError
from epsframe.numerics.approach import Approach
from epsframe.numerics.assignment import Assignment, closure, divisors, rules
from epsframe.numerics.constants import Constants, constants_at, unipotent_constants
from epsframe.numerics.enclosure import Accuracy
from epsframe.numerics.local import NoSeries
from epsframe.numerics.path import Flow
from epsframe.numerics.points import Exact, Line, Point, Sides, point_text, sides_text, singular_point
from epsframe.numerics.precision import to_digits
from epsframe.numerics.regular import from_regular_point, nearby_points, with_roots

Place = tuple[str, RationalFunction | None]  # A variable and its value; None is infinity.
_TRIES = 6
_ROUGH_DIGITS = 8
INFINITY = ("infinity", "inf", "oo", "∞")


@dataclass(frozen=True)
class FunctionValues:
    """`values` takes any element free of eps to a ball. `way` is given where they start from a singular point."""

    values: Assignment[acb]
    conventions: list[str]
    way: Approach | None = None


def read_place(ring: Ring, place: Mapping[str, object]) -> Place:
    """One variable with a rational number, a rational function of the other symbols, or "infinity"."""
    if len(place) != 1 or not set(place) <= set(ring.variables):
        raise InputError(f"name one variable, of {', '.join(ring.variables)}, and its value or infinity")
    ((variable, value),) = place.items()
    if isinstance(value, Element):
        if not value.is_rational() or value.depends_on(variable) or value.depends_on(EPS):
            raise InputError(f"{variable} = {value} is not a rational function of the other variables")
        return variable, ring.field(value.rational())
    if str(value).lower().lstrip("+") in INFINITY:
        return variable, None
    if (number := Exact.of(value)).imag:
        raise InputError(f"series are taken at real points, not at {variable} = {number}")
    return variable, ring.field(number.real)


def describe_constants(constants: Constants, hidden: Sequence[Function] = ()) -> list[str]:
    """Sentences that name the solution."""
    chart, sentences = constants.chart, []
    for period, exponent in constants.chosen.items():
        if period in hidden:
            continue
        power = int(exponent * chart.ramification)
        leading = Series(chart, constants.coefficients[period, power] * chart.t**power, inf)
        where = ", a point of maximal unipotent monodromy," if period in constants.unipotent else ""
        sentences.append(
            f"{period.name} is the solution without logarithms at {chart}{where} that starts with {leading}."
        )
    for function in constants.functions:
        if function.kind == "integral" and function not in hidden:
            sentences.append(
                f"The series of {function.name} at {chart} has the constant term {constants.coefficients[function, 0]}."
            )
        elif (root := constants.coefficients.get((function, None))) is not None:
            sentences.append(f"The series of {function.name} at {chart} has the leading coefficient {root}.")
    return sentences


class Branch:
    """One solution of a ring's rules. `origin` is the point of its constants, if that is not to be the default.

    The conventions do not speak of the functions in `hidden`.
    """

    def __init__(
        self, ring: Ring, sides: Sides, origin: Mapping[str, object] | None = None, hidden: Sequence[Function] = ()
    ) -> None:
        self.hidden = hidden
        self.ring, self.sides, self.origin = ring, sides, origin and read_place(ring, origin)
        self.continued = closure((function for function in ring.functions if function.square is None), ring.variables)
        self.singular = divisors(rules(self.continued, ring.variables))

    @cached_property
    def constants(self) -> Constants | None:
        if self.origin:
            return constants_at(self.ring, self.continued, *self.origin)
        return next(unipotent_constants(self.ring, self.continued), None)

    def _from_series(self, constants: Constants, point: Point, flow: Flow) -> FunctionValues:
        """Where the values of the other variables are special or complex, they are moved for the start."""
        others = [name for name in self.ring.variables if name != constants.chart.variable]
        for trial in islice(nearby_points(point, others), _TRIES if others else 1):
            try:
                if Line(trial).vanishing(self.singular):
                    continue
                way = Approach(self.ring, constants, trial, self.sides, flow.accuracy)
                start, values = way.launch()
            except (NoSeries, ZeroDivisionError, InputError):
                continue
            values = flow.carry(values, [start, trial, point])
            stops = " and on to ".join(dict.fromkeys(map(point_text, (trial, point))))
            path = f"From there they are continued straight to {stops}, with {sides_text(self.sides)}."
            return FunctionValues(
                Assignment(Line(point).value, values),
                [*describe_constants(constants, self.hidden), *way.notes, path],
                way,
            )
        raise NoSeries(f"the series at {constants.chart} do not lead to {point_text(point)}")

    def _from_regular_point(self, point: Point, flow: Flow) -> FunctionValues:
        values, start = from_regular_point(self.ring, self.continued, {}, point, flow)
        sentence = (
            f"At {point_text(start)} the periods are 1, their derivatives and the integrals 0, and the roots in their "
            f"rules principal. From there they are continued straight, with {sides_text(self.sides)}."
        )
        return FunctionValues(Assignment(Line(point).value, values), [sentence] if self.continued else [])

    def at(self, point: Point, accuracy: Accuracy) -> FunctionValues:
        if divisor := Line(point).vanishing(self.singular):
            raise singular_point(point, divisor)
        flow, found = Flow(self.continued, self.sides, accuracy), None
        if self.constants:
            try:
                found = self._from_series(self.constants, point, flow)
            except NoSeries:
                if self.origin:
                    raise
        found = found or self._from_regular_point(point, flow)
        principal = [function.name for function in self.ring.functions if function not in self.continued]
        sentences = [f"The principal square root is taken for {', '.join(principal)}."] if principal else []
        values = with_roots(self.ring.functions, point, found.values.values)
        return FunctionValues(values, found.conventions + sentences, found.way)

    def roughly_at(self, point: Point) -> Mapping[Function, acb]:
        """The values to a few digits, with no bound on their error."""
        found = to_digits(_ROUGH_DIGITS, lambda own: self.at(point, replace(own, rough=True)), lambda _: (), spare=0)
        return found.values.values
