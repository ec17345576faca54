"""The built-in reducer against the paper (arXiv:2305.14090), FIRE, the literature and closed forms."""

from dataclasses import replace
from pathlib import Path

import pytest
import yaml

import epsframe
from epsframe.algebra.linear import combination
from epsframe.algebra.ring import Ring
from epsframe.family.file import family_from, read_family
from epsframe.formats.expression import parse
from epsframe.ibp.derive import derive_system
from epsframe.ibp.plugin import BuiltinReducer
from epsframe.ibp.reduction import Reduction

FAMILIES = Path(__file__).parents[1] / "families"
BOX = {"p1^2": 0, "p2^2": 0, "p3^2": 0, "(p1+p2)^2": "s", "(p2+p3)^2": "t", "(p1+p2+p3)^2": 0}
SUNRISE = "k1^2 - msq, k2^2 - msq, (k1+k2-p)^2 - msq"


def family(propagators, kinematics, **more):
    def occurring(names, texts):
        return [name for name in names if any(name in text for text in texts)]

    loops = occurring(["k1", "k2", "k3", "k4", "k5"], [propagators])
    external = occurring(["p1", "p2", "p3"], kinematics) or occurring(["p", "q", "u", "v"], kinematics)
    description = {"loop_momenta": loops, "external_momenta": external, "kinematics": kinematics}
    return family_from({**description, "propagators": propagators.split(","), **more})


def sunrise(*masters):
    return family(SUNRISE, {"p^2": "s"}, dimension=2, masters=list(masters))


def rows(system, variable):
    return [[entry.rational() for entry in row] for row in system.matrices[variable]]


def matrix(system, texts):
    return [[parse(str(text), system.ring).rational() for text in row] for row in texts]


def dense(system, sparse):
    span = range(1, sparse["size"] + 1)
    return matrix(system, [[sparse["entries"].get(f"{i},{j}", 0) for j in span] for i in span])


def reduce(family, integrals):
    return BuiltinReducer().reduce(family, integrals, epsframe.Settings())


def test_the_sunrise_has_the_equation_of_the_paper():
    system = epsframe.derive(FAMILIES / "sunrise.yaml")
    last = ["2*eps^2*s/msq", "(1+2*eps)*(1+3*eps)*(s-3*msq)", "-(s^2-20*msq*s+27*msq^2+eps*(s^2-30*msq*s+45*msq^2))"]
    expected = [["-2*eps/msq", 0, 0], [0, 0, 3], [f"({entry})/(msq*(s-msq)*(s-9*msq))" for entry in last]]
    assert rows(system, "msq") == matrix(system, expected)
    assert [(sector.name, sector.rows) for sector in system.sectors] == [("011", (0,)), ("111", (1, 2))]


@pytest.mark.parametrize("name", ["sunrise", "sunrise-0mm", "banana3", "icecone"])
def test_initial_matrices_are_the_papers(shared, name):
    system = epsframe.derive(FAMILIES / f"{name}.yaml")
    expected = yaml.safe_load((shared / "paper" / f"{name}.yaml").read_text())["gm"]["value"]
    assert {v: rows(system, v) for v in system.variables} == {v: dense(system, m) for v, m in expected.items()}


@pytest.mark.parametrize("name", ["sunrise-2m", "triangle1", "triangle2", "triangle-2par"])
def test_maximal_cuts_are_the_papers(shared, name):
    system = epsframe.derive(FAMILIES / f"{name}.yaml")
    text = (shared / "paper" / f"{name}.yaml").read_text()
    delta = yaml.safe_load(text)["abbreviations"].get("Delta")
    cut = yaml.safe_load(text.replace("Delta", f"({delta})"))["maxcut"]["value"]
    norm, masters = parse(cut.get("normalisation", "1"), system.ring).rational(), [k - 1 for k in cut["masters"]]
    for v, expected in cut["matrix"].items():
        found = rows(system, v)
        block = [[found[i][j].at({"eps": 0}) + norm.derivative(v) / norm * (i == j) for j in masters] for i in masters]
        assert block == dense(system, expected)


