"""Series of the functions and forms, against the paper, combinatorics and modular forms."""

from itertools import product
from math import factorial, prod

import mpmath
import pytest
from flint import fmpq
from numerics_cases import assert_agrees, solved, solved_banana, with_functions

from epsframe import UnfinishedError, evaluate, expand
from epsframe.algebra.series import LOG
from epsframe.numerics.profile import profile


def multinomial_sum(n, masses):
    """The sum of the squared multinomial coefficients, each times its product of squared masses."""
    splits = (split for split in product(range(n + 1), repeat=len(masses)) if sum(split) == n)
    return sum(
        (factorial(n) // prod(map(factorial, split))) ** 2 * prod(m**k for m, k in zip(masses, split))
        for split in splits
    )


def coefficients(series, count):
    first = int(series.valuation)
    return [series.coefficient(first + n * series.chart.ramification) for n in range(count)]


def assert_simple_poles(expansion):
    chart, variable = expansion.chart, expansion.chart.variable
    assert "maximal unipotent monodromy" in expansion.conventions[0]
    entries = [expansion.series(entry) * chart.scale for _, _, entry in expansion.result.epsform[variable].entries()]
    assert min(entry.valuation for entry in entries) == 0
    assert not any(entry.value.depends_on(LOG) for entry in entries)


@pytest.mark.parametrize(
    ("masses", "solve"),
    [
        ((1, 1, 1, 1), lambda: solved("banana3")),
        ((1, 1, 1, 1, 1), lambda: solved("banana4")),
        ((1, 1, 1, 1, 1, 1), lambda: solved_banana((1,) * 6, dotted=True)),
        ((1, 1, 4, 4), lambda: solved_banana((1, 1, 4, 4))),
    ],
)
def test_bananas_have_multinomial_periods_and_simple_poles(masses, solve):
    expansion = expand(solve(), 6)
    assert str(expansion.chart) == "z = 0"
    assert coefficients(expansion.functions["w0"], 6) == [multinomial_sum(n, masses) for n in range(6)]
    assert_simple_poles(expansion)


def test_the_two_mass_banana_does_so_in_both_variables():
    result = solved("banana3-2m")
    expansion = expand(result, 4)
    assert str(expansion.chart) == "z2 = 0"
    z1 = expansion.chart.field.symbol("z1")
    for power, coefficient in enumerate(coefficients(expansion.functions["w0"], 4)):
        slope = coefficient.rational()
        for k in range(4):
            weight = factorial(power + k) // (factorial(power) * factorial(k))
            assert slope.at({"z1": 0}) / factorial(k) == weight**2 * multinomial_sum(power, (1, 1, 1))
            slope = slope.derivative("z1")
    assert_simple_poles(expansion)
    for variable, factor in (("z1", z1), ("z2", expansion.chart.scale)):
        for _, _, entry in result.epsform[variable].entries():
            for power, logs, coefficient in (expansion.series(entry) * factor).terms():
                assert power >= 0 and not logs and coefficient.rational().denominator.at({"z1": 0})


@pytest.mark.parametrize(
    ("name", "point", "masses"),
    [
        ("banana4", {"z": "-1/10000"}, [fmpq(-1, 10000)] * 5),
        ("banana3-2m", {"z1": "1/2000", "z2": "1/20000"}, [fmpq(1, 2000), *[fmpq(1, 20000)] * 3]),
    ],
)
def test_the_values_of_the_bananas_periods_are_those_sums(name, point, masses):
    total = sum(multinomial_sum(n, masses) for n in range(8))
    with mpmath.workdps(40):
        assert_agrees(
            evaluate(solved(name), point, 14).functions["w0"], mpmath.mpf(int(total.p)) / int(total.q), 14, 20
        )


@pytest.mark.parametrize("name", ["sunrise", "sunrise-2m", "triangle1"])
def test_elliptic_forms_have_simple_poles(name):
    assert_simple_poles(expand(solved(name), 3))


def test_the_sunrise_series_are_the_papers():
    assert str(expand(solved("sunrise"), 3).functions["w0"]) == "1/s + 3/s^2*msq + 15/s^3*msq^2 + O(msq^3)"


def test_a_constant_cancels_the_logarithm_of_a_later_function():
    rules = {"w": ["dw"], "dw": ["(w/4 - (1 - 2*x)*dw)/(x*(1 - x))"]}
    functions = expand(with_functions(["x"], **rules, Ga=["w"], Gb=["(Ga + 5*w)/x"], Gc=["w/x"]), 2).functions
    assert str(functions["Ga"]) == "-5 + x + O(x^2)"
    assert str(functions["Gb"]) == "9/4*x + 53/128*x^2 + O(x^3)"
    assert str(functions["Gc"]) == "log(x) + 1/4*x + O(x^2)"


def test_the_sunrise_is_modular_for_gamma_1_6():
    """The period and msq/s are the eta quotients of level 6 that belong to the numbers 1, 3, 15, 93."""
    nome = expand(solved("sunrise"), 8).nomes["w0"]
    assert nome.nome == "q = exp(2 pi i tau)"
    chart = nome.coordinate.chart
    one, s = chart.exact(1).truncated(8), chart.field.symbol("s")

    def eta_quotient(powers):
        return prod((one - chart.t ** (level * n)) ** power for level, power in powers.items() for n in range(1, 8))

    period, hauptmodul = eta_quotient({1: -3, 2: 6, 3: 1, 6: -2}), eta_quotient({1: 4, 2: -8, 3: -4, 6: 8}) * chart.t
    assert (nome.functions["w0"] * s - period).valuation == 8
    assert (nome.coordinate / s - hauptmodul).valuation == 9
    texts = [str(form) for form in nome.forms.values()]
    assert "1 + O(q^8)" in texts or "-1 + O(q^8)" in texts  # The form dtau.
    assert any((form - hauptmodul.theta() / hauptmodul).valuation == 8 for form in nome.forms.values())


def test_series_at_other_singular_points_and_in_other_variables():
    sunrise = solved("sunrise")
    at_threshold = expand(sunrise, 2, around={"msq": sunrise.ring["s"] / 9})
    assert str(at_threshold.functions["w0"]) == "1/s - 9/(4*s^2)*(msq - s/9) + O((msq - s/9)^2)"
    assert str(expand(sunrise, 2, around={"s": 0}).functions["w0"]) == "1/msq + 1/(3*msq^2)*s + O(s^2)"
    root = expand(solved("banana3"), 2, around={"z": "1/16"}).functions["r1"]
    assert fmpq(int(root.valuation), root.chart.ramification) == fmpq(1, 2)


def test_an_irregular_point_is_refused():
    with pytest.raises(UnfinishedError, match="irregular singular point at x = infinity"):
        expand(with_functions(["x"], w=["dw"], dw=["-w"]), around={"x": "infinity"})


def test_the_profile_follows_the_period_past_its_singular_point():
    found = profile(with_functions(["x"], w=["dw"], dw=["(w/4 - (1 - 2*x)*dw)/(x*(1 - x))"]), 30)
    assert found.singular == [0, 1] and found.points[0] < 0 and found.points[-1] > 1
    expected = [complex(2 * mpmath.ellipk(x + 1e-20j) / mpmath.pi) for x in found.points]
    assert len(found.points) >= 30 and found.values["w"] == pytest.approx(expected, rel=1e-6)


def test_the_transformations_series_divides_the_holomorphic_master_by_its_period():
    expansion = expand(solved("sunrise"), 4, at={"s": 1})
    first, *rest = coefficients(expansion.transformation[1, 1], 4)
    assert rest == [-3 * first, -6 * first, -30 * first]  # 1/(1 + 3 z + 15 z^2 + 93 z^3)
