"""A user's Kira project as a family. Its propagators keep their order, so indices mean what they mean to Kira."""

from __future__ import annotations

import os
import re
from dataclasses import replace
from functools import reduce
from operator import or_
from pathlib import Path
from typing import Any

import yaml

from epsframe import Family, InputError, load_family
from epsframe.external import nonzero_sectors, read_formula

_FAMILIES, _KINEMATICS = "integralfamilies", "kinematics"
_FILE_BYTES = 1_000_000
# The keys after the first line of each list only tune Kira's own work.
_FAMILY_KEYS = [
    *("name", "loop_momenta", "propagators", "top_level_sectors", "cut_propagators", "zero_sectors", "symbolic_ibp"),
    *("magic_relations", "permutation", "permutation_option"),
]
_KINEMATICS_KEYS = [
    *("incoming_momenta", "outgoing_momenta", "momentum_conservation", "kinematic_invariants", "scalarproduct_rules"),
    "symbol_to_replace_by_one",
]


def read_project(path: Path) -> Family | None:
    """The family of the project at `path`, or None if there is no project. Raises InputError.

    `path` is the project, its config folder or one of the two files there. `path:NAME` picks one of several families.
    """
    name = ""
    if not os.path.exists(path):
        stem, _, name = str(path).rpartition(":")
        if not stem:
            return None
        path = Path(stem)
    in_config = path.name in (f"{_FAMILIES}.yaml", f"{_KINEMATICS}.yaml")
    for config in [path.parent] if in_config else [path / "config", path]:
        if os.path.isfile(config / f"{_FAMILIES}.yaml"):
            return _family(config, name)
    return None


class _Section:
    """A mapping in one of Kira's files, whose complaints name their place."""

    def __init__(self, data: Any, place: str, keys: list[str]) -> None:
        self.data, self.place = data, place
        if not isinstance(data, dict):
            raise self.fault(f"expected keys such as {keys[1]}")
        if unknown := [key for key in data if key not in keys]:
            raise self.fault(f"the key {unknown[0][:60]!r} is unknown; Kira's keys here are {', '.join(keys)}")

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")

    def items(self, key: str) -> list[Any]:
        if not isinstance(value := self.data.get(key) or [], list):
            raise self.fault(f"{key} must be a list")
        return value

    def texts(self, key: str) -> list[str]:
        if not all(isinstance(item, str) for item in self.items(key)):
            raise self.fault(f"{key} must be a plain list, as in [a, b]")
        return self.items(key)


def _load(config: Path, key: str) -> Any:
    """What stands under the one key of a file, with every scalar as text."""
    path = config / f"{key}.yaml"
    try:
        if path.stat().st_size > _FILE_BYTES:
            raise InputError(f"{path}: the file is larger than the limit of {_FILE_BYTES} bytes; is it the right one?")
        data = yaml.load(path.read_bytes().replace(b"\t", b" "), yaml.BaseLoader)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}; a Kira project needs this file") from None
    except (yaml.YAMLError, RecursionError, ValueError) as error:
        mark = getattr(error, "problem_mark", None)
        line = f", line {mark.line + 1}" if mark else ""
        raise InputError(f"{path}{line}: this is not valid YAML; check the indentation and the brackets") from None
    if not isinstance(data, dict) or not data.get(key):
        raise InputError(f"{path}: expected the key '{key}' with its contents below it")
    return data[key]


def _chosen_family(config: Path, name: str) -> _Section:
    path, entries = config / f"{_FAMILIES}.yaml", _load(config, _FAMILIES)
    if not isinstance(entries, list) or not all(
        isinstance(e, dict) and isinstance(e.get("name"), str) for e in entries
    ):
        raise InputError(f"{path}: expected a list of families, each with a name")
    named = {entry["name"]: entry for entry in entries}
    if not name and len(named) > 1:
        example = f"{config}:{next(iter(named))}"
        raise InputError(f"{path}: there are several families ({', '.join(named)}); choose one, as in {example}")
    name = name or next(iter(named))
    if name not in named:
        raise InputError(f"{path}: no family is called {name}; the choices are {', '.join(named)}")
    return _Section(named[name], f"{path}, family {name}", _FAMILY_KEYS)


