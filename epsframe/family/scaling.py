"""Dimensional analysis: one variable is set to 1 for the reduction, and put back afterwards."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from operator import mul

from flint import fmpz_mat

from epsframe.algebra.matrix import Matrix
from epsframe.algebra.rational import EPS, Polynomial, RationalFunction, field_of
from epsframe.errors import ReductionError
from epsframe.family.model import Combination, Family, Propagator

# Multiples of the unknown weights: ("variable", k), ("momentum", i), ("propagator", j) or ("master", m).
_Condition = list[tuple[tuple[str, int], int]]


def _homogeneous(value: RationalFunction, rest: _Condition) -> Iterator[_Condition]:
    """Conditions that say: `value` has a weight, and with `rest` it sums to zero."""
    if value:
        above, below = value.num.monoms(), value.den.monoms()
        for top, bottom in [*((m, below[0]) for m in above), *((above[0], m) for m in below[1:])]:
            yield [*((("variable", k), int(a - b)) for k, (a, b) in enumerate(zip(top[:-1], bottom))), *rest]


def _conditions(family: Family) -> Iterator[_Condition]:
    loops = len(family.loop_momenta)
    for i, row in enumerate(family.gram, loops):
        for j, entry in enumerate(row, loops):
            yield from _homogeneous(entry, [(("momentum", i), -1), (("momentum", j), -1)])
    for k, propagator in enumerate(family.propagators):
        yield from _homogeneous(propagator.constant, [(("propagator", k), -1)])
        for (i, j), c in propagator.products.items():
            yield from _homogeneous(c, [(("momentum", i), 1), (("momentum", j), 1), (("propagator", k), -1)])
    for m, master in enumerate(family.masters):
        for integral, c in master.items():
            powers = [(("propagator", k), -index) for k, index in enumerate(integral)]
            yield from _homogeneous(c, [*powers, (("master", m), -1)])


@dataclass(frozen=True)
class Scaling:
    """Weights under which a family and its masters are homogeneous, and the variable that they make redundant.

    `symbols` are the weights of the field's symbols, and `measure` is the sum of the loop momenta's.
    """

    family: Family
    dropped: str
    symbols: tuple[int, ...]
    propagators: tuple[int, ...]
    measure: int

    def reduced(self) -> Family:
        """The family with the dropped variable set to 1."""
        family = self.family
        variables = tuple(v for v in family.variables if v != self.dropped)
        field = field_of((*variables, EPS))

        def fixed(value: RationalFunction) -> RationalFunction:
            return field(value.at({self.dropped: 1}))

        return replace(
            family,
            variables=variables,
            gram=tuple(tuple(map(fixed, row)) for row in family.gram),
            propagators=tuple(
                Propagator({pair: fixed(c) for pair, c in p.products.items()}, fixed(p.constant))
                for p in family.propagators
            ),
            masters=tuple({integral: fixed(c) for integral, c in master.items()} for master in family.masters),
        )

    def restore(
        self, masters: Sequence[Combination], matrices: Mapping[str, Matrix[RationalFunction]]
    ) -> dict[str, Matrix[RationalFunction]]:
        """The family's matrices from the reduced family's. The missing one follows from Euler's equation."""
        field, size = self.family.field, range(len(masters))
        weights = [self._master_weight(master) for master in masters]
        variables = dict(zip(self.family.variables, self.symbols))
        full = {
            v: Matrix([self._spread(matrix[i, j], weights[i] - weights[j] - variables[v]) for j in size] for i in size)
            for v, matrix in matrices.items()
        }
        measure = self.measure * (self.family.dimension - 2 * field.symbol(EPS))
        euler = Matrix.diagonal([measure + weight for weight in weights])
        for v, matrix in full.items():
            euler -= matrix * (variables[v] * field.symbol(v))
        full[self.dropped] = euler * (1 / (variables[self.dropped] * field.symbol(self.dropped)))
        return {v: full[v] for v in self.family.variables}

    def _weight(self, powers: Sequence[int]) -> int:
        return int(sum(map(mul, powers, self.symbols)))

    def _master_weight(self, master: Combination) -> int:
        integral, c = next(iter(master.items()))
        coefficient = self._weight(c.num.monomial(0)) - self._weight(c.den.monomial(0))
        return coefficient - sum(map(mul, integral, self.propagators))

    def _spread(self, value: RationalFunction, weight: int) -> RationalFunction:
        """The function of this weight that is `value` where the dropped variable is 1."""
        field = self.family.field
        if not value:
            return field.zero
        value, k = field(value), field.index(self.dropped)

        def steps(difference: int) -> int:
            if difference % self.symbols[k]:
                raise ReductionError("the differential equations do not scale as the integrals' dimensions demand")
            return difference // self.symbols[k]

        def homogenised(polynomial: Polynomial) -> tuple[Polynomial, int]:
            terms = [(powers, self._weight(powers), c) for powers, c in polynomial.terms()]
            top = max(own for _, own, _ in terms)
            filled = {(*powers[:k], steps(top - own), *powers[k + 1 :]): c for powers, own, c in terms}
            return field.context.from_dict(filled), top

        (num, above), (den, below) = homogenised(value.num), homogenised(value.den)
        power, symbol = steps(weight - above + below), field.context.gen(k)
        return field.coprime(num * symbol ** max(power, 0), den * symbol ** max(-power, 0))


def find_scaling(family: Family) -> Scaling | None:
    """A scaling that removes the variable which occurs most often, or None if there is none."""
    sizes = {
        "variable": len(family.variables),
        "momentum": len(family.loop_momenta) + len(family.gram),
        "propagator": len(family.propagators),
        "master": len(family.masters),
    }
    unknowns = [(kind, k) for kind, size in sizes.items() for k in range(size)]
    rows = []
    for condition in _conditions(family):
        total: Counter[tuple[str, int]] = Counter()
        for unknown, multiple in condition:
            total[unknown] += multiple
        rows.append([total[unknown] for unknown in unknowns])
    kernel, nullity = fmpz_mat(rows).nullspace()
    solutions = [dict(zip(unknowns, map(int, column))) for column in kernel.transpose().tolist()[:nullity]]
    places = [p.constant for p in family.propagators] + [entry for row in family.gram for entry in row]
    for name in sorted(family.variables, key=lambda v: -sum(place.depends_on(v) for place in places)):
        for solution in solutions:
            if own := solution["variable", family.variables.index(name)]:
                weights = {kind: [solution[kind, k] * own for k in range(size)] for kind, size in sizes.items()}
                measure = sum(weights["momentum"][: len(family.loop_momenta)])
                return Scaling(family, name, (*weights["variable"], 0), tuple(weights["propagator"]), measure)
    return None
