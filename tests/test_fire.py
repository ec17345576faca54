"""FIRE as a reducer: with tables recorded from real runs, and with a real FIRE wherever EPSFRAME_FIRE names one."""

import json
import os
import re

import pytest
from epsframe_fire.job import fire_job
from epsframe_fire.reducer import FireReducer
from epsframe_fire.tables import read_tables
from stand_ins import FAMILIES, RECORDED, builtin_equations, equations, program, replay

import epsframe
from epsframe.external import read_formula

SIX = ["sunrise", "sunrise-2m", "banana3", "triangle1", "triangle2", "triangle-2par"]
BUBBLE = {"loop_momenta": ["k"], "external_momenta": ["p"], "kinematics": {"p^2": "s"}}
BUBBLE |= {"propagators": ["k^2 - 1", "(k+p)^2"]}
LONG_MASS = "+".join(f"{10**40 + n}*s^{n}" for n in range(25))
real_fire = pytest.mark.skipif(not os.environ.get("EPSFRAME_FIRE"), reason="EPSFRAME_FIRE does not name a FIRE")


def job_for(description, integrals=((2, 1),), threads=1, is_fork=False):
    return fire_job(epsframe.load_family(description), integrals, threads, is_fork)


def start_entries(job):
    text = job.problem["family.start"]
    assert text.endswith("\n\n")
    return [entry.replace("\n", " ") for entry in text[:-2].split("\n\n")]


@real_fire
@pytest.mark.parametrize("name", SIX)
def test_a_real_fire_leads_to_the_result_of_the_builtin_reducer(name):
    result = epsframe.run(FAMILIES / f"{name}.yaml", reducer="fire", jobs=1)
    assert equations(result.initial) == builtin_equations(name)


@real_fire
@pytest.mark.parametrize(
    "change",
    [
        {"external_momenta": [], "kinematics": {}, "propagators": ["M2 - k^2"]},
        {"propagators": ["k^2 - M2", "2*k*p - Delta"], "cuts": [2]},
        {"propagators": [f"k^2 - ({LONG_MASS})", "(k+p)^2"]},
        {"masters": ["I[2,1] + I[0,1]"]},
    ],
    ids=["one index", "cut linear propagator", "long lines", "zero integral among the preferred"],
)
def test_a_real_fire_takes_odd_families(change):
    theirs = epsframe.derive(BUBBLE | change, reducer="fire", jobs=2, options={"timeout": "120"})
    assert equations(theirs) == equations(epsframe.derive(BUBBLE | change))


@pytest.mark.parametrize("recording", sorted(path.name.removesuffix(".tables.xz") for path in RECORDED.glob("*.xz")))
def test_recorded_tables_give_the_system_of_the_builtin_reducer(recording, tmp_path):
    name, version = recording.split(".", 1)
    options = {"binary": program(tmp_path / "FIRE6", replay(tmp_path, name, version))}
    system = epsframe.derive(FAMILIES / f"{name}.yaml", reducer="fire", jobs=1, options=options)
    assert equations(system) == builtin_equations(name)


def test_the_tables_of_another_family_are_refused(tmp_path):
    for name, complaint in [("triangle1", "of another family"), ("sunrise", "lacks")]:
        options = {"binary": program(tmp_path / "FIRE6", replay(tmp_path, name))}
        with pytest.raises(epsframe.ReductionError, match=complaint):
            epsframe.derive(FAMILIES / "sunrise-2m.yaml", reducer="fire", options=options)


def test_the_start_file_holds_the_textbook_identity_of_the_bubble():
    """d/dk . k gives d - 2 a1 - a2 - 2 a1 1+ - a2 2+ (1- + 1 - s), and FIRE gets a third index."""
    entries = start_entries(job_for(BUBBLE))
    assert entries[:2] == ["ExampleDimension[0] = 3", "SBasis0L[0] = 2"]
    assert [entry for entry in entries if entry.startswith("SBasis0C[0, 1, ")] == [
        "SBasis0C[0, 1, {-1, 1, 0}] = {{-1, 2}}",
        "SBasis0C[0, 1, {0, 0, 0}] = {{d, 0}, {-2, 1}, {-1, 2}}",
        "SBasis0C[0, 1, {0, 1, 0}] = {{xaa - 1, 2}}",
        "SBasis0C[0, 1, {1, 0, 0}] = {{-2, 1}}",
    ]
    assert entries[-3:] == [
        "SBasisS[0] = {{{1, 2, 3}, {1, 1, 1}, {0, 0, 0}}}",
        "SBasisR[0, {-1, -1, -1}] = True",
        "SBasisR[0, {-1, 1, -1}] = True",
    ]


