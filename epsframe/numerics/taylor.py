"""One step of the functions' differential equations, with a proven error bound.

Roots and integrals are computed in enclosures directly. For a period and its derivatives, whose rules need not be
linear, Newton's method finds a polynomial, and Gronwall's inequality turns its defect into a bound.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import mul
from typing import Generic

from flint import acb, acb_poly, acb_series, arb, arb_mat, ctx

from epsframe.algebra.ring import Element, Function, Monomial, monomial_product
from epsframe.numerics.assignment import Assignment, Value, coupled_groups
from epsframe.numerics.enclosure import Accuracy, Enclosure, PrecisionLost, StepTooLong, disc
from epsframe.numerics.pullback import Fraction, OneForm, Pullback

_TUBE = 2.0**-12  # Of a function's size.
_PIECES = 4
_BOUND_BITS = 64
_SHORT_RUN = 48


@dataclass(frozen=True)
class Group:
    """Coupled functions. A differential is a sum of monomials in them, times one-forms in earlier functions."""

    functions: list[Function]
    differentials: list[dict[Monomial, OneForm]]

    @staticmethod
    def all_of(functions: Sequence[Function], variables: Sequence[str]) -> list[Group]:
        groups = coupled_groups(functions, variables)
        return [Group(group, [_split(function, group, variables) for function in group]) for group in groups]


def _split(function: Function, group: Sequence[Function], variables: Sequence[str]) -> dict[Monomial, OneForm]:
    parts: dict[Monomial, dict[str, Element]] = {}
    for variable in variables:
        for monomial, coefficient in function.derivatives[variable].terms.items():
            form = parts.setdefault(tuple(pair for pair in monomial if pair[0] in group), {})
            term = Element.of(coefficient, tuple(pair for pair in monomial if pair[0] not in group))
            form[variable] = term + form.get(variable, 0)
    return dict(parts)


class Equations(Generic[Value]):
    """y' = F(t, y) for a group on one step, with series or enclosures in t for the coefficients."""

    def __init__(self, functions: Sequence[Function], rows: list[dict[Monomial, Value]], zero: Value) -> None:
        self.functions, self.rows, self.zero = functions, rows, zero

    def _sums(self, rows: Iterable[Mapping[Monomial, Value]], values: Sequence[Value]) -> list[Value]:
        at = Assignment(lambda _: self.zero, dict(zip(self.functions, values)))
        return [sum((c * at.monomial(m) if m else c for m, c in row.items()), self.zero) for row in rows]

    def slopes(self, values: Sequence[Value]) -> list[Value]:
        return self._sums(self.rows, values)

    @cached_property
    def _partials(self) -> dict[tuple[int, int], dict[Monomial, Value]]:
        partials: dict[tuple[int, int], dict[Monomial, Value]] = {}
        for i, row in enumerate(self.rows):
            for monomial, coefficient in row.items():
                for function, power in monomial:
                    lower = monomial_product(monomial, ((function, -1),))[0]
                    partials.setdefault((i, self.functions.index(function)), {})[lower] = coefficient * acb(power)
        return partials

    def jacobian(self, values: Sequence[Value]) -> dict[tuple[int, int], Value]:
        return dict(zip(self._partials, self._sums(self._partials.values(), values)))


