"""The boundary file: the masters' values at one point, in YAML or JSON."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import TypeVar

from epsframe.errors import InputError
from epsframe.formats.text import PathLike, excerpt, read_text, suggestion
from epsframe.formats.yaml_tree import Node, load
from epsframe.numerics.boundary import HIGHEST_POWER, Boundary, read_ball
from epsframe.numerics.points import Exact

_FORMAT = "1"
_KEYS = ("format", "point", "masters", "digits")
_OUTPUT_KEYS = ("conventions", "functions", "curves", "transformation", "forms")  # An evaluation's JSON is a boundary.
_LARGEST_FILE = 20_000_000
_WHOLE = re.compile(r"[-+]?\d{1,6}", re.ASCII)
Key = TypeVar("Key", str, int)


def _mapping(node: Node, what: str, key: Callable[[Node], Key]) -> dict[Key, Node]:
    if node.text or node.items:
        raise node.fault(f"expected {what}")
    found: dict[Key, Node] = {}
    for name, value in node.pairs:
        if key(name) in found:
            raise name.fault(f"{excerpt(str(key(name)))} is given twice")
        found[key(name)] = value
    return found


def _name(node: Node) -> str:
    return node.scalar("a name")


def _whole(node: Node, what: str, allowed: range) -> int:
    if not _WHOLE.fullmatch(text := node.scalar(what).replace("−", "-")) or int(text) not in allowed:
        raise node.fault(f"expected {what}, a whole number from {allowed.start} to {allowed.stop - 1}")
    return int(text)


def _power(node: Node) -> int:
    return _whole(node, "a power of eps", range(-HIGHEST_POWER, HIGHEST_POWER + 1))


def _number(node: Node, check: Callable[[str], object]) -> str:
    text = node.scalar("a number")
    try:
        check(text)
    except InputError as error:
        raise node.fault(str(error)) from None
    return text


def _master(node: Node) -> dict[int, str]:
    if node.text == "0":
        return {}
    powers = _mapping(node, "the coefficients by power of eps, such as {0: 1.5, 1: -2}", _power)
    if not powers:
        raise node.fault("this master has no coefficients; write 0 if it vanishes")
    return {power: _number(value, read_ball) for power, value in powers.items()}


def read_boundary(path: PathLike) -> Boundary:
    """Raises InputError with the line and the cause."""
    root = load(read_text(path, _LARGEST_FILE), str(path))
    keys = _mapping(root, "the keys point and masters", _name)
    for key, node in keys.items():
        if key not in _KEYS + _OUTPUT_KEYS:
            raise node.fault(f"unknown key {excerpt(key)}; {suggestion(key, _KEYS)}")
    if missing := [key for key in ("point", "masters") if key not in keys]:
        raise InputError(f"{path}: the key {missing[0]} is missing")
    if "format" in keys and keys["format"].text != _FORMAT:
        raise keys["format"].fault(f"this version of epsframe reads boundary files of format {_FORMAT}")
    point = _mapping(keys["point"], "a value for each variable, such as {s: -1}", _name)
    masters = keys["masters"]
    return Boundary(
        {name: _number(value, Exact.of) for name, value in point.items()},
        {name: _master(node) for name, node in _mapping(masters, "the masters", _name).items()}
        if masters.pairs
        else [_master(node) for node in masters.listed("masters")],
        _whole(keys["digits"], "the number of digits", range(1, 10**6)) if "digits" in keys else None,
    )
