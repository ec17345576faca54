"""The ring of a series' coefficients: functions of the other variables, in closed form where there is one."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from epsframe.algebra.expansion import lowest_term
from epsframe.algebra.exponential import exact_root, power_product
from epsframe.algebra.integration import Integrator
from epsframe.algebra.rational import RationalFunction
from epsframe.algebra.ring import Element, Function, Ring
from epsframe.algebra.series import LOCAL_SYMBOLS, Chart
from epsframe.alphabet.span import is_constant


class Limits:
    """Beside roots, `ring` holds the functions in `formulas`: log(f) where the index is 0, and else that root of f."""

    def __init__(self, ring: Ring, chart: Chart) -> None:
        self.ring = Ring((v for v in ring.variables if v != chart.variable), (*ring.parameters, *LOCAL_SYMBOLS))
        self.formulas: dict[Function, tuple[RationalFunction, int]] = {}

    def sqrt(self, square: Element) -> Element:
        before = len(self.ring.functions)
        root = exact_root(self.ring, square)
        for new in self.ring.functions[before:]:
            new.name = "I" if new.square == -1 and "I" not in self.ring else f"sqrt({new.square})"
        return root

    def _formula(self, base: RationalFunction, index: int) -> Element:
        ring, name = self.ring, f"root({base}, {index})" if index else f"log({base})"
        if name not in ring:
            function = ring.adjoin(name, "period" if index else "integral")
            factor = ring(function) / index if index else ring.one
            function.derivatives.update({v: factor * (base.derivative(v) / base) for v in ring.variables})
            self.formulas[function] = base, index
        return ring[name]

    def _powers(self, form: Sequence[RationalFunction]) -> dict[RationalFunction, fmpq] | None:
        """Polynomials whose lowest term has the coefficient 1, and the weights with which their dlogs give the form."""
        powers = power_product(dict(zip(self.ring.variables, form))) if any(form) else {}
        return None if powers is None else {base / lowest_term(base)[1]: power for base, power in powers.items()}

    def primitive(self, form: Sequence[Element]) -> Element | None:
        """An algebraic function or a sum of logarithms with this differential."""
        ring = self.ring
        if not all(component.is_algebraic() for component in form):
            return None
        total = ring.zero
        for monomial in dict.fromkeys(monomial for component in form for monomial in component.terms):
            powers = self._powers([component.terms.get(monomial, ring.field.zero) for component in form])
            if powers is None or not all(is_constant(function) for function, _ in monomial):
                found = Integrator(Ring(ring.variables, ring.parameters, ring.of_kind("root"))).primitive(form)
                return found if found.is_algebraic() else None
            for base, power in powers.items():
                total += self._formula(base, 0) * Element.of(ring.field(power), monomial)
        return total

    def exponential(self, form: Sequence[Element]) -> Element | None:
        """A product of powers with this dlog."""
        rational = all(component.is_rational() for component in form)
        if not rational or (powers := self._powers([component.rational() for component in form])) is None:
            return None
        product, square = self.ring.one, self.ring.one
        for base, power in powers.items():
            if power.q > 2:
                product *= self._formula(base, int(power.q)) ** int(power.p)
            else:
                product, square = product * base ** int(power.floor()), square * base ** int(power.q - 1)
        return product * self.sqrt(square)
