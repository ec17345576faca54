"""The results here are written out from the definitions of their functions, not made by the procedure."""

import copy
import json

import pytest

import epsframe
from epsframe import InputError, VerificationError
from epsframe.formats.json_files import read_result

# I1 = 1/r with r^2 = 1 - 4 x y, and I2 = (x/(x + a))^eps.
ALGEBRAIC = {
    "format": 1,
    "variables": ["x", "y"],
    "parameters": ["a"],
    "masters": ["f1", "f2"],
    "initial": {
        "x": [["2*y/(1 - 4*x*y)", "0"], ["0", "eps*a/(x*(x + a))"]],
        "y": [["2*x/(1 - 4*x*y)", "0"], ["0", "0"]],
    },
    "functions": [{"name": "r", "kind": "root", "square": "1 - 4*x*y"}],
    "transformation": [["r", "0"], ["0", "eps"]],
    "epsform": {"x": [["0", "0"], ["0", "a/(x*(x + a))"]], "y": [["0", "0"], ["0", "0"]]},
    "letters": ["x", "x + a"],
}
# Legendre's equation (x (1 - x) w')' = w/4 for I1, with I2 = I1'.
ELLIPTIC = {
    "format": 1,
    "variables": ["x"],
    "masters": ["f1", "f2"],
    "initial": {"x": [["0", "1"], ["1/(4*x*(1 - x))", "(2*x - 1)/(x*(1 - x))"]]},
    "functions": [
        {"name": "w", "kind": "period", "derivatives": {"x": "dw"}},
        {"name": "dw", "kind": "period_derivative", "derivatives": {"x": "(w/4 + (2*x - 1)*dw)/(x*(1 - x))"}},
        {"name": "G", "kind": "integral", "derivatives": {"x": "w"}},
    ],
    "transformation": [["eps/w", "0"], ["-x*(1 - x)*dw", "x*(1 - x)*w"]],
    "epsform": {"x": [["0", "1/(x*(1 - x)*w^2)"], ["0", "0"]]},
}


@pytest.fixture
def check(tmp_path):
    def check(keys, *changes):
        keys = copy.deepcopy(keys)
        for *trail, last, value in changes:
            part = keys
            for key in trail:
                part = part[key]
            part[last] = value
        (tmp_path / "result.json").write_text(json.dumps(keys))
        result = read_result(tmp_path / "result.json")
        epsframe.verify(result)
        return result

    return check


def test_true_results_pass(check):
    assert len(check(ALGEBRAIC).letters) == 2
    assert check(ELLIPTIC).letters is None


def test_many_nested_and_constant_roots_have_values_at_once(check):
    squares = ["-1", *(f"x + {k}" for k in range(30)), "2 + r0", *(f"x + r{k}" for k in range(1, 30)), "x + r32"]
    roots = [{"name": f"r{k}", "kind": "root", "square": square} for k, square in enumerate(squares)]
    form = "r31*(1 + (1 + 1/(2*r1))/(2*r32))/(x + r32)"
    keys = {"variables": ["x"], "masters": ["f"], "functions": roots, "format": 1, "transformation": [["1"]]}
    keys |= {"initial": {"x": [[f"eps*{form}"]]}, "epsform": {"x": [[form]]}, "letters": ["r61"]}
    assert len(check(keys).ring.functions) == 62
    with pytest.raises(VerificationError, match="not a constant combination"):
        check(keys, ("letters", ["r32"]))


NOT_CLOSED = {"name": "G", "kind": "integral", "derivatives": {"x": "y", "y": "-x"}}
ORPHAN = {"name": "G", "kind": "period_derivative", "derivatives": {"x": "0"}}


