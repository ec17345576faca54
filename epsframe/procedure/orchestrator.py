"""The procedure of arXiv:2305.14090, section 2."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from epsframe import deadline, progress
from epsframe.algebra.matrix import Matrix
from epsframe.algebra.ring import Element
from epsframe.checkpoint import Checkpoints
from epsframe.errors import SectorError
from epsframe.procedure.basis.step import good_basis
from epsframe.procedure.cleanup import homogeneous_cleanup, inhomogeneous_cleanup
from epsframe.procedure.cover import on_a_cover_if_needed
from epsframe.procedure.failure import explain
from epsframe.procedure.outcome import finished, result_of
from epsframe.procedure.radicals import over_the_rationals
from epsframe.procedure.sectors import with_sectors
from epsframe.procedure.semisimple import semisimple_part
from epsframe.procedure.triangular import triangular_form
from epsframe.system import Result, System
from epsframe.verification import verify

Step = Callable[[System], tuple[System, Matrix[Element]]]


def five_steps(initial: System, checkpoints: Checkpoints | None = None) -> Result:
    steps: dict[str, Step] = {
        "good basis": partial(good_basis, checkpoints=checkpoints),
        "semi-simple part": semisimple_part,
        "triangular form": triangular_form,
        "homogeneous clean-up": homogeneous_cleanup,
        "inhomogeneous clean-up": inhomogeneous_cleanup,
    }
    system, rotations = initial, {}
    for number, (name, step) in enumerate(steps.items(), start=1):
        with progress.task(f"Step {number}: {name}"):
            system, rotations[name] = step(system)
    return result_of(initial, system, rotations)


def factorise(system: System, seconds: float, checkpoints: Checkpoints | None = None) -> Result:
    """The verified eps-form. A SectorError names the sector that resists, and holds the result for the others."""
    solve = partial(on_a_cover_if_needed, solve=partial(five_steps, checkpoints=checkpoints))
    try:
        with deadline.within(seconds, partial(SectorError, f"the time limit of {seconds:g} s was reached")):
            result = over_the_rationals(system, solve)
    except SectorError as error:
        explain(error, with_sectors(system), lambda part: factorise(part, seconds, checkpoints))
        raise
    verify(result := finished(result))
    return result
