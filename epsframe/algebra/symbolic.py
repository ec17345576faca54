"""Exact values as SymPy's. Importing this module imports SymPy, which is slow."""

from __future__ import annotations

from functools import cache

import sympy

from epsframe.algebra.rational import Polynomial, RationalFunction
from epsframe.algebra.ring import Element, Function


def _polynomial(polynomial: Polynomial) -> sympy.Expr:
    symbols = [sympy.Symbol(name) for name in polynomial.context().names()]
    return sympy.Add(
        *(
            sympy.Mul(sympy.Rational(int(c.p), int(c.q)), *(s ** int(n) for s, n in zip(symbols, powers) if n))
            for powers, c in polynomial.terms()
        )
    )


def rational_to_sympy(value: RationalFunction) -> sympy.Expr:
    """In factored form."""
    if not value:
        return sympy.S.Zero
    number, factors = value.factor()
    powers = (_polynomial(factor.num) ** power for factor, power in factors)
    return sympy.Mul(sympy.Rational(int(number.p), int(number.q)), *powers)


@cache
def function_to_sympy(function: Function) -> sympy.Expr:
    """A root is sqrt(...). Any other function is applied to the variables, and knows its derivatives."""
    if function.square is not None:
        return sympy.sqrt(element_to_sympy(function.square))
    symbols = next(iter(function.derivatives.values())).field.symbols
    variables = [sympy.Symbol(name) for name in symbols if name in function.derivatives]

    def fdiff(applied: sympy.Expr, argindex: int = 1) -> sympy.Expr:
        rule = element_to_sympy(function.derivatives[variables[argindex - 1].name])
        return rule.xreplace(dict(zip(variables, applied.args)))

    return type(function.name, (sympy.Function,), {"fdiff": fdiff})(*variables)


def element_to_sympy(element: Element) -> sympy.Expr:
    return sympy.Add(
        *(
            sympy.Mul(rational_to_sympy(coefficient), *(function_to_sympy(f) ** power for f, power in monomial))
            for monomial, coefficient in element.terms.items()
        )
    )