@pytest.mark.parametrize(
    ("keys", "change", "message"),
    [
        (ALGEBRAIC, ("transformation", 0, 0, "1/r"), r"differs from eps B T in entry \(1, 1\)"),
        (ALGEBRAIC, ("transformation", 1, 1, "0"), "not invertible"),
        (ALGEBRAIC, ("transformation", 1, ["2*r", "0"]), "not invertible"),
        (ALGEBRAIC, ("initial", "y", 1, 0, "1"), r"dT/dy .* entry \(2, 1\)"),
        (ALGEBRAIC, ("epsform", "x", 1, 1, "1/(x*(x + 1))"), r"entry \(2, 2\)"),
        (ALGEBRAIC, ("epsform", "x", 0, 0, "eps"), "depends on eps"),
        (ALGEBRAIC, ("functions", [*ALGEBRAIC["functions"], NOT_CLOSED]), "mixed derivatives of G"),
        (ALGEBRAIC, ("letters", ["x"]), "not a constant combination"),
        (ALGEBRAIC, ("letters", []), "not a constant combination"),
        (ALGEBRAIC, ("letters", ["x", "x + a", "x^2 + a*x"]), "letter 3 depends"),
        (ALGEBRAIC, ("letters", ["x", "0"]), "letter is zero"),
        (ELLIPTIC, ("functions", 1, "derivatives", "x", "w"), "differs"),
        (ELLIPTIC, ("epsform", "x", 1, 0, "dw"), "must not hold the period derivative dw"),
        (ELLIPTIC, ("initial", "x", 0, 0, "w"), "must not hold the period w"),
        (ELLIPTIC, ("functions", 2, "derivatives", "x", "G"), "must not hold the integral G"),
        (ELLIPTIC, ("functions", 2, "derivatives", "x", "eps"), "depends on eps"),
        (ELLIPTIC, ("functions", 2, ORPHAN), "not the derivative of any period"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_false_result_fails(check, keys, change, message):
    with pytest.raises(VerificationError, match=message):
        check(keys, change)


@pytest.mark.parametrize(
    ("x", "y", "message"),
    [
        ([["y", "0"], ["0", "0"]], [["0", "0"], ["0", "0"]], "not closed"),
        ([["0", "1"], ["0", "0"]], [["0", "0"], ["1", "0"]], "do not commute"),
    ],
)
def test_an_eps_form_that_is_not_integrable_fails(check, x, y, message):
    form = {"x": x, "y": y}
    initial = {v: [[f"eps*{entry}" for entry in row] for row in rows] for v, rows in form.items()}
    with pytest.raises(VerificationError, match=message):
        check(ALGEBRAIC, ("epsform", form), ("initial", initial), ("transformation", [["1", "0"], ["0", "1"]]))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (("format", 2), "format: .*later release"),
        (("variables", ["x", "x"]), r"variables\[1\]: 'x' is taken"),
        (("variables", ["x y"]), "not a letter followed by"),
        (("masters", []), "masters: expected a list"),
        (("epsform", {"x": ALGEBRAIC["epsform"]["x"]}), "epsform: the key y is missing"),
        (("epsform", "z", []), "z is not among the variables"),
        (("transformation", 1, ["1"]), r"transformation\[1\]: expected a list of length 2"),
        (("transformation", 1, 0, "q"), r"transformation\[1\]\[0\]: the symbol q is unknown"),
        (("transformation", 1, 0, None), "expected a string"),
        (("functions", 0, "kind", "cube"), "expected one of root"),
        (("functions", 0, "square", "0"), "must be a non-zero"),
        (("functions", 0, "square", "r"), "r is unknown"),
        (("sectors", [{"name": "1", "rows": [0, 0]}]), "every row once"),
        (("blocks", [{"rows": [2], "geometry": "elliptic"}]), "whole number from 0 to 1"),
        (("blocks", [{"rows": [0], "geometry": "elliptic", "periods": ["w"]}]), "not among the functions"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_file_is_refused_with_the_place(check, change, message):
    with pytest.raises(InputError, match=rf"result\.json, .*{message}"):
        check(ALGEBRAIC, change)


def test_the_papers_banana_passes_with_only_the_contracts_keys(shared):
    result = epsframe.load_result(shared / "example-result.json")
    assert [function.name for function in result.ring.functions] == ["r", "w0", "dw0", "G1", "G2"]


def test_sympy_confirms_a_result_by_the_functions_rules(check):
    import sympy

    result, (x, eps) = check(ELLIPTIC), sympy.symbols("x eps")
    t, a, b = epsframe.to_sympy([result.transformation, result.initial.matrices["x"], result.epsform["x"]])
    assert t.atoms(sympy.Function)
    assert sympy.simplify(t.diff(x) + t * a - eps * b * t).is_zero_matrix
