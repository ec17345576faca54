"""The periods of a chain: a holomorphic integral and its derivatives, with a self-dual Picard-Fuchs operator L.

The diagonal of W_ss is v_0, ..., v_(n-1), where L = (D - v_(n-1)'/v_(n-1)) ... (D - v_0'/v_0) and v_0 is the
holomorphic period. Self-duality gives v_l v_(n-1-l) = N with an algebraic N; these are Legendre's and Griffiths'
relations. So only the first half are new functions. The ratios v_(l+1)/v_l are the structure series.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import prod

from epsframe.algebra.expansion import lowest_term
from epsframe.algebra.exponential import exponential
from epsframe.algebra.matrix import Matrix, derived_row, gauge
from epsframe.algebra.rational import RationalFunction
from epsframe.algebra.ring import Element, Function, Ring
from epsframe.algebra.square_roots import existing_root
from epsframe.geometry.facts import describe
from epsframe.geometry.holomorphic import adjoin_period, holomorphic
from epsframe.geometry.interface import MaximalCut, Periods

# The coefficients of a monic operator in the ring, from that of D^0 upwards.
Coefficients = list[Element]


@dataclass(frozen=True)
class ChainPeriods(Periods):
    """`steps[v]` holds the entries above the diagonal after the rotation, which tell when a later chain is the same.

    Only the first block with these periods has them, and its `cut`.
    """

    steps: Mapping[str, Sequence[Element]] = field(default_factory=dict)
    cut: MaximalCut | None = None


class _Chain:
    """A block in the basis of the holomorphic integral's derivatives in `variable`."""

    def __init__(self, matrices: Mapping[str, Matrix[RationalFunction]], variable: str) -> None:
        self.matrices, self.variable, self.size = matrices, variable, len(matrices[variable])

    def trace(self, variable: str) -> RationalFunction:
        return self.matrices[variable].trace()

    def transverse(self, level: int, v: Element, variable: str) -> Element:
        """What the derivative of v_level in any variable must be, given that in the chain's own."""
        own, other = self.matrices[self.variable], self.matrices[variable]
        slope = other[0, 1]
        return v.derivative(self.variable) * slope + v * (other[level, level] - slope * own[level, level])

    def inverse_semisimple(self, diagonal: Sequence[Element]) -> Matrix[Element] | None:
        """W_ss^-1 with this diagonal, or None if it does not factorise the operator."""
        connection = self.matrices[self.variable].map(Element.of)
        row, rows = Matrix.identity(self.size, connection.zero + 1).rows[0], []
        for level, v in enumerate(diagonal):
            if any(v.derivative(other) != self.transverse(level, v, other) for other in self.matrices):
                return None
            rows.append([entry / v for entry in row])
            row = [entry * v for entry in derived_row(rows[-1], connection, self.variable)]
        return None if any(row) else Matrix(rows)


def chain_periods(cut: MaximalCut, geometry: str) -> Periods | None:
    """The periods of a block with one row on each level. A chain that an earlier block has is not adjoined again."""
    top = holomorphic(cut) if sorted(cut.levels) == list(range(len(cut))) else None
    if top is None or top.operator.order < len(cut):
        return None
    variable, rows = top.operator.variable, [top.row]
    while len(rows) < len(cut):
        rows.append(derived_row(rows[-1], top.matrices[variable], variable))
    cyclic = Matrix(rows)
    chain = _Chain({v: gauge(cyclic, cyclic.inverse(), matrix, v) for v, matrix in top.matrices.items()}, variable)
    for ring, diagonal, earlier in _diagonals(cut, chain):
        if (inverse := chain.inverse_semisimple(diagonal)) is None:
            continue
        names = tuple(f.name for f in ring.functions[len(cut.ring.functions) :] if f.kind == "period")
        cut.ring.functions[:] = ring.functions
        semisimple = cyclic.inverse().map(Element.of) @ inverse.inverse()
        steps = {v: [b / a * m[0, 1] for a, b in zip(diagonal, diagonal[1:])] for v, m in chain.matrices.items()}
        if earlier:
            return replace(earlier, geometry=geometry, semisimple=semisimple, steps={}, cut=None)
        return ChainPeriods(geometry, semisimple, names, top.operator, describe(top.operator), steps, cut)
    return None


