"""Kira as a reducer: against a stand-in, and against a real Kira wherever EPSFRAME_KIRA names one."""

import os
import subprocess

import pytest
import yaml
from epsframe_kira.exports import read_export
from epsframe_kira.reducer import KiraReducer
from stand_ins import FAMILIES, KIRA, builtin_equations, equations, program

import epsframe
from epsframe.external import read_formula

SUNRISE = FAMILIES / "sunrise.yaml"
BUBBLE = {"loop_momenta": ["q"], "external_momenta": ["P"], "kinematics": {"P^2": "S"}}
ODD = {
    "flipped signs and factors": BUBBLE | {"propagators": ["M2 - q^2", "(2*q + P/c1)^2"], "masters": ["I[2,1]"]},
    "cut linear propagator": BUBBLE | {"propagators": ["q^2 - m^2", "-2*q*P + d"], "cuts": [2]},
    "on-shell, with a variable in a momentum": BUBBLE | {"propagators": ["q^2 - S", "(q + x*P)^2 - (1 - x)^2*S"]},
    "no variable left": {"loop_momenta": ["k"], "propagators": ["msq - k^2"]},
}
real_kira = pytest.mark.skipif(not os.environ.get("EPSFRAME_KIRA"), reason="EPSFRAME_KIRA does not name a Kira")


@pytest.fixture
def derive(tmp_path):
    def with_the_stand_in(family=SUNRISE, script=KIRA, **options):
        options |= {"binary": program(tmp_path / "kira", script), "keep": "true"}
        return equations(epsframe.derive(family, tmp_path, reducer="kira", jobs=3, options=options))

    return with_the_stand_in


def seeds_tried(folder):
    return sorted(job.name.split("-")[1] for job in folder.glob("kira-*"))


@real_kira
@pytest.mark.parametrize("name", ["sunrise", "sunrise-2m", "banana3", "triangle1"])
def test_a_real_kira_leads_to_the_result_of_the_builtin_reducer(name):
    assert equations(epsframe.run(FAMILIES / f"{name}.yaml", reducer="kira").initial) == builtin_equations(name)


@real_kira
@pytest.mark.parametrize("name", ODD)
def test_a_real_kira_takes_odd_families(name):
    assert equations(epsframe.derive(ODD[name], reducer="kira")) == equations(epsframe.derive(ODD[name]))


@pytest.mark.parametrize("name", ["sunrise-2m", "box-massive"])
def test_the_stand_in_leads_to_the_result_of_the_builtin_reducer(name, tmp_path):
    options = {"binary": program(tmp_path / "kira", KIRA)}
    result = epsframe.run(FAMILIES / f"{name}.yaml", reducer="kira", jobs=1, options=options)
    assert equations(result.initial) == builtin_equations(name)


@pytest.mark.parametrize("name", ODD)
def test_the_stand_in_takes_odd_families(name, derive):
    assert derive(ODD[name]) == equations(epsframe.derive(ODD[name]))


def test_lines_are_written_as_momenta_and_masses_so_that_kira_sees_their_symmetries(derive, tmp_path):
    derive(BUBBLE | {"propagators": ["1 - q^2", "q^2 - 2*q*P + S - 1"], "masters": ["I[2,1]"]})
    (job,) = tmp_path.glob("kira-*")
    (family,) = yaml.safe_load((job / "config/integralfamilies.yaml").read_text())["integralfamilies"]
    assert family["propagators"] == [["k1", "1"], ["k1 - p1", "1"]]
    assert "fam[2,1]" in (job / "preferred").read_text().split()


def test_threads_and_firefly_reach_kira(derive, tmp_path):
    assert derive(firefly="true") == builtin_equations("sunrise")
    (log,) = tmp_path.glob("kira-*/output.log")
    assert "--parallel=3" in log.read_text() and "with FireFly" in log.read_text()


def test_a_build_that_cannot_do_the_job_is_refused(derive, monkeypatch, tmp_path):
    monkeypatch.setenv("STAND_IN_FIREFLY", "without")
    with pytest.raises(epsframe.InputError, match="built without FireFly"):
        derive(firefly="true")
    monkeypatch.setenv("STAND_IN_VERSION", "2.2")
    with pytest.raises(epsframe.InputError, match=r"Kira 2\.2; epsframe needs 2\.3"):
        derive()
    monkeypatch.setenv("EPSFRAME_KIRA", str(tmp_path / "kira"))
    monkeypatch.chdir(tmp_path)
    assert KiraReducer().description == f"Kira at {tmp_path / 'kira'}, version 2.2"
    assert not (tmp_path / "kira.log").exists()


