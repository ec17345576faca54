"""The element of a commutant that makes given rows polynomials in u = 1/eps of the least degree.

A chain's couplings need not be a pure power of eps, so Lee's equation does not fix them. Every independent
coefficient of a positive power of u becomes a new function later, so the search also keeps those few.
"""

from __future__ import annotations

import random
from collections.abc import Sequence
from typing import Any

from flint import fmpq

from epsframe.algebra.linear import Echelon, Probe, Vector, coefficient_vectors, combination, plain, transposed
from epsframe.algebra.place import Place
from epsframe.algebra.rational import EPS, Field, common_denominator
from epsframe.procedure.basis.lee import Commutant, Sparse, cells, combined, from_cells, product

_HIGHEST_EXCESS = 4
_OWN = -1


def least_degree(
    field: Field,
    rows: Sequence[tuple[Vector, int]],
    node: int,
    commutant: Commutant,
    start: Sparse,
    dice: random.Random,
) -> Sparse | None:
    """An invertible y that only rescales row `node` by a number, with every row @ y a polynomial in u.

    Each row comes with the degree that it should not exceed; it may if there is no other way. Where a choice is left,
    start @ y gets few poles and low degrees in eps.
    """
    search = _Search(field, rows, node, commutant, len(start), dice)
    highest = max(cap for _, cap in rows)
    for degree in range(highest + _HIGHEST_EXCESS + 1):
        bounds = {k: min(degree, cap + max(degree - highest, 0)) for k, (_, cap) in enumerate(rows)}
        solutions = search.solutions(bounds)
        if search.invertible(solutions):
            return search.simplest(search.with_plain_rows(search.with_few_functions(solutions, degree), start))
    return None


