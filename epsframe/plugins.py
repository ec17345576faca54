"""Finding the installed plugins. One that fails is reported, and does not stop the others."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import entry_points
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pluggy

from epsframe import hookspecs
from epsframe.errors import InputError
from epsframe.formats.text import suggestion

if TYPE_CHECKING:
    from epsframe.family.model import Family
    from epsframe.family.reducer import Reducer
    from epsframe.geometry.interface import Geometry


@dataclass
class _Installed:
    manager: pluggy.PluginManager
    failures: dict[str, str] = field(default_factory=dict)

    def offered(self, hook: str) -> list[Any]:
        """What the plugins offer for a hook, in the order of their entry points' names."""
        found: list[Any] = []
        for implementation in getattr(self.manager.hook, hook).get_hookimpls():
            try:
                found += {offer.name: offer for offer in implementation.function()}.values()
            except Exception as error:
                self.failures[implementation.plugin_name] = f"{type(error).__name__}: {error}"
        return found


@cache
def _installed() -> _Installed:
    installed = _Installed(pluggy.PluginManager(hookspecs.PROJECT))
    installed.manager.add_hookspecs(hookspecs)
    for entry in sorted(entry_points(group=hookspecs.PROJECT), key=lambda entry: entry.name):
        try:
            installed.manager.register(entry.load(), entry.name)
        except Exception as error:
            installed.failures[entry.name] = f"{type(error).__name__}: {error}"
    return installed


def reducers() -> dict[str, Reducer]:
    """The installed reducers by name."""
    return {reducer.name: reducer for reducer in _installed().offered("epsframe_reducers")}


def reducer(name: str) -> Reducer:
    if name not in (found := reducers()):
        broken = "".join(f"\nThe plugin {plugin} failed to load: {cause}" for plugin, cause in failures().items())
        raise InputError(f"no reducer is called {name}; {suggestion(name, found)}{broken}")
    return found[name]


def geometries() -> list[Geometry]:
    return _installed().offered("epsframe_geometries")


def foreign_family(path: Path) -> Family | None:
    """The family at `path`, if it is in the format of a plugin."""
    return _installed().manager.hook.epsframe_read_family(path=path)


def failures() -> dict[str, str]:
    """The plugins that have failed so far, each with its error."""
    return dict(_installed().failures)
