"""An integral family as the rest of the program sees it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from epsframe.algebra.rational import EPS, Field, RationalFunction, field_of
from epsframe.errors import InputError

# The powers of all propagators and numerators.
Integral = tuple[int, ...]
# Integrals with coefficients rational in the variables and eps.
Combination = Mapping[Integral, RationalFunction]


@dataclass(frozen=True)
class Propagator:
    """The sum of products[i, j] * q_i.q_j, plus `constant`.

    The q are the loop momenta followed by the external ones. In every key i <= j and q_i is a loop momentum.
    """

    products: Mapping[tuple[int, int], RationalFunction]
    constant: RationalFunction


@dataclass(frozen=True)
class Family:
    """The integrals of prod D_j^(-n_j) in d = dimension - 2 eps.

    `propagators` is a basis of the scalar products with a loop momentum. Its first `lines` members may have positive
    powers, and the others are numerators. `cuts` counts from 0. `gram[i][j]` is the product of two external momenta.
    `masters` is the user's starting basis, which may be partial or empty. `top_sectors` are bit masks, with bit j for
    line j: where there are any, only their subsectors belong to the family. `places` say for messages where the
    propagators were written, and then each master.
    """

    name: str
    variables: tuple[str, ...]
    loop_momenta: tuple[str, ...]
    external_momenta: tuple[str, ...]
    gram: tuple[tuple[RationalFunction, ...], ...]
    propagators: tuple[Propagator, ...]
    lines: int
    cuts: frozenset[int] = frozenset()
    dimension: int = 4
    masters: tuple[Combination, ...] = ()
    top_sectors: tuple[int, ...] = ()
    places: tuple[str, ...] = field(default=(), compare=False, repr=False)

    @property
    def field(self) -> Field:
        """Where every coefficient lives."""
        return field_of((*self.variables, EPS))

    def fault(self, cause: str, master: int | None = None) -> InputError:
        """A complaint at the place of the propagators, or of the master with this position."""
        place = self.places[0 if master is None else master + 1 :][:1]
        return InputError(": ".join([*place, cause]))
