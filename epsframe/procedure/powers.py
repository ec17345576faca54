"""The powers of eps in a system whose entries are Laurent polynomials in it."""

from __future__ import annotations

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


def levels_of(size: int, terms: Terms) -> list[int]:
    """The least l such that no power above the first is left when row i is divided by eps^l[i].

    A row that is just the derivative of an earlier one lies a level above it, whatever the powers ask for.
    """
    gaps = {cell: max(parts) - 1 for cell, parts in terms.items()}
    slopes: dict[tuple[int, int], list[tuple[int, int]]] = {}
    for (i, j), parts in terms.items():
        for power, form in parts.items():
            for k in (k for k, component in enumerate(form) if component):
                slopes.setdefault((i, k), []).append((j, power))
    derived = [(j, i) for (i, _), ((j, power), *others) in slopes.items() if j > i and not power and not others]
    levels = least_heights(size, gaps | {cell: max(gaps.get(cell, 1), 1) for cell in derived}) or least_heights(
        size, gaps
    )
    if levels is None:
        raise InputError("the powers of eps in the system are too high for any rescaling; take good_basis first")
    return levels
