"""The built-in reducer: time and memory of `epsframe derive` on one core and on all, and the speed of its vector lanes.

python benchmarks/reducer.py [--repeat N] [--cap SECONDS] [--lanes NAME] [NAME...]
"""

from __future__ import annotations

import argparse
import os
import tempfile
import time
from pathlib import Path

import numpy as np
from timing import EPSFRAME, FAMILIES, Timing, in_turns, measure, print_row

import epsframe
from epsframe.ibp import _kernel
from epsframe.ibp.reduction import Reduction, single
from epsframe.ibp.sampling import Program, Sampler, primes

GROWING = ["sunrise", "sunrise-3m", "banana3", "triangle1", "triangle2", "triangle-2par", "icecone", "banana3-2m"]
GROWING += ["banana4", "doublebox-massless", "doublebox", "banana5"]
POINTS = 20_000


def growth(name: str, repeat: int, cap: float) -> None:
    counts = ["", "", ""]

    def derive(*options: str) -> Timing:
        with tempfile.TemporaryDirectory() as scratch:
            command = [*EPSFRAME, "derive", str(FAMILIES / f"{name}.yaml"), "-o", "out", *options]
            timing = measure(command, Path(scratch), cap)
            if timing.status == 0 and not counts[0]:
                system = epsframe.load_system(Path(scratch, "out", "system.json"))
                terms = sum(matrix.size() for matrix in system.matrices.values())
                counts[:] = map(str, (len(system.variables), len(system), terms))
        return timing

    one, every = in_turns(repeat, lambda: derive("--jobs", "1"), derive)
    print_row(name, *counts, one, every, f"{every.megabytes:.0f}")


def lanes(name: str, repeat: int) -> None:
    """Replays the derivatives of Laporta's masters at random points."""
    reduction = Reduction(epsframe.load_family(FAMILIES / f"{name}.yaml"))
    targets = [row for v in reduction.family.variables for row in reduction.slopes(reduction.masters, v)]
    rows = reduction.express(targets, [*map(single, reduction.masters)])
    program, prime = Program(reduction.tape, [node for row in rows for _, node in row]), next(primes())
    points = np.random.default_rng(0).integers(prime, size=(len(reduction.tape.point), POINTS), dtype=np.uint64)

    def microseconds(jobs: int | None) -> float:
        start = time.perf_counter()
        for _ in Sampler(reduction.tape, epsframe.Settings(jobs=jobs)).batched(program, prime, points):
            pass
        return (time.perf_counter() - start) / POINTS * 1e6

    print_row(f"instruction set ({name})", "microseconds a point, one core", "all cores", heading=True)
    for instruction_set in reversed(_kernel.instruction_sets()):
        os.environ["EPSFRAME_LANES"] = instruction_set
        print_row(instruction_set, *(f"{min(microseconds(jobs) for _ in range(repeat)):.1f}" for jobs in (1, None)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", default=GROWING, help="families in families/")
    parser.add_argument("--repeat", type=int, default=3, help="take the fastest of so many runs")
    parser.add_argument("--cap", type=float, default=600, help="stop a run after so many seconds")
    parser.add_argument("--lanes", default="doublebox", help="the family on which the instruction sets are compared")
    options = parser.parse_args()
    print_row("family", "variables", "masters", "terms", "seconds, one core", "all cores", "MB", heading=True)
    for name in options.names:
        growth(name, options.repeat, options.cap)
    print()
    lanes(options.lanes, options.repeat)


if __name__ == "__main__":
    main()
