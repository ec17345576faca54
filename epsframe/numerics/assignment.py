"""Elements of the differential ring as numbers, series or bounds, and the order in which its functions are solved."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Generic, TypeVar

from epsframe.algebra.rational import Number, RationalFunction
from epsframe.algebra.ring import Element, Function, Monomial, Ring

Value = TypeVar("Value", bound=Any)
Key = TypeVar("Key")


def by_identity(compute: Callable[[Key], Value]) -> Callable[[Key], Value]:
    """`compute` with a cache that never looks into its argument."""
    known: dict[int, tuple[Key, Value]] = {}

    def cached(key: Key) -> Value:
        if id(key) not in known:
            known[id(key)] = key, compute(key)
        return known[id(key)][1]

    return cached


class Assignment(Generic[Value]):
    """Values for rational functions and for the ring's functions, and so for every element.

    `values` may gain functions later, but must not change those that it has.
    """

    def __init__(self, coefficient: Callable[[RationalFunction], Value], values: Mapping[Function, Value]) -> None:
        self.coefficient, self.values = coefficient, dict(values)
        self._monomials: dict[Monomial, Value] = {}

    def with_values(self, values: Mapping[Function, Value]) -> Assignment[Value]:
        """The same coefficients with other functions."""
        return Assignment(self.coefficient, values)

    def trying(self, values: Mapping[Function, Value]) -> Assignment[Value]:
        """A copy with further functions."""
        copy = self.with_values({**self.values, **values})
        copy._monomials = dict(self._monomials)
        return copy

    def monomial(self, monomial: Monomial) -> Value:
        if monomial not in self._monomials:
            function, power = monomial[-1]
            if len(monomial) > 1:
                value = self.monomial(monomial[:-1]) * self.monomial(monomial[-1:])
            elif abs(power) > 1:
                half = power // 2
                value = self.monomial(((function, half),)) * self.monomial(((function, power - half),))
            else:
                value = self.values[function] if power == 1 else 1 / self.values[function]
            self._monomials[monomial] = value
        return self._monomials[monomial]

    def __call__(self, element: Element) -> Value:
        terms = [self.coefficient(c) * self.monomial(m) if m else self.coefficient(c) for m, c in element.terms.items()]
        return sum(terms[1:], terms[0]) if terms else self.coefficient(element.field.zero)


def substitution(ring: Ring, images: Mapping[Function, Element]) -> Assignment[Element]:
    """Some functions replaced by elements."""
    return Assignment(Element.of, {**{function: ring(function) for function in ring.functions}, **images})


class Specialisation:
    """Some symbols set to numbers, also under the roots. `ring` holds the `counterparts` of the functions.

    It lacks those symbols unless `keep` is set. Its roots may have become rational, so it can have divisors of zero.
    """

    def __init__(self, source: Ring, numbers: Mapping[str, Number], keep: bool = False) -> None:
        variables, parameters = (
            [s for s in names if keep or s not in numbers] for names in (source.variables, source.parameters)
        )
        ring = self.ring = Ring(variables, parameters)
        self.counterparts = {function: ring.adjoin(function.name, function.kind) for function in source.functions}
        images = {function: ring(counterpart) for function, counterpart in self.counterparts.items()}
        self.change = Assignment(lambda coefficient: ring(coefficient.at(numbers)), images)
        for function, counterpart in self.counterparts.items():
            counterpart.square = None if function.square is None else self.change(function.square)
        for function, counterpart in self.counterparts.items():
            counterpart.derivatives.update(
                {v: self.change(rule) for v, rule in function.derivatives.items() if v not in numbers}
            )

    def renamed(self, values: Assignment[Value]) -> Assignment[Value]:
        """The same values for the counterparts."""
        return values.with_values(
            {new: values.values[old] for old, new in self.counterparts.items() if old in values.values}
        )


def rules(functions: Iterable[Function], variables: Sequence[str]) -> list[Element]:
    return [function.derivatives[variable] for function in functions for variable in variables]


def closure(functions: Iterable[Function], variables: Sequence[str]) -> list[Function]:
    """The functions with all that their squares and their rules in these variables need, earliest first."""
    found, pending = set(), list(functions)
    while pending:
        if (function := pending.pop()) not in found:
            found.add(function)
            squares = [] if function.square is None else [function.square]
            pending += [needed for element in squares + rules([function], variables) for needed in element.functions()]
    return sorted(found)


def coupled_groups(functions: Sequence[Function], variables: Sequence[str]) -> list[list[Function]]:
    """The functions that must be solved together, such as a period and its derivatives, after what they need."""
    groups: dict[tuple[Function, ...], list[Function]] = {}
    for function in functions:
        groups.setdefault(tuple(closure([function], variables)), []).append(function)
    return [group for _, group in sorted(groups.items(), key=lambda pair: (len(pair[0]), pair[1]))]


def divisors(elements: Iterable[Element]) -> list[RationalFunction]:
    """The irreducible factors of the denominators."""
    denominators = {str(c.den): c.denominator for element in elements for c in element.terms.values()}
    return list(dict.fromkeys(factor for den in denominators.values() for factor, _ in den.factor()[1]))
