"""The steps one by one, as section 2 of arXiv:2305.14090 describes them, and going on from finished sectors."""

from functools import cache

import pytest
import sympy
from numerics_cases import solved
from procedure_cases import counts, family_in, matrix

import epsframe
from epsframe.algebra.matrix import Matrix
from epsframe.procedure.basis.frame import Frame

STEPS = [
    epsframe.good_basis,
    epsframe.semisimple_part,
    epsframe.triangular_form,
    epsframe.homogeneous_cleanup,
    epsframe.inhomogeneous_cleanup,
]
each_family = pytest.mark.parametrize("name", ["sunrise-0mm", "sunrise-2m", "banana3", "icecone", "triangle-2par"])


@cache
def after(name, count):
    """The system after so many steps, and the last one's rotation."""
    return STEPS[count - 1](after(name, count - 1)[0]) if count else (solved(name).initial, None)


def cells(system, wanted):
    """The entries that hold a wanted power of eps."""
    entries = (entry for rows in system.matrices.values() for entry in rows.entries())
    return {(i, j) for i, j, entry in entries if any(map(wanted, entry.coefficients("eps")))}


def assert_rotates(rotation, old, new):
    for v in old.variables:
        assert rotation.derivative(v) + rotation @ old.matrices[v] == new.matrices[v] @ rotation


@each_family
@pytest.mark.parametrize("count", range(1, 6))
def test_each_step_returns_the_rotation_that_it_made(name, count):
    assert_rotates(after(name, count)[1], after(name, count - 1)[0], after(name, count)[0])


@each_family
def test_the_good_basis_is_rational_and_polynomial_in_eps(name):
    system, rotation = after(name, 1)
    assert not system.ring.functions and all(entry.is_rational() for _, _, entry in rotation.entries())
    assert not cells(system, lambda power: power < 0)


@each_family
def test_the_semisimple_part_leaves_a_nilpotent_matrix_at_eps_zero(name):
    system, _ = after(name, 2)
    pattern = cells(system, lambda power: power == 0)
    for _ in range(len(system).bit_length()):
        pattern = {(i, k) for i, j in pattern for middle, k in pattern if j == middle}
    assert not pattern
    assert counts(system) == (counts(solved(name))[0], 0)


@each_family
def test_the_triangular_form_has_what_is_not_factorised_below_the_diagonal(name):
    system, _ = after(name, 3)
    assert not cells(system, lambda power: power > 1)
    assert all(j < i for i, j in cells(system, lambda power: power < 1))


@each_family
def test_the_homogeneous_cleanup_factorises_each_sector(name):
    system, _ = after(name, 4)
    left = cells(system, lambda power: power != 1)
    assert not any(i in sector.rows and j in sector.rows for sector in system.sectors for i, j in left)


def test_the_new_function_of_the_off_shell_triangle_comes_from_its_subsectors():
    assert [counts(after("triangle-2par", count)[0])[1] for count in (4, 5)] == [0, 1]


@each_family
def test_the_steps_called_singly_give_what_transform_gives(name):
    result, (system, _) = solved(name), after(name, 5)
    assert str(system.matrices) == str({v: rows * result.ring["eps"] for v, rows in result.epsform.items()})


@each_family
def test_the_rotations_of_a_result_multiply_to_its_transformation(name):
    first, second, third, fourth, fifth = solved(name).rotations.values()
    assert fifth @ fourth @ third @ second @ first == solved(name).transformation


@pytest.mark.parametrize(
    ("position", "own"),
    [
        (0, [["1 + eps", 0, 0], ["s", "1/(s - eps)", "msq"], [0, 1, 0]]),
        (1, [[2, 0, 0], [0, "s - msq", 0], [0, "msq", 3]]),
        (2, [[1, 0, 0], [0, 1, 0], [0, "eps*s*w0^2", 1]]),
        (3, [[1, 0, 0], [0, 1, 0], ["msq*w0", "w0*dw0", 1]]),
        (4, [[1, 0, 0], [0, 1, 0], ["s*w0", 0, 1]]),
    ],
)
def test_a_rotation_of_ones_own_before_any_step_still_leads_to_an_eps_form(position, own):
    def by_hand(system):
        return epsframe.rotate(system, own), matrix(system.ring, own)

    system = initial = solved("sunrise").initial
    total = Matrix.identity(3, system.ring.one)
    for step in [*STEPS[:position], by_hand, *STEPS[position:]]:
        system, rotation = step(system)
        total = rotation @ total
    assert_rotates(total, initial, system)
    assert not cells(system, lambda power: power != 1)
    assert counts(system) == (1, 0)


def test_a_step_leaves_the_system_that_it_was_given_as_it_was():
    system = family_in("banana3", "z")
    for step in STEPS:
        before = str((system.matrices, system.ring.functions))
        following, _ = step(system)
        assert str((system.matrices, system.ring.functions)) == before
        system = following


@pytest.mark.parametrize("step", STEPS[1:])
def test_a_step_that_is_taken_too_early_points_to_the_first(step):
    system = epsframe.rotate(solved("sunrise").initial, [[1, 0, 0], [0, "s + eps", 0], [0, 0, 1]])
    with pytest.raises(epsframe.InputError, match="good_basis first"):
        step(system)


def test_the_cleanup_notices_a_missing_semisimple_part():
    with pytest.raises(epsframe.EpsframeError, match="semi-?simple"):
        epsframe.homogeneous_cleanup(epsframe.triangular_form(after("sunrise", 1)[0])[0])


@pytest.fixture
def worked_on(monkeypatch):
    """The rows of each sector that is solved, and not loaded."""
    calls, solve = [], Frame.solve
    monkeypatch.setattr(Frame, "solve", lambda frame, rows: calls.append(rows) or solve(frame, rows))
    return calls


def written(system, directory):
    epsframe.transform(system, directory)
    return (directory / "result.json").read_bytes()


@pytest.mark.parametrize("name", ["kite", "sunrise-2m", "box-massive"])
def test_a_run_that_is_stopped_in_its_last_sector_goes_on_from_there(name, tmp_path, monkeypatch, worked_on):
    system, solve = solved(name).initial, Frame.solve
    worked_on.clear()
    expected, last = written(system, tmp_path / "cold"), worked_on[-1]

    def interrupted(frame, rows):
        if rows == last:
            raise KeyboardInterrupt
        return solve(frame, rows)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Frame, "solve", interrupted)
        written(system, tmp_path / "stopped")
    worked_on.clear()
    assert written(system, tmp_path / "stopped") == expected
    assert worked_on == [last]


def test_a_damaged_sector_is_solved_again(tmp_path, worked_on):
    system = solved("kite").initial
    expected, files = written(system, tmp_path), sorted((tmp_path / "checkpoints").iterdir())
    for path in files[::2]:
        path.write_bytes(path.read_bytes()[:-9])
    worked_on.clear()
    assert written(system, tmp_path) == expected
    assert len(worked_on) == len(files[::2]) > 1


@pytest.mark.parametrize("row", [0, 7])
def test_a_changed_system_gets_no_sector_of_the_old_one(tmp_path, row):
    system = solved("kite").initial
    changed = epsframe.rotate(system, sympy.diag(*(sympy.Symbol("x") + 1 if i == row else 1 for i in range(8))))
    written(system, tmp_path / "used")
    assert written(changed, tmp_path / "used") == written(changed, tmp_path / "cold")
