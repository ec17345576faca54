"""Algebraic letters as people write them: (a - b)/(a + b), with polynomials and roots in a and b."""

from __future__ import annotations

from itertools import combinations

from epsframe.algebra.printing import content, sum_text
from epsframe.algebra.rational import common_denominator
from epsframe.algebra.ring import Element
from epsframe.alphabet.span import is_constant


def _is_negative(element: Element) -> bool:
    return bool(element.terms[min(element.terms)].num.leading_coefficient() < 0)


def _length(parts: tuple[Element, Element]) -> tuple[int, int, int]:
    degree = sum(int(c.num.total_degree()) for part in parts for c in part.terms.values())
    return parts[0].size() + parts[1].size(), degree, sum(not is_constant(root) for root in parts[0].functions())


def _cleared(even: Element, odd: Element) -> tuple[Element, Element]:
    """The same ratio of coprime integer polynomials; `even` has coefficient 1."""
    field = odd.field
    common = common_denominator(field, odd.terms.values())
    number = content(common.num)
    for coefficient in (odd * common).terms.values():
        number = number.gcd(content(coefficient.num))
    return even * (common / number), odd * (common / number)


def as_ratio(letter: Element) -> tuple[Element, Element] | None:
    """The shortest a and b with letter = (a - b)/(a + b), if changing the sign of a root inverts the letter."""
    roots = [root for root in letter.functions() if not is_constant(root)]
    if not any(letter * letter.conjugate(root) == 1 for root in roots):
        return None
    field = letter.field
    quotient = (1 - letter) / (1 + letter)
    roots = quotient.functions()
    options = []
    for size in range(len(roots) + 1):
        for moved in combinations(roots, size):
            unit = Element.of(field.one, tuple((root, 1) for root in moved))
            options.append(_cleared(unit, quotient * unit))
            if len(quotient.terms) > 1:
                options.append(_cleared(unit, unit / quotient)[::-1])
    even, odd = min(options, key=_length)
    return (-even, -odd) if _is_negative(even) else (even, odd)


def _ratio(letter: Element) -> tuple[Element, Element]:
    parts = as_ratio(letter)
    assert parts is not None
    return parts


def ratio_size(letter: Element) -> tuple[int, int]:
    """The number of terms and the degree of a letter that `as_ratio` takes."""
    return _length(_ratio(letter))[:2]


def simplest_variant(letter: Element) -> Element:
    """Of the letter, its negative and their inverses, the one with the fewest roots in a, and a positive b."""
    letter = min(letter, -letter, key=lambda variant: _length(_ratio(variant)))
    return 1 / letter if _is_negative(_ratio(letter)[1]) else letter


def letter_text(letter: Element) -> str:
    """A letter as an expression.

    >>> from epsframe.algebra.ring import Ring
    >>> ring = Ring(("x",))
    >>> r = ring.adjoin_root("r", 1 - 4 * ring["x"])
    >>> letter_text((1 - r) / (1 + r))
    '(1 - r)/(1 + r)'
    """
    if (parts := as_ratio(letter)) is None:
        return str(letter)
    even, odd = parts
    top, bottom = (sum_text([str(even), str(term)]) for term in (-odd, odd))
    return f"({top})/({bottom})"
