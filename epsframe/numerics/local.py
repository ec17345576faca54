"""Series of the ring's functions around a point of one variable, from their rules alone.

A period and its derivatives form a chain whose last rule need not be linear. It is homogeneous, though, so a power of
the local coordinate gives an indicial polynomial, and each further term follows from one linear equation.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import accumulate
from math import gcd, inf
from operator import methodcaller
from typing import Protocol

from flint import fmpq

from epsframe.algebra.rational import Number
from epsframe.algebra.ring import Element, Function
from epsframe.algebra.series import EXPONENT, Chart, Series, TruncationError
from epsframe.errors import UnfinishedError
from epsframe.numerics.assignment import Assignment, by_identity, coupled_groups
from epsframe.numerics.linearised import Linearised, linearised

_CHECKED_TERMS = 2


class NoSeries(UnfinishedError):
    """The functions have no series with a power in front at this point."""


class Ramified(Exception):
    """The series need this root of the chart's t."""

    def __init__(self, factor: int) -> None:
        self.factor = factor


class Choices(Protocol):
    """What the rules in one variable leave open."""

    def root(self, function: Function, square: Element) -> Element:
        """The leading coefficient of a root, given that of its square."""

    def exponents(self, period: Function, roots: Mapping[fmpq, int]) -> list[fmpq]:
        """The roots of the indicial polynomial, which come with their multiplicities, in the order to try them."""

    def coefficient(self, function: Function, power: int, leading: bool) -> Element:
        """A free coefficient."""


class Chain:
    """A period, then each function that the last one's rule can be solved for. `rest` are those left over."""

    def __init__(self, group: Sequence[Function], variable: str) -> None:
        self.variable = variable
        self.members = [next((function for function in group if function.kind == "period"), group[0])]
        self.links: list[tuple[Element, Element]] = []  # The next member is (derivative - offset) / slope.
        while True:
            rule = self.members[-1].derivatives[variable]
            new = [function for function in rule.functions() if function in group and function not in self.members]
            if len(new) != 1 or set((slope := rule.partial(new[0])).functions()) & set(group):
                break
            self.links.append(
                (Element(rule.field, {m: c for m, c in rule.terms.items() if (new[0], 1) not in m}), slope)
            )
            self.members.append(new[0])
        self.rest = [function for function in group if function not in self.members]

    @property
    def is_plain(self) -> bool:
        """Whether the members are the successive derivatives of the period."""
        return bool(self.links) and all(not offset and slope == 1 for offset, slope in self.links)

    def unroll(self, known: Assignment[Series], period: Series, twist: Series | None = None) -> dict[Function, Series]:
        """The members from the period. With `twist`, all lack a factor whose logarithmic derivative that is."""
        values, last = {self.members[0]: period}, period
        for member, (offset, slope) in zip(self.members[1:], self.links):
            last = _derivative(last, twist)
            if offset or slope != 1:
                last = (last - known.trying(values)(offset)) / known(slope)
            values[member] = last
        return values

    def residual(self, known: Assignment[Series], period: Series, twist: Series | None = None) -> Series:
        """What is left of the last rule."""
        values, last = self.unroll(known, period, twist), self.members[-1]
        return _derivative(values[last], twist) - known.trying(values)(last.derivatives[self.variable])


def _derivative(series: Series, twist: Series | None) -> Series:
    return series.derivative() + series * twist if twist else series.derivative()


def _rational_roots(indicial: Element) -> dict[fmpq, int]:
    common = indicial.field.context.constant(0)
    for coefficient in indicial.terms.values():
        common = common.gcd(coefficient.num)
    symbol, roots = indicial.field.symbol(EXPONENT), {}
    for factor, count in indicial.field(common).factor()[1]:
        if factor.degree(EXPONENT) == 1 and (root := symbol - factor / factor.derivative(EXPONENT)).is_number():
            roots[root.number()] = count
    return roots


