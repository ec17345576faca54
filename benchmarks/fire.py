"""`epsframe derive` beside FIRE, on one core and one thread each.

    python benchmarks/fire.py PATH/TO/FIRE [FAMILY.yaml ...] [--cap SECONDS] [--repeat N]

epsframe is timed as a whole process, from the family file to the checked equations. Of FIRE only the binary is timed.
It gets the IBP and Lorentz identities and the zero sectors ready-made, with one scale set to 1, and reduces only the
file's masters and the integrals in their derivatives. It runs with and without those masters as its preferred ones,
and the faster run counts. Symmetries and the change of basis, which its tables still need, are not charged to it.
"""

from __future__ import annotations

import tempfile
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from epsframe_fire.reducer import FireReducer
from timing import EPSFRAME, FAMILIES, Timing, comparison_parser, in_turns, measure, print_row, speed_up, use_one_core

from epsframe import Family, Postponed, Settings, load_family
from epsframe.family.identities import derivatives, differentiate
from epsframe.family.model import Integral
from epsframe.family.scaling import find_scaling

DEFAULT = [FAMILIES / f"{name}.yaml" for name in ("banana3", "triangle-2par", "icecone")]


def needed_integrals(family: Family) -> list[Integral]:
    slopes = [
        differentiate(m, variable, shifts) for variable, shifts in derivatives(family).items() for m in family.masters
    ]
    return sorted({integral for combination in (*family.masters, *slopes) for integral in combination})


def time_fire(binary: Path, family: Family, integrals: list[Integral], cap: float) -> Timing:
    """The job is written as for a cluster, run under the clock, and picked up to see that it was done."""
    with tempfile.TemporaryDirectory() as scratch:
        settings = Settings(jobs=1, directory=Path(scratch), options={"binary": str(binary), "cluster": "true"})
        with suppress(Postponed):
            FireReducer().reduce(family, integrals, settings)
        (script,) = Path(scratch).glob("*/run.sh")
        timing = measure(["env", f"EPSFRAME_FIRE={binary}", script], script.parent, cap)
        if timing.status == 0:
            FireReducer().reduce(family, integrals, settings)
        return timing


def time_epsframe(file: Path, cap: float) -> Timing:
    with tempfile.TemporaryDirectory() as scratch:
        return measure([*EPSFRAME, "derive", file.resolve(), "--jobs", "1", "-o", "out"], Path(scratch), cap)


def main() -> None:
    parser = comparison_parser(__doc__, "FIRE", cap=600)
    parser.add_argument("families", type=Path, nargs="*", default=DEFAULT, help="family files that list all masters")
    arguments = parser.parse_args()
    binary, cap = arguments.binary, arguments.cap
    use_one_core()
    print_row("family", "masters", "FIRE's targets", "epsframe / s", "FIRE / s", "times faster", heading=True)
    for file in arguments.families:
        family = load_family(file)
        if not family.masters:
            parser.error(f"{file} lists no masters, so there is no saying what FIRE should reduce")
        if scaling := find_scaling(family):
            family = scaling.reduced()
        integrals = needed_integrals(family)
        fires = (partial(time_fire, binary, f, integrals, cap) for f in (family, replace(family, masters=())))
        ours, *runs = in_turns(arguments.repeat, partial(time_epsframe, file, cap), *fires)
        theirs = min(runs, key=lambda timing: (timing.status != 0, timing.wall))
        print_row(family.name, len(family.masters), len(integrals), ours, theirs, speed_up(ours, theirs))


if __name__ == "__main__":
    main()
