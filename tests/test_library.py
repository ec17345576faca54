import json
import re
from dataclasses import replace
from pathlib import Path

import pytest
import sympy

import epsframe

ROOT = Path(__file__).resolve().parents[1]
STORED = ROOT / "tests" / "data" / "format-1"


@pytest.fixture(scope="module")
def sunrise():
    return epsframe.run(ROOT / "families" / "sunrise.yaml")


def test_the_public_names_are_those_of_the_manual():
    table = (ROOT / "docs" / "library.md").read_text().partition("## Public names")[2]
    listed = [name for cell in re.findall(r"^\| (`.*?) \|", table, re.MULTILINE) for name in re.findall(r"\w+", cell)]
    assert sorted(listed) == sorted(epsframe.__all__)
    assert all(getattr(epsframe, name).__doc__ for name in epsframe.__all__)
    with pytest.raises(AttributeError):
        _ = epsframe.factorise


def test_a_result_comes_back_from_its_file_with_all_its_parts(sunrise, tmp_path):
    epsframe.save(sunrise, tmp_path / "first.json")
    loaded = epsframe.load_result(tmp_path / "first.json")
    assert (loaded.sectors, loaded.blocks) == (sunrise.sectors, sunrise.blocks)
    assert str(loaded.rotations) == str(sunrise.rotations)
    assert loaded.initial.propagators[2] == "(k1 + k2 - p)^2 - msq"
    epsframe.save(loaded, tmp_path / "second.json")
    assert (tmp_path / "second.json").read_text() == (tmp_path / "first.json").read_text()


def test_a_false_result_is_not_saved(sunrise, tmp_path):
    with pytest.raises(epsframe.VerificationError):
        epsframe.save(replace(sunrise, transformation=sunrise.transformation.transpose()), tmp_path / "result.json")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["elliptic", "genus-zero"])
def test_stored_results_of_format_1_open(name):
    path = STORED / f"{name}.result.json"
    result, keys = epsframe.load_result(path), json.loads(path.read_text())
    assert [function.name for function in result.ring.functions] == [part["name"] for part in keys["functions"]]
    assert [block.geometry for block in result.blocks] == [part["geometry"] for part in keys["blocks"]]
    assert len(result.rotations) == 5
    assert (result.letters is None) == (name == "elliptic")


def test_a_stored_family_and_system_of_format_1_open_and_agree():
    assert epsframe.derive(STORED / "family.yaml").matrices == epsframe.load_system(STORED / "system.json").matrices


def test_a_rotation_of_ones_own_fits_between_the_steps(sunrise):
    system, _ = epsframe.good_basis(sunrise.initial)
    system, _ = epsframe.semisimple_part(system)
    own = sympy.diag(1, 1, 1)
    own[2, 0] = epsframe.to_sympy(system.ring["w0"]) * sympy.Symbol("s")
    rotated = epsframe.rotate(system, own)
    assert rotated.matrices != system.matrices
    assert epsframe.rotate(rotated, [[1, 0, 0], [0, 1, 0], ["-s w0", 0, 1]]).matrices == system.matrices


def test_a_rotation_may_bring_a_root():
    system = epsframe.load_system([["(eps - 1/2)/x"]])
    rotated = epsframe.rotate(system, sympy.Matrix([[sympy.sqrt(sympy.Symbol("x"))]]))
    assert (str(rotated.matrices["x"]), len(rotated.ring.functions), system.ring.functions) == ("[[eps/x]]", 1, [])


@pytest.mark.parametrize(
    ("matrix", "message"), [([[1]], "1 rows"), ([[1, 1, 0]] * 3, "cannot be inverted"), ([["t"] * 3] * 3, "unknown")]
)
def test_a_bad_rotation_is_refused(sunrise, matrix, message):
    with pytest.raises(epsframe.InputError, match=message):
        epsframe.rotate(sunrise.initial, matrix)


def test_the_usual_notation_for_masses_and_signs_gives_the_same_equations(sunrise):
    text = (ROOT / "families" / "sunrise.yaml").read_text()
    family = {
        "dimension": 2,
        "loop_momenta": "k1, k2",
        "external_momenta": ["p"],
        "kinematics": {"p.p": "S"},
        "propagators": ["m^2 - k1^2", "m^2 - k2^2", "m^2 - (k1 + k2 - p)^2"],
        "masters": re.findall(r"I\[.*\]", text),
    }
    result = epsframe.run(family)
    assert [function.kind for function in result.ring.functions] == [f.kind for f in sunrise.ring.functions]
    m, signs = sympy.Symbol("m"), sympy.diag(1, -1, 1)
    usual, clean = epsframe.to_sympy([result.initial.matrices, sunrise.initial.matrices])
    for variable, expected in (("S", clean["s"]), ("m", 2 * m * clean["msq"])):
        difference = signs * usual[variable] * signs - expected.subs({"s": sympy.Symbol("S"), "msq": m**2})
        assert difference.applyfunc(sympy.cancel).is_zero_matrix
