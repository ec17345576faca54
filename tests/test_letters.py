"""Letters are recovered from one-forms that were built from known alphabets."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from epsframe.algebra.matrix import Matrix
from epsframe.algebra.ring import Ring
from epsframe.alphabet.letters import find_letters
from epsframe.alphabet.ratios import letter_text
from epsframe.formats.expression import parse


def ring_of(variables, parameters="", **roots):
    ring = Ring(variables.split(), parameters.split())
    for name, square in roots.items():
        ring.adjoin_root(name, parse(square, ring))
    return ring


def diagonal(ring, forms):
    return {v: Matrix.diagonal([form[k] for form in forms]) for k, v in enumerate(ring.variables)}


def mixed_dlogs(ring, texts, seed=0):
    """An eps-form whose entries are random rational combinations of the dlogs of these letters."""
    draw, letters = random.Random(seed), [parse(text, ring) for text in texts]
    dlogs = [[letter.derivative(v) / letter for v in ring.variables] for letter in letters]
    forms = []
    for _ in range(len(letters) + 2):
        weights = [ring(draw.randint(-9, 9)) / draw.randint(1, 4) for _ in letters]
        forms.append([sum((w * part for w, part in zip(weights, parts)), ring.zero) for parts in zip(*dlogs)])
    return diagonal(ring, forms)


def letters_of(ring, *forms):
    """The letters of one-forms in one variable, as text."""
    letters = find_letters(ring, diagonal(ring, [[parse(form, ring)] for form in forms]))
    return letters and [letter_text(letter) for letter in letters]


def up_to_sign_and_inverse(letters):
    return {frozenset((letter, -letter, 1 / letter, -1 / letter)) for letter in letters}


def length(letters):
    return sum(len(letter_text(letter)) for letter in letters)


# The one-loop box with a massive loop: S. Caron-Huot, J. M. Henn, arXiv:1404.2922, with beta_u = a/u and so on.
BOX = (
    ring_of("u v", a="1 + u", b="1 + v", c="1 + u + v"),
    ["u", "v", "1 + u", "1 + v", "u + v", "1 + u + v"],
    ["(a - 1)/(a + 1)", "(b - 1)/(b + 1)", "(c - 1)/(c + 1)", "(c - a)/(c + a)", "(c - b)/(c + b)"],
)
# Letters of the kind that Bhabha scattering has; the last root cannot be made rational together with the others.
BHABHA = (
    ring_of("s t m", a="s*(s - 4*m)", b="t*(t - 4*m)", c="s*t*(s + t)*(s + t - 4*m)"),
    ["s", "t", "m", "s - 4*m", "t - 4*m", "s + t", "s + t - 4*m"],
    ["(s - a)/(s + a)", "(t - b)/(t + b)", "(s*b - t*a)/(s*b + t*a)", "(s*t - a*b)/(s*t + a*b)"],
)
# Letters of the kind that Higgs plus jet has.
HIGGS = (
    ring_of("s t M m", a="s*(s - 4*m)", b="t*(t - 4*m)", c="M*(M - 4*m)", d="s*t*(s*t + 4*m*(M - s - t))"),
    ["s", "t", "m", "M - s", "M - s - t", "(M - s)^2*m + M*s*t"],
    [
        "(s - a)/(s + a)",
        "(M - c)/(M + c)",
        "(s*t - d)/(s*t + d)",
        "(t*a - d)/(t*a + d)",
        "(s*b - d)/(s*b + d)",
        "(s*c - M*a)/(s*c + M*a)",
        "(s*t*c - M*d)/(s*t*c + M*d)",
    ],
)
TRIANGLE = (
    ring_of("x y z", r="x^2 + y^2 + z^2 - 2*x*y - 2*y*z - 2*x*z"),
    ["x", "y", "z", "r^2"],
    ["(x + y - z - r)/(x + y - z + r)", "(x - y + z - r)/(x - y + z + r)"],
)


@pytest.mark.parametrize(("ring", "even", "odd"), [BOX, BHABHA, HIGGS, TRIANGLE])
def test_known_alphabets_come_back_at_least_as_short(ring, even, odd):
    known, functions = [parse(text, ring) for text in even + odd], list(ring.functions)
    letters = find_letters(ring, mixed_dlogs(ring, even + odd))
    assert len(letters) == len(known)
    assert up_to_sign_and_inverse(letters[: len(even)]) == up_to_sign_and_inverse(known[: len(even)])
    assert length(letters) <= length(known) + 2
    assert ring.functions == functions


def test_the_box_has_exactly_its_published_letters():
    ring, even, odd = BOX
    letters = find_letters(ring, mixed_dlogs(ring, even + odd))
    assert up_to_sign_and_inverse(letters) == up_to_sign_and_inverse(parse(text, ring) for text in even + odd)


def test_a_letter_prints_as_its_value():
    ring, even, odd = HIGGS
    for letter in find_letters(ring, mixed_dlogs(ring, even + odd)):
        assert parse(letter_text(letter), ring) == letter


def test_an_irreducible_pole_with_one_residue_is_one_letter():
    assert letters_of(ring_of("x"), "3*x^2/(x^3 - 2)", "(2*x + 1)/(x^2 + x + 1)") == ["x^3 - 2", "x^2 + x + 1"]


def test_irrational_residues_split_a_pole():
    ring = ring_of("x")
    assert set(letters_of(ring, "1/(x^2 + 1)")) == {"x + r1", "x - r1"}
    assert [root.square for root in ring.functions] == [-1]


def test_a_letter_does_not_bring_its_conjugate():
    assert letters_of(ring_of("x", i="-1"), "1/(x - i)") == ["x - i"]


def test_a_root_that_the_ring_has_is_used():
    ring = ring_of("x", i="-1", q="3")
    assert set(letters_of(ring, "1/(x^2 + x + 1)")) == {"2*x + 1 + i*q", "2*x + 1 - i*q"}
    assert len(ring.functions) == 2


@pytest.mark.parametrize(
    ("pole", "roots"), [("x^4 + 1", 2), ("x^4 - x^2 + 1", 2), ("x^4 + x^3 + x^2 + x + 1", 2), ("x^4 - 2", 3)]
)
def test_a_quartic_splits_where_square_roots_solve_it(pole, roots):
    ring = ring_of("x")
    letters = find_letters(ring, {"x": Matrix([[parse(f"1/({pole})", ring)]])})
    product = letters[0] * letters[1] * letters[2] * letters[3]
    assert len(letters) == 4 and not (product / parse(pole, ring)).depends_on("x")
    assert len(ring.functions) == roots


def test_a_pole_splits_in_several_variables():
    ring = ring_of("x y")
    form = [parse(f"({top})/((x*y + 1)^2 + x^2)", ring) for top in ("1", "-x^2")]
    letters = find_letters(ring, diagonal(ring, [form]))
    assert not any(map((letters[0] * letters[1] / parse("(x*y + 1)^2 + x^2", ring)).depends_on, "xy"))


def test_residues_may_hold_parameters():
    ring = ring_of("x", "z")
    assert set(letters_of(ring, "z/(x - z)", "1/(x^2 - z)")) == {"x - z", "x + r1", "x - r1"}
    assert ring.functions[0].square == ring["z"]


def test_a_radicand_with_the_wrong_constant_gets_a_constant_root():
    ring = ring_of("x", r="x*(4 - x)")
    assert letters_of(ring, "1/r") == ["(x - r*r1)/(x + r*r1)"]


def test_residues_that_need_different_constants_in_one_form():
    ring = ring_of("x", r="x")
    assert len(letters_of(ring, "r/(x*(x - 2)) + r/(x*(x - 3)) + r/(x*(x - 4))")) == 3
    assert {root.square for root in ring.functions[1:]} == {ring(2), ring(3)}


def test_a_torsion_point_on_an_elliptic_curve_gives_a_letter():
    # Chebyshev's pseudo-elliptic integral: x dx / r is an eighth of a dlog.
    ring = ring_of("x", r="x^4 + 10*x^2 - 96*x - 71")
    (letter,) = find_letters(ring, {"x": Matrix([[parse("x/r", ring)]])})
    assert letter.derivative("x") / letter / parse("x/r", ring) in (16, -16, 8, -8)


@pytest.mark.parametrize(
    ("inner", "outer", "odd"),
    [
        ("(x - 4)/x", "1 + y", ["(1 - r)/(1 + r)", "(2 - r)/(2 + r)"]),
        ("x*(x - 4)", "x + y", ["(2 - r)/(2 + r)"]),
        ("x^2 + 1", "(x + y)*(x + y - 4)", ["(x + y - r)/(x + y + r)"]),
        ("1 + x - 3*x^2", "2 + y", ["(1 - r)/(1 + r)"]),
    ],
)
def test_nested_roots(inner, outer, odd):
    ring = ring_of("x", y=inner, r=outer)
    letters = find_letters(ring, mixed_dlogs(ring, ["x", "(1 - y)/(1 + y)", *odd]))
    assert len(letters) == 2 + len(odd)
    assert letters[:2] == (ring["x"], parse("(1 - y)/(1 + y)", ring))
    assert all(ring.function("r") in letter.functions() for letter in letters[2:])


def test_nested_roots_in_two_variables():
    ring = ring_of("x z", y="(x - 4*z)/x", r="z*(1 + y)", q="1 + r")
    odd = ["(z - r)/(z + r)", "(1 - y)/(1 + y)"]
    assert len(find_letters(ring, mixed_dlogs(ring, ["x - z", *odd]))) == 3


@pytest.mark.parametrize(
    "form",
    [
        "1/x^2",
        "x",
        "1/(x^2 + 1)^2",
        "1/(x^3 - 2)",  # Cube roots.
        "1/r",  # Elliptic, of the first kind.
        "1/((x - 5)*r)",  # Of the third kind, at a point that is not torsion.
        "1/(x^2 + 1) + 1/x^2",
    ],
)
def test_no_letters_are_better_than_wrong_ones(form):
    ring = ring_of("x", r="x^3 - x + 1")
    assert letters_of(ring, form) is None
    assert len(ring.functions) == 1


def test_a_form_that_is_not_closed_has_no_letters():
    ring = ring_of("x y")
    assert find_letters(ring, diagonal(ring, [[parse("y/x", ring), ring.zero]])) is None


def test_a_zero_matrix_has_an_empty_alphabet():
    ring = ring_of("x")
    assert find_letters(ring, {"x": Matrix([[ring.zero]])}) == ()


small = st.integers(-4, 4)


@settings(max_examples=25)
@given(st.tuples(small, small, small), st.lists(st.tuples(small, small, small), min_size=1, max_size=3))
def test_letters_are_found_on_any_conic(radicand, parts):
    a, b, c = radicand
    ring = ring_of("x y", r=f"({a})*x^2 + ({b})*x + y + ({c})")
    odd = [f"(({p})*x + ({q})*y + ({n}) - r)/(({p})*x + ({q})*y + ({n}) + r)" for p, q, n in parts if p or q or n]
    letters = find_letters(ring, mixed_dlogs(ring, ["x", *odd]))
    assert letters is not None and len(letters) <= 1 + len(odd)