def _family(config: Path, name: str) -> Family:
    section = _chosen_family(config, name)
    kinematics = _Section(_load(config, _KINEMATICS), str(config / f"{_KINEMATICS}.yaml"), _KINEMATICS_KEYS)
    if section.items("symbolic_ibp"):
        raise section.fault("epsframe needs whole powers of the propagators; remove symbolic_ibp")
    loop = section.texts("loop_momenta")
    conservation = kinematics.texts("momentum_conservation")
    listed = kinematics.texts("incoming_momenta") + kinematics.texts("outgoing_momenta")
    external = list(dict.fromkeys(listed + conservation[:1]))
    propagators = [
        _propagator(section, number, entry, loop + external)
        for number, entry in enumerate(section.items("propagators"), 1)
    ]
    every_line = (1 << len(propagators)) - 1
    tops = _sectors(section, "top_level_sectors") or [every_line]
    lines = reduce(or_, tops).bit_length()
    description = {
        "name": section.data["name"],
        "loop_momenta": loop,
        "external_momenta": external,
        "momentum_conservation": conservation,
        "kinematics": [_rule(kinematics, rule) for rule in kinematics.items("scalarproduct_rules")],
        "propagators": propagators[:lines],
        "numerators": propagators[lines:],
        "cuts": section.texts("cut_propagators"),
    }
    try:
        family = load_family(description)
    except InputError as error:
        raise InputError(f"{config}: {str(error).removeprefix('the family: ')}") from None
    if (1 << lines) - 1 not in tops:
        family = replace(family, top_sectors=tuple(sorted(set(tops))))
    if (zero := _sectors(section, "zero_sectors")) and (forced := set(zero) & set(nonzero_sectors(family))):
        raise section.fault(
            f"sector {min(forced)} has a scale, so epsframe cannot set it to zero; remove it from zero_sectors, or use "
            "cut_propagators"
        )
    return family


def _rule(kinematics: _Section, rule: object) -> str:
    match rule:
        case [[str(a), str(b)], str(value)]:
            return f"({a})*({b}) = {value}"
    raise kinematics.fault("each of the scalarproduct_rules is [[momentum, momentum], value]")


def _propagator(section: _Section, number: int, entry: object, momenta: list[str]) -> str:
    """Kira squares the first entry if it is a momentum, and takes it as it stands if it has scalar products."""
    match entry:
        case {"bilinear": [[str(a), str(b)], str(mass)]}:
            return f"({a})*({b}) - ({mass})"
        case [str(first), str(mass)]:
            try:
                formula = read_formula(first)
            except InputError as error:
                raise section.fault(f"propagator {number}: {error}") from None
            places = [k for k, symbol in enumerate(formula.field.symbols) if symbol in momenta]
            is_momentum = all(sum(powers[k] for k in places) < 2 for powers in formula.num.monoms())
            return f"({first}){'^2' if is_momentum else ''} - ({mass})"
    raise section.fault(f"propagator {number} is neither [momentum, squared mass] nor {{bilinear: [[a, b], constant]}}")


def _sectors(section: _Section, key: str) -> list[int]:
    """Sectors as numbers, or as b110 with the first propagator leftmost."""
    size, sectors = len(section.items("propagators")), []
    for text in section.texts(key):
        if re.fullmatch(f"b[01]{{{size}}}", text):
            sectors.append(int(text[:0:-1] or "0", 2))
        elif re.fullmatch("[0-9]{1,18}", text) and int(text) < 1 << size:
            sectors.append(int(text))
        else:
            raise section.fault(f"{text[:60]!r} in {key} is not a sector of {size} propagators")
    return sectors
