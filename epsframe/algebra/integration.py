"""Primitives of closed one-forms in the differential ring. A new function is adjoined only where none is found."""

from __future__ import annotations

import itertools
import random
from collections import Counter
from collections.abc import Iterator

from flint import fmpq

from epsframe.algebra.linear import Echelon, Probe, Vector, coefficient_vectors, plain
from epsframe.algebra.reduction import Form, Reduction, by_new_functions, differential, form_size, minus, scalings
from epsframe.algebra.ring import Element, Function, Monomial, Ring


class Integrator:
    """Integrates in one ring, to which it adjoins functions of kind `integral`.

    >>> ring = Ring(["x"])
    >>> integrator, x = Integrator(ring), ring["x"]
    >>> logarithm = integrator.primitive([2 / x])
    >>> logarithm, integrator.primitive([logarithm / x + x])
    (2*G1, x^2/2 + G1^2)
    """

    def __init__(self, ring: Ring) -> None:
        self.ring, self._dice = ring, random.Random(0)
        field, variables = ring.field, ring.variables
        directions = [{v: field.one} for v in variables]
        if len(variables) > 1:
            # Scaling all variables at once is the derivative by a mass that was set to 1.
            directions += [{v: field.symbol(v) for v in variables}, {v: field(k + 1) for k, v in enumerate(variables)}]
        moving = [found for direction in directions if (found := Reduction(ring, direction)).moves_every_period]
        least = min((found.effort for found in moving), default=0)
        moving = [found for found in moving if found.effort == least]
        self._main, *self._others = moving[: len(variables) + 1] or [Reduction(ring, directions[-1])]
        self._reduced: dict[Monomial, tuple[Element, Form]] = {}

    def primitive(self, form: Form) -> Element:
        primitive, rest = self._main.reduce(form)
        for new in sorted({new for entry in rest for new in by_new_functions(entry)}, key=len, reverse=True):
            if found := _algebraic_primitive(self.ring, [_algebraic_part(entry, new) for entry in rest]):
                found *= Element.of(self.ring.field.one, new)
                more, rest = self._main.reduce(minus(rest, differential(self.ring, found)))
                primitive += found + more
        if not any(rest):
            return primitive
        known = self._from_new_functions(rest)
        return primitive + (self._adjoin(rest) if known is None else known)

    def _adjoin(self, form: Form) -> Element:
        """A primitive with a new function, whose derivatives are those of the direction that keeps them simplest."""
        options = [(self.ring.zero, form), *(other.reduce(form) for other in self._others)]
        plain_options = (o for o in options if all(f.kind != "period_derivative" for f in o[0].functions()))
        shift, rest = min(plain_options, key=lambda option: form_size(option[1]))
        if not any(rest):
            return shift
        scale = min(filter(None, rest), key=Element.size).content()
        function = self.ring.adjoin(self.ring.fresh_name("G"), "integral")
        function.derivatives.update({v: entry / scale for v, entry in zip(self.ring.variables, rest)})
        return shift + self.ring(function) * scale

    def _from_new_functions(self, form: Form) -> Element | None:
        """The primitive of a reduced form as a constant combination of products of new functions, if it is one."""
        ring, monomials = self.ring, list(self._candidates(form))
        for monomial in monomials:
            if monomial not in self._reduced:
                product = Element.of(ring.field.one, monomial)
                exact, rest = self._main.reduce(differential(ring, product))
                self._reduced[monomial] = product - exact, rest
        forms = [*(self._reduced[monomial][1] for monomial in monomials), form]
        equations, stale = Echelon(), 0
        while stale < 2 and len(monomials) not in equations.rows:
            point = {v: self._dice.randrange(2**10, 2**20) for v in ring.variables}
            rows: dict[tuple[int, Monomial], Vector] = {}
            for k, column in enumerate(forms):
                for direction, entry in enumerate(column):
                    for monomial, coefficient in entry.terms.items():
                        rows.setdefault((direction, monomial), {})[k] = plain(coefficient.at(point))
            stale += not sum(map(equations.add, rows.values()))
        if len(monomials) in equations.rows:
            return None
        weights = equations.solution({len(monomials): fmpq(-1)})
        return sum((self._reduced[m][0] * weights[k] for k, m in enumerate(monomials) if k in weights), ring.zero)

    def _candidates(self, form: Form) -> Iterator[Monomial]:
        """The products of new functions that scale like a term of the form, when the periods are rescaled."""
        symmetries = scalings(self.ring.functions)

        def weight(monomial: Monomial) -> tuple[fmpq, ...]:
            return tuple(sum(scaling.get(f, 0) * power for f, power in monomial) for scaling in symmetries)

        alike: dict[tuple[fmpq, ...], list[Function]] = {}
        for function in self.ring.of_kind("integral"):
            alike.setdefault(weight(((function, 1),)), []).append(function)
        wanted = {weight(monomial) for entry in form for monomial in entry.terms}
        degree = max(sum(power for _, power in new) for entry in form for new in by_new_functions(entry))
        for count in range(1, degree + 3):
            found: list[list[Function]] = []
            for weights in itertools.combinations_with_replacement(alike, count):
                if tuple(map(sum, zip(*weights))) in wanted:
                    choices = (
                        itertools.combinations_with_replacement(alike[w], n) for w, n in Counter(weights).items()
                    )
                    found += (sorted(itertools.chain(*parts)) for parts in itertools.product(*choices))
            yield from (tuple(Counter(factors).items()) for factors in sorted(found))


def _algebraic_part(entry: Element, new: Monomial) -> Element:
    part = by_new_functions(entry).get(new, entry * 0)
    return Element(entry.field, {m: c for m, c in part.terms.items() if all(f.kind == "root" for f, _ in m)})


def _algebraic_primitive(ring: Ring, form: Form) -> Element | None:
    """The primitive of an exact algebraic form, found one variable after another."""
    field, total = ring.field, ring.zero
    for k, variable in enumerate(ring.variables):
        if not form[k]:
            continue
        x, trials = field.symbol(variable), []
        for monomial, coefficient in form[k].terms.items():
            below = field(coefficient.den.gcd(coefficient.den.derivative(field.index(variable))))
            degree = max(coefficient.degree(variable) + 1, 0) + below.degree(variable)
            trials += [Element.of(x**power / below, monomial) for power in range(degree + 1)]
        slopes = [*(trial.derivative(variable) for trial in trials), form[k]]
        monomials = sorted({monomial for slope in slopes for monomial in slope.terms})
        vectors = coefficient_vectors(
            [[slope.terms.get(m, field.zero) for m in monomials] for slope in slopes], variable
        )
        weights = next((w for w in Probe(field, random.Random(0)).relations(vectors) if len(trials) in w), None)
        if weights is None:
            return None
        found = sum((trials[n] * (-w / weights[len(trials)]) for n, w in weights.items() if n < len(trials)), ring.zero)
        total, form = total + found, minus(form, differential(ring, found))
    return None if any(form) else total
