"""A family's basis, and the matrices of its derivatives: by the kernel, or from another reducer's table."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from epsframe import progress
from epsframe.algebra.graph import components
from epsframe.algebra.linear import Vector, combination
from epsframe.algebra.matrix import Matrix
from epsframe.algebra.ring import Ring
from epsframe.errors import InputError, ReductionError
from epsframe.family.identities import derivatives, differentiate
from epsframe.family.integrals import combination_text, integral_text, sector_name, sector_of, sector_order
from epsframe.family.model import Combination, Family, Integral
from epsframe.family.reducer import Settings, Table
from epsframe.family.scaling import find_scaling
from epsframe.ibp.masters import Master, choose_masters
from epsframe.ibp.reconstruction import reconstruct
from epsframe.ibp.reduction import Reduction
from epsframe.ibp.sampling import Sampler
from epsframe.system import Sector, System
from epsframe.verification import check_integrable


class Basis:
    """The masters of a family. `reduced` is the family with one scale set to 1, and with all these masters."""

    def __init__(self, family: Family, settings: Settings) -> None:
        if not family.variables:
            raise family.fault("the family has no variable to differentiate by; keep a mass or an invariant symbolic")
        self.family, self._scaling = family, find_scaling(family)
        reduced = self._scaling.reduced() if self._scaling else family
        self._reduction = Reduction(reduced)
        self._sampler = Sampler(self._reduction.tape, settings)
        self._masters = choose_masters(self._reduction, self._sampler, [*map(combination_text, family.masters)])
        if not self._masters:
            raise family.fault("every integral of the family is zero; check the propagators, kinematics and cuts")
        self.reduced = replace(reduced, masters=tuple(master.combination for master in self._masters))

    def derivatives(self) -> list[Vector]:
        """By the kernel, in terms of the masters: for the first variable of `reduced`, then for the next."""
        masters, reduction = self.reduced.masters, self._reduction
        with progress.task("Recording the reduction"):
            targets = [reduction.derivative(master, v) for v in self.reduced.variables for master in masters]
            rows = reduction.express(targets, [*map(reduction.row, masters)])
        return reconstruct(self._sampler, rows)

    def unreduced_derivatives(self) -> list[Combination]:
        """The same as sums of integrals, without those of vanishing sectors."""
        masters, shifts = self.reduced.masters, derivatives(self.reduced)
        return [self._nonzero(differentiate(master, v, shifts[v])) for v in shifts for master in masters]

    def integrals(self, sums: Sequence[Combination]) -> list[Integral]:
        """What another reducer must reduce for these sums and for the masters."""
        return sorted({integral for terms in [*sums, *map(self._nonzero, self.reduced.masters)] for integral in terms})

    def apply(self, table: Table, slopes: Sequence[Combination]) -> list[Vector]:
        """The derivatives in terms of the masters, from a table whose own masters may be any, and dependent."""
        field, reduction, integrals = self.reduced.field, self._reduction, self.integrals(slopes)
        for integral in integrals:
            if integral not in table:
                raise ReductionError(f"the reducer's table lacks {integral_text(integral)}")
        foreign = sorted({master for integral in integrals for master in table[integral]})
        for master in foreign:
            if len(master) != len(self.reduced.propagators) or sector_of(master) >> self.reduced.lines:
                raise ReductionError(f"the reducer's table holds {integral_text(master)}, which is not of this family")
        rows = [reduction.row({master: field.one}) for master in foreign]
        reduction.require(rows)
        if len(reduction.masters) != len(self._masters):
            raise ReductionError("the number of masters changed with the seeds that the reducer's table needs")
        basis = [*map(reduction.row, self.reduced.masters)]
        translation = dict(zip(foreign, reconstruct(self._sampler, reduction.express(rows, basis))))
        sums = [*map(self._nonzero, self.reduced.masters), *slopes]
        entries = {integral: dict(table[integral]) for integral in integrals}
        images = [combination(combination(terms, entries), translation) for terms in sums]
        for k, (image, row) in enumerate(zip(images, reduction.express([*map(reduction.row, sums)], basis))):
            if not reduction.tape.agrees(row, image):
                part, place = divmod(k, len(basis))
                what = f"the derivative in {self.reduced.variables[part - 1]} of " if part else ""
                raise ReductionError(
                    f"the reducer's table is wrong for {what}{combination_text(self.reduced.masters[place])}: "
                    "at a random point it contradicts the identities"
                )
        return images[len(basis) :]

    def system(self, rows: Sequence[Vector]) -> System:
        """The family's system from the derivatives of the masters. Raises ReductionError unless it is flat."""
        family, size, zero = self.family, len(self._masters), self.reduced.field.zero
        dense = [[row.get(j, zero) for j in range(size)] for row in rows]
        matrices = {v: Matrix(dense[k * size : (k + 1) * size]) for k, v in enumerate(self.reduced.variables)}
        masters = [
            dict.fromkeys(m.combination, family.field.one) if m.given is None else family.masters[m.given]
            for m in self._masters
        ]
        if self._scaling:
            matrices = self._scaling.restore(masters, matrices)
        ring = Ring(family.variables)
        system = System(
            ring,
            tuple(map(combination_text, masters)),
            {v: matrix.map(ring) for v, matrix in matrices.items()},
            _sectors(family, self._masters, matrices),
            name=family.name,
        )
        try:
            with progress.task("Checking the system"):
                check_integrable(system)
        except InputError as error:
            raise ReductionError(f"the reduction is wrong, for {str(error).partition('. ')[0]}") from None
        return system

    def _nonzero(self, terms: Combination) -> Combination:
        return {integral: c for integral, c in terms.items() if self._reduction.row({integral: c})}


def _sectors(family: Family, masters: Sequence[Master], matrices: Mapping[str, Matrix]) -> tuple[Sector, ...]:
    """Masters of one sector stay together, and so do sectors that the user's masters tie to each other."""
    groups: dict[int, list[int]] = {}
    for k, master in enumerate(masters):
        groups.setdefault(master.sector, []).append(k)
    edges = {(i, j) for matrix in matrices.values() for i, j, _ in matrix.entries()}

    def name(rows: Sequence[int]) -> str:
        """As the user wrote it, if that is the same sector up to a symmetry."""
        top = max((masters[k] for k in rows), key=lambda master: sector_order(master.sector))
        written = max(map(sector_of, top.combination), key=sector_order)
        return sector_name(written if written.bit_count() == top.sector.bit_count() else top.sector, family.lines)

    return tuple(Sector(name(rows), rows) for rows in components(len(masters), edges, groups.values()))
