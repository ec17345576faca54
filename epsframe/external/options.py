"""The options that every external reducer takes."""

from __future__ import annotations

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from epsframe.errors import InputError
from epsframe.formats.text import excerpt, suggestion

_VALUES = ("binary", "launcher", "timeout")
_SWITCHES = ("cluster", "keep")
_ON, _OFF = ("true", "yes", "on", "1"), ("false", "no", "off", "0")
_A_DAY = "86400"


@dataclass(frozen=True)
class Options:
    binary: str
    launcher: list[str]
    seconds: float
    switched_on: frozenset[str]


def read_options(typed: Mapping[str, str], program: str, own_switches: Sequence[str]) -> Options:
    switches = (*_SWITCHES, *own_switches)
    for key, value in typed.items():
        if key not in (*_VALUES, *switches):
            raise InputError(f"{program} has no option {excerpt(key)}; {suggestion(key, (*_VALUES, *switches))}")
        if key in switches and value.lower() not in (*_ON, *_OFF):
            raise InputError(f"the option {key} is true or false, not '{excerpt(value)}'")
    try:
        launcher = shlex.split(typed.get("launcher", ""))
    except ValueError:
        raise InputError("the option launcher has an open quote; write a command such as 'mpiexec -n 4'") from None
    switched_on = frozenset(key for key in switches if typed.get(key, "").lower() in _ON)
    return Options(typed.get("binary", ""), launcher, _seconds(typed.get("timeout", _A_DAY)), switched_on)


def _seconds(text: str) -> float:
    try:
        if (seconds := float(text)) > 0:
            return seconds
    except ValueError:
        pass
    raise InputError(f"the option timeout is a positive number of seconds, or inf, not '{excerpt(text)}'")
