"""The solution of the eps-form, order by order, as Chen's iterated integrals of its one-forms."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from epsframe.algebra.printing import sum_text
from epsframe.algebra.ring import Element
from epsframe.alphabet.forms import Form, one_forms
from epsframe.errors import InputError
from epsframe.system import Result

if TYPE_CHECKING:
    import sympy

HIGHEST_ORDER = 30
MOST_TERMS = 500_000


def weighted_text(weight: str, factor: str) -> str:
    """A product of two expressions, of which only the first may be a sum."""
    if weight in ("1", "-1"):
        return weight.removesuffix("1") + factor
    return f"({weight})*{factor}" if " " in weight else f"{weight}*{factor}"


class Term(NamedTuple):
    """The integral of a word of forms, outermost first, times the constant that J[row] has at eps^order.

    Forms and rows are counted from 0.
    """

    word: tuple[int, ...]
    row: int
    order: int


@dataclass(frozen=True)
class Solution:
    """J[i] = sum over n of eps^n * sum of coefficient * term, with coefficients[n][i] = {term: coefficient}.

    The integrals start at a base point, where J[i] = sum over n of eps^n c(i, n), and obey
    d I(a, b, ...) = forms[a] * I(b, ...). In print, forms and rows are counted from 1.
    """

    forms: tuple[Form, ...]
    coefficients: tuple[tuple[Mapping[Term, Element], ...], ...]

    def text(self, row: int, order: int, spell: Callable[[Term], str], write: Callable[[Element], str] = str) -> str:
        """The coefficient of eps^order in J[row], with the terms and their coefficients as the callers write them."""
        return sum_text(weighted_text(write(c), spell(term)) for term, c in self.coefficients[order][row].items())

    def spell(self, term: Term) -> str:
        integral = f"*I({', '.join(self.forms[k].name for k in term.word)})" if term.word else ""
        return f"c({term.row + 1}, {term.order}){integral}"

    def __str__(self) -> str:
        rows, orders = range(len(self.coefficients[0])), range(len(self.coefficients))
        return "\n".join(f"J{i + 1}, eps^{n}: {self.text(i, n, self.spell)}" for i in rows for n in orders)

    def to_sympy(self) -> sympy.Matrix:
        """The column J, in the symbol eps, constants c(i, n) and integrals I(omega1, omega2, ...)."""
        import sympy

        from epsframe.algebra.symbolic import element_to_sympy

        constant, integral, eps = sympy.Function("c"), sympy.Function("I"), sympy.Symbol("eps")
        names = [sympy.Symbol(form.name) for form in self.forms]

        def value(term: Term) -> sympy.Expr:
            return constant(term.row + 1, term.order) * (integral(*(names[k] for k in term.word)) if term.word else 1)

        return sympy.Matrix(
            [
                sum(
                    eps**n * sympy.Add(*(element_to_sympy(c) * value(t) for t, c in part.items()))
                    for n, part in enumerate(row)
                )
                for row in zip(*self.coefficients)
            ]
        )


def iterated_integrals(result: Result, order: int) -> Solution:
    """J through eps^order, with its values at a base point as symbolic constants.

    J is taken to start at eps^0, which a common power of eps always achieves.
    """
    if not 0 <= order <= HIGHEST_ORDER:
        raise InputError(f"the order in eps must lie between 0 and {HIGHEST_ORDER}")
    forms, size, one = one_forms(result), len(result.initial), result.ring.one
    couplings: list[dict[int, list[tuple[int, Element]]]] = [{} for _ in range(size)]
    for k, form in enumerate(forms):
        for (i, j), value in form.matrix.items():
            couplings[i].setdefault(k, []).append((j, value))
    orders = [tuple({Term((), i, 0): one} for i in range(size))]
    total = size
    for n in range(1, order + 1):
        rows = []
        for i in range(size):
            products: dict[Term, list[tuple[Element, Element]]] = {}
            for k, entries in couplings[i].items():
                for j, value in entries:
                    for term, coefficient in orders[-1][j].items():
                        products.setdefault(Term((k, *term.word), *term[1:]), []).append((value, coefficient))
            if (total := total + len(products)) > MOST_TERMS:
                raise InputError(f"through eps^{n} the solution has over {MOST_TERMS:,} terms; ask for a lower order")
            terms = sorted(products, key=lambda term: (len(term.word), term))
            row = {term: c for term in terms if (c := Element.dot(one.field, products[term]))}
            rows.append({Term((), i, n): one} | row)
        orders.append(tuple(rows))
    return Solution(forms, tuple(orders))
