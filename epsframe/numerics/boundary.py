"""Values of the masters at one point."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import inf

from flint import acb, arb

from epsframe.errors import InputError
from epsframe.numerics.enclosure import disc
from epsframe.numerics.laurent import Laurent
from epsframe.numerics.points import Exact

HIGHEST_POWER = 100


def read_ball(value: object, digits: int | None = None) -> acb:
    """A ball as it is, or a number with its error after "+/-" and a relative one of 10^-digits."""
    if isinstance(value, acb | arb):
        return acb(value)
    text, _, error = str(value).replace("±", "+/-").partition("+/-")
    number = Exact.of(text).ball()
    radius = abs(Exact.of(error).ball()) if error else arb(0)
    radius += 0 if digits is None else abs(number) * arb(10) ** -digits
    return number + disc(radius, real=number.imag.is_zero())


@dataclass(frozen=True)
class Boundary:
    """`masters` holds the coefficients by power of eps for each master: in the result's order, or by its names.

    Powers below the highest that are not listed are zero, and a master with no powers is zero to all orders. A
    coefficient is a FLINT ball, or a number or its text; "1.5 +/- 1e-20" has an error. With `digits`, every number has
    a relative error of 10^-digits. Otherwise numbers are exact as written.
    """

    point: Mapping[str, object]
    masters: Sequence[Mapping[int, object]] | Mapping[str, Mapping[int, object]]
    digits: int | None = None

    def _in_order(self, names: Sequence[str]) -> Sequence[Mapping[int, object]]:
        if len(self.masters) != len(names):
            raise InputError(f"the boundary gives {len(self.masters)} masters, but the result has {len(names)}")
        if not isinstance(self.masters, Mapping):
            return self.masters
        given = {_spelling(name): master for name, master in self.masters.items()}
        if missing := [name for name in names if _spelling(name) not in given]:
            raise InputError(f"the boundary has no values for the master {missing[0]}")
        return [given[_spelling(name)] for name in names]

    def series(self, names: Sequence[str]) -> list[Laurent]:
        """The values of the masters with these names, at the present working precision."""
        masters = self._in_order(names)
        if not all(isinstance(power, int) and abs(power) <= HIGHEST_POWER for master in masters for power in master):
            raise InputError(f"the powers of eps must be whole numbers from -{HIGHEST_POWER} to {HIGHEST_POWER}")
        return [
            Laurent.total(((k, read_ball(value, self.digits)) for k, value in master.items()), max(master, default=inf))
            for master in masters
        ]


def _spelling(name: str) -> str:
    """Without spaces and trailing zero indices.

    >>> _spelling("I[1, 0, 10, 0, 0] + s*I[0, 1, 0]")
    'I[1,0,10]+s*I[0,1]'
    """
    return re.sub(r"(?<!,0)(?>(?:,0)+)\]", "]", "".join(name.split()))
