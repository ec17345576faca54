"""The alphabets of what the procedure returns."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

import epsframe

FAMILIES = Path(__file__).resolve().parents[1] / "families"


def assert_dlog(shared, folder):
    command = [sys.executable, shared / "tools" / "check_result.py", folder / "result.json", "--dlog"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=200)
    assert done.returncode == 0, done.stderr


def test_the_sunrise_with_a_massless_line_has_the_letters_of_the_paper(tmp_path):
    epsframe.run(FAMILIES / "sunrise-0mm.yaml", tmp_path)
    document = json.loads((tmp_path / "result.json").read_text())
    assert document["letters"] == ["msq", "s", "s - 4*msq", "(s - r1)/(s + r1)"]
    assert document["functions"][0]["square"] == "s*(s - 4*msq)"


@pytest.mark.parametrize(
    "matrix",
    [
        "{{eps/x, 0}, {eps/(x - 1), 1/(4*x) + eps/(x - 1)}}",  # A fourth root.
        "{{eps/x, 0}, {eps/(x^2 + 1), 1/(2*x) + eps*x/(x^2 + x + 1)}}",
        "{{eps/x, 0}, {eps/(x - z), 1/(2*x) + 1/(2*(x - 1)) + eps/(x - 1)}}",
        "{{eps/(x - I), 0}, {eps/(x + 2), eps/(x - Sqrt[2])}}",
        "{{eps/x, 0}, {eps/(Sqrt[x]*(x - 1)) + eps/(I*Sqrt[x]*(x + 1)), eps/(x - 1)}}",
    ],
)
def test_the_independent_check_accepts_letters_with_irrational_constants(matrix, shared, tmp_path):
    (tmp_path / "system.m").write_text(matrix)
    epsframe.transform(tmp_path / "system.m", output=tmp_path, variables=["x"])
    assert_dlog(shared, tmp_path)


@pytest.mark.parametrize(("name", "count"), [("sunrise-0mm", 4), ("doublebox-massless", 3), ("box-massive", 10)])
def test_families_of_genus_zero_are_dlog_forms(name, count, shared, tmp_path):
    assert len(epsframe.run(FAMILIES / f"{name}.yaml", tmp_path).letters) == count
    assert_dlog(shared, tmp_path)


SMALL = ["henn_324", "henn_411", "eec", "lee_81", "lue_1", "git_409", "lee_1", "doublebox", "K4"]
LARGE = ["lee_3", "pap_1", "triplebox", "drellyan", "VVT1", "singletop1", "ladder", "tenniscourt"]


@pytest.mark.parametrize("name", [*SMALL, *(pytest.param(name, marks=pytest.mark.slow) for name in LARGE)])
def test_published_systems_of_genus_zero_are_dlog_forms(name, shared, tmp_path):
    epsframe.transform(shared / "systems" / f"{name}.m", output=tmp_path, variables=["x"] if name == "eec" else None)
    assert_dlog(shared, tmp_path)
