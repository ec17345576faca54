"""Step 1: from any basis to one in which the equations are polynomials in eps of the lowest possible degree."""

from __future__ import annotations

import itertools
import random
from collections.abc import Mapping, Sequence
from dataclasses import replace

from epsframe import progress
from epsframe.algebra.fuchsian.sections import Row
from epsframe.algebra.graph import components, least_heights
from epsframe.algebra.matrix import Matrix, combine, derived_row, embedded
from epsframe.algebra.rational import EPS
from epsframe.algebra.ring import Element
from epsframe.checkpoint import Checkpoints
from epsframe.errors import ImpossibleError, InputError, SectorError, blaming
from epsframe.procedure.basis.chains import Chain, Derivative, normal_form, placed
from epsframe.procedure.basis.chart import Chart, charts
from epsframe.procedure.basis.couplings import degree_in_u
from epsframe.procedure.basis.frame import Frame
from epsframe.procedure.basis.normalise import normalisation, spread
from epsframe.procedure.basis.saved import SavedSectors
from epsframe.procedure.basis.slices import Basis, Rational, Slice, slices_of
from epsframe.procedure.basis.tidy import overall_factors, tidying
from epsframe.procedure.sectors import edges_of, with_sectors
from epsframe.system import System

Sectors = Sequence[tuple[int, ...]]

# The sample points on each line in the first attempt and in each further one, which also draws new numbers.
_POINTS = (3, 8, 12)


def good_basis(system: System, *, checkpoints: Checkpoints | None = None) -> tuple[System, Matrix[Element]]:
    """Step 1: remove power-like singularities, and fix every normalisation in eps.

    The system must be rational, and so is the rotation. Each holomorphic integral is followed by its derivatives.
    In the new basis the entry from a k-th derivative to an l-th is a polynomial in eps of degree 1 + k - l at most.
    """
    if not all(entry.is_rational() for matrix in system.matrices.values() for _, _, entry in matrix.entries()):
        raise InputError("good_basis needs a system without roots or other functions; `transform` takes roots")
    system = with_sectors(system)
    matrices = {v: system.matrices[v].map(Element.rational) for v in system.variables}
    sectors, failures = [sector.rows for sector in system.sectors], []
    candidates = itertools.cycle(charts(matrices, sectors, random.Random(0)))
    for attempt, (points, chart) in enumerate(zip(_POINTS, candidates)):
        try:
            rotation, result = chart.leave(*_in_chart(chart, matrices, sectors, points, str(attempt), checkpoints))
        except ZeroDivisionError:
            failures.append(SectorError("every sample point that was drawn lay on a singularity"))
        except SectorError as error:
            if chart.scaling:
                error.cause += f" (with {chart.scaling.scale} = 1)"
            if isinstance(error, ImpossibleError) or any(error.cause == other.cause for other in failures):
                raise
            failures.append(error)
        else:
            new = {v: result[v].map(Element.of) for v in system.variables}
            return with_sectors(replace(system, matrices=new)), rotation.map(Element.of)
    raise max(failures, key=lambda failure: bool(failure.rows))


def _in_chart(
    chart: Chart,
    user: Mapping[str, Rational],
    sectors: Sectors,
    points: int,
    seed: str,
    checkpoints: Checkpoints | None,
) -> tuple[Rational, dict[str, Rational]]:
    matrices, dice, field = chart.enter(user), random.Random(seed), chart.field
    eps, size = field.symbol(EPS), sum(map(len, sectors))
    basis, chains = _chains(slices_of(matrices, dice), sectors, matrices, seed, checkpoints)
    with progress.task("Normalising in eps"):
        by_chain, chains = normalisation(basis.slices, chains, sectors, points, dice)
        constant = spread(field, by_chain, chains)
        levels = {row: level for chain in chains for row, level in zip(chain.rows, chain.levels)}
        edges = [*edges_of(matrices.values()), *((i, j) for i, j, _ in constant.entries())]
        sectors = components(size, edges, sectors)
        rotation = constant @ basis.rotation
        factors = overall_factors(rotation, sectors, edges)
        rotation = Matrix.diagonal(factors) @ rotation
        tidy = Matrix.diagonal([eps ** -levels[i] for i in range(size)])
        tidy = tidy @ spread(field, tidying(rotation, chains, sectors, edges), chains)
        masters = basis.inverse @ (tidy @ Matrix.diagonal(factors) @ constant).inverse()
        rotation = tidy @ rotation
    with progress.task("Rotating", len(matrices) * len(sectors)) as task:
        result = {v: _connection(matrix, masters, sectors, v, task) for v, matrix in matrices.items()}
    scale = Matrix.diagonal([eps**level for level in _levels(result, sectors)])
    return scale @ rotation, {v: scale @ matrix @ scale.inverse() for v, matrix in result.items()}


