"""A random point of a differential ring in a finite field, where identities are tested exactly."""

from __future__ import annotations

import random
from typing import TypeAlias

from flint import fmpz, fq_default, fq_default_ctx

from epsframe.algebra.matrix import Matrix
from epsframe.algebra.rational import Polynomial
from epsframe.algebra.ring import Element, Function, Ring

Residue: TypeAlias = fq_default
# The non-zero entries of a matrix, row by row.
Rows: TypeAlias = list[dict[int, Residue]]


def nesting(root: Function) -> int:
    """1 for the root of a rational function, 2 for a root of such roots, and so on."""
    depth, level = 0, {root}
    while level:
        depth, level = depth + 1, {inner for outer in level if outer.square for inner in outer.square.functions()}
    return depth


class FinitePoint:
    """Random values for a ring's symbols and transcendental functions, modulo a random prime p of 61 bits.

    The field has p^(2^n) elements for roots nested n deep, so that every root has a value at every point.
    """

    def __init__(self, ring: Ring) -> None:
        self.ring = ring
        self.random = random.Random()
        self.prime = 0
        while not fmpz(self.prime).is_prime():
            self.prime = self.random.randrange(2**60, 2**61)
        self.field = fq_default_ctx(self.prime, 2 ** max(map(nesting, ring.of_kind("root")), default=0))
        self.symbols = {name: self.draw() for name in ring.field.symbols}
        self.functions: dict[Function, Residue] = {}
        self.move()

    def draw(self) -> int:
        return self.random.randrange(1, self.prime)

    def move(self) -> None:
        """Go to new values of the variables. The parameters, eps and the constant roots keep theirs."""
        self.symbols |= {name: self.draw() for name in self.ring.variables}
        self._logarithmic_slopes: dict[tuple[Function, str], Residue] = {}
        for function in self.ring.functions:
            if function.square is None:
                self.functions[function] = self.field(self.draw())
                continue
            square = self.value(function.square)
            if function not in self.functions or self.functions[function] ** 2 != square:
                self.functions[function] = square.sqrt() * self.random.choice((1, -1))

    def _residue(self, polynomial: Polynomial) -> int:
        if not polynomial.is_constant():
            polynomial = polynomial.subs(self.symbols)
        number = polynomial.leading_coefficient()
        return int(number.p % self.prime) * self._inverse(int(number.q)) % self.prime

    def _inverse(self, residue: int) -> int:
        if residue % self.prime == 0:
            raise ZeroDivisionError("division by zero")
        return pow(residue, -1, self.prime)

    def _logarithmic_slope(self, function: Function, variable: str) -> Residue:
        """f'/f, which for a root comes from its square alone."""
        if (function, variable) not in self._logarithmic_slopes:
            if function.square is None:
                slope = self.value(function.derivatives[variable]) / self.functions[function]
            else:
                slope = self.slope(function.square, variable) / (2 * self.functions[function] ** 2)
            self._logarithmic_slopes[function, variable] = slope
        return self._logarithmic_slopes[function, variable]

    def value(self, element: Element) -> Residue:
        total = self.field(0)
        for monomial, coefficient in element.terms.items():
            term = self.field(self._residue(coefficient.num) * self._inverse(self._residue(coefficient.den)))
            for function, power in monomial:
                term *= self._power(function, power)
            total += term
        return total

    def _power(self, function: Function, power: int) -> Residue:
        value = self.functions[function]
        return value**power if power > 0 else (1 / value) ** -power

    def slope(self, element: Element, variable: str) -> Residue:
        """The value of the derivative."""
        total, k = self.field(0), element.field.index(variable)
        for monomial, coefficient in element.terms.items():
            num, den = coefficient.num, coefficient.den
            below = self._inverse(self._residue(den))
            value = self._residue(num) * below
            term = self.field((self._residue(num.derivative(k)) - value * self._residue(den.derivative(k))) * below)
            for function, power in monomial:
                term += self._logarithmic_slope(function, variable) * (power * value)
            for function, power in monomial:
                term *= self._power(function, power)
            total += term
        return total

    def values(self, matrix: Matrix[Element]) -> Rows:
        return [{j: self.value(entry) for j, entry in enumerate(row) if entry} for row in matrix]

    def slopes(self, matrix: Matrix[Element], variable: str) -> Rows:
        return [{j: self.slope(entry, variable) for j, entry in enumerate(row) if entry} for row in matrix]


def product(left: Rows, right: Rows) -> Rows:
    rows: Rows = [{} for _ in left]
    for row, weights in zip(rows, left):
        for k, weight in weights.items():
            for j, entry in right[k].items():
                row[j] = row.get(j, 0) + weight * entry
    return rows


def first_difference(left: list[Rows], right: list[Rows]) -> tuple[int, int] | None:
    """The first entry in which the sums of two lists of matrices differ."""
    for i in range(len(left[0])):
        total: dict[int, Residue] = {}
        for sign, matrices in ((1, left), (-1, right)):
            for rows in matrices:
                for j, entry in rows[i].items():
                    total[j] = total.get(j, 0) + sign * entry
        if wrong := [j for j, entry in total.items() if entry != 0]:
            return i, min(wrong)
    return None


def pivots(rows: Rows) -> set[int]:
    """The columns that are independent of those on their left."""
    echelon: dict[int, dict[int, Residue]] = {}
    for row in rows:
        row = {j: entry for j, entry in row.items() if entry != 0}
        while row and (first := min(row)) in echelon:
            factor = row[first] / echelon[first][first]
            row |= {j: row.get(j, 0) - factor * entry for j, entry in echelon[first].items()}
            row = {j: entry for j, entry in row.items() if entry != 0}
        if row:
            echelon[min(row)] = row
    return set(echelon)
