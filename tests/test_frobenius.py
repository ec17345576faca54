"""Expected values are those of arXiv:2305.14090, and classical ones for Legendre's family and the quintic."""

import mpmath
import pytest
from flint import fmpq

from epsframe.algebra.operator import Operator
from epsframe.algebra.rational import field_of
from epsframe.errors import UnfinishedError
from epsframe.geometry.facts import describe
from epsframe.geometry.frobenius import (
    frobenius_basis,
    mirror_map,
    mum_point,
    singular_points,
    structure_series,
    unipotent_part,
)
from epsframe.geometry.modular import elliptic_curve

FIELD = field_of(("z", "s", "eps"))
z, s = FIELD.symbol("z"), FIELD.symbol("s")


def operator(*coefficients):
    return Operator("z", tuple(FIELD(c) / coefficients[-1] for c in coefficients))


SUNRISE = operator(-3 * (s - 3 * z), s**2 - 20 * z * s + 27 * z**2, z * (s - z) * (s - 9 * z))
TRIANGLE1 = operator(4 * z - 1, z, z**2 * (16 * z - 1))
TRIANGLE2 = operator(z + 2, 3 * z**2 + 14 * z - 8, z * (z - 1) * (z + 8))
# The derivative of the paper's Griffiths relation w'' = w'^2/(2w) + a w' + 2b w.
a, b = (f / ((1 - 4 * z) * (1 - 16 * z)) for f in (10 - 64 * z, (8 * z - 1) / (4 * z**2)))
BANANA3 = operator(4 * a * b - 2 * b.derivative("z"), 2 * a**2 - 4 * b - a.derivative("z"), -3 * a, z**0)
QUINTIC = operator(-120, 1 - 15000 * z, z * (7 - 45000 * z), z**2 * (6 - 25000 * z), z**3 * (1 - 3125 * z))


def numbers(series, first, count, logs=0):
    values = (series.coefficient(first + n, logs).rational().at({"s": 1}).number() for n in range(count))
    return " ".join(map(str, values))


@pytest.mark.parametrize(
    ("picard_fuchs", "first", "w0", "sigma1"),
    [
        (SUNRISE, 0, "1 3 15 93", "0 4 26 526/3"),
        (TRIANGLE1, 1, "1 4 36 400", "0 8 84 2960/3"),
        (TRIANGLE2, 0, "1 1/4 5/32", "0 3/8 33/128"),
        (BANANA3, 1, "1 4 28 256", "0 6 57 584"),
    ],
)
def test_periods_are_the_papers(picard_fuchs, first, w0, sigma1):
    count = len(w0.split())
    basis = frobenius_basis(picard_fuchs, count)
    assert numbers(basis[0], first, count) == numbers(basis[1], first, count, logs=1) == w0
    assert numbers(basis[1], first, count) == sigma1


def test_unipotent_part_is_the_papers():
    assert numbers(unipotent_part(SUNRISE, 3)[0][1], 0, 3) == "0 4 14"
    (one, tau, corner), (zero, _, middle), _ = unipotent_part(BANANA3, 5)
    assert (one.value, zero.value) == (1, 0)
    assert numbers(tau, 0, 5) == "0 6 33 284 5889/2"
    assert middle.precision == 5 and not middle - tau and not 2 * corner - tau**2
    assert numbers(frobenius_basis(BANANA3, 4)[2], 1, 4) == "0 0 18 270"


def test_the_quintic_has_its_mirror_map_and_its_2875_lines():
    z_of_q = mirror_map(QUINTIC, 4)
    assert numbers(z_of_q, 1, 4) == "1 -770 171525 -81623000"
    first, middle, last = structure_series(QUINTIC, 4)
    assert not first - last
    assert numbers(5 * (middle / first).compose(z_of_q), 0, 3) == f"5 2875 {2875 + 8 * 609250}"


def test_singular_points_come_with_their_exponents():
    found = {str(point): " ".join(map(str, point.exponents)) for point in singular_points(BANANA3)}
    assert found == {"z = 0": "1 1 1", "z = infinity": "0 0 0", "z = 1/4": "0 1/2 1", "z = 1/16": "0 1/2 1"}


@pytest.mark.parametrize("picard_fuchs", [SUNRISE, BANANA3])
def test_the_basis_solves_the_operator_at_every_point(picard_fuchs):
    for point in [*singular_points(picard_fuchs), fmpq(1, 3)]:
        basis = frobenius_basis(picard_fuchs, 6, point)
        assert len({next(solution.terms())[:2] for solution in basis}) == picard_fuchs.order
        for solution in basis:
            terms = []
            for coefficient in picard_fuchs.coefficients:
                terms.append(solution.chart.expand(coefficient) * solution)
                solution = solution.derivative()
            assert not sum(terms) and sum(terms).precision > min(term.valuation for term in terms)


def test_an_irregular_point_has_no_series():
    airy = operator(-z, 0, z**0)
    assert mum_point(airy) is None
    assert describe(airy)["exponents"] == "(irregular or not rational) at z = infinity"
    with pytest.raises(UnfinishedError, match="z = infinity"):
        frobenius_basis(airy, 3, singular_points(airy)[0])


@pytest.mark.parametrize("picard_fuchs", [SUNRISE, TRIANGLE1, TRIANGLE2])
def test_the_j_invariant_is_kleins_function_of_the_nome(picard_fuchs):
    for cusp in singular_points(picard_fuchs):
        curve = elliptic_curve(picard_fuchs, cusp)
        u = fmpq(1, 1000)
        at = {"s": 1, "z": 1 / u if cusp.location is None else cusp.location.at({"s": 1}).number() + u}
        ratio = unipotent_part(picard_fuchs, 8, cusp)[0][1]
        step = ratio.chart.ramification
        excess = sum(c.rational().at({"s": 1}).number() * u ** (n // step) for n, logs, c in ratio.terms() if not logs)
        nome = float(curve.scale.at(at).number()) * (float(u) * mpmath.exp(float(excess))) ** curve.width
        j = 1728 * mpmath.kleinj(mpmath.log(nome) / (2j * mpmath.pi))
        assert complex(j) == pytest.approx(float(curve.j.at(at).number()), rel=1e-10)


def test_description_of_a_curve():
    facts = describe(operator(fmpq(5, 144), 3 * z / 2 - 1, z * (z - 1)))
    assert facts["maximal unipotent monodromy"] == "z = 0"
    assert facts["j-invariant (up to isogeny)"] == "1728/z"
