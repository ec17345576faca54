"""Where there is no eps-form to give, the command says which kind of obstacle it met, and where."""

import re
from pathlib import Path

import pytest
from procedure_cases import counts, direct_sum, hypergeometric, sunrise, system_of

import epsframe
from epsframe.cli import main

IMPOSSIBLE, LACKING = "no eps-form( with logarithmic singularities)? exists", "no installed geometry"
# The integrals of (t (t - 1) (t - 2) (t - 3) (t - x))^(eps - 1/2) times t (t - 1) (t - 2) (t - 3)/(t - i).
GENUS_TWO = [[f"{'2*eps' if i == j else '(eps + 1/2)'}/(x - {i})" for j in range(4)] for i in range(4)]


@pytest.fixture
def refusal(tmp_path, monkeypatch, capsys):
    """The message for a system, or for the text of a Mathematica file, on one line."""
    monkeypatch.chdir(tmp_path)

    def refusal(system, *options, status=1):
        path = Path("input.m" if isinstance(system, str) else "input.json")
        path.write_text(system) if isinstance(system, str) else epsframe.save(system, path)
        assert main(["transform", path.name, "-o", "out", *options]) == status
        assert not Path("out/result.json").exists()
        message = " ".join(capsys.readouterr().err.split())
        assert "bug" not in message and "Traceback" not in message
        return message

    return refusal


def test_matrices_that_are_not_integrable_are_bad_input_with_the_entry(refusal):
    matrices = "{{{eps/x, 0}, {eps/(x + y), 0}}, {{0, 0}, {eps/y, 0}}}"
    assert re.search(r"not integrable.*entry \(2, 1\)", refusal(matrices, "--variables", "x,y", status=2))


@pytest.mark.parametrize(
    ("matrix", "sector", "point"),
    [
        ("{{eps/x + 1/(x - 2)^2}}", "f1", "x = 2"),
        ("{{0, 1}, {x + eps, 0}}", "f1,f2", "x = infinity"),  # Airy's equation.
        ("{{0, 1}, {eps^2/x^2 - 1, -1/x}}", "f1,f2", "x = infinity"),  # Bessel's, which is regular at 0.
        ("{{eps/x, 0}, {1/x, 1/(x^2 + 1)^2}}", "f2", "x^2 + 1 = 0"),
        ("{{{eps/x}}, {{1/(y - 3)^2}}}", "f1", "y = 3"),
    ],
)
def test_an_irregular_singularity_is_named(refusal, matrix, sector, point):
    message = refusal(matrix)
    assert re.search(f"sector {sector}: {IMPOSSIBLE}", message)
    assert f"{point} is an irregular singularity" in message


def test_a_high_pole_that_a_rotation_removes_is_no_irregular_singularity():
    hidden = epsframe.rotate(hypergeometric("eps", "2*eps", "1 - eps"), [[1, "1/(x - 2)^3"], [0, "x^4"]])
    assert sorted(map(str, epsframe.transform(hidden).letters)) == ["x", "x - 1"]


@pytest.mark.parametrize(
    ("matrix", "point", "exponent"),
    [
        ("{{eps^2/(x - 5)}}", "x = 5", r"eps\^2"),
        ("{{1/(eps x)}}", "x = 0", "1/eps"),
        ("{{eps/x, 0}, {1, eps/((1 + eps) (x + 2))}}", "x = -2", r"eps/\(eps \+ 1\)"),
        ("{{0, 1/x}, {eps/x, 0}}", "x = 0", r".*(\^2 - eps|sqrt\(eps\))"),
        ("{{eps/(x - 1) + Sqrt[2]/x}}", "x = 0", r".*(\^2 - 2|sqrt\(2\))"),
        ("{{{eps/x}}, {{eps^2/(y - 3)}}}", "y = 3", r"eps\^2"),
    ],
)
def test_an_exponent_that_forbids_an_eps_form_is_shown_with_its_point(refusal, matrix, point, exponent):
    assert re.search(f"{IMPOSSIBLE}: at {point} an exponent is {exponent}", refusal(matrix))


