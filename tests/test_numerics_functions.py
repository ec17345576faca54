"""Values of the functions. The closed forms are those of arXiv:2305.14090 with its misprints mended."""

import mpmath
import pytest
from flint import ctx, fmpq
from hypothesis import given, reject, settings
from hypothesis import strategies as st
from mpmath import ellipk, ellippi, mpf, pi, sqrt
from numerics_cases import assert_agrees, number, solved, with_functions

from epsframe import InputError, evaluate, to_sympy
from epsframe.alphabet.forms import one_forms
from epsframe.numerics.enclosure import Accuracy, PrecisionLost
from epsframe.numerics.functions import Branch
from epsframe.numerics.points import Exact

TINY = mpf(10) ** -90


@pytest.fixture(autouse=True)
def precision():
    with mpmath.workdps(80):
        yield


def fractions(point):
    return [mpmath.mpmathify(value) for value in point.values()]


@pytest.mark.parametrize("point", [{"s": "1", "msq": "1/100"}, {"s": "30", "msq": "3"}])
def test_sunrise_has_the_papers_period_and_tau(point):
    s, msq = fractions(point)
    below = (sqrt(s) - sqrt(msq)) ** 3 * (sqrt(s) + 3 * sqrt(msq))
    ksq = 16 * sqrt(s) * sqrt(msq) ** 3 / below
    w0, w1 = 2 * ellipk(ksq) / (pi * sqrt(below)), -4 * ellipk(1 - ksq) / (3 * sqrt(below))
    values = evaluate(solved("sunrise"), point, 40)
    assert_agrees(values.functions["w0"], w0, 40)
    assert_agrees(values.curves["w0"].tau, w1 / (2j * pi * w0), 40)


@pytest.mark.parametrize("point", [{"s": "10", "m1sq": "1", "m2sq": "1/2"}, {"s": "7", "m1sq": "1/3", "m2sq": "1/50"}])
def test_two_mass_sunrise_has_the_papers_period_and_new_function(point):
    s, m1sq, m2sq = fractions(point)
    below = (s - m1sq) ** 2 - 4 * m2sq * (sqrt(s) - sqrt(m1sq)) ** 2
    ksq = 16 * sqrt(s * m1sq) * m2sq / below
    w0, w1 = 2 * ellipk(ksq) / (pi * sqrt(below)), -4 * ellipk(1 - ksq) / sqrt(below)
    third_kind = ellippi(-4 * sqrt(s * m1sq) / (sqrt(s) - sqrt(m1sq)) ** 2, ksq)
    paper = -2 * (sqrt(s) + sqrt(m1sq)) ** 2 * third_kind / (pi * sqrt(below)) + 4 * m2sq * w0 + 1
    result = solved("sunrise-2m")
    (new,) = result.ring.of_kind("integral")
    scale = (new.derivatives["m2sq"] / (2 * result.ring["w0"])).rational().number()  # The paper's rule is 2 w0.
    values = evaluate(result, point, 40)
    assert_agrees(values.functions["w0"], w0, 40)
    assert_agrees(values.functions[new.name], paper * int(scale.p) / int(scale.q), 40)
    assert_agrees(values.curves["w0"].tau, w1 / (2j * pi * w0), 40)


@pytest.mark.parametrize(
    ("text", "side", "z"),
    [
        ("1/100", "+i0", "1/100"),
        ("-3", "+i0", "-3"),
        ("1/8", "+i0", "0.125+1e-90j"),
        ("1/8", "-i0", "0.125-1e-90j"),
        ("1/16 + 2*I", "-i0", "0.0625+2j"),
        ("1e-30", "+i0", "1e-30"),
    ],
)
def test_triangle_has_the_papers_period_on_either_side(text, side, z):
    z = mpmath.mpmathify(z)
    w0 = evaluate(solved("triangle1"), {"z": text}, 40, side=side).functions["w0"]
    assert_agrees(w0, 2 * ellipk(16 * z) / pi, 40)  # The paper's has a factor z, which puts its exponent at 1.


LEGENDRE = {"w": ["dw"], "dw": ["(w/4 - (1 - 2*x)*dw)/(x*(1 - x))"]}


def test_precision_is_arbitrary_and_flints_own_is_left_alone():
    before = ctx.prec, ctx.cap
    values = evaluate(with_functions(["x"], **LEGENDRE, G=["w"]), {"x": "1/10"}, 120)
    assert (ctx.prec, ctx.cap) == before
    with mpmath.workdps(180):
        x = mpf(1) / 10
        assert_agrees(values.functions["w"], 2 * ellipk(x) / pi, 120)
        assert_agrees(values.functions["G"], 4 * (mpmath.ellipe(x) - (1 - x) * ellipk(x)) / pi, 120)


