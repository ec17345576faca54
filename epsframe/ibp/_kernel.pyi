"""The compiled kernel. The headers in kernel/ explain the methods."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

_Residues: TypeAlias = NDArray[np.uint64]
# Pairs of an integral's number, or a position, and a node of the tape.
_Row: TypeAlias = list[tuple[int, int]]
_Shifts: TypeAlias = Sequence[tuple[Sequence[int], _Row]]
# Each line with its image, the lines that change their sign, and the images of all propagators.
_Symmetry: TypeAlias = tuple[_Row, list[int], list[_Row]]

BASE_PRIME: int
SAMPLE_BITS: int
MOST_INDICES: int

class Tape:
    """Recorded arithmetic. Each rational function is a node, known by its value at `point` modulo BASE_PRIME."""

    def __init__(self, point: Sequence[int]) -> None: ...
    def variable(self, index: int) -> int: ...
    def integer(self, number: int) -> int: ...
    def sum(self, products: Sequence[tuple[int, int]]) -> int: ...
    def multiply(self, a: int, b: int) -> int: ...
    def inverse(self, node: int) -> int: ...
    def value(self, node: int) -> int: ...
    def program(self, outputs: Sequence[int]) -> bytes: ...

def instruction_sets() -> list[str]:
    """Those that this processor has, fastest first."""

def replay(instruction_set: str, program: bytes, prime: int, points: _Residues, values: _Residues) -> bool:
    """Fill one row of `values` per output from one row of `points` per variable. False after a division by zero."""

class Equations:
    """The integrals of the sectors, each given by its lines and symmetries and known by its position."""

    def __init__(self, tape: Tape, indices: int, sectors: Sequence[tuple[int, list[_Symmetry]]]) -> None: ...
    def number(self, indices: Sequence[int]) -> int | None: ...
    def indices(self, number: int) -> list[int]: ...
    def shell(self, sector: int, dots: int, rank: int) -> list[int]:
        """The integrals that no change of momenta simplifies, simplest first."""

    def apply(self, shifts: _Shifts, integrals: Sequence[int]) -> list[_Row]: ...

class Laporta:
    def __init__(self, equations: Equations, identities: Sequence[_Shifts]) -> None: ...
    def eliminate(self, sector: int, shells: Sequence[tuple[int, int]]) -> None: ...
    def is_free(self, integral: int) -> bool: ...
    def settle(self, masters: Sequence[int]) -> None: ...
    def hidden_relations(self) -> list[_Row]: ...
    def is_reducible(self, row: _Row) -> bool: ...
    def remainder(self, rows: Sequence[_Row], generic: bool) -> list[tuple[int, int]]:
        """The free integrals, with numbers as coefficients, of the rows' plain or generic sum."""

def record(
    equations: Equations, laporta: Laporta, targets: Sequence[_Row], basis: Sequence[_Row], relations: Sequence[_Row]
) -> list[_Row]: ...
def fit_fractions(prime: int, points: _Residues, values: _Residues) -> list[tuple[list[int], list[int]]]:
    """Numerator and denominator for each row of values. The denominator is empty where the points are too few."""

class Grid:
    def __init__(self, prime: int, nodes: Sequence[Sequence[int]]) -> None: ...
    def interpolate(self, powers: NDArray[np.int64], values: _Residues) -> None: ...

def choose_basis(
    prime: int,
    points: Sequence[int],
    kinematic_points: int,
    variables: int,
    values: _Residues,
    sectors: Sequence[tuple[list[tuple[_Row, _Row]], int, int]],
    threads: int,
    report: Callable[[float], None],
) -> list[list[int]]:
    """Each sector has its candidates, size and fixed masters. A candidate's rows point into `values`."""