class _Search:
    """A solution is a vector of rational numbers: at (k, j, n) the coefficient of u^n in column j of row k times y."""

    def __init__(
        self,
        field: Field,
        rows: Sequence[tuple[Vector, int]],
        node: int,
        commutant: Commutant,
        size: int,
        dice: random.Random,
    ) -> None:
        self.field, self.node, self.commutant, self.size, self.dice = field, node, commutant, size, dice
        self.u, self.probe = field.symbol(EPS).inverse(), Probe(field, dice)
        graph = Echelon()
        for a, member in enumerate(commutant.basis):
            image = {(0, _OWN, j): value for j, value in member.get(node, {}).items()}
            for k, (row, _) in enumerate(rows):
                product = combination({i: value for i, value in row.items() if i in member}, member)
                image |= {(0, k, j): value for j, value in product.items()}
            graph.add(image | {(1, a, 0): fmpq(1)})
        # Each pivot's entry determines all other entries, and y up to the elements that act on none of the rows.
        self.entries = {
            p[1:]: {key[1:]: v for key, v in row.items() if not key[0]} for p, row in graph.rows.items() if not p[0]
        }
        coordinates = {
            p: {key[1]: v for key, v in {p: fmpq(1), **row}.items() if key[0]} for p, row in graph.rows.items()
        }
        self.elements = {p[1:]: combined(weights, commutant.basis) for p, weights in coordinates.items() if not p[0]}
        self.idle = {p[1]: combined(weights, commutant.basis) for p, weights in coordinates.items() if p[0]}

    def solutions(self, bounds: dict[int, int]) -> list[Vector]:
        def powers(key: tuple[int, int]) -> range:
            return range(bounds[key[0]] + 1 if key[0] != _OWN else int(key[1] == self.node))

        equations = Echelon(pivot=lambda row: min(row, key=lambda key: (key[:2] in self.entries, key)))
        unknowns = [(*key, n) for key in self.entries for n in powers(key)]
        for key, weights in transposed(self.entries.items()).items():
            terms = {(*key, n): -(self.u**n) for n in powers(key)}
            unknowns += terms
            terms |= {(*pivot, n): self.u**n * weight for pivot, weight in weights.items() for n in powers(pivot)}
            vectors = coefficient_vectors([[term] for term in terms.values()], EPS)
            for equation in transposed(zip(terms, vectors)).values():
                equations.add({unknown: plain(value) for unknown, value in equation.items()})
        return equations.kernel(unknowns)

    def _element(self, solution: Vector, idle: Vector) -> Sparse:
        weights = combination(solution, {key: {key[:2]: self.u ** key[2]} for key in solution})
        parts = [
            combined({key: w for key, w in weights.items() if key in self.elements}, self.elements),
            combined(idle, self.idle),
        ]
        return from_cells(combination({0: 1, 1: 1}, [cells(part) for part in parts]))

    def _regular(self, element: Sparse) -> bool:
        return len(self.probe.independent(list(element.values()))) == self.size

    def _generic(self, keys: Any) -> Vector:
        return {key: fmpq(self.dice.randrange(1, 1000)) for key in keys}

    def invertible(self, solutions: Sequence[Vector]) -> bool:
        solution = combination(self._generic(range(len(solutions))), solutions)
        return self._regular(self._element(solution, self._generic(self.idle)))

    def _without(self, excess: Sequence[Vector], solutions: list[Vector]) -> list[Vector]:
        """The solutions in which a linear function of them vanishes, unless they would all be singular."""
        weights = Echelon(transposed(enumerate(excess)).values()).kernel(range(len(solutions)))
        kept = [combination(w, solutions) for w in weights]
        return kept if len(kept) == len(solutions) or self.invertible(kept) else []

    def with_plain_rows(self, solutions: list[Vector], start: Sparse) -> list[Vector]:
        """The solutions with the highest orders that a greedy choice finds for each row of start @ y, at each pole."""
        for i in sorted(start):
            if len(solutions) == 1 or self.idle:
                break
            found = self._images(start[i], solutions)
            for place in self._poles(found):
                while True:
                    scale = place.uniformiser ** -place.lowest_order(found.values())
                    leading = from_cells({cell: v for cell, e in found.items() if (v := place.value(e * scale))})
                    if not (kept := self._without([leading.get(k, {}) for k in range(len(solutions))], solutions)):
                        break
                    solutions, found = kept, self._images(start[i], kept)
        return solutions

    def _images(self, row: Vector, solutions: Sequence[Vector]) -> Vector:
        """The entries of row @ y, by solution and column."""
        images = (product({0: row}, self._element(solution, {})).get(0, {}) for solution in solutions)
        return {cell: self.field(value) for cell, value in cells(dict(enumerate(images))).items()}

    def _poles(self, entries: Vector) -> list[Place]:
        """Those at rational eps, and infinity."""
        factors = (q for q, _ in common_denominator(self.field, entries.values()).factor()[1] if q.depends_on(EPS))
        finite = (q for q in factors if q.derivative(EPS).is_number() and q.at({EPS: 0}).is_number())
        return [*(Place(self.field, EPS, q) for q in finite), Place(self.field, EPS)]

    def with_few_functions(self, solutions: list[Vector], degree: int) -> list[Vector]:
        """The solutions in which the coefficients of u, u^2, ... span as little as a greedy choice finds."""
        span = Echelon()

        def part(solution: Vector, column: int, power: int) -> Vector:
            return {k: value for (k, j, n), value in solution.items() if (j, n) == (column, power)}

        def confine(column: int, power: int, space: Echelon) -> bool:
            nonlocal solutions
            kept = self._without([space.reduce(part(solution, column, power)) for solution in solutions], solutions)
            solutions = kept or solutions
            return bool(kept)

        for power in range(degree, 0, -1):
            # Higher columns go first: a row's lower columns also hold what its shifts by subsectors put there.
            columns = sorted({j for solution in solutions for _, j, n in solution if n == power}, reverse=True)
            # What the combinations of columns hold on which all solutions agree cannot be avoided, in any basis.
            fixed, *free = Echelon(solutions).basis()
            changes = transposed(
                (j, {(m, k): v for m, s in enumerate(free) for k, v in part(s, j, power).items()}) for j in columns
            )
            for weights in Echelon(changes.values()).kernel(columns):
                span.add(combination(weights, {j: part(fixed, j, power) for j in weights}))
            for column in columns:
                confine(column, power, span)
            columns = [column for column in columns if not confine(column, power, Echelon())]
            while columns := [column for column in columns if not confine(column, power, span)]:
                column = min(columns, key=lambda j: len(Echelon(span.reduce(part(s, j, power)) for s in solutions)))
                span.add(part(combination(self._generic(range(len(solutions))), solutions), column, power))
        return solutions

    def simplest(self, solutions: list[Vector]) -> Sparse:
        """A solution with small numbers. It leaves out what it can of those that vanish at u = 0, and no others."""
        reduced = Echelon(solutions, pivot=lambda row: min(row, key=lambda key: (key[2], key))).basis()
        solutions = [solution for solution in reduced if any(n == 0 for _, _, n in solution)]
        if not self.invertible(solutions):
            solutions = reduced
        weights = dict.fromkeys(range(len(solutions)), fmpq(1))
        idle = {a: weight for a, weight in self.commutant.identity.items() if a in self.idle}
        while not self._regular(element := self._element(combination(weights, solutions), idle)):
            weights, idle = self._generic(weights), self._generic(self.idle)
        return element
