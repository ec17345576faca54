"""The eps-form as constant matrices times independent one-forms."""

from __future__ import annotations

import weakref
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from math import prod

from flint import fmpq, fmpq_mat

from epsframe import deadline
from epsframe.algebra.linear import combination
from epsframe.algebra.printing import content
from epsframe.algebra.ring import Element, Ring
from epsframe.alphabet.lattice import short_basis
from epsframe.alphabet.letters import parity_classes
from epsframe.alphabet.odd import odd_letters
from epsframe.alphabet.patience import NoLetters
from epsframe.alphabet.residues import irreducible_factors
from epsframe.alphabet.singular import Singularities
from epsframe.alphabet.span import (
    Cell,
    OneForm,
    constant_relations,
    dlog,
    entries_of,
    form_size,
    rational_relations,
)
from epsframe.errors import VerificationError
from epsframe.system import Result

_SECONDS_PER_ROOT = 2
_MOST_FACTORS = 12  # A longer product of letters is no help to a reader.


@dataclass(frozen=True, eq=False)
class Form:
    """One term of dJ = eps * sum(matrix * form) J, the form being the sum of components[v] dv.

    `matrix` holds the non-zero entries by row and column, counted from 0. They are rational numbers; only in genus
    zero, where every form is the dlog of its `letter`, may they hold parameters and roots of constants.
    `poles` and `branch_points` are expressions that vanish where the form is singular; 1/v stands for v = infinity.
    """

    name: str
    components: Mapping[str, Element]
    matrix: Mapping[Cell, Element]
    letter: Element | None
    poles: tuple[Element, ...]
    branch_points: tuple[Element, ...]


Basis = list[tuple[OneForm, Element | None]]  # One-forms, with their letters where they have one.

_known: dict[int, tuple[Form, ...]] = {}


def one_forms(result: Result) -> tuple[Form, ...]:
    """The independent one-forms of a result with their constant matrices; dlogs first.

    In genus zero they are the dlogs of the letters. Otherwise they are a basis over Q of the eps-form's entries.
    """
    if id(result) not in _known:
        _known[id(result)] = _decompose(result)
        weakref.finalize(result, _known.pop, id(result))
    return _known[id(result)]


def _decompose(result: Result) -> tuple[Form, ...]:
    ring = result.ring
    entries = entries_of(result.epsform, ring.variables)
    cells = sorted(entries, key=lambda cell: form_size(entries[cell]))
    forms = [entries[cell] for cell in cells]
    if result.letters is None:
        basis, weights = _rational_basis(ring, forms)
    else:
        basis = [(dlog(letter, ring.variables), letter) for letter in result.letters]
        if (found := constant_relations(ring, [form for form, _ in basis], forms)) is None:
            raise VerificationError("the eps-form is not a constant combination of independent dlogs of its letters")
        weights = found
    matrices: list[dict[Cell, Element]] = [{} for _ in basis]
    for cell, vector in sorted(zip(cells, weights), key=lambda pair: pair[0]):
        for k, weight in vector.items():
            matrices[k][cell] = weight
    singularities = Singularities(ring, result.initial)
    stem = "omega"
    while any(f"{stem}{k + 1}" in ring for k in range(len(basis))):
        stem += "f"
    return tuple(
        Form(f"{stem}{k}", dict(zip(ring.variables, form)), matrix, letter, *singularities(form))
        for k, ((form, letter), matrix) in enumerate(zip(basis, matrices), 1)
    )


def _likely_letters(ring: Ring, forms: Sequence[OneForm]) -> list[Element]:
    """Letters for as much of the forms as has some in this ring."""
    denominators = (c.terms[()].denominator for form in forms for c in form if () in c.terms)
    letters = list(map(ring, irreducible_factors(denominators, ring.variables)))
    for roots, parts in parity_classes([form for form in forms if all(c.is_algebraic() for c in form)]).items():
        with suppress(NoLetters, ZeroDivisionError), deadline.within(_SECONDS_PER_ROOT, NoLetters):
            found = odd_letters(ring.copy(), roots, parts) if roots else []
            letters += [letter for letter in found if all(root in ring.functions for root in letter.functions())]
    return letters


def _scale(form: OneForm) -> fmpq:
    """The number in front of a form's last term."""
    component = next(filter(None, form))
    coefficient = component.terms[max(component.terms)]
    return content(coefficient.num) / content(coefficient.den)


def _rational_basis(ring: Ring, forms: Sequence[OneForm]) -> tuple[Basis, list[dict[int, Element]]]:
    """A basis over Q of the span of the forms, with as many dlogs as can be found, and each form in it."""
    letters = _likely_letters(ring, forms)
    dlogs, size = [dlog(letter, ring.variables) for letter in letters], len(letters)
    relations = rational_relations([*dlogs, *forms])[size:]
    logarithmic = [[weights.get(k, fmpq(0)) for k in range(size)] for weights in relations]
    basis: Basis = []
    meaning: dict[int, dict[int, Element]] = {k: {} for k in range(size)}
    if products := sorted(short_basis(list(filter(any, logarithmic))), key=lambda v: [not n for n in v]):
        for powers in products:
            factors = [(k, power) for k, power in enumerate(powers) if power]
            form = tuple(sum((dlogs[k][v] * n for k, n in factors), ring.zero) for v in range(len(ring.variables)))
            short = sum(map(abs, powers)) <= _MOST_FACTORS
            basis.append((form, prod((letters[k] ** n for k, n in factors), start=ring.one) if short else None))
        exponents = fmpq_mat([list(powers) for powers in products])
        right_inverse = (exponents * exponents.transpose()).solve(exponents).transpose()
        meaning = {k: {j: ring(c) for j, c in enumerate(row) if c} for k, row in enumerate(right_inverse.tolist())}
    for k, (form, weights) in enumerate(zip(forms, relations), size):
        if k in weights:
            scale = _scale(form)
            meaning[k] = {len(basis): ring(scale)}
            basis.append((tuple(component * (1 / scale) for component in form), None))
    return basis, [combination(weights, meaning) for weights in relations]
