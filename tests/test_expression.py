from fractions import Fraction

import pytest
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

from epsframe.algebra.ring import Ring
from epsframe.errors import InputError
from epsframe.formats.expression import parse

RING = Ring(["x", "y"], ["mu"])
ROOT = RING.adjoin_root("r", 1 - RING["x"])
x, y, mu, eps = (RING[name] for name in ("x", "y", "mu", "eps"))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-x^2", -(x**2)),
        ("2^3^2", RING(512)),
        ("x^-2*y", y / x**2),
        ("x**(-1)", 1 / x),
        ("x^{2}", x**2),
        ("1/x/y", 1 / (x * y)),
        ("1/2 x", x / 2),
        ("2x(1 - y)(1 + y)", 2 * x * (1 - y**2)),
        ("x^2 3", 3 * x**2),
        ("x - - y", x + y),
        ("0.25 + .5 + 2.", RING(fmpq(11, 4))),
        ("1.5e-2 + 1e3 + 2*^2", RING(fmpq(240003, 200))),
        ("x² − 2·μ × ½ + 4ε", x**2 - mu + 4 * eps),
        ("x⁻¹ + \\[Epsilon] \\[Mu]", 1 / x + eps * mu),
        ("(1 + r)^2/(1 - r)", (1 + ROOT) ** 2 / (1 - ROOT)),
        ("(007*x^02 - 3*x*x + x^0)", 4 * x**2 + 1),
        ("(-x^2 - 3*x^2*y)", -(x**2) * (1 + 3 * y)),
        ("(x\n + y)^2", (x + y) ** 2),
    ],
)
def test_a_formula_has_its_usual_meaning(text, value):
    assert parse(text, RING) == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "expected a number"),
        ("x +", "at 'the end'"),
        ("(x + 1", "never closed"),
        ("x + 1)", "expected an operator"),
        ("(x + muu + 1)", "muu is unknown.*did you mean mu.*at 'muu"),
        ("1/(x - x)", "divides by zero"),
        ("1/(r^2 + x - 1)", "divides by zero"),
        ("0^0", "divides by zero"),
        ("x^y", "must be a number"),
        ("x^(1/3)", "only whole powers"),
        ("sqrt(x)", "root is not possible"),
        ("log(x)", "function log"),
        ("f[x]", "function f"),
        ("x/2y", "ambiguous"),
        ("2e3", "ambiguous"),
        ("0,25", "point, not a comma"),
        ("1 000", "between two numbers"),
        ("1.2.3", "between two numbers"),
        ("0.3333333333333333", "rounded"),
        ("x + \ufffd", "UTF-8"),
        ("__import__('os')", "expected a number"),
    ],
)
def test_a_bad_formula_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse(text, RING)


def test_a_name_may_begin_with_another():
    ring = Ring(["e", "s", "s1", "s12"])
    assert parse("(s12*e - s1^2 + eps*s)", ring) == ring["s12"] * ring["e"] - ring["s1"] ** 2 + ring["eps"] * ring["s"]


def _combined(children):
    def operation(left, sign, right):
        a, b = left[1], right[1]
        value = a + b if sign == "+" else a - b if sign == "-" else a * b if sign == "*" else a / b
        return f"({left[0]}){sign}({right[0]})", value

    operands = st.tuples(children, st.sampled_from("+-*/"), children).filter(lambda t: t[1] != "/" or t[2][1])
    powers = st.tuples(children.filter(lambda pair: pair[1]), st.integers(-2, 3))
    return operands.map(lambda t: operation(*t)) | powers.map(lambda t: (f"({t[0][0]})^{t[1]}", t[0][1] ** t[1]))


LEAVES = [("x", Fraction(101, 7)), ("y", Fraction(-53, 11)), ("3", Fraction(3)), ("2*x^2 - y", Fraction(227019, 539))]


@given(st.recursive(st.sampled_from(LEAVES), _combined, max_leaves=10))
def test_values_agree_with_pythons_fractions(formula):
    text, expected = formula
    value = parse(text, RING)
    assert value.rational().value([fmpq(101, 7), fmpq(-53, 11), 0, 0]) == fmpq(*expected.as_integer_ratio())
    assert parse(str(value * (1 + ROOT)), RING) == value * (1 + ROOT)


@pytest.mark.parametrize("text", ["(x + y^)", "(x + y*)", "(x + y +)"])
def test_a_polynomial_with_a_dangling_operator_is_refused(text):
    with pytest.raises(InputError, match="expected a number, a symbol or a bracket"):
        parse(text, RING)


@given(st.lists(st.sampled_from([*"()[]{}+-*/^., \n0129xyre²−ε", "**", "sqrt", "999", "*^"]), max_size=25).map("".join))
def test_any_text_is_read_or_refused(text):
    try:
        value = parse(text, RING)
    except InputError as error:
        assert ", at '" in str(error)
    else:
        assert parse(str(value), RING) == value