class Germs:
    """The series of functions in a chart. `numbers` are put in for other symbols.

    `series` takes any element to its series. `exponents` holds each period's, and `unipotent` lists those periods
    whose exponents are all the same.
    """

    def __init__(self, chart: Chart, choices: Choices, numbers: Mapping[str, Number] | None = None) -> None:
        self.chart, self.choices, self.numbers = chart, choices, numbers or {}
        self.series = Assignment(by_identity(lambda c: chart.expand(c.at(self.numbers))), {})
        self.exponents: dict[Function, fmpq] = {}
        self.unipotent: list[Function] = []

    def groups(self, functions: Sequence[Function]) -> list[list[Function]]:
        """Those not yet solved, in the order in which `solve` takes them."""
        return [
            group for group in coupled_groups(functions, [self.chart.variable]) if group[0] not in self.series.values
        ]

    def solve(self, group: Sequence[Function]) -> None:
        first = group[0]
        try:
            if first.square is not None:
                found = {first: self._root(first, self.series(first.square))}
            elif first.kind == "integral":
                primitive = self.series(first.derivatives[self.chart.variable]).integral()
                primitive = primitive.truncated(self.chart.length) if primitive.precision == inf else primitive
                found = {first: primitive + self.choices.coefficient(first, 0, False)}
            else:
                chain = Chain(group, self.chart.variable)
                found = self._from_operator(chain.members[0], group) if chain.rest else self._periods(chain)
        except (ValueError, ZeroDivisionError):
            raise NoSeries(f"{first.name} has no series at {self.chart}") from None
        self.series.values.update(found)

    def _root(self, function: Function, square: Series) -> Series:
        power, leading = square.leading()
        if power % 2:
            raise Ramified(2)
        return square.sqrt(self.choices.root(function, leading))

    def _from_operator(self, period: Function, group: Sequence[Function]) -> dict[Function, Series]:
        """The first solution of the linear equation that obeys the rules."""
        chart = self.chart
        linear = linearised(period, tuple(group), chart.variable)
        for logs, solution in linear.solutions(chart, self.numbers) if linear else ():
            exponent = fmpq(int(solution.valuation), solution.chart.ramification)
            if linear is None or not self.choices.exponents(period, {exponent: 1}):
                continue
            if chart.ramification % solution.chart.ramification:
                raise Ramified(solution.chart.ramification // gcd(chart.ramification, solution.chart.ramification))
            solution = solution.ramified(chart)
            if (left := self._residual(linear, solution)) and solution.value.depends_on(EXPONENT):
                for weight in sorted(_rational_roots((left * solution).leading()[1]), key=abs)[:1]:
                    solution = solution.map(lambda value: value.map(methodcaller("at", {EXPONENT: weight})))  # noqa: B023
                    left = self._residual(linear, solution)
            if not left and not solution.value.depends_on(EXPONENT):
                self.exponents[period] = exponent
                self.unipotent += [period] if logs >= 2 else []
                return self._members(linear, solution * self.choices.coefficient(period, int(solution.valuation), True))
        raise NoSeries(f"{period.name} has no series without logarithms at {chart}")

    def _members(self, linear: Linearised, period: Series) -> dict[Function, Series]:
        derivatives = list(accumulate(range(linear.operator.order), lambda last, _: last.derivative(), initial=period))
        return {
            function: sum(
                (self.series.coefficient(w) * derivatives[k] for k, w in weights.items()), self.chart.exact(0)
            )
            for function, weights in linear.weights.items()
        }

    def _residual(self, linear: Linearised, period: Series) -> Series | None:
        """What is left of the first rule that fails."""
        members = self._members(linear, period)
        known = self.series.trying(members)
        for function, series in members.items():
            if left := series.derivative() - known(function.derivatives[self.chart.variable]):
                return left
            if left.precision < series.valuation + self.chart.ramification * _CHECKED_TERMS or not series:
                raise TruncationError("too few terms are left to test the rules")
        return None

    def _periods(self, chain: Chain) -> dict[Function, Series]:
        chart, period = self.chart, chain.members[0]
        twist = chart.exact(chart.field.symbol(EXPONENT) / chart.scale)
        residual = chain.residual(self.series, chart.exact(1).truncated(chart.length), twist)
        shift, indicial = residual.leading()
        if max(indicial.coefficients(EXPONENT)) != len(chain.members):
            raise NoSeries(f"{period.name} has an irregular singular point at {chart}")
        roots, lost = _rational_roots(indicial), chart.length + shift - int(residual.precision)
        if roots and 2 * (max(roots) - min(roots)) * chart.ramification + lost >= chart.length:
            raise TruncationError("the series must reach past the last free coefficient")
        for exponent in self.choices.exponents(period, roots):
            if (power := exponent * chart.ramification).q != 1:
                raise Ramified(int(power.q))
            with suppress(NoSeries):
                values = chain.unroll(self.series, self._period(chain, int(power), shift, lost))
                self.exponents[period] = exponent
                self.unipotent += [period] if chain.links and roots[exponent] == len(chain.members) else []
                return values
        raise NoSeries(f"{period.name} has no series with a rational exponent at {chart}")

    def _period(self, chain: Chain, first: int, shift: int, lost: int) -> Series:
        """The solution that starts with t^first. Its term in t^n first shows in the residual at t^(n + shift)."""
        chart, period, degree = self.chart, chain.members[0], len(chain.members)
        value = leading = self.choices.coefficient(period, first, True) * chart.t**first
        slopes: list[Element] = []  # Of the residual in each new term. They are a polynomial in its power.
        for power in range(first + 1, first + chart.length - lost):

            def residual(trial: Element, power: int = power) -> Series:
                return chain.residual(self.series, Series(chart, trial, power + lost + 1))

            if len(slopes) > degree:
                slopes.append(_extrapolated(slopes[-degree - 1 :]))
            else:
                slopes.append((residual(leading + chart.t**power) - residual(leading)).coefficient(power + shift))
            left = residual(value)
            if left.precision <= power + shift:
                return Series(chart, value, power)
            term = -left.coefficient(power + shift) / slopes[-1] if slopes[-1] else None
            if left.truncated(power + shift + (term is None)):
                raise NoSeries(f"{period.name} needs a logarithm at {chart}")
            value += (self.choices.coefficient(period, power, False) if term is None else term) * chart.t**power
        return Series(chart, value, first + chart.length - lost)


def _extrapolated(values: list[Element]) -> Element:
    """The next value of the polynomial of least degree with these values at consecutive integers."""
    total = values[-1]
    while len(values) > 1:
        values = [after - before for before, after in zip(values, values[1:])]
        total += values[-1]
    return total