@settings(max_examples=25)
@given(st.integers(-30, 30), st.integers(-12, 12), st.integers(16, 30))
def test_the_balls_hold_the_true_values_at_any_accuracy(real, imag, bits):
    """At a low accuracy the truncation of the series is the whole error, so this tests its bound."""
    ring = with_functions(["x"], r="1 - x", **LEGENDRE, Ga=["w"], Gb=["(1/(w^2*(1 - x)) - 1)/x + 1/r"]).ring
    x = mpmath.mpc(real + 0.5, imag) / 8 + 1j * TINY
    with (accuracy := Accuracy(bits)).applied():
        try:
            found = Branch(ring, {"x": 1}).at({"x": Exact(fmpq(2 * real + 1, 16), fmpq(imag, 8))}, accuracy)
        except PrecisionLost:
            reject()
    log_nome = -pi * ellipk(1 - x) / ellipk(x)
    expected = {
        "w": 2 * ellipk(x) / pi,
        "Ga": 4 * (mpmath.ellipe(x) - (1 - x) * ellipk(x)) / pi,
        "Gb": log_nome - mpmath.log(x / 16) + 2 - 2 * sqrt(1 - x),
    }
    for name, value in expected.items():
        assert_agrees(found.values(ring[name]), value, -9)


def test_the_period_is_an_algebraic_function_times_k():
    values = evaluate(solved("sunrise"), {"s": 1, "msq": "1/100"}, 30)
    curve, m = values.curves["w0"], mpf(1) / 100
    ksq = number(curve.ksq).real
    e4 = (1 + 3 * m) * (1 + 225 * m - 405 * m**2 + 243 * m**3)  # Of the universal curve of Gamma_1(6).
    assert_agrees(curve.K, ellipk(ksq), 30, trusted=30)
    assert_agrees(curve.j, 256 * (1 - ksq + ksq**2) ** 3 / (ksq * (1 - ksq)) ** 2, 30, trusted=30)
    assert_agrees(values.functions["w0"], 2 / pi * ellipk(ksq) * ((1 - ksq + ksq**2) / e4) ** 0.25, 30, trusted=30)


def test_constants_can_be_fixed_at_another_point():
    values = evaluate(with_functions(["x"], **LEGENDRE), {"x": "1/3"}, 20, origin={"x": 1})
    assert_agrees(values.functions["w"], 2 * ellipk(mpf(2) / 3) / pi, 20)
    assert "at x = 1" in values.conventions[0]
    values = evaluate(with_functions(["x"], **LEGENDRE), {"x": "1/3"}, 20, origin={"x": "infinity"})
    assert_agrees(values.functions["w"], 2 * sqrt(3) * ellipk(3 - 1j * TINY) / pi, 20)


def test_parameters_and_complex_values_of_other_variables():
    by_x, by_y = "(w/4 - (y - 2*x)*dw)/(x*(y - x))", "-(dw + x*{})/y"
    parameter = with_functions(["x"], ["y"], w=["dw"], dw=[by_x])
    variable = with_functions(["x", "y"], w=["dw", "-x*dw/y"], dw=[by_x, by_y.format(by_x)])
    assert_agrees(evaluate(parameter, {"x": 1, "y": 5}).functions["w"], 2 * ellipk(mpf(1) / 5) / pi, 16)
    for result in (variable, parameter):
        assert_agrees(evaluate(result, {"x": 1, "y": "5+I"}).functions["w"], 2 * ellipk(1 / mpmath.mpc(5, 1)) / pi, 16)


def test_a_constant_term_follows_the_rules_in_the_other_variables():
    rules = {"w": ["dw", "0"], "dw": [LEGENDRE["dw"][0], "0"], "r": "1 + y^3"}
    result = with_functions(["x", "y"], **rules, Ga=["dw", "2/(1 + y)"], Gb=["dw", "1/r"], Gc=["dw", "y^2/r"])
    values = evaluate(result, {"x": "1/2", "y": 3}, 20)
    rise = 2 * ellipk(0.5) / pi - 1
    assert_agrees(values.functions["Ga"], rise + 2 * mpmath.log(4), 20)
    assert_agrees(values.functions["Gb"], rise + mpmath.quad(lambda y: 1 / sqrt(1 + y**3), [0.5, 3]), 20)
    assert_agrees(values.functions["Gc"], rise + 2 * sqrt(28) / 3, 20)
    assert any(sentence.startswith("c_Gb is 0 at y = 1/2") for sentence in values.conventions)


