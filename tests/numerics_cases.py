"""Results for the tests of numerics: example families solved once, and rings of functions given by their rules."""

from functools import cache
from pathlib import Path

import mpmath

import epsframe
from epsframe.algebra.matrix import Matrix
from epsframe.algebra.ring import Ring
from epsframe.formats.expression import parse


@cache
def solved(name):
    return epsframe.run(Path(__file__).parents[1] / "families" / f"{name}.yaml")


def banana(*squared_masses):
    loops = [f"k{i}" for i in range(1, len(squared_masses))]
    momenta = [*loops, f"({' + '.join(loops)} - p)"]
    return {
        "dimension": 2,
        "loop_momenta": loops,
        "external_momenta": ["p"],
        "kinematics": {"p^2": "s"},
        "propagators": [f"{momentum}^2 - {mass}" for momentum, mass in zip(momenta, squared_masses)],
    }


@cache
def solved_banana(masses, dotted=False):
    """In z = 1/p^2. For equal masses the masters can be `dotted`: the tadpole, and ever more dots on one line."""
    family = banana(*masses) | {"kinematics": {"p^2": "1/z"}}
    masters = [f"I[{power}{',1' * (len(masses) - 1)}]" for power in range(len(masses))]
    return epsframe.run({**family, "masters": masters} if dotted else family)


def with_functions(variables, parameters=(), **rules):
    """A trivial result. A text is a root's square, a list holds the rules. Names tell the other kinds."""
    ring = Ring(variables, parameters)
    for name, rule in rules.items():
        if isinstance(rule, str):
            ring.adjoin_root(name, parse(rule, ring))
        else:
            ring.adjoin(name, {"w": "period", "d": "period_derivative", "G": "integral"}[name[0]])
    for name, rule in rules.items():
        if not isinstance(rule, str):
            ring.function(name).derivatives.update({v: parse(text, ring) for v, text in zip(variables, rule)})
    zero = {variable: Matrix([[ring.zero]]) for variable in variables}
    return epsframe.Result(epsframe.System(ring, ("f",), zero), ring, Matrix([[ring.one]]), zero)


def number(ball):
    return mpmath.mpc(*(part.mid().str(mpmath.mp.dps + 5, radius=False) for part in (ball.real, ball.imag)))


def assert_agrees(ball, expected, digits, trusted=None):
    """The ball is that small, and it holds the expected value, which is itself good to `trusted` digits."""
    expected = mpmath.mpmathify(expected)
    radius, size = mpmath.mpf(ball.rad().upper().str(20, radius=False)), abs(expected) or 1
    assert radius < size * mpmath.mpf(10) ** -digits
    slack, miss = size * mpmath.mpf(10) ** -(trusted or mpmath.mp.dps - 8), number(ball) - expected
    assert abs(miss.real) <= float(ball.real.rad()) + slack and abs(miss.imag) <= float(ball.imag.rad()) + slack
