"""Rational functions as recorded arithmetic, which can be replayed at any point modulo any prime."""

from __future__ import annotations

import random
from collections.abc import Mapping
from functools import reduce
from typing import TypeAlias

from flint import fmpq

from epsframe.algebra.rational import Field, Polynomial, RationalFunction
from epsframe.ibp import _kernel

# A recorded function.
Node: TypeAlias = int
# A sum of integrals or of basis elements, as pairs of a number and a coefficient.
Row: TypeAlias = list[tuple[int, Node]]

ONE: Node = 1
_WORD = 2**40


class Tape(_kernel.Tape):
    """Holds members of `field`. Each is known by its value at `point`, which is random but the same in every run.

    >>> from epsframe.algebra.rational import field_of
    >>> tape = Tape(field_of(("x",)))
    >>> x = tape.field.symbol("x")
    >>> tape.multiply(tape.node(x + 1), tape.node(x - 1)) == tape.node(x**2 - 1)
    True
    """

    def __init__(self, field: Field) -> None:
        dice = random.Random(0)
        self.field = field
        self.point = [dice.randrange(_kernel.BASE_PRIME) for _ in field.symbols]
        super().__init__(self.point)

    def node(self, value: RationalFunction) -> Node:
        return self.multiply(self.polynomial(value.num), self.inverse(self.polynomial(value.den)))

    def polynomial(self, polynomial: Polynomial) -> Node:
        return self.sum(
            [
                (self._number(c), self.product([(self.variable(k), int(n)) for k, n in enumerate(powers)]))
                for powers, c in polynomial.terms()
            ]
        )

    def product(self, powers: list[tuple[Node, int]]) -> Node:
        """The product of the nodes, each to its power."""
        factors = (node if n > 0 else self.inverse(node) for node, n in powers for _ in range(abs(n)))
        return reduce(self.multiply, factors, ONE)

    def agrees(self, row: Row, exact: Mapping[int, RationalFunction]) -> bool:
        """Whether a recorded row and an exact one are equal at the tape's point."""
        values = {column: c.value(self.point) for column, c in exact.items()}
        return values.keys() == dict(row).keys() and not any(
            (values[column].p - self.value(node) * values[column].q) % _kernel.BASE_PRIME for column, node in row
        )

    def _number(self, number: fmpq) -> Node:
        return self.multiply(self._integer(int(number.p)), self.inverse(self._integer(int(number.q))))

    def _integer(self, number: int) -> Node:
        if abs(number) <= _WORD:
            return self.integer(number)
        return self.sum([(self._integer(number // _WORD), self.integer(_WORD)), (self.integer(number % _WORD), ONE)])