def _diagonals(cut: MaximalCut, chain: _Chain) -> Iterator[tuple[Ring, list[Element], ChainPeriods | None]]:
    """Diagonals to try, each in its own ring: an earlier chain's, a symmetric power of a curve's, and a new one."""
    for earlier in cut.known:
        steps = earlier.steps.get(chain.variable) if isinstance(earlier, ChainPeriods) else None
        if isinstance(earlier, ChainPeriods) and steps and all(steps) and len(steps) in (1, chain.size - 1):
            ring, power = cut.ring.copy(), (chain.size - 1) // len(steps)
            diagonal = [ring[earlier.names[0]] ** power]
            for step in list(steps) * power:
                diagonal.append(diagonal[-1] * step)
            determinant = prod(diagonal, start=ring.one)
            excess = {
                v: (chain.trace(v) - (determinant.derivative(v) / determinant).rational()) / chain.size
                for v in chain.matrices
            }
            if (factor := exponential(ring, excess)) is not None:
                yield ring, [factor * v for v in diagonal], earlier
    ring = cut.ring.copy()
    if (new := _new_diagonal(ring, chain)) is not None:
        yield ring, new, None


def _new_diagonal(ring: Ring, chain: _Chain) -> list[Element] | None:
    size, x = chain.size, chain.variable
    # N for an even length and its square root for an odd one, by Abel's identity.
    algebraic = exponential(ring, {v: chain.trace(v) * (2 - size % 2) / size for v in ring.variables})
    if algebraic is None:
        return None
    algebraic = _starting_with_one(ring, algebraic)
    norm = algebraic**2 if size % 2 else algebraic
    nu = norm.derivative(x) / norm
    operator = [*(-ring(entry) for entry in chain.matrices[x].rows[-1]), ring.one]
    half: list[Element] = []
    for level in range(size // 2):
        order = size - 2 * level
        functions = adjoin_period(ring, f"v{level}" if level else "w0", order - 1 - order % 2)
        v = _with_rules(ring, functions, operator, nu, x)
        for other in ring.variables:
            slope = chain.transverse(level, v, other)
            for function in functions if other != x else ():
                function.derivatives[other], slope = slope, slope.derivative(x)
        half.append(v)
        if level + 1 < size // 2:
            operator = _right_quotient(_left_quotient(operator, v.derivative(x) / v - nu, x), v.derivative(x) / v, x)
    return [*half, *[algebraic] * (size % 2), *(norm / v for v in reversed(half))]


def _starting_with_one(ring: Ring, algebraic: Element) -> Element:
    square = algebraic * algebraic
    scale = existing_root(ring(lowest_term(square.rational())[1]), [], ring) if square.is_rational() else None
    return algebraic / scale if scale else algebraic


def _with_rules(ring: Ring, functions: Sequence[Function], operator: Coefficients, nu: Element, x: str) -> Element:
    """Give a solution of the operator and its derivatives their rules in x. An odd order has a first integral."""
    highest = Function("highest", "period_derivative", functions[-1].position + 1)
    derivatives = [*map(ring, functions), ring(highest)]
    for function, slope in zip(functions, derivatives[1:]):
        function.derivatives[x] = slope
    v = derivatives[0]
    if len(operator) > len(derivatives):
        operator = _left_quotient(operator, derivatives[1] / v - nu, x)
    equation = Element.dot(ring.field, zip(operator, derivatives))
    functions[-1].derivatives[x] = ring(highest) - equation / equation.partial(highest)
    return v


def _left_quotient(operator: Coefficients, b: Element, x: str) -> Coefficients:
    """Q in operator = (D + b) Q + remainder."""
    quotient = [operator[-1]]
    for coefficient in reversed(operator[1:-1]):
        quotient.append(coefficient - quotient[-1].derivative(x) - b * quotient[-1])
    return quotient[::-1]


def _right_quotient(operator: Coefficients, a: Element, x: str) -> Coefficients:
    """Q in operator = Q (D - a) + remainder, by way of the adjoints."""
    return _adjoint(_left_quotient(_adjoint(operator, x), a, x), x)


def _adjoint(operator: Coefficients, x: str) -> Coefficients:
    """The formal adjoint, with the sign that keeps it monic."""
    result = [operator[-1]]
    for k, coefficient in enumerate(reversed(operator[:-1])):
        slopes = [entry.derivative(x) for entry in result]
        result = [a + b for a, b in zip([*slopes, coefficient * 0], [coefficient * (-1) ** (k + 1), *result])]
    return result
