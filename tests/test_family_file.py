from pathlib import Path

import pytest

from epsframe.errors import InputError
from epsframe.family.file import family_from, read_family
from epsframe.family.kinematics import propagator_text

FAMILIES = Path(__file__).resolve().parents[1] / "families"
SUNRISE = """\
name: sunrise
dimension: 2
loop_momenta: [k1, k2]
external_momenta: [p]
kinematics:
  p^2: s
propagators:
  - k1^2 - msq
  - k2^2 - msq/4
  - (k1+k2-p)^2 - msq
numerators:
  - (k1-p)^2
  - (k2-p)^2
masters:
  - I[0,1,1,0,0]
  - I[1,1,1,0,0]
  - (1 - 2*eps)*I[1,1,1,-1,0]
"""
BOX = """\
loop_momenta: [k]
external_momenta: [p1, p2, p3]
kinematics:
  p1^2: 0
  p2^2: 0
  p3^2: 0
  (p1+p2)^2: s
  (p2+p3)^2: t
  (p1+p2+p3)^2: 0
propagators: [k^2, (k+p1)^2, (k+p1+p2)^2, (k+p1+p2+p3)^2]
"""
FOUR_LEGS = BOX.replace("p3]", "p3, p4]").replace("(p1+p2+p3)^2", "p4^2").replace("k+p1+p2+p3", "k-p4")
CHAINED = "kinematics: [p1^2 = p2^2 = p3^2 = (p1+p2+p3)^2 = 0, (p1+p2)^2 = s, (p2+p3)^2 = t]\n"
MASTERS = "masters:\n  - I[0,1,1,0,0]\n  - I[1,1,1,0,0]\n  - (1 - 2*eps)*I[1,1,1,-1,0]\n"


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "mine.yaml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_family(path)

    return read


def changed(old, new, text=SUNRISE):
    assert old in text
    return text.replace(old, new)


def formulas(family):
    return [propagator_text(propagator, family) for propagator in family.propagators]


def test_the_kinematics_are_put_into_the_propagators(read):
    family = read(SUNRISE)
    s, msq, eps = map(family.field.symbol, family.field.symbols)
    assert (family.variables, family.lines, family.dimension, family.gram) == (("s", "msq"), 3, 2, ((s,),))
    assert family.propagators[2].products == {(0, 0): 1, (0, 1): 2, (0, 2): -2, (1, 1): 1, (1, 2): -2}
    assert family.propagators[2].constant == s - msq
    assert family.masters[2] == {(1, 1, 1, -1, 0): 1 - 2 * eps}


def test_the_gram_matrix_is_solved_for(read):
    family = read(BOX)
    s, t, _ = map(family.field.symbol, family.field.symbols)
    assert family.gram == ((0, s / 2, -(s + t) / 2), (s / 2, 0, t / 2), (-(s + t) / 2, t / 2, 0))
    assert (family.name, family.dimension) == ("mine", 4)


@pytest.mark.parametrize("path", sorted(FAMILIES.glob("*.yaml")), ids=lambda path: path.stem)
def test_the_examples_have_one_propagator_for_each_scalar_product(path):
    family = read_family(path)
    loops = len(family.loop_momenta)
    assert len(family.propagators) == loops * (loops + 1) // 2 + loops * len(family.external_momenta)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends_make_no_difference(read, encoding, line_end):
    assert read(f"# Görges\n{SUNRISE}".replace("\n", line_end).encode(encoding)) == read(SUNRISE)


SPELLINGS = [
    ("  ", "\t"),
    (": ", ":\t"),
    (SUNRISE, f"```yaml\n{SUNRISE}```\n"),
    ("^", "**"),
    ("^2", "²"),
    (" - msq", " − msq"),
    ("msq/4", "0.25 msq"),
    ("(k1-p)^2", "k1.k1 - 2 k1*p + p·p"),
    ("(k2-p)^2", "k2^2 - 2k2.p + s"),
    ("p^2: s", "p.p: s"),
    ("p^2: s", "p^2:s"),
    ("p^2: s", "p^2 = s"),
    ("p^2: s", "- p*p -> s"),
    ("p^2: s", "- [p^2, s]"),
    ("p^2: s", "“2 p^2”: '2 s'  # twice"),
    ("p^2: s", "s: p^2"),
    ("[k1, k2]", "k1, k2"),
    ("[k1, k2]", "k1 k2"),
    ("[k1, k2]", "\n- k1\n- k2"),
    ("[p]", "p"),
    ("[k1, k2]", "{k1, k2}"),
    ("p^2: s", "{p^2 -> s}"),
    ("p^2: s", "- p^2 = p.p = s"),
    ("dimension: 2", "dimension: d = 2 - 2*eps"),
    ("I[1,1,1,0,0]", "{1, 1, 1}"),
    ("I[1,1,1,0,0]", "1 1 1"),
    ("I[1,1,1,0,0]", "- 1\n    - 1\n    - 1"),
    ("loop_momenta", "Loop momenta"),
    ("dimension: 2", "dimension: 2 − 2ε\nformat: 1\ncuts: []"),
    ("2*eps", "2ε"),
    ("2*eps", "2 ep"),
    ("(1 - 2*eps)", "(d - 1)"),
    ("I[1,1,1,0,0]", "I(1,1,1)"),
    ("I[1,1,1,0,0]", "[1, 1, 1]"),
    ("I[1,1,1,0,0]", "(1,1,1)"),
    ("I[1,1,1,0,0]", "1, 1, 1"),
    ("I[1,1,1,0,0]", "sunrise[1,1,1,0,0]"),
    ("I[1,1,1,-1,0]", "I[1, 1, 1, −1]"),
    ("*I[1,1,1,-1,0]", " I[1,1,1,-1]\n      + 0 I[1,1,1]"),
    (MASTERS, "masters: [I[0,1,1], I(1,1,1), (1 - 2*eps)*I[1,1,1,-1]]"),
    (MASTERS, "masters: I[0,1,1], I(1,1,1), (1 - 2*eps)*I[1,1,1,-1]"),
]


