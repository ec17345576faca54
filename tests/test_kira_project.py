"""Kira projects as families, and the published runs of a real Kira."""

import re
from dataclasses import replace

import pytest
import yaml
from epsframe_kira.exports import read_export, read_masters
from stand_ins import FAMILIES, KIRA, builtin_equations, equations, program

import epsframe
from epsframe.cli import main
from epsframe.external import nonzero_sectors, read_formula
from epsframe.ibp.plugin import BuiltinReducer

SUNRISE = """\
  - name: "sunrise"
    loop_momenta: [k1, k2]
    top_level_sectors: [b11100]
    permutation_option: 2
    propagators:
      - ["k1", msq]
      - ["k2^2", "msq"]
      - [k1 + k2 + q, msq]
      - ["(k1 - p)^2", 0]
      - {bilinear: [[k2 - p, k2 + q], 0]}
"""
KINEMATICS = """\
kinematics:
  incoming_momenta: [p, q]
  outgoing_momenta: []
  momentum_conservation: [q, -p]
  kinematic_invariants: [[s, 2], [msq, 2]]
  scalarproduct_rules:
    - [[p, q], -s]
  symbol_to_replace_by_one: msq
"""


@pytest.fixture
def project(tmp_path):
    def write(families=SUNRISE, kinematics=KINEMATICS):
        (tmp_path / "project/config").mkdir(parents=True, exist_ok=True)
        (tmp_path / "project/config/integralfamilies.yaml").write_text(f"integralfamilies:\n{families}")
        (tmp_path / "project/config/kinematics.yaml").write_text(kinematics)
        return tmp_path / "project"

    return write


@pytest.mark.parametrize("part", ["", "config", "config/integralfamilies.yaml", "config/kinematics.yaml"])
def test_a_project_is_the_family_that_its_file_describes(project, part):
    expected = replace(epsframe.load_family(FAMILIES / "sunrise.yaml"), masters=(), dimension=4)
    assert epsframe.load_family(project() / part) == expected


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: f"# Görges\n{text}".encode("cp1252"),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace("  ", "\t").encode(),
        lambda text: yaml.safe_dump(yaml.safe_load(text), default_flow_style=False).encode(),
    ],
    ids=["code page", "UTF-16", "tabs", "lists without brackets"],
)
def test_the_way_a_project_was_saved_makes_no_difference(project, saved):
    expected = epsframe.load_family(path := project())
    for file in (path / "config").iterdir():
        file.write_bytes(saved(file.read_text()))
    assert epsframe.load_family(path) == expected


def test_a_project_runs_with_any_reducer(project, tmp_path):
    assert main(["run", str(project()), "-o", str(tmp_path / "out")]) == 0
    builtin = epsframe.load_result(tmp_path / "out/result.json").initial
    theirs = epsframe.derive(project(), reducer="kira", options={"binary": program(tmp_path / "kira", KIRA)})
    assert equations(theirs) == equations(builtin) and len(builtin) == len(builtin_equations("sunrise")[0])


def test_numerators_may_stand_between_the_lines_and_indices_keep_their_places(project):
    first, second, third, fourth = SUNRISE.splitlines(keepends=True)[5:9]
    shuffled = SUNRISE.replace(first + second + third + fourth, fourth + first + second + third)
    system = epsframe.derive(project(shuffled.replace("b11100", "14")))
    assert len(system) == 3 and "I[0,1,1,1,0]" in system.masters


def test_several_top_sectors_and_cuts_are_honoured(project):
    two_tops = SUNRISE.replace("[b11100]", "[b11010, 7]")
    assert nonzero_sectors(epsframe.load_family(project(two_tops)))[-2:] == [7, 11]
    assert nonzero_sectors(epsframe.load_family(project(two_tops + "    cut_propagators: [1, 3]\n"))) == [5, 7]


