"""SymPy's matrices as input. They are printed and go through the one parser, with its checks and limits."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import sympy
from sympy.printing.str import StrPrinter

from epsframe.algebra.matrix import Matrix
from epsframe.algebra.ring import Element, Ring
from epsframe.errors import InputError
from epsframe.formats.bare_system import BareSystem, symbol_name
from epsframe.formats.expression import Scope, names_in
from epsframe.formats.roots import Roots
from epsframe.formats.spelling import EPS_NAMES, to_ascii
from epsframe.formats.text import excerpt
from epsframe.system import System


class _Printer(StrPrinter):
    """Prints the ring's functions by their bare names."""

    def __init__(self, functions: Iterable[str] = ()) -> None:
        super().__init__({"order": "none", "full_prec": False})
        self.functions = set(functions)

    def _print_Symbol(self, symbol: sympy.Symbol) -> str:
        return symbol_name(symbol)

    def _print_Function(self, applied: sympy.Function) -> str:
        name = type(applied).__name__
        if name not in self.functions:
            raise InputError(f"the function {name} is not possible here; entries are rational, or have square roots")
        return name

    _print_Dummy = _print_Symbol


def _texts(matrix: Any, printer: _Printer) -> list[list[str]]:
    rows = matrix.tolist() if hasattr(matrix, "tolist") else matrix
    if not isinstance(rows, Sequence | Matrix) or not len(rows):
        raise InputError(f"expected a square matrix, not {excerpt(repr(matrix))}")
    if any(not isinstance(row, list | tuple) or len(row) != len(rows) for row in rows):
        raise InputError(f"the matrix has {len(rows)} rows, so each must be a list of {len(rows)} entries")
    return [[printer.doprint(e) if isinstance(e, sympy.Basic) else to_ascii(str(e)) for e in row] for row in rows]


def _matrix(texts: list[list[str]], scope: Scope) -> Matrix[Element]:
    def entry(i: int, j: int) -> Element:
        try:
            return scope.parse(texts[i][j])
        except InputError as error:
            raise InputError(f"entry ({i + 1}, {j + 1}): {error}") from None

    return Matrix([entry(i, j) for j in range(len(texts))] for i in range(len(texts)))


def read_sympy(matrices: Any, variables: Any = None, eps: Any = None, dimension: int | None = None) -> System:
    """The system of a matrix, a list of matrices, or a dictionary of them by variable."""
    if isinstance(matrices, Mapping):
        if variables is not None:
            raise InputError("the dictionary's keys are the variables; leave out `variables`")
        variables, matrices = list(matrices), list(matrices.values())
    elif not isinstance(matrices, list | tuple) or not any(map(_is_matrix, matrices)):
        matrices = [matrices]
    if not matrices:
        raise InputError("no matrix was given")
    texts = [_texts(matrix, _Printer()) for matrix in matrices]
    names = names_in(" ".join(entry for rows in texts for row in rows for entry in row))
    bare = BareSystem(names, variables, eps, dimension)
    return bare.system([_matrix(rows, bare.scope) for rows in texts])


def _is_matrix(value: Any) -> bool:
    rows = value.tolist() if hasattr(value, "tolist") else value
    return isinstance(rows, list | tuple) and any(isinstance(row, list | tuple) for row in rows)


def read_matrix_over(ring: Ring, matrix: Any) -> Matrix[Element]:
    """A square matrix of SymPy's values, numbers or strings. The ring grows by the roots that it lacks."""
    aliases = {name: lambda: ring["eps"] for name in EPS_NAMES if name not in ring}
    roots = Roots(ring)
    if "I" not in ring:
        aliases["I"] = lambda: roots(ring(-1))
    return _matrix(_texts(matrix, _Printer(f.name for f in ring.functions)), Scope(ring, aliases, root=roots))
