"""system.json and result.json. docs/result-format.md describes them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, cast, get_args

from epsframe import progress
from epsframe.algebra.matrix import Matrix
from epsframe.algebra.operator import Operator
from epsframe.algebra.rational import EPS
from epsframe.algebra.ring import Element, Function, Kind, Ring
from epsframe.algebra.square_roots import needed_roots
from epsframe.alphabet.record import alphabet_keys
from epsframe.errors import InputError
from epsframe.formats import json_tree, limits
from epsframe.formats.expression import Scope
from epsframe.formats.json_tree import Part
from epsframe.formats.roots import adjoin_checked_root
from epsframe.formats.spelling import NAME
from epsframe.formats.text import PathLike, excerpt, write_text
from epsframe.system import Block, Result, Sector, System

FORMAT = 1


@progress.task("Writing")
def write_system(system: System, path: PathLike) -> None:
    _write(_system_keys(system, system.ring) | _structure_keys(system.sectors, system.blocks), path)


@progress.task("Writing")
def write_result(result: Result, path: PathLike) -> None:
    """The caller has verified the result."""
    keys = _system_keys(result.initial, result.ring)
    keys |= {
        "functions": keys.get("functions", []),
        "transformation": _rows(result.transformation),
        "epsform": {v: _rows(result.epsform[v]) for v in result.ring.variables},
    }
    keys |= alphabet_keys(result) | _structure_keys(result.sectors, result.blocks)
    if result.rotations:
        keys["rotations"] = {step: _rows(rotation) for step, rotation in result.rotations.items()}
    _write(keys, path)


def _write(keys: dict[str, Any], path: PathLike) -> None:
    write_text(path, json_tree.dumps(keys) + "\n")


def _rows(matrix: Matrix[Element]) -> list[list[str]]:
    return [[str(entry) if entry else "0" for entry in row] for row in matrix]


def _system_keys(system: System, ring: Ring) -> dict[str, Any]:
    keys = {
        "format": FORMAT,
        "name": system.name,
        "variables": list(ring.variables),
        "parameters": list(ring.parameters),
        "propagators": list(system.propagators),
        "masters": list(system.masters),
        "initial": {v: _rows(system.matrices[v]) for v in ring.variables},
        "functions": [_function_keys(function, ring) for function in ring.functions],
    }
    return {key: value for key, value in keys.items() if value}


def _function_keys(function: Function, ring: Ring) -> dict[str, Any]:
    keys = {"name": function.name, "kind": function.kind}
    if function.kind == "root":
        return keys | {"square": str(function.square)}
    return keys | {"derivatives": {v: str(function.derivatives[v]) for v in ring.variables}}


def _structure_keys(sectors: Sequence[Sector], blocks: Sequence[Block]) -> dict[str, Any]:
    keys = {
        "sectors": [{"name": sector.name, "rows": list(sector.rows)} for sector in sectors],
        "blocks": [_block_keys(block) for block in blocks],
    }
    return {key: value for key, value in keys.items() if value}


def _block_keys(block: Block) -> dict[str, Any]:
    operator = block.operator
    keys = {
        "rows": list(block.rows),
        "geometry": block.geometry,
        "periods": list(block.periods),
        "operator": operator and {"variable": operator.variable, "coefficients": list(map(str, operator.coefficients))},
        "facts": dict(block.facts),
    }
    return {key: value for key, value in keys.items() if value}


def read_system(path: PathLike) -> System:
    """The system in a system.json, or the initial system of a result.json. Raises InputError."""
    found = read(path)
    return found.initial if isinstance(found, Result) else found


def read_result(path: PathLike) -> Result:
    """The result in a result.json, not yet verified. Raises InputError."""
    found = read(path)
    if not isinstance(found, Result):
        raise InputError(f"{path}: the key epsform is missing. If this is a system, `epsframe transform` solves it")
    return found


def read(path: PathLike) -> System | Result:
    with progress.task("Reading"):
        whole = json_tree.load(path)
        if type(whole["format"].value) is not int or whole["format"].value != FORMAT:
            raise whole["format"].fault(f"this release reads format {FORMAT}; a later one needs a later release")
        reader = _Reader(whole)
        return reader.result() if "epsform" in whole or "transformation" in whole else reader.system()


class _Reader:
    def __init__(self, whole: Part) -> None:
        self.whole = whole
        self.taken = {EPS}
        variables = [self._new_name(part) for part in whole["variables"].items(limits.SYMBOLS, 1)]
        parameters = [self._new_name(part) for part in whole.optional("parameters", []).items(limits.SYMBOLS)]
        self.masters = tuple(part.text() for part in whole["masters"].items(limits.MASTERS, 1))
        self.ring = Ring(variables, parameters)
        self.scope = Scope(self.ring)
        self._adjoin(whole.optional("functions", []).items(limits.FUNCTIONS))

    def _new_name(self, part: Part) -> str:
        name = part.text()
        if not NAME.fullmatch(name) or name in self.taken:
            raise part.fault(f"'{excerpt(name)}' is taken, or is not a letter followed by letters and digits")
        self.taken.add(name)
        return name

    def _adjoin(self, functions: list[Part]) -> None:
        for part in functions:
            name, kind = self._new_name(part["name"]), part["kind"].text()
            if kind not in get_args(Kind):
                raise part["kind"].fault(f"expected one of {', '.join(get_args(Kind))}")
            if kind != "root":
                self.ring.adjoin(name, cast(Kind, kind))
                continue
            square = self._element(part["square"])
            try:
                adjoin_checked_root(self.ring, name, square)
            except InputError as error:
                raise part.fault(str(error)) from None
        for part, function in zip(functions, self.ring.functions):
            if function.kind != "root":
                function.derivatives.update({v: self._element(rule) for v, rule in self._each(part["derivatives"])})

    def _each(self, part: Part) -> Iterable[tuple[str, Part]]:
        """The value for each variable."""
        if others := [key for key, _ in part.pairs() if key not in self.ring.variables]:
            raise part.fault(f"{excerpt(others[0])} is not among the variables")
        return [(v, part[v]) for v in self.ring.variables]

    def _element(self, part: Part) -> Element:
        text = str(part.value) if type(part.value) is int else part.text()
        try:
            return self.scope.parse(text)
        except InputError as error:
            raise part.fault(str(error)) from None

    def _matrix(self, part: Part) -> Matrix[Element]:
        size = len(self.masters)
        return Matrix(map(self._element, row.items(size, size)) for row in part.items(size, size))

    def _matrices(self, key: str) -> Mapping[str, Matrix[Element]]:
        return {v: self._matrix(part) for v, part in self._each(self.whole[key])}

    def _indices(self, part: Part) -> tuple[int, ...]:
        return tuple(row.integer(range(len(self.masters))) for row in part["rows"].items(len(self.masters), 1))

    def _sectors(self) -> tuple[Sector, ...]:
        part = self.whole.optional("sectors", [])
        sectors = tuple(Sector(item["name"].text(), self._indices(item)) for item in part.items(len(self.masters)))
        if sectors and sorted(row for sector in sectors for row in sector.rows) != list(range(len(self.masters))):
            raise part.fault("the sectors must hold every row once")
        return sectors

    def _blocks(self) -> tuple[Block, ...]:
        return tuple(map(self._block, self.whole.optional("blocks", []).items(len(self.masters))))

    def _block(self, part: Part) -> Block:
        periods = tuple(item.text() for item in part.optional("periods", []).items(limits.FUNCTIONS))
        if not {function.name for function in self.ring.functions}.issuperset(periods):
            raise part["periods"].fault("a period is not among the functions")
        operator = self._operator(part["operator"]) if "operator" in part else None
        facts = {key: fact.text() for key, fact in part.optional("facts", {}).pairs()}
        return Block(self._indices(part), part["geometry"].text(), periods, operator, facts)

    def _operator(self, part: Part) -> Operator:
        variable = part["variable"].text()
        coefficients = [self._element(item) for item in part["coefficients"].items(limits.MASTERS, 2)]
        if variable not in self.ring.variables or coefficients[-1] != 1:
            raise part.fault("expected one of the variables, and 1 as the last coefficient")
        if not all(coefficient.is_rational() for coefficient in coefficients):
            raise part.fault("the coefficients must be rational functions")
        return Operator(variable, tuple(coefficient.rational() for coefficient in coefficients))

    def _system(self, ring: Ring, matrices: Mapping[str, Matrix[Element]], blocks: tuple[Block, ...]) -> System:
        name = self.whole.optional("name", "").text()
        propagators = tuple(part.text() for part in self.whole.optional("propagators", []).items(limits.MASTERS))
        return System(ring, self.masters, matrices, self._sectors(), blocks, name, propagators)

    def system(self) -> System:
        return self._system(self.ring, self._matrices("initial"), self._blocks())

    def result(self) -> Result:
        whole, initial = self.whole, self._matrices("initial")
        roots = needed_roots(entry for matrix in initial.values() for _, _, entry in matrix.entries())
        algebraic = Ring(self.ring.variables, self.ring.parameters, roots)
        return Result(
            initial=self._system(algebraic, initial, ()),
            ring=self.ring,
            transformation=self._matrix(whole["transformation"]),
            epsform=self._matrices("epsform"),
            sectors=self._sectors(),
            blocks=self._blocks(),
            rotations={step: self._matrix(part) for step, part in whole.optional("rotations", {}).pairs()},
            letters=tuple(map(self._element, whole["letters"].items(limits.FUNCTIONS))) if "letters" in whole else None,
        )
