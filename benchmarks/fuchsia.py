"""`epsframe transform` beside Fuchsia C++ (github.com/magv/fuchsia.cpp), as whole processes on one core.

    python benchmarks/fuchsia.py PATH/TO/fuchsia SYSTEMS/*.m [--cap SECONDS] [--repeat N]

epsframe gets each file as it is, and its time includes start-up and verification. Fuchsia gets the same entries in one
bare matrix for each variable, and is told the names of the variables and of eps. Its results are not checked.
"""

from __future__ import annotations

import re
import tempfile
from functools import partial
from pathlib import Path

from systems import mathematica_files
from timing import EPSFRAME, Timing, comparison_parser, in_turns, measure, print_row, speed_up, use_one_core

import epsframe


def bare_matrices(text: str) -> list[str]:
    """The matrices in a Mathematica file, without comments, an assignment or a list around them."""
    text = re.sub(r"\(\*.*?\*\)|\\\n", "", text, flags=re.DOTALL)
    return [matrix.replace("\n", " ") for matrix in re.findall(r"\{\s*\{(?!\s*\{).*?\}\s*\}", text, flags=re.DOTALL)]


def time_fuchsia(binary: Path, file: Path, variables: tuple[str, ...], cap: float) -> Timing:
    text = file.read_text()
    command = [str(binary), "reduce", "-e", "ep" if re.search(r"\bep\b", text) else "eps", "-t", "transformation"]
    with tempfile.TemporaryDirectory() as scratch:
        for variable, matrix in zip(variables, bare_matrices(text), strict=True):
            Path(scratch, f"{variable}.m").write_text(matrix)
            command += ["-x", variable, "-m", f"{variable}.epsform"]
        return measure([*command, *(f"{variable}.m" for variable in variables)], Path(scratch), cap)


def time_epsframe(file: Path, cap: float) -> Timing:
    with tempfile.TemporaryDirectory() as scratch:
        return measure([*EPSFRAME, "transform", file.resolve(), "-o", "out"], Path(scratch), cap)


def main() -> None:
    parser = comparison_parser(__doc__, "Fuchsia", cap=120)
    parser.add_argument("files", type=Path, nargs="+", help="Mathematica files, or folders of them")
    arguments = parser.parse_args()
    binary, cap = arguments.binary, arguments.cap
    use_one_core()
    print_row("system", "size", "variables", "epsframe / s", "Fuchsia / s", "times faster", heading=True)
    for file in (f for path in arguments.files for f in (mathematica_files(path) if path.is_dir() else [path])):
        system = epsframe.load_system(file)
        fuchsia = partial(time_fuchsia, binary, file, system.variables, cap)
        ours, theirs = in_turns(arguments.repeat, partial(time_epsframe, file, cap), fuchsia)
        print_row(file.name, len(system), len(system.variables), ours, theirs, speed_up(ours, theirs))


if __name__ == "__main__":
    main()
