"""The variables in which the work is done: ratios where the system scales, with a first one that moves every curve."""

from __future__ import annotations

import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from flint import fmpq

from epsframe.algebra.fuchsian.sections import sections
from epsframe.algebra.linear import Echelon
from epsframe.algebra.matrix import Matrix
from epsframe.algebra.rational import EPS, Field, RationalFunction, common_denominator, field_of
from epsframe.errors import SectorError
from epsframe.procedure.basis.slices import Rational, generic_point

Matrices = Mapping[str, Rational]


@dataclass(frozen=True)
class Scaling:
    """Master i is scale^exponents[i] times a function of the ratios v / scale^weights[v]."""

    scale: str
    weights: Mapping[str, int]
    exponents: Sequence[RationalFunction]


@dataclass(frozen=True)
class Chart:
    """Working variables, named like the user's. With a shear, the user's ratio y is y + shear[y] * the first."""

    user: Field
    variables: tuple[str, ...]
    scaling: Scaling | None
    shear: Mapping[str, int]

    @property
    def field(self) -> Field:
        rest = (
            s for s in self.user.symbols if s not in self.variables and not (self.scaling and s == self.scaling.scale)
        )
        return field_of((*self.variables, *rest))

    def enter(self, matrices: Matrices) -> dict[str, Rational]:
        field, first = self.field, self.variables[0]
        fixed = {self.scaling.scale: 1} if self.scaling else {}
        result = {v: matrices[v].map(lambda entry: field(entry.at(fixed))) for v in self.variables}
        if self.shear:
            images = {v: field.symbol(v) + field.symbol(first) * slope for v, slope in self.shear.items()}
            result = {v: matrix.map(lambda entry: entry.substitute(images)) for v, matrix in result.items()}
            for v, slope in self.shear.items():
                result[first] += result[v] * slope
        return result

    def leave(self, rotation: Rational, matrices: Matrices) -> tuple[Rational, dict[str, Rational]]:
        """A rotation and the matrices that it leads to, in the user's variables."""
        user, scaling = self.user, self.scaling
        images = {v: user.symbol(v) for v in self.variables}
        if scaling:
            images = {v: image / user.symbol(scaling.scale) ** scaling.weights[v] for v, image in images.items()}
        images |= {v: images[v] - images[self.variables[0]] * slope for v, slope in self.shear.items()}

        def pulled(matrix: Rational) -> Rational:
            return matrix.map((lambda entry: entry.substitute(images, user)) if scaling or self.shear else user)

        rotation, working = pulled(rotation), {v: pulled(matrix) for v, matrix in matrices.items()}
        result = {
            u: sum((matrix * images[v].derivative(u) for v, matrix in working.items()), rotation * 0)
            for u in [*self.variables, *([scaling.scale] if scaling else [])]
        }
        if scaling:
            scale = user.symbol(scaling.scale)
            powers = [int(exponent.at({EPS: 0}).number().floor()) for exponent in scaling.exponents]
            rotation = rotation @ Matrix.diagonal([scale**-power for power in powers])
            result[scaling.scale] += Matrix.diagonal([(e - p) / scale for e, p in zip(scaling.exponents, powers)])
        return rotation, result


def charts(matrices: Matrices, sectors: Sequence[Sequence[int]], dice: random.Random) -> Iterator[Chart]:
    """Charts that may serve, the most promising first."""
    user = next(iter(matrices.values())).zero.field
    scaling = _scaling(matrices, dice) if len(matrices) > 1 else None
    variables = [v for v in matrices if not (scaling and v == scaling.scale)]
    if len(variables) == 1:
        yield Chart(user, tuple(variables), scaling, {})
        return
    variables.sort(key=lambda v: _singularities(matrices[v], sectors, v))
    counts = {v: [_moving_curves(matrices, rows, v, dice) for rows in sectors if len(rows) > 1] for v in variables}
    most = [max(column) for column in zip(*counts.values())]
    for first in variables:
        if counts[first] == most:
            yield Chart(user, (first, *(v for v in variables if v != first)), scaling, {})
    plain = Chart(user, tuple(variables), scaling, {})
    yield replace(plain, shear={v: k for k, v in enumerate(variables) if k})


def _singularities(matrix: Rational, sectors: Sequence[Sequence[int]], variable: str) -> int:
    """A measure of the work along a variable: the poles of the diagonal blocks."""
    blocks = ([entry for _, _, entry in matrix.block(rows).entries()] for rows in sectors)
    return sum(common_denominator(matrix.zero.field, entries).degree(variable) for entries in blocks)


def _moving_curves(matrices: Matrices, rows: Sequence[int], variable: str, dice: random.Random) -> int:
    """The number of holomorphic sections that a sector has along one variable."""
    point = generic_point([v for v in matrices if v != variable], dice)
    try:
        found = sections(matrices[variable].block(rows).map(lambda entry: entry.at(point)), variable, dice)
    except (SectorError, ZeroDivisionError):
        return 0  # What is wrong is reported later, with all variables symbolic.
    return sum(shape.degree > 0 for shape in found.shapes)


def _scaling(matrices: Matrices, dice: random.Random) -> Scaling | None:
    """Euler's relation, if some weights make the sum of weight * v * matrices[v] a constant diagonal matrix."""
    variables, first = list(matrices), next(iter(matrices.values()))
    field, size = first.zero.field, len(first)
    points = [generic_point(variables, dice) for _ in range(2)]
    others = {name: dice.randrange(100, 1000) for name in field.symbols if name not in variables}

    def euler(cell: tuple[int, int], point: Mapping[str, int]) -> dict[str, fmpq]:
        return {v: matrices[v][cell].at({**others, **point}).number() * point[v] for v in variables}

    equations = Echelon()
    for i in range(size):
        here, there = (euler((i, i), point) for point in points)
        equations.add({v: here[v] - there[v] for v in variables})
    for cell in ((i, j) for i in range(size) for j in range(size) if i != j):
        if len(equations) == len(variables):
            return None
        equations.add(euler(cell, points[0]))
    for weights in equations.kernel(variables):
        for scale in reversed([v for v in variables if v in weights]):
            ratios = {v: weights.get(v, 0) / weights[scale] for v in variables}
            exponents = [
                field.sum(matrices[v][i, i] * field.symbol(v) * w for v, w in ratios.items()) for i in range(size)
            ]
            if all(w.q == 1 for w in ratios.values()) and all(
                e.derivative(EPS).is_number() and e.at({EPS: 0}).is_number() for e in exponents
            ):
                return Scaling(scale, {v: int(w) for v, w in ratios.items()}, exponents)
    return None