def test_a_parameter_cannot_be_an_exponent(refusal):
    assert re.search(f"{IMPOSSIBLE}: at x = 0 an exponent is .*a", refusal("{{(a + eps)/x}}", "--variables", "x"))


@pytest.mark.parametrize(
    ("matrix", "variable"), [("{{1/(3 x) + eps/(x - 1)}}", "x"), ("{{{eps/x}}, {{1/(3 y) + eps/(y - 1)}}}", "y")]
)
def test_a_cube_root_is_a_geometry_that_we_lack(refusal, matrix, variable):
    message = refusal(matrix)
    assert f"sector f1: {LACKING}" in message and "square roots" in message
    assert re.search(rf"{variable}\*D_{variable} - 1", message)


@pytest.mark.parametrize(
    "parameters",
    [("eps + 1/6", "eps - 1/6", "eps + 1/2"), ("eps + 1/5", "eps + 4/5", "1")],
    ids=["the roots of a cubic", "a monodromy of order five"],
)
def test_an_operator_of_order_two_need_not_be_an_elliptic_curve(refusal, parameters):
    assert re.search(rf"sector f1,f2: {LACKING}.*D_x\^2", refusal(hypergeometric(*parameters)))


def test_a_curve_of_genus_two_is_a_geometry_that_we_lack(refusal):
    assert f"sector f1,f2,f3,f4: {LACKING}" in refusal(system_of(x=GENUS_TWO))


def test_a_curve_of_genus_two_shows_its_operator_and_leaves_the_rest_on_disk(refusal):
    system = direct_sum(sunrise(), system_of(x=GENUS_TWO), system_of(x=[["eps/x"]]))
    system.matrices["x"][3, 0] = system.matrices["x"][7, 3] = system.ring["eps"] / system.ring["x"]
    message = refusal(system)
    assert re.search(r"sector f4,f5,f6,f7: .*operator.*\(x - 3\).*D_x\^4", message)
    assert epsframe.load_system("out/system.json").matrices == system.matrices
    finished = epsframe.load_result("out/finished-sectors.json")
    assert (finished.initial.masters, counts(finished)) == (("f1", "f2", "f3"), (1, 0))


def test_a_huge_exponent_is_refused_before_its_power_is_expanded(refusal):
    message = refusal("{{eps/x, 0}, {1/x, eps/x + 10000000/(x - 1)}}")
    assert re.search(r"sector f2: .*may exist: at x = 1 an exponent is near 10000000", message)
    assert epsframe.load_result("out/finished-sectors.json").initial.masters == ("f1",)


def test_at_the_time_limit_a_sector_is_named_and_the_system_is_kept(refusal):
    message = refusal(sunrise(), "--time-limit", "1e-9")
    assert re.search(r"sector I.*may exist: the time limit of 1e-09 s was reached.*operator.*D_x", message)
    assert epsframe.load_system("out/system.json").matrices == sunrise().matrices


@pytest.mark.parametrize("seconds", ["0", "-1", "nan"])
def test_a_time_limit_is_positive(refusal, seconds):
    assert "positive number of seconds" in refusal("{{eps/x}}", "--time-limit", seconds, status=2)


def test_two_sectors_that_resist_leave_the_third_finished():
    with pytest.raises(epsframe.SectorError) as caught:
        epsframe.transform(system_of(x=[["1/x^2", 0, 0], [0, "eps/x", 0], [0, "1/(x - 1)", "1/(3*x)"]]))
    assert caught.value.sector in ("f1", "f3")
    assert caught.value.finished.initial.masters == ("f2",)


def test_a_failure_of_the_method_is_not_called_impossible():
    """With G = log(x), the master (f2 - G f1) has an eps-form, so the answer may be that or an honest doubt."""
    try:
        result = epsframe.transform(system_of(x=[[0, 0], ["1/x + eps/(x - 1)", 0]]))
    except epsframe.SectorError as error:
        assert not isinstance(error, epsframe.ImpossibleError) and "may exist" in str(error)
    else:
        assert counts(result) == (0, 1)
