"""Analytic continuation along straight lines, with a detour around each singular point that they meet."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import pairwise

from flint import acb, arb

from epsframe import progress
from epsframe.algebra.rational import RationalFunction
from epsframe.algebra.ring import Element, Function
from epsframe.errors import InputError
from epsframe.numerics.assignment import divisors, rules
from epsframe.numerics.enclosure import Accuracy, PrecisionLost, StepTooLong
from epsframe.numerics.points import Line, Point, Sides, point_text, singular_point
from epsframe.numerics.pullback import Pullback
from epsframe.numerics.taylor import Group, Step

_STRIDE = 1 / 3  # Of the distance to the nearest singular point.
_CLEARANCE = 1.125  # A wide detour, enlarged by this factor, holds no singular point.
_STALLED = 2.0**-8
_MOST_SIDESTEPS = 8


def side_of(line: Line, divisor: RationalFunction, t: acb, sides: Sides) -> int:
    """1 if the prescription passes above this zero of the divisor in the plane of t, -1 if below, 0 if neither."""
    slope = line.restrict(divisor.num).balls().derivative()(t)
    for variable, sign in sides.items():
        shift = line.restrict(divisor.derivative(variable).num).balls()(t)
        if not shift.contains(0):
            rise = (shift / slope).real * sign
            return 1 if rise > 0 else -1 if rise < 0 else 0
    return 0


def _distance(t: acb, points: Iterable[acb]) -> arb:
    return min(abs(t - point).mid() for point in points)


def _route(line: Line, singular: Sequence[RationalFunction], sides: Sides) -> tuple[list[acb], list[acb]]:
    """The corners of the path from t = 0 to t = 1, and the singular points in the plane of t."""
    zeros: dict[str, list[acb]] = {}
    crossings: dict[tuple[str, int], dict[RationalFunction, int]] = {}
    for divisor in singular:
        on_line = line.restrict(divisor.num)
        shared = on_line.real.gcd(on_line.imag)
        for factor, _ in (on_line.real**2 + on_line.imag**2).factor()[1]:
            if (key := str(factor)) not in zeros:
                zeros[key] = [zero for zero, _ in factor.complex_roots()]
            for k, zero in enumerate(zeros[key]):
                if zero.imag.is_zero() and not shared % factor and not (zero.real < 0 or zero.real > 1):
                    if not 0 < zero.real < 1:
                        raise PrecisionLost
                    crossings.setdefault((key, k), {})[divisor] = side_of(line, divisor, zero, sides)
    passes = []
    for (key, k), met in crossings.items():
        if set(met.values()) not in ({1}, {-1}):
            raise InputError(
                f"the line from {point_text(line.start)} meets {' and '.join(f'{divisor} = 0' for divisor in met)} "
                "in a point where i0 does not decide the side; give a point to go by"
            )
        passes.append((zeros[key][k], max(met.values())))
    obstacles = [zero for group in zeros.values() for zero in group]
    passes.sort(key=lambda pair: pair[0].real.mid())
    return [acb(0), *_detours(acb(0), acb(1), passes, obstacles)], obstacles


def _detours(start: acb, end: acb, passes: Sequence[tuple[acb, int]], obstacles: Sequence[acb]) -> list[acb]:
    """The corners after `start` of a way that passes each real point on its side, and encloses no other obstacle.

    The further it keeps from the points, the fewer steps it takes. So one wide triangle goes round as many as it can.
    """
    if not passes:
        return [end]
    (first, side), middle, half = passes[0], (start + end) / 2, (end - start).real / 2
    others = [zero for zero in obstacles if not any(zero is passed for passed, _ in passes)]
    if all(own == side for _, own in passes):
        beside = (zero - middle for zero in others if not zero.imag * side <= 0)
        if all(abs(offset.real) + abs(offset.imag) > half * _CLEARANCE for offset in beside):
            return [(middle + acb(0, half * side)).mid(), end]
    if len(passes) == 1:
        radius = _distance(first, [start, end, *others]) / 2
        return [*((first + radius * turn).mid() for turn in (-1, acb(0, side), 1)), end]
    cut = max(range(1, len(passes)), key=lambda k: (passes[k][0] - passes[k - 1][0]).real.mid())
    between = ((passes[cut - 1][0] + passes[cut][0]) / 2).mid()
    return _detours(start, between, passes[:cut], obstacles) + _detours(between, end, passes[cut:], obstacles)


class Flow:
    """Carries the values of functions along paths. These also avoid the poles of the `forms`, listed by variable."""

    def __init__(
        self,
        functions: Sequence[Function],
        sides: Sides,
        accuracy: Accuracy,
        forms: Mapping[str, Sequence[Element]] | None = None,
    ) -> None:
        self.functions, self.sides, self.accuracy, self.forms = functions, sides, accuracy, forms or {}
        self._equations: dict[tuple[str, ...], tuple[list[Group], list[RationalFunction]]] = {}

    def equations(self, variables: tuple[str, ...]) -> tuple[list[Group], list[RationalFunction]]:
        """The rules in these variables, and the polynomials on whose zeros something is singular."""
        if variables not in self._equations:
            forms = [form for variable in variables for form in self.forms.get(variable, ())]
            singular = divisors([*rules(self.functions, variables), *forms])
            self._equations[variables] = Group.all_of(self.functions, variables), singular
        return self._equations[variables]

    def carry(
        self, values: Mapping[Function, acb], path: Sequence[Point], follow: Callable[[Step], None] | None = None
    ) -> dict[Function, acb]:
        """The values at the path's last point. `follow` sees each step, and may refuse it with StepTooLong."""
        values = dict(values)
        for start, end in pairwise(path):
            line = Line.between(start, end)
            if line.direction and (self.functions or follow):
                groups, singular = self.equations(tuple(line.direction))
                for point in (start, end):
                    if divisor := Line(point).vanishing(singular):
                        raise singular_point(point, divisor)
                with progress.task(f"continuing to {point_text(end)}", 1) as task:
                    values = _Leg(line, groups, self.accuracy, follow, task).walk(
                        values, *_route(line, singular, self.sides)
                    )
        return values


