"""Symmetries within and between sectors: permutations of the lines that keep the Lee-Pomeransky polynomial."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, permutations, product

from epsframe.family.identities import Linear
from epsframe.family.integrals import lines_of
from epsframe.family.model import Family
from epsframe.family.routing import Permutation, Routing
from epsframe.family.sectors import Terms, line_signs, sector_polynomials

# A larger group is given by generators and its shortest moves.
_LARGEST_LISTED_GROUP = 8
_MOST_SHORT_MOVES = 32


@dataclass(frozen=True)
class Symmetry:
    """Sends line j to signs[j] times line `lines[j]`.

    Where a change of momenta does this, `images` holds every propagator's image as a linear function of the
    propagators. Where it is empty, the symmetry holds only for integrals without numerators.
    """

    lines: Permutation
    signs: dict[int, int]
    images: tuple[Linear, ...]


class _Graph:
    """A sector's polynomial, with its lines grouped by what a symmetry cannot change about them."""

    def __init__(self, sector: int, terms: Terms, cuts: frozenset[int]) -> None:
        self.terms = {frozenset((j, n) for j, n in enumerate(powers) if n): c for powers, c in terms.items()}
        groups: dict[tuple, list[int]] = {}
        for j in lines_of(sector):
            colour = sorted((powers[j], sum(powers), c.p, c.q) for powers, c in terms.items() if powers[j])
            groups.setdefault((j in cuts, *colour), []).append(j)
        self.colours = tuple((colour, len(groups[colour])) for colour in sorted(groups))
        self.groups = [groups[colour] for colour, _ in self.colours]

    def isomorphisms(self, other: _Graph) -> Iterator[Permutation]:
        """For a graph with the same colours."""
        for choice in product(*map(permutations, other.groups)):
            image = dict(zip(chain(*self.groups), chain(*choice)))
            if all(other.terms.get(frozenset((image[j], n) for j, n in key)) == c for key, c in self.terms.items()):
                yield image


def _moved(permutation: Permutation) -> int:
    return sum(line != image for line, image in permutation.items())


def _representatives(group: Sequence[Permutation]) -> list[Permutation]:
    """Enough of a group, without its unit, to generate it and to sort the dots in few steps."""
    unit, *others = sorted(group, key=_moved)
    if len(group) <= _LARGEST_LISTED_GROUP:
        return others
    chosen = [p for p in others[:_MOST_SHORT_MOVES] if _moved(p) == _moved(others[0])]
    reached = {tuple(unit.values())}
    while True:
        frontier = reached
        while frontier := {tuple(p[line] for line in old) for old in frontier for p in chosen} - reached:
            reached = reached | frontier
        if len(reached) == len(group):
            return chosen
        chosen.append(next(p for p in others if tuple(p.values()) not in reached))


def sector_symmetries(family: Family) -> dict[int, list[Symmetry]]:
    """For every non-zero sector, subsectors first, its symmetries onto itself or onto earlier sectors.

    A sector that a change of momenta sends to an earlier one has that symmetry alone.
    """
    routing, signs = Routing(family), line_signs(family)

    def symmetry(lines: Permutation) -> Symmetry:
        flips = {line: signs[line] * signs[image] for line, image in lines.items()}
        return Symmetry(lines, flips, routing.images(lines, flips))

    found: dict[int, list[Symmetry]] = {}
    earlier: dict[tuple, list[_Graph]] = {}
    for sector, terms in sector_polynomials(family).items():
        graph = _Graph(sector, terms, family.cuts)
        similar = earlier.setdefault(graph.colours, [])
        found[sector] = []
        for other in similar:
            if (lines := next(graph.isomorphisms(other), None)) is not None:
                found[sector] = [symmetry(lines)]
                if found[sector][0].images:
                    break
        else:
            similar.append(graph)
            found[sector] += map(symmetry, _representatives(list(graph.isomorphisms(graph))))
    return found
