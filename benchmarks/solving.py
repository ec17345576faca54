"""Timing one command of epsframe in a fresh directory, and counting what its result holds."""

from __future__ import annotations

import argparse
import json
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from timing import EPSFRAME, Timing, best_of, measure


def add_options(parser: argparse.ArgumentParser) -> argparse.ArgumentParser:
    parser.add_argument("--repeat", type=int, default=3, help="take the best of so many runs (default: 3)")
    parser.add_argument("--cap", type=float, default=900, help="seconds after which a run is stopped (default: 900)")
    return parser


def solve(arguments: Sequence[str], options: argparse.Namespace, files: Mapping[str, str]) -> tuple[Timing, list[str]]:
    """The best timing, and the numbers of masters, periods and new functions. `files` are written first."""
    counts = ["", "", ""]

    def once() -> Timing:
        with tempfile.TemporaryDirectory() as name:
            directory = Path(name)
            for file, text in files.items():
                (directory / file).write_text(text)
            timing = measure([*EPSFRAME, *arguments, "-o", "out"], directory, options.cap)
            if timing.status == 0:
                result = json.loads((directory / "out" / "result.json").read_text())
                kinds = [function["kind"] for function in result["functions"]]
                counts[:] = map(str, (len(result["masters"]), kinds.count("period"), kinds.count("integral")))
            return timing

    return best_of(options.repeat, once), counts
