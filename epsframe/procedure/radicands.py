"""The constants under the square roots. Any would give an eps-form; these make its residues rational, so that the
letters need no further root.
"""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Iterable, Sequence
from math import prod

from epsframe.algebra.exponential import Radicand, power_product, root_of, square_class
from epsframe.algebra.place import Place, poles
from epsframe.algebra.rational import RationalFunction
from epsframe.algebra.ring import Ring
from epsframe.procedure.basis.slices import generic_point
from epsframe.procedure.powers import Terms

_ENTRIES_FOR_EACH_ROOT = 6


def adjoin_natural_roots(ring: Ring, terms: Terms, rows: Iterable[int]) -> None:
    """Adjoin the roots that these rows, each a block of its own, are going to need."""
    radicands: dict[int, Radicand] = {}
    solutions: dict[int, RationalFunction] = {}  # The squares of the rows' leading singularities.
    for i in rows:
        form = terms.get((i, i), {}).get(0, [ring.zero] * len(ring.variables))
        if all(entry.is_rational() for entry in form):
            powers = power_product({v: entry.rational() for v, entry in zip(ring.variables, form)})
            if powers is not None and all(power.q <= 2 for power in powers.values()):
                radicands[i] = frozenset(q for q, power in powers.items() if power.q == 2)
                solutions[i] = prod((q ** int(2 * power) for q, power in powers.items()), start=ring.field.one)
    squares: dict[Radicand, list[list[RationalFunction]]] = {radicand: [] for radicand in radicands.values()}
    for (i, j), parts in sorted(terms.items(), key=lambda item: sum(entry.size() for entry in item[1].get(1, ()))):
        if i in radicands and j in radicands and 1 in parts and all(entry.is_rational() for entry in parts[1]):
            found = squares.setdefault(radicands[i] ^ radicands[j], [])
            if radicands[i] != radicands[j] and len(found) < _ENTRIES_FOR_EACH_ROOT:
                found.append([entry.rational() ** 2 * solutions[j] / solutions[i] for entry in parts[1]])
    constants = {radicand: _constant(ring, forms) for radicand, forms in squares.items()}
    own = set(radicands.values())

    def preference(radicand: Radicand) -> tuple[object, ...]:
        return (
            constants[radicand] is None,
            radicand not in own,
            sum(q.size() for q in radicand),
            sorted(map(str, radicand)),
        )

    for radicand in sorted(squares, key=preference):
        root_of(ring, radicand, constants[radicand])


def _constant(ring: Ring, squares: Sequence[Sequence[RationalFunction]]) -> int | None:
    """The commonest class of the squared residues of some forms, given their squared components."""
    votes: Counter[int] = Counter()
    dice = random.Random(0)
    for components in squares:
        for variable, square in zip(ring.variables, components):
            others = [v for v in ring.variables if v != variable]
            first, second = (_squared_residues(square.at(generic_point(others, dice)), variable) for _ in range(2))
            for residue in first & second:
                votes[square_class(residue.number())] += 1
    return min(votes, key=lambda constant: (-votes[constant], abs(constant), -constant), default=None)


def _squared_residues(square: RationalFunction, variable: str) -> set[RationalFunction]:
    places = [*poles(square.field, [square], variable), Place(square.field, variable)] if square else []
    local = ((place, square * place.euler**2) for place in places)
    return {
        value
        for place, function in local
        if place.order(function) == 0 and (value := place.value(function)).is_number()
    }
