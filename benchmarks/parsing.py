"""Processor time to read a Mathematica matrix, as the input grows. The time per megabyte should stay level.

python benchmarks/parsing.py [--megabytes 0.1 1 10] [FILE]

The inputs are one long sum, expanded fractions and factored fractions. FILE, if given, is a matrix of your own or a
list of them, which is also read in 1, 3 and 10 copies.
"""

from __future__ import annotations

import argparse
import math
import random
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from timing import print_row

from epsframe.formats.mathematica_reader import read_mathematica
from epsframe.formats.text import read_text

DICE = random.Random(1)


def polynomial(terms: int, degree: int) -> str:
    return " + ".join(
        f"{DICE.randrange(1, 10**6)}*x^{DICE.randrange(degree)}*y^{DICE.randrange(degree)}*eps^{DICE.randrange(degree)}"
        for _ in range(terms)
    )


def factors(count: int) -> str:
    return "*".join(f"({DICE.randrange(1, 9)} - x*(y + {DICE.randrange(1, 9)}*eps))" for _ in range(count))


def matrix(entry: Callable[[], str], size: float) -> str:
    rows = range(round(math.sqrt(size / len(entry()))))
    return "{" + ",\n".join("{" + ", ".join(entry() for _ in rows) + "}" for _ in rows) + "}"


SHAPES: dict[str, Callable[[float], str]] = {
    "one long sum": lambda size: "{{" + polynomial(int(size / 26), 200) + "}}",
    "expanded fractions": lambda size: matrix(lambda: f"({polynomial(100, 9)})/({polynomial(10, 4)})", size),
    "factored fractions": lambda size: matrix(lambda: f"{factors(3)}/({factors(4)})", size),
}


def report(title: str, text: str) -> None:
    with tempfile.TemporaryDirectory() as directory:
        path = Path(directory) / "matrix.m"
        path.write_text(text)
        start = time.process_time()
        read_mathematica(path)
        seconds, megabytes = time.process_time() - start, len(text) / 1e6
    print_row(title, f"{megabytes:.1f}", f"{seconds:.2f}", f"{seconds / megabytes:.2f}")


def block_diagonal(text: str, copies: int) -> str:
    """Each matrix of the text repeated along the diagonal."""
    text = "".join(text[text.index("{") : text.rindex("}") + 1].split())
    matrices = [[row.split(",") for row in rows.split("},{")] for rows in text.strip("{}").split("}},{{")]

    def repeated(rows: list[list[str]]) -> str:
        zeros = ["0"] * len(rows)
        lines = (",".join(zeros * k + row + zeros * (copies - 1 - k)) for k in range(copies) for row in rows)
        return "{{" + "},\n{".join(lines) + "}}"

    return "{" + ",".join(map(repeated, matrices)) + "}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file", nargs="?", type=Path)
    parser.add_argument("--megabytes", type=float, nargs="+", default=[0.1, 1, 10])
    options = parser.parse_args()
    print_row("input", "MB", "seconds", "seconds per MB", heading=True)
    for title, shape in SHAPES.items():
        for megabytes in options.megabytes:
            report(title, shape(megabytes * 1e6))
    for copies in (1, 3, 10) if options.file else ():
        report(f"{options.file.name} × {copies}", block_diagonal(read_text(options.file), copies))


if __name__ == "__main__":
    main()
