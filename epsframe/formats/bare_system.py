"""Matrices that come without a description: which symbol is eps, which are variables, and which are parameters."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache

from epsframe.algebra.finite_point import FinitePoint, Rows
from epsframe.algebra.matrix import Matrix
from epsframe.algebra.rational import EPS
from epsframe.algebra.ring import Element, Function, Ring
from epsframe.algebra.square_roots import needed_roots
from epsframe.errors import InputError
from epsframe.formats import limits
from epsframe.formats.expression import Scope
from epsframe.formats.roots import Roots
from epsframe.formats.spelling import EPS_NAMES, NAME, join_indices, to_ascii
from epsframe.formats.text import excerpt, suggestion
from epsframe.system import System
from epsframe.verification import curvature_entry

_IMAGINARY_UNIT = "I"
_DIMENSION_NAMES = ("d", "D")
_NOT_VALUES = ("Indeterminate", "ComplexInfinity", "Infinity", "Null", "Failed", "nan", "zoo", "oo")


def symbol_name(symbol: object) -> str:
    r"""The plain name of a text or a SymPy symbol, such as ε, \varepsilon or m_{1}."""
    name = to_ascii(getattr(symbol, "name", str(symbol))).strip().translate(str.maketrans("", "", "\\{}"))
    if not NAME.fullmatch(name) or name == _IMAGINARY_UNIT:
        raise InputError(f"rename the symbol '{excerpt(str(symbol))}': a name is a letter, then letters and digits")
    return name.removeprefix("var") if name.removeprefix("var") in EPS_NAMES else name


def variable_names(variables: object) -> list[str]:
    """From None, one symbol, a list of them, or a text such as "x,y"."""
    if isinstance(variables, str):
        variables = join_indices(to_ascii(variables)).strip("[]{} ").replace(",", " ").split()
    if variables is None:
        return []
    return [symbol_name(symbol) for symbol in (variables if isinstance(variables, Iterable) else [variables])]


def _regulator_names(names: Sequence[str], eps: str | None, dimension: int | None) -> tuple[str | None, str | None]:
    """The symbols that stand for eps and for the dimension."""
    usual = [name for name in names if name in EPS_NAMES]
    if eps is not None:
        if (eps := symbol_name(eps)) not in names and (eps != EPS or usual):
            raise InputError(f"--eps {eps}: that symbol does not occur; {suggestion(eps, names)}")
        if eps != EPS and EPS in names:
            raise InputError(f"--eps {eps}: another symbol is called eps; rename that one")
        usual = [] if eps in _DIMENSION_NAMES else [eps]
    if len(usual) > 1:
        raise InputError(f"both {usual[0]} and {usual[1]} occur; use one name for eps, or choose with --eps")
    d = next((name for name in (eps, *_DIMENSION_NAMES) if name in _DIMENSION_NAMES and name in names), None)
    if dimension is not None and d is None:
        raise InputError("--dimension is given, but no symbol d or D occurs; leave it out")
    if dimension is None and d and not usual:
        raise InputError(f"if {d} is the dimension, state its value at eps = 0: --dimension 4 for {d} = 4 - 2 eps")
    return next(iter(usual), None), None if dimension is None else d


class BareSystem:
    """Reads entries in the symbols `names` through `scope`, and then makes a system of the matrices."""

    def __init__(self, names: Iterable[str], variables: object, eps: str | None, dimension: int | None) -> None:
        names = [name for name in dict.fromkeys(names) if name != _IMAGINARY_UNIT]
        if failed := [name for name in names if name in _NOT_VALUES]:
            raise InputError(f"{failed[0]} occurs, so the computation that made the matrix went wrong; repeat it")
        self.variables = variable_names(variables)
        if len({*names, *self.variables}) > limits.SYMBOLS:
            raise InputError(f"there are too many symbols; the limit is {limits.SYMBOLS}")
        eps_name, d = _regulator_names([name for name in names if name not in self.variables], eps, dimension)
        self.has_eps = bool(eps_name or d)
        self.symbols = sorted(name for name in names if name not in (eps_name, d, EPS))
        if EPS in self.variables or len(set(self.variables)) < len(self.variables):
            raise InputError("the variables must differ from each other and from eps")
        self.ring = ring = Ring(dict.fromkeys([*self.symbols, *self.variables]) or ["x"])
        roots = Roots(ring)
        aliases: dict[str, Callable[[], Element]] = {_IMAGINARY_UNIT: lambda: roots(ring(-1))}
        if eps_name not in (None, EPS):
            aliases[str(eps_name)] = lambda: ring[EPS]
        if d and dimension is not None:
            aliases[d] = lambda: dimension - 2 * ring[EPS]
        self.scope = Scope(ring, aliases, root=roots)

    def system(self, matrices: Sequence[Matrix[Element]], name: str = "") -> System:
        """The system with one of the square matrices for each variable."""
        size = len(matrices[0])
        if other := [len(matrix) for matrix in matrices if len(matrix) != size]:
            raise InputError(f"one matrix has {size} rows and another {other[0]}; all must be for the same masters")
        variables = self._given_variables(matrices) if self.variables else self._inferred_variables(matrices)
        parameters = [symbol for symbol in self.symbols if symbol not in variables]
        if parameters and not self.has_eps:
            raise InputError(f"no symbol is called eps; name the right one with --eps, as in --eps {parameters[0]}")
        ring = Ring(variables, parameters)
        images: dict[Function, Function] = {}

        def moved(element: Element) -> Element:
            terms = element.terms.items()
            return Element(ring.field, {tuple((images[f], n) for f, n in m): ring.field(c) for m, c in terms})

        for root in needed_roots(entry for matrix in matrices for _, _, entry in matrix.entries()):
            assert root.square is not None
            ring.adjoin_root(root.name if root.square == -1 else ring.fresh_name("r"), moved(root.square))
            images[root] = ring.functions[-1]
        masters = tuple(f"f{k}" for k in range(1, size + 1))
        return System(ring, masters, {v: matrix.map(moved) for v, matrix in zip(variables, matrices)}, name=name)

    def _given_variables(self, matrices: Sequence[Matrix[Element]]) -> list[str]:
        if len(self.variables) != len(matrices):
            raise InputError(
                f"the variables are {', '.join(self.variables)}, but the number of matrices is {len(matrices)}; give "
                "one matrix for each variable. Other symbols are parameters"
            )
        others = [name for name in self.symbols if name not in self.variables]
        for variable, matrix in zip(self.variables, matrices):
            if variable not in self.symbols and others and matrix.size():
                raise InputError(f"the variable {variable} does not occur; {suggestion(variable, others)}")
        return self.variables

    def _inferred_variables(self, matrices: Sequence[Matrix[Element]]) -> list[str]:
        """For one matrix the only symbol, or x. For more, the symbols in the order that makes them integrable."""
        count, symbols = len(matrices), list(self.ring.variables)
        if count == 1 and (len(symbols) == 1 or "x" in symbols):
            return symbols if len(symbols) == 1 else ["x"]
        if 1 < count <= len(symbols):
            orders = self._integrable_orders(matrices)
            first = next(orders, None)
            if count == len(symbols):
                return first or symbols
            if first and all(set(order) == set(first) for order, _ in zip(orders, range(100))):
                return first
        raise InputError(
            f"the variables are not clear, with the symbols {', '.join(symbols)} and a matrix count of {count}; "
            "name one for each matrix with --variables"
        )

    def _integrable_orders(self, matrices: Sequence[Matrix[Element]]) -> Iterator[list[str]]:
        point = FinitePoint(self.ring)
        values = [point.values(matrix) for matrix in matrices]
        attempts = iter(range(10_000))

        @cache
        def slopes(k: int, symbol: str) -> Rows:
            return point.slopes(matrices[k], symbol)

        @cache
        def flat(i: int, u: str, j: int, v: str) -> bool:
            return curvature_entry(values[i], values[j], slopes(i, v), slopes(j, u)) is None

        def extend(order: list[str]) -> Iterator[list[str]]:
            if len(order) == len(matrices):
                yield order
                return
            for v, _ in zip(self.ring.variables, attempts):
                if v not in order and all(flat(i, u, len(order), v) for i, u in enumerate(order)):
                    yield from extend([*order, v])

        return extend([])
