"""The functions that an eps-form needs do not depend on the starting basis. The families are of arXiv:2305.14090."""

from functools import cache

import pytest
from procedure_cases import counts, family_in, geometries, product, scrambled, sunrise

import epsframe

# The system, and its numbers of periods and new functions.
CASES = {
    "a root in x": (lambda: family_in("sunrise-0mm", "x", s="x", msq=1), (0, 0)),
    "elliptic in x": (sunrise, (1, 0)),
    "genus zero above elliptic in x": (lambda: family_in("kite", "x"), (1, 0)),
    "elliptic with a G in x": (lambda: family_in("sunrise-2m", "x", s="x", m1sq=3, m2sq=1), (1, 1)),
    "quarter weights in x": (lambda: family_in("sunrise-2m", "x", s="x", m1sq=4, m2sq=1), (1, 1)),
    "two curves in x": (lambda: family_in("icecone", "x", z="x"), (2, 1)),
    "a curve and its square in x": (lambda: product(sunrise(), sunrise()), (1, 0)),
    "K3 in x": (lambda: family_in("banana3", "x", z="x"), (1, 2)),
    "Calabi-Yau in x": (lambda: family_in("banana4", "x", z="x"), (2, 4)),
    "three roots in x and y": (lambda: family_in("box-massive", "xy", s="x", t="y", msq=1), (0, 0)),
    "elliptic in x and y": (lambda: sunrise("xy", "(x + y)/(x*y + 2)"), (1, 0)),
    "elliptic with a G in x and y": (lambda: family_in("sunrise-2m", "xy", s=1, m1sq="x", m2sq="y"), (1, 1)),
    "K3 in x and y": (lambda: family_in("banana3", "xy", z="x*y"), (1, 2)),
}


@cache
def unscrambled(name):
    return epsframe.transform(CASES[name][0]())


def assert_same_functions(name, system):
    result, plain = epsframe.transform(system), unscrambled(name)
    assert counts(result) == counts(plain) == CASES[name][1]
    assert geometries(result) == geometries(plain)
    assert len(result.ring.of_kind("root")) == len(plain.ring.of_kind("root"))


@pytest.mark.parametrize("seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 8))])
@pytest.mark.parametrize("name", CASES)
def test_scrambling_with_the_subsectors_changes_no_count(name, seed):
    assert_same_functions(name, scrambled(unscrambled(name).initial, seed, unscrambled(name).sectors))


@pytest.mark.parametrize("seed", [1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 8))])
@pytest.mark.parametrize("name", CASES)
def test_scrambling_all_sectors_into_one_changes_no_count(name, seed):
    assert_same_functions(name, scrambled(unscrambled(name).initial, seed))


UNSEPARATED = pytest.mark.xfail(raises=epsframe.SectorError, strict=True, reason="refused, as docs/limits.md says")


@pytest.mark.slow
@pytest.mark.parametrize("seed", [pytest.param(1, marks=UNSEPARATED), 2])
def test_a_scrambled_product_of_two_sunrises_has_their_two_periods(seed):
    system, _ = epsframe.good_basis(scrambled(product(sunrise("xy", "x"), sunrise("xy", "y")), seed))
    assert counts(epsframe.semisimple_part(system)[0]) == (2, 0)


def test_the_scrambling_brings_poles_that_move_with_eps():
    entries = scrambled(sunrise(), 0).matrices["x"].entries()
    factors = [factor for _, _, entry in entries for factor, _ in entry.rational().denominator.factor()[1]]
    assert any(factor.depends_on("x") and factor.depends_on("eps") for factor in factors)