class Step:
    """All functions on the straight piece of a line from t = here to t = there, mapped to the unit interval."""

    def __init__(self, pullback: Pullback, here: acb, there: acb, accuracy: Accuracy) -> None:
        self.pullback, self.accuracy, self.zero = pullback, accuracy, Enclosure(acb_poly(), accuracy)
        with ctx.workprec(pullback.bits):
            self.piece = acb_poly([here, there - here])
        self.enclosed, self._factors = Assignment(lambda _: self.zero, {}), Assignment(lambda _: self.zero, {})
        self.ends: dict[Function, acb] = {}

    def _shifted(self, polynomial: acb_poly) -> Enclosure:
        with ctx.workprec(self.pullback.bits):
            polynomial = polynomial(self.piece)
        return Enclosure(polynomial + 0, self.accuracy)

    def enclose(self, fraction: Fraction) -> Enclosure:
        total = self.zero
        for monomial, numerator in fraction.numerators.items():
            total += (
                self._shifted(numerator) * self.enclosed.monomial(monomial) if monomial else self._shifted(numerator)
            )
        for factor, _ in fraction.reciprocal:
            if factor not in self._factors.values:
                self._factors.values[factor] = self._shifted(self.pullback.factors[factor])
        return total * self._factors.monomial(fraction.reciprocal) if fraction.reciprocal else total

    def pull_back(self, form: OneForm) -> Enclosure:
        """The coefficient of the unit interval's differential."""
        return self.enclose(self.pullback.form(form)) * self.piece[1] if form else self.zero

    def solve(self, groups: Sequence[Group], start: Mapping[Function, acb]) -> None:
        for group in groups:
            first, values = group.functions[0], [start[function] for function in group.functions]
            if first.square is not None:
                found = [self.enclose(self.pullback.element(first.square)).sqrt(values[0])]
            elif not any(group.differentials[0]):
                found = [self.pull_back(group.differentials[0].get((), {})).integral(values[0])]
            else:
                rows = [{m: self.pull_back(form) for m, form in row.items()} for row in group.differentials]
                equations = Equations(group.functions, rows, self.zero)
                found = self._proven(equations, self._newton(equations, values), values)
            for function, enclosure in zip(group.functions, found):
                self.enclosed.values[function] = enclosure
                self.ends.setdefault(function, enclosure.end())

    def _newton(self, exact: Equations[Enclosure], start: list[acb]) -> list[Enclosure]:
        """Taylor polynomials. Each round doubles the terms, by solving the linearised equations."""
        rows = [{monomial: coefficient.series() for monomial, coefficient in row.items()} for row in exact.rows]
        equations = Equations(exact.functions, rows, self.zero.series())
        terms, known, rounds = [[value.mid()] for value in start], 1, (self.accuracy.length - 1).bit_length()
        for length in (-(-self.accuracy.length >> k) for k in reversed(range(rounds))):
            slopes = equations.slopes([acb_series(own, prec=length) for own in terms])
            jacobian = equations.jacobian([acb_series(own, prec=length - known) for own in terms])
            sources = [[slope[power - 1] for power in range(known, length)] for slope in slopes]
            _extend(terms, {cell: entry.coeffs() for cell, entry in jacobian.items()}, sources)
            known = length
        polynomials = [Enclosure(acb_poly(own), self.accuracy) for own in terms]
        for polynomial in polynomials:
            polynomial.check_convergence()
        return polynomials

    def _proven(self, equations: Equations[Enclosure], guess: list[Enclosure], start: list[acb]) -> list[Enclosure]:
        """The errors obey |e|' <= L |e| + defect for as long as they stay in the tube on which L was taken."""
        defects = [
            (slope + Enclosure(-own.polynomial.derivative(), self.accuracy)).range()
            for slope, own in zip(equations.slopes(guess), guess)
        ]
        tube = [(abs(own.range()) * _TUBE if own.polynomial else self.accuracy.tolerance).upper() for own in guess]
        for real in (all(value.imag.is_zero() for value in (*start, *defects)), False):
            jacobian = equations.jacobian([own + disc(radius, real) for own, radius in zip(guess, tube)])
            if not real or all(entry.range().imag.is_zero() for entry in jacobian.values()):
                break
        last, most = _gronwall(jacobian, defects, [value.rad() for value in start], tube)
        if not all(error < radius for error, radius in zip(most, tube)):
            raise (
                PrecisionLost
                if any(value.rad() > radius * _TUBE for value, radius in zip(start, tube))
                else StepTooLong
            )
        self.ends.update({f: own.end() + disc(e, real) for f, own, e in zip(equations.functions, guess, last)})
        return [own + disc(error, real) for own, error in zip(guess, most)]


def _extend(terms: list[list[acb]], jacobian: Mapping[tuple[int, int], list[acb]], sources: list[list[acb]]) -> None:
    """Append the terms d of d' = jacobian * d + source. Long runs are halved, so that FLINT does the products."""
    known, count = len(terms[0]), len(sources[0])
    if count <= _SHORT_RUN:
        for k in range(count):
            sums = [source[k] for source in sources]
            for (i, j), entry in jacobian.items() if k else ():
                sums[i] += sum(map(mul, entry, terms[j][: known - 1 : -1]))
            for own, total in zip(terms, sums):
                own.append((total / (known + k)).mid())
        return
    half = count // 2
    _extend(terms, jacobian, [source[:half] for source in sources])
    new, later = [acb_poly(own[known:]) for own in terms], [acb_poly(source[half:]) for source in sources]
    for (i, j), entry in jacobian.items():
        later[i] += (acb_poly(entry[: count - 1]) * new[j]).right_shift(half - 1)
    _extend(terms, jacobian, [[source[k] for k in range(count - half)] for source in later])


def _gronwall(
    jacobian: Mapping[tuple[int, int], Enclosure], defects: list[acb], start: list[arb], units: list[arb]
) -> tuple[list[arb], list[arb]]:
    """Bounds on the errors at the end and throughout. Negative entries on the diagonal let errors decay."""
    size, most = len(units), [arb(0)] * len(units)
    with ctx.workprec(_BOUND_BITS):
        errors = arb_mat([[(error / unit).upper()] for error, unit in zip(start, units)])
        gain = arb_mat([[(abs(defect) / (unit * _PIECES)).upper()] for defect, unit in zip(defects, units)])
        for piece in range(_PIECES):
            interval, growth = acb(arb((piece + 0.5) / _PIECES, 0.5 / _PIECES)), arb_mat(size, size)
            for (i, j), entry in jacobian.items():
                slope = entry.polynomial(interval)
                growth[i, j] = (slope.real if i == j else abs(slope) * units[j] / units[i]).upper() / _PIECES
            if not all(entry.is_finite() for entry in growth.entries()):
                raise StepTooLong
            ceiling = arb_mat([[max(entry, arb(0)) for entry in row] for row in growth.tolist()]).exp()
            most = [max(before, now.upper()) for before, now in zip(most, (ceiling * (errors + gain)).entries())]
            errors = growth.exp() * errors + ceiling * gain
        return [e * unit for e, unit in zip(errors.entries(), units)], [e * unit for e, unit in zip(most, units)]
