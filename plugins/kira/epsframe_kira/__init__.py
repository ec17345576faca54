"""Kira (Klappert, Lange, Maierhöfer and Usovitsch, arXiv:2008.06494) as a reducer, and its projects as families."""

from __future__ import annotations

from pathlib import Path

from epsframe import Family, Reducer, hookimpl


@hookimpl
def epsframe_reducers() -> list[Reducer]:
    from epsframe_kira.reducer import KiraReducer  # Every command loads the plugins, and few need a reducer.

    return [KiraReducer()]


@hookimpl
def epsframe_read_family(path: Path) -> Family | None:
    from epsframe_kira.project import read_project

    return read_project(path)
