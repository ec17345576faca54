"""The matrix in eps alone that fixes all normalisations and mixings of the chains.

With each derivative divided by eps, the goal is that the connection over eps is a polynomial in u = 1/eps.
"""

from __future__ import annotations

import itertools
import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from flint import fmpq

from epsframe.algebra.fuchsian.sections import Shape
from epsframe.algebra.graph import components
from epsframe.algebra.matrix import Matrix
from epsframe.algebra.rational import EPS, Field, RationalFunction
from epsframe.errors import SectorError
from epsframe.procedure.basis.chains import Chain
from epsframe.procedure.basis.couplings import Couplings, Position, Sample, Side
from epsframe.procedure.basis.frame import pure_part
from epsframe.procedure.basis.lee import Normalisation, Sparse, cells, free_of_eps, from_cells, product
from epsframe.procedure.basis.middle import with_middle_apart, with_pure_combinations
from epsframe.procedure.basis.slices import Rational, Slice, generic_eps

_CHAIN_SAMPLES = 8


def normalisation(
    slices: Sequence[Slice], chains: Sequence[Chain], sectors: Sequence[Sequence[int]], points: int, dice: random.Random
) -> tuple[Sparse, list[Chain]]:
    """The matrix by chain, and the chains with their new kinds. Lee's equation takes `points` of each line."""
    field = slices[0].matrix.zero.field
    groups = [[c for c, chain in enumerate(chains) if chain.rows[0] in rows] for rows in sectors]
    drawn = [sample for sample in _samples(slices, chains, points, dice) if sample.entries]
    samples = with_pure_combinations(field, drawn, chains, groups)
    choices: list[Callable[[Sample], bool]] = [lambda sample: sample.often_pure]
    apart: list[set[int]] = [set()]
    if any(chain.length > 1 for chain in chains):
        choices.append(lambda sample: sample.always_pure)
        apart += filter(None, [_constants(samples, chains)])
    failure = None
    for constants, order, is_pure in itertools.product(apart, _sector_orders(samples, groups, chains), choices):
        try:
            found = _solve(field, samples, is_pure, order, chains, constants, dice)
            found = _with_constants(found, samples, chains, constants, dice) if constants else found
            return with_middle_apart(found, chains, groups)
        except SectorError as error:
            failure = SectorError(error.cause, tuple(i for c in error.rows for i in chains[c].rows))
    assert failure
    raise failure


def spread(field: Field, matrix: Sparse, chains: Sequence[Chain]) -> Rational:
    """A matrix by chain as one by row: it acts alike on all positions."""
    result = Matrix.identity(sum(len(chain.rows) for chain in chains), field.zero)
    for (c, d), value in cells(matrix).items():
        for i, j in zip(chains[c].rows, chains[d].rows):
            result[i, j] = field(value)
    return result


def _samples(slices: Sequence[Slice], chains: Sequence[Chain], points: int, dice: random.Random) -> Iterator[Sample]:
    eps = slices[0].matrix.zero.field.symbol(EPS)
    places = {
        row: (c, Position(chain.length, level, index))
        for c, chain in enumerate(chains)
        for index, (row, level) in enumerate(zip(chain.rows, chain.levels))
    }
    shapes = [chains[places[row][0]].shape for row in range(len(places))]
    for line in slices:
        entries = list(pure_part(line, shapes).entries())
        for count in range(max(points, _CHAIN_SAMPLES)):
            point = line.sample_point([other.variable for other in slices], dice)
            found: dict[tuple[Position, Position], dict[tuple[int, int], RationalFunction]] = {}
            for i, j, entry in entries:
                (c, source), (d, target) = places[i], places[j]
                if c == d and chains[c].shape.degree < 0:
                    continue  # A stable part keeps a term in eps^0, and no normalisation changes its own block.
                if (count < points or source.length + target.length > 2) and (value := entry.at(point)):
                    found.setdefault((source, target), {})[c, d] = value * eps ** (target.level - source.level)
            yield from (Sample(*key, line is slices[0], from_cells(values)) for key, values in found.items())


def _sector_orders(
    samples: Sequence[Sample], groups: Sequence[Sequence[int]], chains: Sequence[Chain]
) -> Iterator[list[tuple[int, ...]]]:
    """The sectors; and then, since sectors with equal equations may have to mix, with those merged that could."""
    edges = {cell for sample in samples for cell in cells(sample.entries)}
    yield (plain := components(len(chains), edges, groups))
    alike: dict[object, list[int]] = {}
    for group in plain:
        traces = (sum(sample.entries.get(c, {}).get(c, 0) for c in group) for sample in samples)
        alike.setdefault((frozenset(chains[c].kind for c in group), len(group), *map(str, traces)), []).extend(group)
    if len(alike) < len(plain):
        yield components(len(chains), edges, alike.values())


def _solve(
    field: Field,
    samples: Sequence[Sample],
    is_pure: Callable[[Sample], bool],
    sectors: Sequence[Sequence[int]],
    chains: Sequence[Chain],
    constants: set[int],
    dice: random.Random,
) -> Couplings:
    if constants:  # Their columns are left to `_with_constants`.
        others: Sparse = {c: {c: 1} for c in range(len(chains)) if c not in constants}
        samples = [replace(sample, entries=product(sample.entries, others)) for sample in samples]
    pure, rest = ([sample for sample in samples if is_pure(sample) == wanted] for wanted in (True, False))
    kinds = [(chain.kind, c in constants) for c, chain in enumerate(chains)]
    found = free_of_eps(field, [sample.entries for sample in pure], sectors, kinds, generic_eps(dice))
    start, long = Couplings.after(field, rest, found), [c for s in sectors for c in s if chains[c].length > 1]
    outcomes, failures = [], []
    for order in dict.fromkeys([tuple(long), tuple(reversed(long))]):  # What the first chain fixes, the others lack.
        try:
            outcomes.append(_with_chains(start, order, dice))
        except SectorError as error:
            failures.append(error)
    if not outcomes:
        raise failures[0]
    return min(outcomes, key=lambda state: sum(map(state.cost, long)))


def _with_chains(state: Couplings, long: Sequence[int], dice: random.Random) -> Couplings:
    for c, between_chains in [(c, between) for between in (False, True) for c in long]:
        if not (better := state.lowered(Side(c, False, True), dice) if between_chains else state.balanced(c, dice)):
            raise SectorError("no constant matrix makes its couplings polynomials in eps", (c,))
        state = better
    if left := state.unfinished():
        raise SectorError("no constant matrix makes its equations polynomials in eps", tuple(left[:1]))
    return state


def _constants(samples: Sequence[Sample], chains: Sequence[Chain]) -> set[int]:
    """A constant master may be a holomorphic integral at a fixed point. The couplings to it need not be pure then."""
    moving = {c for sample in samples for c in sample.entries}
    return {c for c, chain in enumerate(chains) if c not in moving and chain.shape == Shape(fmpq(0))}


def _with_constants(
    found: Couplings, samples: Sequence[Sample], chains: Sequence[Chain], constants: set[int], dice: random.Random
) -> Couplings:
    state = Couplings.after(found.field, samples, Normalisation(found.rotation, found.inverse, found.commutant))
    alike = {c for c, chain in enumerate(chains) if chain.shape == Shape(fmpq(0))}
    if not (finished := state.with_constants(constants, alike, dice)):
        raise SectorError("no constant matrix makes its couplings to constants polynomials in eps", (len(chains) - 1,))
    return finished
