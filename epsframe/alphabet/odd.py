"""Letters (P - Q r)/(P + Q r) for one-forms that are odd under r -> -r, where r^2 = R is a polynomial.

In one variable x of R, the residues give the divisor of the letter on the curve r^2 = R(x), and a function with this
divisor is found, where there is one, by Euclid's algorithm (B. M. Trager, Integration of algebraic functions, 1984).
The other variables stay in the coefficients. A factor free of x cancels in the ratio, so nothing is left to fix.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, count, islice
from math import prod

from flint import fmpq

from epsframe.algebra.rational import RationalFunction, common_denominator
from epsframe.algebra.ring import Element, Monomial, Ring
from epsframe.algebra.square_roots import existing_root
from epsframe.alphabet.constants import square_free_part
from epsframe.alphabet.lattice import hermite_basis, reduced_basis, short_basis
from epsframe.alphabet.patience import NoLetters, go_on_with
from epsframe.alphabet.ratios import ratio_size, simplest_variant
from epsframe.alphabet.residues import Place, fixed, generic_point, irreducible_factors, places_above
from epsframe.alphabet.span import OneForm, is_constant
from epsframe.alphabet.univariate import degree, inverse_modulo, remainder, remainder_sequence

_HIGHEST_TORSION = 24  # Twice the highest order of a rational point on an elliptic curve.
_HIGHEST_DEGREE = 24  # Of a letter, in x.
_MOST_SUMS = 60
_PATIENCE = 200  # Divisors that are tried in vain.
_MOST_RAMIFIED_SETS = 32

Divisor = tuple[int, ...]  # A letter's order at each place; at the place with the opposite branch it is opposite.


@dataclass(frozen=True)
class Curve:
    """r^2 = radicand, of even degree in x, with the places that matter and the radicand's factors."""

    x: str
    radicand: Element
    factors: tuple[Element, ...]
    places: tuple[Place, ...]

    def at(self, point: dict[str, int]) -> Curve:
        places = tuple(Place(fixed(place.polynomial, point), fixed(place.branch, point)) for place in self.places)
        return Curve(self.x, fixed(self.radicand, point), tuple(fixed(f, point) for f in self.factors), places)

    def degree(self, divisor: Divisor) -> int:
        return sum(abs(order) * degree(place.polynomial, self.x) for order, place in zip(divisor, self.places))

    def constants(self, divisor: Divisor) -> int:
        """How many roots of constants its places need."""
        places = [place for order, place in zip(divisor, self.places) if order]
        return len({root for place in places for root in [*place.polynomial.functions(), *place.branch.functions()]})

    def ramified_set(self, divisor: Divisor) -> tuple[int, ...] | None:
        """Factors of the radicand with which `function` succeeds. A set does what its complement does."""
        if len(self.factors) > 3 and not self.function(tuple(2 * n for n in divisor), ()):
            return None  # If any set did, the square of its function would do without one.
        indices = range(len(self.factors) - 1)
        sets = (chosen for size in range(len(self.factors)) for chosen in combinations(indices, size))
        for chosen in islice(sets, _MOST_RAMIFIED_SETS):
            total = self.degree(divisor) + sum(degree(self.factors[k], self.x) for k in chosen)
            if total % 2 == 0 and self.function(divisor, chosen):
                return chosen
        return None

    def _expansion(self, place: Place, order: int) -> tuple[Element, Element]:
        """A power of the place's polynomial, and r modulo it, by Newton's method."""
        branch, reached = place.branch, 1
        while reached < abs(order):
            reached = min(2 * reached, abs(order))
            modulus = place.polynomial**reached
            branch = remainder((branch + self.radicand * inverse_modulo(branch, modulus, self.x)) / 2, modulus, self.x)
        return place.polynomial**reached, branch if order > 0 else -branch

    def function(self, divisor: Divisor, ramified: tuple[int, ...]) -> tuple[Element, Element] | None:
        """P and Q such that P - Q r vanishes just on the divisor's positive part and at these branch points."""
        x, zero = self.x, self.radicand * 0
        modulus, root = prod((self.factors[k] for k in ramified), start=zero + 1), zero
        for place, order in zip(self.places, divisor):
            if order:
                power, branch = self._expansion(place, order)
                step = remainder((branch - root) * inverse_modulo(modulus, power, x), power, x)
                modulus, root = modulus * power, root + modulus * step
        half = degree(modulus, x) // 2
        p, q = next(pair for pair in remainder_sequence(modulus, root, x) if degree(pair[0], x) <= half)
        return (p, q) if p and degree(q, x) <= half - degree(self.radicand, x) // 2 else None


def _rational_vectors(ring: Ring, residues: Sequence[Element]) -> list[list[fmpq]]:
    """The rational vectors of which a vector of constants is a combination."""
    common = common_denominator(ring.field, (c for residue in residues for c in residue.terms.values()))
    vectors: dict[object, list[fmpq]] = {}
    for k, residue in enumerate(residues):
        for monomial, coefficient in (residue * common).terms.items():
            for powers, number in coefficient.num.terms():
                vectors.setdefault((monomial, powers), [fmpq(0)] * len(residues))[k] = number
    return list(vectors.values())


