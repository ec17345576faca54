"""Banana integrals in 2 - 2 eps dimensions from their position-space representation. Nothing of epsframe is used.

A line with power a is 2^(1-a) (x/m)^(a-d/2) K_(a-d/2)(m x) / ((2 pi)^(d/2) Gamma(a)), and the banana is the Fourier
transform of the product of its lines (Groote, Koerner and Pivovarov, Annals Phys. 322 (2007) 2374).
"""

from functools import cache
from math import prod

from flint import arb, arb_mat, ctx, fmpq

DIGITS = 36
_STEP = fmpq(1, 20)
_EPS_STEP = fmpq(1, 10**20)  # For finite differences, which leave an error of its square.


@cache
def _nodes():
    """The trapezoidal rule in u for x = exp(u - exp(-u)), with weights."""
    points = (arb(k * _STEP) for k in range(-90, 80))
    return [(x := (u - (-u).exp()).exp(), x * (1 + (-u).exp()) * _STEP) for u in points]


@cache
def _line(power, msq, eps):
    mass, half = arb(msq).sqrt(), arb(1 - eps)
    factor = arb(2) ** (1 - power) / ((2 * arb.pi()) ** half * arb(power).gamma())
    return [factor * (x / mass) ** (power - half) * (mass * x).bessel_k(power - half) for x, _ in _nodes()]


def _value(powers, masses, s, eps):
    half, lines = arb(1 - eps), [(a, msq) for a, msq in zip(powers, masses) if a]
    sign = (-1) ** sum(powers)
    if len(lines) < len(masses):
        return sign * prod((a - half).gamma() / arb(a).gamma() * arb(msq) ** (half - a) for a, msq in lines)
    integrand = zip(_nodes(), *(_line(a, msq, eps) for a, msq in lines))
    total = sum(
        weight * x ** (2 * half - 1) * (s * x * x / 4).hypgeom_0f1(half, regularized=True) * prod(values)
        for (x, weight), *values in integrand
    )
    return sign * (4 * arb.pi()) ** (half * (len(lines) - 1)) * 2 * arb.pi() ** half * total


def banana(powers, masses, s, highest):
    """The coefficients of I[powers] through eps^highest, as text, for squared masses and s well below threshold."""
    pole = powers.count(1) if 0 in powers[: len(masses)] else 0
    count = highest + pole + 3
    with ctx.workprec(1400):
        steps = [k - fmpq(count - 1, 2) + fmpq(1, 4) for k in range(count)]
        values = [[_value(powers, masses, fmpq(s), k * _EPS_STEP) * arb(k * _EPS_STEP) ** pole] for k in steps]
        fit = arb_mat([[k**n for n in range(count)] for k in steps]).solve(arb_mat(values)).entries()
        return {n - pole: (fit[n] / _EPS_STEP**n).mid().str(DIGITS + 4, radius=False) for n in range(count - 2)}


def indices(master):
    return [int(index) for index in master[2:-1].split(",")]
