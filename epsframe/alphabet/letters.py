"""The alphabet of an eps-form of genus zero: algebraic functions of whose dlogs it is a constant combination.

Changing the sign of a root maps dlogs to dlogs, so the terms with each product of roots are treated on their own.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial, reduce

from epsframe import deadline
from epsframe.algebra.matrix import Matrix
from epsframe.algebra.rational import RationalFunction
from epsframe.algebra.ring import Element, Monomial, Ring
from epsframe.algebra.square_roots import needed_roots
from epsframe.alphabet.covers import Cover
from epsframe.alphabet.odd import odd_letters
from epsframe.alphabet.patience import NoLetters
from epsframe.alphabet.ratios import simplest_variant
from epsframe.alphabet.residues import irreducible_factors, places_above
from epsframe.alphabet.span import (
    OneForm,
    constant_relations,
    dlog,
    entries_of,
    independent,
    monomials_of,
    split_constants,
)
from epsframe.alphabet.univariate import divide, gcd, without_denominators

_SECONDS = 30


def find_letters(ring: Ring, epsform: Mapping[str, Matrix[Element]]) -> tuple[Element, ...] | None:
    """Independent letters for an eps-form, checked exactly, or None if none are found.

    Polynomials come first, then ratios (a - b)/(a + b) in which b changes sign with a root. Where the letters need
    roots of constants, these are adjoined to `ring`; otherwise it is left as it is.

    >>> ring = Ring(("x",))
    >>> x = ring["x"]
    >>> r = ring.adjoin_root("r", x * (x - 4))
    >>> letters = find_letters(ring, {"x": Matrix([[1 / (x - 4), 3 / r], [1 / r, 2 / x]])})
    >>> letters == (x, x - 4, (x - r) / (x + r))
    True
    """
    forms = independent(list(entries_of(epsform, ring.variables).values()))
    if not all(component.is_algebraic() for form in forms for component in form):
        return None
    wider = ring.copy()
    try:
        with deadline.within(_SECONDS, NoLetters):
            letters = _candidates(wider, forms)
        weights = constant_relations(wider, [dlog(letter, ring.variables) for letter in letters], forms)
    except (NoLetters, ZeroDivisionError):  # The latter: an unlucky point, or roots that depend on each other.
        return None
    if weights is None:
        return None
    letters = [letter for k, letter in enumerate(letters) if any(k in vector for vector in weights)]
    needed = needed_roots(letters)
    ring.functions += [root for root in wider.functions[len(ring.functions) :] if root in needed]
    return tuple(letters)


def _nested_part(monomial: Monomial) -> Monomial:
    moving = split_constants(monomial)[1]
    return tuple(factor for factor in moving if factor[0].square is not None and not factor[0].square.is_rational())


def parity_classes(forms: Sequence[OneForm]) -> dict[Monomial, list[OneForm]]:
    """For each product of roots that are neither constant nor nested, the rational one-forms that multiply it."""
    classes: dict[Monomial, list[OneForm]] = {}
    for form in forms:
        for monomial in monomials_of(form):
            if not _nested_part(monomial):
                part = tuple(Element.of(c.terms.get(monomial, c.field.zero)) for c in form)
                classes.setdefault(split_constants(monomial)[1], []).append(part)
    return {roots: independent(classes[roots]) for roots in sorted(classes, key=lambda roots: (len(roots), roots))}


def _candidates(ring: Ring, forms: Sequence[OneForm]) -> list[Element]:
    """The letters of algebraic one-forms, provided that these are dlogs. May raise NoLetters where they are not."""
    letters = []
    for roots, parts in parity_classes(forms).items():
        letters += odd_letters(ring, roots, parts) if roots else _polynomial_letters(ring, parts)
    nested = [
        tuple(Element(c.field, {m: value for m, value in c.terms.items() if _nested_part(m)}) for c in form)
        for form in forms
    ]
    outer = {root for form in nested for monomial in monomials_of(form) for root, _ in _nested_part(monomial)}
    if outer:
        cover = Cover(ring, needed_roots(map(ring, outer))[0])
        found = _candidates(cover.ring, [cover.pull_back(form) for form in nested])
        letters += [simplest_variant(cover.push_down(letter)) for letter in found]
    return letters


def _polynomial_letters(ring: Ring, forms: Sequence[OneForm]) -> list[Element]:
    poles = irreducible_factors((c.rational().denominator for form in forms for c in form), ring.variables)
    return [letter for pole in poles for letter in _split_by_residues(ring, pole, forms)]


def _split_by_residues(ring: Ring, pole: RationalFunction, forms: Sequence[OneForm]) -> list[Element]:
    """An irreducible polynomial, or its factors over an extension of the constants if the residues differ on them."""
    x = min(filter(pole.depends_on, ring.variables), key=pole.degree)
    if pole.degree(x) == 1:
        return [ring(pole)]
    components = [form[ring.variables.index(x)].rational() for form in forms]
    places = places_above(ring, pole, components, ring.field.one, x)
    return [ring(pole)] if len(places) == 1 else [_primitive(place.polynomial, x, ring) for place in places]


def _primitive(polynomial: Element, x: str, ring: Ring) -> Element:
    """The multiple that has no denominator and no factor free of x."""
    for other in ring.variables:
        if other != x:
            polynomial = without_denominators(polynomial)
            common = reduce(partial(gcd, x=other), polynomial.coefficients(x).values())
            polynomial = divide(polynomial, common, other)[0]
    return without_denominators(polynomial)
