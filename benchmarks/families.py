"""Whole-process time and peak memory of `epsframe run`, from a cold start, with the file's masters and without.

python benchmarks/families.py [--repeat N] [--cap SECONDS] [NAME...]
"""

from __future__ import annotations

import argparse
import re

from solving import add_options, solve
from timing import FAMILIES, print_row

MASTERS_KEY = re.compile(r"^masters:.*\n(?:[ #-].*\n?)*", re.MULTILINE)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", help="families in families/; all by default")
    options = add_options(parser).parse_args()
    columns = ["masters", "periods", "new functions", "seconds", "MB", "seconds without `masters`", "MB"]
    print_row("family", *columns, heading=True)
    for name in options.names or sorted(path.stem for path in FAMILIES.glob("*.yaml")):
        text = (FAMILIES / f"{name}.yaml").read_text()
        timing, counts = solve(["run", "family.yaml"], options, {"family.yaml": text})
        cells = [*counts, timing, f"{timing.megabytes:.0f}", "", ""]
        if MASTERS_KEY.search(text):
            bare, bare_counts = solve(["run", "family.yaml"], options, {"family.yaml": MASTERS_KEY.sub("", text)})
            differing = "" if bare_counts == counts else f" ({'/'.join(bare_counts)})"
            cells[-2:] = f"{bare}{differing}", f"{bare.megabytes:.0f}"
        print_row(name, *cells)


if __name__ == "__main__":
    main()