def test_r_and_s_are_raised_while_targets_stay_unreduced(derive, monkeypatch, tmp_path):
    monkeypatch.setenv("STAND_IN_SHORTFALL", "2")
    assert derive() == builtin_equations("sunrise")
    assert seeds_tried(tmp_path) == ["r5s1", "r6s2", "r7s3"]


def test_r_and_s_are_raised_when_a_target_on_the_rim_poses_as_a_master(derive, tmp_path):
    pose = "mkdir -p results/fam; sed -n 's/]/] # 7/p' targets >results/fam/masters"
    assert derive(script=f"if grep -qs 'r: 5' job.yaml; then {pose}; else {KIRA}; fi") == builtin_equations("sunrise")
    assert seeds_tried(tmp_path) == ["r5s1", "r6s2"]


def test_targets_that_never_get_a_rule_are_named(derive, tmp_path):
    script = "mkdir -p results/fam; touch results/fam/masters; printf '{\\n}\\n' >results/fam/kira_targets.m"
    with pytest.raises(epsframe.ReductionError, match=r"unreduced, such as I\[.*even with r = 8 and s = 4") as caught:
        derive(script=script)
    assert str(caught.value).count("kept in") == 1


def test_a_missing_export_is_fine_only_if_every_target_is_a_master(derive, tmp_path):
    family = epsframe.load_family(BUBBLE | {"propagators": ["q^2 - 1", "(q+P)^2"], "masters": ["I[1,0]", "I[1,1]"]})
    settings = epsframe.Settings(options={"binary": program(tmp_path / "kira", KIRA)})
    assert KiraReducer().reduce(family, [(1, 1), (0, 2)], settings) == {(1, 1): {(1, 1): 1}, (0, 2): {}}
    with pytest.raises(epsframe.ReductionError, match="without exporting"):
        derive(script=f"{KIRA}; rm -f results/fam/kira_targets.m")


def test_both_exports_are_read_with_their_zeros(tmp_path):
    (tmp_path / "a.m").write_text("{\nf[0,1] -> \n + 0\n,\nf[2,-1] -> \n + f[1,0]*((d-2)/2)\n,\nf[0,2] -> \n0\n}\n")
    (tmp_path / "a.kira").write_text("f[0,1]*(-1)\n\nf[2,-1]*(-1)\nf[1,0]*((d-2)/2)\n\nf[0,2]*(-1)\n\n")
    rules = {(0, 1): {}, (2, -1): {(1, 0): read_formula("d/2 - 1")}, (0, 2): {}}
    assert read_export(tmp_path / "a.m", read_formula) == read_export(tmp_path / "a.kira", read_formula) == rules
    (tmp_path / "a.kira").write_text("f[2,-1]*(-1)\nf[1,0]*((d-2)/2)\n")
    with pytest.raises(epsframe.ReductionError, match="cut short"):
        read_export(tmp_path / "a.kira", read_formula)
    (tmp_path / "a.m").write_text("{\nf[2,-1] -> \n + f[1,0]*((d-2)/2)\nf[0,2] -> \n0\n}\n")
    with pytest.raises(epsframe.ReductionError, match="damaged at"):
        read_export(tmp_path / "a.m", read_formula)


@pytest.mark.parametrize(
    "file, old, new, complaint",
    [
        ("job.yaml", "preferred_masters", "preferred", "Option 'preferred' unknown"),
        ("job.yaml", "r: 5", "r: 2", "too small"),
        ("config/kinematics.yaml", "xaa", "Xaa", "refuses the name"),
        ("config/integralfamilies.yaml", "  - [k1, ", "#", "5 propagators are needed"),
    ],
)
def test_the_stand_in_is_as_strict_as_kira(derive, tmp_path, file, old, new, complaint):
    with pytest.raises(epsframe.Postponed):
        derive(cluster="true")
    (job,) = tmp_path.glob("kira-*")
    (job / file).write_text((job / file).read_text().replace(old, new))
    assert subprocess.run([job / "run.sh"], env={"PATH": os.defpath}).returncode == 1
    assert complaint in (job / "output.log").read_text()
