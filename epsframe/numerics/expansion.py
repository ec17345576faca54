"""Series of a result around a point of one variable, which may be singular, and q-expansions."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property

from flint import acb, fmpq

from epsframe.algebra.ring import Element
from epsframe.algebra.series import LOG, Series, TruncationError
from epsframe.alphabet.forms import one_forms
from epsframe.errors import InputError
from epsframe.geometry.frobenius import invert_nome
from epsframe.numerics.approach import Approach
from epsframe.numerics.assignment import Assignment, Specialisation, divisors, rules
from epsframe.numerics.boundary import Boundary
from epsframe.numerics.constants import Constants, constants_at
from epsframe.numerics.elliptic import Cusp, with_ratios
from epsframe.numerics.enclosure import Accuracy
from epsframe.numerics.functions import Branch, Place, describe_constants, read_place
from epsframe.numerics.local import NoSeries
from epsframe.numerics.matching import BallSeries, Matching
from epsframe.numerics.path import side_of
from epsframe.numerics.points import (
    Exact,
    Line,
    Point,
    Sides,
    check_names,
    point_text,
    rational_values,
    read_point,
    read_sides,
    sides_text,
)
from epsframe.numerics.precision import spare_bits, to_digits
from epsframe.numerics.regular import simple_point
from epsframe.numerics.values import boundary_path, check_order
from epsframe.system import Result

_SPARE_TERMS = (1, 4, 8, 16, 32)  # For those that cancel.


class _Expander:
    """Takes elements to series with `order` powers of u from their first."""

    def __init__(self, constants: Constants, order: int) -> None:
        self.constants, self.length = constants, order * constants.chart.ramification
        self._series: dict[int, Assignment[Series]] = {}

    def __call__(self, element: Element) -> Series:
        for spare in _SPARE_TERMS:
            with suppress(TruncationError):
                if spare not in self._series:
                    length = self.length + spare * self.constants.chart.ramification
                    self._series[spare] = self.constants.germs(length).series
                series = self._series[spare](element)
                vanishes = not series and spare > 4 and series.precision >= self.length
                if series.precision >= series.valuation + self.length or vanishes:
                    return series.truncated(series.valuation + self.length)
        raise NoSeries(f"too many terms cancel at {self.constants.chart}")


@dataclass(frozen=True)
class NomeExpansion:
    """Series in the nome of one curve, which `nome` defines in words.

    `coordinate` is the local coordinate u, and `forms` are the coefficients of dq/q at fixed other variables.
    """

    nome: str
    coordinate: Series
    functions: Mapping[str, Series]
    forms: Mapping[str, Series]


class Expansion:
    """Exact series in `chart`, whose coefficients depend on the other variables. Each is computed when it is asked for.

    `fixed` holds the other symbols that were set to numbers.
    `masters`, where there was a boundary, holds for each master and each power of eps a series with ball coefficients.
    """

    def __init__(self, result: Result, order: int, place: Place, fixed: Point) -> None:
        self.result, self.order, self.fixed, self.digits = result, order, fixed, 16
        if len(numbers := rational_values(fixed)) < len(fixed):
            raise InputError("series need real values of the other variables")
        variable, point = place
        with _regular_for(fixed):
            self._special = Specialisation(result.ring, numbers)
            self._place = variable, None if point is None else self._special.ring.field(point.at(numbers))
        ring, self._ratios = with_ratios(self._special.ring)
        self.constants = constants_at(ring, ring.functions, *self._place)
        self.chart = self.constants.chart
        self.conventions = describe_constants(self.constants, ring.functions[len(result.ring.functions) :])
        self.conventions += [
            f"{unknown.name} is any solution of "
            + ", ".join(f"d{unknown.name}/d{variable} = {rule}" for variable, rule in unknown.derivatives.items())
            + "."
            for unknown in self.constants.free
        ]
        self.masters: dict[str, dict[int, BallSeries]] = {}
        self._series = _Expander(self.constants, order)

    def series(self, element: Element) -> Series:
        """Of any element of the result's ring."""
        with _regular_for(self.fixed):
            element = self._special.change(element)
        return self._series(element)

    @cached_property
    def functions(self) -> dict[str, Series]:
        return {function.name: self.series(self.result.ring(function)) for function in self.result.ring.functions}

    @cached_property
    def forms(self) -> dict[str, Series]:
        """Each one-form's coefficient of the differential of the chart's variable."""
        return {form.name: self.series(form.components[self.chart.variable]) for form in one_forms(self.result)}

    @cached_property
    def transformation(self) -> dict[tuple[int, int], Series]:
        return {(i, j): self.series(entry) for i, j, entry in self.result.transformation.entries()}

    @cached_property
    def nomes(self) -> dict[str, NomeExpansion]:
        """For each elliptic curve that has a cusp here, by the name of its period."""
        cusps = (Cusp.of(ratio, self.constants) for ratio in self._ratios)
        return {cusp.ratio.period.name: self._in_nome(cusp) for cusp in cusps if cusp}

    def _in_nome(self, cusp: Cusp) -> NomeExpansion:
        chart, curve, ratio = self.chart, cusp.curve, cusp.ratio.ratio
        log_nome = (self._series(self._special.ring(ratio)) - self.constants.coefficients[ratio, 0]) / cusp.residue
        t, log = invert_nome(log_nome)
        name = t.chart.name
        text = f"{name} = {chart.exact(chart.t**chart.ramification)} + ... is exp(w1/w0)"
        if curve is not None:
            plain = chart.ramification == 1 and not any(s.value.depends_on(LOG) for s in self.functions.values())
            if curve.width == 1 and plain:
                t, text = t.compose(t.chart.exact(chart.t / chart.field(curve.scale))), f"{name} = exp(2 pi i tau)"
            else:
                text += f", and exp(2 pi i tau) = ({curve.scale})*{name}^{curve.width}"
        per_log_nome = chart.scale / log_nome.theta()
        return NomeExpansion(
            text,
            t**chart.ramification,
            {name: series.compose(t, log) for name, series in self.functions.items()},
            {name: (series * per_log_nome).compose(t, log) for name, series in self.forms.items()},
        )

    def _side(self, point: Point, sides: Sides) -> int:
        """The sign of the variable's imaginary part, beside the singular point, that the prescription amounts to."""
        variable, place = self._place
        if place is not None:
            line = Line({**point, variable: Line(point).exact(place)}, {variable: Exact(fmpq(1))})
            entries = (entry for _, _, entry in self.result.epsform[variable].entries())
            if divisor := line.vanishing(divisors(entries)):
                return side_of(line, divisor, acb(0), sides) or sides[variable]
        return sides[variable]

    def match(self, boundary: Boundary, path: Sequence[Point], sides: Sides, digits: int) -> None:
        """Fill in `masters`. The path leads from the boundary to a point with the fixed values."""
        result, special, chart = self.result, self._special, self.chart
        constants = constants_at(special.ring, special.ring.functions, *self._place)
        side = {chart.variable: self._side(path[-1], sides)}

        def compute(accuracy: Accuracy) -> dict[str, dict[int, BallSeries]]:
            way = Approach(special.ring, constants, path[-1], side, accuracy)
            matching = Matching(result, special, way, boundary.series(result.initial.masters), path, sides)
            values, series = matching.values(), _Expander(matching.constants, self.order)
            return {
                name: {power: BallSeries.of(series(element), values) for power, element in master.items()}
                for name, master in zip(result.initial.masters, matching.masters())
            }

        def balls(masters: dict[str, dict[int, BallSeries]]) -> Iterator[acb]:
            return (term for master in masters.values() for series in master.values() for _, _, term in series.terms)

        self.digits, self.masters = digits, to_digits(digits, compute, balls, spare_bits(result.ring))
        self.conventions.append(
            f"The masters are carried straight from {' to '.join(dict.fromkeys(map(point_text, path)))} towards "
            f"{chart}, with {sides_text(sides)}. Their series hold on that side, with principal powers and logarithms "
            f"of {sides_text(side)}."
        )


