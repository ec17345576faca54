"""Rough values of the periods and integrals along a real line, for a plot."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from flint import fmpq

from epsframe.errors import InputError, UnfinishedError
from epsframe.numerics.assignment import divisors, rules
from epsframe.numerics.enclosure import Accuracy, PrecisionLost
from epsframe.numerics.functions import Branch
from epsframe.numerics.path import Flow
from epsframe.numerics.points import Exact, Line, read_sides
from epsframe.numerics.regular import simple_point
from epsframe.system import Result

_ACCURACY = Accuracy(40)
_MARGIN = 1.5  # The plot reaches this many times as far as the last singular point that it shows.
_WIDEST = 20  # And that is at most this many times as far from the centre as the first.


@dataclass(frozen=True)
class Profile:
    """Values by function at `points` of one variable, with +i0, and the singular points between them."""

    variable: str
    fixed: Mapping[str, fmpq]
    points: Sequence[float]
    values: Mapping[str, Sequence[complex]]
    singular: Sequence[float]


def profile(result: Result, samples: int = 160) -> Profile:
    """Around the point where the constants are fixed, to about six digits."""
    ring = result.ring
    sides = read_sides(ring, "+i0")
    branch = Branch(ring, sides)
    chart = branch.constants.chart if branch.constants else None
    variable = chart.variable if chart else ring.variables[0]
    others = [name for name in (*ring.variables, *ring.parameters) if name != variable]
    base = simple_point([variable, *others], {}, branch.singular)
    fixed = {name: base[name].real for name in others}
    centre = chart.point.at(fixed).number() if chart and chart.point else fmpq(0)
    line = Line({**base, variable: Exact(centre)}, {variable: Exact(fmpq(1))})
    with _ACCURACY.applied():
        on_line = (line.restrict(divisor.num).real for divisor in divisors(rules(branch.continued, [variable])))
        zeros = {complex(zero) for polynomial in on_line for zero, _ in polynomial.complex_roots()}
        distances = sorted(abs(zero) for zero in zeros if zero) or [1.0]
        shown = [zero.real for zero in zeros if abs(zero) <= _WIDEST * distances[0] and not zero.imag]
        low, high = (_MARGIN * pick([sign * distances[0] / 2, *shown]) for pick, sign in ((min, -1), (max, 1)))
        width = Exact.of(f"{(high - low) / samples:.3e}").real
        offsets = [width * (k + fmpq(10, 21)) for k in range(int(low / float(width)), int(high / float(width)))]
        flow, rows = Flow(branch.continued, sides, _ACCURACY), {}
        for half in ([x for x in offsets if x > 0], [x for x in reversed(offsets) if x < 0]):
            last = None
            for offset in half:
                point = {**base, variable: Exact(centre + offset)}
                try:
                    values = (
                        flow.carry(last[1], [last[0], point]) if last else branch.at(point, _ACCURACY).values.values
                    )
                except (PrecisionLost, InputError):
                    continue
                rows[offset] = {function: values[function].mid() for function in branch.continued}
                last = point, rows[offset]
    if not rows:
        raise UnfinishedError("the functions could not be evaluated on a line")
    plotted = [function for function in branch.continued if function.kind in ("period", "integral")]
    return Profile(
        variable,
        fixed,
        [float(centre + offset) for offset in sorted(rows)],
        {function.name: [complex(rows[offset][function]) for offset in sorted(rows)] for function in plotted},
        sorted(float(centre) + zero for zero in shown),
    )
