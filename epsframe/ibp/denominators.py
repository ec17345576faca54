"""The denominators of recorded functions, which are products of a few irreducible polynomials."""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
from flint import nmod_mpoly_ctx, nmod_poly

from epsframe import progress
from epsframe.algebra.rational import Polynomial
from epsframe.errors import ReductionError
from epsframe.ibp import _kernel
from epsframe.ibp.lifting import Coefficients
from epsframe.ibp.lines import Line, draw, restrictions
from epsframe.ibp.monomials import Group, degrees, groups_of, monomials
from epsframe.ibp.sampling import Sampler, primes
from epsframe.ibp.tape import Node

_MOST_PRIMES = 40


@dataclass
class Outline:
    """A function as a product of known factors, each to a power of either sign, and of what is left of it.

    `above` and `below` are the rest's numerator and denominator on a generic line. `degrees` holds, for each group of
    symbols, the degree of that numerator and then of that denominator.
    """

    node: Node
    above: nmod_poly
    below: nmod_poly
    degrees: np.ndarray
    powers: dict[int, int]


class Factors:
    """Finds the irreducible factors of all denominators. Each is reconstructed once, from the simplest function."""

    def __init__(self, sampler: Sampler, nodes: Sequence[Node], dice: random.Random) -> None:
        self._sampler, self._dice, self._field = sampler, dice, sampler.tape.field
        size, prime = len(self._field.symbols), next(primes())
        self.groups: list[Group] = groups_of(size)
        self.polynomials: list[Polynomial] = []
        self._nodes: list[Node] = []
        with progress.task("Finding the denominators", len(nodes)) as task:
            lines = [Line.drawn(dice, prime, size, group) for group in self.groups]
            self._line = lines[-1]
            self.outlines = [
                Outline(node, *self._on_line(fractions[-1]), np.array([[*map(len, f)] for f in fractions]).T - 1, {})
                for node, *fractions in zip(nodes, *restrictions(sampler, nodes, lines, dice))
            ]
            self._admit(self._field.context.gens())
            while unknown := [outline for outline in self.outlines if outline.below.degree() > 0]:
                task.advance(len(nodes) - len(unknown) - task.done, f"{len(self.polynomials)} factors")
                simplest = min(unknown, key=lambda outline: (outline.below.degree(), outline.above.degree()))
                self._admit([factor for factor, _ in self._denominator(simplest).factor()[1]])

    def rest(self, outline: Outline) -> Node:
        """The function without its known factors."""
        tape = self._sampler.tape
        return tape.multiply(outline.node, tape.product([(self._nodes[k], -n) for k, n in outline.powers.items()]))

    def _on_line(self, fraction: tuple[list[int], list[int]]) -> tuple[nmod_poly, nmod_poly]:
        return nmod_poly(fraction[0], self._line.prime), nmod_poly(fraction[1], self._line.prime)

    def _admit(self, factors: Sequence[Polynomial]) -> None:
        for factor in factors:
            k, restricted = len(self.polynomials), self._line.restrict(factor)
            own = np.array(degrees(factor, self.groups))
            self.polynomials.append(factor)
            self._nodes.append(self._sampler.tape.polynomial(factor))
            for outline in self.outlines:
                outline.below, down = _divide_out(outline.below, restricted)
                if down:
                    outline.powers[k] = -down
                    outline.degrees[1] -= down * own
                    continue
                outline.above, up = _divide_out(outline.above, restricted)
                if up:
                    outline.powers[k] = up
                    outline.degrees[0] -= up * own

    def _denominator(self, outline: Outline) -> Polynomial:
        """The rest's denominator over Q. It is confirmed on the generic line, whose prime is not used to find it."""
        size = len(self._field.symbols)
        powers = monomials(size, self.groups, outline.degrees[1])
        keys, coefficients = list(map(tuple, powers.tolist())), Coefficients()
        for prime in islice(primes(), 1, _MOST_PRIMES):
            try:
                terms = self._modular_denominator(outline, prime)
            except ZeroDivisionError:
                continue
            coefficients.add(np.array([int(terms.get(key, 0)) for key in keys], np.uint64), prime)
            if guess := coefficients.guess():
                found = self._field.context.from_dict({keys[k]: c for k, c in zip(*guess[:2])})
                restricted = self._line.restrict(found)
                if restricted.degree() == outline.below.degree() and (outline.below % restricted).is_zero():
                    return found
        raise ReductionError("a denominator could not be reconstructed")

    def _modular_denominator(self, outline: Outline, prime: int) -> dict[tuple[int, ...], int]:
        """Its terms, with 1 as the leading coefficient, from a pencil of lines through one point.

        Scaled to 1 at that point, its coefficient of each power of t is a polynomial in the lines' slopes.
        """
        size, degree = len(self._field.symbols), outline.below.degree()
        own = outline.degrees[1][:size].tolist()
        first = own.index(max(own))
        own[first] = 0
        slopes = monomials(size, [*self.groups[:size], self.groups[-1]], [*own, degree])
        nodes = [draw(self._dice, prime, n + 1) if n else [int(k == first)] for k, n in enumerate(own)]
        origin = draw(self._dice, prime, size)
        lines = [Line(prime, origin, [axis[n] for axis, n in zip(nodes, row)]) for row in slopes.tolist()]
        length = 2 * max(degree, outline.above.degree()) + 2
        values = np.zeros((degree + 1, len(lines)), np.uint64)
        for k, ((_, below),) in enumerate(restrictions(self._sampler, [self.rest(outline)], lines, self._dice, length)):
            scale = pow(below[0], prime - 2, prime)
            values[: len(below), k] = [c * scale % prime for c in below]
        _kernel.Grid(prime, nodes).interpolate(slopes, values)
        terms = {}
        for order, k in np.argwhere(values).tolist():
            powers = slopes[k].tolist()
            powers[first] = order - sum(powers)
            terms[tuple(powers)] = int(values[order, k])
        context = nmod_mpoly_ctx.get(("x", size), prime)
        found = context.from_dict(terms).compose(*(x - a for x, a in zip(context.gens(), origin)))
        return (found * pow(int(found.leading_coefficient()), -1, prime)).to_dict()


def _divide_out(polynomial: nmod_poly, factor: nmod_poly) -> tuple[nmod_poly, int]:
    power = 0
    while (polynomial % factor).is_zero():
        polynomial, power = polynomial // factor, power + 1
    return polynomial, power
