"""A result as one Mathematica expression: a list of rules, which `Get` returns without defining anything."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping

from epsframe.algebra.matrix import Matrix
from epsframe.algebra.ring import Element, Ring
from epsframe.alphabet.forms import Form, one_forms
from epsframe.alphabet.iterated import Solution, Term, iterated_integrals
from epsframe.alphabet.ratios import letter_text
from epsframe.system import Result

_HEADER = """(* Written by epsframe. Load it with  result = Get[file],  and take a part with  "EpsForm" /. result.

   With J = Transformation . Masters, the k-th of the Variables has
       D[Masters] = Initial[[k]] . Masters,    D[J] = eps EpsForm[[k]] . J,
   and EpsForm[[k]] is the sum of Forms[[a, k]] Matrices[[a]]. Apply DerivativeRules after every D. *)
"""
_INTEGRAL, _CONSTANT, _ITERATED = _OUR_HEADS = "integral", "boundary", "iterated"
# Mathematica's own names start with a capital, but none of them looks like G1, S or Msq.
_FREE_NAME = re.compile(r"[a-z][A-Za-z0-9]*|[A-Z](?:[0-9]+|[0-9]*sq)|[ABFGHJLMP-Z]")
_FAMILY_INTEGRAL = r"I\[-?[0-9]+(?:, ?-?[0-9]+)*\]"
_WORD = re.compile(rf"{_FAMILY_INTEGRAL}|[^\W\d]\w*")
_SIMPLE_SUM = r"-?#(?: ?[-+*/^] ?#)*"


def _string(text: str) -> str:
    def escaped(match: re.Match[str]) -> str:
        code = ord(match[0])
        return f"\\{match[0]}" if match[0] in '\\"' else f"\\:{code:04x}" if code < 2**16 else f"\\|{code:06x}"

    return '"' + re.sub(r'[\\"]|[^ -~]', escaped, text) + '"'


def _list(items: Iterable[str], indent: int = 0) -> str:
    return "{" + (",\n" + " " * indent if indent else ", ").join(items) + "}"


def _rules(pairs: Mapping[str, str], indent: int = 0) -> str:
    return _list((f"{_string(key)} -> {value}" for key, value in pairs.items()), indent)


def _symbols(ring: Ring) -> dict[str, str]:
    """A symbol for every name: the name itself, unless Mathematica would read it as something else."""
    names = [*ring.field.symbols, *(function.name for function in ring.functions if function.kind != "root")]
    symbols = {name: name for name in names if _FREE_NAME.fullmatch(name) and name not in _OUR_HEADS}
    for name in names:
        symbol = re.sub("[^A-Za-z0-9]", "", name)
        while name not in symbols:
            if symbol[:1].islower() and symbol not in (*symbols.values(), *_OUR_HEADS):
                symbols[name] = symbol
            symbol = f"v{symbol}"
    return {name: symbols[name] for name in names}


class _Writer:
    def __init__(self, ring: Ring) -> None:
        self.ring = ring
        self.symbols = _symbols(ring)
        self.arguments = f"[{', '.join(self.symbols[variable] for variable in ring.variables)}]"
        self.meaning = {name: self.symbols[name] for name in ring.field.symbols}
        for function in ring.functions:
            if function.square is None:
                self.meaning[function.name] = self.symbols[function.name] + self.arguments
            else:
                self.meaning[function.name] = f"Sqrt[{self.expression(function.square)}]"

    def expression(self, value: Element | str) -> str:
        def translated(match: re.Match[str]) -> str:
            return _INTEGRAL + match[0][1:] if match[0].endswith("]") else self.meaning[match[0]]

        return _WORD.sub(translated, str(value)) if value else "0"

    def expressions(self, values: Iterable[Element | str]) -> str:
        return _list(map(self.expression, values))

    def matrix(self, rows: Matrix[Element] | Iterable[Iterable[Element]]) -> str:
        return _list(map(self.expressions, rows), 4)

    def matrices(self, matrices: Mapping[str, Matrix[Element]]) -> str:
        return _list((self.matrix(matrices[variable]) for variable in self.ring.variables), 3)

    def master(self, text: str) -> str:
        """A sum of a family's integrals as an expression, and anything else as a string."""
        words = _WORD.findall(text)
        integrals = [word for word in words if word.endswith("]")]
        if not integrals or "#" in text or not set(words) <= {*integrals, *self.ring.field.symbols}:
            return _string(text)
        shape, changes = re.sub("[0-9]+", "#", _WORD.sub("#", text)), 1
        while changes:
            shape, changes = re.subn(rf"\({_SIMPLE_SUM}\)", "#", shape)
        return self.expression(text) if re.fullmatch(_SIMPLE_SUM, shape) else _string(text)

    def derivative_rules(self) -> list[str]:
        variables = self.ring.variables
        return [
            f"Derivative[{', '.join(str(int(v == variable)) for v in variables)}][{self.symbols[function.name]}]"
            f"{self.arguments} -> {self.expression(function.derivatives[variable])}"
            for function in self.ring.functions
            if function.kind != "root"
            for variable in variables
        ]

    def forms(self, forms: tuple[Form, ...], size: int) -> dict[str, str]:
        def dense(form: Form) -> str:
            return self.matrix([form.matrix.get((i, j), self.ring.zero) for j in range(size)] for i in range(size))

        letters = ("None" if form.letter is None else self.expression(letter_text(form.letter)) for form in forms)
        return {
            "Letters": _list(letters, 3),
            "Forms": _list((self.expressions(form.components.values()) for form in forms), 3),
            "Poles": _list((self.expressions(form.poles) for form in forms), 3),
            "BranchPoints": _list((self.expressions(form.branch_points) for form in forms), 3),
            "Matrices": _list(map(dense, forms), 3),
        }

    def solution(self, solution: Solution) -> str:
        def spell(term: Term) -> str:
            integral = f"*{_ITERATED}[{', '.join(str(k + 1) for k in term.word)}]" if term.word else ""
            return f"{_CONSTANT}[{term.row + 1}, {term.order}]{integral}"

        def series(row: int) -> str:
            orders = range(len(solution.coefficients))
            return " + ".join(f"eps^{n}*({solution.text(row, n, spell, self.expression)})" for n in orders)

        return _list(map(series, range(len(solution.coefficients[0]))), 3)