class _Leg:
    """The steps along one line."""

    def __init__(
        self,
        line: Line,
        groups: list[Group],
        accuracy: Accuracy,
        follow: Callable[[Step], None] | None,
        task: progress.Task,
    ) -> None:
        self.line, self.groups, self.accuracy, self.follow, self.task = line, groups, accuracy, follow, task
        self.pullback, first = Pullback(line), next(iter(line.direction.values()))
        self.upwards = 1 if (first.real, first.imag) > (0, 0) else -1  # The way back passes on the same side.

    def _step(self, values: Mapping[Function, acb], here: acb, there: acb) -> dict[Function, acb]:
        step = Step(self.pullback, here, there, self.accuracy)
        step.solve(self.groups, values)
        if self.follow:
            self.follow(step)
        self.task.advance(max(0.0, float(there.real) - self.task.done))
        return {f: value.mid() for f, value in step.ends.items()} if self.accuracy.rough else step.ends

    def walk(self, values: dict[Function, acb], corners: list[acb], obstacles: list[acb]) -> dict[Function, acb]:
        here, ahead, caution, sidesteps = corners[0], corners[:0:-1], 1.0, 0
        while ahead:
            way = ahead[-1] - here
            room = _distance(here, obstacles) if obstacles else arb(4)
            share = (room * _STRIDE * caution / abs(way)).mid()
            there = (here + way * share).mid() if share < 1 else ahead[-1]
            try:
                values, here = self._step(values, here, there), there
            except StepTooLong:
                caution *= 0.7 * float(1 / share if share > 1 else 1)
            else:
                caution = min(1.0, 1.1 * caution)
                while ahead and abs(ahead[-1] - here).is_zero():
                    ahead.pop()
                continue
            if caution < _STALLED * 0.5**sidesteps * min(1.0, float(abs(way) / room)):
                # A period has a zero just ahead. That is no singular point of the masters, so any side will do.
                if (sidesteps := sidesteps + 1) > _MOST_SIDESTEPS:
                    raise PrecisionLost
                half = way * min((room / (8 * abs(way))).mid(), arb(0.25))
                ahead += [(here + 2 * half).mid(), (here + half * acb(1, self.upwards)).mid()]
        return values
