"""Sparse exact linear algebra over any field, with rank decisions at a random point where that saves work."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from flint import fmpq, nmod, nmod_mat

from epsframe import deadline
from epsframe.algebra.rational import Field, RationalFunction, common_denominator

# A rational number, a rational function, or a residue modulo a prime.
Scalar: TypeAlias = Any
# The non-zero coordinates, under keys that can be ordered.
Vector: TypeAlias = dict[Any, Scalar]

PRIME = 2**62 - 57


def sparse(entries: Iterable[Scalar]) -> Vector:
    return {index: entry for index, entry in enumerate(entries) if entry}


def plain(value: Scalar) -> Scalar:
    """A constant rational function as a number, with which arithmetic is much faster."""
    return value.number() if isinstance(value, RationalFunction) and value.is_number() else value


def accumulate(target: Vector, vector: Mapping[Any, Scalar], factor: Scalar) -> None:
    """target += factor * vector."""
    for key, value in vector.items():
        total = target[key] + factor * value if key in target else factor * value
        if total:
            target[key] = total
        else:
            target.pop(key, None)


def combination(weights: Mapping[Any, Scalar], vectors: Sequence[Vector] | Mapping[Any, Vector]) -> Vector:
    total: Vector = {}
    for index, weight in weights.items():
        accumulate(total, vectors[index], weight)
    return total


def transposed(vectors: Iterable[tuple[Any, Mapping[Any, Scalar]]]) -> dict[Any, Vector]:
    """From named vectors to one vector for each coordinate, keyed by the names."""
    columns: dict[Any, Vector] = {}
    for name, vector in vectors:
        for key, value in vector.items():
            columns.setdefault(key, {})[name] = value
    return columns


def _lowest_key(row: Vector) -> Any:
    return min(row)


def _smallest_entry(row: Vector) -> Any:
    return min(row, key=lambda key: (row[key].size() if isinstance(row[key], RationalFunction) else 0, key))


class Echelon:
    """A subspace in reduced echelon form, which grows a vector at a time.

    `rows` maps each pivot to the rest of its row. Where the scalars stand for residue classes, `simplify` returns
    the standard member of a class.

    >>> space = Echelon([{0: fmpq(1), 1: fmpq(2)}])
    >>> space.add({0: fmpq(2), 1: fmpq(4)}), space.kernel(range(2))
    (False, [{1: 1, 0: -2}])
    """

    def __init__(
        self,
        vectors: Iterable[Mapping[Any, Scalar]] = (),
        pivot: Callable[[Vector], Any] = _lowest_key,
        simplify: Callable[[Scalar], Scalar] | None = None,
    ) -> None:
        self.rows: dict[Any, Vector] = {}
        self._pivot, self._simplify = pivot, simplify
        for vector in vectors:
            self.add(vector)

    def __len__(self) -> int:
        return len(self.rows)

    def _simplified(self, vector: Vector) -> Vector:
        if self._simplify is None:
            return vector
        return {key: simple for key, value in vector.items() if (simple := self._simplify(value))}

    def reduce(self, vector: Mapping[Any, Scalar]) -> Vector:
        """The member of vector + subspace that vanishes on the pivots."""
        rest = {key: value for key, value in vector.items() if value and key not in self.rows}
        for key, value in vector.items():
            if value and key in self.rows:
                accumulate(rest, self.rows[key], -value)
        return self._simplified(rest)

    def add(self, vector: Mapping[Any, Scalar]) -> bool:
        """Include a vector; say whether the subspace grew."""
        row = self.reduce(vector)
        if not row:
            return False
        deadline.check()
        pivot = self._pivot(row)
        scale = 1 / row.pop(pivot)
        if self._simplify is not None:
            scale = self._simplify(scale)
        row = self._simplified({key: value * scale for key, value in row.items()})
        for key, other in self.rows.items():
            if pivot in other:
                accumulate(other, row, -other.pop(pivot))
                self.rows[key] = self._simplified(other)
        self.rows[pivot] = row
        return True

    def basis(self) -> list[Vector]:
        return [{pivot: fmpq(1), **self.rows[pivot]} for pivot in sorted(self.rows)]

    def solution(self, free: Mapping[Any, Scalar]) -> Vector:
        """The vector orthogonal to the subspace that agrees with `free` off the pivots."""
        vector = {key: value for key, value in free.items() if value and key not in self.rows}
        values = {
            p: sum(value * vector[key] for key, value in row.items() if key in vector) for p, row in self.rows.items()
        }
        return vector | self._simplified({pivot: -value for pivot, value in values.items() if value})

    def kernel(self, keys: Iterable[Any]) -> list[Vector]:
        """A basis of the vectors orthogonal to the subspace. Each starts with its own key that is no pivot."""
        columns = transposed(self.rows.items())
        return [
            {key: fmpq(1), **{pivot: -value for pivot, value in columns.get(key, {}).items()}}
            for key in keys
            if key not in self.rows
        ]


class Probe:
    """Evaluation at one random point, modulo a prime. What is independent there is independent."""

    def __init__(self, field: Field, dice: random.Random) -> None:
        self.point = [fmpq(dice.randrange(2**20, 2**30)) for _ in field.symbols]

    def __call__(self, value: Scalar) -> nmod:
        number = value.value(self.point) if isinstance(value, RationalFunction) else fmpq(value)
        return nmod(number.p, PRIME) / nmod(number.q, PRIME)

    def vector(self, vector: Mapping[Any, Scalar]) -> Vector:
        return {key: self(value) for key, value in vector.items()}

    def independent(self, vectors: Sequence[Mapping[Any, Scalar]]) -> list[int]:
        """The positions of the vectors that are independent of those before them."""
        if not any(vectors):
            return []
        echelon, rank = _column_matrix([self.vector(vector) for vector in vectors]).rref()
        pivots, column = [], 0
        for row in range(rank):
            while not echelon[row, column]:
                column += 1
            pivots.append(column)
        return pivots

    def relations(self, vectors: Sequence[Mapping[Any, Scalar]]) -> list[Vector]:
        """A basis of the exact linear relations, each as weights by position."""
        equations = sorted(transposed(enumerate(vectors)).values(), key=len)
        needed = self.independent(equations)
        if len(needed) == len(vectors):
            return []
        return Echelon((equations[k] for k in needed), _smallest_entry).kernel(range(len(vectors)))


def _column_matrix(columns: Sequence[Vector]) -> nmod_mat:
    index = {key: k for k, key in enumerate(dict.fromkeys(key for column in columns for key in column))}
    matrix = nmod_mat(max(len(index), 1), len(columns), PRIME)
    for j, column in enumerate(columns):
        for key, value in column.items():
            matrix[index[key], j] = value
    return matrix


def modular_relations(vectors: Sequence[Vector]) -> list[Vector]:
    """A basis of the linear relations between vectors that a probe has evaluated."""
    if not vectors:
        return []
    kernel, nullity = _column_matrix(vectors).nullspace()
    return [sparse(kernel[i, k] for i in range(len(vectors))) for k in range(nullity)]


def coefficient_vectors(rows: Sequence[Sequence[RationalFunction]], symbol: str) -> list[Vector]:
    """Vectors free of `symbol` that obey just those linear relations of the rows whose weights are free of it."""
    vectors: list[Vector] = [{} for _ in rows]
    for j, column in enumerate(zip(*rows)):
        common = common_denominator(column[0].field, column)
        for vector, entry in zip(vectors, column):
            if entry:
                vector.update({(j, power): part for power, part in (entry * common).coefficients(symbol).items()})
    return vectors