@pytest.mark.parametrize(("old", "new"), SPELLINGS, ids=[new[:30] for _, new in SPELLINGS])
def test_spelling_makes_no_difference(read, old, new):
    assert read(changed(old, new)) == read(SUNRISE)


@pytest.mark.parametrize("name", ["S", "N", "E", "lambda", "d", "no", "y", "Pi", "gamma", "e"])
def test_a_symbol_may_have_any_name(read, name):
    family = read(changed("p^2: s", f"p^2: {name}"))
    assert family.gram == ((family.field.symbol(name),),)


@pytest.mark.parametrize("written", ["m^2 - k1^2", "-k1^2 + m^2", "- k1^2 + m**2"])
def test_a_propagator_keeps_its_sign_and_its_squared_mass(read, written):
    assert formulas(read(changed("k1^2 - msq", written)))[0] == "-k1^2 + m^2"


@pytest.mark.parametrize(
    "rule",
    [
        "momentum_conservation: p1 + p2 + p3 + p4 = 0",
        "momentum_conservation: p1 + p2 = -p3 - p4",
        "momentum_conservation: [p4, -p1-p2-p3]",
        "momentum_conservation:\n  p4: -p1-p2-p3",
        "momentum_conservation: p1 + p2 + p3 + p4",
    ],
)
def test_all_external_momenta_may_come_with_their_conservation(read, rule):
    assert read(f"{FOUR_LEGS}{rule}\n") == read(BOX)


def test_conservation_and_consistent_repeats_may_stand_in_the_kinematics(read):
    assert read(changed("p1^2: 0", "p4: -p1-p2-p3\n  (p1+p3)^2: -s-t\n  p1^2: 0", FOUR_LEGS)) == read(BOX)


def test_several_products_may_be_set_in_one_line(read):
    assert read(f"{BOX.partition('kinematics')[0]}{CHAINED}{BOX.splitlines()[-1]}") == read(BOX)


def test_missing_numerators_are_completed(read):
    bare = changed(MASTERS, "")
    assert read(changed("numerators:\n  - (k1-p)^2\n  - (k2-p)^2\n", "", bare)) == read(bare)
    assert formulas(read(changed("  - (k1-p)^2\n  - (k2-p)^2", "  - k1*p + 1", bare)))[3:] == ["k1*p + 1", "(k2 - p)^2"]


def test_a_dictionary_serves_as_a_file():
    family = family_from({"loop_momenta": ["k"], "propagators": ["k^2 - msq"], "cuts": [1], "masters": [[2]]})
    assert (family.variables, family.cuts, family.masters) == (("msq",), {0}, ({(2,): 1},))


