"""Coefficients as text, in names that no program minds."""

from __future__ import annotations

from itertools import product
from string import ascii_lowercase

from epsframe.algebra.rational import EPS, RationalFunction
from epsframe.algebra.ring import Ring
from epsframe.errors import InputError
from epsframe.family.model import Family
from epsframe.formats import limits
from epsframe.formats.expression import Scope, names_in, parse
from epsframe.formats.spelling import to_ascii


def read_formula(text: str) -> RationalFunction:
    """A formula as a function of the symbols in it. Raises InputError.

    >>> read_formula("(l + p/x)^2").field
    Q(l, p, x, eps)
    """
    names = [name for name in names_in(to_ascii(text)) if name != EPS]
    if len(names) > limits.SYMBOLS:
        raise InputError(f"there are too many symbols; the limit is {limits.SYMBOLS}")
    return parse(text, Ring(names)).rational()


class Notation:
    """Calls a family's variables xaa, xab, ..., and uses the dimension d in place of eps.

    The names are short and lower-case, and none is part of another, as Fermat and plain text replacement need.
    """

    def __init__(self, family: Family) -> None:
        names = ("x" + "".join(letters) for letters in product(ascii_lowercase.replace("d", ""), repeat=2))
        self.variables = tuple(name for name, _ in zip(names, family.variables))
        self._scope = Scope(Ring((*self.variables, "d")))
        self._ours, self._theirs = ours, theirs = family.field, self._scope.ring.field
        self._outward = dict(zip(family.variables, map(theirs.symbol, self.variables)))
        self._outward[EPS] = (family.dimension - theirs.symbol("d")) / 2
        self._inward = dict(zip(self.variables, map(ours.symbol, family.variables)))
        self._inward["d"] = family.dimension - 2 * ours.symbol(EPS)

    def write(self, value: RationalFunction) -> str:
        """Text of integers, names, + - * /, brackets and positive powers written with ^."""
        return str(value.substitute(self._outward, self._theirs))

    def read(self, text: str) -> RationalFunction:
        """The member of the family's field that a program's text stands for. Raises InputError."""
        return self._scope.parse(text).rational().substitute(self._inward, self._ours)
