"""Short integer vectors in a rational subspace: the exponents of simple letters."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq, fmpq_mat, fmpz_mat

Vector = tuple[int, ...]


def _vectors(matrix: fmpz_mat) -> list[Vector]:
    return [tuple(map(int, row)) for row in matrix.tolist() if any(row)]


def hermite_basis(vectors: Sequence[Vector]) -> list[Vector]:
    """The one basis in Hermite's normal form of the lattice that these vectors generate."""
    return _vectors(fmpz_mat([list(vector) for vector in vectors]).hnf())


def reduced_basis(basis: Sequence[Vector]) -> list[Vector]:
    """An LLL-reduced basis of the same lattice, each vector with a positive first entry."""
    reduced = _vectors(fmpz_mat([list(vector) for vector in basis]).lll()) if basis else []
    return [max(vector, tuple(-n for n in vector)) for vector in reduced]


def short_basis(vectors: Sequence[Sequence[fmpq]]) -> list[Vector]:
    """A reduced basis of all integer vectors in the span.

    >>> short_basis([[fmpq(1, 2), 0, fmpq(1, 2)], [4, 2, 0]])
    [(1, 0, 1), (1, 1, -1)]
    """
    if not vectors:
        return []
    echelon, size = fmpq_mat([list(vector) for vector in vectors]).rref()
    if not size:
        return []
    rows = fmpq_mat(echelon.tolist()[:size]).numer_denom()[0]
    index = fmpz_mat(rows.transpose().hnf().tolist()[:size]).transpose()
    return reduced_basis(_vectors(fmpq_mat(index).solve(fmpq_mat(rows)).numer_denom()[0]))
