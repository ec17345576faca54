"""The alphabets of what the procedure returns."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

import epsframe

FAMILIES = Path(__file__).resolve().parents[1] / "families"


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
    ],
)
def test_the_independent_check_accepts_letters_with_irrational_constants(matrix, shared, tmp_path):
    (tmp_path / "system.m").write_text(matrix)
    epsframe.transform(tmp_path / "system.m", output=tmp_path, variables=["x"])
    command = [sys.executable, shared / "tools" / "check_result.py", tmp_path / "result.json", "--dlog"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert done.returncode == 0, done.stderr
