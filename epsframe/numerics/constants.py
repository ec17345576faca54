"""The choice of integration constants: at which point, and which solution there.

Every free coefficient of the series starts as an unknown function of the other variables. Those of the integrals are
first used to cancel logarithms, which keeps the eps-form logarithmic. The rules in the other variables then say how
the rest depend on these. Each becomes zero if it can, else a product of powers or a sum of logarithms, and else it
stays a function with its own rules.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from operator import methodcaller

from flint import fmpq

from epsframe.algebra.rational import Number, RationalFunction
from epsframe.algebra.ring import Element, Function, Ring
from epsframe.algebra.series import Chart, Series, TruncationError
from epsframe.geometry.frobenius import simplest_first, zero_of
from epsframe.numerics.assignment import Specialisation, closure, coupled_groups, divisors, rules, substitution
from epsframe.numerics.limits import Limits
from epsframe.numerics.local import Chain, Germs, NoSeries, Ramified

_FIRST_LENGTH, _LONGEST, _HIGHEST_RAMIFICATION = 4, 40, 24


@dataclass(frozen=True)
class Constants:
    """One solution of the rules, named by its exponents and free coefficients in a chart. Those not listed are zero."""

    chart: Chart
    functions: Sequence[Function]
    limits: Limits
    chosen: Mapping[Function, fmpq]
    coefficients: Mapping[tuple[Function, int | None], Element]  # By power of t; a root's leading one by None.
    unipotent: Sequence[Function]

    @property
    def used(self) -> list[Function]:
        """The functions of the limits that the coefficients need."""
        occurring = (function for value in self.coefficients.values() for function in value.functions())
        return closure(occurring, self.limits.ring.variables)

    @property
    def free(self) -> list[Function]:
        """Those of them that have rules but no formula."""
        return [function for function in self.used if function.square is None and function not in self.limits.formulas]

    def root(self, function: Function, square: Element) -> Element:
        if (leading := self.coefficients[function, None]) ** 2 != square:
            raise ValueError("not the square of the chosen root")
        return leading

    def exponents(self, period: Function, roots: Mapping[fmpq, int]) -> list[fmpq]:
        return [self.chosen[period]] if self.chosen[period] in roots else []

    def coefficient(self, function: Function, power: int, leading: bool) -> Element:
        return self.coefficients.get((function, power), self.limits.ring.zero)

    def specialised(self, numbers: Mapping[str, Number]) -> tuple[Constants, Specialisation]:
        """The other symbols set to numbers, and what that does to the limits."""
        special = Specialisation(
            Ring(self.limits.ring.variables, self.limits.ring.parameters, self.used), numbers, True
        )
        chart = replace(self.chart, point=self.chart.point and self.chart.point.at(numbers))
        coefficients = {key: special.change(value) for key, value in self.coefficients.items()}
        return replace(self, chart=chart, coefficients=coefficients), special

    def germs(self, length: int, numbers: Mapping[str, Number] | None = None) -> Germs:
        """The series, from expansions with at least `length` terms. Cancellations may leave fewer."""
        germs = Germs(self.chart.resized(max(length, self.chart.length)), self, numbers)
        for group in germs.groups(self.functions):
            germs.solve(group)
        return germs


class _Unknowns:
    """Choices that leave every free coefficient as a function of the limits' ring, until it is settled."""

    def __init__(self, ring: Ring, chart: Chart) -> None:
        self.limits = Limits(ring, chart)
        self.germs = Germs(chart, self)
        self.coefficients: dict[tuple[Function, int | None], Element] = {}
        self.open: dict[Function, tuple[Function, int]] = {}

    def root(self, function: Function, square: Element) -> Element:
        self.coefficients[function, None] = self.limits.sqrt(square)
        return self.coefficients[function, None]

    def exponents(self, period: Function, roots: Mapping[fmpq, int]) -> list[fmpq]:
        return sorted(roots, key=lambda root: (-roots[root], root))

    def coefficient(self, function: Function, power: int, leading: bool) -> Element:
        ring, name = self.limits.ring, f"c_{function.name}"
        if leading:  # A lower exponent may have failed before.
            self.open = {unknown: key for unknown, key in self.open.items() if key[0] is not function}
            self.coefficients = {key: value for key, value in self.coefficients.items() if key[0] is not function}
        unknown = ring.adjoin(
            ring.fresh_name(f"{name}_") if name in ring else name, "period" if leading else "integral"
        )
        self.open[unknown], self.coefficients[function, power] = (function, power), ring(unknown)
        return ring(unknown)

    def settle(self, values: Mapping[Function, Element]) -> None:
        change, series = substitution(self.limits.ring, values), self.germs.series
        self.coefficients = {key: change(value) for key, value in self.coefficients.items()}
        self.open = {unknown: key for unknown, key in self.open.items() if unknown not in values}
        self.germs.series = series.with_values({function: own.map(change) for function, own in series.values.items()})

    def cancel_logarithm(self, integral: Function) -> None:
        residue = self.germs.series.values[integral].coefficient(0, logs=1)
        for unknown in reversed(residue.functions()):
            if unknown in self.open and unknown.kind == "integral":
                slope = residue.partial(unknown)
                if not any(function.kind == "integral" for function in slope.functions()):
                    with suppress(ValueError):
                        self.settle({unknown: self.limits.ring(unknown) - residue / slope})
                        return

    def along(self, function: Function, variable: str) -> Series:
        """The derivative in another variable at fixed t, by the rules."""
        chart, rule = self.germs.chart, function.derivatives[variable]
        if chart.point is not None:
            rule += function.derivatives[chart.variable] * chart.point.derivative(variable)
        return self.germs.series(rule)

    def integrate(self) -> None:
        """Settle the unknowns by the rules in the other variables."""
        ring = self.limits.ring
        forms = {
            unknown: [self.along(function, v).coefficient(power) for v in ring.variables]
            for unknown, (function, power) in self.open.items()
        }
        values = {unknown: ring.zero for unknown in forms if unknown.kind == "integral"}
        while moving := [unknown for unknown in values if any(map(substitution(ring, values), forms[unknown]))]:
            values = {unknown: value for unknown, value in values.items() if unknown not in moving}
        for unknown, form in forms.items():
            if unknown not in values:
                form = list(map(substitution(ring, values), form))
                if unknown.kind == "period":
                    found = self.limits.exponential([component / ring(unknown) for component in form])
                else:
                    found = self.limits.primitive(form)
                values |= {} if found is None else {unknown: found}
        self.settle(values)
        for unknown in self.open:
            unknown.derivatives.update(zip(ring.variables, map(substitution(ring, values), forms[unknown])))

    def check(self) -> None:
        for function, series in self.germs.series.values.items():
            for variable in self.limits.ring.variables:
                if series.map(methodcaller("derivative", variable)) - self.along(function, variable):
                    raise NoSeries(
                        f"no series of {function.name} at {series.chart} was found that obeys its rule in {variable}; "
                        f"series may still exist for a given value of {variable}"
                    )


