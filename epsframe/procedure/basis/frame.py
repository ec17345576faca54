"""A basis of sections of the whole system in all its variables, built a sector at a time.

The first variable fixes the sections up to a matrix that is free of it. That matrix is found along the next line,
where the first variable is a number, and so on. What is left in the end depends on eps alone.
"""

from __future__ import annotations

import random
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from flint import fmpq

from epsframe.algebra.fuchsian.sections import Row, Sections, Shape, is_split, sections
from epsframe.algebra.linear import Echelon, Probe, coefficient_vectors, sparse
from epsframe.algebra.matrix import Matrix, combine
from epsframe.algebra.place import irreducible_factors, multiplicity
from epsframe.algebra.rational import EPS
from epsframe.errors import ImpossibleError, SectorError
from epsframe.procedure.basis.lee import Sparse, free_of_eps, from_cells
from epsframe.procedure.basis.lifts import Line, SectorBlock, shifted_coupling
from epsframe.procedure.basis.slices import Rational, Slice, generic_eps
from epsframe.procedure.basis.stable import with_stable_part


@dataclass(frozen=True)
class SectorFrame:
    """A finished sector: its sections are `own` times its masters plus `shift` times the sections below.

    `blocks` and `couplings` are the rows of the new matrices, for each line. The rows at the positions `loose` have
    degree 0 along the first line, but are sections along a later one only up to the holomorphic integral.
    """

    rows: tuple[int, ...]
    shapes: tuple[Shape, ...]
    loose: tuple[int, ...]
    own: Rational
    shift: Rational
    blocks: tuple[Rational, ...]
    couplings: tuple[Rational, ...]


