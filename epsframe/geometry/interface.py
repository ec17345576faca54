"""What a geometry plugin is given, and what it returns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from epsframe.algebra.matrix import Matrix
from epsframe.algebra.operator import Operator
from epsframe.algebra.rational import RationalFunction
from epsframe.algebra.ring import Element, Ring


@dataclass(frozen=True)
class Periods:
    """What a block is, and the semi-simple part of its Wronskian W = W_ss W_u.

    In the basis W_ss^-1 I the block at eps = 0 must be strictly triangular. `names` lists the periods that W_ss uses,
    the holomorphic one first. `operator` is that period's Picard-Fuchs operator, from which `frobenius_basis` and
    `unipotent_part` give the series. `facts` are shown to the user.
    """

    geometry: str
    semisimple: Matrix[Element]
    names: tuple[str, ...] = ()
    operator: Operator | None = None
    facts: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class MaximalCut:
    """A block of masters that are coupled at eps = 0, with its matrix there for each variable.

    A row's level is the number of derivatives that lead to it from a holomorphic integral. A plugin adjoins its
    functions to `ring`, which is discarded if it declines. `known` holds what the blocks before this one were.
    """

    ring: Ring
    matrices: Mapping[str, Matrix[Element]]
    levels: tuple[int, ...]
    known: Sequence[Periods] = ()

    def __len__(self) -> int:
        return len(self.levels)

    def rational_matrices(self) -> dict[str, Matrix[RationalFunction]] | None:
        """The matrices as rational functions. They are such unless the user has rotated by a root or a period."""
        if all(entry.is_rational() for matrix in self.matrices.values() for _, _, entry in matrix.entries()):
            return {v: matrix.map(Element.rational) for v, matrix in self.matrices.items()}
        return None


class Geometry(Protocol):
    """Recognises blocks at eps = 0, and supplies their periods. `description` is one line for `epsframe plugins`."""

    @property
    def name(self) -> str: ...

    @property
    def description(self) -> str: ...

    def recognise(self, cut: MaximalCut) -> Periods | None:
        """The block's periods, or None if it is not of this geometry."""
