"""Integrals and their sums: sectors, and text."""

from __future__ import annotations

from epsframe.algebra.printing import product_text, sum_text
from epsframe.family.model import Combination, Integral


def sector_of(integral: Integral) -> int:
    """The lines with a positive power, as bits: line j, counted from 0, is 2**j."""
    return sum(1 << line for line, index in enumerate(integral) if index > 0)


def lines_of(sector: int) -> list[int]:
    return [line for line in range(sector.bit_length()) if sector >> line & 1]


def sector_order(sector: int) -> tuple[int, int]:
    """A key that puts subsectors first."""
    return sector.bit_count(), sector


def sector_name(sector: int, lines: int) -> str:
    """
    >>> sector_name(sector_of((2, 1, 0, 1, -1)), 4)
    '1101'
    """
    return "".join(str(sector >> line & 1) for line in range(lines))


def integral_text(integral: Integral) -> str:
    return f"I[{','.join(map(str, integral))}]"


def combination_text(combination: Combination) -> str:
    return sum_text(product_text(c.num, c.den, [(integral_text(i), 1)]) for i, c in combination.items())
