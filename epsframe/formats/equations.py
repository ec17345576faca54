"""What the typeset exports say about a result, as equations in any markup language."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

from epsframe.algebra.matrix import Matrix
from epsframe.algebra.operator import Operator
from epsframe.algebra.printing import sum_text
from epsframe.algebra.ring import Element, Function, Kind
from epsframe.alphabet.forms import Form
from epsframe.alphabet.iterated import Solution, weighted_text
from epsframe.alphabet.ratios import letter_text
from epsframe.alphabet.span import Cell
from epsframe.formats.typeset import Markup, is_fraction, is_sum, width
from epsframe.system import Result

Equation: TypeAlias = tuple[str, str]  # Both sides, in markup.

KINDS: Mapping[Kind, str] = {
    "root": "Square roots",
    "period": "Periods",
    "period_derivative": "Derivatives of periods",
    "integral": "New functions",
}
_LARGEST_GRID = 16


def function_equations(markup: Markup, function: Function) -> list[Equation]:
    """The square of a root, or the derivatives of another function."""
    if function.square is not None:
        return [(markup.math(f"{function.name}^2"), markup.math(str(function.square)))]
    top = markup.partial + markup.name(function.name)
    return [
        (markup.fraction(top, markup.partial + markup.name(variable)), markup.math(str(rule)))
        for variable, rule in function.derivatives.items()
    ]


def _factor(markup: Markup, text: str) -> str:
    return markup.brackets(markup.math(text)) if is_sum(text) else markup.math(text)


def _sum(markup: Markup, terms: Iterable[tuple[str, str]]) -> str:
    """The sum of the products of an expression and some markup."""
    pieces: list[str] = []
    for text, unit in terms:
        factor = (
            {"1": "", "-1": markup.minus}[text]
            if unit and text in ("1", "-1")
            else _factor(markup, text) + markup.times
        )
        if pieces:
            factor = (
                factor.replace(markup.minus, f"{markup.minus} ", 1)
                if factor.startswith(markup.minus)
                else f"+ {factor}"
            )
        pieces.append(factor + unit)
    return "\n".join(pieces)


def form_equation(markup: Markup, form: Form) -> Equation:
    d = markup.upright("d")
    if form.letter is None:
        terms = ((str(value), d + markup.name(variable)) for variable, value in form.components.items() if value)
        return markup.name(form.name), _sum(markup, terms)
    text = letter_text(form.letter)
    argument = markup.math(text)
    bare = text.isalnum() or (not is_sum(text) and is_fraction(text))
    return markup.name(form.name), d + markup.upright("log") + (
        markup.times + argument if bare else markup.brackets(argument)
    )


def operator_markup(markup: Markup, operator: Operator) -> str:
    derivative = markup.partial + markup.subscript(markup.name(operator.variable))
    powers = ["", derivative, *(derivative + markup.superscript(str(k)) for k in range(2, operator.order + 1))]
    return _sum(markup, reversed([(str(c), power) for c, power in zip(operator.polynomials(), powers) if c]))


def singular_text(markup: Markup, form: Form, inline: Callable[[str], str]) -> str:
    """Where a form is singular, in words. `inline` puts a formula into running text."""

    def place(vanishing: Element) -> str:
        text = str(vanishing)
        infinite = text.startswith("1/")
        return inline(f"{markup.math(text.removeprefix('1/'))} = {markup.infinity if infinite else 0}")

    kinds = {"poles": form.poles, "branch points": form.branch_points}
    return "; ".join(f"{kind} at {', '.join(map(place, found))}" for kind, found in kinds.items() if found)


def form_entries(forms: Sequence[Form]) -> dict[Cell, str]:
    """The non-zero entries of the eps-form as sums of the forms' names."""
    terms: dict[Cell, list[str]] = {}
    for form in forms:
        for cell, weight in form.matrix.items():
            terms.setdefault(cell, []).append(weighted_text(str(weight), form.name))
    return {cell: sum_text(terms[cell]) for cell in sorted(terms)}


def matrix_entries(matrix: Matrix[Element]) -> dict[Cell, str]:
    return {(i, j): str(entry) for i, j, entry in matrix.entries()}


def as_grid(markup: Markup, entries: Mapping[Cell, str], shape: Cell, room: float) -> list[list[str]] | None:
    """The rows of a matrix, if it is no wider than `room` digits."""
    if max(shape) > _LARGEST_GRID or any(len(text) > 10 * room for text in entries.values()):
        return None
    texts = [[entries.get((i, j), "0") for j in range(shape[1])] for i in range(shape[0])]
    if sum(2 + max(map(width, column)) for column in zip(*texts)) > room:
        return None
    return [list(map(markup.math, row)) for row in texts]


def entry_equation(markup: Markup, symbol: str, cell: Cell, text: str) -> Equation:
    return symbol + markup.subscript(f"{cell[0] + 1},{cell[1] + 1}"), markup.math(text)


def solution_equations(markup: Markup, solution: Solution) -> Iterator[Equation]:
    """The coefficient of each power of eps in each row of J."""
    for row in range(len(solution.coefficients[0])):
        for order in range(len(solution.coefficients)):
            left = markup.name(f"J{row + 1}") + markup.superscript(f"({order})")
            yield left, markup.math(solution.text(row, order, solution.spell))


def geometries(result: Result, rows: Sequence[int]) -> list[str]:
    """The geometries of the blocks among these rows, the one with the longest Picard-Fuchs operator first."""
    blocks = [block for block in result.blocks if set(block.rows) & set(rows)]
    blocks.sort(key=lambda block: -(block.operator.order if block.operator else 0))
    return list(dict.fromkeys(block.geometry for block in blocks))
