"""The differential ring: rational functions with square roots, periods and their iterated integrals adjoined."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from epsframe.algebra.printing import product_text, sum_text
from epsframe.algebra.rational import EPS, Field, Number, RationalFunction, common_content, field_of

Kind = Literal["root", "period", "period_derivative", "integral"]


@dataclass(eq=False)
class Function:
    """A generator of the ring. A root has a `square`; every function has its derivative in each variable."""

    name: str
    kind: Kind
    position: int
    square: Element | None = None
    derivatives: dict[str, Element] = field(default_factory=dict, repr=False)

    def __hash__(self) -> int:
        return self.position

    def __lt__(self, other: Function) -> bool:
        return self.position < other.position


# Functions with their non-zero powers, earliest first. A root's power is 1.
Monomial = tuple[tuple[Function, int], ...]


def monomial_product(left: Monomial, right: Monomial) -> tuple[Monomial, list[Element]]:
    """The product, as a monomial and the squares of the roots that occur in both."""
    if not left or not right:
        return left or right, []
    powers, squares = dict(left), []
    for function, power in right:
        power += powers.pop(function, 0)
        if function.square is not None and power == 2:
            squares.append(function.square)
        elif power:
            powers[function] = power
    return tuple(sorted(powers.items())), squares


class Element:
    """A Laurent polynomial in the ring's functions with rational coefficients. Immutable, and unique for its value."""

    __slots__ = ("field", "terms")

    def __init__(self, field: Field, terms: Mapping[Monomial, RationalFunction]) -> None:
        self.field = field
        self.terms = {monomial: coefficient for monomial, coefficient in terms.items() if coefficient}

    @staticmethod
    def of(coefficient: RationalFunction, monomial: Monomial = ()) -> Element:
        return Element(coefficient.field, {monomial: coefficient})

    @staticmethod
    def dot(field: Field, pairs: Iterable[tuple[Element, Element]]) -> Element:
        """The sum of the products, with one cancellation for each monomial."""
        products: dict[Monomial, list[tuple[RationalFunction, RationalFunction]]] = {}
        for left, right in pairs:
            for first, a in left.terms.items():
                for second, b in right.terms.items():
                    monomial, squares = monomial_product(first, second)
                    if not squares:
                        products.setdefault(monomial, []).append((a, b))
                        continue
                    factor = Element.of(b, monomial)
                    for square in squares:
                        factor = factor * square
                    for monomial, c in factor.terms.items():
                        products.setdefault(monomial, []).append((a, c))
        return Element(field, {monomial: field.dot(terms) for monomial, terms in products.items()})

    def _lift(self, other: Operand) -> Element:
        return other if isinstance(other, Element) else Element.of(self.field(other))

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __eq__(self, other: object) -> bool:
        return self.terms == self._lift(other).terms if isinstance(other, Operand) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.rational()) if self.is_rational() else hash(frozenset(self.terms.items()))

    def __neg__(self) -> Element:
        return Element(self.field, {monomial: -coefficient for monomial, coefficient in self.terms.items()})

    def __add__(self, other: Operand) -> Element:
        terms = dict(self.terms)
        for monomial, coefficient in self._lift(other).terms.items():
            terms[monomial] = terms[monomial] + coefficient if monomial in terms else coefficient
        return Element(self.field, terms)

    __radd__ = __add__

    def __sub__(self, other: Operand) -> Element:
        return self + -other

    def __rsub__(self, other: Operand) -> Element:
        return -self + other

    def __mul__(self, other: Operand) -> Element:
        if isinstance(other, Element):
            return Element.dot(self.field, [(self, other)])
        if not isinstance(other, Operand):
            return NotImplemented
        return Element(self.field, {monomial: coefficient * other for monomial, coefficient in self.terms.items()})

    __rmul__ = __mul__

    def conjugate(self, root: Function) -> Element:
        """The image under root -> -root."""
        return Element(self.field, {m: -c if (root, 1) in m else c for m, c in self.terms.items()})

    def inverse(self) -> Element:
        """Defined for an algebraic function times one monomial; raises ValueError for other sums."""
        if not self:
            raise ZeroDivisionError("division by zero")
        if roots := [function for function in self.functions() if function.kind == "root"]:
            conjugate = self.conjugate(roots[-1])
            return conjugate * (self * conjugate).inverse()
        if len(self.terms) > 1:
            raise ValueError(f"cannot divide by the sum {self}")
        ((monomial, coefficient),) = self.terms.items()
        return Element.of(coefficient.inverse(), tuple((function, -power) for function, power in monomial))

    def __truediv__(self, other: Operand) -> Element:
        return self * self._lift(other).inverse()

    def __rtruediv__(self, other: Operand) -> Element:
        return self.inverse() * other

    def __pow__(self, power: int) -> Element:
        if power < 0:
            return self.inverse() ** -power
        if self.is_rational():
            return Element.of(self.rational() ** power)
        if power < 2:
            return self if power else self._lift(1)
        half = self ** (power // 2)
        return half * half * self if power % 2 else half * half

    def size(self) -> int:
        """The number of terms."""
        return sum(coefficient.size() for coefficient in self.terms.values())

    def content(self) -> Number:
        """The number whose removal leaves coprime integer coefficients."""
        return common_content(self.terms.values())

    def functions(self) -> list[Function]:
        """The functions that occur, earliest first."""
        return sorted({function for monomial in self.terms for function, _ in monomial})

    def is_rational(self) -> bool:
        return not any(self.terms)

    def is_algebraic(self) -> bool:
        return all(function.kind == "root" for monomial in self.terms for function, _ in monomial)

    def rational(self) -> RationalFunction:
        if not self.is_rational():
            raise ValueError(f"{self} is not a rational function")
        return self.terms.get((), self.field.zero)

    def depends_on(self, name: str) -> bool:
        """Whether a symbol occurs in a coefficient."""
        return any(coefficient.depends_on(name) for coefficient in self.terms.values())

    def map(self, change: Callable[[RationalFunction], RationalFunction]) -> Element:
        """`change` applied to every coefficient."""
        return Element(self.field, {monomial: change(coefficient) for monomial, coefficient in self.terms.items()})

    def coefficients(self, name: str) -> dict[int, Element]:
        """The non-zero coefficients of a Laurent polynomial in one symbol, by power."""
        parts: dict[int, dict[Monomial, RationalFunction]] = {}
        for monomial, coefficient in self.terms.items():
            for power, part in coefficient.coefficients(name).items():
                parts.setdefault(power, {})[monomial] = part
        return {power: Element(self.field, terms) for power, terms in parts.items()}

    def partial(self, function: Function) -> Element:
        """The formal derivative by one function."""
        terms = {}
        for monomial, coefficient in self.terms.items():
            if power := dict(monomial).get(function):
                terms[monomial_product(monomial, ((function, -1),))[0]] = coefficient * power
        return Element(self.field, terms)

    def derivative(self, variable: str) -> Element:
        explicit = self.map(lambda coefficient: coefficient.derivative(variable))
        if self.is_rational():
            return explicit
        pairs = [(self.partial(function), function.derivatives[variable]) for function in self.functions()]
        return Element.dot(self.field, [(explicit, self._lift(1)), *pairs])

    def __str__(self) -> str:
        terms = sorted(self.terms.items(), key=lambda term: [(f.position, power) for f, power in reversed(term[0])])
        return sum_text(product_text(c.num, c.den, [(f.name, power) for f, power in m]) for m, c in terms)

    __repr__ = __str__


Operand: TypeAlias = Element | RationalFunction | Number


class Ring:
    """Q(variables, parameters, eps) with functions adjoined. It only grows, so its elements stay valid in a copy.

    >>> ring = Ring(("x",))
    >>> r = ring.adjoin_root("r", 1 - 4 * ring["x"])
    >>> (1 / r).derivative("x") == 2 / r**3
    True
    """

    def __init__(
        self, variables: Iterable[str], parameters: Iterable[str] = (), functions: Iterable[Function] = ()
    ) -> None:
        self.variables, self.parameters = tuple(variables), tuple(parameters)
        self.field = field_of((*self.variables, *self.parameters, EPS))
        self.functions = list(functions)
        self.zero, self.one = self(0), self(1)

    def __call__(self, value: Operand | Function) -> Element:
        if isinstance(value, Function):
            return Element.of(self.field.one, ((value, 1),))
        return value if isinstance(value, Element) else Element.of(self.field(value))

    def __getitem__(self, name: str) -> Element:
        """A symbol or a function by its name."""
        return self(self.field.symbol(name) if name in self.field.symbols else self.function(name))

    def __contains__(self, name: str) -> bool:
        return name in self.field.symbols or any(function.name == name for function in self.functions)

    def copy(self) -> Ring:
        return Ring(self.variables, self.parameters, self.functions)

    def function(self, name: str) -> Function:
        return {function.name: function for function in self.functions}[name]

    def of_kind(self, kind: Kind) -> list[Function]:
        return [function for function in self.functions if function.kind == kind]

    def fresh_name(self, stem: str, first: int = 1) -> str:
        """`stem` followed by the lowest number, from `first`, that gives a free name."""
        while f"{stem}{first}" in self:
            first += 1
        return f"{stem}{first}"

    def adjoin(self, name: str, kind: Kind) -> Function:
        """A new function, whose `derivatives` the caller fills in."""
        if name in self:
            raise ValueError(f"the name {name} is taken")
        function = Function(name, kind, 1 + max((f.position for f in self.functions), default=-1))
        self.functions.append(function)
        return function

    def adjoin_root(self, name: str, square: Element) -> Element:
        """A new root. `square` must be algebraic, and not yet a square in the ring."""
        root = self.adjoin(name, "root")
        root.square = square
        root.derivatives.update({v: square.derivative(v) / (2 * square) * self(root) for v in self.variables})
        return self(root)