def _principal_divisors(curve: Curve, basis: Sequence[Divisor]) -> list[Divisor]:
    """A reduced basis of those combinations of the basis that are found to be divisors of letters."""
    subsets = (chosen for size in range(2, len(basis) + 1) for chosen in combinations(basis, size))
    sums = [tuple(map(sum, zip(*chosen))) for chosen in islice(subsets, _MOST_SUMS)]
    differences = [tuple(m - n for m, n in zip(a, b)) for a, b in combinations(basis, 2)]
    multiples = [tuple(k * n for n in divisor) for divisor in basis for k in range(1, _HIGHEST_TORSION + 1)]
    found: list[Divisor] = []
    failures, most_constants = 0, max(map(curve.constants, basis), default=0)
    mixed = [divisor for divisor in [*sums, *differences] if curve.constants(divisor) <= most_constants]
    for divisor in sorted([*multiples, *mixed], key=curve.degree):
        if curve.degree(divisor) > _HIGHEST_DEGREE or failures > (_PATIENCE if len(found) < len(basis) else _MOST_SUMS):
            break
        if (wider := hermite_basis([*found, divisor])) != found:
            if curve.ramified_set(divisor) is None:
                failures += 1
            else:
                found = wider
    if len(found) < len(basis):
        raise NoLetters
    return reduced_basis(found)


def _shortened(letters: list[Element]) -> list[Element]:
    """Letters replaced by their products and quotients for as long as these are shorter."""
    sizes, shrunk = list(map(ratio_size, letters)), True
    while shrunk:
        shrunk = False
        for pair in combinations(range(len(letters)), 2):
            short, long = sorted(pair, key=sizes.__getitem__)
            for trial in (letters[long] * letters[short], letters[long] / letters[short]):
                go_on_with(trial)
                if (size := ratio_size(trial)) < sizes[long]:
                    letters[long], sizes[long], shrunk = trial, size, True
    return sorted(map(simplest_variant, letters), key=ratio_size)


def _is_regular(functions: Sequence[RationalFunction], x: str, value: int) -> bool:
    return all(function.denominator.at({x: value}) for function in functions)


def odd_letters(ring: Ring, roots: Monomial, forms: Sequence[OneForm]) -> list[Element]:
    """Letters for the one-forms `forms`, which are rational, times a product of roots of rational functions."""
    product = Element.of(ring.field.one, roots)
    radicand = square_free_part((product * product).rational())
    scale = existing_root(product * product / radicand, [], ring)  # product = scale * r
    if scale is None or not any(map(radicand.depends_on, ring.variables)):
        raise NoLetters
    poles = irreducible_factors((c.rational().denominator for form in forms for c in form), ring.variables)
    x = min(
        filter(radicand.depends_on, ring.variables), key=lambda v: sum(p.degree(v) ** 2 for p in [radicand, *poles])
    )
    components = [(form[ring.variables.index(x)] * scale).rational() for form in forms]

    # With x -> origin + 1/x, and r -> r / x^half, nothing happens at infinity.
    symbol, half = ring.field.symbol(x), (radicand.degree(x) + 1) // 2
    origin = next(n for k in count() for n in (k, -k) if _is_regular([*components, radicand.inverse()], x, n))
    forth, back = {x: origin + 1 / symbol}, {x: 1 / (symbol - origin)}
    radicand = radicand.substitute(forth) * symbol ** (2 * half)
    components = [-component.substitute(forth) / symbol ** (half + 2) for component in components]

    factors = irreducible_factors([radicand], [x])
    poles = [pole for pole in irreducible_factors((c.denominator for c in components), [x]) if pole not in factors]
    places = [place for pole in poles for place in places_above(ring, pole, components, radicand, x)]
    curve = Curve(x, ring(radicand), tuple(map(ring, factors)), tuple(places))
    residues = zip(*(place.residues for place in places))
    basis = short_basis([vector for row in residues for vector in _rational_vectors(ring, row)])
    if len(basis) < len(forms) and not ring.parameters:
        raise NoLetters  # Some combination has no residue at all.
    under_roots = [root.square for root in ring.functions if is_constant(root) and root.square is not None]
    free = [name for name in ring.parameters if not any(square.depends_on(name) for square in under_roots)]
    sample, letters = curve.at(generic_point(ring, x, free)), []
    for divisor in _principal_divisors(sample, basis):
        ramified = sample.ramified_set(divisor)
        if ramified is None or (function := curve.function(divisor, ramified)) is None:
            raise NoLetters
        p, q = (part.map(lambda c: c.substitute(back)) for part in function)
        odd = q * product / (scale * (symbol - origin) ** half)
        letters.append((p - odd) / (p + odd))
    return _shortened(letters)
