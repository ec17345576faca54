"""The masters carried between points, against Bessel-function and phase-space integrals."""

import json
from functools import cache

import mpmath
import pytest
from bessel_moments import DIGITS, banana, indices
from flint import fmpq
from mpmath import mpf, pi
from numerics_cases import assert_agrees, number, solved, solved_banana

import epsframe
from epsframe import Boundary, InputError, evaluate, expand, read_boundary
from epsframe.formats.values import values_data


@pytest.fixture(autouse=True)
def precision():
    with mpmath.workdps(60):
        yield


@cache
def bessel(name, masses, s, highest=2):
    return [banana(indices(master), masses, s, highest) for master in solved(name).initial.masters]


def sunrise_boundary():
    return Boundary({"s": -1, "msq": 1}, bessel("sunrise", (1, 1, 1), -1), DIGITS)


def assert_masters(values, expected, digits):
    for found, coefficients in zip(values.masters.values(), expected, strict=True):
        assert found.order >= max(coefficients)
        for power, coefficient in coefficients.items():
            assert_agrees(found[power], coefficient, digits, trusted=DIGITS)


def test_sunrise_reaches_another_euclidean_point():
    values = evaluate(solved("sunrise"), {"s": -5, "msq": 2}, 30, boundary=sunrise_boundary())
    assert_masters(values, bessel("sunrise", (2, 2, 2), -5), 30)


def test_three_loop_banana_reaches_another_euclidean_point():
    boundary = Boundary({"z": -1}, bessel("banana3", (1,) * 4, -1), DIGITS)
    values = evaluate(solved("banana3"), {"z": "-1/4"}, 30, boundary=boundary)
    assert_masters(values, bessel("banana3", (1,) * 4, -4), 30)


def test_three_loop_banana_returns_to_the_real_axis_past_infinity_and_two_singular_points():
    boundary = Boundary({"z": -1}, bessel("banana3", (1,) * 4, -1), DIGITS)
    values = evaluate(solved("banana3"), {"z": "1/2"}, 15, boundary=boundary, side="-i0")
    assert_masters(values, bessel("banana3", (1,) * 4, 2), 15)


def test_four_loop_banana_reaches_another_euclidean_point():
    result = solved_banana(masses := (1,) * 5, dotted=True)
    start, end = ([banana(indices(master), masses, s, 1) for master in result.initial.masters] for s in (-1, -4))
    assert_masters(evaluate(result, {"z": "-1/4"}, 15, boundary=Boundary({"z": -1}, start, DIGITS)), end, 15)


def test_a_k3_with_further_masters_moves_in_both_variables():
    """Its p^2 is 1, so these masses lie below threshold."""
    start, end = (bessel("banana3-2m", (z1, z2, z2, z2), 1, 1) for z1, z2 in ((2, 1), (3, 2)))
    boundary = Boundary({"z1": 2, "z2": 1}, start, DIGITS)
    assert_masters(evaluate(solved("banana3-2m"), {"z1": 3, "z2": 2}, 12, boundary=boundary), end, 12)


@pytest.mark.parametrize("options", [{}, {"side": "-i0"}, {"via": [{"s": "1+I"}, {"s": "3-2*I", "msq": "2+I/3"}]}])
def test_points_that_are_singular_for_the_periods_alone_leave_no_trace(options):
    values = evaluate(solved("sunrise"), {"s": 4, "msq": 2}, 15, boundary=sunrise_boundary(), **options)
    assert_masters(values, bessel("sunrise", (2, 2, 2), 4), 15)


def phase_space(s, eps):
    """The imaginary part of the sunrise with unit masses: -(4 pi)^d / 2 times the volume of three-body phase space."""
    d = 2 - 2 * eps

    def two_body(total, kallen):
        sphere = 2 * pi ** ((d - 1) / 2) / mpmath.gamma((d - 1) / 2)
        return sphere * (kallen / (4 * total)) ** ((d - 3) / 2) / ((2 * pi) ** (d - 2) * 4 * mpmath.sqrt(total))

    low, high, beyond = 4, (mpmath.sqrt(s) - 1) ** 2, (mpmath.sqrt(s) + 1) ** 2

    def integrand(angle):
        above, below = (high - low) * mpmath.sin(angle) ** 2, (high - low) * mpmath.cos(angle) ** 2
        pair = low + above
        return two_body(s, below * (beyond - pair)) * two_body(pair, pair * above) * mpmath.sqrt(above * below) / pi

    return -((4 * pi) ** d) * mpmath.quad(integrand, [0, pi / 2]) / 2


def test_above_threshold_the_imaginary_part_is_the_phase_space():
    step = mpf(10) ** -17
    above, below = phase_space(mpf(20), step), phase_space(mpf(20), -step)
    for side, sign, digits in (("+i0", 1, 30), ("-i0", -1, 10)):
        values = evaluate(solved("sunrise"), {"s": 20, "msq": 1}, digits, boundary=sunrise_boundary(), side=side)
        master = values.masters["I[1,1,1,0,0]"]
        for power, expected in enumerate([(above + below) / 2, (above - below) / (2 * step)]):
            assert abs(number(master[power]).imag / (sign * expected) - 1) < mpf(10) ** -digits