class Frame:
    """The sections found so far. `main.basis` is the rotation to them, and `slices` holds their matrices.

    Rows that are not a `whole` system, but what chains have left of one, may have exponents of any form.
    """

    def __init__(self, masters: Sequence[Slice], seed: str, whole: bool) -> None:
        self._whole = whole
        self._masters, self.seed, self._dice = masters, seed, random.Random(seed)
        self.field, size = masters[0].matrix.zero.field, len(masters[0].matrix)
        self._probe = Probe(self.field, self._dice)
        self._lines = [Line(self.field, line.variable, size, self._dice) for line in masters]
        self._inverses = [Matrix.identity(size, self.field.one) for _ in masters]
        self.main = self._lines[0]
        self.slices = [replace(line, matrix=line.matrix * 0) for line in masters]
        self.shapes: dict[int, Shape] = {}
        self.loose: set[int] = set()

    def solve(self, rows: tuple[int, ...]) -> SectorFrame:
        """The sections of a sector whose subsectors have been added."""
        self._dice.seed(f"{self.seed} {rows}")  # A resumed run must draw what an unbroken one does.
        own, shapes, loose, blocks = self._diagonal_block([line.block(rows) for line in self._masters])
        couplings = []
        for line, inverse in zip(self._masters, self._inverses):
            below = Matrix(
                [e if j not in rows else self.field.zero for j, e in enumerate(line.matrix.rows[i])] for i in rows
            )
            couplings.append(line.restrict(own) @ (below @ inverse))
        shift, couplings[0] = self.main.lift(SectorBlock(rows, blocks[0], shapes, own), couplings[0])
        sector = SectorFrame(rows, shapes, loose, own, shift, tuple(blocks), tuple(couplings))
        sector = replace(self._shifted(sector, shift, first=1), shift=shift)
        for k in range(1, len(self._lines)):
            sector = self._shifted(sector, self._shift_along(sector, k), first=0)
        return sector

    def add(self, sector: SectorFrame) -> None:
        rows = sector.rows
        self.main.append(
            SectorBlock(rows, sector.blocks[0], sector.shapes, sector.own), sector.shift, sector.couplings[0]
        )
        for k, line in enumerate(self.slices):
            if k:
                self._lines[k].append(*self._along(sector, k))
            for n, (i, inverse) in enumerate(zip(rows, line.restrict(Matrix(self.main.inverse.rows[i] for i in rows)))):
                self._inverses[k].rows[i] = inverse
                own = dict(zip(rows, sector.blocks[k].rows[n]))
                line.matrix.rows[i] = [own.get(j, entry) for j, entry in enumerate(sector.couplings[k].rows[n])]
        self.shapes.update(zip(rows, sector.shapes))
        self.loose.update(rows[i] for i in sector.loose)

    def _sections(self, line: Slice) -> Sections:
        found = sections(line.matrix, line.variable, self._dice)
        if found.flaw and self._whole:
            raise ImpossibleError(found.flaw)
        return found

    def _diagonal_block(
        self, lines: list[Slice]
    ) -> tuple[Rational, tuple[Shape, ...], tuple[int, ...], list[Rational]]:
        found = self._sections(lines[0])
        if found.shapes[0].degree <= 0 and not is_split(found.shapes):
            found = with_stable_part(found, lines, self._dice)
        own, shapes, loose = found.basis, list(found.shapes), set[int]()
        for line in lines[1:]:
            along = self._sections(line.rotated(own, own.inverse()))
            step = Matrix.identity(len(own), self.field.one)
            for group in _groups(shapes):
                lower = [j for j, shape in enumerate(shapes) if shape.degree < shapes[group[0]].degree]
                chosen = self._aligned(group, lower, list(zip(along.basis, along.shapes)), [], line.variable)
                if not chosen and not shapes[0].degree > shapes[group[0]].degree == 0:
                    raise _mismatch(line.variable)
                loose.update(() if chosen else group)
                for i, (row, shape) in zip(group, chosen):
                    step.rows[i] = [entry if j in group else self.field.zero for j, entry in enumerate(row)]
                    shapes[i] = _with_new_twist(shapes[i], shape, line)
            own = step @ own
        inverse = own.inverse()
        lines = [line.rotated(own, inverse) for line in lines]
        if self._whole and all(shape.degree == 0 for shape in shapes):
            constant = self._constant_rotation(lines, shapes)
            own, inverse = constant @ own, constant.inverse()
            lines = [line.rotated(constant, inverse) for line in lines]
        return own, tuple(shapes), tuple(sorted(loose)), [line.matrix for line in lines]

    def _constant_rotation(self, lines: Sequence[Slice], shapes: Sequence[Shape]) -> Rational:
        """Factorise eps from a genus-zero block now, which keeps the sectors above small."""
        variables, size = [line.variable for line in lines], len(shapes)
        samples: list[Sparse] = []
        for line in lines:
            pure = pure_part(line, shapes)
            for point in (line.sample_point(variables, self._dice) for _ in range(3)):
                samples.append(from_cells({(i, j): entry.at(point) for i, j, entry in pure.entries()}))
        rotation = free_of_eps(self.field, samples, [range(size)], shapes, generic_eps(self._dice)).rotation
        return Matrix([self.field(rotation[i].get(j, 0)) for j in range(size)] for i in range(size))

    def _shifted(self, sector: SectorFrame, shift: Rational, first: int) -> SectorFrame:
        """The sector after a further shift, which the couplings before the `first` already hold."""
        if not any(shift.entries()):
            return sector
        couplings = [
            shifted_coupling(coupling, line.restrict(shift), block, line.matrix, line.variable)
            if k >= first
            else coupling
            for k, (line, block, coupling) in enumerate(zip(self.slices, sector.blocks, sector.couplings))
        ]
        return replace(sector, shift=sector.shift + shift, couplings=tuple(couplings))

    def _along(self, sector: SectorFrame, k: int) -> tuple[SectorBlock, Rational, Rational]:
        """A sector's sections along a later line, as `Line.append` takes them."""
        line, view = self._lines[k], replace(self.slices[k], matrix=sector.blocks[k])
        if all(shape.degree == 0 for shape in sector.shapes):
            found = Sections(
                Matrix.identity(len(sector.rows), self.field.one), tuple(_restricted(s, view) for s in sector.shapes)
            )
        else:
            found = sections(view.matrix, view.variable, self._dice)
        block = SectorBlock(sector.rows, found.connection(view.matrix, view.variable), found.shapes, found.basis)
        return block, *line.lift(block, found.basis @ sector.couplings[k] @ line.inverse)

    def _shift_along(self, sector: SectorFrame, k: int) -> Rational:
        """The part of the shift along a later line that the earlier variables allow."""
        line, view = self._lines[k], self.slices[k]
        block, shift, _ = self._along(sector, k)
        mine = list(zip(line.rows_of(block, shift), block.shapes))
        below = [(line.basis.rows[i], shape) for lower in line.blocks for i, shape in zip(lower.rows, lower.shapes)]
        shapes = self.shapes | dict(zip(sector.rows, sector.shapes))
        result = shift * 0
        for group in (group for group in _groups(sector.shapes) if group[0] not in sector.loose):
            shape, columns = sector.shapes[group[0]], [sector.rows[i] for i in group]
            lower = [
                j
                for j, other in shapes.items()
                if other.degree < min(shape.degree, 0) or (j in sector.rows and other.degree < shape.degree)
            ]
            rows = Matrix(row for row, _ in self._aligned(columns, lower, mine, below, view.variable))
            if not len(rows):
                raise _mismatch(view.variable)
            for i, row in zip(group, rows.block(range(len(rows)), columns).inverse() @ rows):
                for j, other in self.shapes.items():
                    if row[j] and _alike_before(shape, other, view):
                        result[i, j] = row[j]
        return result

    def _aligned(
        self,
        group: Sequence[int],
        lower: Sequence[int],
        mine: Sequence[tuple[Row, Shape]],
        below: Sequence[tuple[Row, Shape]],
        variable: str,
    ) -> list[tuple[Row, Shape]]:
        """Sections along a line that vanish on the columns `lower`, and span the columns `group`; if there are such."""
        span, chosen = Echelon(), []
        for shape in dict.fromkeys(shape for _, shape in mine if shape.degree >= 0):
            rows = [row for row, other in mine if other == shape]
            if any(row[j] for row in rows for j in lower):
                rows += [row for row, other in below if other == shape]
                rows = vanishing_combinations(rows, [[row[j] for j in lower] for row in rows], variable, self._probe)
            chosen += [(row, shape) for row in rows if span.add(self._probe.vector(sparse(row[j] for j in group)))]
        return chosen if len(chosen) == len(group) else []