@pytest.mark.parametrize("family", [FAMILIES / "doublebox.yaml", BUBBLE | {"propagators": [f"k^2 - ({LONG_MASS})"]}])
def test_the_start_file_avoids_fires_traps(family):
    job = job_for(family, integrals=[(1, 0)])
    assert all(len(line) < 1000 and len(line) != 1 for line in job.problem["family.start"].splitlines())
    for entry in start_entries(job):
        if entry.startswith("SBasis0C"):
            pairs = re.findall(r"\{([^{},]+), (\d+)\}", entry.partition(" = ")[2])
            assert pairs and len({j for _, j in pairs}) == len(pairs)
            assert all(read_formula(c) and re.fullmatch(r"([-+/^() \dd]|\*(?!\*)|xa[a-z])+", c) for c, _ in pairs)


def test_threads_go_where_each_version_takes_them():
    upstream, fork = job_for(BUBBLE, threads=4), job_for(BUBBLE | {"masters": ["I[2,1]"]}, threads=4, is_fork=True)
    assert upstream.arguments == ["-c", "family"] and fork.arguments == ["-c", "family", "-t", "4", "-tp", "2"]
    assert fork.controls["family.config"] == (
        "#threads 4\n#fthreads s4\n#variables d,xaa\n#database db\n#start\n#problem 1 |2|family.start\n"
        "#preferred preferred.m\n#integrals targets.m\n#output ./family.tables\n"
    )
    assert fork.problem["preferred.m"] == fork.problem["targets.m"] == "{{1,{2,1,0}}}\n"


@pytest.mark.parametrize("integral", [(257, 0), (1, 1)], ids=["beyond a byte", "inverted numerator"])
def test_integrals_that_fire_would_silently_misread_are_refused(integral):
    with pytest.raises(epsframe.ReductionError, match="FIRE cannot reduce"):
        job_for(BUBBLE | {"propagators": ["k^2 - 1"]}, [integral])


def test_a_family_beyond_fires_size_is_refused():
    loops = [f"k{n}" for n in range(6)]
    family = epsframe.load_family(BUBBLE | {"loop_momenta": loops, "propagators": [f"{k}^2 - 1" for k in loops]})
    with pytest.raises(epsframe.ReductionError, match="at most 22 indices"):
        FireReducer().reduce(family, [], epsframe.Settings(options={"cluster": "true"}))


def test_masters_zeros_long_ids_and_uncancelled_coefficients_are_read(tmp_path):
    family, big = epsframe.load_family(BUBBLE), 10**37
    relations = [[big, [[1, "-(2*d-4)/(-4)"]]], [1, [[1, "1"]]], [2, []]]
    names = [[big, [1, [2, 0, 0]]], [1, [1, [1, 0, 0]]], [2, [1, [0, 1, 0]]]]
    (tmp_path / "t").write_text(json.dumps([relations, names]).replace("[", "{").replace("]", "}"))
    table = read_tables(tmp_path / "t", family, [(2, 0), (1, 0), (0, 1)])
    assert table == {(2, 0): {(1, 0): 1 - family.field.symbol("eps")}, (1, 0): {(1, 0): 1}, (0, 1): {}}


@pytest.mark.parametrize("index", ["1e400", "1.0", '"1"'])
def test_an_index_that_is_not_a_whole_number_is_damage(tmp_path, index):
    (tmp_path / "t").write_text('{{{1, {{1, "1"}}}}, {{1, {1, {INDEX, 0, 0}}}}}'.replace("INDEX", index))
    with pytest.raises(epsframe.ReductionError, match="damaged"):
        read_tables(tmp_path / "t", epsframe.load_family(BUBBLE), [(1, 0)])
