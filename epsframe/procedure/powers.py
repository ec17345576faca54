"""The powers of eps in a system whose entries are Laurent polynomials in it."""

from __future__ import annotations

from collections.abc import Mapping

from epsframe.algebra.graph import Edge, least_heights
from epsframe.algebra.rational import EPS
from epsframe.algebra.ring import Element
from epsframe.errors import InputError
from epsframe.system import System

# For each entry and power of eps, the component in each variable.
Terms = dict[Edge, dict[int, list[Element]]]


def terms_of(system: System) -> Terms:
    terms: Terms = {}
    for k, variable in enumerate(system.variables):
        for i, j, entry in system.matrices[variable].entries():
            try:
                parts = entry.coefficients(EPS)
            except ValueError:
                raise InputError(f"entry ({i + 1}, {j + 1}) has eps in a denominator; take good_basis first") from None
            for power, part in parts.items():
                terms.setdefault((i, j), {}).setdefault(power, [system.ring.zero] * len(system.variables))[k] = part
    return terms


def levels_of(size: int, terms: Mapping[Edge, Mapping[int, object]]) -> list[int]:
    """The least l such that no power above the first is left when row i is divided by eps^l[i]."""
    levels = least_heights(size, {cell: max(parts) - 1 for cell, parts in terms.items()})
    if levels is None:
        raise InputError("the powers of eps in the system are too high for any rescaling; take good_basis first")
    return levels
