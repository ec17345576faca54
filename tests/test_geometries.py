"""The geometry plugins on classical operators. The relations are those of arXiv:2305.14090, sections 3 and 5."""

import pytest
from procedure_cases import matrix

from epsframe import MaximalCut, Ring
from epsframe.algebra.matrix import gauge
from epsframe.geometry.calabi_yau import CalabiYau
from epsframe.geometry.elliptic import Elliptic
from epsframe.geometry.genus_zero import GenusZero
from epsframe.geometry.k3 import K3

# Each operator's coefficients, from that of the function to that of its highest derivative.
LEGENDRE = ["1/4", "2*x - 1", "x*(x - 1)"]
SUNRISE = ["9*x - 3", "1 - 20*x + 27*x^2", "x*(1 - x)*(1 - 9*x)"]
CLAUSEN = ["-1/8", "1 - 13*x/4", "3*x - 9*x^2/2", "x^2*(1 - x)"]  # Of 3F2(1/2, 1/2, 1/2; 1, 1; x).
LEGENDRE_SQUARED = ["x - 1/2", "1 - 7*x + 7*x^2", "3*x*(x - 1)*(2*x - 1)", "x^2*(x - 1)^2"]
QUINTIC = ["-120", "1 - 15000*x", "x*(7 - 45000*x)", "x^2*(6 - 25000*x)", "x^3*(1 - 3125*x)"]
NOT_SELF_DUAL = ["-1/27", "1 - 7*x/3", "3*x - 4*x^2", "x^2*(1 - x)"]  # Of 3F2(1/3, 1/3, 1/3; 1, 1; x).


def cut_of(operator, ring=None, known=()):
    """For a solution and its derivatives."""
    order, ring = len(operator) - 1, ring or Ring(["x"])
    rows = [[int(j == i + 1) for j in range(order)] for i in range(order - 1)]
    rows.append([f"-({coefficient})/({operator[-1]})" for coefficient in operator[:-1]])
    return MaximalCut(ring, {"x": matrix(ring, rows)}, tuple(range(order)), known)


def formula(ring, text):
    return matrix(ring, [[text]])[0, 0]


def is_constant(element):
    return element.is_rational() and element.rational().is_number() and bool(element)


CHAINS = [(Elliptic(), LEGENDRE), (Elliptic(), SUNRISE), (K3(), CLAUSEN), (CalabiYau(), QUINTIC)]


@pytest.mark.parametrize(("geometry", "operator"), CHAINS)
def test_the_semisimple_part_leaves_only_the_entries_above_the_diagonal(geometry, operator):
    cut = cut_of(operator)
    periods = geometry.recognise(cut)
    rest = gauge(periods.semisimple.inverse(), periods.semisimple, cut.matrices["x"], "x")
    assert [(i, j) for i, j, _ in rest.entries()] == [(i, i + 1) for i in range(len(cut) - 1)]
    assert all(j <= i for i, j, _ in periods.semisimple.entries())
    assert len(periods.names) == len(cut) // 2


@pytest.mark.parametrize(("geometry", "operator"), CHAINS)
def test_the_period_obeys_the_picard_fuchs_equation_by_its_rules(geometry, operator):
    cut = cut_of(operator)
    periods = geometry.recognise(cut)
    derivatives = [cut.ring[periods.names[0]]]
    for _ in operator[1:]:
        derivatives.append(derivatives[-1].derivative("x"))
    coefficients = [formula(cut.ring, f"({text})/({operator[-1]})") for text in operator]
    assert not sum(coefficient * derivative for coefficient, derivative in zip(coefficients, derivatives))
    assert list(map(cut.ring, periods.operator.coefficients)) == coefficients


@pytest.mark.parametrize("operator", [LEGENDRE, SUNRISE])
def test_legendres_relation_gives_the_determinant(operator):
    cut = cut_of(operator)
    wronskian = Elliptic().recognise(cut).semisimple
    assert is_constant(wronskian[0, 0] * wronskian[1, 1] * formula(cut.ring, operator[-1]))
    assert len(cut.ring.functions) == 2


def test_griffiths_relation_removes_the_second_derivative_of_a_k3_period():
    """By Clausen's formula the period is the square of 2F1(1/4, 1/4; 1; x)."""
    cut = cut_of(CLAUSEN)
    period, x = cut.ring[K3().recognise(cut).names[0]], cut.ring["x"]
    slope = period.derivative("x") / period / 2
    assert x * (1 - x) * (slope.derivative("x") + slope**2) + (1 - 3 * x / 2) * slope == cut.ring.one / 16
    assert len(cut.ring.of_kind("period_derivative")) == 1


@pytest.mark.parametrize(
    ("geometry", "operator", "norm"), [(K3(), CLAUSEN, "x^2*(1 - x)"), (CalabiYau(), QUINTIC, "x^3*(1 - 3125*x)")]
)
def test_opposite_entries_of_the_diagonal_multiply_to_the_yukawa_coupling(geometry, operator, norm):
    cut = cut_of(operator)
    wronskian, last = geometry.recognise(cut).semisimple, len(cut) - 1
    for k in range(len(cut)):
        assert is_constant(wronskian[k, k] * wronskian[last - k, last - k] * formula(cut.ring, norm))


def test_the_square_of_a_known_curve_needs_no_period_of_its_own():
    ring = Ring(["x"])
    curve = Elliptic().recognise(cut_of(LEGENDRE, ring))
    surface = K3().recognise(cut_of(LEGENDRE_SQUARED, ring, [curve]))
    assert is_constant(surface.semisimple[0, 0] / curve.semisimple[0, 0] ** 2)
    assert len(ring.of_kind("period")) == 1


def test_an_operator_that_is_not_self_dual_is_no_k3():
    assert K3().recognise(cut_of(NOT_SELF_DUAL)) is None


@pytest.mark.parametrize(("taker", "operator"), CHAINS)
def test_each_chain_is_taken_by_one_geometry_only(taker, operator):
    geometries = [GenusZero(), Elliptic(), K3(), CalabiYau()]
    assert [geometry.name for geometry in geometries if geometry.recognise(cut_of(operator))] == [taker.name]


def test_genus_zero_finds_the_leading_singularity_in_two_variables():
    ring = Ring(["s", "m"])
    cut = {"s": matrix(ring, [["-(s - 2*m)/(s*(s - 4*m))"]]), "m": matrix(ring, [["2/(s - 4*m)"]])}
    solution = GenusZero().recognise(MaximalCut(ring, cut, (0,))).semisimple[0, 0]
    assert is_constant(solution**2 * formula(ring, "s*(s - 4*m)"))


def test_genus_zero_declines_a_cube_root_and_an_exponential():
    assert all(GenusZero().recognise(cut_of(operator)) is None for operator in (["-1", "3*x"], ["-1", "1"]))