def test_without_a_unipotent_point_the_start_is_regular_and_a_zero_of_the_period_is_passed():
    values = evaluate(with_functions(["x"], w=["dw"], dw=["-w"], G=["1/w^2"]), {"x": "7/2"}, 20)
    assert values.conventions[0].startswith("At x = 1/2 the periods are 1")
    assert_agrees(values.functions["w"], mpmath.cos(3), 20)
    assert_agrees(values.functions["G"], mpmath.tan(3), 20)


@pytest.mark.parametrize("height", ["1/10", "10"])
@pytest.mark.parametrize("sides", [("+i0", "+i0"), ("-i0", "-i0"), ("+i0", "-i0")])
def test_a_detour_passes_the_real_poles_on_their_sides_and_encloses_no_other(height, sides):
    """The line from (1/2, 2) meets x = 1 and x = 3, then y = 11, and passes between the poles at x = 4 +- i height."""
    result = with_functions(["x", "y"], G=[f"1/(x - 1) + 2/(x - 3) + 1/((x - 4)^2 + ({height})^2)", "4/(y - 11)"])
    values = evaluate(result, {"x": 7, "y": 12}, 20, side=dict(zip("xy", sides)))
    assert values.conventions[0].startswith("At x = 1/2, y = 2 ")
    h, (first, second) = mpmath.mpmathify(height), (1 if side == "+i0" else -1 for side in sides)
    real = mpmath.log(12 * (mpf(8) / 5) ** 2 / 9**4) + (mpmath.atan(3 / h) + mpmath.atan(3.5 / h)) / h
    assert_agrees(values.functions["G"], real - 1j * pi * (3 * first + 4 * second), 20)


def test_roots_are_principal_unless_the_periods_need_them():
    result = with_functions(
        ["x"], i="-1", a="1 - 2*x", b="3 + a", c="1 - 2*x + x^3 - 4*x^2", **LEGENDRE, G=["dw + 1/b"]
    )
    values = evaluate(result, {"x": "3/4"}, 20).functions
    a = sqrt(-0.5 - 1j * TINY)
    assert_agrees(values["i"], 1j, 20)
    assert_agrees(values["c"], sqrt(mpf(-149) / 64), 20)
    assert_agrees(values["b"], sqrt(3 + a), 20)
    assert_agrees(values["G"], 2 * ellipk(0.75) / pi - 1 + mpmath.quad(lambda a: a / sqrt(3 + a), [a, 1]), 20)


def test_transformation_and_forms_are_their_formulas():
    result = solved("sunrise-0mm")
    values = evaluate(result, {"s": -1, "msq": 1}, 20)
    sympy_values = {"s": -1, "msq": 1, result.ring.functions[0].name: sqrt(5)}
    for (i, j), series in values.transformation.items():
        expected = result.transformation[i, j]
        total = sum(number(ball) / 3**power for power, ball in series.terms.items())
        assert abs(total - formula(expected, {**sympy_values, "eps": mpf(1) / 3})) < 1e-18
    for form in one_forms(result):
        assert_agrees(values.forms[form.name]["s"], formula(form.components["s"], sympy_values), 20)


def formula(element, values):
    expression = to_sympy(element)
    return mpf(expression.evalf(80, subs={symbol: values[symbol.name] for symbol in expression.free_symbols}))


@pytest.mark.parametrize(
    ("point", "options", "message"),
    [
        ({"s": 9, "msq": 1}, {}, "singular at s = 9, msq = 1, where s - 9\\*msq = 0"),
        ({"s": 1}, {}, "needs a value for msq"),
        ({"s": 1, "msq": 2, "t": 3}, {}, "'t' is not a symbol"),
        ({"s": "__import__('os')", "msq": 2}, {}, "is not a number"),
        ({"s": "1/0", "msq": 2}, {}, "is not a number"),
        ({"s": "1e99999999", "msq": 2}, {}, "is not a number"),
        ({"s": 1, "msq": 2}, {"digits": 0}, "number of digits"),
        ({"s": 1, "msq": 2}, {"side": "up"}, "a side is"),
        ({"s": 1, "msq": 2}, {"via": [{"s": 3}]}, "need boundary values"),
    ],
)
def test_bad_requests_name_their_cause(point, options, message):
    with pytest.raises(InputError, match=message):
        evaluate(solved("sunrise"), point, **options)
