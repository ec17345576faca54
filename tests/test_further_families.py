"""Families beyond the paper, in the variables that come to mind first. Their geometries are those of the literature."""

import pytest
from numerics_cases import banana, solved
from procedure_cases import counts, geometries

import epsframe

# The blocks with periods.
GEOMETRIES = {
    "pentagon": [],
    "bhabha": [],
    "cusp": [],
    "two-body": [],
    "higgs-double-real": [],
    "phase-space": ["elliptic"],
    "sunrise-123": ["elliptic"],
    "parachute": ["elliptic"],
    "triangle-crossed": ["elliptic", "elliptic"],
    "diphoton": ["elliptic", "elliptic"],
    "banana-static": ["K3"],
}
each_family = pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name == "diphoton")) for name in GEOMETRIES]
)


@each_family
def test_a_family_has_its_geometry_and_in_genus_zero_its_letters(name):
    result = solved(name)
    assert geometries(result) == GEOMETRIES[name]
    assert GEOMETRIES[name] or (counts(result) == (0, 0) and result.letters)


@each_family
def test_the_independent_check_accepts_a_family(name, check_result):
    assert check_result(solved(name), *["--dlog"] * (not GEOMETRIES[name])).startswith("valid")


def test_special_masses_need_no_more_new_functions_than_the_general_sunrise():
    assert counts(solved("sunrise-123")) == (1, 2)
    assert counts(epsframe.run(banana(1, 9, 25))) == (1, 2)


def test_the_bubble_is_solved_in_the_highest_dimension_allowed():
    """Its matrices then have poles at small integer values of eps, which no sample may hit."""
    assert counts(epsframe.run(banana(1, 1) | {"dimension": 100})) == (0, 0)


@pytest.mark.parametrize(
    ("squared_masses", "geometry"),
    [
        ((0, 1, 1, 1), "elliptic"),
        ((0, 1, 1, 1, 1), "K3"),
        ((1, 1, 1, 9), "K3"),
        pytest.param((1, 1, 2, 3), "K3", marks=pytest.mark.slow),
        pytest.param((1, 2, 3, 4), "K3", marks=pytest.mark.slow),
        ((1, 1, 1, 1, 4), "Calabi-Yau"),
        pytest.param((1, 1, 1, 1, "m2"), "Calabi-Yau", marks=pytest.mark.slow),
        pytest.param((1, 1, 1, 2, 2), "Calabi-Yau", marks=pytest.mark.slow),
    ],
)
def test_a_banana_has_two_dimensions_fewer_than_massive_lines(squared_masses, geometry):
    assert geometries(epsframe.run(banana(*squared_masses))) == [geometry]


def test_coinciding_thresholds_need_no_more_new_functions_than_other_masses():
    """With masses 1, 1, 2, 3 the middle masters are sections of degree 0, and with 1, 2, 2, 3 they are not."""
    assert counts(epsframe.run(banana(1, 1, 4, 9))) == counts(epsframe.run(banana(1, 4, 4, 9)))


def test_a_sector_may_stand_on_constants_that_are_periods_of_a_k3_surface():
    """The ice cone with two legs on shell has the banana at p^2 = m^2 as a subsector."""
    family = banana(1, 1, 1, 1) | {
        "external_momenta": ["p", "q"],
        "kinematics": {"p^2": 1, "q^2": 1, "(p + q)^2": "s"},
    }
    family["propagators"].append("(k1 + k2 + k3 + q)^2 - 1")
    assert geometries(epsframe.run(family)) == ["elliptic"]
