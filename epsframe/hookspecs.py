"""The plugin interface. A plugin is a module with some of these functions, each marked with `@hookimpl`.

It is found through an entry point of the group `epsframe`.
"""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import pluggy

if TYPE_CHECKING:
    from epsframe.family.model import Family
    from epsframe.family.reducer import Reducer
    from epsframe.geometry.interface import Geometry

PROJECT = "epsframe"
hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)


@hookspec
def epsframe_reducers() -> Sequence[Reducer]:
    """The reducers that this plugin offers. Users choose one by its name."""
    raise NotImplementedError


@hookspec
def epsframe_geometries() -> Sequence[Geometry]:
    """The geometries that this plugin offers. A block goes to the first that recognises it."""
    raise NotImplementedError


@hookspec(firstresult=True)
def epsframe_read_family(path: Path) -> Family | None:
    """The family at `path`, or None if that file or directory is not in this plugin's format."""
    raise NotImplementedError
