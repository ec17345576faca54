"""The eps-form as constant matrices times one-forms, and its solution as iterated integrals."""

import json
from dataclasses import replace

import mpmath
import pytest
import sympy
import yaml
from sample_results import ELLIPTIC, POLYLOGARITHMIC, loaded

from epsframe.algebra.matrix import Matrix
from epsframe.algebra.ring import Ring
from epsframe.alphabet import iterated
from epsframe.alphabet.forms import one_forms
from epsframe.alphabet.iterated import iterated_integrals
from epsframe.alphabet.letters import find_letters
from epsframe.errors import InputError, VerificationError
from epsframe.formats.expression import parse
from epsframe.formats.json_files import read_result, write_result
from epsframe.system import Result, System


@pytest.fixture
def polylogarithmic(tmp_path):
    return loaded(POLYLOGARITHMIC, tmp_path)


@pytest.fixture
def elliptic(tmp_path):
    return loaded(ELLIPTIC, tmp_path)


def already_solved(ring, epsform, letters=None):
    size = len(epsform[ring.variables[0]])
    initial = System(ring, tuple(f"f{k}" for k in range(size)), {v: m * ring["eps"] for v, m in epsform.items()})
    return Result(initial, ring, Matrix.identity(size, ring.one), epsform, letters=letters)


def in_one_variable(ring, rows):
    epsform = {"x": Matrix([parse(entry, ring) for entry in row] for row in rows)}
    return already_solved(ring, epsform, find_letters(ring, epsform))


def assert_forms_add_up(result):
    for variable, matrix in result.epsform.items():
        total = matrix * 0
        for form in one_forms(result):
            for cell, weight in form.matrix.items():
                total[cell] += weight * form.components[variable]
        assert total == matrix
    for form in one_forms(result):
        if form.letter is not None:
            assert all(form.letter.derivative(v) == form.letter * value for v, value in form.components.items())


def texts(elements):
    return set(map(str, elements))


def test_the_sunrise_with_a_massless_line_has_the_four_letters_of_the_paper(polylogarithmic):
    assert set(find_letters(polylogarithmic.ring, polylogarithmic.epsform)) == set(polylogarithmic.letters)


def test_its_matrices_are_those_of_the_paper(polylogarithmic):
    assert [form.matrix for form in one_forms(polylogarithmic)] == [
        {(0, 0): -2, (1, 1): 2, (2, 0): 2, (2, 2): -3},
        {(1, 1): -1, (2, 0): -2, (2, 2): 1},
        {(1, 1): -3},
        {(1, 2): 1, (2, 1): -6},
    ]


def test_an_algebraic_letter_has_poles_where_its_norm_vanishes(polylogarithmic):
    form = one_forms(polylogarithmic)[3]  # (s - r)(s + r) = 4 s msq, and s = 0 is a branch point.
    assert texts(form.poles) == {"msq", "1/s"}
    assert texts(form.branch_points) == {"s", "s - 4*msq", "1/msq"}


def test_forms_with_a_period_share_its_singular_points(elliptic):
    assert_forms_add_up(elliptic)
    forms = one_forms(elliptic)
    assert [form.letter is not None for form in forms] == [True, True, False, False, False]
    assert all(texts(form.branch_points) == {"msq", "msq - 1", "9*msq - 1", "1/msq"} for form in forms[2:])
    (modular,) = (form for form in forms if (1, 2) in form.matrix)
    assert texts(modular.poles) == {"w0"}


def test_the_two_mass_sunrise_has_the_eleven_forms_of_the_paper(shared):
    paper = yaml.safe_load((shared / "paper" / "sunrise-2m.yaml").read_text())
    ring = Ring(paper["variables"])
    w0, dw0, g = ring.adjoin("w0", "period"), ring.adjoin("dw0", "period_derivative"), ring.adjoin("G", "integral")

    def read(text, names=paper["abbreviations"]):
        for name, meaning in reversed(names.items()):
            text = text.replace(name, f"({meaning})")
        return parse(text, ring)

    rules = paper["period_rules"]["value"] | paper["new_functions"]["value"]["rules"]
    for function in (w0, dw0, g):
        function.derivatives.update({v: read(rule) for v, rule in rules[function.name].items()})
    epsform = {v: Matrix.identity(5, ring.one) * 0 for v in ring.variables}
    for v, matrix in epsform.items():
        names = paper["abbreviations"] | {name: form[v] for name, form in paper["forms"]["value"].items()}
        for cell, entry in paper["eps_form"]["value"]["in_forms"]["entries"].items():
            matrix[tuple(int(k) - 1 for k in cell.split(","))] = read(entry, names)
    result = already_solved(ring, epsform)
    assert_forms_add_up(result)
    assert len(one_forms(result)) == 11
    letters = {form.letter for form in one_forms(result)}
    assert letters == {None, *map(read, ["s", "m1sq", "m2sq", "(s - m1sq)*Delta"])}


