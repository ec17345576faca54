"""Middle rows of a K3 or Calabi-Yau block that are sections of degree 0, as they are for special masses.

Two or more middle rows turn into each other at eps = 0. In a good basis the block of the rows beside the chains is
then A + eps B, with A in an orthogonal Lie algebra. Mostly their degrees show these rows as a stable part. Where they
do not, the trace form tr(X Y) sees A in any basis: its kernel at eps = 0 is the samples that are free of A.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace

from flint import fmpq

from epsframe.algebra.fuchsian.sections import Shape
from epsframe.algebra.linear import Echelon, Vector, combination, sparse, transposed
from epsframe.algebra.rational import EPS, Field, RationalFunction
from epsframe.errors import SectorError
from epsframe.procedure.basis.chains import Chain
from epsframe.procedure.basis.couplings import Couplings, Position, Sample
from epsframe.procedure.basis.lee import Sparse, cells, from_cells, product

Groups = Sequence[Sequence[int]]


def with_pure_combinations(
    field: Field, samples: Sequence[Sample], chains: Sequence[Chain], sectors: Groups
) -> Sequence[Sample]:
    """If there is an A, the samples that hold it are marked as turning, and their combinations without it are added."""
    if not (beside := {c for sector in sectors if any(chains[d].length > 2 for d in sector) for c in sector}):
        return samples
    single = [sample for sample in samples if sample.source == sample.target == Position(1, 0, 0)]
    parts = _by_kinds([sample.entries for sample in single], chains)

    def trace(first: Vector, second: Vector) -> RationalFunction:
        pairs = ((field(v), field(second[d, c])) for (c, d), v in first.items() if c in beside and (d, c) in second)
        return (field.dot(pairs) * field.symbol(EPS) ** 2).at({EPS: 0})

    forms = {
        kinds: Echelon(sparse(trace(part, other) for part in own) for other in parts.get(kinds[::-1], ()))
        for kinds, own in parts.items()
    }
    if not any(forms.values()):
        return samples
    pure = (combination(w, parts[kinds]) for kinds, form in forms.items() for w in form.kernel(range(len(single))))
    marked = [replace(sample, turning=sample in single) for sample in samples]
    return [*marked, *(replace(single[0], entries=from_cells(entries)) for entries in pure if entries)]


def with_middle_apart(found: Couplings, chains: Sequence[Chain], sectors: Groups) -> tuple[Sparse, list[Chain]]:
    """The rotation, followed by a constant one that confines A to the middle rows; and these as kinds of their own."""
    turning = [_residue(found.field, sample.entries) for sample in found.samples if sample.turning]
    parts = [part for own in _by_kinds(turning, chains).values() for part in own]
    change: Sparse = {}
    apart = list(chains)
    for sector in sectors:
        own = [from_cells({(c, d): a for (c, d), a in part.items() if c in sector}) for part in parts]
        columns = Echelon(column for part in own for d, column in transposed(part.items()).items() if d in sector)
        # The pure rows are those that A annihilates. The middle rows are those of A, and replace the other rows.
        change |= {next(iter(row)): row for row in columns.kernel(sector)}
        middle = Echelon(row for part in own for row in part.values()).basis()
        for c in columns.rows:
            if not (alike := [row for row in middle if chains[min(row)].kind == chains[c].kind]):
                raise SectorError("its middle masters do not separate from the pure ones", (c,))
            change[c], apart[c] = middle.pop(middle.index(alike[0])), replace(chains[c], shape=Shape(fmpq(-1)))
    return product(change, found.rotation), apart


def _by_kinds(matrices: Sequence[Sparse], chains: Sequence[Chain]) -> dict[tuple[Hashable, Hashable], list[Vector]]:
    """The normalisation joins only chains of one kind, so the part of a sample between two kinds is a sample too."""
    parts: dict[tuple[Hashable, Hashable], list[Vector]] = {}
    for k, matrix in enumerate(matrices):
        for (c, d), value in cells(matrix).items():
            parts.setdefault((chains[c].kind, chains[d].kind), [{} for _ in matrices])[k][c, d] = value
    return parts


def _residue(field: Field, matrix: Sparse) -> Sparse:
    """A, of a sample A/eps + B."""
    return from_cells({cell: a for cell, v in cells(matrix).items() if (a := field(v).coefficients(EPS).get(-1))})
