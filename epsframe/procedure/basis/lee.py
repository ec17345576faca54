"""Lee's equation T M(eps) = M(mu) T for the constant matrix that frees given matrices of eps (arXiv:1411.0911).

It is solved a sector at a time. The finished sectors are then constant, so most of the work is over the rationals,
and a new sector may still rescale and mix them by their commutant.
"""

from __future__ import annotations

from collections.abc import Container, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from flint import fmpq

from epsframe.algebra.linear import Echelon, Scalar, Vector, accumulate, combination, plain, transposed
from epsframe.algebra.matrix import Matrix
from epsframe.algebra.rational import EPS, Field, RationalFunction
from epsframe.errors import SectorError

# The non-zero entries of a matrix, by row and then by column.
Sparse = dict[int, Vector]


def product(left: Sparse, right: Sparse) -> Sparse:
    rows = {i: combination({k: v for k, v in row.items() if k in right}, right) for i, row in left.items()}
    return {i: row for i, row in rows.items() if row}


def cells(matrix: Sparse) -> Vector:
    return {(i, j): value for i, row in matrix.items() for j, value in row.items()}


def from_cells(entries: Vector) -> Sparse:
    matrix: Sparse = {}
    for (i, j), value in entries.items():
        matrix.setdefault(i, {})[j] = plain(value)
    return matrix


def combined(weights: Vector, members: Mapping[Any, Sparse] | Sequence[Sparse]) -> Sparse:
    return from_cells(combination(weights, {key: cells(members[key]) for key in weights}))


def inverse(field: Field, matrix: Sparse, rows: Sequence[int]) -> Sparse:
    """The inverse on these rows and columns. Raises ZeroDivisionError if there is none."""
    dense = Matrix([field(matrix.get(i, {}).get(j, 0)) for j in rows] for i in rows)
    return from_cells({(rows[i], rows[j]): value for i, j, value in dense.inverse().entries()})


@dataclass(frozen=True)
class Commutant:
    """A basis of the matrices that commute with a set of matrices, and the identity's coordinates in it."""

    basis: list[Sparse]
    identity: Vector

    @staticmethod
    def solving(equations: Echelon, members: Mapping[Any, Sparse], identity: Vector) -> Commutant:
        """The combinations of `members` that solve the equations, which the combination `identity` does."""
        kernel = equations.kernel(members)
        coordinates = {k: identity[free] for k, (free, *_) in enumerate(kernel) if free in identity}
        return Commutant([combined(weights, members) for weights in kernel], coordinates)

    def commuting_with(self, matrices: Sequence[Sparse]) -> Commutant:
        def commutator(member: Sparse, matrix: Sparse) -> Vector:
            return combination({0: 1, 1: -1}, [cells(product(member, matrix)), cells(product(matrix, member))])

        members = dict(enumerate(self.basis))
        images = {k: [commutator(member, matrix) for matrix in matrices] for k, member in members.items()}
        return Commutant.solving(_equations(images), members, self.identity)


@dataclass(frozen=True)
class Normalisation:
    """A rotation T(eps), its inverse, and the constant matrices that commute with all of T M / T."""

    rotation: Sparse
    inverse: Sparse
    commutant: Commutant


def free_of_eps(
    field: Field, matrices: Sequence[Sparse], sectors: Sequence[Sequence[int]], kinds: Sequence[Hashable], mu: int
) -> Normalisation:
    """Find T, which joins only rows of one kind. Raises SectorError, with the rows, where there is none."""
    done = Normalisation({}, {}, Commutant([], {}))
    constants: list[Sparse] = [{} for _ in matrices]
    for rows in sectors:
        try:
            done = _add_sector(field, done, matrices, constants, rows, kinds, mu)
        except ZeroDivisionError:
            raise SectorError("no constant matrix factorises eps from its equations", tuple(rows)) from None
    return done


def _at(matrix: Sparse, mu: int) -> Sparse:
    def value(entry: Scalar) -> Scalar:
        return plain(entry.at({EPS: mu})) if isinstance(entry, RationalFunction) else entry

    return from_cells({cell: number for cell, entry in cells(matrix).items() if (number := value(entry))})


def _sylvester(cell: tuple[int, int], right: Sparse, left_columns: Sparse) -> Vector:
    """The entries of E @ right - left @ E, where E has a single 1 in this cell."""
    i, j = cell
    image = {(i, column): value for column, value in right.get(j, {}).items()}
    accumulate(image, {(row, j): value for row, value in left_columns.get(i, {}).items()}, -1)
    return image


