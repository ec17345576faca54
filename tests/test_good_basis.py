"""The ideas of step 1: chains of derivatives, Lee's equation (arXiv:1411.0911), and shifts between sectors."""

import pytest
from procedure_cases import direct_sum, family_in, matrix, scrambled, sunrise, system_of

from epsframe import Element, Matrix, Ring, SectorError, good_basis
from epsframe.algebra.linear import sparse
from epsframe.procedure.basis.lee import free_of_eps

RING = Ring(["x"])


def rational(rows):
    return matrix(RING, rows).map(Element.rational)


def lee(matrices, sectors, kinds):
    """The rotation, and the dimension of the commutant."""
    size = len(matrices[0])
    found = free_of_eps(RING.field, [dict(enumerate(map(sparse, m))) for m in matrices], sectors, kinds, 7)
    rotation = Matrix([RING.field(found.rotation[i].get(j, 0)) for j in range(size)] for i in range(size))
    return rotation, len(found.commutant.basis)


def hidden(change, *matrices):
    return [rational(change).inverse() @ rational(rows) @ rational(change) for rows in matrices]


@pytest.mark.parametrize(
    ("change", "sectors"),
    [
        ([["1 + eps", "eps^2", 0], [3, "1/(2*eps - 1)", 1], ["eps", 0, 5]], [(0, 1, 2)]),
        ([["1 + eps", 0, 0], [3, "1/(2*eps - 1)", 1], ["eps", "eps^2", 5]], [(0,), (1, 2)]),
    ],
)
def test_lees_equation_undoes_a_constant_matrix_that_depends_on_eps(change, sectors):
    matrices = hidden(change, [[1, 0, 0], [1, 0, 2], [0, 1, 3]], [[0, 0, 0], [0, 2, 0], [5, 1, -1]])
    rotation, freedom = lee(matrices, sectors, [0] * 3)
    assert all(entry.is_number() for m in matrices for _, _, entry in (rotation @ m @ rotation.inverse()).entries())
    assert freedom == 1


def test_a_later_sector_rescales_the_earlier_ones_against_each_other():
    matrices = hidden(
        [[1, 0, 0], [0, "1 + 2*eps", 0], [0, 0, "eps"]],
        [[1, 0, 0], [0, 2, 0], [1, 1, 0]],
        [[0, 0, 0], [0, 0, 0], [1, 3, 1]],
    )
    rotation, _ = lee(matrices, [(0,), (1,), (2,)], [0] * 3)
    assert (rotation[1, 1] / rotation[0, 0] / (1 + 2 * RING.field.symbol("eps"))).is_number()


def test_two_equal_rows_can_be_mixed_as_far_as_their_sectors_and_kinds_allow():
    assert lee([rational([[2, 0], [0, 2]])], [(0, 1)], [0, 0])[1] == 4
    assert lee([rational([[2, 0], [0, 2]])], [(0,), (1,)], [0, 0])[1] == 3
    assert lee([rational([[2, 0], [0, 2]])], [(0,), (1,)], ["plain", "twisted"])[1] == 2


def test_lees_equation_has_no_solution_if_an_invariant_depends_on_eps():
    with pytest.raises(SectorError) as caught:
        lee([rational([[0, 1], [0, 0]]), rational([[0, 0], ["1 + eps", 0]])], [(0, 1)], [0, 0])
    assert caught.value.rows == (0, 1)


def test_a_high_pole_between_sectors_is_shifted_away():
    system, _ = good_basis(system_of(x=[["eps/x", 0], ["1/x^3 + x^2/(1 + eps)", "eps/(x - 1)"]]))
    x, eps = RING["x"], RING["eps"]
    for _, _, entry in system.matrices["x"].entries():
        numerator = (entry * x * (x - 1) / eps).rational()
        assert numerator.denominator == 1 and numerator.degree("x") <= 1 and not numerator.depends_on("eps")


def chains(system):
    """The runs of rows in which each is the derivative of the one before, up to a constant and to the row itself."""
    connection, following = system.matrices["x"], {}
    for i, row in enumerate(connection):
        others = [j for j, entry in enumerate(row) if entry and j != i]
        if len(others) == 1 and row[others[0]].rational().is_number():
            following[i] = others[0]
    found = [[i] for i in following if i not in following.values()]
    for chain in found:
        while chain[-1] in following:
            chain.append(following[chain[-1]])
    return found


@pytest.mark.parametrize(
    ("make", "lengths"),
    [
        (sunrise, [2]),
        (lambda: direct_sum(sunrise(), sunrise(s="2*x")), [2, 2]),
        (lambda: family_in("sunrise-2m", "x", s="x", m1sq=3, m2sq=1), [2]),
        (lambda: family_in("banana3", "x", z="x"), [3]),
        (lambda: family_in("banana4", "x", z="x"), [4]),
    ],
)
def test_a_manifold_of_dimension_n_has_a_chain_of_n_derivatives_that_no_other_row_couples_to(make, lengths):
    system, _ = good_basis(scrambled(make(), 0))
    found = chains(system)
    assert list(map(len, found)) == lengths
    levels = {i: level for chain in found for level, i in enumerate(chain)}
    for i, j, entry in system.matrices["x"].entries():
        assert max(entry.coefficients("eps")) <= 1 + levels.get(i, 0) - levels.get(j, 0)
        assert i in levels or not levels.get(j)
