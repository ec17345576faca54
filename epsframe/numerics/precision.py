"""Raising the working precision until the balls are small enough."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from math import ceil, inf, log2
from typing import TypeVar

from flint import acb, arb

from epsframe.errors import InputError, UnfinishedError
from epsframe.numerics.enclosure import Accuracy, PrecisionLost

MOST_DIGITS = 10_000
_ROUNDS = 6
_SPARE_BITS = 64  # A step loses about one.
Answer = TypeVar("Answer")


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
    spare: int = _SPARE_BITS,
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
        bits, before = bits + (bits if missing == inf else int(missing) + _SPARE_BITS // 4), missing
    if before == inf:
        raise UnfinishedError("the error could not be bounded along this path; give a point to go by")
    return answer
