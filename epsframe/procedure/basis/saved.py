"""Finished sectors in checkpoints."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from flint import fmpq

from epsframe.algebra.fuchsian.sections import Shape
from epsframe.algebra.matrix import Matrix
from epsframe.algebra.rational import Field, Polynomial, RationalFunction
from epsframe.checkpoint import Checkpoints, digest
from epsframe.procedure.basis.frame import Frame, SectorFrame
from epsframe.procedure.basis.slices import Rational, Slice

_FORMAT = "sector frame 1"


class SavedSectors:
    """Solves the sectors of a frame in turn, unless a checkpoint holds them. A key covers all sectors so far."""

    def __init__(self, frame: Frame, masters: Sequence[Slice], checkpoints: Checkpoints) -> None:
        self._frame, self._masters, self._checkpoints = frame, masters, checkpoints
        self._key = digest(
            _FORMAT, frame.seed, str(frame.field), *(f"{line.variable} {line.point}" for line in masters)
        )

    def solve(self, rows: tuple[int, ...]) -> SectorFrame:
        entries = (entry for line in self._masters for i in rows for entry in line.matrix.rows[i])
        self._key = digest(self._key, str(rows), *(f"{entry.num}|{entry.den}" for entry in entries))
        if (stored := self._checkpoints.load(self._key)) is not None:
            return _sector_from(stored, rows, self._frame.field)
        sector = self._frame.solve(rows)
        self._checkpoints.save(self._key, _sector_data(sector))
        return sector


def _sector_data(sector: SectorFrame) -> Any:
    def function(entry: RationalFunction) -> Any:
        return [[[list(map(int, powers)), str(c)] for powers, c in p.terms()] for p in (entry.num, entry.den)]

    matrices = [sector.own, sector.shift, *sector.blocks, *sector.couplings]
    return {
        "shapes": [[str(s.degree), [[function(q), str(weight)] for q, weight in s.twist]] for s in sector.shapes],
        "loose": sector.loose,
        "matrices": [[[function(entry) if entry else None for entry in row] for row in matrix] for matrix in matrices],
    }


def _sector_from(data: Any, rows: tuple[int, ...], field: Field) -> SectorFrame:
    def polynomial(terms: Any) -> Polynomial:
        return field.context.from_dict({tuple(powers): fmpq(c) for powers, c in terms})

    def function(parts: Any) -> RationalFunction:
        return field.coprime(*map(polynomial, parts)) if parts else field.zero

    shapes = [Shape(fmpq(d), frozenset((function(q), fmpq(w)) for q, w in twist)) for d, twist in data["shapes"]]
    matrices: list[Rational] = [Matrix(map(function, row) for row in matrix) for matrix in data["matrices"]]
    own, shift, *rest = matrices
    blocks, couplings = tuple(rest[: len(rest) // 2]), tuple(rest[len(rest) // 2 :])
    return SectorFrame(rows, tuple(shapes), tuple(data["loose"]), own, shift, blocks, couplings)
