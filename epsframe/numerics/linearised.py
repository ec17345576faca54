"""The linear equation behind rules that are not linear and do not form a chain, as for a K3 with further masters."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import permutations

from epsframe.algebra.linear import Echelon
from epsframe.algebra.operator import Operator
from epsframe.algebra.rational import Number, RationalFunction
from epsframe.algebra.ring import Element, Function
from epsframe.algebra.series import EXPONENT, LOG, Chart, Series, TruncationError
from epsframe.geometry.frobenius import frobenius_basis, point_of

_HIGHEST_ORDER = 12


@dataclass(frozen=True)
class Linearised:
    """The Picard-Fuchs operator of a period, and each coupled function by its weights on the period's derivatives."""

    operator: Operator
    weights: Mapping[Function, Mapping[int, RationalFunction]]

    def solutions(self, chart: Chart, numbers: Mapping[str, Number]) -> Iterator[tuple[int, Series]]:
        """Solutions free of logarithms, with the highest power of the logarithm that each multiplies in another.

        The highest come first. Then follow sums of two, with the symbol EXPONENT for the unknown weight.
        """
        operator = Operator(chart.variable, tuple(c.at(numbers) for c in self.operator.coefficients))
        point = point_of(operator, chart.point)
        if point.exponents is None:
            return
        order = chart.length // chart.ramification
        if order <= point.exponents[-1] - point.exponents[0]:
            raise TruncationError("the series must reach past the last exponent")
        tops = []
        for solution in frobenius_basis(operator, order, point):
            logs, top = max(solution.value.coefficients(LOG).items(), key=lambda pair: pair[0])
            top_series = Series(solution.chart, top, solution.precision)
            tops.append((logs, top_series / top_series.leading()[1]))
        tops.sort(key=lambda pair: (-pair[0], pair[1].valuation))
        yield from tops
        for (_, first), (_, second) in permutations(tops, 2):
            if first.valuation < second.valuation:
                yield 0, first + second * chart.field.symbol(EXPONENT)


@lru_cache(maxsize=16)
def linearised(period: Function, group: tuple[Function, ...], variable: str) -> Linearised | None:
    """None if the period obeys no linear equation of moderate order, or its derivatives do not give the rest."""
    field, span = period.derivatives[variable].field, Echelon()
    derivative = Element.of(field.one, ((period, 1),))
    while not any(is_order for is_order, _ in span.rows):
        if len(span) > _HIGHEST_ORDER or any(f.square is None and f not in group for f in derivative.functions()):
            return None
        span.add({(False, m): c for m, c in derivative.terms.items()} | {(True, -len(span)): field.one})
        derivative = derivative.derivative(variable)
    relation, weights = span.basis()[-1], {}
    for function in group:
        rest = span.reduce({(False, ((function, 1),)): field.one})
        if not all(is_order for is_order, _ in rest):
            return None
        weights[function] = {-k: -weight for (_, k), weight in rest.items()}
    return Linearised(Operator(variable, tuple(field(relation.get((True, -k), 0)) for k in range(len(span)))), weights)
