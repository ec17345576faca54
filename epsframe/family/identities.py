"""Integration-by-parts and Lorentz identities, and derivatives, as operators that shift the indices."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import combinations_with_replacement, product

from epsframe.algebra.linear import Echelon
from epsframe.algebra.rational import EPS, RationalFunction
from epsframe.family.kinematics import Form, equations_on_forms
from epsframe.family.model import Combination, Family, Integral

CONSTANT = -1
# The sum of c[j] * x_j, plus c[CONSTANT]. No coefficient is zero.
Linear = dict[int, RationalFunction]
# Sends I(a) to the sum over the shifts of (a linear function of a) * I(a + shift).
Shifts = dict[tuple[int, ...], Linear]
# A change of momenta: q_i goes to, or moves by, the sum of motion[i][j] * q_j.
Motion = Mapping[int, Mapping[int, RationalFunction]]
# Terms c * q_i.q_j as (i, j, c).
Products = Iterable[tuple[int, int, RationalFunction]]


class ScalarProducts:
    """Writes scalar products in a family's propagators."""

    def __init__(self, family: Family) -> None:
        self.family = family
        span = equations_on_forms()
        for j, propagator in enumerate(family.propagators):
            span.add({(-1, j): -family.field.one, (): propagator.constant, **propagator.products})
        self._products: dict[tuple[int, ...], Linear] = {
            pair: {key[1] if key else CONSTANT: -c for key, c in row.items()} for pair, row in span.rows.items()
        }
        loops = len(family.loop_momenta)
        for i, j in combinations_with_replacement(range(len(family.gram)), 2):
            self._products[loops + i, loops + j] = {CONSTANT: family.gram[i][j]}

    def linear(self, products: Products, constant: RationalFunction) -> Linear:
        """A sum of scalar products and a constant, as a linear function of the propagators."""
        total = {CONSTANT: constant}
        for i, j, weight in products:
            for k, c in self._products[(i, j) if i <= j else (j, i)].items():
                total[k] = total[k] + weight * c if k in total else weight * c
        return {k: c for k, c in total.items() if c}

    def variation(self, motion: Motion, variable: str | None = None) -> Shifts:
        """The first-order change of the integrand when the momenta move, and with them a variable."""
        propagators, shifts = self.family.propagators, Shifts()
        for j, propagator in enumerate(propagators):
            moved = [
                (new, other, -c * weight)
                for pair, c in propagator.products.items()
                for one, other in (pair, pair[::-1])
                for new, weight in motion.get(one, {}).items()
            ]
            constant = self.family.field.zero
            if variable is not None:
                moved += [(a, b, -c.derivative(variable)) for (a, b), c in propagator.products.items()]
                constant = -propagator.constant.derivative(variable)
            for k, c in self.linear(moved, constant).items():
                shifts.setdefault(tuple((i == j) - (i == k) for i in range(len(propagators))), {})[j] = c
        return shifts


def _gram_equations(family: Family, variable: str | None) -> Echelon:
    """Conditions on the motion of the external momenta: their products change as with `variable`, or not at all."""
    gram, span = family.gram, equations_on_forms()
    for i, j in combinations_with_replacement(range(len(gram)), 2):
        form: Form = {(): -gram[i][j].derivative(variable)} if variable else {}
        for k, (one, other) in product(range(len(gram)), [(i, j), (j, i)]):
            form[one, k] = gram[k][other] + form.get((one, k), 0)
        span.add(form)
        if () in span.rows:
            raise family.fault(f"no motion of the external momenta changes {variable} alone; check the kinematics")
    return span


def _external_motion(family: Family, equations: Echelon, free: tuple[int, ...]) -> Motion:
    """The solution in which the unknown `free`, or the right-hand side (), is 1, and other free unknowns are 0."""
    solution = {key: -row[free] for key, row in equations.rows.items() if free in row}
    if free:
        solution[free] = family.field.one
    loops, motion = len(family.loop_momenta), dict[int, Linear]()
    for (i, j), c in solution.items():
        motion.setdefault(loops + i, {})[loops + j] = c
    return motion


def identities(family: Family) -> list[Shifts]:
    """Operators that send every integral to zero: the Lorentz identities, then integration by parts."""
    products, field = ScalarProducts(family), family.field
    loops, external = len(family.loop_momenta), len(family.gram)
    rigid = _gram_equations(family, None)
    free = [pair for pair in product(range(external), repeat=2) if pair not in rigid.rows]
    found = [products.variation(_external_motion(family, rigid, pair)) for pair in free]
    for i, j in product(range(loops), range(loops + external)):
        found.append(products.variation({i: {j: field.one}}))
        if i == j:
            divergence = family.dimension - 2 * field.symbol(EPS)
            found[-1].setdefault((0,) * len(family.propagators), {})[CONSTANT] = divergence
    return [shifts for shifts in found if shifts]


def derivatives(family: Family) -> dict[str, Shifts]:
    """The derivative by each variable. The Gram matrix may be singular."""
    products = ScalarProducts(family)
    return {
        variable: products.variation(_external_motion(family, _gram_equations(family, variable), ()), variable)
        for variable in family.variables
    }


def differentiate(combination: Combination, variable: str, derivative: Shifts) -> Combination:
    """The derivative of a sum of integrals, given that of a single one."""
    total: dict[Integral, RationalFunction] = {i: c.derivative(variable) for i, c in combination.items()}
    for integral, c in combination.items():
        for shift, linear in derivative.items():
            shifted = tuple(a + b for a, b in zip(integral, shift))
            weight = c.field.sum(slope * integral[j] for j, slope in linear.items())
            total[shifted] = c * weight + total.get(shifted, 0)
    return {integral: c for integral, c in total.items() if c}
