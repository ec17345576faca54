"""A user's Kira project as a family. Its propagators keep their order, so indices mean what they mean to Kira."""

from __future__ import annotations

import os
import re
from dataclasses import replace
from functools import reduce
from operator import or_
from pathlib import Path

from epsframe import Family, InputError, load_family
from epsframe.external import Node, nonzero_sectors, read_formula, read_yaml

_FAMILIES, _KINEMATICS = "integralfamilies", "kinematics"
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


def _contents(config: Path, key: str) -> Node:
    """What stands under the one key of a file."""
    return read_yaml(config / f"{key}.yaml").keyed([key])[key]


def _chosen_family(config: Path, name: str) -> dict[str, Node]:
    listing = _contents(config, _FAMILIES)
    families = [entry.keyed(_FAMILY_KEYS) for entry in listing.listed("families")]
    named = {keys["name"].scalar("the family's name"): keys for keys in families}
    if not named:
        raise listing.fault(f"no family is listed under '{_FAMILIES}:'")
    if not name and len(named) > 1:
        example = f"{config}:{next(iter(named))}"
        raise listing.fault(f"there are several families ({', '.join(named)}); choose one, as in {example}")
    if name and name not in named:
        raise listing.fault(f"no family is called {name}; the choices are {', '.join(named)}")
    return named[name or next(iter(named))]


def _family(config: Path, name: str) -> Family:
    keys, kinematics = _chosen_family(config, name), _contents(config, _KINEMATICS).keyed(_KINEMATICS_KEYS)
    if keys["symbolic_ibp"].listed("numbers"):
        raise keys["symbolic_ibp"].fault("epsframe needs whole powers of the propagators; remove symbolic_ibp")
    legs = [*kinematics["incoming_momenta"].listed("names"), *kinematics["outgoing_momenta"].listed("names")]
    external = {leg.scalar("a name"): leg for leg in (*legs, *kinematics["momentum_conservation"].items[:1])}
    momenta = [*external, *(node.scalar("a name") for node in keys["loop_momenta"].listed("names"))]
    propagators = tuple(_propagator(entry, momenta) for entry in keys["propagators"].listed("propagators"))
    rules = tuple(map(_rule, kinematics["scalarproduct_rules"].listed("rules")))
    tops = _sectors(keys["top_level_sectors"], len(propagators)) or [(1 << len(propagators)) - 1]
    lines = reduce(or_, tops).bit_length()
    family = load_family(
        {
            "name": keys["name"],
            "loop_momenta": keys["loop_momenta"],
            "external_momenta": list(external.values()),
            "momentum_conservation": kinematics["momentum_conservation"],
            "kinematics": Node(kinematics["scalarproduct_rules"].place, items=rules),
            "propagators": Node(keys["propagators"].place, items=propagators[:lines]),
            "numerators": propagators[lines:],
            "cuts": keys["cut_propagators"],
        }
    )
    _check_declared(family, kinematics)
    if (1 << lines) - 1 not in tops:
        family = replace(family, top_sectors=tuple(sorted(set(tops))))
    zero = _sectors(keys["zero_sectors"], len(propagators))
    if zero and (forced := set(zero) & set(nonzero_sectors(family))):
        raise keys["zero_sectors"].fault(
            f"sector {min(forced)} has a scale, so epsframe cannot set it to zero; remove it from zero_sectors, or use "
            "cut_propagators"
        )
    return family


def _check_declared(family: Family, kinematics: dict[str, Node]) -> None:
    """Else a mistyped mass would become one more variable."""
    invariants = kinematics["kinematic_invariants"]
    declared = [node.text for pair in invariants.items for node in pair.items[:1]]
    declared.append(kinematics["symbol_to_replace_by_one"].text)
    if unknown := [name for name in family.variables if name not in declared]:
        raise invariants.fault(
            f"the family uses {unknown[0]}; add it to kinematic_invariants as [{unknown[0]}, 2], or mend its name"
        )


def _rule(rule: Node) -> Node:
    match rule.items:
        case (Node(items=(Node(text=str(a)), Node(text=str(b)))), Node(text=str(value))):
            return Node(rule.place, f"({a})*({b}) = {value}")
    raise rule.fault("each of the scalarproduct_rules is [[momentum, momentum], value]")


def _propagator(entry: Node, momenta: list[str]) -> Node:
    """Kira squares the first entry if it is a momentum, and takes it as it stands if it has scalar products."""
    is_bilinear = bool(entry.pairs)
    match entry.keyed(["bilinear"])["bilinear"].items if is_bilinear else entry.items:
        case (Node(items=(Node(text=str(a)), Node(text=str(b)))), Node(text=str(mass))) if is_bilinear:
            return Node(entry.place, f"({a})*({b}) - ({mass})")
        case (Node(text=str(first)), Node(text=str(mass))) if not is_bilinear:
            try:
                formula = read_formula(first)
            except InputError as error:
                raise entry.fault(str(error)) from None
            places = [k for k, symbol in enumerate(formula.field.symbols) if symbol in momenta]
            is_momentum = all(sum(powers[k] for k in places) < 2 for powers in formula.num.monoms())
            return Node(entry.place, f"({first}){'^2' if is_momentum else ''} - ({mass})")
    raise entry.fault("a propagator is [momentum, squared mass] or {bilinear: [[a, b], constant]}")


def _sectors(listing: Node, size: int) -> list[int]:
    """Sectors as numbers, or as b110 with the first propagator leftmost."""
    sectors = []
    for node in listing.listed("sectors"):
        text = node.scalar("a sector")
        if re.fullmatch(f"b[01]{{{size}}}", text):
            sectors.append(int(text[:0:-1] or "0", 2))
        elif re.fullmatch("[0-9]{1,18}", text) and int(text) < 1 << size:
            sectors.append(int(text))
        else:
            raise node.fault(f"{text[:60]!r} is not a sector of {size} propagators")
    return sectors
