"""Chains: a holomorphic section with its derivatives, in place of the sections that are not pure.

The other rows are then shifted so that they couple to no derivative. That uses up all freedom that depends on the
variables, and leaves the normal form  D t = beta t + alpha s,  D^n s = (chains) + zeta t.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Container, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from epsframe.algebra.fuchsian.sections import Row, Shape, sections
from epsframe.algebra.linear import Echelon, Probe, sparse
from epsframe.algebra.matrix import Matrix, combine, derived_row, gauge
from epsframe.errors import GeometryError
from epsframe.procedure.basis.frame import vanishing_combinations
from epsframe.procedure.basis.slices import Basis, Rational

# The derivative of a row by a variable other than the first.
Derivative = Callable[[Row, str], Row]


@dataclass(frozen=True)
class Chain:
    """Rows that are normalised together: a section and its derivatives, of which `levels` counts the order.

    The first `length` rows are the derivatives in the first variable. A pure section is a chain of length 1, and
    so are the rows of a stable part taken together.
    """

    rows: tuple[int, ...]
    levels: tuple[int, ...]
    shape: Shape

    @property
    def length(self) -> int:
        return max(self.levels) + 1

    @property
    def kind(self) -> Hashable:
        """Only chains of one kind can be mixed by a constant matrix."""
        return (self.shape, self.levels) if self.shape.degree >= 0 else self.rows


@dataclass(frozen=True)
class NormalForm:
    """`unknown` are the rows in no chain. They span the right space, but their sections have yet to be found."""

    basis: Basis
    chains: tuple[Chain, ...]
    unknown: tuple[int, ...]


def normal_form(
    basis: Basis,
    sectors: Iterable[tuple[int, ...]],
    shapes: Mapping[int, Shape],
    loose: Container[int],
    across: Derivative | None,
    dice: random.Random,
) -> NormalForm:
    """From a basis of sections to the normal form along its first line. Sections that are `loose` stay unknown."""
    field = basis.rotation.zero.field
    rotation, chains, unknown = Matrix.identity(len(shapes), field.one), [], []
    for rows in sectors:
        if all(shapes[i].degree <= 0 for i in rows):
            chains += [Chain((i,), (0,), shapes[i]) for i in rows if shapes[i].degree == 0]
            if stable := tuple(i for i in rows if shapes[i].degree < 0):
                chains.append(Chain(stable, (0,) * len(stable), shapes[stable[0]]))
            continue
        found, rest = _Sector(basis, rows, {i: shapes[i] for i in rows if i not in loose}, dice).rows(across)
        free = iter(rows)
        for members, levels, shape in found:
            chains.append(Chain(tuple(next(free) for _ in members), levels, shape))
        unknown += list(free)
        for i, row in zip(rows, [*(row for members, _, _ in found for row in members), *rest]):
            rotation.rows[i] = row
    if longest := max(chain.length for chain in chains) - 1:
        basis = basis.rotated(rotation, rotation.inverse())
    single = [*unknown, *(i for chain in chains if chain.length == 1 for i in chain.rows)]
    for level in range(longest, 0, -1):
        unit = Matrix.identity(len(shapes), field.one)
        step = unit * 0
        for chain in chains:
            for i in single if level < chain.length else ():
                step[i, chain.rows[level - 1]] = basis.slices[0].matrix[i, chain.rows[level]]
        basis = basis.rotated(unit - step, unit + step)
    return NormalForm(basis, tuple(chains), tuple(unknown))


class _Side:
    """A connection with its sections, which pair with those of the dual connection."""

    def __init__(self, connection: Rational, variable: str, rows: Iterable[Row], shapes: Iterable[Shape]) -> None:
        self.connection, self.variable = connection, variable
        self.sections: dict[Shape, list[Row]] = {}
        for row, shape in zip(rows, shapes):
            self.sections.setdefault(shape, []).append(row)
        self.positive = {shape: rows for shape, rows in self.sections.items() if shape.degree > 0}

    def derivatives(self, row: Row, count: int) -> list[Row]:
        """The row and its derivatives, `count` in all."""
        rows = [row]
        while len(rows) < count:
            rows.append(derived_row(rows[-1], self.connection, self.variable))
        return rows

    def orthogonal(self, rows: list[Row], count: int, others: Rational, probe: Probe) -> list[Row]:
        """The constant combinations that pair with no row of `others`, and nor do their first count - 1 derivatives."""
        pairings = [Matrix(self.derivatives(row, count)) @ others.transpose() for row in rows]
        return vanishing_combinations(
            rows, [[entry for row in p for entry in row] for p in pairings], self.variable, probe
        )

    def tops(self, dual: _Side, probe: Probe) -> list[tuple[Row, Shape]]:
        """The sections of positive degree whose derivatives take longest to pair with those of the dual."""
        others, best = Matrix(row for rows in dual.positive.values() for row in rows), []
        for count in range(1, len(self.connection) + 1):
            found = [(r, s) for s, rows in self.positive.items() for r in self.orthogonal(rows, count, others, probe)]
            if not found:
                break
            best = found
        return best


class _Sector:
    """The search for the longest chains of one sector."""

    def __init__(self, basis: Basis, rows: tuple[int, ...], shapes: Mapping[int, Shape], dice: random.Random) -> None:
        line = basis.slices[0]
        self.field, self.indices, self.others = line.matrix.zero.field, rows, [s.variable for s in basis.slices[1:]]
        self.probe, unit = Probe(self.field, dice), Matrix.identity(len(line.matrix), self.field.one)
        self.unit_rows = [unit.rows[i] for i in rows]
        self.side = _Side(line.matrix, line.variable, [unit.rows[i] for i in shapes], shapes.values())
        # The dual of the diagonal block, written in the columns of the whole system.
        dual, spread = -line.matrix.block(rows).transpose(), Matrix(self.unit_rows)
        # It is solved in the masters' basis, since sections which do not split have apparent singularities.
        own, original = basis.rotation.block(rows).transpose(), basis.inverse.block(rows).transpose()
        found = sections(gauge(own, original, dual, line.variable), line.variable, dice)
        self.dual = _Side(spread.transpose() @ dual @ spread, line.variable, found.basis @ own @ spread, found.shapes)
        self.span = Echelon()

    def _is_new(self, row: Row) -> bool:
        return self.span.add(self.probe.vector(sparse(row[i] for i in self.indices)))

    def _longest_chains(self) -> tuple[list[tuple[list[Row], Shape]], Rational, Rational]:
        """The chains, the dual's top sections, and the inverse of their pairing with the chains' last rows."""
        if self.side.positive and self.dual.positive:
            chains = [([row], shape) for row, shape in self.side.tops(self.dual, self.probe)]
            duals = Matrix(row for row, _ in self.dual.tops(self.side, self.probe))
            while len(chains) == len(duals) and all(self._is_new(rows[-1]) for rows, _ in chains):
                pairing = Matrix(rows[-1] for rows, _ in chains) @ duals.transpose()
                if len(self.probe.independent([sparse(row) for row in pairing])) == len(duals):
                    return chains, duals, pairing.inverse()
                if any(pairing.entries()):
                    break
                for rows, _ in chains:
                    rows.append(self.side.derivatives(rows[-1], 2)[1])
        raise GeometryError("its periods are not those of elliptic curves, a K3 or a Calabi-Yau manifold", self.indices)

    def rows(self, across: Derivative | None) -> tuple[list[tuple[list[Row], tuple[int, ...], Shape]], list[Row]]:
        """The rows, levels and shape of each chain; and the rows that are then still missing from a basis."""
        chains, duals, dual_weights = self._longest_chains()
        length = len(chains[0][0])
        pure: list[tuple[list[Row], tuple[int, ...], Shape]] = [
            ([row], (0,), shape)
            for shape, rows in self.side.sections.items()
            if shape.degree == 0
            for row in self.side.orthogonal(rows, length - 1, duals, self.probe)
            if self._is_new(row)
        ]
        found = []
        for rows, shape in chains:
            levels, members = list(range(length)), list(rows)
            for variable in self.others if across and length > 2 else ():
                assert across
                for level, row in enumerate(self.side.derivatives(across(rows[0], variable), length - 2), start=1):
                    if self._is_new(row):
                        levels, members = [*levels, level], [*members, row]
            found.append((members, tuple(levels), shape))
        last, rest = [rows[-1] for rows, _ in chains], []
        for row in filter(self._is_new, self.unit_rows):
            (weights,) = -(Matrix([row]) @ duals.transpose() @ dual_weights)
            rest.append(combine(self.field.zero, [self.field.one, *weights], [row, *last]))
        return [*found, *pure], rest


def placed(chains: Sequence[Chain], rows: Sequence[int]) -> list[Chain]:
    """The chains of a subsystem, given the rows that it has in the whole."""
    return [Chain(tuple(rows[i] for i in chain.rows), chain.levels, chain.shape) for chain in chains]
