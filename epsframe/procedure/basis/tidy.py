"""Constant changes that make a good basis fit to print, and independent of the numbers drawn on the way to it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

from flint import fmpq

from epsframe.algebra.expansion import Powers, expansion_coefficient, lowest_term
from epsframe.algebra.fuchsian.sections import Row
from epsframe.algebra.graph import components, reachable
from epsframe.algebra.linear import Vector, accumulate
from epsframe.algebra.matrix import Matrix
from epsframe.algebra.place import constant_content
from epsframe.algebra.rational import EPS, Polynomial, RationalFunction, common_content, common_denominator
from epsframe.procedure.basis.chains import Chain
from epsframe.procedure.basis.lee import Sparse
from epsframe.procedure.basis.slices import Rational

Edge = tuple[int, int]
# A column and a term of the expansion there, which only one of the tidy rows has.
Pivot = tuple[Powers, int]


def overall_factors(rotation: Rational, sectors: Sequence[Sequence[int]], edges: Sequence[Edge]) -> Row:
    """For each row, the function of eps that frees the diagonal blocks of its connected part of a common factor."""
    field = rotation.zero.field
    factors = [field.one] * len(rotation)

    def in_eps(polynomial: Polynomial) -> Polynomial:
        others = (k for k, name in enumerate(field.symbols) if name != EPS)
        return reduce(lambda p, k: constant_content([p], k), others, polynomial)

    for part in components(len(rotation), [*edges, *((j, i) for i, j in edges)], sectors):
        entries = [entry for rows in sectors if rows[0] in part for _, _, entry in rotation.block(rows).entries()]
        above = reduce(lambda a, b: a.gcd(b), (in_eps(entry.num) for entry in entries))
        factor = field.fraction(in_eps(common_denominator(field, entries).num), above)
        for i in part:
            factors[i] = factor
    return factors


def tidying(
    rotation: Rational, chains: Sequence[Chain], sectors: Sequence[Sequence[int]], edges: Sequence[Edge]
) -> Sparse:
    """The constant matrix, by chain, that brings the rows to echelon form in the terms of their expansions."""
    below = reachable(len(rotation), edges)
    tops = [rotation.rows[chain.rows[0]] for chain in chains]
    tidy: Sparse = {}
    pivots: dict[int, Pivot] = {}
    known: dict[tuple[int, int], fmpq] = {}

    def term(weights: Vector, d: int) -> fmpq:
        powers, column = pivots[d]
        for c in weights:
            if (c, d) not in known:
                known[c, d] = expansion_coefficient(tops[c][column], powers)
        return sum(weight * known[c, d] for c, weight in weights.items())

    for rows in sectors:
        lower, members = list(reversed(tidy)), [c for c, chain in enumerate(chains) if chain.rows[0] in rows]
        for kind in dict.fromkeys(chains[c].kind for c in members):
            group = [c for c in members if chains[c].kind == kind]
            echelon = _echelon(rotation.block([chains[c].rows[0] for c in group], rows))
            for c, (weights, (powers, column)) in zip(group, echelon):
                tidy[c], pivots[c] = {group[k]: weight for k, weight in weights.items()}, (powers, rows[column])
                for d in lower:
                    if chains[d].kind == kind and chains[d].rows[0] in below[rows[0]]:
                        accumulate(tidy[c], tidy[d], -term(tidy[c], d) / term(tidy[d], d))
    return tidy


def _echelon(block: Matrix[RationalFunction]) -> list[tuple[Vector, Pivot]]:
    """The weights of the rows of the reduced echelon form, with coprime integer coefficients, and their pivots."""
    rows = [list(row) for row in block]
    weights: list[Vector] = [{k: fmpq(1)} for k in range(len(rows))]
    pivots: dict[int, Pivot] = {}
    while len(pivots) < len(rows):
        powers, column, k = min(
            (lowest_term(entry)[0], j, i) for i, j, entry in Matrix(rows).entries() if i not in pivots
        )
        pivots[k], lead = (powers, column), lowest_term(rows[k][column])[1]
        for i, row in enumerate(rows):
            if i != k and (factor := -expansion_coefficient(row[column], powers) / lead):
                rows[i] = [a + b * factor for a, b in zip(row, rows[k])]
                accumulate(weights[i], weights[k], factor)
    found = []
    for k, (powers, column) in sorted(pivots.items(), key=lambda item: item[1][::-1]):
        scale = abs(common_content(rows[k])) * (1 if expansion_coefficient(rows[k][column], powers) > 0 else -1)
        found.append(({i: weight / scale for i, weight in weights[k].items()}, (powers, column)))
    return found
