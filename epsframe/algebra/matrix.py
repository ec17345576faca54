"""Matrices over rational functions or over the differential ring."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Generic, TypeVar

from epsframe import deadline
from epsframe.algebra.linear import Vector, accumulate, sparse
from epsframe.algebra.rational import RationalFunction
from epsframe.algebra.ring import Element

Entry = TypeVar("Entry", RationalFunction, Element)
Image = TypeVar("Image", RationalFunction, Element)


def dot(zero: Entry, pairs: Iterable[tuple[Entry, Entry]]) -> Entry:
    """The sum of the products."""
    if isinstance(zero, Element):
        return Element.dot(zero.field, pairs)
    return zero.field.dot(pairs)


def combine(zero: Entry, weights: Sequence[Entry], rows: Sequence[Sequence[Entry]]) -> list[Entry]:
    """The sum of `rows`, each times its weight."""
    deadline.check()
    pairs: list[list[tuple[Entry, Entry]]] = [[] for _ in rows[0]]
    for weight, row in zip(weights, rows):
        if weight:
            for column, entry in zip(pairs, row):
                if entry is not zero and entry:  # The first test is much the quicker, and settles most entries.
                    column.append((weight, entry))
    return [dot(zero, column) if column else zero for column in pairs]


class Matrix(Generic[Entry]):
    """A non-empty list of equally long rows. Operations return new matrices."""

    __slots__ = ("rows",)

    def __init__(self, rows: Iterable[Iterable[Entry]]) -> None:
        self.rows: list[list[Entry]] = [list(row) for row in rows]

    @staticmethod
    def diagonal(entries: Sequence[Entry]) -> Matrix[Entry]:
        zero = entries[0] * 0
        return Matrix([entry if i == j else zero for j in range(len(entries))] for i, entry in enumerate(entries))

    @staticmethod
    def identity(size: int, one: Entry) -> Matrix[Entry]:
        return Matrix.diagonal([one] * size)

    @property
    def zero(self) -> Entry:
        return self.rows[0][0] * 0

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[list[Entry]]:
        return iter(self.rows)

    def __getitem__(self, cell: tuple[int, int]) -> Entry:
        return self.rows[cell[0]][cell[1]]

    def __setitem__(self, cell: tuple[int, int], entry: Entry) -> None:
        self.rows[cell[0]][cell[1]] = entry

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Matrix) and self.rows == other.rows

    def __repr__(self) -> str:
        return "[" + ",\n ".join(map(str, self.rows)) + "]"

    def entries(self) -> Iterator[tuple[int, int, Entry]]:
        """Row, column and value of the non-zero entries."""
        return ((i, j, entry) for i, row in enumerate(self.rows) for j, entry in enumerate(row) if entry)

    def size(self) -> int:
        """The number of terms."""
        return sum(entry.size() for _, _, entry in self.entries())

    def block(self, rows: Iterable[int], columns: Iterable[int] | None = None) -> Matrix[Entry]:
        """The entries in these rows and columns; the columns default to the rows."""
        rows = list(rows)
        columns = rows if columns is None else list(columns)
        return Matrix([self.rows[i][j] for j in columns] for i in rows)

    def map(self, change: Callable[[Entry], Image]) -> Matrix[Image]:
        """`change`, which must send zero to zero, applied to every entry."""
        image = change(zero := self.zero)
        return Matrix([change(entry) if entry is not zero and entry else image for entry in row] for row in self.rows)

    def transpose(self) -> Matrix[Entry]:
        return Matrix(zip(*self.rows))

    def trace(self) -> Entry:
        return sum((row[i] for i, row in enumerate(self.rows)), self.zero)

    def derivative(self, variable: str) -> Matrix[Entry]:
        return self.map(lambda entry: entry.derivative(variable))

    def __neg__(self) -> Matrix[Entry]:
        return self.map(lambda entry: -entry)

    def __add__(self, other: Matrix[Entry]) -> Matrix[Entry]:
        return Matrix([a + b if b else a for a, b in zip(*rows)] for rows in zip(self.rows, other.rows))

    def __sub__(self, other: Matrix[Entry]) -> Matrix[Entry]:
        return self + -other

    def __mul__(self, factor: Any) -> Matrix[Entry]:
        return self.map(lambda entry: entry * factor)

    def __matmul__(self, other: Matrix[Entry]) -> Matrix[Entry]:
        zero = self.zero
        return Matrix(combine(zero, row, other.rows) for row in self.rows)

    def inverse(self) -> Matrix[Entry]:
        """Raises ZeroDivisionError if there is none, and ValueError if it needs the inverse of a sum of periods."""
        size, zero = len(self), self.zero
        # Sparse rows of the matrix, beside those of the unit matrix in the columns from `size` on.
        left: list[Vector] = [sparse(row) | {size + i: zero + 1} for i, row in enumerate(self.rows)]
        done: dict[int, Vector] = {}
        while left:
            column, row = _take_pivot_row(left, size)
            for other in [*left, *done.values()]:
                if column in other:
                    accumulate(other, row, -other.pop(column))
            done[column] = row
        return Matrix([done[column].get(size + j, zero) for j in range(size)] for column in range(size))


def _take_pivot_row(rows: list[Vector], width: int) -> tuple[int, Vector]:
    """Remove the sparsest row with an invertible entry. Return that entry's column, and the others divided by it."""
    supports = [[j for j in row if j < width] for row in rows]
    if not all(supports):
        raise ZeroDivisionError("the matrix is singular")
    for i in sorted(range(len(rows)), key=lambda i: len(supports[i])):
        for j in sorted(supports[i], key=lambda j: (rows[i][j].size(), j)):
            try:
                scale = rows[i][j].inverse()
            except ValueError:
                continue
            return j, {k: entry * scale for k, entry in rows.pop(i).items() if k != j}
    raise ValueError("the inverse of the matrix is not in the differential ring")


def gauge(rotation: Matrix[Entry], inverse: Matrix[Entry], connection: Matrix[Entry], variable: str) -> Matrix[Entry]:
    """The connection matrix of J = T I, that is (T A + T') / T."""
    return (rotation @ connection + rotation.derivative(variable)) @ inverse


def derived_row(row: Sequence[Entry], connection: Matrix[Entry], variable: str) -> list[Entry]:
    """The derivative of row.I in terms of I, where dI/d(variable) = connection I."""
    weights: list[Entry] = [connection.zero + 1]
    rows: list[list[Entry]] = [[entry.derivative(variable) for entry in row]]
    return combine(connection.zero, weights + list(row), rows + connection.rows)


def derived_obliquely(rows: Matrix[Entry], connections: Mapping[str, Matrix[Entry]]) -> Matrix[Entry]:
    """The derivatives of rows along a direction in which every variable moves."""
    parts = (Matrix(derived_row(row, m, v) for row in rows) * (k + 1) for k, (v, m) in enumerate(connections.items()))
    return sum(parts, rows * 0)


def embedded(block: Matrix[Entry], rows: Sequence[int], outer: Matrix[Entry]) -> Matrix[Entry]:
    """A copy of `outer` with `block` in these rows and columns."""
    result = Matrix(outer)
    for i, row in zip(rows, block):
        for j, entry in zip(rows, row):
            result[i, j] = entry
    return result