def to_mathematica(result: Result, order: int | None = None) -> str:
    """The text of a file for `Get`. With an order, it also holds J through eps^order as iterated integrals."""
    ring, writer = result.ring, _Writer(result.ring)
    solution = {} if order is None else {"Solution": writer.solution(iterated_integrals(result, order))}
    geometries = (
        _rules({"Rows": _list(str(row + 1) for row in block.rows), "Geometry": _string(block.geometry)})
        for block in result.blocks
    )
    parts = {
        "Name": _string(result.initial.name),
        "Symbols": _rules(writer.symbols),
        "Variables": writer.expressions(ring.variables),
        "Parameters": writer.expressions(ring.parameters),
        "Masters": _list(map(writer.master, result.initial.masters), 3),
        "Sectors": _rules({s.name: _list(str(row + 1) for row in s.rows) for s in result.sectors}, 3),
        "Blocks": _list(geometries, 3),
        "Roots": _rules({root.name: writer.meaning[root.name] for root in ring.of_kind("root")}, 3),
        "Periods": writer.expressions(f.name for f in ring.of_kind("period")),
        "PeriodDerivatives": writer.expressions(f.name for f in ring.of_kind("period_derivative")),
        "NewFunctions": writer.expressions(f.name for f in ring.of_kind("integral")),
        "DerivativeRules": _list(writer.derivative_rules(), 3),
        **writer.forms(one_forms(result), len(result.initial)),
        "EpsForm": writer.matrices(result.epsform),
        "Transformation": writer.matrix(result.transformation),
        "Initial": writer.matrices(result.initial.matrices),
    }
    return f"{_HEADER}\n{_rules(parts | solution, 1)}\n"
