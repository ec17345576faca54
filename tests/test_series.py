import pytest
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

from epsframe.algebra.rational import field_of
from epsframe.algebra.series import Chart, TruncationError

FIELD = field_of(("x", "y", "eps"))
x, y = FIELD.symbol("x"), FIELD.symbol("y")
CHARTS = [Chart(FIELD, "x", FIELD.zero, 6), Chart(FIELD, "x", None, 6), Chart(FIELD, "x", y / 3, 6, 2)]

small = st.integers(-4, 4)
polynomials = st.builds(lambda a, b, c: a + b * x * y + c * x**2, small, small, small).filter(bool)
fractions = st.builds(lambda num, den: num / den, polynomials, polynomials)


def agree(left, right):
    return min(left.precision, right.precision) > right.valuation and not left - right


@given(st.sampled_from(CHARTS), fractions, fractions)
def test_expansion_respects_products_and_quotients(chart, f, g):
    assert agree(chart.expand(f) * chart.expand(g), chart.expand(f * g))
    assert agree(chart.expand(f) / chart.expand(g), chart.expand(f / g))


@given(st.sampled_from(CHARTS), fractions)
def test_derivative_is_that_of_the_function_and_undoes_the_integral(chart, f):
    assert not chart.expand(f).derivative() - chart.expand(f.derivative("x"))
    logarithmic = chart.expand(f) * chart.expand(1 / x).integral() ** 2
    assert agree(logarithmic.integral().derivative(), logarithmic)


def test_square_root_gives_the_central_binomial_coefficients():
    chart = CHARTS[0]
    series = 1 / chart.expand(1 - 4 * x).sqrt(chart.exact(1).value)
    assert [series.coefficient(n) for n in range(6)] == [1, 2, 6, 20, 70, 252]


def test_exponential():
    assert CHARTS[0].expand(x).exp().coefficient(4) == fmpq(1, 24)


def test_a_coefficient_beyond_the_precision_is_refused():
    with pytest.raises(TruncationError):
        CHARTS[0].expand(1 / (1 - x)).coefficient(6)


def test_series_are_printed_in_the_users_variable():
    assert str(Chart(FIELD, "x", None, 2).expand(1 / (x - y)).integral()) == "-log(1/x) - y*x^(-1) + O(x^(-2))"
    assert str(Chart(FIELD, "x", FIELD.one, 2).expand(x / (x - 1))) == "(x - 1)^(-1) + 1 + O(x - 1)"
