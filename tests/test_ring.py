"""The differential ring: roots, operators, and integration."""

import pytest
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st
from numerics_cases import with_functions
from procedure_cases import hypergeometric, matrix

from epsframe import Element, Matrix, Operator, Ring
from epsframe.algebra.exponential import exact_root, exponential
from epsframe.algebra.integration import Integrator
from epsframe.algebra.operator import minimal_operator
from epsframe.algebra.square_roots import existing_root
from epsframe.formats.expression import parse


def legendre(**more):
    """w0 is K, as a function of the squared modulus."""
    return with_functions(["x"], w0=["dw0"], dw0=["(w0/4 + (2*x - 1)*dw0)/(x*(1 - x))"], **more).ring


TOWER = legendre(r1="1 - 4*x", r2="x + r1", G1=["w0/x"])


def sums_of(*texts):
    terms = [parse(text, TOWER) for text in texts]
    weights = st.lists(st.integers(-3, 3), min_size=len(terms), max_size=len(terms))
    return weights.map(lambda drawn: sum(weight * term for weight, term in zip(drawn, terms)))


elements = sums_of("1/(x - eps)", "r1*w0", "r2/w0", "x*dw0^2", "r1*r2*G1")


@given(elements, elements, elements)
def test_products_distribute_and_associate_and_obey_leibniz(a, b, c):
    assert (a + b) * c == a * c + b * c and (a * b) * c == a * (b * c)
    assert (a * b).derivative("x") == a.derivative("x") * b + a * b.derivative("x")


@given(sums_of("1", "x*r1", "r2", "r1*r2/x").filter(bool))
def test_an_algebraic_function_has_an_inverse_and_is_the_root_of_its_square(a):
    assert a * a.inverse() == 1
    assert existing_root(a * a, TOWER.of_kind("root"), TOWER) in (a, -a)


def test_a_sum_of_periods_has_no_inverse():
    with pytest.raises(ValueError, match="cannot divide"):
        (1 + TOWER["w0"]).inverse()


def test_a_product_of_known_roots_is_not_adjoined():
    ring = with_functions(["x"], r1="x*(x - 4)", r2="x*(x + 4)").ring
    square = parse("9*(x^2 - 16)/(x + 1)^2", ring)
    assert exact_root(ring, square) ** 2 == square and len(ring.functions) == 2
    assert exact_root(ring, -square) ** 2 == -square and len(ring.functions) == 3


@pytest.mark.parametrize(("inner", "square"), [("6", "5 + 2*r1"), ("x^2 - 1", "2*x + 2*r1")])
def test_a_root_that_can_be_denested_is(inner, square):
    """These are the squares of sqrt(2) + sqrt(3) and of sqrt(x + 1) + sqrt(x - 1)."""
    ring = with_functions(["x"], r1=inner).ring
    assert exact_root(ring, parse(square, ring)) ** 2 == parse(square, ring)
    assert [root.square.is_rational() for root in ring.functions] == [True, True]


@pytest.mark.parametrize(("form", "roots"), [("3/x - 2/(x + 1)", 0), ("(x - 2)/(x*(x - 4))", 1), ("-3/(4*x)", 2)])
def test_the_exponential_of_a_form_with_dyadic_residues_is_made_of_square_roots(form, roots):
    ring = Ring(["x"])
    solution = exponential(ring, {"x": parse(form, ring).rational()})
    assert solution.derivative("x") / solution == parse(form, ring) and len(ring.functions) == roots


@pytest.mark.parametrize("form", ["1/(3*x)", "1", "1/x^2", "1/(x^2 + 1)"])
def test_no_other_exponential_is(form):
    ring = Ring(["x"])
    assert exponential(ring, {"x": parse(form, ring).rational()}) is None


def operator_of(row, a, b, c):
    system = hypergeometric(a, b, c)
    (row,) = matrix(system.ring, [row]).map(Element.rational)
    return minimal_operator(row, system.matrices["x"].map(Element.rational), "x")


def test_the_derivative_of_gausss_function_has_the_operator_with_raised_parameters():
    x, eps = map(Ring(["x"]).field.symbol, ("x", "eps"))
    a, b, c = eps + 1, fmpq(4, 3), 2 - eps
    expected = (-a * b / (x * (1 - x)), (c - (a + b + 1) * x) / (x * (1 - x)), x**0)
    assert operator_of([0, 1], "eps", "1/3", "1 - eps") == Operator("x", expected)


def test_the_operator_has_the_least_order():
    """With a = 0 the derivative is x^-c (1 - x)^(c - b - 1)."""
    assert str(operator_of([0, "x^3"], 0, 3, 2)) == "x*(x - 1)*D_x + x + 1"


def test_a_matrix_with_periods_and_roots_is_inverted_exactly():
    rows = matrix(TOWER, [["w0", 0, "G1*w0"], ["dw0", "1/(r1*w0)", "dw0*G1"], [0, "r2 + w0", "x + r2"]])
    assert rows @ rows.inverse() == Matrix.identity(3, TOWER.one)
    with pytest.raises(ZeroDivisionError):
        matrix(TOWER, [[1, "r1"], ["r1", "1 - 4*x"]]).inverse()


@pytest.mark.parametrize(
    "primitive",
    [
        "x^2/(x - 1)^3",
        "r1/x",
        "x*r2",
        "w0^2/(1 + x)",
        "x*r1*w0",
        "1/w0",
        "dw0/w0",
        "x*w0*dw0",
        "G1",
        "G1^3 + x*w0*G1",
        "x*G1",
    ],
)
def test_an_exact_form_is_integrated_without_a_new_function(primitive):
    ring, expected = TOWER.copy(), parse(primitive, TOWER)
    assert not (Integrator(ring).primitive([expected.derivative("x")]) - expected).derivative("x")
    assert ring.functions == TOWER.functions


@pytest.mark.parametrize("form", ["1/x", "1/(x*r1)", "w0/(x - 2)", "1/(x*(1 - x)*w0^2)"])
def test_a_form_without_a_primitive_gets_one_new_function_once(form):
    """A logarithm, an algebraic logarithm, an integral of the third kind, and tau."""
    ring = legendre(r1="1 - 4*x")
    integrator, form = Integrator(ring), parse(form, ring)
    primitive = integrator.primitive([form])
    assert primitive.derivative("x") == form
    assert integrator.primitive([3 * form + ring["dw0"]]) == 3 * primitive + ring["w0"]
    assert integrator.primitive([2 * primitive * form]) == primitive**2
    assert len(ring.of_kind("integral")) == 1


def test_the_dilogarithm_is_new_but_its_reflection_is_not():
    ring = with_functions(["x"], G1=["1/x"], G2=["1/(x - 1)"]).ring
    integrator, x = Integrator(ring), ring["x"]
    total = integrator.primitive([ring["G2"] / x]) + integrator.primitive([ring["G1"] / (x - 1)])
    assert total == ring["G1"] * ring["G2"] and len(ring.functions) == 3


def test_a_closed_form_in_two_variables_is_integrated_in_both():
    ring = with_functions(["x", "y"], r1="x*y - 1").ring
    integrator, exact = Integrator(ring), parse("x*r1/(x + y) + y^2", ring)
    assert integrator.primitive([exact.derivative("x"), exact.derivative("y")]) == exact
    form = [parse(text, ring) for text in ("1/(x + y)", "1/(x + y) + 1")]
    primitive = integrator.primitive(form)
    assert [primitive.derivative(v) for v in "xy"] == form and len(ring.of_kind("integral")) == 1