@pytest.mark.parametrize("name", ["sunrise", "sunrise-2m", "banana3", "triangle1", "triangle2", "triangle-2par"])
def test_identities_of_fire_hold(shared, name):
    data = yaml.safe_load((shared / "fire" / "identities" / f"{name}.yaml").read_text())
    lines, description = data["denominators"], {key: data[key] for key in ("loop_momenta", "external_momenta")}
    description |= {"propagators": data["propagators"][:lines], "numerators": data["propagators"][lines:]}
    loaded = family_from({**description, "kinematics": data["scalar_products"], "masters": data["paper_basis"]})
    ring = Ring(loaded.variables)

    def terms(side):
        texts = {tuple(term["integral"]): str(term["coefficient"]).replace("d", "(4-2*eps)") for term in side}
        return {integral: parse(text, ring).rational() for integral, text in texts.items()}

    identities = {tuple(identity["target"]): identity for identity in data["identities"]}
    table = reduce(loaded, sorted({*identities, *(i for known in identities.values() for i in terms(known["rhs"]))}))
    assert identities
    for target, known in identities.items():
        assert table[target] == combination(terms(known["rhs"]), table)
        if "rhs_in_paper_basis" in known:
            assert table[target] == terms(known["rhs_in_paper_basis"])


def test_the_double_box_has_72_masters_and_the_extra_relation_of_the_paper():
    loaded = read_family(FAMILIES / "doublebox.yaml")
    s, t, mass = map(loaded.field.symbol, ("s", "t", "Msq"))
    relation = {
        (0, 1, 0, 0, 1, 1, 2, 0, 0): t - mass,
        (0, 1, 2, 0, 1, 1, 0, 0, 0): s,
        (0, 2, 1, 0, 0, 1, 1, 0, 0): mass - s,
        (1, 0, 0, 0, 1, 1, 2, 0, 0): -t,
    }
    reduction = Reduction(loaded)
    assert len(reduction.masters) == 72
    assert not reduction.coordinates(reduction.row(relation))
    assert reduction.coordinates(reduction.row(dict(list(relation.items())[1:])))


@pytest.mark.slow
def test_the_system_of_the_double_box_has_the_elliptic_sector_of_the_paper():
    system = epsframe.derive(FAMILIES / "doublebox.yaml")
    assert (len(system), {sector.name: len(sector.rows) for sector in system.sectors}["1101111"]) == (72, 4)


def banana(*masses):
    momenta = [f"k{k}" for k in range(1, len(masses))]
    lines = (f"({q})^2 - {mass}" for q, mass in zip([*momenta, "+".join(momenta) + "-p"], masses))
    return family(",".join(lines), {"p^2": "s"}, dimension=2)


def double_box(masses, kinematics):
    momenta = ["k1", "k1+p1", "k1+p1+p2", "k2+p1+p2", "k2+p1+p2+p3", "k2", "k1-k2"]
    return family(",".join(f"({q})^2 - {mass}" for q, mass in zip(momenta, masses)), BOX | kinematics)


@pytest.mark.parametrize(
    ("loaded", "count"),
    [
        (banana(1, 2, 3, 5), 15),  # 2^(L+1) - 1 for different masses
        (banana(1, 1, 2, 2), 8),
        (banana(1, "m", "m", "m"), 7),
        (banana(1, 1, 1, 1, 1), 5),  # L + 1 for equal masses
        pytest.param(banana(1, 1, 1, 1, 1, 1), 6, marks=pytest.mark.slow),
        (double_box("0000000", {}), 8),  # Henn, arXiv:1304.1806
        (double_box("1111110", {}), 29),  # Caron-Huot and Henn, arXiv:1404.2922
        (double_box("1011010", dict.fromkeys(["p1^2", "p2^2", "p3^2", "(p1+p2+p3)^2"], 1)), 23),  # Bhabha scattering
    ],
)
def test_numbers_of_masters(loaded, count):
    assert len(epsframe.derive(loaded)) == count


