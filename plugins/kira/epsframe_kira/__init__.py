"""Kira (Klappert, Lange, Maierhöfer and Usovitsch, arXiv:2008.06494) as a reducer, and its projects as families."""

from __future__ import annotations

from pathlib import Path

from epsframe import Family, Reducer, hookimpl
from epsframe_kira.project import read_project
from epsframe_kira.reducer import KiraReducer


@hookimpl
def epsframe_reducers() -> list[Reducer]:
    return [KiraReducer()]


@hookimpl
def epsframe_read_family(path: Path) -> Family | None:
    return read_project(path)