@contextmanager
def _regular_for(fixed: Point) -> Iterator[None]:
    try:
        yield
    except ZeroDivisionError:
        raise InputError(f"the result is singular all along the line {point_text(fixed)}") from None


def _default_place(result: Result) -> Place:
    """The point of the default constants; without one, the first variable's zero or a regular point."""
    ring = result.ring
    branch, variable = Branch(ring, read_sides(ring, "+i0")), ring.variables[0]
    if branch.constants:
        return branch.constants.chart.variable, branch.constants.chart.point
    if not branch.continued:
        return variable, ring.field.zero
    regular = simple_point((*ring.variables, *ring.parameters), {}, divisors(rules(ring.functions, ring.variables)))
    return variable, ring.field(regular[variable].real)


def expand(
    result: Result,
    order: int = 4,
    *,
    around: Mapping[str, object] | None = None,
    boundary: Boundary | None = None,
    at: Mapping[str, object] | None = None,
    digits: int = 16,
    side: str | Mapping[str, str] = "+i0",
    via: Sequence[Mapping[str, object]] = (),
) -> Expansion:
    """Series with `order` terms around a value of one variable, such as {"z": "1/16"} or {"z": "infinity"}.

    The default is the point where `evaluate` fixes the constants. The functions are those without logarithms in the
    periods at that point. Other symbols stay symbols unless `at` gives their values. With a boundary the masters get
    series too, and those values default to the boundary's.
    """
    check_order(order, "the number of terms", 1)
    ring, sides = result.ring, read_sides(result.ring, side)
    place = read_place(ring, around) if around else _default_place(result)
    check_names(at or {}, (*ring.variables, *ring.parameters))
    fixed = {name: Exact.of(value) for name, value in (at or {}).items() if name != place[0]}
    if boundary is None:
        if via:
            raise InputError("points to go by need boundary values to start from")
        return Expansion(result, order, place, fixed)
    end = read_point(ring, {name: value for corner in (boundary.point, *via, fixed) for name, value in corner.items()})
    expansion = Expansion(result, order, place, {name: value for name, value in end.items() if name != place[0]})
    expansion.match(boundary, boundary_path(result, boundary, via, end), sides, digits)
    return expansion