MISTAKES = [
    (changed("propagators", "propogators"), "line 7: the key 'propogators' is unknown; did you mean propagators"),
    ("jobs:\n  - reduce_sectors: {}", "line 1: .*for a Kira project, name its directory"),
    (changed("propagators", "denominators"), "line 7: .*did you mean propagators"),
    (changed("dimension: 2", "variables: [s]"), "line 2: .*every symbol that is not a momentum is a variable"),
    (changed("p^2: s", "p^2: s\n  msq: 1"), "line 7: .*To give a variable a value, write that value"),
    (changed("k1^2 - msq", "k1^2 - msq + i0"), "line 8: .*drop any i0"),
    (changed("k1^2 - msq", "k1^2 - msq + i*delta"), "line 8: .*drop any i0"),
    (changed("k1^2 - msq", "k1^2 + 2k1p"), r"line 8: k1p would be a variable; write k1\*p"),
    (changed("  - k", "  -k", changed("  - (k1+", "  -(k1+")), "line 7: .*begin each item with a dash and a space"),
    (changed("I[0,1,1,0,0]", "sqrt(s)*I[0,1,1]"), "line 15: .*leave the root out of the master"),
    (changed("  p^2", "p^2"), "line 6: .*indent it below kinematics"),
    (changed("dimension: 2", "dimension: 3"), "line 2: expected an even number"),
    (changed("dimension: 2", "name: again"), "line 2: the key name stands twice"),
    (changed("dimension: 2", "format: 2"), "line 2: .*later release"),
    (changed("dimension: 2", "cuts: [4]"), "line 2: expected a propagator's number, 1 to 3"),
    (changed("[k1, k2]", "[k1, k2"), "line 3: this is not valid YAML"),
    (changed("[k1, k2]", "[k1, k2, k3]"), "line 3: k3 occurs in no propagator"),
    (changed("[p]", "[k1]"), "line 4: the momentum k1 is listed twice"),
    (changed("loop_momenta: [k1, k2]\n", ""), "has no loop_momenta"),
    (changed("  p^2: s\n", ""), r"line 5: the kinematics do not fix p\^2; add a line"),
    (changed("p^2: s", "k1^2: s"), "line 6: .*the loop momentum k1 cannot occur"),
    (changed("p^2: s", "q^2: s"), "line 6: .*no external momentum occurs"),
    (changed("p^2: s", "p^2: s\n  p*p: t"), "line 7: .*this needs s - t = 0"),
    (changed("k1^2 - msq", "k1^3 - msq"), "line 8: .*more than quadratic"),
    (changed("k1^2 - msq", "k1 - msq"), "line 8: .*k1 stands alone"),
    (changed("k1^2 - msq", "1/(k1^2 - msq)"), "line 8: .*stands in a denominator"),
    (changed("k1^2 - msq", "k1^2 - msq + I*eta"), "line 8: .*drop any i0"),
    (changed("k1^2 - msq", "k1^2 - eps"), "line 8: eps names the regulator"),
    (changed("k1^2 - msq", "p^2 - msq"), "line 8: .*no loop momentum occurs"),
    (changed("k1^2 - msq", "k1^2 - sqrt(msq)"), "line 8: .*root is not possible"),
    (changed("  - k2^2", "     - k2^2"), "line 8: the next line would be read as part of this one"),
    (changed("k2^2 - msq/4", "k1^2 - 2*msq"), "line 9: .*depends linearly .* partial fractions"),
    (changed("k2-p)^2 - msq", "k2-q)^2 - msq"), "line 10: .*q multiplies the momentum k. but is not one"),
    (changed("(k2-p)^2\n", "(k2-p)^2\n  - k1*k2\n"), "line 14: .*depends linearly"),
    (changed("I[0,1,1,0,0]", "I[0,1,1,0,0,0]"), "line 15: .*6 indices, but the family has 5"),
    (changed("I[0,1,1,0,0]", "I[0,1,1,1]"), "line 15: .*a numerator has a positive index"),
    (changed("I[0,1,1,0,0]", "I[0,1,1/2]"), "line 15: .*whole numbers"),
    (changed("I[0,1,1,0,0]", "I[0,1,1]^2"), "line 15: .*a master is an integral"),
    (changed("I[0,1,1,0,0]", "I[0,1,1] + 1"), "line 15: .*a master is an integral"),
    (changed("I[0,1,1,0,0]", "mqs*I[0,1,1]"), "line 15: .*did you mean msq"),
    (changed("  - I[1,1,1,0", "    - I[1,1,1,0"), "line 15: the next line would be read"),
    (changed("  - (k1-p)^2\n  - (k2-p)^2\n", ""), "line 15: .*add the others' formulas to numerators"),
    (changed("msq", "1", changed(": s\n", ": 3\n")), "line 5: the family has no variable"),
    (changed("msq", "0", changed(": s\n", ": 0\n")), "line 5: the family has no scale"),
    (FOUR_LEGS, "line 3: .*add momentum_conservation"),
    (changed("p1^2: 0", "(p1+p3)^2: u\n  p1^2: 0", BOX), r"line 10: .*needs u \+ s \+ t = 0"),
    ("", "not a family file"),
    ("{{1, 0}, {0, x}}", "not a family file"),
    (b"\x7fELF\0\0\0\0\0\0\0\0\0", "not a text file"),
    (changed("msq/4", "µ").encode("cp1252"), "line 9: .*save the file as UTF-8"),
]


@pytest.mark.parametrize(("content", "message"), MISTAKES, ids=[message for _, message in MISTAKES])
def test_a_mistake_is_named_with_its_line(read, content, message):
    with pytest.raises(InputError, match=rf"mine\.yaml.*{message}"):
        read(content)


@pytest.mark.parametrize(
    "value", [object(), [b"k"], (cycle := []).append(cycle) or cycle], ids=["object", "bytes", "cycle"]
)
def test_a_dictionary_holds_only_strings_numbers_and_lists(value):
    with pytest.raises(InputError, match="the family: (give strings|the lists are nested)"):
        family_from({"loop_momenta": value, "propagators": ["k^2 - msq"]})


def test_a_python_tag_is_not_obeyed(read, tmp_path):
    with pytest.raises(InputError, match="line 2"):
        read(changed("dimension: 2", f"dimension: !!python/object/apply:os.mkdir ['{tmp_path}/made']"))
    assert not (tmp_path / "made").exists()
