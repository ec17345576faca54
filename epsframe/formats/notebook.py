"""Results, systems, matrices and functions show themselves as mathematics in a Jupyter notebook."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from epsframe.algebra.matrix import Matrix
from epsframe.algebra.rational import RationalFunction
from epsframe.algebra.ring import Element
from epsframe.alphabet.forms import Form, one_forms
from epsframe.alphabet.iterated import Solution
from epsframe.alphabet.span import Cell
from epsframe.formats import equations
from epsframe.formats.equations import Equation
from epsframe.formats.tex import TEX
from epsframe.system import Result, System

_ROOM = 300  # A notebook scrolls sideways.
_LONGEST_LINE = 3000  # In characters of markup.
_MOST_LINES = 40
_LARGEST_MATRIX = 3000  # In terms.


def _aligned(lines: list[Equation]) -> str:
    """Equations, of which the very long and the very many are cut short, since a browser would choke on them."""
    rows = [f"{left} &= {_shortened(right)}" for left, right in lines[:_MOST_LINES]]
    if len(lines) > _MOST_LINES:
        rows.append(rf"&\quad\text{{and {len(lines) - _MOST_LINES} more equations}}")
    return "$$\\begin{aligned}" + r" \\[1ex] ".join(rows) + "\\end{aligned}$$"


def _shortened(markup: str) -> str:
    if len(markup) > _LONGEST_LINE and r"\begin" not in markup:
        markup = markup[:_LONGEST_LINE].rpartition("\n")[0] + r" + \cdots"
    return markup.replace("\n", " ").replace(r"\allowbreak ", "")


def _grid(entries: Mapping[Cell, str], shape: Cell) -> str:
    """A matrix, or nothing if it is too large."""
    grid = equations.as_grid(TEX, entries, shape, _ROOM)
    return TEX.matrix(grid) if grid else ""


def _matrix(matrix: Matrix[Any]) -> str:
    shape = len(matrix), len(matrix.rows[0])
    grid = _grid(equations.matrix_entries(matrix), shape) if matrix.size() <= _LARGEST_MATRIX else ""
    return grid or rf"({shape[0]} \times {shape[1]} \text{{ matrix with {matrix.size()} terms}})"


def _system(system: System) -> str:
    sides = {variable: TEX.fraction(r"\partial I", TEX.partial + TEX.name(variable)) for variable in system.variables}
    return _aligned([(side, _matrix(system.matrices[variable]) + r"\,I") for variable, side in sides.items()])


def _result(result: Result) -> str:
    forms, size = one_forms(result), len(result.initial)
    total = rf"\sum_{{k=1}}^{{{len(forms)}}} M_k\,\omega_k\,J, \qquad M_k \text{{ constant, }} {size} \times {size}"
    grid = _grid(equations.form_entries(forms), (size, size))
    lines = [(r"\mathrm{d}J", r"\varepsilon " + (rf"{grid}\,J" if grid else total))]
    lines += [equations.form_equation(TEX, form) for form in forms]
    lines += [pair for function in result.ring.functions for pair in equations.function_equations(TEX, function)]
    return _aligned(lines)


def _summary(value: Result | System, printer: Any, cycle: bool) -> None:
    """IPython stores a plain text beside the mathematics; the full one could be megabytes long."""
    system = value.initial if isinstance(value, Result) else value
    printer.text(f"<{type(value).__name__}: {len(system)} masters in {', '.join(system.variables)}>")


def show_as_mathematics() -> None:
    """Give each class the method that notebooks look for. The classes lie in lower layers, which know no TeX."""
    displays: dict[type, Callable[[Any], str]] = {
        Result: _result,
        System: _system,
        Form: lambda form: _aligned([equations.form_equation(TEX, form)]),
        Solution: lambda solution: _aligned(list(equations.solution_equations(TEX, solution))),
        Matrix: lambda matrix: f"$${_shortened(_matrix(matrix))}$$",
        **dict.fromkeys((Element, RationalFunction), lambda value: f"$${_shortened(TEX.math(str(value)))}$$"),
    }
    for kind, display in displays.items():
        kind._repr_latex_ = display  # type: ignore[attr-defined]
    for kind in (Result, System):
        kind._repr_pretty_ = _summary  # type: ignore[union-attr]
