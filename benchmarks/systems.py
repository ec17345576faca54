"""Whole-process time and peak memory of `epsframe transform`, on each Mathematica file of a directory and nothing else.

python benchmarks/systems.py [--repeat N] [--cap SECONDS] DIRECTORY
"""

from __future__ import annotations

import argparse
from pathlib import Path

from solving import add_options, solve
from timing import print_row


def mathematica_files(directory: Path) -> list[Path]:
    return sorted(directory.glob("*.m"), key=lambda path: path.name.lower())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("directory", type=Path, help="holds the .m files")
    options = add_options(parser).parse_args()
    if not (paths := mathematica_files(options.directory)):
        parser.error(f"{options.directory} holds no .m file")
    print_row("file", "masters", "periods", "new functions", "seconds", "MB", heading=True)
    for path in paths:
        timing, counts = solve(["transform", str(path.resolve())], options, {})
        print_row(path.name, *counts, timing, f"{timing.megabytes:.0f}")


if __name__ == "__main__":
    main()
