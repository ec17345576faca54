"""The package of docs/plugins.md, installed outside epsframe as pip would leave it."""

import json
import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import epsframe

PAGE = Path(__file__).resolve().parents[1] / "docs" / "plugins.md"
FAULTY = """
import epsframe

@epsframe.hookimpl
def epsframe_geometries():
    raise RuntimeError("no licence")

class Careless:
    name, description = "careless", "every integral is I[1]"
    def reduce(self, family, integrals, settings):
        return {integral: {(1,): family.field.one} for integral in integrals}

@epsframe.hookimpl
def epsframe_reducers():
    return [Careless()]
"""


@pytest.fixture
def command(tmp_path):
    for name, text in re.findall(r"^```\w+ file=(\S+)\n(.*?)^```", PAGE.read_text(), re.MULTILINE | re.DOTALL):
        (tmp_path / name).write_text(text)
    (tmp_path / "faulty.py").write_text(FAULTY)
    project = tomllib.loads((tmp_path / "pyproject.toml").read_text())["project"]
    entries = project["entry-points"]["epsframe"] | {"absent": "no_such_module", "faulty": "faulty"}
    record = tmp_path / "mine-1.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Name: mine\nVersion: 1\n")
    (record / "entry_points.txt").write_text("[epsframe]\n" + "".join(f"{k} = {v}\n" for k, v in entries.items()))

    def command(line, status=0):
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        arguments = [sys.executable, "-m", "epsframe", *line.split()]
        run = subprocess.run(arguments, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert run.returncode == status, run.stderr
        return run

    return command


def test_outside_plugins_are_listed_and_broken_ones_do_not_stop_them(command):
    listing = command("plugins").stdout
    for line in ("builtin", "tadpoles +the family of", "radical +one master", "elliptic"):
        assert re.search(line, listing)
    assert re.search("Failed to load:\n +absent +ModuleNotFoundError.*\n +faulty +RuntimeError: no licence", listing)


def test_an_outside_reducer_is_used(command, tmp_path):
    command("run tadpole.yaml --reducer tadpoles -o out")
    # I[3] has the mass dimension d - 6.
    assert json.loads((tmp_path / "out" / "result.json").read_text())["initial"] == {"msq": [["-(eps + 1)/msq"]]}
    assert "knows only" in command(f"derive {PAGE.parents[1]}/families/sunrise.yaml --reducer tadpoles", 1).stderr


def test_a_false_reduction_gives_no_result(command, tmp_path):
    assert "bug" not in command("run tadpole.yaml --reducer careless -o out", 1).stderr
    assert not list((tmp_path / "out").glob("*.json"))


def test_an_outside_geometry_takes_what_no_built_in_one_does(command, tmp_path):
    run = command("transform cube-root.m -o out")
    assert "the plugin absent failed to load" in run.stderr
    result = epsframe.load_result(tmp_path / "out" / "result.json")
    assert [block.geometry for block in result.blocks] == ["genus zero", "radical"]
    period = result.ring["u1"]
    # A rational factor may have been taken out of x^(1/3).
    assert 3 * result.ring["x"] * period.derivative("x") / period in (1, -2)
    with pytest.raises(epsframe.GeometryError):
        epsframe.transform(tmp_path / "cube-root.m")
