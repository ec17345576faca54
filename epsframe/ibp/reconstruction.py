"""From recorded functions to exact ones: the denominators first, then the numerators from a grid of samples."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from itertools import islice, tee
from math import prod
from operator import mul

import numpy as np
from flint import fmpq_mpoly, fmpz_mpoly_ctx

from epsframe import progress
from epsframe.algebra.rational import Polynomial, RationalFunction
from epsframe.errors import ReductionError
from epsframe.ibp import _kernel
from epsframe.ibp.denominators import Factors
from epsframe.ibp.lifting import Coefficients
from epsframe.ibp.lines import draw
from epsframe.ibp.monomials import Group, monomials
from epsframe.ibp.sampling import Batch, Program, Residues, Sampler, primes
from epsframe.ibp.tape import Node, Row

_MOST_PRIMES = 100
# A program is kept until fewer than this share of its outputs are still needed.
_SHARE_IN_USE = 0.8


class _Grid:
    """Polynomials with bounded degrees. Each monomial has a point, and a polynomial is sampled at its own only."""

    def __init__(self, sampler: Sampler, nodes: Sequence[Node], groups: Sequence[Group], bounds: np.ndarray) -> None:
        self._sampler, self._nodes = sampler, nodes
        shapes, shape_of, users = np.unique(bounds, axis=0, return_inverse=True, return_counts=True)
        powers = monomials(len(sampler.tape.point), groups, shapes.max(axis=0))
        degrees = np.array([powers[:, group].sum(axis=1) for group in groups], np.int16)
        supports = [np.flatnonzero((degrees <= shape[:, None].astype(np.int16)).all(axis=0)) for shape in shapes]
        demand = np.zeros(len(powers), np.int64)
        for support, count in zip(supports, users):
            demand[support] += count
        # Points in demand come first, so that later batches replay ever shorter programs.
        order = np.argsort(-demand, kind="stable")
        position = np.argsort(order)
        self.powers = powers[order[: np.count_nonzero(demand)]]
        self._supports = [np.sort(position[support]) for support in supports]
        self._members = [np.flatnonzero(shape_of == k).tolist() for k in range(len(shapes))]

    def coefficients(self, prime: int, dice: random.Random) -> Iterator[tuple[int, np.ndarray, Residues]]:
        """Each polynomial's position, its monomials as positions in `powers`, and their coefficients."""
        axes = [draw(dice, prime, degree + 1) for degree in self.powers.max(axis=0)]
        points = np.array([np.array(axis, np.uint64)[column] for axis, column in zip(axes, self.powers.T)])
        values = [np.empty((len(m), len(s)), np.uint64) for m, s in zip(self._members, self._supports)]
        plan, again = tee(self._batches(prime, points))
        with progress.task("Sampling", len(self.powers)) as task:
            for sampled, (batch, start, shapes) in zip(self._sampler.stream(b for b, _, _ in plan), again):
                row, stop = 0, start + batch.points.shape[1]
                for k in shapes:
                    low, high = self._supports[k].searchsorted((start, stop))
                    values[k][:, low:high] = sampled[row : row + len(values[k]), self._supports[k][low:high] - start]
                    row += len(values[k])
                task.advance(stop - start, f"{stop} of {len(self.powers)} points")
        grid = _kernel.Grid(prime, axes)
        for members, support, rows in zip(self._members, self._supports, values):
            grid.interpolate(self.powers[support], rows)
            for member, residues in zip(members, rows):
                yield member, support, residues

    def _batches(self, prime: int, points: Residues) -> Iterator[tuple[Batch, int, list[int]]]:
        """Each with its first point, and the shapes of its outputs."""
        start, program, shapes = 0, None, list[int]()
        last = np.array([support[-1] for support in self._supports])
        while start < points.shape[1]:
            needed = np.flatnonzero(last >= start).tolist()
            if program is None or len(needed) < _SHARE_IN_USE * len(shapes):
                shapes = needed
                program = Program(self._sampler.tape, [self._nodes[m] for k in shapes for m in self._members[k]])
            yield Batch(program, prime, points[:, start : start + program.batch_size]), start, shapes
            start += program.batch_size


def _polynomials(
    sampler: Sampler, nodes: Sequence[Node], groups: Sequence[Group], bounds: np.ndarray, dice: random.Random
) -> list[Polynomial]:
    """Primes are added until each polynomial has its node's value at the tape's own point, modulo its own prime."""
    tape, base = sampler.tape, _kernel.BASE_PRIME
    context = fmpz_mpoly_ctx.get(tape.field.symbols, "lex")
    found: dict[int, Polynomial] = {}
    left = {k: Coefficients() for k in range(len(nodes))}
    monomials_of: dict[int, np.ndarray] = {}
    grid = _Grid(sampler, nodes, groups, bounds)
    keys = list(map(tuple, grid.powers.tolist()))
    tables = [[pow(x, n, base) for n in range(top + 1)] for x, top in zip(tape.point, grid.powers.max(axis=0))]
    checks = [prod(table[n] for table, n in zip(tables, key)) % base for key in keys]
    position = {key: k for k, key in enumerate(keys)}
    for prime in islice(primes(), _MOST_PRIMES):
        members = list(left)
        if len(members) < len(nodes):
            grid = _Grid(sampler, [nodes[k] for k in members], groups, bounds[members])
        places = np.array([position[key] for key in map(tuple, grid.powers.tolist())])
        try:
            for member, support, residues in grid.coefficients(prime, dice):
                k, order = members[member], np.argsort(places[support])
                monomials_of[k] = places[support][order]
                left[k].add(residues[order], prime)
                if (guess := left[k].guess()) is None:
                    continue
                used, (_, numerators, denominator) = monomials_of[k][guess[0]].tolist(), guess
                value = sum(map(mul, numerators, map(checks.__getitem__, used)))
                if (value - denominator * tape.value(nodes[k])) % base == 0:
                    terms = dict(zip(map(keys.__getitem__, used), numerators))
                    found[k] = fmpq_mpoly(context.from_dict(terms), tape.field.context) / denominator
                    del left[k]
        except ZeroDivisionError:
            continue
        if not left:
            return [found[k] for k in range(len(nodes))]
    raise ReductionError(f"{len(left)} coefficients were not confirmed after {_MOST_PRIMES} primes")


def reconstruct(sampler: Sampler, rows: Sequence[Row]) -> list[dict[int, RationalFunction]]:
    """The rows with exact coefficients."""
    nodes = list(dict.fromkeys(node for row in rows for _, node in row))
    if not nodes:
        return [{} for _ in rows]
    field, dice = sampler.tape.field, random.Random(1)
    factors = Factors(sampler, nodes, dice)
    bounds = np.array([outline.degrees[0] for outline in factors.outlines])
    numerators = _polynomials(sampler, [*map(factors.rest, factors.outlines)], factors.groups, bounds, dice)
    products: dict[tuple[tuple[int, int], ...], Polynomial] = {(): field.unit}

    def product(powers: tuple[tuple[int, int], ...]) -> Polynomial:
        if powers not in products:
            products[powers] = product(powers[1:]) * factors.polynomials[powers[0][0]] ** powers[0][1]
        return products[powers]

    exact = {}
    for outline, numerator in zip(factors.outlines, numerators):
        above, below = (tuple((k, sign * n) for k, n in outline.powers.items() if sign * n > 0) for sign in (1, -1))
        exact[outline.node] = field.coprime(numerator * product(above), product(below))
    return [{column: exact[node] for column, node in row} for row in rows]
