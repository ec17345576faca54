"""Systems for the tests of the five steps, and the counts by which their results are judged."""

import itertools
import random
from dataclasses import replace

from flint import nmod_mat
from numerics_cases import solved

import epsframe
from epsframe.algebra.linear import PRIME, Probe
from epsframe.algebra.matrix import Matrix, embedded
from epsframe.algebra.ring import Ring
from epsframe.formats.expression import parse


def matrix(ring, rows):
    return Matrix([parse(str(entry), ring) for entry in row] for row in rows)


def system_of(parameters=(), **matrices):
    """A rational system from rows of formulas for each variable."""
    ring = Ring(matrices, parameters)
    found = {variable: matrix(ring, rows) for variable, rows in matrices.items()}
    return epsframe.load_system(epsframe.System(ring, names(len(found[ring.variables[0]])), found))


def names(size):
    return tuple(f"f{k + 1}" for k in range(size))


def counts(result):
    """The numbers of periods and of new functions."""
    return len(result.ring.of_kind("period")), len(result.ring.of_kind("integral"))


def geometries(result):
    """Those of the blocks with periods."""
    return sorted(block.geometry for block in result.blocks if block.periods)


def rank(forms):
    """Of lists of elements over the rationals, from their values at random points."""
    monomials = list({monomial for form in forms for entry in form for monomial in entry.terms})
    field = forms[0][0].field
    probes = [Probe(field, random.Random(seed)) for seed in range(len(forms))]
    values = [[at(entry.terms.get(m, 0)) for entry in form for m in monomials for at in probes] for form in forms]
    return nmod_mat(values, PRIME).rank()


def pulled_back(system, variables, **images):
    """The system in new variables, with a formula in them for each old one."""
    ring = Ring(variables)
    values = {old: parse(str(images.get(old, old)), ring).rational() for old in system.variables}
    moved = {
        old: rows.map(lambda entry: ring(entry.rational().substitute(values, ring.field)))
        for old, rows in system.matrices.items()
    }
    zero = Matrix.identity(len(system), ring.zero)
    matrices = {v: sum((moved[old] * values[old].derivative(v) for old in moved), zero) for v in variables}
    return epsframe.System(ring, system.masters, matrices)


def family_in(name, variables, **images):
    return pulled_back(solved(name).initial, variables, **images)


def sunrise(variables="x", s="x"):
    """With three unit masses."""
    return family_in("sunrise", variables, s=s, msq=1)


def hypergeometric(a, b, c):
    """Gauss's equation, for the function and its derivative."""
    a, b, c = (f"({value})" for value in (a, b, c))
    return system_of(x=[[0, 1], [f"{a}*{b}/(x*(1 - x))", f"(({a} + {b} + 1)*x - {c})/(x*(1 - x))"]])


def scrambled(system, seed, sectors=None):
    """The system in a random basis, with new poles that depend on eps. Without `sectors`, all masters are mixed."""
    dice, ring, size = random.Random(seed), system.ring, len(system)
    symbols = [ring[name] for name in (*ring.variables, "eps")]

    def linear():
        return sum((dice.randint(-3, 3) * symbol for symbol in symbols), ring(dice.randint(1, 4)))

    groups = [sector.rows for sector in sectors] if sectors else [range(size)]
    place = {i: k for k, rows in enumerate(groups) for i in rows}
    pairs = [(i, j) for i in range(size) for j in range(size) if i != j and place[i] >= place[j]]
    rotation = Matrix.diagonal(
        [linear() ** dice.choice([-1, 0, 1]) * ring["eps"] ** dice.randint(-1, 1) for _ in place]
    )
    for i, j in dice.sample(pairs, min(len(pairs), size + 1)):
        factor = linear() / linear() if dice.random() < 0.3 else dice.choice(symbols) + dice.randint(-2, 2)
        rotation.rows[i] = [a + factor * b for a, b in zip(rotation.rows[i], rotation.rows[j])]
    order = dice.sample(range(size), size)
    return epsframe.rotate(replace(system, masters=names(size), sectors=()), Matrix(rotation.rows[i] for i in order))


def direct_sum(*systems):
    """Systems in the same variables, side by side."""
    ring, size = systems[0].ring, sum(map(len, systems))
    matrices, start = {v: Matrix.identity(size, ring.zero) for v in ring.variables}, 0
    for system in systems:
        matrices = {v: embedded(system.matrices[v], range(start, start + len(system)), m) for v, m in matrices.items()}
        start += len(system)
    return epsframe.System(ring, names(size), matrices)


def product(left, right):
    """The system of the products of two systems' masters, as for a graph that factorises."""
    ring, pairs = left.ring, list(itertools.product(range(len(left)), range(len(right))))
    matrices = {
        v: Matrix(
            [left.matrices[v][i, k] * int(j == n) + right.matrices[v][j, n] * int(i == k) for k, n in pairs]
            for i, j in pairs
        )
        for v in ring.variables
    }
    return epsframe.System(ring, names(len(pairs)), matrices)
