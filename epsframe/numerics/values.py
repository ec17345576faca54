"""Everything that a result holds, as numbers at a point."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from flint import acb

from epsframe.alphabet.forms import one_forms
from epsframe.errors import InputError
from epsframe.numerics.boundary import HIGHEST_POWER, Boundary
from epsframe.numerics.elliptic import Cusp, EllipticValues, elliptic_values, with_ratios
from epsframe.numerics.enclosure import Accuracy
from epsframe.numerics.functions import Branch
from epsframe.numerics.laurent import InEps, Laurent
from epsframe.numerics.points import Point, point_text, read_point, read_sides, sides_text
from epsframe.numerics.precision import spare_bits, to_digits
from epsframe.numerics.transport import transport
from epsframe.system import Result


@dataclass(frozen=True)
class Values:
    """Every number is a `flint.acb`, a ball that contains the true value. `conventions` name branches and constants.

    `transformation` holds the non-zero entries of T by row and column, counted from 0; `forms` each one-form's
    coefficient of each variable's differential; `curves` each elliptic curve by the name of its period; and `masters`,
    where there was a boundary, each master by its name.
    """

    point: Point
    digits: int
    conventions: Sequence[str]
    functions: Mapping[str, acb]
    curves: Mapping[str, EllipticValues]
    transformation: Mapping[tuple[int, int], Laurent]
    forms: Mapping[str, Mapping[str, acb]]
    masters: Mapping[str, Laurent] = field(default_factory=dict)


def _balls(values: Values) -> Iterator[acb]:
    yield from values.functions.values()
    yield from (ball for curve in values.curves.values() for ball in vars(curve).values() if ball is not None)
    yield from (ball for entry in values.transformation.values() for ball in entry.terms.values())
    yield from (ball for form in values.forms.values() for ball in form.values())


def check_order(order: int, what: str, least: int = 0) -> None:
    if not isinstance(order, int) or not least <= order <= HIGHEST_POWER:
        raise InputError(f"{what} must be a whole number from {least} to {HIGHEST_POWER}")


def boundary_path(result: Result, boundary: Boundary, via: Sequence[Mapping[str, object]], end: Point) -> list[Point]:
    """The corners from the boundary point to the end. A symbol that a corner does not name keeps its value."""
    ring = result.ring
    parameters = {name: end[name] for name in ring.parameters}
    path: list[Point] = [read_point(ring, boundary.point, parameters)]
    for corner in via:
        path.append(read_point(ring, corner, path[-1]))
    if moved := [name for point in path for name in parameters if point[name] != parameters[name]]:
        raise InputError(f"the parameter {moved[0]} has no differential equation, so it must keep its value")
    return [*path, end]


def evaluate(
    result: Result,
    at: Mapping[str, object],
    digits: int = 16,
    *,
    boundary: Boundary | None = None,
    side: str | Mapping[str, str] = "+i0",
    via: Sequence[Mapping[str, object]] = (),
    origin: Mapping[str, object] | None = None,
    eps_order: int = 4,
) -> Values:
    """The functions, the curves, the transformation and the one-forms at a point; with a boundary also the masters.

    `at` gives every variable and parameter as a number or its text, such as "1/100" or "1+2*I". The masters move on
    straight lines through the points `via`, as far in eps as the boundary determines them. `side` is "+i0" or "-i0",
    for all variables or by name. `origin`, such as {"z": "infinity"}, is where the functions' constants are fixed; the
    default is a point of maximal unipotent monodromy. An entry of T whose series does not end goes to eps^eps_order.
    """
    if via and boundary is None:
        raise InputError("points to go by need boundary values to start from")
    check_order(eps_order, "the order in eps")
    point, sides = read_point(result.ring, at), read_sides(result.ring, side)
    path = boundary_path(result, boundary, via, point) if boundary else []
    ring, ratios = with_ratios(result.ring)
    branch = Branch(ring, sides, origin, hidden=ring.functions[len(result.ring.functions) :])
    cusps = [cusp for ratio in ratios if branch.constants and (cusp := Cusp.of(ratio, branch.constants))]

    def at_point(accuracy: Accuracy) -> Values:
        found = branch.at(point, accuracy)
        values, curves = found.values, cusps if found.way else []
        return Values(
            point,
            digits,
            found.conventions + [cusp.relation(cusp.curve) for cusp in curves if cusp.curve],
            {function.name: values.values[function] for function in result.ring.functions},
            {cusp.ratio.period.name: elliptic_values(cusp, found) for cusp in curves},
            {(i, j): InEps(entry, point, values).through(eps_order) for i, j, entry in result.transformation.entries()},
            {form.name: {v: values(part) for v, part in form.components.items()} for form in one_forms(result)},
        )

    spare = spare_bits(ring)
    values = to_digits(digits, at_point, _balls, spare)
    if boundary is None:
        return values
    rough = branch.roughly_at(path[0])

    def carried(accuracy: Accuracy) -> list[Laurent]:
        start = boundary.series(result.initial.masters)
        return transport(result, start, path, rough, sides, accuracy)

    masters = to_digits(digits, carried, lambda found: (ball for own in found for ball in own.terms.values()), spare)
    sentence = f"The masters are carried straight from {' to '.join(map(point_text, path))}, with {sides_text(sides)}."
    return replace(
        values, conventions=[*values.conventions, sentence], masters=dict(zip(result.initial.masters, masters))
    )
