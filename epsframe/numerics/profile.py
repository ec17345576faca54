"""Rough values of the periods and integrals along a real line, for a plot."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import groupby

from flint import acb, fmpq

from epsframe.errors import InputError, UnfinishedError
from epsframe.numerics.assignment import divisors, rules
from epsframe.numerics.enclosure import Accuracy, PrecisionLost
from epsframe.numerics.functions import Branch
from epsframe.numerics.path import Flow
from epsframe.numerics.points import Exact, Line, Point, read_sides
from epsframe.numerics.regular import simple_point
from epsframe.numerics.taylor import Step
from epsframe.system import Result

_ACCURACY = Accuracy(28, rough=True)
_MARGIN = 1.5  # The plot reaches this many times as far as the last singular point that it shows.
_WIDEST = 20  # And that is at most this many times as far from the centre as the first.


@dataclass(frozen=True)
class Profile:
    """Values by function at `points` of one variable, on the default side, and the singular points between them."""

    variable: str
    fixed: Mapping[str, fmpq]
    points: Sequence[float]
    values: Mapping[str, Sequence[complex]]
    singular: Sequence[float]


class _Sampler:
    """Walks along a real line, and reads the values at given places off the polynomials of its steps."""

    def __init__(self, branch: Branch, base: Point, variable: str) -> None:
        self.branch, self.base, self.variable = branch, base, variable
        self.flow = Flow(branch.continued, branch.sides, _ACCURACY)
        self.found: dict[fmpq, dict[str, complex]] = {}

    def _point(self, place: fmpq) -> Point:
        return {**self.base, self.variable: Exact(place)}

    def _read(self, places: Sequence[fmpq], step: Step) -> None:
        """For a step on the way from the first place to the last."""
        here, length = step.piece[0], step.piece[1]
        for place in places if here.imag.is_zero() and length.imag.is_zero() else ():
            t = (acb((place - places[0]) / (places[-1] - places[0])) - here) / length
            if not (t.real < 0 or t.real > 1):
                self.found[place] = {f.name: complex(own.polynomial(t)) for f, own in step.enclosed.values.items()}

    def walk(self, runs: Sequence[Sequence[fmpq]]) -> None:
        """Each run holds places with no singular point between them. The walk ends early where it gets stuck."""
        last = self._point(runs[0][0])
        values = self.branch.roughly_at(last)
        with _ACCURACY.applied(), suppress(PrecisionLost, InputError):
            for places in runs:
                first, end = self._point(places[0]), self._point(places[-1])
                values = self.flow.carry(values, [last, first])
                values, last = self.flow.carry(values, [first, end], partial(self._read, places)), end


def _singular_offsets(branch: Branch, line: Line) -> set[complex]:
    polynomials = (line.restrict(divisor.num).real for divisor in divisors(rules(branch.continued, [*line.direction])))
    return {complex(zero) for polynomial in polynomials for zero, _ in polynomial.complex_roots()}


def profile(result: Result, samples: int = 240) -> Profile:
    """Around the point where the constants are fixed, to about six digits."""
    ring = result.ring
    branch = Branch(ring, read_sides(ring, "+i0"))
    chart = branch.constants.chart if branch.constants else None
    variable = chart.variable if chart else ring.variables[0]
    others = [name for name in (*ring.variables, *ring.parameters) if name != variable]
    base = simple_point([variable, *others], {}, branch.singular)
    fixed = {name: base[name].real for name in others}
    centre = chart.point.at(fixed).number() if chart and chart.point else fmpq(0)
    zeros = _singular_offsets(branch, Line({**base, variable: Exact(centre)}, {variable: Exact(fmpq(1))}))
    nearest = min((abs(zero) for zero in zeros if zero), default=1.0)
    real = sorted(zero.real for zero in zeros if not zero.imag)
    shown = [zero for zero in real if abs(zero) <= _WIDEST * nearest]
    low, high = _MARGIN * min([-nearest / 2, *shown]), _MARGIN * max([nearest / 2, *shown])
    width, sampler = Exact.of(f"{(high - low) / samples:.3e}").real, _Sampler(branch, base, variable)
    for indices in (range(int(high / float(width)) + 1), range(-1, int(low / float(width)) - 2, -1)):
        offsets = (width * (k + fmpq(10, 21)) for k in indices)
        runs = groupby(offsets, lambda offset: bisect(real, float(offset)))
        sampler.walk([[centre + offset for offset in run] for _, run in runs])
    if not (places := sorted(sampler.found)):
        raise UnfinishedError("the functions could not be evaluated on a line")
    plotted = [function.name for function in branch.continued if function.kind in ("period", "integral")]
    return Profile(
        variable,
        fixed,
        [float(place) for place in places],
        {name: [sampler.found[place][name] for place in places] for name in plotted},
        [float(centre) + zero for zero in real if low <= zero <= high],
    )