def _equations(images: dict[Any, list[Vector]], first: Container[Any] = ()) -> Echelon:
    """The conditions that a combination of the unknowns, each given by its images, has vanishing images.

    The unknowns `first` are solved for. If they are those solved for at eps = mu, the identity there extends to an
    invertible solution.
    """
    stacked = {u: {(k, c): v for k, image in enumerate(parts) for c, v in image.items()} for u, parts in images.items()}
    rows = sorted(transposed(stacked.items()).values(), key=len)
    return Echelon(rows, lambda row: min(row, key=lambda unknown: (unknown not in first, unknown)))


def _diagonal_block(
    blocks: Sequence[Sparse], rows: Sequence[int], kinds: Sequence[Hashable], mu: int
) -> tuple[Sparse, list[Sparse], Commutant]:
    """The rotation of one sector on its own, its constant matrices, and their commutant."""
    targets = [_at(block, mu) for block in blocks]
    columns = [transposed(target.items()) for target in targets]
    unknowns = {(i == j, i, j): {i: {j: fmpq(1)}} for i in rows for j in rows if kinds[i] == kinds[j]}
    identity = {unknown: fmpq(1) for unknown in unknowns if unknown[0]}

    def images(sources: Sequence[Sparse]) -> dict[Any, list[Vector]]:
        return {u: [_sylvester(u[1:], *pair) for pair in zip(sources, columns)] for u in unknowns}

    at_mu = _equations(images(targets))
    rotation = identity if blocks == targets else _equations(images(blocks), at_mu.rows).solution(identity)
    return combined(rotation, unknowns), targets, Commutant.solving(at_mu, unknowns, identity)


def _add_sector(
    field: Field,
    done: Normalisation,
    matrices: Sequence[Sparse],
    constants: list[Sparse],
    rows: Sequence[int],
    kinds: Sequence[Hashable],
    mu: int,
) -> Normalisation:
    """Extend the rotation to one more sector, whose constant rows are added to `constants`."""
    parts = [{i: matrix[i] for i in rows if i in matrix} for matrix in matrices]
    own, blocks, own_commutant = _diagonal_block(
        [product(p, {i: {i: 1} for i in rows}) for p in parts], rows, kinds, mu
    )
    couplings = [product(product(own, part), done.inverse) for part in parts]
    targets = [_at(coupling, mu) for coupling in couplings]
    columns = [transposed(block.items()) for block in blocks]

    # The unknowns, in the order in which they are solved for: shifts, then changes of this sector, then of the others.
    position = {j: k for k, j in enumerate(done.rotation)}
    shifts = {(0, -position[j], i): (i, j) for i in rows for j in position if kinds[i] == kinds[j]}
    members: dict[Any, Sparse] = {key: {i: {j: fmpq(1)}} for key, (i, j) in shifts.items()}
    members |= {(1, k, 0): member for k, member in enumerate(own_commutant.basis)}
    members |= {(2, -k, 0): member for k, member in enumerate(done.commutant.basis)}
    identity = {(1, k, 0): w for k, w in own_commutant.identity.items()}
    identity |= {(2, -k, 0): w for k, w in done.commutant.identity.items()}
    images = {key: [_sylvester(cell, *pair) for pair in zip(constants, columns)] for key, cell in shifts.items()}
    for key in members:
        if key[0] == 2:
            images[key] = [{cell: -v for cell, v in cells(product(t, members[key])).items()} for t in targets]

    def all_images(sources: Sequence[Sparse]) -> dict[Any, list[Vector]]:
        return images | {key: [cells(product(members[key], m)) for m in sources] for key in members if key[0] == 1}

    at_mu = _equations(all_images(targets))
    commutant = Commutant.solving(at_mu, members, identity)
    solution = identity if couplings == targets else _equations(all_images(couplings), at_mu.rows).solution(identity)
    change = combined(solution, members)
    everything = [*done.rotation, *rows]
    undo = product(done.inverse | inverse(field, own, rows), inverse(field, change, everything))
    rotation = product(change, done.rotation | own)
    for constant, block, target in zip(constants, blocks, targets):
        constant.update({i: block.get(i, {}) | target.get(i, {}) for i in rows})
    return Normalisation({i: rotation[i] for i in everything}, undo, commutant)