def _chains(
    slices: Sequence[Slice],
    sectors: Sectors,
    matrices: Mapping[str, Rational] | None,
    seed: str,
    checkpoints: Checkpoints | None,
) -> tuple[Basis, list[Chain]]:
    """A basis of chains. The rows outside the longest chains form a system of their own, which may need the same."""
    frame = Frame(slices, seed, whole=matrices is not None)
    solver = SavedSectors(frame, slices, checkpoints) if checkpoints else frame
    with progress.task("Finding sections", sum(len(rows) * rows[-1] for rows in sectors)) as task:
        for rows in sectors:
            with blaming(rows):
                frame.add(solver.solve(rows))
            task.advance(len(rows) * rows[-1])
    sections = Basis(frame.main.basis, frame.main.inverse, frame.slices)
    across = None if matrices is None else _derivative_in(sections, matrices)
    form = normal_form(sections, sectors, frame.shapes, frame.loose, across, random.Random(seed))
    if not form.unknown:
        return form.basis, list(form.chains)
    long = [chain for chain in form.chains if chain.length > 1]
    rest = sorted({*form.unknown, *(i for chain in form.chains if chain.length == 1 for i in chain.rows)})
    inner_sectors = [found for rows in sectors if (found := tuple(rest.index(i) for i in rows if i in rest))]
    try:
        inner, chains = _chains([line.block(rest) for line in form.basis.slices], inner_sectors, None, seed, None)
    except SectorError as error:
        if isinstance(error, ImpossibleError):  # These rows are no system of their own, so that proves nothing.
            error = SectorError("the masters beside its chain of derivatives could not be normalised", error.rows)
        error.rows = tuple(rest[i] for i in error.rows)
        raise error from None
    unit = Matrix.identity(len(form.basis.rotation), frame.field.one)
    basis = form.basis.rotated(embedded(inner.rotation, rest, unit), embedded(inner.inverse, rest, unit))
    return basis, sorted([*long, *placed(chains, rest)], key=lambda chain: chain.rows)


def _derivative_in(basis: Basis, matrices: Mapping[str, Rational]) -> Derivative:
    def derivative(row: Row, variable: str) -> Row:
        (in_masters,) = Matrix([row]) @ basis.rotation
        return (Matrix([derived_row(in_masters, matrices[variable], variable)]) @ basis.inverse).rows[0]

    return derivative


def _connection(matrix: Rational, masters: Rational, sectors: Sectors, variable: str, task: progress.Task) -> Rational:
    """The matrix B of the new basis, from U B = A U - U' where U holds the masters in terms of it."""
    zero, result = matrix.zero, matrix * 0
    for rows in sectors:
        sides = Matrix(
            combine(
                zero,
                [zero - 1, *matrix.rows[i], *(-entry for entry in masters.rows[i])],
                [[entry.derivative(variable) for entry in masters.rows[i]], *masters.rows, *result.rows],
            )
            for i in rows
        )
        for i, row in zip(rows, masters.block(rows).inverse() @ sides):
            result.rows[i] = row
        task.advance()
    return result


def _levels(matrices: Mapping[str, Rational], sectors: Sectors) -> list[int]:
    """The least powers of eps that turn the equations from polynomials in 1/eps into polynomials in eps."""
    gaps: dict[tuple[int, int], int] = {}
    levels: list[int] | None = []
    for rows in sectors:
        for matrix in matrices.values():
            for i in rows:
                for j, entry in enumerate(matrix.rows[i]):
                    if entry:
                        if (degree := degree_in_u(entry / entry.field.symbol(EPS))) is None:
                            raise SectorError("no constant matrix makes its equations polynomials in eps", rows)
                        gaps[i, j] = max(gaps.get((i, j), -1), degree - 1)
        if (levels := least_heights(len(matrix), gaps)) is None:
            raise SectorError("its equations keep a pole at eps = 0", rows)
    assert levels is not None
    return levels
