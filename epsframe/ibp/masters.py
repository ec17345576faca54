"""The basis: the user's masters, checked, and completed by single integrals that keep the equations small."""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from epsframe import progress
from epsframe.algebra.linear import Echelon
from epsframe.checkpoint import digest
from epsframe.family.integrals import sector_of, sector_order
from epsframe.family.model import Combination
from epsframe.ibp import _kernel
from epsframe.ibp.lines import Line, draw
from epsframe.ibp.reduction import Reduction, single
from epsframe.ibp.sampling import Program, Sampler, primes
from epsframe.ibp.tape import Row

# Enough to tell degrees of 31 in the kinematics and 11 in eps.
_KINEMATIC_POINTS, _EPS_POINTS = 64, 24
# Numbers of dots and of numerator powers.
_CANDIDATE_SHELLS = [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (3, 0), (0, 2)]
_MOST_CANDIDATES = 100


@dataclass(frozen=True)
class Master:
    """`sector` is the simplest that it can be written in. `given` is its position among the user's masters."""

    combination: Combination
    sector: int
    given: int | None = None


def _given_masters(reduction: Reduction, names: Sequence[str]) -> tuple[list[Master], list[int]]:
    """The user's masters, and for each the position of the one among Laporta's that it replaces."""
    masters, span, fault = [], Echelon(pivot=max), reduction.family.fault
    for k, combination in enumerate(reduction.family.masters):
        vector = reduction.coordinates(reduction.row(combination))
        if not vector:
            cause = "it is scaleless" + ", lacks a cut line," * bool(reduction.family.cuts) + " or cancels"
            raise fault(f"master {k + 1} ({names[k]}) is zero: {cause}; check its indices, or remove it", k)
        # Negative keys keep track of the masters that a vector is made of.
        rest = span.reduce(vector | {-1 - k: vector[max(vector)]})
        if max(rest) < 0:
            others = ", ".join(f"{j + 1} ({names[j]})" for j in range(k) if -1 - j in rest)
            raise fault(
                f"master {k + 1} ({names[k]}) follows from master{'s' * (len(rest) > 2)} {others} by integration by "
                "parts or a symmetry; remove it, and the basis is completed for you",
                k,
            )
        span.add(rest)
        masters.append(Master(combination, sector_of(reduction.integral(reduction.masters[max(vector)])), k))
    return masters, list(span.rows)


def choose_masters(reduction: Reduction, sampler: Sampler, names: Sequence[str]) -> list[Master]:
    """A basis, subsectors first unless the user's is complete. `names` are the user's masters as text."""
    given, replaced = _given_masters(reduction, names)
    if len(given) == len(reduction.masters):
        return given
    simplest = [_single_master(reduction, number) for number in reduction.masters]
    masters = given + [master for k, master in enumerate(simplest) if k not in replaced]
    masters.sort(key=lambda master: sector_order(master.sector))
    if reduction.family.variables and [m.sector for m in masters] == [m.sector for m in simplest]:
        return _improved(reduction, sampler, masters)
    return masters


def _single_master(reduction: Reduction, number: int) -> Master:
    integral = reduction.integral(number)
    return Master({integral: reduction.family.field.one}, sector_of(integral))


def _candidates(reduction: Reduction, sector: int) -> list[Master]:
    """Simple integrals that, with their derivatives, need no further seeds."""
    numbers = [n for shell in _CANDIDATE_SHELLS for n in reduction.shell(sector, *shell)]
    slopes = zip(*(reduction.slopes(numbers, v) for v in reduction.family.variables))
    fit = [n for n, rows in zip(numbers, slopes) if all(map(reduction.is_reducible, (single(n), *rows)))]
    return [_single_master(reduction, number) for number in fit[:_MOST_CANDIDATES]]


def _recorded(reduction: Reduction, candidates: Sequence[Master], basis: Sequence[Master]) -> list[Row]:
    """Each candidate and then its derivative in one generic direction, in terms of the basis."""
    tape, dice, targets = reduction.tape, random.Random(3), []
    direction = {v: tape.integer(dice.randrange(2**9, 2**10)) for v in reduction.family.variables}
    for terms in (candidate.combination for candidate in candidates):
        slope = [(n, tape.multiply(c, w)) for v, w in direction.items() for n, c in reduction.derivative(terms, v)]
        targets += [reduction.row(terms), slope]
    return reduction.express(targets, [reduction.row(master.combination) for master in basis])


def _improved(reduction: Reduction, sampler: Sampler, masters: Sequence[Master]) -> list[Master]:
    """Swap the masters that are not the user's, judging by the equations' degrees on two random lines."""
    sectors: dict[int, list[Master]] = {}
    for master in masters:
        sectors.setdefault(master.sector, []).append(master)
    sizes = [(len(members), sum(m.given is not None for m in members)) for members in sectors.values()]
    prime, count, dice = next(primes()), len(reduction.family.variables), random.Random(2)
    across, along = draw(dice, prime, _KINEMATIC_POINTS), draw(dice, prime, _EPS_POINTS)
    lines = Line.drawn(dice, prime, count + 1, range(count)), Line.drawn(dice, prime, count + 1, [count])
    with progress.task("Reducing candidates for masters"):
        for (sector, members), (size, fixed) in zip(sectors.items(), sizes):
            members += [m for m in _candidates(reduction, sector) if m not in members] if fixed < size else []
        rows = _recorded(reduction, [member for members in sectors.values() for member in members], masters)
        outputs = {node: k for k, node in enumerate(dict.fromkeys(node for row in rows for _, node in row))}
        points = np.hstack([lines[0].points(across), lines[1].points(along)])
        values = sampler.values(Program(reduction.tape, list(outputs)), prime, points)

    sampled = ([(column, outputs[node]) for column, node in row] for row in rows)
    choices = [([(next(sampled), next(sampled)) for _ in ms], *size) for ms, size in zip(sectors.values(), sizes)]
    checkpoints, key = sampler.settings.checkpoints, "masters " + digest(values.tobytes(), repr(choices))
    if not checkpoints or (chosen := checkpoints.load(key)) is None:
        with progress.task("Choosing the masters", 1) as task:
            samples = prime, across + along, len(across), count, values
            chosen = _kernel.choose_basis(*samples, choices, sampler.threads, task.advance)
        if checkpoints:
            checkpoints.save(key, chosen)
    return [members[k] for members, positions in zip(sectors.values(), chosen) for k in sorted(positions)]
