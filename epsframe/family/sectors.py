"""The Lee-Pomeransky polynomial of each sector, and the sectors that do not vanish."""

from __future__ import annotations

import random
from itertools import product

from flint import fmpq, fmpq_mpoly_ctx, fmpz_mat

from epsframe.algebra.rational import Polynomial, RationalFunction
from epsframe.family.integrals import lines_of, sector_of, sector_order
from epsframe.family.model import Family

# Coefficients by the powers of all lines' Feynman parameters.
Terms = dict[tuple[int, ...], fmpq]


def line_signs(family: Family) -> list[int]:
    """-1 for the lines written as m^2 - q^2, and 1 for the others."""
    squares = [[c for (i, j), c in p.products.items() if i == j] for p in family.propagators[: family.lines]]
    return [-1 if c and c[0].num.leading_coefficient() < 0 else 1 for c in squares]


def _determinant_and_adjugate(matrix: list[list[Polynomial]]) -> tuple[Polynomial, list[list[Polynomial]]]:
    """Both up to one sign, by the recursion of Faddeev and LeVerrier."""
    span = range(len(matrix))
    coefficient, step = matrix[0][0] ** 0, [[0 for _ in span] for _ in span]
    for k in span:
        adjugate = [[step[i][j] + coefficient * (i == j) for j in span] for i in span]
        step = [[sum(matrix[i][m] * adjugate[m][j] for m in span) for j in span] for i in span]
        coefficient = -sum(step[i][i] for i in span) / fmpq(k + 1)
    return -coefficient, adjugate


def lee_pomeransky(family: Family) -> Terms:
    """U + F at one generic kinematic point, with every line turned to the form q^2 - m^2."""
    draw = random.Random(0)
    point = [draw.getrandbits(40) for _ in family.field.symbols]
    context = fmpq_mpoly_ctx.get(("x", family.lines), "lex")
    parameters = [sign * x for sign, x in zip(line_signs(family), context.gens())]

    def total(coefficients: list[RationalFunction | None]) -> Polynomial:
        return sum((x * c.value(point) for x, c in zip(parameters, coefficients) if c), context.constant(0))

    def entry(i: int, j: int) -> Polynomial:
        return total([p.products.get((min(i, j), max(i, j))) for p in family.propagators]) / fmpq(1 if i == j else 2)

    loops, external = range(len(family.loop_momenta)), range(len(family.gram))
    first, adjugate = _determinant_and_adjugate([[entry(i, j) for j in loops] for i in loops])
    mixed = [[entry(i, len(loops) + a) for a in external] for i in loops]
    second = -first * total([p.constant for p in family.propagators])
    for i, j, a, b in product(loops, loops, external, external):
        second += adjugate[i][j] * mixed[i][a] * mixed[j][b] * family.gram[a][b].value(point)
    return {tuple(map(int, powers)): c for powers, c in (first + second).terms()}


def sector_polynomials(family: Family) -> dict[int, Terms]:
    """The polynomial of every sector that has all cuts and a scale, subsectors first.

    A sector is scaleless if its Newton polytope is flat (Lee, arXiv:1310.1145), or if U vanishes.
    """
    terms = [(sector_of(powers), powers, c) for powers, c in lee_pomeransky(family).items()]
    loops, found = len(family.loop_momenta), {}
    cuts = sum(1 << line for line in family.cuts)
    level = {sector for sector in family.top_sectors or [(1 << family.lines) - 1] if sector & cuts == cuts}
    while level:
        below: set[int] = set()
        for sector in level:
            kept = {powers: c for support, powers, c in terms if not support & ~sector}
            has_first = any(sum(powers) == loops for powers in kept)
            if has_first and fmpz_mat([[1, *powers] for powers in kept]).rank() > sector.bit_count():
                found[sector] = kept
                below.update(sector ^ 1 << line for line in lines_of(sector) if line not in family.cuts)
        level = below - found.keys()
    return {sector: found[sector] for sector in sorted(found, key=sector_order)}


def nonzero_sectors(family: Family) -> list[int]:
    """The sectors whose integrals need not vanish, subsectors first. Line j, counted from 0, is the bit 2**j."""
    return list(sector_polynomials(family))
