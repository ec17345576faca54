"""Rational numbers from their residues modulo one prime after another."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from epsframe.ibp.sampling import Residues

# A number is believed if it is this many times simpler than a random residue. The caller checks it anyway.
_MARGIN = 256


def _denominator(residue: int, modulus: int) -> int | None:
    """That of the simplest fraction with this residue: Monagan's maximal-quotient reconstruction."""
    best, found = _MARGIN, None
    remainders, cofactors = (modulus, residue), (0, 1)
    while remainders[1]:
        quotient, remainder = divmod(remainders[0], remainders[1])
        if quotient > best:
            best, found = quotient, abs(cofactors[1])
        remainders, cofactors = (remainders[1], remainder), (cofactors[1], cofactors[0] - quotient * cofactors[1])
    return found


class Coefficients:
    """A list of rational numbers that have a small common denominator.

    >>> numbers = Coefficients()
    >>> numbers.add(np.array([0, pow(6, -1, 1000003), 1000003 - 2], np.uint64), 1000003)
    >>> numbers.guess()
    ([1, 2], [1, -12], 6)
    """

    def __init__(self) -> None:
        self._residues: dict[int, int] = {}
        self._modulus = 1

    def add(self, residues: Residues, prime: int) -> None:
        support = np.flatnonzero(residues)
        new, old = dict(zip(support.tolist(), residues[support].tolist())), self._residues
        if self._modulus > 1:
            inverse = pow(self._modulus, -1, prime)
            pairs = ((k, old.get(k, 0), new.get(k, 0)) for k in sorted(old.keys() | new.keys()))
            new = {k: a + (b - a) * inverse % prime * self._modulus for k, a, b in pairs}
        self._residues, self._modulus = new, self._modulus * prime

    def guess(self) -> tuple[Sequence[int], Sequence[int], int] | None:
        """The positions of the non-zero numbers, their numerators and the denominator; None if it is too early."""
        modulus, denominator = self._modulus, 1
        half, small = modulus // 2, modulus // _MARGIN
        while True:
            numerators = [(residue * denominator + half) % modulus - half for residue in self._residues.values()]
            large = [numerator for numerator in numerators if abs(numerator) > small]
            if not large:
                return list(self._residues), numerators, denominator
            factor = next(filter(None, (_denominator(number % modulus, modulus) for number in large[:8])), None)
            if factor is None or (denominator := denominator * factor) > small:
                return None