def _attempt(ring: Ring, functions: Sequence[Function], chart: Chart) -> Constants:
    unknowns = _Unknowns(ring, chart)
    germs = unknowns.germs
    for group in germs.groups(functions):
        germs.solve(group)
        if group[0].kind == "integral":
            unknowns.cancel_logarithm(group[0])
    unknowns.integrate()
    unknowns.check()
    return Constants(chart, functions, unknowns.limits, germs.exponents, unknowns.coefficients, germs.unipotent)


def constants_at(ring: Ring, functions: Sequence[Function], variable: str, point: RationalFunction | None) -> Constants:
    """The distinguished solution at a point, which is infinity if None. Raises NoSeries if there is none."""
    chart = Chart(ring.field, variable, point, _FIRST_LENGTH)
    while chart.ramification <= _HIGHEST_RAMIFICATION and chart.length <= _LONGEST * chart.ramification:
        try:
            return _attempt(ring, closure(functions, ring.variables), chart)
        except Ramified as need:
            chart = replace(chart, length=chart.length * need.factor, ramification=chart.ramification * need.factor)
        except TruncationError:
            chart = chart.resized(chart.length * 3 // 2)
    raise NoSeries(f"no series of the functions were found at {chart}")


def _singular_places(chains: Sequence[Chain]) -> list[tuple[str, RationalFunction | None]]:
    """Rational singular points of the periods in their chains' variables: zeros, infinities, then the others."""
    places: list[tuple[RationalFunction | None, str]] = []
    for variable in dict.fromkeys(chain.variable for chain in chains):
        members = [member for chain in chains if chain.variable == variable for member in chain.members + chain.rest]
        linear = [f for f in divisors(rules(members, [variable])) if f.degree(variable) == 1]
        places += [(place, variable) for place in (None, *linear)]
    return [(v, place and zero_of(place, v)) for place, v in sorted(places, key=lambda pair: simplest_first(*pair))]


def unipotent_constants(ring: Ring, functions: Sequence[Function]) -> Iterator[Constants]:
    """The solutions at points of maximal unipotent monodromy, first those where the most periods have it."""
    chains = [Chain(group, v) for v in ring.variables for group in coupled_groups(functions, [v]) if len(group) > 1]
    chains = [chain for chain in chains if chain.is_plain] or chains
    periods, partial = list(dict.fromkeys(chain.members[0] for chain in chains)), []
    for variable, point in _singular_places(chains):
        with suppress(NoSeries):
            count = len(constants_at(ring, periods, variable, point).unipotent)
            if count == len(periods):
                yield constants_at(ring, functions, variable, point)
            elif count:
                partial.append((count, variable, point))
    for _, variable, point in sorted(partial, key=lambda place: -place[0]):
        with suppress(NoSeries):
            yield constants_at(ring, functions, variable, point)
