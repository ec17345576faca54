"""A result on a double cover, written in the user's variables and the cover's square root."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from math import prod

from epsframe.algebra.exponential import exact_root
from epsframe.algebra.matrix import Matrix
from epsframe.algebra.place import Place
from epsframe.algebra.rational import RationalFunction, field_of
from epsframe.algebra.ring import Element, Function
from epsframe.system import Block, Result, System


class Descent:
    """The user's `variable` is `position`, a function of the cover's, which is `slope` of the root of `square`."""

    def __init__(
        self,
        system: System,
        lifted: Result,
        variable: str,
        position: RationalFunction,
        square: RationalFunction,
        slope: Callable[[Element], Element],
    ) -> None:
        self.system, self.lifted, self.variable = system, lifted, variable
        self.ring = ring = system.ring.copy()
        self.name = lifted.ring.variables[system.variables.index(variable)]
        self.slope = slope(exact_root(ring, ring(square)))
        both = field_of((self.name, *ring.field.symbols))
        self.place = Place(both, self.name, (both.symbol(variable) - both(position)).numerator)
        self.images: dict[Function, Element] = {}

    def result(self) -> Result:
        lifted, ring = self.lifted, self.ring
        for root in lifted.ring.of_kind("root"):
            self.images[root] = exact_root(ring, self._image(root.square or ring.zero))
        copies = {f: ring.adjoin(f.name, f.kind) for f in lifted.ring.functions if f.kind != "root"}
        self._give_rules(copies)
        return Result(
            self.system,
            ring,
            lifted.transformation.map(self._image),
            self._components({v: matrix.map(self._image) for v, matrix in lifted.epsform.items()}),
            lifted.sectors,
            tuple(map(self._block, lifted.blocks)),
            {name: rotation.map(self._image) for name, rotation in lifted.rotations.items()},
            lifted.letters and tuple(map(self._image, lifted.letters)),
        )

    def _image(self, element: Element) -> Element:
        ring, pairs = self.ring, []
        for monomial, coefficient in element.terms.items():
            parts = self.place.value(self.place.field(coefficient)).coefficients(self.name)
            value = self.slope * ring(parts.get(1, 0)) + ring(parts.get(0, 0))
            pairs.append((value, prod((self.images[f] ** power for f, power in monomial), start=ring.one)))
        return Element.dot(ring.field, pairs)

    def _components(self, form: dict[str, Matrix[Element]]) -> dict[str, Matrix[Element]]:
        """The chain rule."""
        along = form[self.name]
        return {v: along * self.slope.derivative(v) + form.get(v, along * 0) for v in self.ring.variables}

    def _give_rules(self, copies: dict[Function, Function]) -> None:
        """A period's derivatives by the cover's variable give way to those by the user's."""
        ring, x = self.ring, self.variable
        self.images |= {function: ring(copy) for function, copy in copies.items()}
        following = {f: g for f in copies for g in copies if f.derivatives[self.name] == self.lifted.ring(g) and f < g}
        for function, derivative in following.items():
            copies[function].derivatives[x] = ring(copies[derivative])
            self.images[derivative] = self.images[function].derivative(x) / self.slope.derivative(x)
        for function, copy in copies.items():
            rules = self._components({v: Matrix([[self._image(rule)]]) for v, rule in function.derivatives.items()})
            for v, rule in rules.items():
                # The image is linear in the copy, so its derivative with the copy held fixed is all that is missing.
                copy.derivatives[v] = ring.zero
                copy.derivatives[v] = (rule[0, 0] - self.images[function].derivative(v)) / self.images[
                    function
                ].partial(copy)

    def _block(self, block: Block) -> Block:
        if block.operator is None:
            return block
        facts = {
            "double cover": f"{self.name} = {self.slope}",
            "operator on the cover": str(block.operator),
            **block.facts,
        }
        return replace(block, operator=None, facts=facts)
