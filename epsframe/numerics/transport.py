"""The masters from one point to another, order by order in eps: rotate, integrate the eps-form, rotate back."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from math import inf

from flint import acb

from epsframe.algebra.matrix import Matrix
from epsframe.algebra.ring import Element, Function, Ring
from epsframe.alphabet.forms import one_forms
from epsframe.errors import InputError, UnfinishedError
from epsframe.numerics.assignment import Assignment, Specialisation
from epsframe.numerics.enclosure import Accuracy, Enclosure
from epsframe.numerics.laurent import InEps, Laurent
from epsframe.numerics.path import Flow
from epsframe.numerics.points import Line, Point, Sides, rational_values
from epsframe.numerics.regular import principal_root
from epsframe.numerics.taylor import Step
from epsframe.system import Result


def inverse_rotation(result: Result, special: Specialisation) -> Matrix[Element]:
    """The inverse of T with some numbers put in. Where it works, it is much quicker to put them in first."""
    with suppress(ValueError, ZeroDivisionError):
        return result.transformation.map(special.change).inverse()
    try:
        return result.transformation.inverse().map(special.change)
    except (ValueError, ZeroDivisionError):
        raise UnfinishedError("the transformation cannot be inverted at this point; take one beside it") from None


def rotate(
    matrix: Matrix[Element], vector: Sequence[Laurent], point: Point, values: Assignment[acb], order: float
) -> list[Laurent]:
    """The product, as far as it is known but no further than eps^order."""
    product = []
    for row in matrix:
        pairs = [(InEps(entry, point, values), own) for entry, own in zip(row, vector) if entry and own.lowest < inf]
        known = min([order, *(entry.lowest + own.order for entry, own in pairs)])
        terms = (entry.through(int(known - own.lowest)) * own for entry, own in pairs if entry.lowest < inf)
        product.append(sum(terms, Laurent({}, known)))
    return product


def reachable_orders(orders: Sequence[float], cells: Sequence[tuple[int, int]]) -> list[float]:
    """Elsewhere, J_i is known at most one order further than each J_j that its equation holds."""
    orders = list(orders)
    while late := [(i, j) for i, j in cells if orders[i] > orders[j] + 1]:
        for i, j in late:
            orders[i] = min(orders[i], orders[j] + 1)
    return orders


class Canonical:
    """The values of J, which move along with the steps of a path."""

    def __init__(self, result: Result, values: Sequence[Laurent], constants: Assignment[acb]) -> None:
        self.forms = one_forms(result)
        self.weights = [{cell: constants(weight) for cell, weight in form.matrix.items()} for form in self.forms]
        orders = reachable_orders([value.order for value in values], [cell for own in self.weights for cell in own])
        self.values = [value.truncated(order) for value, order in zip(values, orders)]

    def _connection(self, step: Step) -> dict[tuple[int, int], Enclosure]:
        entries: dict[tuple[int, int], Enclosure] = {}
        for form, weights in zip(self.forms, self.weights):
            if (enclosure := step.pull_back(form.components)).polynomial:
                entries |= {cell: enclosure * weight + entries.get(cell, step.zero) for cell, weight in weights.items()}
        return entries

    def follow(self, step: Step) -> None:
        powers, forms = [power for value in self.values for power in value.terms], self._connection(step)
        ends: list[list[tuple[int, acb]]] = [[] for _ in self.values]
        previous: dict[int, Enclosure] = {}
        for power in range(min(powers), int(max(value.order for value in self.values)) + 1) if powers else ():
            slopes = {i: step.zero for i, value in enumerate(self.values) if power in value.terms}
            for (i, j), form in forms.items():
                if j in previous and power <= self.values[i].order:
                    slopes[i] = slopes.get(i, step.zero) + form * previous[j]
            previous = {i: slope.integral(self.values[i][power]) for i, slope in slopes.items()}
            for i, enclosure in previous.items():
                ends[i].append((power, enclosure.end()))
        self.values = [Laurent.total(terms, value.order) for terms, value in zip(ends, self.values)]

    def carry(
        self,
        functions: Mapping[Function, acb],
        path: Sequence[Point],
        sides: Sides,
        accuracy: Accuracy,
    ) -> Assignment[acb]:
        """Move J to the end of the path, and return the functions' values there."""
        poles = {variable: [form.components[variable] for form in self.forms] for variable in sides}
        flow = Flow(sorted(functions), sides, accuracy, poles)
        return Assignment(Line(path[-1]).value, flow.carry(functions, path, self.follow))


def canonical_values(result: Result, masters: Sequence[Laurent], point: Point, values: Assignment[acb]) -> Canonical:
    """J at a point. Where a master is exactly zero, the others bound the order."""
    highest = max((master.order for master in masters if master.order < inf), default=None)
    if highest is None:
        raise InputError("every boundary value is zero")
    shifts = (InEps(entry, point, values).lowest for _, _, entry in result.transformation.entries())
    order = highest + max(shift for shift in shifts if shift < inf)
    return Canonical(result, rotate(result.transformation, masters, point, values, order), values)


def _sharpened(ring: Ring, rough: Mapping[Function, acb], point: Point) -> Assignment[acb]:
    """Values to full precision that are close to the rough ones."""
    values = Assignment(Line(point).value, {})
    for function in ring.functions:
        value = rough[function].mid()
        if function.square is not None:
            root = principal_root(values(function.square))
            value = root if (value / root).real > 0 else -root
        values.values[function] = value
    return values


def transport(
    result: Result,
    masters: Sequence[Laurent],
    path: Sequence[Point],
    functions: Mapping[Function, acb],
    sides: Sides,
    accuracy: Accuracy,
) -> list[Laurent]:
    """The masters at the end of the path.

    Any solution of the functions' rules gives the same masters, so their values at the start may be rough. The default
    solution is a good one to be near, as its periods seldom vanish.
    """
    start = _sharpened(result.ring, functions, path[0])
    canonical = canonical_values(result, masters, path[0], start)
    end = canonical.carry(start.values, path, sides, accuracy)
    special = Specialisation(result.ring, rational_values(path[-1]))
    return rotate(inverse_rotation(result, special), canonical.values, path[-1], special.renamed(end), inf)
