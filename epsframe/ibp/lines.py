"""Recorded functions restricted to random lines, where they are rational in one variable."""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import dataclass
from math import prod

import numpy as np
from flint import nmod_poly

from epsframe.algebra.rational import Polynomial
from epsframe.errors import ReductionError
from epsframe.ibp import _kernel
from epsframe.ibp.sampling import Program, Residues, Sampler
from epsframe.ibp.tape import Node

# The coefficients of a numerator and a denominator, lowest power first.
Fraction = tuple[list[int], list[int]]

_FIRST_LENGTH = 24
_HIGHEST_DEGREE = 2000


@dataclass(frozen=True)
class Line:
    """The points origin + t * direction, modulo a prime."""

    prime: int
    origin: Sequence[int]
    direction: Sequence[int]

    @staticmethod
    def drawn(dice: random.Random, prime: int, size: int, moving: Sequence[int]) -> Line:
        """A random line along which only some of `size` symbols change."""
        origin = draw(dice, prime, size)
        return Line(prime, origin, [step * (k in moving) for k, step in enumerate(draw(dice, prime, size))])

    def points(self, steps: Sequence[int]) -> Residues:
        rows = [[(a + t * b) % self.prime for t in steps] for a, b in zip(self.origin, self.direction)]
        return np.array(rows, np.uint64)

    def restrict(self, polynomial: Polynomial) -> nmod_poly:
        """For integer coefficients."""
        symbols = [nmod_poly([a, b], self.prime) for a, b in zip(self.origin, self.direction)]
        return sum(int(c.p) * prod(x ** int(n) for x, n in zip(symbols, powers)) for powers, c in polynomial.terms())


def draw(dice: random.Random, prime: int, count: int) -> list[int]:
    return [dice.randrange(1, prime) for _ in range(count)]


def restrictions(
    sampler: Sampler, nodes: Sequence[Node], lines: Sequence[Line], dice: random.Random, length: int = _FIRST_LENGTH
) -> list[list[Fraction]]:
    """For each line, every node as a function of t. The lines start with `length` points, and grow as needed."""
    prime, program = lines[0].prime, Program(sampler.tape, nodes)
    found: list[list[Fraction]] = [[([], [])] * len(nodes) for _ in lines]
    values = [np.empty((len(nodes), 0), np.uint64) for _ in lines]
    missing = {k: list(range(len(nodes))) for k in range(len(lines))}
    steps: list[int] = []
    while missing:
        if len(steps) > 2 * _HIGHEST_DEGREE:
            raise ReductionError(f"a coefficient has a degree above {_HIGHEST_DEGREE}; choose simpler masters")
        more = draw(dice, prime, len(steps) // 2 or length)
        steps += more
        sampled = sampler.values(program, prime, np.hstack([lines[k].points(more) for k in missing]))
        for (k, rows), new in zip(missing.items(), np.hsplit(sampled, len(missing))):
            values[k] = np.hstack([values[k], new])
            for row, fraction in zip(rows, _kernel.fit_fractions(prime, np.array(steps, np.uint64), values[k][rows])):
                found[k][row] = fraction
        missing = {k: left for k, rows in missing.items() if (left := [row for row in rows if not found[k][row][1]])}
    return found