def test_massless_bubbles_follow_their_gamma_functions():
    loaded = family("k1^2, (k1-p)^2", {"p^2": "s"}, masters=["I[1,1]"])
    s, d = loaded.field.symbol("s"), 4 - 2 * loaded.field.symbol("eps")
    table = reduce(loaded, [(2, 1), (2, 2), (3, 0)])
    assert table == {(2, 1): {(1, 1): (3 - d) / s}, (2, 2): {(1, 1): (d - 3) * (d - 6) / s**2}, (3, 0): {}}


def test_a_cut_bubble_is_the_two_body_phase_space():
    # (s - 4 m^2)^(1/2 - eps) / sqrt(s), in terms of m rather than its square
    system = epsframe.derive(family("k1^2 - m^2, (k1-p)^2 - m^2", {"p^2": "s"}, cuts=[1, 2], masters=["I[1,1]"]))
    assert rows(system, "s") == matrix(system, [["(1/2 - eps)/(s - 4*m^2) - 1/(2*s)"]])
    assert rows(system, "m") == matrix(system, [["(1/2 - eps)*(-8*m)/(s - 4*m^2)"]])


def test_a_heavy_quark_bubble_is_a_power_of_its_energy():
    system = epsframe.derive(family("k1^2, 2*k1*v + w", {"v^2": 1}, masters=["I[1,1]"]))
    assert rows(system, "w") == matrix(system, [["(1 - 2*eps)/w"]])


def test_a_vacuum_integral_needs_no_external_momentum():
    system = epsframe.derive(family("k1^2 - a, k2^2 - b", {}, masters=["I[1,2]"]))
    assert rows(system, "a") + rows(system, "b") == matrix(system, [["(1 - eps)/a"], ["-eps/b"]])


def test_a_light_like_momentum_acts_as_zero():
    loaded = family("k1^2 - a, (k1+p)^2 - b", {"p^2": 0}, masters=["I[1,0]", "I[0,1]"])
    a, b = map(loaded.field.symbol, "ab")
    assert reduce(loaded, [(1, 1)]) == {(1, 1): {(1, 0): 1 / (a - b), (0, 1): 1 / (b - a)}}


def test_parallel_momenta_leave_no_triangle():
    lines = "k1^2 - 1, (k1+p)^2 - 1, (k1+q)^2 - 1"
    system = epsframe.derive(family(lines, {"p^2": "s", "q^2": "x^2*s", "p*q": "x*s"}))
    assert [sector.name for sector in system.sectors] == ["100", "110", "101", "011"]


def test_the_sign_of_a_line_does_not_hide_a_symmetry():
    masters = ["I[0,1,1]", "-I[1,1,1]", "-I[1,1,2]"]
    flipped = family(SUNRISE.replace("k1^2 - msq", "msq - k1^2"), {"p^2": "s"}, dimension=2, masters=masters)
    assert rows(epsframe.derive(flipped), "s") == rows(epsframe.derive(FAMILIES / "sunrise.yaml"), "s")


@pytest.mark.parametrize("weight", ["s*eps/msq^2", "(s + eps)/(msq*eps - 123456789012345678901/7)"])
def test_masters_with_coefficients_rotate_the_system(weight):
    plain = epsframe.derive(sunrise("I[0,1,1]", "I[1,1,1]", "I[1,1,2]"))
    mixed = epsframe.derive(sunrise("I[0,1,1]", f"I[1,1,1] + {weight}*I[0,1,1]", "s*I[2,1,1]"))
    rotated = epsframe.rotate(plain, [[1, 0, 0], [weight, 1, 0], [0, 0, "s"]])
    assert all(rows(mixed, v) == rows(rotated, v) for v in plain.variables)


def test_a_partial_basis_is_completed_with_subsectors_first():
    system = epsframe.derive(sunrise("I[4,1,1]"))
    assert system.masters[1] == "I[4,1,1,0,0]"
    assert [sector.rows for sector in system.sectors] == [(0,), (1, 2)]


