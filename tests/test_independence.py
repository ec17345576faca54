"""A result's functions are algebraically independent, so no new function may have a primitive made of periods."""

import itertools
from math import prod

import pytest
from numerics_cases import solved, solved_banana, with_functions
from procedure_cases import family_in, rank

import epsframe
from epsframe.algebra.rational import common_denominator


def needless_functions(ring):
    """How many combinations of the new functions are polynomials in the periods and their first derivatives."""
    (x,) = ring.variables
    slopes = [function.derivatives[x] for function in ring.of_kind("integral")]
    slopes = [slope for slope in slopes if all(function.kind != "integral" for function in slope.functions())]
    rules = [function.derivatives[x] for function in ring.functions if function.kind != "integral"]
    below = common_denominator(ring.field, (c for rule in slopes + rules for c in rule.terms.values()))
    monomials = set()
    for monomial in (monomial for slope in slopes for monomial in slope.terms):
        plain = [ring.function(f.name.lstrip("d")) for f, power in monomial for _ in range(power)]
        choices = [[ring(f)] if f.kind == "root" else [ring(f), ring(f).derivative(x)] for f in plain]
        monomials |= {prod(factors) for factors in itertools.product(*choices)}
    trials = [[(ring[x] ** k / below * m).derivative(x)] for m in monomials for k in range(3 * below.degree(x) + 3)]
    return 0 if not slopes else len(slopes) + rank(trials) - rank([*trials, *([slope] for slope in slopes)])


def test_the_integral_of_k_is_seen_to_be_needless():
    """Legendre's equation is (x (1 - x) K')' = K/4."""
    rules = {"w0": ["dw0"], "dw0": ["(w0/4 + (2*x - 1)*dw0)/(x*(1 - x))"], "G1": ["w0"], "G2": ["w0/(x - 2)"]}
    assert needless_functions(with_functions(["x"], **rules).ring) == 1


@pytest.mark.parametrize("name", ["icecone", "banana3"])
def test_a_family_has_no_needless_function(name):
    assert not needless_functions(solved(name).ring)


@pytest.mark.parametrize(
    ("s", "squares"),
    [("x", (1, 2, 5)), ("x", (1, 1, 3)), ("x", (1, 1, 1)), ("x", (1, 1, 4)), ("x", (1, 4, 9)), (1, (1, "x", 4))],
    ids=str,
)
def test_a_sunrise_with_special_masses_has_no_needless_function(s, squares):
    ring = epsframe.transform(family_in("sunrise-3m", "x", s=s, **dict(zip(("m1sq", "m2sq", "m3sq"), squares)))).ring
    assert not needless_functions(ring)


def test_an_elliptic_banana_has_no_needless_function():
    assert not needless_functions(solved_banana((0, 1, 1, 4)).ring)
