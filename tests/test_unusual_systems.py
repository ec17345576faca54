"""Systems unlike the example families: roots and parameters in the input, several curves, degenerate masses."""

import pytest
import sympy
from numerics_cases import solved
from procedure_cases import (
    counts,
    direct_sum,
    family_in,
    geometries,
    hypergeometric,
    product,
    pulled_back,
    scrambled,
    sunrise,
    system_of,
)
from sympy.parsing.mathematica import parse_mathematica

import epsframe
from epsframe import to_sympy, transform

x, eps = sympy.symbols("x eps")


@pytest.mark.parametrize(
    "text",
    [
        "{{eps/x, 0}, {1/Sqrt[x (x - 4)], eps/(x - 4)}}",
        "{{eps/x + 1/Sqrt[x (x - 4)]}}",
        "{{eps/(x - I), 0}, {1/(x + I)^2, eps/x}}",
        "{{eps/x + 1/(2 (x - I))}}",
        "{{eps/(x - Sqrt[2]), 0}, {1/x, eps/(x + Sqrt[2])}}",
        "{{eps/x, 0}, {1/(x Sqrt[1 + Sqrt[x]]), eps/(x - 1)}}",
        "{{eps/(x - 1) + 1/(8 x)}}",
        "{{a eps/x, 0}, {1/(x - 1), eps/(x - b)}}",
        "{{eps/(x - Sqrt[a]), 0}, {1/x, eps/(x + 1)}}",
    ],
)
def test_sympy_confirms_the_eps_form_of_a_matrix_with_roots_or_parameters(text, tmp_path):
    (tmp_path / "system.m").write_text(text)
    result = transform(tmp_path / "system.m", variables=["x"])
    given = sympy.Matrix(parse_mathematica(text))
    rotation, form = to_sympy([result.transformation, result.epsform["x"]])
    point = dict(zip(sympy.symbols("x eps a b"), sympy.sympify("17/3, 2/7, 5, 11")))
    assert (rotation.diff(x) + rotation * given - eps * form * rotation).evalf(40, subs=point).norm() < 1e-30
    assert abs(rotation.evalf(subs=point).det()) > 1e-9 and not form.has(eps)
    assert counts(result) == (0, 0) and result.letters


@pytest.mark.parametrize(
    "rotation",
    [
        sympy.diag(1, sympy.sqrt(x), 1),
        sympy.Matrix([[1, 0, 0], [sympy.I, 1, 0], [0, x + sympy.I, 1]]),
        sympy.Matrix([[1, 0, 0], [sympy.sqrt(x - 5), 1, 0], [0, sympy.sqrt(2), 1]]),
    ],
    ids=["a normalisation", "the imaginary unit", "two roots in sums"],
)
def test_a_curve_is_found_behind_roots_in_the_input(rotation):
    result = transform(epsframe.rotate(sunrise(), rotation))
    assert (counts(result), geometries(result)) == ((1, 0), ["elliptic"])


@pytest.mark.parametrize("variables", [("s",), ("m2sq",), ("s", "m1sq")], ids=",".join)
def test_masses_may_be_parameters(variables):
    initial = solved("sunrise-2m").initial
    parameters = tuple(v for v in initial.variables if v not in variables)
    result = transform(system_of(parameters, **{v: initial.matrices[v].rows for v in variables}))
    assert (counts(result), result.ring.parameters, tuple(result.epsform)) == ((1, 1), parameters, variables)


@pytest.mark.parametrize("a", ["1/4", "1/8"])
def test_a_dihedral_equation_is_solved_by_nested_roots(a):
    """At eps = 0 the solutions are (sqrt(1 - x) +- sqrt(-x))^(2 a)."""
    result = transform(hypergeometric(f"eps + {a}", f"eps - {a}", "eps + 1/2"))
    assert counts(result) == (0, 0) and result.letters
    assert any(not root.square.is_rational() for root in result.ring.functions)


@pytest.mark.parametrize("a", ["1/2", "1/3", "1/4", "1/6"])
def test_ramanujans_four_families_are_elliptic(a):
    result = transform(hypergeometric(f"{a} + eps", f"1 - {a} + eps", "1"))
    assert (counts(result), geometries(result)) == ((1, 0), ["elliptic"])


@pytest.mark.parametrize("b", ["1/2 + eps", "1/2"])
def test_legendres_curve_is_elliptic_however_little_eps_its_equation_has(b):
    assert geometries(transform(hypergeometric("1/2", b, "1"))) == ["elliptic"]


@pytest.mark.parametrize("s", ["x^2", "x^3", "1/x", "(x^2 + 1)/(x - 3)"])
def test_the_choice_of_the_variable_adds_no_function(s):
    assert counts(transform(sunrise(s=s))) == (1, 0)


@pytest.mark.parametrize("mixed", [False, True])
def test_two_curves_may_move_with_different_variables(mixed):
    system = direct_sum(sunrise("xy", "x"), sunrise("xy", "y"))
    result = transform(scrambled(system, 0) if mixed else system)
    assert counts(result) == (2, 0)
    moved = [[v for v, rule in period.derivatives.items() if rule] for period in result.ring.of_kind("period")]
    assert sorted(moved) == [["x"], ["y"]]


@pytest.mark.parametrize(("s", "periods"), [("x", 1), ("9/x", 1), ("2*x", 2)])
def test_sectors_share_a_period_if_and_only_if_their_operators_agree(s, periods):
    """The sunrise's operator keeps its form under s -> 9/s."""
    result = transform(direct_sum(sunrise(), sunrise(s=s)))
    assert (counts(result), geometries(result)) == ((periods, 0), ["elliptic"] * 2)


@pytest.mark.parametrize("s", ["x", "y"])
def test_a_sunrise_times_a_bubble_has_one_period_for_both_its_curves(s):
    bubble = system_of(x=[[0, 0], ["2*eps/(x*(x - 4))", "(2 - x - eps*x)/(x*(x - 4))"]])
    result = transform(product(sunrise("xy"), pulled_back(bubble, "xy", x=s)))
    assert (counts(result), geometries(result)) == ((1, 0), ["elliptic"] * 2)


def test_the_square_of_a_sunrise_needs_only_the_sunrises_period():
    result = transform(product(sunrise(), sunrise()))
    assert (counts(result), geometries(result)) == ((1, 0), ["K3", "elliptic", "elliptic"])


def test_the_product_of_two_sunrises_needs_only_their_two_periods():
    assert counts(transform(product(sunrise("xy", "x"), sunrise("xy", "y")))) == (2, 0)


@pytest.mark.parametrize(
    ("s", "squares"), [("x", (1, 2, 5)), ("x", (1, 4, 16)), ("x", (1, 4, 9)), (1, (1, "x", 4))], ids=str
)
def test_special_masses_need_no_more_new_functions_than_general_ones(s, squares):
    result = transform(family_in("sunrise-3m", "x", s=s, **dict(zip(("m1sq", "m2sq", "m3sq"), squares))))
    assert counts(result) in [(1, 0), (1, 1), (1, 2)]


@pytest.mark.parametrize(
    ("name", "rows", "expected"), [("sunrise-2m", (2, 3, 4), (1, 1)), ("banana3", (1, 2, 3), (1, 2))]
)
def test_a_maximal_cut_is_solved_without_its_subsectors(name, rows, expected):
    blocks = {v: matrix.block(rows).rows for v, matrix in solved(name).initial.matrices.items()}
    assert counts(transform(system_of(**blocks))) == expected
