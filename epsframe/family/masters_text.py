"""Master integrals as users write them."""

from __future__ import annotations

from collections.abc import Callable

from epsframe.algebra.rational import EPS
from epsframe.algebra.ring import Element, Function, Ring
from epsframe.errors import InputError
from epsframe.family.model import Combination, Family, Integral
from epsframe.formats import limits
from epsframe.formats.expression import Scope
from epsframe.formats.spelling import EPS_NAMES


def read_master(text: str, family: Family, listed: int) -> Combination:
    """A sum of integrals of a family whose file lists the first `listed` propagators and numerators."""
    ring = Ring(family.variables)
    integrals: dict[Integral, Function] = {}

    def integral(arguments: list[Element]) -> Element:
        indices = _indices(arguments, family, listed)
        if indices not in integrals:
            integrals[indices] = ring.adjoin(f"_{len(integrals)}", "integral")
        return ring(integrals[indices])

    aliases: dict[str, Callable[[], Element]] = dict.fromkeys(EPS_NAMES[1:], lambda: ring[EPS])
    aliases |= dict.fromkeys("dD", lambda: family.dimension - 2 * ring[EPS])
    aliases = {name: value for name, value in aliases.items() if name not in ring}
    calls = dict.fromkeys(["I", *(name for name in (family.name, "G", "F", "J") if name not in ring)], integral)
    value = Scope(ring, aliases, calls, _no_root).parse(text)
    found = {indices: value.terms[m] for indices, f in integrals.items() if (m := ((f, 1),)) in value.terms}
    if not found or len(found) != len(value.terms):
        raise InputError("a master is an integral such as I[1,1,2], or a non-zero sum of them with coefficients")
    return found


def _no_root(_square: Element) -> Element:
    raise InputError("leave the root out of the master; epsframe finds the roots that it needs")


def _indices(arguments: list[Element], family: Family, listed: int) -> Integral:
    if not all(a.is_rational() and a.rational().is_number() and a.rational().number().q == 1 for a in arguments):
        raise InputError("the indices of an integral must be whole numbers")
    indices = [int(argument.rational().number().p) for argument in arguments]
    size = len(family.propagators)
    if len(indices) > size:
        raise InputError(f"an integral has {len(indices)} indices, but the family has {size}; remove the last")
    if max(map(abs, indices)) > limits.INDEX:
        raise InputError(f"an index is too large; the limit is {limits.INDEX}")
    if any(indices[listed:]):
        raise InputError(f"only the first {listed} indices have a meaning; add the others' formulas to numerators")
    if any(index > 0 for index in indices[family.lines :]):
        raise InputError(f"a numerator has a positive index; only the first {family.lines} may, as propagators")
    return (*indices, *[0] * (size - len(indices)))
