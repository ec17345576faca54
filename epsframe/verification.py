"""Checks of a result that use nothing of the procedure that made it.

Identities are tested exactly at a random point modulo a random prime of 61 bits. A false one passes with a chance of
about its degree over 10^18.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations

from epsframe import progress
from epsframe.algebra.finite_point import FinitePoint, Rows, first_difference, pivots, product
from epsframe.algebra.matrix import Matrix
from epsframe.algebra.rational import EPS
from epsframe.algebra.ring import Element, Function, Ring
from epsframe.errors import InputError, VerificationError
from epsframe.system import Result, System


def verify(result: Result) -> None:
    """Raise VerificationError unless J = T I, with T invertible, turns the initial system into the eps-form.

    The functions' rules must be closed, and the letters, if there are any, independent and enough for the eps-form.
    """
    with progress.task("Verifying"):
        _check_functions(result.ring)
        _check_contents(result)
        try:
            point = FinitePoint(result.ring)
            _check_rules_are_closed(point)
            _check_equations(result, point)
            if result.letters is not None:
                _check_letters(result.letters, result.epsform, point)
        except ZeroDivisionError:
            raise VerificationError("a root or a letter is zero") from None


def check_integrable(system: System) -> None:
    """Raise InputError, naming an entry, unless the mixed derivatives of the masters agree."""
    if len(system.variables) < 2:
        return
    point = FinitePoint(system.ring)
    values = {v: point.values(matrix) for v, matrix in system.matrices.items()}
    for u, v in combinations(system.variables, 2):
        slopes = point.slopes(system.matrices[u], v), point.slopes(system.matrices[v], u)
        if cell := curvature_entry(values[u], values[v], *slopes):
            raise InputError(
                f"the matrices are not integrable: with A for {u} and B for {v}, dA/d{v} - dB/d{u} + A B - B A is not "
                f"zero in {_place(cell)}. Check that row, the order of the variables, and that dI/d{u} = A I"
            )


def curvature_entry(a: Rows, b: Rows, slope_of_a: Rows, slope_of_b: Rows) -> tuple[int, int] | None:
    """The first entry that keeps two connection matrices from being integrable, given each one's cross derivative."""
    return first_difference([slope_of_a, product(a, b)], [slope_of_b, product(b, a)])


def _place(cell: tuple[int, int]) -> str:
    return f"entry ({cell[0] + 1}, {cell[1] + 1})"


def _check_only(what: str, element: Element, allowed: set[Function], *, eps: bool) -> None:
    if not eps and element.depends_on(EPS):
        raise VerificationError(f"{what} depends on eps")
    for function in element.functions():
        if function not in allowed:
            raise VerificationError(f"{what} must not hold the {function.kind.replace('_', ' ')} {function.name}")


def _check_functions(ring: Ring) -> None:
    """Roots rest on earlier roots, periods on roots and periods, and new functions on those and earlier ones."""
    roots: set[Function] = set()
    for root in ring.of_kind("root"):
        if not root.square:
            raise VerificationError(f"the root {root.name} has no square")
        _check_only(f"the square of {root.name}", root.square, roots, eps=False)
        roots.add(root)
    periods = [*ring.of_kind("period"), *ring.of_kind("period_derivative")]
    allowed = roots.union(periods)
    for function in [*periods, *ring.of_kind("integral")]:
        for v in ring.variables:
            if v not in function.derivatives:
                raise VerificationError(f"{function.name} has no derivative in {v}")
            _check_only(f"the derivative of {function.name} in {v}", function.derivatives[v], allowed, eps=False)
        allowed.add(function)
    reached = ring.of_kind("period")
    for function in reached:
        reached += {other for rule in function.derivatives.values() for other in rule.functions()} - set(reached)
    for function in ring.of_kind("period_derivative"):
        if function not in reached:
            raise VerificationError(f"{function.name} is not the derivative of any period")


def _check_contents(result: Result) -> None:
    ring, size = result.ring, len(result.initial)
    if not set(ring.variables) == set(result.initial.matrices) == set(result.epsform):
        raise VerificationError("there is not one initial matrix and one eps-form for each variable")

    def check(what: str, matrix: Matrix[Element], allowed: Iterable[Function], *, eps: bool) -> None:
        if len(matrix) != size or any(len(row) != size for row in matrix):
            raise VerificationError(f"{what} is not {size} by {size}")
        functions = set(allowed)
        for i, j, entry in matrix.entries():
            _check_only(f"{_place((i, j))} of {what}", entry, functions, eps=eps)

    check("the transformation", result.transformation, ring.functions, eps=True)
    visible = [function for function in ring.functions if function.kind != "period_derivative"]
    for v in ring.variables:
        check(f"the initial matrix for {v}", result.initial.matrices[v], ring.of_kind("root"), eps=True)
        check(f"the eps-form for {v}", result.epsform[v], visible, eps=False)
    for number, letter in enumerate(result.letters or (), 1):
        _check_only(f"letter {number}", letter, set(ring.of_kind("root")), eps=False)


def _check_rules_are_closed(point: FinitePoint) -> None:
    for function in point.ring.functions:
        for u, v in combinations(point.ring.variables, 2) if function.kind != "root" else ():
            if point.slope(function.derivatives[u], v) != point.slope(function.derivatives[v], u):
                raise VerificationError(f"the mixed derivatives of {function.name} in {u} and {v} differ")


def _check_equations(result: Result, point: FinitePoint) -> None:
    rotation = point.values(result.transformation)
    if len(pivots(rotation)) < len(rotation):
        raise VerificationError("the transformation is not invertible")
    eps_rotation = [{j: entry * point.symbols[EPS] for j, entry in row.items()} for row in rotation]
    forms = {v: point.values(matrix) for v, matrix in result.epsform.items()}
    for v in result.ring.variables:
        left = [point.slopes(result.transformation, v), product(rotation, point.values(result.initial.matrices[v]))]
        if cell := first_difference(left, [product(forms[v], eps_rotation)]):
            raise VerificationError(f"dT/d{v} + T A differs from eps B T in {_place(cell)}")
    for u, v in combinations(result.ring.variables, 2):
        if cell := first_difference([point.slopes(result.epsform[u], v)], [point.slopes(result.epsform[v], u)]):
            raise VerificationError(f"{_place(cell)} of the eps-form is not closed in {u} and {v}")
        if cell := first_difference([product(forms[u], forms[v])], [product(forms[v], forms[u])]):
            raise VerificationError(f"the eps-forms for {u} and {v} do not commute in {_place(cell)}")


def _check_letters(letters: Sequence[Element], epsform: Mapping[str, Matrix[Element]], point: FinitePoint) -> None:
    """Sample the dlogs, and a random sum of the entries, until one point more than fixes the constants."""
    weights = {(i, j): point.draw() for matrix in epsform.values() for i, j, _ in matrix.entries()}
    count = len(letters)
    samples: Rows = []
    found: set[int] = set()
    while True:
        before = found
        point.move()
        for v, matrix in epsform.items():
            total = sum((point.value(entry) * weights[i, j] for i, j, entry in matrix.entries()), point.field(0))
            samples.append(dict(enumerate([*(point.slope(a, v) / point.value(a) for a in letters), total])))
        found = pivots(samples)
        if found == before:
            break
    if dependent := set(range(count)) - found:
        raise VerificationError(f"letter {min(dependent) + 1} depends on the letters before it")
    if count in found:
        raise VerificationError("the eps-form is not a constant combination of the letters' dlogs")
