"""Linear relations with constant coefficients among one-forms.

The coefficients are read off values at random points, and then checked exactly.
"""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

from flint import fmpq, fmpq_mat, fmpz, nmod_mat

from epsframe.algebra.linear import PRIME, Echelon, Vector, combination, transposed
from epsframe.algebra.matrix import Matrix
from epsframe.algebra.rational import RationalFunction
from epsframe.algebra.ring import Element, Function, Monomial, Ring

OneForm: TypeAlias = tuple[Element, ...]  # The coefficient of dv for each variable v.
Cell: TypeAlias = tuple[int, int]

_SPARE_POINTS = 5


def dlog(letter: Element, variables: Sequence[str]) -> OneForm:
    inverse = letter.inverse()
    return tuple(letter.derivative(variable) * inverse for variable in variables)


def entries_of(epsform: Mapping[str, Matrix[Element]], variables: Sequence[str]) -> dict[Cell, OneForm]:
    """The non-zero entries of a matrix of one-forms, row by row."""
    cells = sorted({(i, j) for variable in variables for i, j, _ in epsform[variable].entries()})
    return {cell: tuple(epsform[variable][cell] for variable in variables) for cell in cells}


def form_size(form: OneForm) -> int:
    return sum(component.size() for component in form)


def monomials_of(form: OneForm) -> list[Monomial]:
    return list(dict.fromkeys(monomial for component in form for monomial in component.terms))


def is_constant(function: Function) -> bool:
    """Whether this is the root of a number or of a function of the parameters."""
    return function.kind == "root" and not any(function.derivatives.values())


def split_constants(monomial: Monomial) -> tuple[Monomial, Monomial]:
    """The constant factors of a monomial, and the others."""
    return tuple(f for f in monomial if is_constant(f[0])), tuple(f for f in monomial if not is_constant(f[0]))


def _holds(form: OneForm, terms: Sequence[tuple[Element, OneForm]]) -> bool:
    return all(
        Element.dot(component.field, [(weight, other[k]) for weight, other in terms]) == component
        for k, component in enumerate(form)
    )


def _linked(forms: Sequence[OneForm]) -> Iterable[list[int]]:
    """The forms' positions, in groups between which no monomial is shared."""
    groups: list[tuple[set[Monomial], list[int]]] = []
    for position, form in enumerate(forms):
        monomials, members = set(monomials_of(form)), [position]
        for group in [group for group in groups if group[0] & monomials]:
            groups.remove(group)
            monomials, members = monomials | group[0], group[1] + members
        groups.append((monomials, members))
    return (sorted(members) for _, members in groups)


def _samples(forms: Sequence[OneForm], draw: random.Random) -> Iterator[list[list[fmpq]]]:
    """For point after point, one row of values for each variable and monomial, with a column for each form."""
    slots: dict[tuple[int, Monomial], dict[int, RationalFunction]] = {}
    for column, form in enumerate(forms):
        for k, component in enumerate(form):
            for monomial, coefficient in component.terms.items():
                slots.setdefault((k, monomial), {})[column] = coefficient
    zero, span = fmpq(0), 100 + 10 * len(forms)
    while True:
        point = [fmpz(draw.randrange(-span, span)) for _ in forms[0][0].field.symbols]
        try:
            yield [[slot[k].value(point) if k in slot else zero for k in range(len(forms))] for slot in slots.values()]
        except ZeroDivisionError:
            continue


def _relations(forms: Sequence[OneForm], draw: random.Random) -> list[dict[int, fmpq]]:
    samples, rows, residues, rank = _samples(forms, draw), [], [], -1
    field = forms[0][0].field
    while True:
        rows += (fresh := next(samples))
        residues += nmod_mat(fresh, PRIME).tolist()
        earlier, rank = rank, nmod_mat(residues, PRIME).rank()
        if earlier < rank < len(forms):
            continue
        echelon = fmpq_mat(rows).rref()[0].tolist()[:rank]
        pivots = [next(k for k, value in enumerate(row) if value) for row in echelon]
        found = [{pivot: row[k] for pivot, row in zip(pivots, echelon) if row[k]} for k in range(len(forms))]
        if all(
            k in weights or _holds(form, [(Element.of(field(c)), forms[j]) for j, c in weights.items()])
            for k, (form, weights) in enumerate(zip(forms, found))
        ):
            return found


def rational_relations(forms: Sequence[OneForm]) -> list[dict[int, fmpq]]:
    """Each form as a rational combination of the earliest independent ones, which are given by their positions.

    >>> x = Ring(("x",))["x"]
    >>> rational_relations([(1 / x,), (1 / (x + 1),), (3 / (x * (x + 1)),)])
    [{0: 1}, {1: 1}, {0: 3, 1: -3}]
    """
    found: list[dict[int, fmpq]] = [{} for _ in forms]
    for members in _linked(forms):
        if any(forms[members[0]]):
            for position, weights in zip(members, _relations([forms[k] for k in members], random.Random(0))):
                found[position] = {members[k]: weight for k, weight in weights.items()}
    return found


def independent(forms: Sequence[OneForm]) -> list[OneForm]:
    """A basis over Q, chosen from the shortest forms."""
    forms = sorted(forms, key=form_size)
    return [forms[k] for k, weights in enumerate(rational_relations(forms)) if k in weights]


def _constant_rows(ring: Ring, forms: Sequence[OneForm], draw: random.Random) -> Iterable[dict[int, Element]]:
    """Like a sample, but parameters and their roots stay symbols."""
    point = {variable: draw.randrange(-1000, 1000) for variable in ring.variables}
    rows: dict[tuple[int, Monomial], dict[int, Element]] = {}
    try:
        for column, form in enumerate(forms):
            for k, component in enumerate(form):
                for monomial, coefficient in component.terms.items():
                    constant, moving = split_constants(monomial)
                    row = rows.setdefault((k, moving), {})
                    row[column] = Element.of(coefficient.at(point), constant) + row.get(column, 0)
    except ZeroDivisionError:
        return []
    return rows.values()


def _irrational_relations(ring: Ring, basis: Sequence[OneForm], forms: Sequence[OneForm]) -> list[Vector] | None:
    size, draw, equations = len(basis), random.Random(0), Echelon()
    for _ in range(size + _SPARE_POINTS):
        for row in _constant_rows(ring, [*basis, *forms], draw) if len(equations) < size else []:
            equations.add(row)
    if set(equations.rows) != set(range(size)):
        return None
    columns = transposed(equations.rows.items())
    found = [columns.get(size + j, {}) for j in range(len(forms))]
    valid = all(_holds(form, [(c, basis[k]) for k, c in weights.items()]) for form, weights in zip(forms, found))
    return found if valid else None


def constant_relations(ring: Ring, basis: Sequence[OneForm], forms: Sequence[OneForm]) -> list[Vector] | None:
    """Each form in a basis, with weights that may hold parameters and roots of constants.

    None if the basis is not independent, or a form is not in its span.
    """
    size, together = len(basis), [*basis, *forms]
    relations = rational_relations(together)
    if any(k not in relations[k] for k in range(size)):
        return None
    meaning = {k: {k: ring.one} for k in range(size)}
    if others := [k for k in range(size, len(together)) if k in relations[k]]:
        if (found := _irrational_relations(ring, basis, [together[k] for k in others])) is None:
            return None
        meaning.update(zip(others, found))
    return [combination(weights, meaning) for weights in relations[size:]]
