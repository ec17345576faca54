"""The example families and the published systems. The counts are those of arXiv:2305.14090 and of the literature."""

import os
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest
import yaml
from numerics_cases import solved
from procedure_cases import counts, geometries

import epsframe

FAMILIES = Path(__file__).resolve().parents[1] / "families"
# The masters, the periods, the most new functions, and the blocks with periods.
EXPECTED = {
    "sunrise-0mm": (3, 0, 0, []),
    "sunrise": (3, 1, 0, ["elliptic"]),
    "triangle1": (11, 1, 0, ["elliptic"]),
    "triangle2": (18, 1, 0, ["elliptic"]),
    "icecone": (8, 2, 1, ["elliptic", "elliptic"]),
    "banana3": (4, 1, 2, ["K3"]),
    "kite": (8, 1, 0, ["elliptic"]),
    "doublebox-massless": (8, 0, 0, []),
    "sunrise-2m": (5, 1, 1, ["elliptic"]),
    "sunrise-3m": (7, 1, 2, ["elliptic"]),
    "triangle-2par": (22, 1, 1, ["elliptic"]),
    "box-massive": (6, 0, 0, []),
    "banana4": (5, 2, 4, ["Calabi-Yau"]),
    "icecone-s": (8, 2, 1, ["elliptic", "elliptic"]),
    "banana3-1122": (8, 2, 5, ["K3"]),
    "banana3-2m": (7, 2, 4, ["K3"]),
    "banana5": (6, 2, 10, ["Calabi-Yau"]),
    "doublebox": (72, 1, 4, ["elliptic"]),
}
HEAVY = {"banana5", "doublebox"}


def case(name, *more):
    return pytest.param(name, *more, marks=[pytest.mark.slow] * (name in HEAVY))


def text_of(name):
    return (FAMILIES / f"{name}.yaml").read_text()


@cache
def result_of(name, masters):
    if masters == "as in the file":
        return solved(name)
    return epsframe.run(yaml.safe_load(text_of(name).partition("\nmasters:")[0]))


each_basis = pytest.mark.parametrize(
    ("name", "masters"),
    [
        *(case(name, "as in the file") for name in EXPECTED),
        *(case(name, "left out") for name in EXPECTED if "\nmasters:" in text_of(name)),
    ],
)


@each_basis
def test_a_family_has_its_masters_periods_and_no_needless_new_function(name, masters):
    result, (size, periods, most, blocks) = result_of(name, masters), EXPECTED[name]
    assert (len(result.initial), counts(result)[0], geometries(result)) == (size, periods, blocks)
    assert counts(result)[1] <= most


@each_basis
def test_the_independent_check_accepts_a_family(name, masters, check_result):
    size, _, most, _ = EXPECTED[name]
    assert check_result(result_of(name, masters), f"--masters={size}", f"--new-functions={most}").startswith("valid")


@pytest.mark.parametrize(
    ("name", "sector"), [case("kite", "10101"), case("triangle2", "111111"), case("doublebox", "1101111")]
)
def test_the_curve_is_in_the_sector_of_the_literature(name, sector):
    (block,) = (block for block in solved(name).blocks if block.periods)
    assert [found.name for found in solved(name).sectors if set(block.rows) <= set(found.rows)] == [sector]


def test_the_output_does_not_depend_on_pythons_hash_seed(tmp_path):
    names = ["sunrise-2m", "box-massive", "banana3", "icecone-s"]
    script = "import epsframe, pathlib, sys\nfor path in sys.argv[1:]: epsframe.run(path, pathlib.Path(path).stem)"
    for seed in "12":
        (tmp_path / seed).mkdir()
        command = [sys.executable, "-c", script, *(FAMILIES / f"{name}.yaml" for name in names)]
        subprocess.run(command, cwd=tmp_path / seed, env=os.environ | {"PYTHONHASHSEED": seed}, check=True)
    for name in names:
        assert len({(tmp_path / seed / name / "result.json").read_bytes() for seed in "12"}) == 1, name


GENUS_ZERO = {"henn_324": 2, "henn_411": 2, "eec": 3, "lee_81": 3, "lue_1": 4, "git_409": 6, "lee_1": 12, "lee_3": 25}
GENUS_ZERO |= {"pap_1": 74, "doublebox": 8, "K4": 10, "triplebox": 26, "drellyan": 25, "VVT1": 31, "singletop1": 31}
GENUS_ZERO |= {"ladder": 26, "tenniscourt": 41}
LARGE = {"pap_1", "singletop1", "tenniscourt", "VVT1"}
SYSTEMS = [
    *(pytest.param(name, size, [], marks=[pytest.mark.slow] * (name in LARGE)) for name, size in GENUS_ZERO.items()),
    ("kite", 8, ["elliptic"]),
    ("np2L3P", 10, ["elliptic"]),
    ("4PM", 4, ["K3"]),
]


@pytest.mark.parametrize(("name", "size", "blocks"), SYSTEMS)
def test_a_published_system_is_solved_from_its_file_alone(name, size, blocks, shared, check_result):
    result = epsframe.transform(shared / "systems" / f"{name}.m")
    assert (len(result.initial), counts(result), geometries(result)) == (size, (len(blocks), 0), blocks)
    assert check_result(result).startswith("valid")
