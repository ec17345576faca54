"""Whole-process time of `epsframe evaluate`, as it carries three orders in eps of the masters to another point.

    python benchmarks/transport.py [--digits N] [--repeat N] [--cap SECONDS]

The equations are linear, so the time does not depend on the boundary values. These are made up, and exact.
"""

from __future__ import annotations

import argparse
import json
import tempfile
from functools import partial
from pathlib import Path

from solving import add_options
from timing import EPSFRAME, FAMILIES, best_of, measure, print_row

import epsframe

# A family, where to start, and where to go.
ROUTES = [
    ("sunrise", "s=-1,msq=1", "s=-7,msq=1"),
    ("sunrise", "s=-1,msq=1", "s=20,msq=1"),
    ("banana3", "z=-1", "z=-1/7"),
    ("banana3", "z=-1", "z=1/20"),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--digits", default="30", help="the digits asked for (default: 30)")
    options = add_options(parser).parse_args()
    print_row("family", "from", "to", "seconds", heading=True)
    for name, start, end in ROUTES:
        with tempfile.TemporaryDirectory() as scratch:
            size = len(epsframe.run(FAMILIES / f"{name}.yaml", scratch).initial)
            masters = [{power: k + power + 1 for power in range(3)} for k in range(size)]
            point = dict(assignment.split("=") for assignment in start.split(","))
            Path(scratch, "boundary.json").write_text(json.dumps({"point": point, "masters": masters}))
            command = [*EPSFRAME, "evaluate", "result.json", "--at", end, "--boundary", "boundary.json"]
            run = partial(measure, [*command, "--digits", options.digits], Path(scratch), options.cap)
            print_row(name, start, end, best_of(options.repeat, run))


if __name__ == "__main__":
    main()
