"""Sets of monomials that are given by bounds on degrees."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from epsframe.algebra.rational import Polynomial
from epsframe.errors import ReductionError

# The positions of some symbols, whose joint degree is bounded.
Group: TypeAlias = tuple[int, ...]
# One row of powers for each monomial.
Powers: TypeAlias = NDArray[np.int64]

_MOST_MONOMIALS = 20_000_000
_MOST_VARIABLES_IN_ALL_GROUPS = 3


def groups_of(size: int) -> list[Group]:
    """For variables followed by eps: each symbol alone, then sets of variables, and last all symbols."""
    variables = range(size - 1)
    counts = range(2, size) if len(variables) <= _MOST_VARIABLES_IN_ALL_GROUPS else [len(variables)]
    sets = [group for count in counts for group in combinations(variables, count)]
    return list(dict.fromkeys([*((k,) for k in range(size)), *sets, tuple(range(size))]))


def degrees(polynomial: Polynomial, groups: Sequence[Group]) -> list[int]:
    return [int(max(sum(powers[k] for k in group) for powers in polynomial.monoms())) for group in groups]


def monomials(size: int, groups: Sequence[Group], bounds: Sequence[int]) -> Powers:
    """All monomials in `size` symbols whose degree in each group is within its bound.

    >>> monomials(2, [(0,), (0, 1)], [1, 2]).tolist()
    [[0, 0], [0, 1], [0, 2], [1, 0], [1, 1]]
    """
    powers = np.zeros((1, size), np.int64)
    for k in range(size):
        rooms = [bound - powers[:, group].sum(axis=1) for group, bound in zip(groups, bounds) if k in group]
        counts = np.min(rooms, axis=0) + 1
        if counts.sum() > _MOST_MONOMIALS:
            raise ReductionError(f"a coefficient may have over {_MOST_MONOMIALS} terms; set some variables to numbers")
        powers = np.repeat(powers, counts, axis=0)
        powers[:, k] = np.arange(len(powers)) - np.repeat(np.cumsum(counts) - counts, counts)
    return powers
