"""A result as a LaTeX document for pdflatex. Matrices that do not fit on a line are listed entry by entry."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from epsframe.alphabet.forms import Form, one_forms
from epsframe.alphabet.iterated import iterated_integrals
from epsframe.alphabet.span import Cell
from epsframe.formats import equations
from epsframe.formats.equations import Equation
from epsframe.formats.tex import TEX, text
from epsframe.system import Result

_PREAMBLE = r"""\documentclass[10pt,a4paper]{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath}
% One formula as a paragraph, so that it breaks across lines and pages; \more continues a very long one.
\newcommand{\formula}{\par\smallskip\noindent\hangindent=2.5em}
\newcommand{\more}{\par\noindent\hangindent=2.5em\hangafter=0}
\everymath{\displaystyle}
\lineskiplimit=3pt \lineskip=4pt
\begin{document}
\raggedright"""
_ROOM = 90  # The width of a line, in digits.
_LONGEST_PARAGRAPH = 20_000  # TeX holds a whole paragraph in its memory.
_LARGEST_INITIAL_SYSTEM = 20_000  # In terms.


def _formula(equation: Equation) -> str:
    paragraphs, length = [[f"{equation[0]} ="]], 0
    for piece in equation[1].split("\n"):
        if length > _LONGEST_PARAGRAPH:
            paragraphs.append(["{}"])
            length = 0
        paragraphs[-1].append(piece)
        length += len(piece)
    return "\\formula$" + "$\n\\more$".join("\n".join(pieces) for pieces in paragraphs) + "$\\par"


def _matrix(symbol: str, entries: Mapping[Cell, str], size: int) -> Iterator[str]:
    if grid := equations.as_grid(TEX, entries, (size, size), _ROOM):
        yield f"\\[ {symbol} = {TEX.matrix(grid)} \\]"
        return
    yield f"The non-zero entries of ${symbol}$ are:"
    for cell, entry in entries.items():
        yield _formula(equations.entry_equation(TEX, symbol, cell, entry))


def _summary(result: Result) -> Iterator[str]:
    ring, name = result.ring, result.initial.name
    yield rf"\section*{{The $\varepsilon$-form{' of ' + text(name) if name else ''}}}"
    yield f"There are {len(result.initial)} master integrals $I$, functions of"
    yield ", ".join(f"${TEX.name(variable)}$" for variable in ring.variables) + "."
    if ring.parameters:
        yield "The parameters " + ", ".join(f"${TEX.name(name)}$" for name in ring.parameters) + " are constants."
    yield r"The basis $J$ obeys \[ \mathrm{d}J = \varepsilon\,B\,J, \qquad J = T\,I. \]"


def _masters(result: Result) -> Iterator[str]:
    yield r"\subsection*{Master integrals}"
    sectors = {row: sector.name for sector in result.sectors for row in sector.rows}
    for row, master in enumerate(result.initial.masters):
        notes = [*([f"sector {sectors[row]}"] if row in sectors else []), *equations.geometries(result, [row])]
        note = rf"\quad({text(', '.join(notes))})" if notes else ""
        yield rf"\formula$I_{{{row + 1}}}$: \texttt{{{text(master)}}}{note}\par"
    for block in result.blocks:
        if block.operator:
            rows = ", ".join(str(row + 1) for row in block.rows)
            yield rf"\paragraph{{Rows {rows}: {text(block.geometry)}.}} The Picard--Fuchs operator is"
            yield _formula((r"\mathcal{L}", equations.operator_markup(TEX, block.operator)))
            yield from (rf"\formula {text(key)}: \texttt{{{text(fact)}}}\par" for key, fact in block.facts.items())


def _functions(result: Result) -> Iterator[str]:
    for kind, title in equations.KINDS.items():
        if functions := result.ring.of_kind(kind):
            yield rf"\subsection*{{{title}}}"
            yield from (
                _formula(pair) for function in functions for pair in equations.function_equations(TEX, function)
            )


def _form(form: Form) -> Iterator[str]:
    yield _formula(equations.form_equation(TEX, form))
    yield r"{\footnotesize\more " + equations.singular_text(TEX, form, "${}$".format) + r"\par}"


def _sections(result: Result, order: int | None) -> Iterator[str]:
    solution = None if order is None else iterated_integrals(result, order)
    forms, size = one_forms(result), len(result.initial)
    yield from _summary(result)
    yield from _masters(result)
    yield from _functions(result)
    yield r"\subsection*{One-forms}"
    yield from (line for form in forms for line in _form(form))
    yield r"\subsection*{The $\varepsilon$-form}"
    yield from _matrix("B", equations.form_entries(forms), size)
    if solution:
        yield r"\subsection*{The solution}"
        yield r"$J_i = \textstyle\sum_n \varepsilon^n J_i^{(n)}$ has the coefficients $c(i,n)$ at a base point."
        yield r"The iterated integrals start there, and $\mathrm{d}I(a,b,\dots) = a\,I(b,\dots)$."
        yield from map(_formula, equations.solution_equations(TEX, solution))
    yield r"\subsection*{The transformation}"
    yield from _matrix("T", equations.matrix_entries(result.transformation), size)
    yield r"\subsection*{The initial system}"
    if (terms := sum(matrix.size() for matrix in result.initial.matrices.values())) > _LARGEST_INITIAL_SYSTEM:
        yield f"With {terms:,} terms it is too long to print. The result file and the Mathematica export hold it."
        return
    yield r"For each variable $v$, $\partial I/\partial v = A^{(v)} I$.\par"
    for variable, matrix in result.initial.matrices.items():
        yield from _matrix(f"A^{{({TEX.name(variable)})}}", equations.matrix_entries(matrix), size)


def to_latex(result: Result, order: int | None = None) -> str:
    """A whole document. With an order, it also holds J through eps^order as iterated integrals."""
    return "\n".join([_PREAMBLE, *_sections(result, order), r"\end{document}", ""])
