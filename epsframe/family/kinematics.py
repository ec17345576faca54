"""From formulas in momenta to scalar products: momentum conservation, the Gram matrix and the propagators."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, combinations_with_replacement

from epsframe.algebra.linear import Echelon
from epsframe.algebra.printing import sum_text
from epsframe.algebra.rational import Field, RationalFunction, field_of
from epsframe.errors import InputError
from epsframe.family.model import Family, Propagator
from epsframe.formats import limits

# Coefficients by the momenta that they multiply: () for none, (i,) for q_i, and (i, j) for q_i.q_j.
Form = dict[tuple[int, ...], RationalFunction]


def split_by_momenta(value: RationalFunction, momenta: Sequence[str], field: Field) -> Form:
    """A polynomial of degree at most 2 in the momenta, with its coefficients in `field`."""
    positions = [value.field.index(name) for name in momenta]
    if any(value.den.degrees()[k] > 0 for k in positions):
        raise InputError("a momentum stands in a denominator; write the denominator itself, as in k^2 - msq")
    if any(sum(monomial[k] for k in positions) > 2 for monomial in value.num.monoms()):
        raise InputError("this is more than quadratic in the momenta; write squares and scalar products, as in k*p")
    form: Form = {(): value}
    for index, name in enumerate(momenta):
        form = {key + (index,) * n: c for key, part in form.items() for n, c in part.coefficients(name).items()}
    return {key: field(coefficient) for key, coefficient in form.items()}


def equations_on_forms() -> Echelon:
    """No equations yet. Each that is added is solved for its last momenta, so the key () is the right-hand side."""
    return Echelon(pivot=max, simplify=_within_limit)


def _within_limit(coefficient: RationalFunction) -> RationalFunction:
    if coefficient.size() > limits.KINEMATIC_TERMS:
        raise InputError(f"a scalar product gets too long; the limit is {limits.KINEMATIC_TERMS} terms")
    return coefficient


def gram_matrix(equations: Echelon, external: Sequence[str], field: Field) -> tuple[tuple[RationalFunction, ...], ...]:
    """The products of the external momenta, which `equations` must fix."""
    products = {}
    for i, j in combinations_with_replacement(range(len(external)), 2):
        rest = equations.reduce({(i, j): field.one})
        if any(rest):
            product = f"{external[i]}^2" if i == j else f"{external[i]}*{external[j]}"
            rule = "; if the momenta are not independent, add momentum_conservation" if len(external) > 1 else ""
            raise InputError(f"the kinematics do not fix {product}; add a line '{product}: ...' to kinematics{rule}")
        products[i, j] = products[j, i] = rest.get((), field.zero)
    return tuple(tuple(products[i, j] for j in range(len(external))) for i in range(len(external)))


def propagator_of(form: Form, loops: int, gram: Sequence[Sequence[RationalFunction]], field: Field) -> Propagator:
    """A scalar form in the loop momenta and then the external ones, with the kinematics put in."""
    products, constant = {}, form.get((), field.zero)
    for (i, j), coefficient in sorted((key, c) for key, c in form.items() if key):
        if i < loops:
            products[i, j] = coefficient
        else:
            constant += coefficient * gram[i - loops][j - loops]
    if not products:
        raise InputError("no loop momentum occurs in this; compare its names with loop_momenta")
    return Propagator(products, constant)


def numerator_candidates(loops: int, external: int, field: Field) -> Iterator[Form]:
    """(k_i - p_j)^2, (k_i - k_j)^2 and k_i^2, which span all scalar products with a loop momentum."""
    mixed = [(i, loops + j) for i in range(loops) for j in range(external)]
    for i, j in [*mixed, *combinations(range(loops), 2)]:
        yield {(i, i): field.one, (i, j): field(-2), (j, j): field.one}
    for i in range(loops):
        yield {(i, i): field.one}


def propagator_text(propagator: Propagator, family: Family) -> str:
    """As a square plus a constant where it is one, such as (k1 - p)^2 - msq."""
    momenta, loops = (*family.loop_momenta, *family.external_momenta), len(family.loop_momenta)
    field = field_of((*momenta, *family.field.symbols))
    q = [field.symbol(name) for name in momenta]
    products = field.sum(field(c) * q[i] * q[j] for (i, j), c in propagator.products.items())
    constant = field(propagator.constant)
    first = min(propagator.products)
    if first[0] == first[1] and all(c.is_number() for c in propagator.products.values()):
        scale = field(propagator.products[first])
        square = scale * (products.derivative(momenta[first[0]]) / (2 * scale)) ** 2
        completed = propagator_of(split_by_momenta(square, momenta, family.field), loops, family.gram, family.field)
        if completed.products == propagator.products:
            products, constant = square, constant - field(completed.constant)
    return sum_text(str(part) for part in (products, constant) if part)
