"""Whatever is done to a good file, its reader accepts it or raises one of epsframe's errors."""

from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import epsframe

STORED = Path(__file__).resolve().parent / "data" / "format-1"
FAMILIES = b"""integralfamilies:
  - name: "bubble"
    loop_momenta: [k]
    top_level_sectors: [b11]
    propagators:
      - [k, 1]
      - {bilinear: [[k, k + 2*p], -s]}
"""
KINEMATICS = "kinematics: {incoming_momenta: [p], kinematic_invariants: [[s, 2]], scalarproduct_rules: [[[p, p], s]]}"


def load_project(path):
    path.with_name("kinematics.yaml").write_text(KINEMATICS)
    return epsframe.load_family(path)


SAMPLES = {
    "family.yaml": (epsframe.load_family, (STORED / "family.yaml").read_bytes()),
    "system.json": (epsframe.load_system, (STORED / "system.json").read_bytes()),
    "result.json": (epsframe.load_result, (STORED / "elliptic.result.json").read_bytes()),
    "boundary.yaml": (epsframe.read_boundary, b"point: {s: -1.5}\nmasters:\n  - {0: 1, 1: -0.25}\n  - 0\ndigits: 12\n"),
    "integralfamilies.yaml": (load_project, FAMILIES),
    "matrix.m": (epsframe.load_system, rb"(* A *) a = {{{\[Epsilon]/Sqrt[x (1 - x)], 0}, {0.5 I, 2^(1/2) y}}};"),
}
PIECES = [*'09x-*/^()[]{},:"\\.I²ε٣ \n\t', "", "&a", "*a", "(*", "null", "eps", "Sqrt[", "^999"]
EDITS = st.tuples(st.integers(0, 9999), st.integers(0, 3), st.sampled_from([*map(str.encode, PIECES), b"\xff", b"\0"]))


@pytest.mark.parametrize("name", SAMPLES)
@settings(max_examples=150)
@given(edits=st.lists(EDITS, min_size=1, max_size=3))
def test_a_damaged_file_is_read_or_refused_by_name(tmp_path_factory, name, edits):
    load, data = SAMPLES[name]
    for place, length, piece in edits:
        start = place * 7919 % len(data)
        data = data[:start] + piece + data[start + length :]
    path = tmp_path_factory.getbasetemp() / "fuzzed" / name
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(data)
    try:
        assert isinstance(load(path), epsframe.Family | epsframe.System | epsframe.Result | epsframe.Boundary)
    except epsframe.InputError as error:
        assert str(error).startswith((str(path), str(path.with_name("kinematics.yaml"))))
