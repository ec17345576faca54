"""Programs that stand in for Kira and FIRE, and what the tests of both have in common."""

import lzma
import shlex
import sys
from functools import cache
from pathlib import Path

import epsframe

HERE = Path(__file__).resolve().parent
FAMILIES = HERE.parents[1] / "families"
RECORDED = HERE.parent / "data" / "fire"
KIRA = shlex.join([sys.executable, str(HERE / "kira.py")]) + ' "$@"'


def program(path, script):
    """An executable file with these shell commands, as the text that an option takes."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)
    return str(path)


def replay(folder, name, version="fork"):
    """Shell commands that leave the tables which a real FIRE wrote for this family."""
    tables = folder / f"{name}.tables"
    tables.write_bytes(lzma.decompress((RECORDED / f"{name}.{version}.tables.xz").read_bytes()))
    return f"echo Saving tables; cp {shlex.quote(str(tables))} family.tables"


def equations(system):
    return system.masters, {variable: str(matrix) for variable, matrix in system.matrices.items()}


@cache
def builtin_equations(name):
    return equations(epsframe.derive(FAMILIES / f"{name}.yaml", jobs=1))
