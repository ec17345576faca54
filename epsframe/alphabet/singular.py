"""Where a one-form is singular, as expressions that vanish there: polynomials, periods, and 1/v for v = infinity."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property

from epsframe.algebra.rational import Polynomial, RationalFunction
from epsframe.algebra.ring import Element, Function, Monomial, Ring
from epsframe.alphabet.residues import irreducible_factors
from epsframe.alphabet.span import OneForm, monomials_of
from epsframe.system import System


def _radicand(ring: Ring, monomial: Monomial) -> RationalFunction:
    """The square of a monomial's roots; of nested roots, the norm of that."""
    square = Element.of(ring.field.one, tuple(factor for factor in monomial if factor[0].kind == "root")) ** 2
    while roots := square.functions():
        square = square * square.conjugate(roots[-1])
    return square.rational()


class Singularities:
    """Finds the poles and branch points of the one-forms of one result."""

    def __init__(self, ring: Ring, initial: System) -> None:
        self.ring, self.initial = ring, initial
        self._factors: dict[RationalFunction, dict[RationalFunction, int]] = {}
        self._genuine: dict[RationalFunction, bool] = {}

    def factors(self, function: RationalFunction) -> dict[RationalFunction, int]:
        if function not in self._factors:
            self._factors[function] = dict(function.factor()[1])
        return self._factors[function]

    @cached_property
    def _initial_denominators(self) -> list[Polynomial]:
        entries = (entry for matrix in self.initial.matrices.values() for _, _, entry in matrix.entries())
        distinct: dict[object, list[Polynomial]] = {}
        for den in (coefficient.den for entry in entries for coefficient in entry.terms.values()):
            if den not in (alike := distinct.setdefault((len(den), *den.degrees()), [])):
                alike.append(den)
        return sorted((den for alike in distinct.values() for den in alike), key=len)

    def _is_genuine(self, factor: RationalFunction) -> bool:
        """Where the initial system is regular, poles of single terms cancel against those of the functions."""
        if factor not in self._genuine:
            self._genuine[factor] = any((den % factor.num).is_zero() for den in self._initial_denominators)
        return self._genuine[factor]

    def _algebraic(self, form: OneForm) -> tuple[set[RationalFunction], set[RationalFunction]]:
        """The poles and branch points that the form would have if periods and integrals were constants."""
        poles, branch_points = set(), set()
        for variable, component in zip(self.ring.variables, form):
            for monomial, coefficient in component.terms.items():
                radicand = _radicand(self.ring, monomial)
                nested = any(f.square is not None and not f.square.is_rational() for f, _ in monomial)
                above = self.factors(radicand)
                branch_points |= {factor for factor, power in above.items() if power % 2 or nested}
                below = self.factors(coefficient.denominator)
                for factor in {*below, *above}:
                    order = Fraction(0 if nested else above.get(factor, 0), 2) - below.get(factor, 0)
                    if order <= -1 and (factor in below or coefficient.num % factor.num != 0):
                        poles.add(factor)
                infinity = 1 / self.ring.field.symbol(variable)
                if coefficient.degree(variable) + Fraction(radicand.degree(variable), 2) >= -1:
                    poles.add(infinity)
                if radicand.degree(variable) % 2:
                    branch_points.add(infinity)
        return poles, branch_points

    def _inherited(self, functions: Iterable[Function]) -> set[RationalFunction]:
        """Where the differential equations of these functions are singular."""
        found: set[RationalFunction] = set()
        reached = list(functions)
        for function in reached:
            if function.kind != "root":
                rule = tuple(function.derivatives[variable] for variable in self.ring.variables)
                reached += {other for slope in rule for other in slope.functions()}.difference(reached)
                found.update(*self._algebraic(rule))
                found.update(1 / self.ring.field.symbol(v) for v, slope in zip(self.ring.variables, rule) if slope)
        return found

    def __call__(self, form: OneForm) -> tuple[tuple[Element, ...], tuple[Element, ...]]:
        """The poles and the branch points. For a form with periods or nested roots, every place that may be one."""
        factors = [factor for monomial in monomials_of(form) for factor in monomial]
        poles, branch_points = self._algebraic(form)
        branch_points |= self._inherited({function for function, _ in factors if function.kind != "root"})
        if any(function.kind != "root" for function, _ in factors):
            poles, branch_points = (
                {place for place in places if place.num.is_constant() or self._is_genuine(place)}
                for places in (poles - branch_points, branch_points)
            )
        divisors = sorted({function for function, power in factors if power < 0})
        return (*self._ordered(poles), *map(self.ring, divisors)), self._ordered(branch_points)

    def _ordered(self, places: set[RationalFunction]) -> tuple[Element, ...]:
        finite = irreducible_factors((place for place in places if place.den.is_one()), self.ring.variables)
        infinite = [place for v in self.ring.variables if (place := 1 / self.ring.field.symbol(v)) in places]
        return tuple(map(self.ring, finite + infinite))