def test_a_genus_zero_family_with_roots_crosses_its_threshold():
    """The bubble in two dimensions is 2 log((beta + 1)/(beta - 1)) / (-s beta), with beta^2 = 1 - 4/s."""
    family = {
        "dimension": 2,
        "loop_momenta": ["k"],
        "external_momenta": ["p"],
        "kinematics": {"p^2": "s"},
        "propagators": ["k^2 - 1", "(k-p)^2 - 1"],
        "masters": ["I[1,0]", "I[1,1]"],
    }
    boundary = Boundary({"s": -1}, [banana(powers, (1, 1), -1, 0) for powers in ([1, 0], [1, 1])], DIGITS)
    values = evaluate(epsframe.run(family), {"s": 8}, 25, boundary=boundary)
    beta = mpmath.sqrt(mpf(1) / 2)
    assert_agrees(values.masters["I[1,1]"][0], -(mpmath.log((1 + beta) / (1 - beta)) - 1j * pi) / (4 * beta), 25)


def test_the_boundarys_error_is_carried_along():
    rough = [{k: f"{float(v):.7f} +/- 1e-7" for k, v in master.items()} for master in sunrise_boundary().masters]
    values = evaluate(solved("sunrise"), {"s": -5, "msq": 2}, 30, boundary=Boundary({"s": -1, "msq": 1}, rough))
    assert_masters(values, bessel("sunrise", (2, 2, 2), -5), 3)
    assert values.masters["I[1,1,1,0,0]"][0].rad() > 1e-8


def test_orders_that_the_boundary_does_not_determine_are_not_given():
    tadpole, corner, dotted = sunrise_boundary().masters
    boundary = Boundary({"s": -1, "msq": 1}, [{k: tadpole[k] for k in (-2, -1)}, corner, dotted], DIGITS)
    values = evaluate(solved("sunrise"), {"s": -5, "msq": 2}, 10, boundary=boundary)
    assert [master.order for master in values.masters.values()] == [-1, 1, 1]


def test_the_masters_series_at_zero_momentum_is_the_vacuum_integral():
    expansion = expand(solved("sunrise"), 2, around={"s": 0}, boundary=sunrise_boundary(), digits=20)
    for power, expected in banana([1, 1, 1], (1, 1, 1), 0, 2).items():
        terms = {(n, logs): ball for n, logs, ball in expansion.masters["I[1,1,1,0,0]"][power].terms}
        assert_agrees(terms[0, 0], expected, 20, trusted=DIGITS)
        assert all(ball.contains(0) for (n, logs), ball in terms.items() if logs or n < 0)


def test_the_logarithm_at_threshold_has_the_phase_space_for_its_coefficient():
    expansion = expand(solved("sunrise"), 1, around={"s": 9}, boundary=sunrise_boundary(), digits=15)
    terms = {(n, logs): ball for n, logs, ball in expansion.masters["I[1,1,1,0,0]"][0].terms}
    expected = phase_space(9 + mpf(10) ** -25, 0)
    assert_agrees(terms[0, 1], -expected / pi, 15, trusted=20)
    assert abs(number(terms[0, 0]).imag - expected) < 1e-14


def test_a_line_that_i0_does_not_decide_is_refused():
    boundary = Boundary({"s": -1, "msq": -2}, sunrise_boundary().masters)
    with pytest.raises(InputError, match="give a point to go by"):
        evaluate(solved("sunrise"), {"s": 1, "msq": 2}, 5, boundary=boundary, side={"s": "+i0", "msq": "-i0"})


def test_the_output_is_a_boundary_file_for_the_way_back(tmp_path):
    there = evaluate(solved("sunrise"), {"s": "-5+I", "msq": 2}, 20, boundary=sunrise_boundary())
    (tmp_path / "there.json").write_text(json.dumps(values_data(there)))
    back = evaluate(solved("sunrise"), {"s": -1, "msq": 1}, 20, boundary=read_boundary(tmp_path / "there.json"))
    assert_masters(back, sunrise_boundary().masters, 14)


def test_a_boundary_file_names_its_masters_in_any_order(tmp_path):
    path = tmp_path / "boundary.yaml"
    path.write_text("point: {x: -1/2}\nmasters:\n  I[1, 1]: {-1: 0.5 - 2*I, 1: 1e-3 +/- 1e-9}\n  I[1]: 0\n")
    zero, master = read_boundary(path).series(["I[1,0,0]", "I[1,1,0]"])
    assert not zero.terms and master.order == 1 and complex(master[-1]) == 0.5 - 2j and master[0] == 0
    assert master[1].real.contains(fmpq(1, 1000) + fmpq(1, 10**9))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("point: {s: 1}\nmaster: []", "line 2: unknown key master; did you mean masters"),
        ("masters: [0]", "the key point is missing"),
        ("point: {s: one}\nmasters: [0]", "line 1: 'one' is not a number"),
        ("point: {s: 1}\nmasters:\n- {0: 1}\n- {half: 2}", "line 4: expected a power of eps"),
        ("point: {s: 1}\nmasters:\n- {0: 1, 0: 2}", "line 3: 0 is given twice"),
        ("point: {s: 1}\nmasters:\n- 1.5", "line 3: expected the coefficients by power of eps"),
        ("format: 2\npoint: {s: 1}\nmasters: [0]", "format 1"),
        ("point: {s: -1, msq: 1}\nmasters: [0, 0]", "gives 2 masters, but the result has 3"),
        ("point: {s: -1, msq: 1}\nmasters: [0, 0, 0]", "every boundary value is zero"),
        ("point: {s: 1, msq: 1}\nmasters: [{0: 1}, 0, 0]", "singular at s = 1, msq = 1"),
    ],
)
def test_a_bad_boundary_names_the_line_and_the_cause(tmp_path, text, message):
    (tmp_path / "boundary.yaml").write_text(text)
    with pytest.raises(InputError, match=message):
        evaluate(solved("sunrise"), {"s": 100, "msq": 1}, 1, boundary=read_boundary(tmp_path / "boundary.yaml"))