def test_rational_weights_of_any_size_are_exact():
    ring = Ring(("x",))
    w = ring.adjoin("w", "period")
    w.derivatives["x"] = ring(w)
    huge = "123456789012345678901234567890123456789012345678901234567890/7^40"
    result = in_one_variable(ring, [["w/x", "w/(x - 1)"], [f"{huge}*w/x - w/(x - 1)", f"1/x + {huge}/(x + 1)"]])
    assert_forms_add_up(result)
    assert len(one_forms(result)) == 3


def test_algebraic_letters_are_found_beside_periods():
    ring = Ring(("x",))
    r = ring.adjoin_root("r", parse("x*(x - 4)", ring))
    ring.adjoin_root("q", parse("x*(1 - x)", ring))
    w = ring.adjoin("w", "period")
    w.derivatives["x"] = ring(w)
    result = in_one_variable(ring, [["w", "1/r"], ["1/q", "w + 3/r"]])
    assert_forms_add_up(result)
    assert [form.letter for form in one_forms(result)] == [(ring["x"] - r) / (ring["x"] + r), None, None]
    assert len(ring.functions) == 3


def test_irrational_residues_go_into_the_matrices():
    ring = Ring(("x",), ("z",))
    result = in_one_variable(ring, [["1/(x^2 + 1)", "z/x"], ["1/x", "x/(x^2 + 1)"]])
    assert_forms_add_up(result)
    i = ring["r1"]
    assert i * i == -1
    assert {form.letter: form.matrix for form in one_forms(result)} == {
        ring["x"]: {(0, 1): ring["z"], (1, 0): 1},
        ring["x"] - i: {(0, 0): -i / 2, (1, 1): ring.one / 2},
        ring["x"] + i: {(0, 0): i / 2, (1, 1): ring.one / 2},
    }


def test_wrong_letters_are_refused(polylogarithmic):
    for letters in (polylogarithmic.letters[1:], polylogarithmic.letters * 2):
        with pytest.raises(VerificationError, match="dlogs of its letters"):
            one_forms(replace(polylogarithmic, letters=letters))


def test_forms_are_computed_once(elliptic):
    assert one_forms(elliptic) is one_forms(elliptic)


def test_the_result_file_holds_the_forms(polylogarithmic, tmp_path):
    write_result(polylogarithmic, tmp_path / "result.json")
    document = json.loads((tmp_path / "result.json").read_text())
    assert document["letters"] == POLYLOGARITHMIC["letters"]
    assert document["forms"][3]["entries"] == [[2, 3, "1"], [3, 2, "-6"]]
    assert document["forms"][3]["letter"] == "(s - r)/(s + r)"
    assert len(read_result(tmp_path / "result.json").letters) == 4


def test_the_iterated_integrals_solve_the_equation_numerically():
    ring = Ring(("x",))
    result = in_one_variable(ring, [["1/x", "2/(x + 1)"], ["-1/x + 3/(x + 1)", "-1/(x + 1)"]])
    solution, (start, end), eps = iterated_integrals(result, 5), (1, 2), mpmath.mpf(1) / 100
    kernels = [{"x": lambda x: 1 / x, "x + 1": lambda x: 1 / (x + 1)}[str(form.letter)] for form in solution.forms]
    words = sorted({term.word for row in solution.coefficients[-1] for term in row}, key=len)
    words = sorted({word[k:] for word in words for k in range(len(word) + 1)}, key=len)
    place = {word: k for k, word in enumerate(words)}
    integrals = mpmath.odefun(
        lambda x, y: [kernels[word[0]](x) * y[place[word[1:]]] if word else 0 for word in words],
        start,
        [int(not word) for word in words],
        tol=1e-14,
    )(end)

    def constant(row, order):
        return (row + 2) * (-1) ** order + order

    exact = mpmath.odefun(
        lambda x, y: [eps * (y[0] / x + 2 * y[1] / (x + 1)), eps * ((3 / (x + 1) - 1 / x) * y[0] - y[1] / (x + 1))],
        start,
        [sum(constant(row, n) * eps**n for n in range(6)) for row in range(2)],
    )(end)
    for row in range(2):
        value = sum(
            eps**n * int(str(c)) * constant(term.row, term.order) * integrals[place[term.word]]
            for n, rows in enumerate(solution.coefficients)
            for term, c in rows[row].items()
        )
        assert abs(value - exact[row]) < 1e-10


def test_a_solution_prints_and_converts(polylogarithmic):
    solution = iterated_integrals(polylogarithmic, 2)
    assert "J1, eps^2: c(1, 2) - 2*c(1, 1)*I(omega1) + 4*c(1, 0)*I(omega1, omega1)" in str(solution)
    c, integral, eps, omega = sympy.Function("c"), sympy.Function("I"), *sympy.symbols("eps omega1")
    assert solution.to_sympy()[0].expand().coeff(eps, 1) == c(1, 1) - 2 * c(1, 0) * integral(omega)


def test_an_order_out_of_reach_is_refused(elliptic, monkeypatch):
    with pytest.raises(InputError, match="between 0 and"):
        iterated_integrals(elliptic, -1)
    monkeypatch.setattr(iterated, "MOST_TERMS", 1000)
    with pytest.raises(InputError, match="ask for a lower order"):
        iterated_integrals(elliptic, 10)
