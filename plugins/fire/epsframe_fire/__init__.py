"""FIRE (Smirnov and Chuharev, arXiv:1901.07808) as a reducer: its C++ program alone, without Mathematica."""

from __future__ import annotations

from epsframe import Reducer, hookimpl


@hookimpl
def epsframe_reducers() -> list[Reducer]:
    from epsframe_fire.reducer import FireReducer  # Every command loads the plugins, and few need a reducer.

    return [FireReducer()]