def _mismatch(variable: str) -> SectorError:
    return SectorError(f"its sections in {variable} do not match those in the earlier variables")


def vanishing_combinations(rows: Sequence[Row], images: Sequence[Row], variable: str, probe: Probe) -> list[Row]:
    """The combinations of `rows`, with weights free of the variable, in which `images` cancel."""
    field = rows[0][0].field
    found = Echelon(probe.relations(coefficient_vectors(images, variable))).basis()
    return [combine(field.zero, [field(weights.get(k, 0)) for k in range(len(rows))], rows) for weights in found]


def pure_part(line: Slice, shapes: Iterable[Shape]) -> Rational:
    """The matrix without the twists' logarithmic derivatives, divided by eps."""
    field = line.matrix.zero.field
    twists = [field.sum(q.derivative(line.variable) / q * weight for q, weight in shape.twist) for shape in shapes]
    return (line.matrix - line.restrict(Matrix.diagonal(twists))) * field.symbol(EPS).inverse()


def _groups(shapes: Sequence[Shape]) -> list[list[int]]:
    """The rows of each shape of non-negative degree."""
    kinds = dict.fromkeys(shape for shape in shapes if shape.degree >= 0)
    return [[i for i, shape in enumerate(shapes) if shape == kind] for kind in kinds]


def _restricted(shape: Shape, line: Slice) -> Shape:
    twist = (
        (q, weight) for factor, weight in shape.twist for q in irreducible_factors(factor.at(line.point), line.variable)
    )
    return Shape(fmpq(0), frozenset(twist))


def _with_new_twist(shape: Shape, along: Shape, line: Slice) -> Shape:
    """A shape with the factors of a later line's twist that no earlier variable could see."""
    seen = [factor.at(line.point) for factor, _ in shape.twist]
    new = {(q, weight) for q, weight in along.twist if not any(multiplicity(old.num, q.num) for old in seen)}
    return Shape(shape.degree, shape.twist | new)


def _alike_before(first: Shape, second: Shape, line: Slice) -> bool:
    """Whether two shapes differ only in factors that are free of the variables before this line's."""
    differences = first.twist ^ second.twist
    return first.degree == second.degree and not any(q.depends_on(v) for q, _ in differences for v in line.point)
