"""Places, exponents, local lattices and sections, on equations whose Riemann schemes are classical."""

import random

import pytest
from flint import fmpq
from procedure_cases import hypergeometric, matrix, scrambled, system_of

from epsframe import Element, ImpossibleError, Matrix, Ring, good_basis
from epsframe.algebra.fuchsian.exponents import exponents
from epsframe.algebra.fuchsian.lattice import local_lattice
from epsframe.algebra.fuchsian.sections import is_split, sections
from epsframe.algebra.place import Place, poles

RING = Ring(["x"])
FIELD = RING.field
x, eps = FIELD.symbol("x"), FIELD.symbol("eps")
ZERO, ONE, PLUS_MINUS_I, INFINITY = (Place(FIELD, "x", q) for q in (x, x - 1, x**2 + 1, None))
HALF = fmpq(1, 2)


def rational(rows):
    return matrix(RING, rows).map(Element.rational)


def block_of(system):
    return system.matrices["x"].map(Element.rational)


def weights(residue, place):
    return sorted({exponent.weight for exponent in exponents(residue, place, random.Random(0))})


def shapes(system):
    """The degree and the twist of each section."""
    found = sections(block_of(system), "x", random.Random(0))
    return [(shape.degree, dict(shape.twist)) for shape in found.shapes]


def test_a_function_has_as_many_zeros_as_poles():
    function = x**3 * (x - 1) / (x**2 + 1) ** 4
    assert [place.order(function) for place in (ZERO, ONE, PLUS_MINUS_I, INFINITY)] == [3, 1, -4, 4]
    assert [place.polynomial for place in poles(FIELD, [function, eps / (1 + eps)], "x")] == [x**2 + 1]


def test_the_residues_of_a_logarithmic_derivative_are_the_orders():
    form = rational([["3/x - 8*x/(x^2 + 1)"]])
    assert [place.residue(form)[0, 0] for place in (ZERO, ONE, PLUS_MINUS_I, INFINITY)] == [3, 0, -4, 5]


def test_values_at_conjugate_points_are_gaussian_numbers():
    assert PLUS_MINUS_I.value((2 + x) / (1 - x)) == (1 + 3 * x) / 2


def test_exponents_are_the_eigenvalues_and_weights_their_values_at_eps_zero():
    residue = rational([[0, 1], ["-(1/2 + eps)*(3*eps - 2)", "4*eps - 3/2"]])
    found = {exponent.weight: exponent.polynomial for exponent in exponents(residue, ZERO, random.Random(0))}
    assert found == {HALF: x - HALF - eps, -2: x + 2 - 3 * eps}


def test_the_multiple_of_eps_in_an_exponent_may_be_irrational():
    assert weights(rational([["1/3", "eps"], ["2*eps", "1/3"]]), ZERO) == [fmpq(1, 3)]
    assert weights(rational([["1 + eps*x"]]), PLUS_MINUS_I) == [1]


@pytest.mark.parametrize("rows", [[["eps^2"]], [["1/(1 + eps)"]], [[0, 1], [2, 0]], [[0, 1], ["eps", 0]]], ids=str)
def test_any_other_exponent_is_impossible(rows):
    with pytest.raises(ImpossibleError, match="at x = 1 an exponent"):
        good_basis(system_of(x=[[f"({entry})/(x - 1)" for entry in row] for row in rows]))


@pytest.mark.parametrize(("exponent", "power"), [("eps", 0), ("5/2 + eps", -2), ("-1/3", 1), ("-3 - eps", 3)])
def test_the_lattice_of_a_power_takes_off_the_whole_part_of_its_weight(exponent, power):
    lattice = local_lattice(rational([[f"({exponent})/x"]]), ZERO, random.Random(0))
    assert ZERO.order(lattice.basis[0, 0]) == power


@pytest.mark.parametrize(
    ("place", "expected"), [(ZERO, [0, HALF]), (ONE, [0, fmpq(1, 4)]), (INFINITY, [0, fmpq(1, 4)])], ids=str
)
@pytest.mark.parametrize("seed", range(2))
def test_the_lattice_has_a_simple_pole_and_gausss_exponents_modulo_integers(place, expected, seed):
    """They are 0 and 1 - c at zero, 0 and c - a - b at one, and a and b at infinity."""
    block = block_of(scrambled(hypergeometric("9/4 + eps", "-3 + 2*eps", "7/2 - eps"), seed))
    lattice = local_lattice(block, place, random.Random(0))
    assert lattice.basis @ lattice.inverse == Matrix.identity(2, FIELD.one)
    assert place.lowest_order(entry * place.euler for _, _, entry in lattice.connection(block).entries()) >= 0
    assert weights(place.residue(lattice.connection(block)), place) == expected


def test_an_apparent_singularity_is_regular_in_the_lattice():
    """The solutions are 1 and (x - 1)^3."""
    block = rational([[0, 1], [0, "2/(x - 1)"]])
    assert not any(ONE.residue(local_lattice(block, ONE, random.Random(0)).connection(block)).entries())


def test_airys_equation_has_no_lattice_at_infinity():
    with pytest.raises(ImpossibleError, match="irregular"):
        local_lattice(rational([[0, 1], ["x", 0]]), INFINITY, random.Random(0))


def test_the_sections_of_a_scrambled_dlog_form_have_degree_zero_and_simple_poles():
    system = scrambled(system_of(x=[["eps/x", "eps/(x - 1)"], ["2*eps/x", "-3*eps/(x - 1)"]]), 0)
    connection = sections(block_of(system), "x", random.Random(0)).connection(block_of(system), "x")
    assert shapes(system) == [(0, {}), (0, {})]
    residues = ZERO.residue(connection), ONE.residue(connection)
    assert connection == residues[0] * (1 / x) + residues[1] * (1 / (x - 1))
    assert [residue.trace() for residue in residues] == [eps, -3 * eps]


def test_a_square_root_in_the_leading_singularity_is_a_twist():
    """The solution is x^eps (x - 1)^3 / sqrt(x (x - 4))."""
    assert shapes(system_of(x=[["(eps - 1/2)/x - 1/(2*(x - 4)) + 3/(x - 1)"]])) == [(0, {x: HALF, x - 4: HALF})]


@pytest.mark.parametrize("seed", range(2))
def test_legendres_family_has_the_degrees_of_its_hodge_bundle(seed):
    """The weight-one modular forms of Gamma(2) have degree index/12 = 1/2."""
    system = scrambled(hypergeometric("1/2 + eps", "1/2 + 2*eps", "1 + eps"), seed)
    assert shapes(system) == [(HALF, {}), (-HALF, {})]
    assert is_split(sections(block_of(system), "x", random.Random(0)).shapes)


def test_the_section_of_positive_degree_is_the_holomorphic_period():
    found = sections(block_of(hypergeometric("1/2 + eps", "1/2 + 2*eps", "1 + eps")), "x", random.Random(0))
    function, derivative = found.basis.rows[0]
    assert function and not function.depends_on("x") and not derivative
