"""The family file. Every complaint names the line, the cause and the mend."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from itertools import product

from epsframe.algebra.rational import EPS, RationalFunction, field_of
from epsframe.algebra.ring import Ring
from epsframe.errors import InputError
from epsframe.family import kinematics
from epsframe.family.kinematics import Form
from epsframe.family.masters_text import read_master
from epsframe.family.model import Combination, Family, Propagator
from epsframe.formats import limits, yaml_tree
from epsframe.formats.expression import Scope, names_in
from epsframe.formats.spelling import NAME, to_ascii
from epsframe.formats.text import PathLike, bare_name, excerpt
from epsframe.formats.yaml_tree import Node

_KEYS = [
    "format",
    "name",
    "dimension",
    "loop_momenta",
    "external_momenta",
    "momentum_conservation",
    "kinematics",
    "propagators",
    "numerators",
    "cuts",
    "masters",
]
_MENDS = {
    r"[*^]": "indent it below kinematics",
    "denominator|^props$|^lines$": "did you mean propagators?",
    "^isps?$|^irreducible": "did you mean numerators?",
    "^loops?$|^internal": "did you mean loop_momenta?",
    "^external$|^legs$": "did you mean external_momenta?",
    "replacement|rules|scalar_?product": "did you mean kinematics?",
    "^jobs$": "for a Kira project, name its directory",
    "^(variables|invariants|masses|symbols)$": "remove it: every symbol that is not a momentum is a variable",
}
_FEYNMANS_PRESCRIPTION = re.compile("[iI](0|eps|epsilon|delta|eta)?")
_Equation = tuple[Node, str, str]


def read_family(path: PathLike) -> Family:
    """The family in a YAML file. Raises InputError."""
    return _FamilyFile(yaml_tree.read_yaml(path)).family(bare_name(path))


def family_from(description: Mapping[str, object]) -> Family:
    """The family whose file would hold these keys and values."""
    return _FamilyFile(yaml_tree.of_data(description, "the family")).family("family")


@contextmanager
def _blaming(node: Node, text: str = "") -> Iterator[None]:
    """Give complaints the place of `node`."""
    try:
        yield
    except InputError as error:
        raise node.fault(f"'{excerpt(text)}': {error}" if text else str(error)) from None


def _sections(root: Node) -> dict[str, Node]:
    if not root.pairs or any(key.text == "initial" for key, _ in root.pairs):
        raise root.fault(
            "this is not a family file, which has keys such as loop_momenta and propagators; for a matrix or a "
            "system.json, use `epsframe transform`"
        )
    sections = root.keyed(_KEYS, _MENDS)
    for name in ("loop_momenta", "propagators"):
        if not sections[name].listed(name):
            raise sections[name].fault(f"the family has no {name}; list them under '{name}:'")
    return sections


def _listed_masters(section: Node) -> tuple[Node, ...]:
    """A plain list of numbers is one master."""
    nodes = section.listed("masters")
    if nodes and all(re.fullmatch(r"-?\d+", node.text or "") for node in nodes):
        return (replace(section, text=None, items=nodes),)
    return nodes


def _integer(node: Node, what: str, allowed: range) -> int:
    if not re.fullmatch(r"\+?[0-9]{1,9}(\.0*)?", node.text or "") or int(float(node.text or "")) not in allowed:
        raise node.fault(f"expected {what}")
    return int(float(node.text or ""))


def _equations(node: Node) -> Iterator[_Equation]:
    """Lines of the form 'a: b', 'a = b = c', 'a -> b' or [a, b], or a list of them."""
    for key, value in node.pairs:
        yield key, key.scalar("a formula before the colon"), _formula(replace(value, place=key.place))
    if len(node.items) == 2 and all(item.text and not re.search("=|->", item.text) for item in node.items):
        yield node, _formula(node.items[0]), _formula(node.items[1])
        return
    for item in node.items:
        yield from _equations(item)
    for item in node.listed("equations") if node.text else ():
        sides = re.split("==?|->", _formula(item))
        if len(sides) == 1 and re.fullmatch(r"\w+( ?[-+] ?\w+)+", sides[0]):
            sides.append("0")
        if len(sides) < 2:
            raise item.fault("expected an equation, such as 'p^2: s' or 'p1 + p2 + p3 = 0'")
        yield from ((item, side.strip(), sides[-1].strip()) for side in sides[:-1])


def _formula(node: Node) -> str:
    if node.wrapped:
        raise node.fault(
            "the next line would be read as part of this one; begin each item with a dash and a space, indented "
            "alike, or put quotes round a formula of several lines"
        )
    return node.scalar("a formula")


class _FamilyFile:
    def __init__(self, root: Node) -> None:
        self.sections = sections = _sections(root)
        if sections["format"].text:
            _integer(sections["format"], "format 1; a later format needs a later release of epsframe", range(1, 2))
        self.loop = self._momenta("loop_momenta", limits.LOOPS, ())
        self.external = self._momenta("external_momenta", limits.EXTERNAL_MOMENTA, self.loop)
        self.equations = [*_equations(sections["momentum_conservation"]), *_equations(sections["kinematics"])]
        self.lines = sections["propagators"].listed("propagators")
        self.listed = (*self.lines, *sections["numerators"].listed("numerators"))
        self.symbols = self._symbols()
        self.field = field_of((*self.symbols, EPS))
        self.scope = Scope(Ring((*self.loop, *self.external, *self.symbols)))
        self.dependent: dict[str, RationalFunction] = {}

    def _momenta(self, key: str, most: int, taken: tuple[str, ...]) -> tuple[str, ...]:
        names: list[str] = []
        for node in self.sections[key].listed("names"):
            for name in to_ascii(node.scalar("the name of a momentum")).split():
                if not NAME.fullmatch(name) or name == EPS:
                    raise node.fault(f"'{excerpt(name)}' cannot name a momentum; use a letter and digits, as in k1")
                if name in names or name in taken:
                    raise node.fault(f"the momentum {name} is listed twice; give each its own name")
                names.append(name)
                if len(names) > most:
                    raise node.fault(f"there are too many {key}; the limit is {most}")
        return tuple(names)

    def _symbols(self) -> tuple[str, ...]:
        """All that is not a momentum, in the order of appearance."""
        formulas = [(node, side) for node, *sides in self.equations for side in sides]
        found: dict[str, None] = {}
        for node, text in formulas + [(node, _formula(node)) for node in self.listed]:
            for name in names_in(to_ascii(text)):
                if name not in (*self.loop, *self.external, *found):
                    with _blaming(node):
                        self._check_symbol(name)
                    found[name] = None
                if len(found) > limits.SYMBOLS:
                    raise node.fault(f"there are too many variables; the limit is {limits.SYMBOLS}")
        return tuple(found)

    def _check_symbol(self, name: str) -> None:
        """Refuse what would pass for a variable, but was hardly meant as one."""
        if name == EPS or _FEYNMANS_PRESCRIPTION.fullmatch(name):
            meaning = "the regulator" if name == EPS else "an imaginary part"
            raise InputError(f"{name} names {meaning} and cannot occur here; drop any i0, or rename it")
        for a, b in product((*self.loop, *self.external), repeat=2):
            if name == a + b and (a in self.loop or b in self.loop):
                raise InputError(f"{name} would be a variable; write {a}*{b} for the scalar product, or rename it")

    def _form(self, text: str, momenta: tuple[str, ...]) -> Form:
        value = self.scope.parse(text).rational()
        if stray := [name for name in self.loop if name not in momenta and value.depends_on(name)]:
            raise InputError(f"the loop momentum {stray[0]} cannot occur in the kinematics; use external momenta")
        form = kinematics.split_by_momenta(value, (*momenta, *self.dependent), self.field)
        if self.dependent:
            form = kinematics.split_by_momenta(value.substitute(self.dependent), momenta, self.field)
        return form

    def _scalar(self, form: Form, momenta: tuple[str, ...]) -> Form:
        for name, factor in ((momenta[key[0]], factor) for key, factor in form.items() if len(key) == 1):
            if unknown := [symbol for symbol in self.symbols if factor.depends_on(symbol)]:
                raise InputError(
                    f"{unknown[0]} multiplies the momentum {name} but is not one itself; mend its name, or add it to "
                    "loop_momenta or external_momenta"
                )
            raise InputError(f"the momentum {name} stands alone; square it or multiply it by a momentum")
        return form

    def _difference(self, equation: _Equation) -> Form:
        node, left, right = equation
        sides = []
        for side in (left, right):
            with _blaming(node, side):
                sides.append(self._form(side, self.external))
        zero = self.field.zero
        return {k: c for k in sides[0] | sides[1] if (c := sides[0].get(k, zero) - sides[1].get(k, zero))}

    def _conserve_momentum(self) -> None:
        """Use up the equations that are linear in the momenta: each removes the last momentum in it."""
        rules, scalar = kinematics.equations_on_forms(), []
        for equation in self.equations:
            form = self._difference(equation)
            if form and all(len(key) == 1 and coefficient.is_number() for key, coefficient in form.items()):
                rules.add(form)
            else:
                scalar.append(equation)
        wide = self.scope.ring.field
        for (k,), rest in rules.rows.items():
            terms = ((wide(coefficient), wide.symbol(self.external[j])) for (j,), coefficient in rest.items())
            self.dependent[self.external[k]] = -wide.dot(terms)
        self.external = tuple(name for name in self.external if name not in self.dependent)
        self.equations = scalar

    def _gram(self) -> tuple[tuple[RationalFunction, ...], ...]:
        span = kinematics.equations_on_forms()
        for equation in self.equations:
            form = self._difference(equation)
            with _blaming(equation[0], f"{equation[1]}: {equation[2]}"):
                self._scalar(form, self.external)
                if form and not {*names_in(to_ascii(" ".join(equation[1:])))} - {*self.symbols}:
                    raise InputError(
                        "no external momentum occurs; list it in external_momenta. To give a variable a value, write "
                        "that value wherever the variable stands"
                    )
                if list(rest := span.reduce(form)) == [()]:
                    raise InputError(
                        f"with the lines before, this needs {rest[()]} = 0; remove it, or write it in their variables"
                    )
                span.add(form)
        with _blaming(self.sections["kinematics"]):
            return kinematics.gram_matrix(span, self.external, self.field)

    def _propagators(self, gram: tuple[tuple[RationalFunction, ...], ...]) -> list[Propagator]:
        """Those of the file, and then as many numerators as are missing."""
        momenta, loops = (*self.loop, *self.external), len(self.loop)
        span, found = kinematics.equations_on_forms(), []
        for node in self.listed:
            with _blaming(node, _formula(node)):
                form = self._scalar(self._form(_formula(node), momenta), momenta)
                found.append(kinematics.propagator_of(form, loops, gram, self.field))
                if not span.add(found[-1].products):
                    raise InputError(
                        "this depends linearly on the propagators before it; remove it, or split the family by "
                        "partial fractions"
                    )
        for k, name in enumerate(self.loop):
            if not any(k in key for line in found[: len(self.lines)] for key in line.products):
                raise self.sections["loop_momenta"].fault(f"{name} occurs in no propagator; remove it or add one")
        for form in kinematics.numerator_candidates(loops, len(self.external), self.field):
            candidate = kinematics.propagator_of(form, loops, gram, self.field)
            with _blaming(self.sections["propagators"]):
                if span.add(candidate.products):
                    found.append(candidate)
        return found

    def _dimension(self) -> int:
        node = self.sections["dimension"]
        if not (node.text or node.items or node.pairs):
            return 4
        compact = "".join(to_ascii(node.text or "").split())
        node = replace(node, text=re.sub(r"^[dD]=|-2\*?(eps|ep|epsilon)$", "", compact))
        wanted = f"an even number up to {limits.DIMENSION}, such as 4 for d = 4 - 2 eps"
        return _integer(node, wanted, range(0, limits.DIMENSION + 1, 2))

    def _master(self, node: Node, family: Family) -> Combination:
        text = ",".join(item.scalar("an index") for item in node.items) or node.scalar("a master such as I[1,1,2]")
        if plain := re.fullmatch(r"[({]?([-−+\d, ]+)[)}]?", text):
            text = f"I[{re.sub(r'(?<=[0-9]) +(?=[-−]?[0-9])', ',', plain[1])}]"
        if node.wrapped and re.search(r"[\])] - I[\[(]", text):
            _formula(node)
        with _blaming(node, text):
            return read_master(text, family, len(self.listed))

    def family(self, default_name: str) -> Family:
        self._conserve_momentum()
        gram = self._gram()
        propagators = self._propagators(gram)
        values = [entry for row in gram for entry in row]
        values += [value for line in propagators for value in (line.constant, *line.products.values())]
        variables = tuple(name for name in self.symbols if any(value.depends_on(name) for value in values))
        if not variables:
            if any(map(any, gram)) or any(line.constant for line in propagators):
                cause = "no variable, so there is no differential equation; write a symbol for a mass or an invariant"
            else:
                cause = "no scale, so all its integrals vanish; give a line a mass, or an invariant a symbol"
            raise self.sections["kinematics" if self.equations else "propagators"].fault(f"the family has {cause}")
        field, lines = field_of((*variables, EPS)), len(self.lines)
        cuts = self.sections["cuts"].listed("numbers")
        family = Family(
            name=excerpt(self.sections["name"].text or default_name, 200),
            variables=variables,
            loop_momenta=self.loop,
            external_momenta=self.external,
            gram=tuple(tuple(map(field, row)) for row in gram),
            propagators=tuple(
                Propagator({key: field(c) for key, c in line.products.items()}, field(line.constant))
                for line in propagators
            ),
            lines=lines,
            cuts=frozenset(_integer(c, f"a propagator's number, 1 to {lines}", range(1, lines + 1)) - 1 for c in cuts),
            dimension=self._dimension(),
        )
        masters = _listed_masters(self.sections["masters"])
        return replace(
            family,
            masters=tuple(self._master(node, family) for node in masters),
            places=tuple(node.place for node in (self.sections["propagators"], *masters)),
        )
