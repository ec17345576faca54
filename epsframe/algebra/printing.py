"""Expressions as the text that result files hold: integers, names, + - * / ^ and brackets."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from flint import fmpq, fmpq_mpoly

_LONGEST_FACTORED_NUMERATOR = 40


def content(polynomial: fmpq_mpoly) -> fmpq:
    """The number whose removal leaves coprime integer coefficients, the leading one positive."""
    found = fmpq(0)
    for coefficient in polynomial.coeffs():
        found = found.gcd(coefficient)
    return found if polynomial.leading_coefficient() > 0 else -found


def _factors(polynomial: fmpq_mpoly, split: bool) -> tuple[fmpq, list[tuple[str, int]]]:
    if polynomial.is_constant():
        return polynomial.leading_coefficient(), []
    if split:
        number, factors = polynomial.factor()
    else:
        number = content(polynomial)
        factors = [(polynomial / number, 1)]
    texts = sorted((len(factor), str(factor), int(power)) for factor, power in factors)
    return fmpq(number), [(text if terms == 1 else f"({text})", power) for terms, text, power in texts]


def _powers(factors: Iterable[tuple[str, int]]) -> list[str]:
    return [text if power == 1 else f"{text}^{power}" for text, power in factors]


def product_text(num: fmpq_mpoly, den: fmpq_mpoly, names: Sequence[tuple[str, int]] = ()) -> str:
    """num/den times powers of names. Denominators and short numerators are factored."""
    if num.is_zero():
        return "0"
    top, above = _factors(num, len(num) <= _LONGEST_FACTORED_NUMERATOR)
    bottom, below = _factors(den, True)
    number = top / bottom
    upper = _powers([*above, *((name, power) for name, power in names if power > 0)])
    lower = _powers([*below, *((name, -power) for name, power in names if power < 0)])
    if number == 1 and not lower and len(upper) == 1 and upper[0].startswith("(") and upper[0].endswith(")"):
        return upper[0][1:-1]
    if abs(number.p) != 1 or not upper:
        upper.insert(0, str(abs(number.p)))
    if number.q != 1:
        lower.insert(0, str(number.q))
    text = ("-" if number < 0 else "") + "*".join(upper)
    if not lower:
        return text
    return f"{text}/{lower[0]}" if len(lower) == 1 else f"{text}/({'*'.join(lower)})"


def sum_text(terms: Iterable[str]) -> str:
    first, *rest = list(terms) or ["0"]
    return first + "".join(f" - {term[1:]}" if term.startswith("-") else f" + {term}" for term in rest)
