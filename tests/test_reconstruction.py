"""The kernel's arithmetic and the reconstruction, against FLINT's exact rational functions."""

import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from epsframe import InputError, Settings
from epsframe.algebra.rational import field_of
from epsframe.ibp import _kernel
from epsframe.ibp.reconstruction import reconstruct
from epsframe.ibp.sampling import Program, Sampler, primes
from epsframe.ibp.tape import Tape

FIELD = field_of(("x", "y", "eps"))
X, Y, EPS = map(FIELD.symbol, FIELD.symbols)
PRIME = next(primes())
NUMBERS = st.integers(-9, 9) | st.integers(-(10**40), 10**40)
TERMS = st.dictionaries(st.tuples(*[st.integers(0, 3)] * 3), NUMBERS.filter(bool), min_size=1, max_size=4)
POLYNOMIALS = TERMS.map(lambda terms: FIELD(FIELD.context.from_dict(terms)))


def recovered(functions):
    tape = Tape(functions[0].field)
    (row,) = reconstruct(Sampler(tape, Settings()), [list(enumerate(map(tape.node, functions)))])
    return list(row.values())


@given(POLYNOMIALS, POLYNOMIALS, POLYNOMIALS, POLYNOMIALS)
def test_random_functions_are_recovered(a, b, c, d):
    functions = [a / b, c / (b * b * d), b * d / a]
    assert recovered(functions) == functions


def test_high_degrees_and_many_variables_are_recovered():
    field = field_of((*"abcde", "eps"))
    a, b, c, d, e, eps = map(field.symbol, field.symbols)
    functions = [(a**70 - b) / (a * b - c * d * e + eps) ** 2, (a + b + c + d + e + 1) ** 4 / 3, field(-7) / 11]
    assert recovered(functions) == functions


@pytest.mark.parametrize("lanes", _kernel.instruction_sets())
def test_every_instruction_set_gives_the_exact_values(monkeypatch, lanes):
    monkeypatch.setenv("EPSFRAME_LANES", lanes)
    functions = [(X + Y + EPS + 1) ** 20, 1 / (X - 2) + 1 / (Y + EPS), 1 / (1 + 1 / (X * Y)), X, FIELD(-1) / 3]
    dice, tape = random.Random(0), Tape(FIELD)
    points = [[PRIME - 1] * 3, [PRIME // 2] * 3, *([dice.randrange(PRIME) for _ in range(3)] for _ in range(17))]
    program = Program(tape, [*map(tape.node, functions)])
    values = Sampler(tape, Settings()).values(program, PRIME, np.array(points, np.uint64).T)
    exact = [[f.value(point) for point in points] for f in functions]
    assert values.tolist() == [[int(c.p) * pow(int(c.q), -1, PRIME) % PRIME for c in row] for row in exact]
    with pytest.raises(ZeroDivisionError):
        Sampler(tape, Settings()).values(program, PRIME, np.array([[2], [5], [7]], np.uint64))


def test_an_unknown_instruction_set_is_refused(monkeypatch):
    monkeypatch.setenv("EPSFRAME_LANES", "abacus")
    with pytest.raises(InputError, match="abacus.*portable"):
        recovered([X / Y])
