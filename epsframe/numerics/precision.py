"""Raising the working precision until the balls are small enough."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from math import ceil, inf, log2
from typing import TypeVar

from flint import acb, arb

from epsframe.algebra.ring import Ring
from epsframe.errors import InputError, UnfinishedError
from epsframe.numerics.assignment import coupled_groups
from epsframe.numerics.enclosure import Accuracy, PrecisionLost

MOST_DIGITS = 10_000
_ROUNDS = 6
_LOSS = 40  # The bits that a path takes from a period, for each derivative that it is coupled to.
_MARGIN = 16
Answer = TypeVar("Answer")


def spare_bits(ring: Ring) -> int:
    """A guess of what the error bounds lose along a path."""
    largest = max(map(len, coupled_groups(ring.functions, ring.variables)), default=0)
    return _LOSS * max(1, largest - 1) + _MARGIN // 2


def _missing_bits(ball: acb, bits: int) -> float:
    """A ball around zero has no relative error, so its absolute error counts."""
    if not ball.is_finite():
        return inf
    if ball.is_exact():
        return -inf
    size = arb(1) if ball.contains(0) else abs(ball).mid()
    return bits + float((ball.rad() / size).log() / arb(2).log())


def to_digits(
    digits: int,
    compute: Callable[[Accuracy], Answer],
    balls: Callable[[Answer], Iterable[acb]],
    spare: int,
) -> Answer:
    """The first answer whose balls have the digits, or the last if more precision has stopped to help."""
    if not isinstance(digits, int) or not 1 <= digits <= MOST_DIGITS:
        raise InputError(f"the number of digits must be from 1 to {MOST_DIGITS}")
    wanted = ceil(digits * log2(10)) + 2
    bits, before = wanted + spare, inf
    for _ in range(_ROUNDS):
        with (accuracy := Accuracy(bits)).applied():
            try:
                answer = compute(accuracy)
                missing = max((_missing_bits(ball, wanted) for ball in balls(answer)), default=0)
            except PrecisionLost:
                missing = inf
        if missing <= 0 or before - 4 < missing < inf:
            return answer
        bits, before = bits + (bits if missing == inf else int(missing) + _MARGIN), missing
    if before == inf:
        raise UnfinishedError("the error could not be bounded along this path; give a point to go by")
    return answer
