"""The expansion of a rational function at the origin: first in its last symbol, then in the one before, and so on."""

from __future__ import annotations

from flint import fmpq

from epsframe.algebra.rational import RationalFunction, split_powers

# The powers of a term, last symbol first.
Powers = tuple[int, ...]


def lowest_term(function: RationalFunction) -> tuple[Powers, fmpq]:
    """The powers and the coefficient of the first term of a non-zero function."""
    (above, top), (below, bottom) = (min((m[::-1], c) for m, c in p.terms()) for p in (function.num, function.den))
    return tuple(int(a - b) for a, b in zip(above, below)), top / bottom


def expansion_coefficient(function: RationalFunction, powers: Powers) -> fmpq:
    field = function.field
    for index, power in zip(reversed(range(len(field.symbols))), powers):
        if not function:
            break
        num, den = split_powers(function.num, index), split_powers(function.den, index)
        series: dict[int, RationalFunction] = {}
        for k in range(min(num) - min(den), power + 1):
            known = field.dot((field(den[j]), series[k + min(den) - j]) for j in den if k + min(den) - j in series)
            series[k] = (field(num.get(k + min(den), 0)) - known) / field(den[min(den)])
        function = series.get(power, field.zero)
    return function.number()
