"""Reduction tables by the kernel."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from epsframe.family.integrals import combination_text
from epsframe.family.model import Family, Integral
from epsframe.family.reducer import Settings, Table
from epsframe.ibp.masters import choose_masters
from epsframe.ibp.reconstruction import reconstruct
from epsframe.ibp.reduction import Reduction
from epsframe.ibp.sampling import Sampler


def reduce_integrals(family: Family, integrals: Sequence[Integral], settings: Settings) -> Table:
    """In terms of independent integrals, among them those of the family's masters that are not sums."""
    one = family.field.one
    singles = tuple(dict.fromkeys(master, one) for master in family.masters if len(master) == 1)
    reduction = Reduction(replace(family, masters=singles))
    targets = [reduction.row({integral: one}) for integral in integrals]
    reduction.require(targets)
    sampler = Sampler(reduction.tape, settings)
    basis = [master.combination for master in choose_masters(reduction, sampler, [*map(combination_text, singles)])]
    masters = [integral for master in basis for integral in master]
    rows = reconstruct(sampler, reduction.express(targets, [*map(reduction.row, basis)]))
    return {integral: {masters[k]: c for k, c in row.items()} for integral, row in zip(integrals, rows)}