def test_one_of_several_families_is_chosen_by_name(project):
    path = project(SUNRISE + SUNRISE.replace("sunrise", "light").replace('"msq"', "0"))
    with pytest.raises(epsframe.InputError, match=r"several families \(sunrise, light\).*config:sunrise"):
        epsframe.load_family(path)
    with pytest.raises(epsframe.InputError, match="no family is called heavy"):
        epsframe.load_family(f"{path}:heavy")
    light = epsframe.load_family(f"{path}:light")
    assert light.name == "light" and not light.propagators[1].constant


@pytest.mark.parametrize(
    "old, new, complaint",
    [
        ("permutation_option", "top_sectors", "line 5: the key 'top_sectors' is unknown; did you mean top_level_"),
        ("permutation_option: 2", "symbolic_ibp: [1]", "line 5: .*remove symbolic_ibp"),
        ("permutation_option: 2", "zero_sectors: [1, 3]", "line 5: sector 3 has a scale"),
        ("permutation_option: 2", "cut_propagators: [0]", "line 5: expected a propagator's number"),
        ("b11100", "b111", "line 4: 'b111' is not a sector of 5 propagators"),
        ("b11100", "0", "line 6: the family has no propagators"),
        ('["k1", msq]', "k1^2 - msq", r"line 7: a propagator is \[momentum, squared mass\]"),
        ('["k1", msq]', "[k1, mqs]", "kinematics.yaml, line 5: the family uses mqs; add it to kinematic_invariants"),
        ('"k2^2"', '"k2^"', "integralfamilies.yaml, line 8: expected"),
        ('"k2^2"', '"k1^2"', "integralfamilies.yaml, line 8: .*depends linearly"),
        ('"k2^2"', '"k2^2', r"integralfamilies.yaml, line \d+: this is not valid YAML"),
        ("bilinear", "bilnear", "line 11: .*did you mean bilinear"),
        ("- [[p, q], -s]", "- [p, q, -s]", "kinematics.yaml, line 7: each of the scalarproduct_rules"),
        ("- [[p, q], -s]", "", r"kinematics.yaml, line 6: the kinematics do not fix p\^2"),
        ("kinematics:", "kinematic:", "line 1: .*did you mean kinematics"),
    ],
)
def test_a_mistake_in_a_project_is_named(project, old, new, complaint):
    with pytest.raises(epsframe.InputError, match=complaint):
        epsframe.load_family(project(SUNRISE.replace(old, new), KINEMATICS.replace(old, new)))


def test_a_project_without_its_kinematics_is_named(project):
    (path := project() / "config/kinematics.yaml").unlink()
    with pytest.raises(epsframe.InputError, match=r"kinematics\.yaml: no such file"):
        epsframe.load_family(path.parent)


def test_every_published_export_and_list_of_masters_is_read(shared):
    counts = {}
    for path in (shared / "kira").rglob("kira_*"):
        rules = read_export(path, read_formula)
        assert len(rules) == len(re.findall(r"->|^\w.*\*\(-1\)$", path.read_text(), re.MULTILINE))
        counts[path.relative_to(shared / "kira").parts[0]] = len(rules)
    assert counts.keys() == {"one-loop", "two-loop-bilinear", "kira2file"} and counts["two-loop-bilinear"] == 10727
    assert sorted(len(read_masters(path)) for path in (shared / "kira").rglob("masters")) == [4, 5, 7]


@pytest.mark.parametrize("run, largest", [("one-loop", 6), ("two-loop-bilinear", 6)])
def test_the_builtin_reducer_confirms_the_rules_of_a_real_kira(shared, run, largest):
    family = epsframe.load_family(shared / "kira" / run)
    dimension = {"d": 4 - 2 * family.field.symbol("eps")}
    (export,) = (shared / "kira" / run).rglob("kira_*")
    rules = read_export(export, lambda text: read_formula(text).substitute(dimension, family.field))
    rules = {target: rule for target, rule in rules.items() if sum(map(abs, target)) <= largest}
    masters = read_masters(export.with_name("masters"))
    preferring = replace(family, masters=tuple({master: family.field.one} for master in masters))
    assert sum(map(bool, rules.values())) >= 10
    assert BuiltinReducer().reduce(preferring, list(rules), epsframe.Settings(jobs=1)) == rules
