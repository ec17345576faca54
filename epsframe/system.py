"""What passes between the parts: a system of differential equations, and its eps-form."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from epsframe.algebra.matrix import Matrix
from epsframe.algebra.operator import Operator
from epsframe.algebra.ring import Element, Ring


@dataclass(frozen=True)
class Sector:
    """Masters that are solved together: their rows, counted from 0, and a name such as 1101111."""

    name: str
    rows: tuple[int, ...]


@dataclass(frozen=True)
class Block:
    """Rows that are coupled at eps = 0, and what a geometry plugin found them to be.

    `geometry` is the plugin's word for it, such as "genus zero", "elliptic" or "K3". `periods` names the functions of
    kind period that it uses, the holomorphic period first. `operator`, where the block is not algebraic, is the
    Picard-Fuchs operator of that period. `facts` are for people: singular points, exponents, the j-invariant.
    """

    rows: tuple[int, ...]
    geometry: str
    periods: tuple[str, ...] = ()
    operator: Operator | None = None
    facts: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class System:
    """dI/dv = matrices[v] I for every variable v of the ring, with I the masters.

    `sectors` holds every row once, subsectors first; where it is empty, they are found from the matrices.
    `blocks` is empty until the geometry has been recognised. `propagators` are the D_j of I[...], as text.
    """

    ring: Ring
    masters: tuple[str, ...]
    matrices: Mapping[str, Matrix[Element]]
    sectors: tuple[Sector, ...] = ()
    blocks: tuple[Block, ...] = ()
    name: str = ""
    propagators: tuple[str, ...] = ()

    @property
    def variables(self) -> tuple[str, ...]:
        return self.ring.variables

    def __len__(self) -> int:
        return len(self.masters)


@dataclass(frozen=True)
class Result:
    """J = transformation I obeys dJ/dv = eps epsform[v] J, where I are the masters of `initial`.

    `ring` holds the functions. Row k of J belongs to the same sector as row k of I. `rotations` holds each step's
    rotation by the step's name, first step first; their product, last step leftmost, is the transformation.
    `letters` is given where every block has genus zero.
    """

    initial: System
    ring: Ring
    transformation: Matrix[Element]
    epsform: Mapping[str, Matrix[Element]]
    sectors: tuple[Sector, ...] = ()
    blocks: tuple[Block, ...] = ()
    rotations: Mapping[str, Matrix[Element]] = field(default_factory=dict)
    letters: tuple[Element, ...] | None = None
