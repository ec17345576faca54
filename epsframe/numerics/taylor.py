"""One step of the functions' differential equations, with a proven error bound.

Roots and integrals are computed in enclosures directly. For a period and its derivatives, whose rules need not be
linear, Newton's method finds a polynomial, and Gronwall's inequality turns its defect into a bound.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from operator import mul
from typing import TypeAlias

from flint import acb, acb_poly, acb_series, arb_mat

from epsframe.algebra.rational import RationalFunction
from epsframe.algebra.ring import Element, Function
from epsframe.numerics.assignment import Assignment, Value, coupled_groups
from epsframe.numerics.enclosure import Accuracy, Enclosure, StepTooLong, disc

# The coefficient of each variable's differential.
OneForm: TypeAlias = Mapping[str, Element]
_TUBE = 2.0**-12


def by_identity(compute: Callable[[RationalFunction], Value]) -> Callable[[RationalFunction], Value]:
    """`compute` with a cache that never looks into its argument."""
    known: dict[int, tuple[RationalFunction, Value]] = {}

    def cached(function: RationalFunction) -> Value:
        if id(function) not in known:
            known[id(function)] = function, compute(function)
        return known[id(function)][1]

    return cached


@dataclass(frozen=True)
class Group:
    """Coupled functions with their differentials, and the non-zero derivatives of these by the functions."""

    functions: list[Function]
    differentials: list[OneForm]
    jacobian: dict[tuple[int, int], OneForm]

    @staticmethod
    def all_of(functions: Sequence[Function], variables: Sequence[str]) -> list[Group]:
        groups = []
        for members in coupled_groups(functions, variables):
            forms = [{variable: member.derivatives[variable] for variable in variables} for member in members]
            jacobian = {
                (i, j): {variable: rule.partial(member) for variable, rule in form.items()}
                for i, form in enumerate(forms)
                for j, member in enumerate(members)
            }
            groups.append(Group(members, list(forms), {cell: f for cell, f in jacobian.items() if any(f.values())}))
        return groups


class Step:
    """All functions on a straight piece of a path, on which variable v changes by `change[v]`."""

    def __init__(
        self, coefficient: Callable[[RationalFunction], Enclosure], change: Mapping[str, acb], accuracy: Accuracy
    ) -> None:
        self.change, self.accuracy, self.zero = change, accuracy, Enclosure(acb_poly(), accuracy)
        self.enclosed = Assignment(by_identity(coefficient), {})
        self._approximate = Assignment(by_identity(lambda c: self.enclosed.coefficient(c).series()), {})

    def pull_back(self, form: OneForm, assignment: Assignment[Value]) -> Value:
        """The coefficient of dt."""
        terms = [assignment(form[variable]) * change for variable, change in self.change.items()]
        return sum(terms[1:], terms[0])

    def solve(self, groups: Sequence[Group], start: Mapping[Function, acb]) -> None:
        for group in groups:
            first, values = group.functions[0], [start[function] for function in group.functions]
            if first.square is not None:
                found = [self.enclosed(first.square).sqrt(values[0])]
            elif not group.jacobian:
                found = [self.pull_back(group.differentials[0], self.enclosed).integral(values[0])]
            else:
                found = self._proven(group, self._newton(group, values), values)
            self.enclosed.values.update(zip(group.functions, found))
            self._approximate.values.update(zip(group.functions, (enclosure.series() for enclosure in found)))

    def _newton(self, group: Group, start: list[acb]) -> list[Enclosure]:
        """Taylor polynomials. Each round doubles the terms, by solving the linearised equations."""
        terms, known = [[value.mid()] for value in start], 1
        while known < self.accuracy.length:
            length = min(2 * known, self.accuracy.length)
            trial = self._approximate.trying({f: acb_series(t, prec=length) for f, t in zip(group.functions, terms)})
            slopes = [self.pull_back(form, trial) for form in group.differentials]
            jacobian = {cell: self.pull_back(form, trial).coeffs()[:known] for cell, form in group.jacobian.items()}
            for power in range(known, length):
                sums = [slope[power - 1] for slope in slopes]
                for (i, j), entry in jacobian.items():
                    sums[i] += sum(map(mul, entry, terms[j][: known - 1 : -1]))
                for own, total in zip(terms, sums):
                    own.append((total / power).mid())
            known = length
        polynomials = [Enclosure(acb_poly(own), self.accuracy) for own in terms]
        for polynomial in polynomials:
            polynomial.check_convergence()
        return polynomials

    def _proven(self, group: Group, polynomials: list[Enclosure], start: list[acb]) -> list[Enclosure]:
        """The errors obey |e|' <= L |e| + defect for as long as they stay in the tube on which L was taken."""
        size, on = len(start), self.enclosed.trying(dict(zip(group.functions, polynomials)))
        defects = [
            (self.pull_back(form, on) + Enclosure(-own.polynomial.derivative(), self.accuracy)).range()
            for form, own in zip(group.differentials, polynomials)
        ]
        tube = [
            (abs(own.range()) * _TUBE if own.polynomial else self.accuracy.tolerance).upper() for own in polynomials
        ]
        for real in (all(value.imag.is_zero() for value in (*start, *defects)), False):
            around = self.enclosed.trying({f: p + disc(r, real) for f, p, r in zip(group.functions, polynomials, tube)})
            slopes = {cell: self.pull_back(form, around).range() for cell, form in group.jacobian.items()}
            if not real or all(slope.imag.is_zero() for slope in slopes.values()):
                break
        growth = arb_mat(size + 1, size + 1)
        for (i, j), slope in slopes.items():
            growth[i, j] = (abs(slope) * tube[j] / tube[i]).upper()
        for i, defect in enumerate(defects):
            growth[i, size] = (abs(defect) / tube[i]).upper()
        before = arb_mat([*([value.rad() / radius] for value, radius in zip(start, tube)), [1]])
        shares = (growth.exp() * before).entries()[:size]
        if not all(share < 1 for share in shares):
            raise StepTooLong
        return [own + disc(share * radius, real) for own, share, radius in zip(polynomials, shares, tube)]