def test_sectors_that_the_masters_tie_together_are_one():
    system = epsframe.derive(sunrise("I[1,1,1]", "I[2,1,1]", "I[1,1,1] + I[1,1,0]"))
    assert system.sectors == (epsframe.Sector("111", (0, 1, 2)),)


@pytest.mark.parametrize(
    ("masters", "message"),
    [
        (["I[1,1,1]", "I[1,0,0]"], r"master 2 \(I\[1,0,0,0,0\]\) is zero: it is scaleless.*remove it"),
        (["I[2,1,1] - I[1,2,1]"], "master 1 .* is zero"),
        (["I[2,1,1]", "I[1,1,1]", "I[1,1,2]"], r"master 3 \(I\[1,1,2,0,0\]\) follows from master 1 \(.*remove it"),
        (["I[1,1,0]", "I[1,1,1]", "I[2,1,1]", "I[3,1,1]"], "master 4 .* follows from masters 1 .*, 2 .*, 3 "),
    ],
)
def test_unfit_masters_are_named(masters, message):
    with pytest.raises(epsframe.InputError, match=message):
        epsframe.derive(sunrise(*masters))


def test_a_family_without_a_scale_is_refused():
    with pytest.raises(epsframe.InputError, match="every integral of the family is zero"):
        epsframe.derive(family("k1^2, (k1+p)^2", {"p^2": 0, "q^2": "s", "p*q": 0}))


def test_automatic_masters_are_the_same_on_any_number_of_cores_and_have_no_spurious_poles():
    bare = replace(read_family(FAMILIES / "triangle-2par.yaml"), masters=())
    one, four = epsframe.derive(bare, jobs=1), epsframe.derive(bare, jobs=4)
    assert (len(one), one.masters, one.matrices) == (22, four.masters, four.matrices)
    poles = {
        f for m in one.matrices.values() for _, _, e in m.entries() for f, _ in e.rational().denominator.factor()[1]
    }
    assert not [pole for pole in poles if pole.depends_on("eps") and (pole.depends_on("z1") or pole.depends_on("z2"))]


class OtherMasters:
    """Answers in the dependent masters I[1,2,1] and I[1,1,2], as a reducer without symmetries would."""

    name = description = "other"

    def __init__(self, spoil=lambda table: None):
        self.spoil = spoil

    def reduce(self, family, integrals, settings):
        one, corner, tadpole, dotted = family.field.one, (1, 1, 1, 0, 0), (1, 0, 1, 0, 0), (1, 2, 1, 0, 0)
        table = reduce(replace(family, masters=({corner: one}, {tadpole: one}, {dotted: one})), integrals)
        split = {corner: {corner: one}, tadpole: {tadpole: one}, dotted: {dotted: 3 * one, (1, 1, 2, 0, 0): -2 * one}}
        table = {integral: combination(terms, split) for integral, terms in table.items()}
        self.spoil(table)
        return table


@pytest.mark.parametrize("masters", [[], ["I[3,1,1] + s/msq^2*I[2,1,1]"]])
def test_a_table_in_other_masters_gives_the_same_system(masters):
    loaded = sunrise(*masters)
    theirs, ours = derive_system(loaded, OtherMasters(), epsframe.Settings()), epsframe.derive(loaded)
    assert (theirs.masters, theirs.matrices, theirs.sectors) == (ours.masters, ours.matrices, ours.sectors)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda table: table.pop(max(table)), "table lacks I"),
        (lambda table: table[max(table)].popitem(), "table is wrong for the derivative in"),
        (lambda table: table[1, 1, 1, 0, 0].clear(), r"table is wrong for I\[1,1,1,0,0\]"),
        (lambda table: table[max(table)].update({(1, 1, 1, 1, 0): 1}), "not of this family"),
    ],
)
def test_a_bad_table_is_never_a_system(spoil, message):
    with pytest.raises(epsframe.ReductionError, match=message):
        derive_system(sunrise("I[1,1,1]", "I[2,1,1]"), OtherMasters(spoil), epsframe.Settings())
